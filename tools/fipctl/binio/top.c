// SPDX-License-Identifier: GPL-2.0-or-later
/* A card in fipctl top: its channels, and its faults. */
#include <string.h>

#include "binio.h"
#include "top/top.h"

static void survey_card(struct fip_device *device, json_object *record)
{
	struct card card = { .device = device };
	struct fip_binio_status status;

	if (fip_binio_get_config(device, &card.config) || fip_binio_get_status(device, &status))
		return;
	add_card_status(record, &status);
	add_channel_status(record, &card, card.config.channels, &status);
}

/* A line for each of @list that has faults, which starts with its field @key. */
static void draw_faults(FILE *out, json_object *list, const char *key)
{
	json_object *item, *faults;
	size_t i;

	for (i = 0; list && (item = json_object_array_get_idx(list, i)); i++) {
		faults = json_object_object_get(item, "faults");
		if (!faults || !json_object_array_length(faults))
			continue;
		fprintf(out, "FAULT on %s ", key);
		print_field(out, json_object_object_get(item, key));
		fputs(": ", out);
		print_field(out, faults);
		fputc('\n', out);
	}
}

static void draw_channel(FILE *out, json_object *channel)
{
	char short_name[8];

	snprintf(short_name, sizeof(short_name), "%s", text_of(channel, "name") ?: "");
	print_field(out, json_object_object_get(channel, "channel"));
	fputs(strcmp(text_of(channel, "direction"), "output") ? " in  " : " out ", out);
	print_field(out, json_object_object_get(channel, "level"));
	fputc(' ', out);
	print_text(out, short_name);
	fprintf(out, "%*s", (int)(sizeof(short_name) - strlen(short_name)), "");
}

static void draw_card(FILE *out, json_object *record)
{
	json_object *channels = json_object_object_get(record, "channels"), *channel;
	size_t i;

	for (i = 0; channels && (channel = json_object_array_get_idx(channels, i)); i++) {
		draw_channel(out, channel);
		fputc((i + 1) % FIP_BINIO_GROUP_SIZE ? ' ' : '\n', out);
	}
	draw_faults(out, json_object_object_get(record, "groups"), "group");
	draw_faults(out, channels, "channel");
}

static const char *const summary_keys[] = { "link", "faults", NULL };

const struct panel binio_panel = {
	.event_types = FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT) | FIP_EVENT_BIT(FIP_BINIO_EVENT_LINK),
	.summary_keys = summary_keys,
	.survey = survey_card,
	.draw = draw_card,
};
