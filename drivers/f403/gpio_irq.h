/* SPDX-License-Identifier: GPL-2.0-only */
/* What the channels tell gpiolib unasked: edges, as nested interrupts, and new directions. */
#ifndef F403_GPIO_IRQ_H
#define F403_GPIO_IRQ_H

#include <linux/types.h>

struct f403_irqs;
struct gpio_chip;

/* Calls @switched when a line's interrupt may have been enabled or disabled. Gives ERR_PTR(). */
struct f403_irqs *f403_irqs_get(struct gpio_chip *chip,
				void (*switched)(struct gpio_chip *chip, unsigned int line));
/* Nothing refers to the chip afterwards. */
void f403_irqs_put(struct f403_irqs *irqs);

unsigned int f403_irqs_number(const struct f403_irqs *irqs, unsigned int line);
bool f403_irqs_enabled(const struct f403_irqs *irqs, unsigned int line);
/* Tells whether the calling task is inside f403_irqs_raise(). */
bool f403_irqs_is_raising(const struct f403_irqs *irqs);

#if IS_ENABLED(CONFIG_GPIOLIB)
/* Runs the line's handler, if it wants the edge that ends on @level. @irqs may be NULL. */
void f403_irqs_raise(struct f403_irqs *irqs, unsigned int line, bool level);
/* Makes gpiolib ask for each line's direction, since it lists the last that it saw. */
void f403_irqs_refresh_directions(const struct f403_irqs *irqs);
void f403_irqs_exit(void);
#else
static inline void f403_irqs_raise(struct f403_irqs *irqs, unsigned int line, bool level) { }
static inline void f403_irqs_refresh_directions(const struct f403_irqs *irqs) { }
static inline void f403_irqs_exit(void) { }
#endif

#endif
