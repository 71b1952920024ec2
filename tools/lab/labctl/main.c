// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl: hands its arguments to the rig. The commands themselves live in the models. */
#include <err.h>
#include <stdlib.h>

#include "labctl/port.h"
#include "sim/call.h"

int main(int argc, char **argv)
{
	char *output;
	size_t size;
	int status = port_call(argc - 1, argv + 1, &output, &size);

	if (fwrite(output, 1, size, stdout) != size || fflush(stdout))
		err(CALL_FAILED, "cannot write the output");
	free(output);
	return status;
}
