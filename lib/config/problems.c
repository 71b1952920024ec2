// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/text.h"
#include "device/array.h"
#include "device/error.h"

/* Keeps the memory for a file of nothing but mistakes in proportion. */
#define MAX_LISTED	1000

struct fip_problems {
	struct fip_problem *items;
	size_t count;
	size_t errors;
};

int fip_problems_new(struct fip_problems **problems)
{
	*problems = calloc(1, sizeof(**problems));
	return *problems ? 0 : fip_fail_no_memory();
}

void fip_problems_free(struct fip_problems *problems)
{
	size_t i;

	if (!problems)
		return;
	for (i = 0; i < problems->count; i++) {
		free((char *)problems->items[i].file);
		free((char *)problems->items[i].message);
	}
	free(problems->items);
	free(problems);
}

size_t fip_problems_errors(const struct fip_problems *problems)
{
	return problems->errors;
}

const struct fip_problem *fip_problems_get(const struct fip_problems *problems, size_t index)
{
	return index < problems->count ? &problems->items[index] : NULL;
}

/* Takes over @message. */
static void insert(struct fip_problems *problems, enum fip_severity severity, const char *file,
		   unsigned int line, char *message, bool in_order)
{
	char *file_copy = strdup(file);
	struct fip_problem *place = NULL;

	if (file_copy && message)
		place = fip_array_append(problems->items, problems->count);
	if (!place) {
		free(file_copy);
		free(message);
		return;
	}
	for (; in_order && place > problems->items; place--) {
		if (place[-1].line <= line || strcmp(place[-1].file, file))
			break;
		*place = place[-1];
	}
	*place = (struct fip_problem){ severity, line, file_copy, message };
}

void fip_problems_vadd(struct fip_problems *problems, enum fip_severity severity,
		       const char *file, unsigned int line, const char *format, va_list args)
{
	bool is_first_error = severity == FIP_ERROR && !problems->errors++;
	char *message;

	if (problems->count < MAX_LISTED || is_first_error) {
		if (vasprintf(&message, format, args) >= 0)
			insert(problems, severity, file, line, message, true);
	} else if (problems->count == MAX_LISTED) {
		insert(problems, FIP_WARNING, file, 0,
		       strdup("there are more problems; mend these first"), false);
	}
}

void fip_problems_add(struct fip_problems *problems, enum fip_severity severity,
		      const char *file, unsigned int line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fip_problems_vadd(problems, severity, file, line, format, args);
	va_end(args);
}

int fip_problems_fail(const struct fip_problems *problems, const char *file)
{
	size_t i;

	for (i = 0; i < problems->count; i++) {
		const struct fip_problem *problem = &problems->items[i];

		if (problem->severity != FIP_ERROR || strcmp(problem->file, file) != 0)
			continue;
		if (!problem->line)
			return fip_fail(-EINVAL, "%s: %s", problem->file, problem->message);
		return fip_fail(-EINVAL, "%s:%u: %s", problem->file, problem->line,
				problem->message);
	}
	return problems->count >= MAX_LISTED ? fip_fail(-EINVAL, "%s has errors", file) :
					       fip_fail_no_memory();
}
