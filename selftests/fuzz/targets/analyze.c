// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a log or a recording, for "fipctl analyze --svg". */
#include "analyze/analyze.h"
#include "fuzz.h"

/* This is in fipctl's main.c, and nothing here has a command line. */
const char *option_value(const struct invocation *call, const char *name)
{
	return NULL;
}

static void check_picture(const struct analysis *analysis)
{
	char *text = NULL;
	size_t size;
	FILE *out = open_memstream(&text, &size);
	bool is_in_tag = false;

	require(out);
	draw_analysis(out, analysis);
	fclose(out);
	for (size_t i = 0; i < size; i++) {
		require((unsigned char)text[i] >= ' ' || text[i] == '\n');
		if (text[i] != '<' && text[i] != '>')
			continue;
		require(is_in_tag == (text[i] == '>'));
		is_in_tag = !is_in_tag;
	}
	free(text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	FILE *file = size ? fmemopen((void *)data, size, "r") : NULL;
	FILE *out = stdout, *err = stderr, *nowhere = fopen("/dev/null", "we");
	struct analysis *analysis = new_analysis("fuzz", true);
	int status;

	require(analysis && nowhere);
	stdout = nowhere;
	stderr = nowhere;
	status = file ? analyze_file(analysis, file) : EXIT_BAD_USAGE;
	if (!status)
		print_summary(&(struct invocation){ .json = size % 2 }, analysis);
	stdout = out;
	stderr = err;
	fclose(nowhere);

	require(status == EXIT_DONE || status == EXIT_BAD_USAGE);
	for (size_t i = 1; !status && i < analysis->num_findings; i++)
		require(analysis->findings[i - 1].time_ns <= analysis->findings[i].time_ns);
	if (!status)
		check_picture(analysis);
	free_analysis(analysis);
	return 0;
}
