/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Values on the command line and in output. A @format of NULL means hex bytes. */
#ifndef FIPCTL_VALUES_H
#define FIPCTL_VALUES_H

#include "fipctl.h"

/* For a command's options. */
#define FORMAT_OPTION	{ "format", "FORMAT", "The value's types, such as %2U%F" }

/* @text may be NULL or "", for no format. Returns the exit status; then fip_format_free(). */
int parse_format(const char *text, struct fip_format **format);

/*
 * Turns the arguments from number @first on into @length bytes, and pads with
 * zeros up to @capacity. Returns the exit status.
 */
int parse_value(const struct invocation *call, int first, const struct fip_format *format,
		uint8_t *bytes, size_t capacity, size_t *length);

/* Complains of bytes that are too few for the format. Returns the exit status. */
int check_length(const struct fip_format *format, const uint8_t *bytes, size_t length);

/* Prints just the value, as one line; in hex if the bytes are too few. */
void print_value(const struct fip_format *format, const uint8_t *bytes, size_t length);

/*
 * Adds "data", the hex bytes, and with a format "value": an array of numbers
 * and strings, or null if the bytes are too few.
 */
void add_value(json_object *record, const struct fip_format *format, const uint8_t *bytes,
	       size_t length);

#endif
