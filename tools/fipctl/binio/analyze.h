/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What fipctl analyze keeps about an F403, from a log or from its link. */
#ifndef FIPCTL_BINIO_ANALYZE_H
#define FIPCTL_BINIO_ANALYZE_H

#include "analyze/analyze.h"

/**
 * struct card_history - a subject's state
 * @group_faults: are those that each group has now
 * @faults: are the card's own
 * @is_link_down: tells that the card does not answer
 * @link_down_ns: is since when
 * @frames: counts those of a recording
 * @damaged: counts those among them that are not whole
 * @link_losses: counts the times that the card stopped answering
 * @request: is the header of the latest request
 * @unanswered: counts the requests since the latest acknowledge
 * @first_unanswered_ns: is when the first of those went out
 */
struct card_history {
	uint32_t group_faults[FIP_BINIO_MAX_GROUPS];
	uint32_t faults;
	bool is_link_down;
	int64_t link_down_ns;
	int64_t frames;
	int64_t damaged;
	int64_t link_losses;
	uint8_t request[2];
	uint64_t unanswered;
	int64_t first_unanswered_ns;
};

/* analyze.c: what is so now. They note what is new. Channels and groups count from 0. */
void see_level(struct subject *subject, unsigned int number, bool level);
void see_channel_faults(struct subject *subject, unsigned int number, uint32_t faults);
void see_group_faults(struct subject *subject, unsigned int group, uint32_t faults);
void see_card_faults(struct subject *subject, uint32_t faults);
void see_link(struct subject *subject, bool is_up, int64_t time_ns);

/* analyze_link.c */
const char *read_link_frame(struct subject *subject, const uint8_t *bytes, size_t length);

#endif
