// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <fip/labctl.h>

#include "labctl/port.h"
#include "sim/call.h"

int labctl_run(int count, const char *const *words, char **output, char **complaint)
{
	size_t output_size, complaint_size;
	int status = CALL_FAILED;
	FILE *out, *err;

	*output = NULL;
	*complaint = NULL;
	out = open_memstream(output, &output_size);
	err = open_memstream(complaint, &complaint_size);
	if (out && err)
		status = port_call(count, (char *const *)words, out, err);
	if (out)
		fclose(out);
	if (err)
		fclose(err);
	return status;
}

const char *labctl(const char *format, ...)
{
	static __thread char *output;
	char *line, *rest, *complaint;
	int count = 0, status;
	const char **words;
	va_list args;
	size_t size;

	va_start(args, format);
	status = vasprintf(&line, format, args);
	va_end(args);
	words = status < 0 ? NULL : calloc(status + 1, sizeof(*words));
	if (!words) {
		perror(__func__);
		free(status < 0 ? NULL : line);
		return NULL;
	}
	for (char *word = strtok_r(line, " ", &rest); word; word = strtok_r(NULL, " ", &rest))
		words[count++] = word;

	free(output);
	status = labctl_run(count, words, &output, &complaint);
	fputs(complaint ?: "out of memory\n", stderr);
	free(complaint);
	free(words);
	free(line);
	if (status || !output)
		return NULL;
	size = strlen(output);
	if (size && output[size - 1] == '\n')
		output[size - 1] = '\0';
	return output;
}
