// SPDX-License-Identifier: GPL-2.0-or-later
/* Noticing that the output has failed, and saying why. */
#include <errno.h>
#include <signal.h>
#include <string.h>
#include <sys/stat.h>

#include "fipctl.h"

static FILE *sink_file;
static const char *sink_name = "the output";
static int first_error;

static FILE *sink(void)
{
	return sink_file ?: stdout;
}

void redirect_sink(FILE *file, const char *path)
{
	sink_file = file;
	sink_name = path;
}

int sink_fd(void)
{
	return fileno(sink());
}

/* A write that fails drops its data, so the flush after it can succeed. */
static bool flush(FILE *file)
{
	if (!first_error && (fflush(file) || ferror(file)))
		first_error = errno ?: EIO;
	return !first_error;
}

bool flush_sink(void)
{
	return flush(sink());
}

/* This does what the next write would have done. */
void sink_has_closed(void)
{
	struct stat file;
	bool is_terminal = !fstat(sink_fd(), &file) && S_ISCHR(file.st_mode);

	if (!is_terminal)
		raise(SIGPIPE);
	first_error = first_error ?: is_terminal ? EIO : EPIPE;
}

int finish_output(int status)
{
	const char *name = first_error ? sink_name : "the output";

	/* A command that is no stream has said why it failed, also if that was its output. */
	if ((status && !first_error) || flush(stdout))
		return status;
	report(EXIT_FAILED, "cannot write %s: %s", name, strerror(first_error));
	return status ?: EXIT_FAILED;
}
