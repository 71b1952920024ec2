// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "labctl.h"
#include "labctl/port.h"

const char *labctl(const char *format, ...)
{
	static __thread char *output;
	char *line, *rest, **words;
	int count = 0, status;
	va_list args;
	size_t size;

	va_start(args, format);
	status = vasprintf(&line, format, args);
	va_end(args);
	words = status < 0 ? NULL : calloc(status + 1, sizeof(*words));
	if (!words)
		abort();
	for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
		words[count++] = word;

	free(output);
	status = port_call(count, words, &output, &size);
	free(words);
	free(line);
	if (size && output[size - 1] == '\n')
		output[size - 1] = '\0';
	return status ? NULL : output;
}

int64_t lab_counter(const char *part, const char *name)
{
	const char *stats = labctl("%s stats", part);
	size_t length = strlen(name);

	for (const char *at = stats; at && (at = strstr(at, name)); at += length)
		if ((at == stats || at[-1] == '\n') && at[length] == ' ')
			return strtoll(at + length, NULL, 10);
	return -1;
}
