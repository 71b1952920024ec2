/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PCI side of a part. It counts accesses and interrupts for every model. */
#ifndef LAB_CARD_H
#define LAB_CARD_H

#include "sim/fiplab.h"
#include "sim/part.h"

/**
 * struct card_ops - how the host reaches a card
 * @read: @size is 1, 2 or 4 bytes, little-endian, as the guest issued it
 * @write: likewise
 * @reset: PCI reset; also called when the machine starts and when the card is taken out
 */
struct card_ops {
	uint32_t (*read)(struct part *part, unsigned int bar, uint32_t offset, unsigned int size);
	void (*write)(struct part *part, unsigned int bar, uint32_t offset, unsigned int size,
		      uint32_t value);
	void (*reset)(struct part *part);
};

struct fiplab_card {
	struct part *part;
	const struct card_ops *ops;
	struct fiplab_identity identity;

	fiplab_irq_fn *irq;
	void *irq_context;
	bool irq_wanted;
	bool irq_raised;
	uint64_t irq_delay;
	struct sim_timer irq_timer;

	uint64_t reads;
	uint64_t writes;
	uint64_t interrupts;
};

/* Makes @part a PCI card. Call it from the type's create(). */
void card_init(struct fiplab_card *card, struct part *part, const struct card_ops *ops,
	       const struct fiplab_identity *identity);

/* Drives INTA, a level. Repeating the present level does nothing. */
void card_set_irq(struct fiplab_card *card, bool level);

void card_print_stats(const struct fiplab_card *card, struct call *call);

/* The verbs that every card has. */
extern const struct part_command card_commands[];

#endif
