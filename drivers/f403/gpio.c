// SPDX-License-Identifier: GPL-2.0-only
/*
 * The channels as GPIO lines. A requested line is a claimed channel. Edges are
 * nested interrupts, raised by whoever scans the inputs under card->lock.
 * GPIO consumers do not expect EINTR, so only a fatal signal ends their waits.
 *
 * gpiolib makes an open-source or open-drain line float by turning it into an input.
 * Here that would relink the group, which can be refused. But an open high-side switch
 * already floats, so such a line stays an output and only opens. An open-drain line
 * never drives its pin high, so its switch never closes.
 */
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/module.h>
#include <linux/pinctrl/pinconf-generic.h>
#include <linux/slab.h>

#include "card.h"
#include "compat_gpiochip.h"
#include "gpio_irq.h"

#define LINE_NAME_SIZE	24

/**
 * struct f403_gpio - the chip
 * @base: is the part that gpiolib knows
 * @card: is the card with the channels
 * @irqs: has the lines' interrupts
 * @debounced: has the lines with a debounce time from their consumer
 * @driven: has the lines that their consumer has written
 * @label: is the name of the chip
 * @names: points to the name of each line
 * @name_texts: holds those names
 */
struct f403_gpio {
	struct fip_gpio_chip base;
	struct f403_card *card;
	struct f403_irqs *irqs;
	unsigned long debounced;
	unsigned long driven;
	char label[FIP_NAME_SIZE];
	const char *names[FIP_BINIO_MAX_CHANNELS];
	char name_texts[FIP_BINIO_MAX_CHANNELS][LINE_NAME_SIZE];
};

static struct f403_gpio *f403_gpio_of(struct gpio_chip *chip)
{
	return container_of(chip, struct f403_gpio, base.chip);
}

static struct f403_card *f403_gpio_card(struct gpio_chip *chip)
{
	return f403_gpio_of(chip)->card;
}

static void f403_gpio_update_watcher(struct gpio_chip *chip, unsigned int line)
{
	struct f403_gpio *gpio = f403_gpio_of(chip);

	assign_bit(line, &gpio->card->poller.gpio_watchers,
		   f403_irqs_enabled(gpio->irqs, line) || test_bit(line, &gpio->debounced));
	f403_scheduler_wake();
}

static void f403_gpio_set_debounce(struct f403_gpio *gpio, unsigned int line, u32 us)
{
	gpio->card->channel[line].gpio_debounce_us = us;
	assign_bit(line, &gpio->debounced, us);
	f403_gpio_update_watcher(&gpio->base.chip, line);
}

static int f403_gpio_request(struct gpio_chip *chip, unsigned int line)
{
	struct f403_card *card = f403_gpio_card(chip);
	u32 levels;
	int ret;

	if (rt_mutex_lock_killable(&card->lock))
		return -EINTR;
	ret = f403_link_is(&card->link, F403_LINK_CLOSED) ? -ENODEV :
	      f403_claim(card, NULL, BIT(line),
			 card->channel[line].config.flags & FIP_BINIO_GPIO_HOLDS);
	/* An edge since the last idle poll is not this consumer's. */
	if (!ret)
		f403_catch_up(card, BIT(line), &levels);
	rt_mutex_unlock(&card->lock);
	return ret;
}

static void f403_gpio_free(struct gpio_chip *chip, unsigned int line)
{
	struct f403_gpio *gpio = f403_gpio_of(chip);
	struct f403_card *card = gpio->card;

	/* A consumer that only looked leaves the output as it was. */
	if (!test_and_clear_bit(line, &gpio->driven))
		WRITE_ONCE(card->channel[line].owner.holds, true);
	f403_release(card, NULL, BIT(line));

	rt_mutex_lock(&card->lock);
	f403_gpio_set_debounce(gpio, line, 0);
	rt_mutex_unlock(&card->lock);
}

