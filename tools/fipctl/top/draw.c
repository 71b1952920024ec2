// SPDX-License-Identifier: GPL-2.0-or-later
/* A survey as text. Headings start at the margin, and all else is indented. */
#include <stdlib.h>
#include <string.h>

#include "top.h"

#define INDENT	"  "

static const struct panel *panel_named(const char *name)
{
	const struct kind *const *kind;

	for (kind = kinds; *kind; kind++)
		if (!strcmp(fip_kind_name((*kind)->id), name))
			return (*kind)->panel;
	return NULL;
}

static void draw_heading(FILE *out, json_object *device, const struct panel *panel)
{
	json_object *summary = json_object_new_object(), *value;
	const char *const *key;

	for (key = panel ? panel->summary_keys : NULL; key && *key; key++)
		if (json_object_object_get_ex(device, *key, &value))
			json_object_object_add(summary, *key, json_object_get(value));
	fprintf(out, "%-7s %s  %-8s", text_of(device, "name"), text_of(device, "pci"),
		text_of(device, "state"));
	print_pairs(out, summary);
	fputc('\n', out);
	json_object_put(summary);
}

static void draw_panel(FILE *out, json_object *device, const struct panel *panel)
{
	char *text = NULL, *rest, *line;
	size_t size;
	FILE *lines = open_memstream(&text, &size);

	if (!lines)
		return;
	if (text_of(device, "error"))
		print_text(lines, text_of(device, "error"));
	else if (panel && panel->draw)
		panel->draw(lines, device);
	fclose(lines);
	for (line = strtok_r(text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
		fprintf(out, INDENT "%s\n", line);
	free(text);
}

/* Most counters stay at zero, and would fill the screen. */
static void draw_counters(FILE *out, json_object *counters, int width)
{
	int column = 0;

	for_each_field(counters, name, value) {
		const char *number = json_object_get_string(value);

		if (!json_object_get_uint64(value))
			continue;
		if (column && column + (int)(strlen(name) + strlen(number)) + 2 > width) {
			fputc('\n', out);
			column = 0;
		}
		column += fprintf(out, "%s%s=%s", column ? " " : INDENT, name, number);
	}
	if (column)
		fputc('\n', out);
}

static void draw_recent(FILE *out, json_object *recent)
{
	json_object *event;
	size_t i;

	for (i = 0; (event = json_object_array_get_idx(recent, i)); i++) {
		json_object *copy = NULL;

		if (!i)
			fputs("Recent messages and events, newest first\n", out);
		fputs(INDENT, out);
		if (!json_object_deep_copy(event, &copy, NULL))
			write_event(out, copy);
	}
}

char *draw_survey(json_object *survey, int width)
{
	json_object *devices = json_object_object_get(survey, "devices"), *device;
	char *text = NULL;
	size_t size, i;
	FILE *out;

	out = open_memstream(&text, &size);
	if (!out)
		return NULL;
	for (i = 0; devices && (device = json_object_array_get_idx(devices, i)); i++) {
		const struct panel *panel = panel_named(text_of(device, "kind"));

		draw_heading(out, device, panel);
		draw_panel(out, device, panel);
		draw_counters(out, json_object_object_get(device, "counters"), width);
	}
	if (!i)
		fputs("No board is bound\n", out);
	draw_recent(out, json_object_object_get(survey, "recent"));
	fclose(out);
	return text;
}
