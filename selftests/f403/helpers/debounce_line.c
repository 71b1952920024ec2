// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * debounce_line "CHIP OFFSET" MICROSECONDS COUNT: prints each edge of a debounced
 * GPIO line, and the value after it. Debian 12's gpiomon cannot ask for debouncing.
 */
#include <err.h>
#include <fcntl.h>
#include <linux/gpio.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

int main(int argc, char **argv)
{
	struct gpio_v2_line_request request = {
		.num_lines = 1,
		.config.flags = GPIO_V2_LINE_FLAG_INPUT | GPIO_V2_LINE_FLAG_EDGE_RISING |
				GPIO_V2_LINE_FLAG_EDGE_FALLING,
		.config.num_attrs = 1,
		.config.attrs[0] = { .attr.id = GPIO_V2_LINE_ATTR_ID_DEBOUNCE, .mask = 1 },
	};
	const char *offset = argc == 4 ? strchr(argv[1], ' ') : NULL;
	char path[64];

	if (!offset)
		return 2;
	snprintf(path, sizeof(path), "/dev/%.*s", (int)(offset - argv[1]), argv[1]);
	request.offsets[0] = strtoul(offset, NULL, 10);
	request.config.attrs[0].attr.debounce_period_us = strtoul(argv[2], NULL, 10);
	if (ioctl(open(path, O_RDONLY), GPIO_V2_GET_LINE_IOCTL, &request))
		err(1, "%s", path);

	for (unsigned long left = strtoul(argv[3], NULL, 10); left; left--) {
		struct gpio_v2_line_values values = { .mask = 1 };
		struct gpio_v2_line_event event;

		if (read(request.fd, &event, sizeof(event)) < 0 ||
		    ioctl(request.fd, GPIO_V2_LINE_GET_VALUES_IOCTL, &values))
			err(1, "%s", path);
		printf("%s %llu\n",
		       event.id == GPIO_V2_LINE_EVENT_RISING_EDGE ? "rising" : "falling",
		       values.bits);
		fflush(stdout);
	}
	return 0;
}
