// SPDX-License-Identifier: GPL-2.0-only
/*
 * gpiolib's own interrupt support frees a chip's interrupts with the chip, and
 * on 6.1 it does so under a program that still has one. Ours outlive their card
 * instead: they pass to a later card once nobody has them, and go with the
 * module, which each requested interrupt pins.
 */
#include <linux/fip_binio.h>
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "gpio_irq.h"

/**
 * struct f403_irqs - an interrupt for each line
 * @link: is the entry in f403_irqs_list
 * @base: is the number of the first line's interrupt
 * @chip: is the chip that they belong to, or NULL
 * @switched: is that chip's callback
 * @requested: has the lines with a handler
 * @unmasked: has the lines whose interrupt is enabled
 * @rising: has the lines that want rising edges
 * @falling: has the lines that want falling edges
 * @raiser: is the task that is running a handler, or NULL
 */
struct f403_irqs {
	struct list_head link;
	unsigned int base;
	struct gpio_chip *chip;
	void (*switched)(struct gpio_chip *chip, unsigned int line);
	unsigned long requested;
	unsigned long unmasked;
	unsigned long rising;
	unsigned long falling;
	struct task_struct *raiser;
};

/* This protects the list, and the members of each entry down to @requested. */
static DEFINE_MUTEX(f403_irqs_lock);
static LIST_HEAD(f403_irqs_list);

static void f403_irq_mask(struct irq_data *data)
{
	struct f403_irqs *irqs = irq_data_get_irq_chip_data(data);

	clear_bit(data->irq - irqs->base, &irqs->unmasked);
}

static void f403_irq_unmask(struct irq_data *data)
{
	struct f403_irqs *irqs = irq_data_get_irq_chip_data(data);

	set_bit(data->irq - irqs->base, &irqs->unmasked);
}

static int f403_irq_set_type(struct irq_data *data, unsigned int type)
{
	struct f403_irqs *irqs = irq_data_get_irq_chip_data(data);

	if (type & IRQ_TYPE_LEVEL_MASK)
		return -EINVAL;
	assign_bit(data->irq - irqs->base, &irqs->rising, type & IRQ_TYPE_EDGE_RISING);
	assign_bit(data->irq - irqs->base, &irqs->falling, type & IRQ_TYPE_EDGE_FALLING);
	return 0;
}

/* Masking happens under a raw spinlock, so the chip hears of it here. */
static void f403_irq_sync(struct irq_data *data)
{
	struct f403_irqs *irqs = irq_data_get_irq_chip_data(data);

	mutex_lock(&f403_irqs_lock);
	if (irqs->chip)
		irqs->switched(irqs->chip, data->irq - irqs->base);
	mutex_unlock(&f403_irqs_lock);
}

static int f403_irq_request(struct irq_data *data)
{
	struct f403_irqs *irqs = irq_data_get_irq_chip_data(data);
	unsigned int line = data->irq - irqs->base;
	int ret;

	mutex_lock(&f403_irqs_lock);
	ret = irqs->chip ? gpiochip_lock_as_irq(irqs->chip, line) : -ENODEV;
	if (!ret)
		irqs->requested |= BIT(line);
	mutex_unlock(&f403_irqs_lock);
	return ret;
}

static void f403_irq_release(struct irq_data *data)
{
	struct f403_irqs *irqs = irq_data_get_irq_chip_data(data);
	unsigned int line = data->irq - irqs->base;

	mutex_lock(&f403_irqs_lock);
	if (irqs->chip)
		gpiochip_unlock_as_irq(irqs->chip, line);
	irqs->requested &= ~BIT(line);
	mutex_unlock(&f403_irqs_lock);
}

static const struct irq_chip f403_irq_chip = {
	.name = "f403",
	.irq_mask = f403_irq_mask,
	.irq_unmask = f403_irq_unmask,
	.irq_set_type = f403_irq_set_type,
	.irq_bus_sync_unlock = f403_irq_sync,
	.irq_request_resources = f403_irq_request,
	.irq_release_resources = f403_irq_release,
};

