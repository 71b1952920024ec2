// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl: hands its arguments to the rig. The commands themselves live in the models. */
#include <err.h>
#include <stdlib.h>
#include <unistd.h>

#include "labctl/port.h"
#include "sim/call.h"
#include "sim/transfer.h"

#define FOLLOW_UP_US	100000

static int call_once(int argc, char **argv, uint32_t *lasts)
{
	size_t output_size, complaint_size;
	char *output, *complaint;
	FILE *out = open_memstream(&output, &output_size);
	FILE *errors = open_memstream(&complaint, &complaint_size);
	int status;

	if (!out || !errors)
		errx(CALL_FAILED, "out of memory");
	status = port_call_lasting(argc - 1, argv + 1, lasts, out, errors);
	if (fclose(out) || fclose(errors))
		errx(CALL_FAILED, "out of memory");
	fputs(complaint, stderr);
	if (fputs(output, stdout) == EOF || fflush(stdout))
		err(CALL_FAILED, "cannot write the output");
	free(output);
	free(complaint);
	return status;
}

int main(int argc, char **argv)
{
	uint32_t lasts = 0;
	int status = call_once(argc, argv, &lasts);

	if (lasts & REPLY_LASTS_BEHIND) {
		if (daemon(0, 0))
			err(CALL_FAILED, "cannot go on in the background");
		/* What it inherited may be a pipe that someone waits on, or a device. */
		port_close_others();
	}
	while (lasts) {
		usleep(FOLLOW_UP_US);
		status = call_once(argc, argv, &lasts);
	}
	return status;
}
