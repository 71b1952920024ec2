/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A GPIO chip's setters return nothing in old kernels. Then came a second pair
 * that returns an errno, and at last that pair took the first one's names.
 */
#ifndef FIP_COMPAT_GPIO_H
#define FIP_COMPAT_GPIO_H

#include <linux/gpio/driver.h>
#include <linux/rwsem.h>

struct fip_gpio_chip {
	struct gpio_chip chip;
	int (*set)(struct gpio_chip *chip, unsigned int line, int value);
	int (*set_multiple)(struct gpio_chip *chip, unsigned long *mask, unsigned long *values);
#ifndef FIP_HAVE_GPIO_DEVICE_PUT
	/* For compat_gpiochip.h */
	int (*request)(struct gpio_chip *chip, unsigned int line);
	void (*free)(struct gpio_chip *chip, unsigned int line);
	struct rw_semaphore calls;
	unsigned long requested;
#endif
};

static inline void fip_gpio_set_quietly(struct gpio_chip *chip, unsigned int line, int value)
{
	container_of(chip, struct fip_gpio_chip, chip)->set(chip, line, value);
}

static inline void fip_gpio_set_multiple_quietly(struct gpio_chip *chip, unsigned long *mask,
						 unsigned long *values)
{
	container_of(chip, struct fip_gpio_chip, chip)->set_multiple(chip, mask, values);
}

/* Hands gpiolib the two setters in the form that it knows. */
static inline void fip_gpio_install_setters(struct fip_gpio_chip *gpio)
{
#if defined(FIP_HAVE_GPIO_SET_RV)
	gpio->chip.set_rv = gpio->set;
	gpio->chip.set_multiple_rv = gpio->set_multiple;
#elif defined(FIP_HAVE_GPIO_SET_VOID)
	gpio->chip.set = fip_gpio_set_quietly;
	gpio->chip.set_multiple = fip_gpio_set_multiple_quietly;
#else
	gpio->chip.set = gpio->set;
	gpio->chip.set_multiple = gpio->set_multiple;
#endif
}

#endif
