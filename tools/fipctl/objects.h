/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What objects.c lists. */
#ifndef FIPCTL_OBJECTS_H
#define FIPCTL_OBJECTS_H

#include "fipctl.h"

extern const struct object dev_object, config_object, monitor_object, top_object, capture_object;
extern const struct object slot_object;

/* WorldFIP */
extern const struct object var_object, msg_object, medium_object, port_object, station_object;
extern const struct board_view worldfip_view;

/* Binary I/O */
extern const struct object io_object, flash_object;
extern const struct board_view binio_view;

/* ARCNET */
extern const struct object arc_object;
extern const struct board_view arcnet_view;

/* Files and values */
extern const struct object ba_object, format_object;

/* Finding what is wrong */
extern const struct object doctor_object, peek_object;

/* Every object, up to a NULL. */
extern const struct object *const objects[];

/* help.c: of all objects if @object is NULL, and of all its commands if @command is. */
void print_help(FILE *stream, const struct object *object, const struct command *command);
void print_usage(FILE *stream, const struct object *object, const struct command *command);

#endif
