// SPDX-License-Identifier: GPL-2.0-or-later
/* Closes the output that the board's configuration calls "horn". */
#include <stdio.h>

#include <fip.h>

int main(void)
{
	struct fip_device *device = NULL;
	int horn, err;

	horn = fip_open("binio0", FIP_OPEN_WRITE, &device) ?: fip_binio_find_channel(device, "horn");
	err = horn < 0 ? horn : fip_binio_set(device, 1U << horn, 1U << horn);
	if (err)
		fprintf(stderr, "sound-horn: %s\n", fip_last_error());
	fip_close(device);
	return !!err;
}
