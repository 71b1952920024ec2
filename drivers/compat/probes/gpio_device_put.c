// SPDX-License-Identifier: GPL-2.0-only
#include <linux/gpio/driver.h>

void (*probe)(struct gpio_device *gdev) = gpio_device_put;
