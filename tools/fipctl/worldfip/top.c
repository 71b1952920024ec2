// SPDX-License-Identifier: GPL-2.0-or-later
/* A station in fipctl top: the table of its variables. */
#include "top/top.h"
#include "worldfip.h"

static void survey_station(struct fip_device *device, json_object *record)
{
	struct station station = { .device = device };
	json_object *list;

	if (load_station(&station) || variables_to_json(&station, &list))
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

static const char *const summary_keys[] = { "address", "medium1", "medium2", NULL };

const struct panel worldfip_panel = {
	.event_types = FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED) |
		       FIP_EVENT_BIT(FIP_EVENT_MSG_DONE) |
		       FIP_EVENT_BIT(FIP_EVENT_MSG_OVERRUN) |
		       FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED) |
		       FIP_EVENT_BIT(FIP_EVENT_VAR_RECOVERED) |
		       FIP_EVENT_BIT(FIP_EVENT_MEDIA),
	.summary_keys = summary_keys,
	.survey = survey_station,
	.draw = draw_station,
};
