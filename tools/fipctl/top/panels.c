// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "binio/binio.h"
#include "top.h"
#include "worldfip/worldfip.h"

static void survey_station(struct fip_device *device, json_object *record)
{
	struct fip_station_config config;
	json_object *list;

	if (fip_station_get_config(device, &config) || variables_to_json(device, &config, &list))
		list = json_object_new_array();
	json_object_object_add(record, "values", list);
}

static void draw_station(FILE *out, json_object *record)
{
	static const char *const columns[] = {
		"name", "id", "direction", "validity", "age", "value", NULL
	};
	json_object *rows = NULL;

	if (json_object_deep_copy(json_object_object_get(record, "values"), &rows, NULL))
		return;
	adapt_for_people(rows);
	if (json_object_array_length(rows))
		write_table(out, rows, columns);
	json_object_put(rows);
}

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

static const char *const station_summary[] = { "address", "medium1", "medium2", NULL };
static const char *const card_summary[] = { "link", "faults", NULL };
static const char *const node_summary[] = { "ring", "node", "next", "nodes", NULL };

static const struct panel panels[] = {
	{
		.kind = FIP_KIND_WORLDFIP,
		.event_types = FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED) |
			       FIP_EVENT_BIT(FIP_EVENT_MSG_DONE) |
			       FIP_EVENT_BIT(FIP_EVENT_MSG_OVERRUN) |
			       FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED) |
			       FIP_EVENT_BIT(FIP_EVENT_VAR_RECOVERED) |
			       FIP_EVENT_BIT(FIP_EVENT_MEDIA),
		.summary_keys = station_summary,
		.survey = survey_station,
		.draw = draw_station,
	}, {
		.kind = FIP_KIND_BINIO,
		.event_types = FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT) |
			       FIP_EVENT_BIT(FIP_BINIO_EVENT_LINK),
		.summary_keys = card_summary,
		.survey = survey_card,
		.draw = draw_card,
	}, {
		.kind = FIP_KIND_ARCNET,
		.event_types = FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED) |
			       FIP_EVENT_BIT(FIP_ARCNET_EVENT_NODE) |
			       FIP_EVENT_BIT(FIP_ARCNET_EVENT_RING),
		.summary_keys = node_summary,
	},
};

const struct panel *panel_of(unsigned int kind)
{
	return panel_named(fip_kind_name(kind));
}

const struct panel *panel_named(const char *kind)
{
	size_t i;

	for (i = 0; i < ARRAY_SIZE(panels); i++)
		if (!strcmp(fip_kind_name(panels[i].kind), kind))
			return &panels[i];
	return NULL;
}
