/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_TESTS_PROBLEM_TEXT_H
#define FIP_TESTS_PROBLEM_TEXT_H

#include <fnmatch.h>
#include <stdio.h>

#include <fip.h>

/* Frees @problems. Returns them as "LINE error|warning: MESSAGE" lines, until the next call. */
static inline const char *problem_text(struct fip_problems *problems)
{
	static char text[16384];
	const struct fip_problem *problem;
	size_t used = 0;

	text[0] = '\0';
	for (size_t i = 0; (problem = fip_problems_get(problems, i)) && used < sizeof(text); i++)
		used += snprintf(text + used, sizeof(text) - used, "%s%u %s: %s", i ? "\n" : "",
				 problem->line,
				 problem->severity == FIP_ERROR ? "error" : "warning",
				 problem->message);
	fip_problems_free(problems);
	return text;
}

static inline size_t count_lines(const char *text)
{
	size_t count = !!*text;

	for (; *text; text++)
		count += *text == '\n';
	return count;
}

/* Whether @text has as many lines as the shell @pattern, and matches it. */
static inline bool problems_match(const char *pattern, const char *text)
{
	if (count_lines(pattern) == count_lines(text) && !fnmatch(pattern, text, 0))
		return true;
	fprintf(stderr, "# expected: %s\n# got: %s\n", pattern, text);
	return false;
}

#endif
