// SPDX-License-Identifier: GPL-2.0-or-later
/* The files that commands write. */
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "fipctl.h"

bool is_stdout(const char *path)
{
	return path && !strcmp(path, "-");
}

int check_output(const struct invocation *call, const char *path)
{
	if (call->json && is_stdout(path))
		return report(EXIT_BAD_USAGE, "--json needs standard output; name a file, not -");
	return EXIT_DONE;
}

int check_binary_output(const struct invocation *call, const char *path)
{
	if (is_stdout(path) && isatty(STDOUT_FILENO))
		return report(EXIT_BAD_USAGE, "the output is not text; name a file, or use a pipe");
	return check_output(call, path);
}

FILE *open_output(const char *path)
{
	return is_stdout(path) ? stdout : fopen(path, "we");
}

int close_output(const char *path, FILE *out)
{
	if (out) {
		bool failed = ferror(out);

		if (!(out == stdout ? fflush(out) : fclose(out)) && !failed)
			return EXIT_DONE;
	}
	return report(EXIT_FAILED, "cannot write %s: %s", path, strerror(errno));
}
