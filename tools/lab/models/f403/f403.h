/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The MEN F403 as a whole: a PCI card that holds all the layers. */
#ifndef F403_H
#define F403_H

#include "binio.h"
#include "chameleon.h"
#include "flash.h"
#include "handler.h"
#include "link.h"
#include "sim/card.h"
#include "update.h"

enum f403_form { FORM_CHAMELEON, FORM_IO };
enum f403_variant { VARIANT_16IO, VARIANT_16IN, VARIANT_8IO };

struct f403 {
	struct part part;
	struct fiplab_card card;
	enum f403_form form;
	unsigned int num_groups;
	struct f403_options options;
	bool powered;
	uint64_t resets;

	struct chameleon table;
	struct uart uart;
	struct link link;
	struct dsfi2 dsfi2;
	struct handler handler;
	struct binio groups[MAX_GROUPS];
	struct update update;
	struct pins pins;
	struct trace trace;
	struct flash_core flash;
	struct m25p32 chip;
};

static inline struct f403 *f403_of(struct part *part)
{
	return container_of(part, struct f403, part);
}

static inline unsigned int f403_all_channels(const struct f403 *f403)
{
	return BIT(GROUP_CHANNELS * f403->num_groups) - 1;
}

void f403_init(struct f403 *f403, enum f403_form form, enum f403_variant variant);
/* Stores the power-up defaults that the options ask for, in the layout in force. */
void f403_store_defaults(struct f403 *f403);
void f403_reset(struct part *part);
void f403_set_power(struct f403 *f403, bool powered);

#endif
