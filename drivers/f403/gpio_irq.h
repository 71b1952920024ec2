/* SPDX-License-Identifier: GPL-2.0-only */
/* The nested interrupts of one GPIO chip's lines. */
#ifndef F403_GPIO_IRQ_H
#define F403_GPIO_IRQ_H

#include <linux/types.h>

struct f403_irqs;
struct gpio_chip;

/* @switched is told when a line's interrupt may have been enabled or disabled. ERR_PTR()s. */
struct f403_irqs *f403_irqs_get(struct gpio_chip *chip,
				void (*switched)(struct gpio_chip *chip, unsigned int line));
/* Nothing refers to the chip afterwards. */
void f403_irqs_put(struct f403_irqs *irqs);

unsigned int f403_irqs_number(const struct f403_irqs *irqs, unsigned int line);
bool f403_irqs_enabled(const struct f403_irqs *irqs, unsigned int line);
/* Runs the line's handler, if it wants the edge that ends on @level. */
void f403_irqs_raise(struct f403_irqs *irqs, unsigned int line, bool level);

#endif
