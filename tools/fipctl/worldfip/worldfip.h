/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the WorldFIP commands share. */
#ifndef FIPCTL_WORLDFIP_H
#define FIPCTL_WORLDFIP_H

#include "kinds.h"
#include "values.h"

/* An open station. @config and @vars are empty if it has no configuration. */
struct station {
	struct fip_device *device;
	struct fip_station_config config;
	struct fip_var_config vars[FIP_SETUP_MAX_VARS];
	size_t num_vars;
	bool is_configured;
};

typedef int station_fn(struct invocation *call, struct station *station);

/* Opens the first argument with fip_open()'s @flags for @run. Returns the exit status. */
int with_station(struct invocation *call, unsigned int flags, station_fn *run);

/* survey.c */
station_fn survey_bus;

/* Fills in the rest of @station from its device. Returns a negative errno. */
int load_station(struct station *station);

/* Both return the exit status. */
int read_station_config(struct station *station);
int require_configured(const struct station *station);

/* --format, none with --hex, or else @configured. Returns the exit status, as parse_format(). */
int choose_format(const struct invocation *call, const char *configured,
		  struct fip_format **format);

#define HEX_OPTION	{ "hex", NULL, "Hex bytes, whatever format is configured" }

/* A number in JSON, which people see in hex with 2 or 4 @digits. */
void add_hex(json_object *record, const char *key, unsigned int value, int digits);

/* @format may be NULL. */
void add_variable_value(json_object *record, const struct fip_var_value *value,
			const struct fip_format *format);
json_object *variable_to_json(const struct fip_var_config *var, const struct fip_var_value *value,
			      const struct fip_format *format);
void add_message(json_object *record, const struct fip_msg *msg, const struct fip_format *format);
json_object *media_to_json(const struct fip_media *media);

/* Reads all variables at one instant. Returns a negative errno. */
int variables_to_json(const struct station *station, json_object **list);
/* Gives each of that list a rounded "age", and its bytes if it has no other "value". */
void adapt_for_people(json_object *variables);

/* kind.c, and the parts that it lists */
extern const struct kind worldfip_kind;
extern const struct object var_object, msg_object, medium_object, port_object, station_object;
extern const struct object ba_object;
extern const struct board_view worldfip_view;
extern const struct tap worldfip_tap;
extern const struct panel worldfip_panel;
extern const struct board_checks worldfip_checks;
extern const struct logbook worldfip_logbook;
extern const struct gauges worldfip_gauges;
extern const struct analyst worldfip_analyst;

#endif
