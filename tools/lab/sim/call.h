/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One labctl command on its way through a model. It takes no simulated time. */
#ifndef LAB_CALL_H
#define LAB_CALL_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#include "device/macros.h"

#define CALL_ANY_ARGS	INT_MAX

/* labctl's exit statuses. */
enum { CALL_DONE, CALL_FAILED, CALL_BAD_USAGE };

struct call_file {
	char *name;
	void *data;
	size_t size;
};

struct call {
	int argc;		/* a command sees the arguments after its verb */
	char **argv;
	FILE *out;		/* labctl's standard output */
	FILE *err;
	struct call_file input;
	struct call_file output;
	char *wanted_file;
	bool wants_path;
	bool appends;
	uint64_t appends_at;
	uint32_t lasts;		/* REPLY_LASTS or REPLY_LASTS_BEHIND, to be called again */
	bool follows_up;	/* this is such a call */
};

/* Print the cause on labctl's standard error, and return the status to match. */
int call_fail(struct call *call, const char *format, ...) __printf(2, 3);
int call_bad_usage(struct call *call, const char *format, ...) __printf(2, 3);
/* Bad usage, with the cause in fip_last_error(). */
int call_refuse(struct call *call);

/* Print one "name value" line. */
void call_print_counter(struct call *call, const char *name, uint64_t value);

/* On false these have printed the cause: return CALL_BAD_USAGE. */
bool call_parse_uint(struct call *call, const char *text, uint64_t min, uint64_t max,
		     uint64_t *value);
bool call_parse_duration(struct call *call, const char *text, uint64_t *ns);
bool call_parse_choice(struct call *call, const char *text, const char *const *choices,
		       unsigned int *index);
/* Hex bytes, from argument @first to the last. */
bool call_parse_bytes(struct call *call, int first, uint8_t *bytes, size_t capacity,
		      size_t *length);

/*
 * Files live in the guest, so labctl carries them, one each way for a call.
 * If call_read_file() gives NULL, return CALL_FAILED having changed nothing:
 * labctl then repeats the command with the file.
 */
const struct call_file *call_read_file(struct call *call, const char *name);
/* Copies @data. Returns a CALL_ status. */
int call_write_file(struct call *call, const char *name, const void *data, size_t size);

/* The same two for a file that grows: its whole path, once it is empty, and a part for its end. */
const char *call_create_file(struct call *call, const char *name);
int call_append_file(struct call *call, const char *path, uint64_t at, const void *data,
		     size_t size);

/* For whoever makes the call, at its end. */
void call_release(struct call *call);

#endif
