/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the commands for binary I/O cards share. */
#ifndef FIPCTL_BINIO_H
#define FIPCTL_BINIO_H

#include "kinds.h"

#define CHANNELS_HELP	"CHANNELS is GROUP.CHANNEL (1.1 to 4.4), a channel's name, a group, or all."

#define CHANNEL_BIT(number)	(1U << (number))

/* The first channel of @mask from @number on, or FIP_BINIO_MAX_CHANNELS. */
static inline unsigned int next_channel(uint32_t mask, unsigned int number)
{
	while (number < FIP_BINIO_MAX_CHANNELS && !(mask & CHANNEL_BIT(number)))
		number++;
	return number;
}

#define for_each_channel(number, mask) \
	for (unsigned int number = next_channel(mask, 0); (number) < FIP_BINIO_MAX_CHANNELS; \
	     (number) = next_channel(mask, (number) + 1))

/* An open card, and its settings for the channels' names. */
struct card {
	struct fip_device *device;
	struct fip_binio_config config;
};

typedef int card_fn(const struct invocation *call, struct card *card);

/* Opens the first argument, runs @work on it and closes it. These return the exit status. */
int with_card(const struct invocation *call, unsigned int flags, card_fn *work);
/* The mask that a channel, a name, a group or "all" stands for. */
int select_channels(const struct card *card, const char *word, uint32_t *mask);
/* Of the arguments after the device; all channels if there are none. */
int select_arguments(const struct invocation *call, const struct card *card, uint32_t *mask);

/* A new record with "channel" and "name". */
json_object *channel_to_json(const struct card *card, unsigned int number);
json_object *faults_to_json(uint32_t faults);
void add_firmware(json_object *record, const struct fip_binio_info *info);
/* Adds the link, the groups and the card's faults. */
void add_card_status(json_object *record, const struct fip_binio_status *status);
/* Adds "channels", with the level, the output, the owner and the faults of each in @mask. */
void add_channel_status(json_object *record, const struct card *card, uint32_t mask,
			const struct fip_binio_status *status);

extern const struct command io_config_command, io_show_command, io_watch_command;
extern const struct command io_layout_command, io_discover_command;

/* kind.c, and the parts that it lists */
extern const struct kind binio_kind;
extern const struct object io_object, flash_object;
extern const struct board_view binio_view;
extern const struct tap binio_tap;
extern const struct panel binio_panel;
extern const struct board_checks binio_checks;
extern const struct logbook binio_logbook;
extern const struct gauges binio_gauges;
extern const struct analyst binio_analyst;

#endif
