/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fipctl top: a survey of all devices is taken as JSON, and drawn from that. */
#ifndef FIPCTL_TOP_H
#define FIPCTL_TOP_H

#include "kinds.h"

/**
 * struct panel - what top shows of one kind of device
 * @event_types: the events worth listing as recent
 * @summary_keys: the fields of "dev show" that go beside its name, up to a NULL
 * @survey: optional; adds its process data to @record
 * @draw: optional; prints that as lines
 */
struct panel {
	uint64_t event_types;
	const char *const *summary_keys;
	void (*survey)(struct fip_device *device, json_object *record);
	void (*draw)(FILE *out, json_object *record);
};

/* survey.c */
struct observer {
	uint32_t id;
	struct fip_device *device;
};

/* All zeros at first. Devices stay open between surveys, to collect their events. */
struct surveyor {
	struct observer *observers;
	size_t count;
	json_object *recent;
};

/* Gives "timestamp_ns", "devices" and "recent", or returns a negative errno. */
int take_survey(struct surveyor *surveyor, json_object **survey);
void end_surveys(struct surveyor *surveyor);

/* draw.c: lines, wrapped to @width where that helps, to free(). */
char *draw_survey(json_object *survey, int width);

/* screen.c */
struct screen {
	int first_line;
	int first_column;
};

bool open_screen(void);
void close_screen(void);
int screen_width(void);
void show_on_screen(struct screen *screen, const char *text);
/* Acts on the keys that were pressed. Returns false for "quit". */
bool read_keys(struct screen *screen);

#endif
