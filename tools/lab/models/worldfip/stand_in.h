/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * While a file plays, one node stands in for the arbiter and for every station that is not a
 * card. It asks each question when it is told to, and answers it too unless a card does.
 */
#ifndef LAB_WORLDFIP_STAND_IN_H
#define LAB_WORLDFIP_STAND_IN_H

#include "station.h"

#define WF_MAX_WAITING	1024

/* Frames from control byte to FCS. The answer follows the question's bytes, and may be empty. */
struct wf_transaction {
	struct wf_signal signal;
	uint32_t turnaround;
	uint16_t question_length;
	uint16_t answer_length;
	uint8_t bytes[2 * WF_FRAME_ROOM];
};

struct wf_stand_in;

static inline struct wf_wire *wf_wire_of_card(struct part *card)
{
	return container_of(card, struct wf_station, part)->tap.wire;
}

/* What a station of this speed leaves before it answers. */
uint32_t wf_usual_turnaround(enum wf_speed speed);

/* Takes over the bus of @card, by silencing all on it but the cards. NULL without memory. */
struct wf_stand_in *wf_stand_in_begin(struct part *card);
void wf_stand_in_end(struct wf_stand_in *stand_in);

/*
 * Runs @transaction as soon as the wire is free. It must outlast @stand_in. Returns false
 * if the wire is so far behind that it will be over a millisecond late, or is dropped.
 */
bool wf_stand_in_run(struct wf_stand_in *stand_in, const struct wf_transaction *transaction);
bool wf_stand_in_is_busy(const struct wf_stand_in *stand_in);

#endif
