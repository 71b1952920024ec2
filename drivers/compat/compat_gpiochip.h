/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Adding and removing a chip of up to BITS_PER_LONG lines, with request() and free().
 *
 * Each requested line holds the module of the parent's driver. Old kernels never
 * let go if the chip is removed first, and some may have the fix backported. So
 * there the chip gets a parent without a driver, and we hold the module ourselves.
 *
 * fip_gpiochip_remove() returns whether the caller may free the chip.
 */
#ifndef FIP_COMPAT_GPIOCHIP_H
#define FIP_COMPAT_GPIOCHIP_H

#include <linux/device.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/slab.h>

#include "compat_gpio.h"

#ifdef FIP_HAVE_GPIO_DEVICE_PUT

static inline int fip_gpiochip_add(struct fip_gpio_chip *gpio)
{
	return gpiochip_add_data(&gpio->chip, gpio);
}

static inline bool fip_gpiochip_remove(struct fip_gpio_chip *gpio)
{
	gpiochip_remove(&gpio->chip);
	return true;
}

#else

static inline void fip_gpio_let_go(struct fip_gpio_chip *gpio, unsigned int line)
{
	if (test_and_clear_bit(line, &gpio->requested))
		module_put(THIS_MODULE);
}

static inline int fip_gpio_request(struct gpio_chip *chip, unsigned int line)
{
	struct fip_gpio_chip *gpio = container_of(chip, struct fip_gpio_chip, chip);
	int ret = -ENODEV;

	down_read(&gpio->calls);
	if (try_module_get(THIS_MODULE)) {
		set_bit(line, &gpio->requested);
		ret = gpio->request(chip, line);
		if (ret)
			fip_gpio_let_go(gpio, line);
	}
	up_read(&gpio->calls);
	return ret;
}

static inline void fip_gpio_free(struct gpio_chip *chip, unsigned int line)
{
	struct fip_gpio_chip *gpio = container_of(chip, struct fip_gpio_chip, chip);

	down_read(&gpio->calls);
	/* The bit is clear if the chip was removed while this call was on its way. */
	if (test_bit(line, &gpio->requested))
		gpio->free(chip, line);
	fip_gpio_let_go(gpio, line);
	up_read(&gpio->calls);
}

static inline void fip_gpio_release_parent(struct device *parent)
{
	kfree(parent);
}

static inline int fip_gpiochip_add_under_parent(struct fip_gpio_chip *gpio)
{
	struct gpio_chip *chip = &gpio->chip;
	struct device *parent;
	int ret;

	parent = kzalloc(sizeof(*parent), GFP_KERNEL);
	if (!parent)
		return -ENOMEM;
	parent->init_name = "lines";
	parent->parent = chip->parent;
	parent->release = fip_gpio_release_parent;
	ret = device_register(parent);
	if (ret) {
		put_device(parent);
		return ret;
	}

	init_rwsem(&gpio->calls);
	gpio->request = chip->request;
	gpio->free = chip->free;
	chip->request = fip_gpio_request;
	chip->free = fip_gpio_free;
	chip->parent = parent;
	chip->owner = NULL;
	ret = gpiochip_add_data(chip, gpio);
	if (ret)
		device_unregister(parent);
	return ret;
}

/*
 * These kernels check gpio_chip.names against every chip, and crash on one that was
 * removed while a program had it open. So the names go in as a property. Not on
 * newer ones, since the driver core frees such a node twice if an allocation fails.
 */
static inline int fip_gpiochip_add(struct fip_gpio_chip *gpio)
{
	struct gpio_chip *chip = &gpio->chip;
	const struct property_entry properties[] = {
		PROPERTY_ENTRY_STRING_ARRAY_LEN("gpio-line-names", chip->names, chip->ngpio),
		{ }
	};
	int ret;

	chip->fwnode = fwnode_create_software_node(properties, NULL);
	if (IS_ERR(chip->fwnode))
		return PTR_ERR(chip->fwnode);
	chip->names = NULL;
	ret = fip_gpiochip_add_under_parent(gpio);
	if (ret)
		fwnode_remove_software_node(chip->fwnode);
	return ret;
}

/*
 * These kernels do not wait for a task that is closing a line. It may have looked the chip up
 * already, and call free() at any later time, even when this module is gone. So a chip that
 * still has requested lines stays allocated for good, as gpiolib's own part of it does, and its
 * free() becomes a function of the kernel that has nothing to do for a chip without pin ranges.
 */
static inline bool fip_gpiochip_remove(struct fip_gpio_chip *gpio)
{
	bool is_unused;

	gpiochip_remove(&gpio->chip);
	down_write(&gpio->calls);
	is_unused = !gpio->requested;
	WRITE_ONCE(gpio->chip.free, gpiochip_generic_free);
	for (unsigned int line = 0; line < gpio->chip.ngpio; line++)
		fip_gpio_let_go(gpio, line);
	up_write(&gpio->calls);
	device_unregister(gpio->chip.parent);
	fwnode_remove_software_node(gpio->chip.fwnode);
	return is_unused;
}

#endif

#endif
