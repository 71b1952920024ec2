// SPDX-License-Identifier: GPL-2.0-only
#include <linux/gpio/driver.h>

const struct gpio_chip probe = { .set_rv = NULL, .set_multiple_rv = NULL };
