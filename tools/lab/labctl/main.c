// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl: hands its arguments to the rig. The commands themselves live in the models. */
#include <err.h>
#include <stdlib.h>

#include <fip/labctl.h>

#include "sim/call.h"

int main(int argc, char **argv)
{
	char *output, *complaint;
	int status = labctl_run(argc - 1, (const char *const *)argv + 1, &output, &complaint);

	if (!output || !complaint)
		errx(CALL_FAILED, "out of memory");
	fputs(complaint, stderr);
	if (fputs(output, stdout) == EOF || fflush(stdout))
		err(CALL_FAILED, "cannot write the output");
	free(output);
	free(complaint);
	return status;
}
