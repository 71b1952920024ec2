// SPDX-License-Identifier: GPL-2.0-or-later
/* odd_name DEVICE NAME: a program can give the first variable a name that no file could. */
#include <err.h>
#include <stdio.h>

#include <fip.h>

int main(int argc, char **argv)
{
	struct fip_station_config config;
	struct fip_device *device;

	if (argc != 3)
		errx(2, "usage: odd_name DEVICE NAME");
	if (fip_open(argv[1], FIP_OPEN_WRITE, &device) || fip_station_get_config(device, &config))
		errx(1, "%s", fip_last_error());
	snprintf(config.vars[0].name, sizeof(config.vars[0].name), "%s", argv[2]);
	if (fip_station_configure(device, &config))
		errx(1, "%s", fip_last_error());
	return 0;
}
