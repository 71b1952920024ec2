// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * binio-follow DEVICE INPUT OUTPUT: makes an output follow an input. The output
 * opens if this program ends, and through its watchdog if the program hangs.
 */
#include <errno.h>
#include <stdio.h>

#include <fip.h>

#define WATCHDOG_US	120000
#define REFRESH_NS	20000000

static int make_output(struct fip_device *device, int number)
{
	struct fip_binio_config config;
	int err;

	err = fip_binio_claim(device, 1U << number, 0) ?: fip_binio_get_config(device, &config);
	if (err)
		return err;
	config.channels = 1U << number;
	config.channel[number].flags |= FIP_BINIO_OUTPUT;
	config.channel[number].watchdog_us = WATCHDOG_US;
	return fip_binio_set_config(device, &config);
}

static int follow(struct fip_device *device, int input, int output)
{
	struct fip_event event;
	uint32_t level;
	int err;

	if (input < 0 || output < 0)
		return -ENOENT;

	/* Each edge ends the wait early, and each write feeds the watchdog. */
	err = make_output(device, output) ?: fip_binio_watch(device, 1U << input, NULL);
	while (!err || err == -ETIMEDOUT)
		err = fip_binio_get(device, 1U << input, &level) ?:
		      fip_binio_set(device, 1U << output, level ? ~0U : 0) ?:
		      fip_read_event(device, &event, REFRESH_NS);
	return err;
}

int main(int argc, char **argv)
{
	struct fip_device *device = NULL;

	if (argc != 4) {
		fprintf(stderr, "usage: %s DEVICE INPUT OUTPUT\n", argv[0]);
		return 2;
	}
	if (!fip_open(argv[1], FIP_OPEN_WRITE, &device))
		follow(device, fip_binio_find_channel(device, argv[2]),
		       fip_binio_find_channel(device, argv[3]));
	fprintf(stderr, "%s\n", fip_last_error());
	fip_close(device);
	return 1;
}
