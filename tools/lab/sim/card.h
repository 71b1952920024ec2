/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PCI side of a part. It counts accesses and interrupts for every model. */
#ifndef LAB_CARD_H
#define LAB_CARD_H

#include "sim/carrier.h"
#include "sim/fault.h"
#include "sim/fiplab.h"

/**
 * struct card_ops - how the host reaches a card
 * @read: @size is 1, 2 or 4 bytes, little-endian, as the guest issued it
 * @write: likewise
 * @reset: PCI reset; also called when the machine starts
 * @set_power: either way, the card forgets all that needs power. RAM gets faults.junk
 * @upset: optional; the chip resets itself, if that differs from @reset
 * @faults_changed: optional; for a model that must act when faults.busy changes
 * @rules: every name that it gives to part_violation(), up to a NULL
 */
struct card_ops {
	uint32_t (*read)(struct part *part, unsigned int bar, uint32_t offset, unsigned int size);
	void (*write)(struct part *part, unsigned int bar, uint32_t offset, unsigned int size,
		      uint32_t value);
	void (*reset)(struct part *part);
	void (*set_power)(struct part *part, bool on);
	void (*upset)(struct part *part);
	void (*faults_changed)(struct part *part);
	const char *const *rules;
};

struct fiplab_card {
	struct part *part;
	const struct card_ops *ops;
	struct fiplab_identity identity;
	struct carrier carrier;
	struct fiplab_slot *slot;
	bool present;
	struct card_faults faults;

	fiplab_irq_fn *irq;
	void *irq_context;
	bool irq_wanted;
	bool irq_raised;		/* on the connector, after delay and faults */
	uint64_t irq_delay;
	struct sim_timer irq_timer;

	uint64_t reads;
	uint64_t writes;
	uint64_t interrupts;
	uint64_t access_time;
	uint64_t longest_irqs_off;
};

/* Makes @part a PCI card. Call it from the type's create(). */
void card_init(struct fiplab_card *card, struct part *part, const struct card_ops *ops,
	       const struct fiplab_identity *identity);

/* A further channel has the verbs of its card, but takes no slot. */
static inline bool part_takes_slot(const struct part *part)
{
	return part->card && part->card->part == part;
}

/* Drives INTA, a level. Repeating the present level does nothing. */
void card_set_irq(struct fiplab_card *card, bool level);
void card_update_line(struct fiplab_card *card);

/* The keys that every card has. A further channel has only "allow". */
void card_read_keys(struct part *part, struct fip_ini_section *section);
bool card_allows(const struct part *part, const char *rule);
void card_print_stats(const struct fiplab_card *card, struct call *call);

/* The verbs that every card has. */
extern const struct part_command card_commands[];

#endif
