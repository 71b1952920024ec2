/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The GPIO character device, without a library in between. */
#ifndef SELFTESTS_F403_GPIO_REQUEST_H
#define SELFTESTS_F403_GPIO_REQUEST_H

#include <fcntl.h>
#include <glob.h>
#include <linux/gpio.h>
#include <unistd.h>

#include "selftest.h"

/* Returns a descriptor for @count lines from @first on, or -1. The rig has no other chip. */
static inline int request_lines(unsigned int first, unsigned int count, uint64_t flags)
{
	struct gpio_v2_line_request request = { .num_lines = count, .config.flags = flags };
	glob_t chips;
	int chip, err;

	if (glob("/dev/gpiochip*", 0, NULL, &chips))
		return -1;
	chip = open(chips.gl_pathv[0], O_RDONLY);
	globfree(&chips);
	for (unsigned int i = 0; i < count; i++)
		request.offsets[i] = first + i;
	err = ioctl_error(chip, GPIO_V2_GET_LINE_IOCTL, &request);
	close(chip);
	return err ? -1 : request.fd;
}

static inline int write_lines(int lines, uint64_t mask, uint64_t bits)
{
	struct gpio_v2_line_values values = { .mask = mask, .bits = bits };

	return ioctl_error(lines, GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
}

#endif
