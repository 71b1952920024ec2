// SPDX-License-Identifier: GPL-2.0-only
#include <linux/device.h>

static char *devnode(const struct device *dev, umode_t *mode)
{
	return NULL;
}

const struct class probe = { .devnode = devnode };
