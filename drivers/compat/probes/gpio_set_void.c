// SPDX-License-Identifier: GPL-2.0-only
#include <linux/gpio/driver.h>

static void set(struct gpio_chip *chip, unsigned int line, int value)
{
}

const struct gpio_chip probe = { .set = set };