static int f403_gpio_get_direction(struct gpio_chip *chip, unsigned int line)
{
	return READ_ONCE(f403_gpio_card(chip)->channel[line].config.flags) & FIP_BINIO_OUTPUT ?
	       GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static int f403_gpio_set_direction(struct f403_card *card, unsigned int line, bool output)
{
	int ret;

	if (rt_mutex_lock_killable(&card->lock))
		return -EINTR;
	ret = f403_set_direction(card, line, output);
	rt_mutex_unlock(&card->lock);
	return f403_errno(card, ret);
}

static int f403_gpio_set_lines(struct gpio_chip *chip, unsigned long *mask, unsigned long *values)
{
	struct f403_gpio *gpio = f403_gpio_of(chip);
	int ret;

	set_mask_bits(&gpio->driven, 0, *mask);
	ret = f403_errno(gpio->card, f403_write(gpio->card, NULL, *mask, *values & *mask));
	/* Some kernels cannot pass the error on, so trouble on one line must not keep others on. */
	if (ret == -EIO || ret == -EACCES || ret == -ENOLINK)
		f403_open_all_we_can(gpio->card, NULL, *mask & ~*values);
	if (ret && ret != -ENODEV)
		dev_warn_ratelimited(gpio->card->dev, "cannot write GPIO lines %#lx: %pe\n", *mask,
				     ERR_PTR(ret));
	return ret;
}

static int f403_gpio_set_line(struct gpio_chip *chip, unsigned int line, int value)
{
	unsigned long mask = BIT(line), values = value ? mask : 0;

	return f403_gpio_set_lines(chip, &mask, &values);
}

static int f403_gpio_direction_input(struct gpio_chip *chip, unsigned int line)
{
	bool floats = gpiochip_line_is_open_source(chip, line) ||
		      gpiochip_line_is_open_drain(chip, line);
	bool is_output = f403_gpio_get_direction(chip, line) == GPIO_LINE_DIRECTION_OUT;
	int ret = 0;

	/* A consumer that stops driving its line gets it opened, even if the relink is refused. */
	if (is_output && (floats || test_bit(line, &f403_gpio_of(chip)->driven)))
		ret = f403_gpio_set_line(chip, line, 0);
	return floats ? ret : f403_gpio_set_direction(f403_gpio_card(chip), line, false);
}

static int f403_gpio_direction_output(struct gpio_chip *chip, unsigned int line, int value)
{
	int ret = 0;

	if (f403_gpio_get_direction(chip, line) != GPIO_LINE_DIRECTION_OUT)
		ret = f403_gpio_set_direction(f403_gpio_card(chip), line, true);
	return ret ?: f403_gpio_set_line(chip, line,
					 value && !gpiochip_line_is_open_drain(chip, line));
}

static int f403_gpio_read_lines(struct f403_gpio *gpio, u32 mask, u32 *levels)
{
	u32 debounced = mask & READ_ONCE(gpio->debounced), settled;
	int ret;

	ret = f403_read_levels(gpio->card, mask & ~debounced, levels) ?:
	      f403_catch_up(gpio->card, debounced, &settled);
	if (!ret)
		*levels |= settled;
	return ret;
}

static int f403_gpio_get_multiple(struct gpio_chip *chip, unsigned long *mask, unsigned long *bits)
{
	struct f403_gpio *gpio = f403_gpio_of(chip);
	struct f403_card *card = gpio->card;
	struct f403_group *group;
	u32 levels = 0;
	int ret = 0;

	if (f403_irqs_is_raising(gpio->irqs)) {
		/*
		 * An interrupt handler is asking which edge it got, and the pin may have changed
		 * again, so give the level that was reported. This task already holds card->lock.
		 */
		f403_for_each_group(group, card, *mask)
			levels |= f403_mask(group, group->reported);
	} else if (*mask & READ_ONCE(gpio->debounced) || !f403_peek_levels(card, *mask, &levels)) {
		if (rt_mutex_lock_killable(&card->lock))
			return -EINTR;
		ret = f403_with_recovery(card, f403_gpio_read_lines(gpio, *mask, &levels));
		rt_mutex_unlock(&card->lock);
	}
	if (!ret)
		*bits = (*bits & ~*mask) | (levels & *mask);
	return f403_errno(card, ret);
}

static int f403_gpio_get(struct gpio_chip *chip, unsigned int line)
{
	unsigned long mask = BIT(line), bits = 0;

	return f403_gpio_get_multiple(chip, &mask, &bits) ?: !!bits;
}

static int f403_gpio_set_config(struct gpio_chip *chip, unsigned int line, unsigned long config)
{
	struct f403_gpio *gpio = f403_gpio_of(chip);
	u32 us = pinconf_to_config_argument(config);

	switch (pinconf_to_config_param(config)) {
	case PIN_CONFIG_DRIVE_OPEN_SOURCE:
	case PIN_CONFIG_DRIVE_OPEN_DRAIN:
		/* Such a line then becomes an output when it is requested, whatever its value. */
		return 0;
	case PIN_CONFIG_INPUT_DEBOUNCE:
		break;
	default:
		return -ENOTSUPP;
	}

	/* gpiolib's own debouncing does not work with nested interrupts. */
	if (us > FIP_BINIO_DEBOUNCE_MAX_US)
		return -EINVAL;

	rt_mutex_lock(&gpio->card->lock);
	f403_gpio_set_debounce(gpio, line, us);
	rt_mutex_unlock(&gpio->card->lock);
	return 0;
}

static int f403_gpio_to_irq(struct gpio_chip *chip, unsigned int line)
{
	return f403_irqs_number(f403_gpio_of(chip)->irqs, line);
}

static void f403_gpio_name_lines(struct f403_gpio *gpio)
{
	struct f403_card *card = gpio->card;

	for (unsigned int i = 0; i < card->info.num_channels; i++) {
		scnprintf(gpio->name_texts[i], LINE_NAME_SIZE, "%s:%s",
			  fip_device_name(card->fdev), f403_label(i));
		gpio->names[i] = gpio->name_texts[i];
	}
	gpio->base.chip.names = gpio->names;
}

static void f403_gpio_describe_chip(struct f403_gpio *gpio)
{
	struct f403_card *card = gpio->card;
	struct gpio_chip *chip = &gpio->base.chip;

	snprintf(gpio->label, sizeof(gpio->label), "f403-%s", dev_name(card->dev));
	chip->label = gpio->label;
	chip->parent = card->dev;
	chip->owner = THIS_MODULE;
	chip->base = -1;
	chip->ngpio = card->info.num_channels;
	chip->can_sleep = true;
	chip->request = f403_gpio_request;
	chip->free = f403_gpio_free;
	chip->get_direction = f403_gpio_get_direction;
	chip->direction_input = f403_gpio_direction_input;
	chip->direction_output = f403_gpio_direction_output;
	chip->get = f403_gpio_get;
	chip->get_multiple = f403_gpio_get_multiple;
	chip->set_config = f403_gpio_set_config;
	chip->to_irq = f403_gpio_to_irq;
	gpio->base.set = f403_gpio_set_line;
	gpio->base.set_multiple = f403_gpio_set_lines;
	fip_gpio_install_setters(&gpio->base);
}

static void f403_gpio_attach(struct f403_card *card, struct f403_gpio *gpio)
{
	rt_mutex_lock(&card->lock);
	card->gpio = gpio;
	card->irqs = gpio ? gpio->irqs : NULL;
	rt_mutex_unlock(&card->lock);
}

int f403_gpio_add(struct f403_card *card)
{
	struct f403_gpio *gpio;
	int ret;

	gpio = kzalloc(sizeof(*gpio), GFP_KERNEL);
	if (!gpio)
		return -ENOMEM;
	gpio->card = card;
	f403_gpio_describe_chip(gpio);
	f403_gpio_name_lines(gpio);

	gpio->irqs = f403_irqs_get(&gpio->base.chip, f403_gpio_update_watcher);
	ret = PTR_ERR_OR_ZERO(gpio->irqs);
	if (ret)
		goto free;
	ret = fip_gpiochip_add(&gpio->base);
	if (ret)
		goto put_irqs;
	f403_gpio_attach(card, gpio);
	return 0;

put_irqs:
	f403_irqs_put(gpio->irqs);
free:
	kfree(gpio);
	return ret;
}

void f403_gpio_remove(struct f403_card *card)
{
	struct f403_gpio *gpio = card->gpio;
	bool is_unused;

	if (!gpio)
		return;

	f403_gpio_attach(card, NULL);
	f403_irqs_put(gpio->irqs);
	is_unused = fip_gpiochip_remove(&gpio->base);
	/* gpiolib does not free the lines that are still requested. */
	f403_release(card, NULL, U32_MAX);
	if (is_unused)
		kfree(gpio);
}
