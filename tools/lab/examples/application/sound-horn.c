// SPDX-License-Identifier: GPL-2.0-or-later
/* Closes the output that the board's configuration calls "horn", and leaves it closed. */
#include <stdio.h>

#include <fip.h>

static int sound_horn(struct fip_device *device)
{
	int horn = fip_binio_find_channel(device, "horn");

	if (horn < 0)
		return horn;
	return fip_binio_claim(device, 1U << horn, FIP_BINIO_CLAIM_HOLD) ?:
	       fip_binio_set(device, 1U << horn, 1U << horn);
}

int main(void)
{
	struct fip_device *device = NULL;
	int err = fip_open("binio0", FIP_OPEN_WRITE, &device) ?: sound_horn(device);

	if (err)
		fprintf(stderr, "sound-horn: %s\n", fip_last_error());
	fip_close(device);
	return !!err;
}
