// SPDX-License-Identifier: GPL-2.0-or-later
/* A card in the log. No event tells of new settings, so each event is a reason to look. */
#include <string.h>

#include "binio.h"
#include "log/log.h"

static void read_names(struct fip_device *device, void *names)
{
	if (fip_binio_get_config(device, names))
		memset(names, 0, sizeof(struct fip_binio_config));
}

static void annotate(const void *names, const struct fip_event *event, json_object *record)
{
	const char *text = text_of(record, "channel");
	const struct fip_binio_config *config = names;

	for_each_channel(number, text ? config->channels : 0) {
		const struct fip_binio_channel_config *channel = &config->channel[number];

		if (strcmp(text, fip_binio_channel_text(number)) != 0)
			continue;
		add_name(record, channel->name);
		add_string(record, "direction",
			   channel->flags & FIP_BINIO_OUTPUT ? "output" : "input");
	}
}

static json_object *list_signals(struct fip_device *device)
{
	struct card card = { .device = device };
	struct fip_binio_status status;
	json_object *record, *list, *row;
	size_t index = 0;

	if (fip_binio_get_config(device, &card.config) || fip_binio_get_status(device, &status))
		return NULL;
	record = json_object_new_object();
	add_channel_status(record, &card, card.config.channels, &status);
	list = json_object_get(json_object_object_get(record, "channels"));
	json_object_put(record);
	for_each_channel(number, card.config.channels) {
		row = json_object_array_get_idx(list, index++);
		add_string(row, "event", "channel");
		add_uint(row, "debounce_us", card.config.channel[number].debounce_us);
	}
	return list;
}

const struct logbook binio_logbook = {
	.reread_on = FIP_EVENT_BIT(FIP_BINIO_EVENT_INPUT) | FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT) |
		     FIP_EVENT_BIT(FIP_BINIO_EVENT_LINK),
	.names_size = sizeof(struct fip_binio_config),
	.read_names = read_names,
	.annotate = annotate,
	.list_signals = list_signals,
};