static struct f403_irqs *f403_irqs_create(void)
{
	struct f403_irqs *irqs;
	int base;

	irqs = kzalloc(sizeof(*irqs), GFP_KERNEL);
	if (!irqs)
		return ERR_PTR(-ENOMEM);
	base = irq_alloc_descs(-1, 1, FIP_BINIO_MAX_CHANNELS, NUMA_NO_NODE);
	if (base < 0) {
		kfree(irqs);
		return ERR_PTR(base);
	}

	irqs->base = base;
	for (unsigned int irq = base; irq < base + FIP_BINIO_MAX_CHANNELS; irq++) {
		irq_set_chip_data(irq, irqs);
		irq_set_chip_and_handler(irq, &f403_irq_chip, handle_simple_irq);
		irq_modify_status(irq, IRQ_NOREQUEST, IRQ_NOPROBE | IRQ_NESTED_THREAD);
	}
	return irqs;
}

static struct f403_irqs *f403_irqs_take_spare(void)
{
	struct f403_irqs *irqs, *spare = NULL;

	mutex_lock(&f403_irqs_lock);
	list_for_each_entry(irqs, &f403_irqs_list, link) {
		if (!irqs->chip && !irqs->requested)
			spare = irqs;
	}
	if (spare)
		list_del(&spare->link);
	mutex_unlock(&f403_irqs_lock);
	return spare;
}

struct f403_irqs *f403_irqs_get(struct gpio_chip *chip,
				void (*switched)(struct gpio_chip *chip, unsigned int line))
{
	struct f403_irqs *irqs = f403_irqs_take_spare() ?: f403_irqs_create();

	if (IS_ERR(irqs))
		return irqs;

	mutex_lock(&f403_irqs_lock);
	irqs->chip = chip;
	irqs->switched = switched;
	list_add(&irqs->link, &f403_irqs_list);
	mutex_unlock(&f403_irqs_lock);
	return irqs;
}

void f403_irqs_put(struct f403_irqs *irqs)
{
	unsigned int line;

	mutex_lock(&f403_irqs_lock);
	/* Otherwise gpiolib frees the interrupts, and their consumers free them again. */
	for_each_set_bit(line, &irqs->requested, FIP_BINIO_MAX_CHANNELS)
		gpiochip_unlock_as_irq(irqs->chip, line);
	irqs->chip = NULL;
	mutex_unlock(&f403_irqs_lock);
}

unsigned int f403_irqs_number(const struct f403_irqs *irqs, unsigned int line)
{
	return irqs->base + line;
}

bool f403_irqs_enabled(const struct f403_irqs *irqs, unsigned int line)
{
	return test_bit(line, &irqs->unmasked);
}

void f403_irqs_raise(struct f403_irqs *irqs, unsigned int line, bool level)
{
	if (!irqs || !f403_irqs_enabled(irqs, line) ||
	    !test_bit(line, level ? &irqs->rising : &irqs->falling))
		return;

	WRITE_ONCE(irqs->raiser, current);
	handle_nested_irq(irqs->base + line);
	WRITE_ONCE(irqs->raiser, NULL);
}

bool f403_irqs_is_raising(const struct f403_irqs *irqs)
{
	return READ_ONCE(irqs->raiser) == current;
}

void f403_irqs_refresh_directions(const struct f403_irqs *irqs)
{
	for (unsigned int i = 0; irqs && i < irqs->chip->ngpio; i++)
		gpiod_get_direction(gpio_to_desc(irqs->chip->base + i));
}

void f403_irqs_exit(void)
{
	struct f403_irqs *irqs, *next;

	list_for_each_entry_safe(irqs, next, &f403_irqs_list, link) {
		irq_free_descs(irqs->base, FIP_BINIO_MAX_CHANNELS);
		kfree(irqs);
	}
}
