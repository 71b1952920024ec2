// SPDX-License-Identifier: GPL-2.0-or-later
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <fip.h>

#include "sim/call.h"

static void __printf(2, 0) complain(struct call *call, const char *format, va_list args)
{
	fputs("labctl: ", call->err);
	vfprintf(call->err, format, args);
	fputc('\n', call->err);
}

int call_fail(struct call *call, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	complain(call, format, args);
	va_end(args);
	return CALL_FAILED;
}

int call_bad_usage(struct call *call, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	complain(call, format, args);
	va_end(args);
	return CALL_BAD_USAGE;
}

int call_refuse(struct call *call)
{
	return call_bad_usage(call, "%s", fip_last_error());
}

void call_print_counter(struct call *call, const char *name, uint64_t value)
{
	fprintf(call->out, "%s %" PRIu64 "\n", name, value);
}

/* @result is that of a fip_parse_ function. */
static bool check(struct call *call, int result)
{
	if (result < 0)
		call_refuse(call);
	return result >= 0;
}

bool call_parse_uint(struct call *call, const char *text, uint64_t min, uint64_t max,
		     uint64_t *value)
{
	return check(call, fip_parse_uint(text, min, max, value));
}

bool call_parse_duration(struct call *call, const char *text, uint64_t *ns)
{
	return check(call, fip_parse_duration(text, ns));
}

bool call_parse_choice(struct call *call, const char *text, const char *const *choices,
		       unsigned int *index)
{
	int found = fip_parse_choice(text, choices);

	if (found >= 0)
		*index = found;
	return check(call, found);
}

bool call_parse_bytes(struct call *call, int first, uint8_t *bytes, size_t capacity,
		      size_t *length)
{
	int count = fip_parse_bytes((const char *const *)call->argv + first,
				    first < call->argc ? call->argc - first : 0, bytes, capacity);

	if (count >= 0)
		*length = count;
	return check(call, count);
}

const struct call_file *call_read_file(struct call *call, const char *name)
{
	if (call->input.name && !strcmp(call->input.name, name))
		return &call->input;
	free(call->wanted_file);
	call->wanted_file = strdup(name);
	return NULL;
}

const char *call_create_file(struct call *call, const char *name)
{
	const struct call_file *file = call_read_file(call, name);

	call->wants_path = !file;
	return file ? file->data : NULL;
}

static void free_file(struct call_file *file)
{
	free(file->name);
	free(file->data);
	*file = (struct call_file){};
}

static int copy_file(struct call *call, struct call_file *file, const char *name, const void *data,
		     size_t size)
{
	free_file(file);
	file->name = strdup(name);
	file->data = calloc(1, size + 1);
	if (!file->name || !file->data) {
		free_file(file);
		return call_fail(call, "out of memory");
	}
	if (size)
		memcpy(file->data, data, size);
	file->size = size;
	return CALL_DONE;
}

int call_write_file(struct call *call, const char *name, const void *data, size_t size)
{
	return copy_file(call, &call->output, name, data, size);
}

int call_append_file(struct call *call, const char *path, uint64_t at, const void *data,
		     size_t size)
{
	call->appends = true;
	call->appends_at = at;
	return call_write_file(call, path, data, size);
}

void call_release(struct call *call)
{
	free_file(&call->input);
	free_file(&call->output);
	free(call->wanted_file);
	call->wanted_file = NULL;
}
