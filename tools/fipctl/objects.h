/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The objects of the command line, and their help. */
#ifndef FIPCTL_OBJECTS_H
#define FIPCTL_OBJECTS_H

#include "kinds.h"

/* These serve every kind of board. A kind's own objects are in its descriptor. */
extern const struct object dev_object, config_object, slot_object, format_object;
extern const struct object monitor_object, top_object, capture_object, doctor_object, peek_object;
extern const struct object metrics_object, analyze_object;

/* The objects in the order of the help text, and NULL past the last. */
const struct object *object_at(size_t index);

/* help.c: of all objects if @object is NULL, and of all its commands if @command is. */
void print_help(FILE *stream, const struct object *object, const struct command *command);
void print_usage(FILE *stream, const struct object *object, const struct command *command);

#endif
