/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Another maker's card around the same chip: where the registers are, and a gate for INTA. */
#ifndef LAB_CARRIER_H
#define LAB_CARRIER_H

#include "sim/fiplab.h"
#include "sim/part.h"

/* Like the registers of a PCI bridge chip, of which only the gate does anything. */
#define CARRIER_GATE_SIZE	128

struct carrier {
	bool fitted;
	unsigned int chip_bar;		/* as the model knows it */
	uint32_t chip_size;
	uint32_t bar;
	uint32_t offset;
	uint32_t stride;
	uint32_t gate_bar;
	uint32_t gate_offset;
	uint32_t gate_mask;		/* 0 without a gate */
	uint8_t gate[CARRIER_GATE_SIZE];
};

/* Rearranges @identity's BAR. A card with several has none of these keys. */
void carrier_read_keys(struct carrier *carrier, struct fiplab_identity *identity,
		       struct fip_ini_section *section);
void carrier_reset(struct carrier *carrier);
bool carrier_passes_irq(const struct carrier *carrier);

uint32_t carrier_read(struct fiplab_card *card, unsigned int bar, uint32_t offset,
		      unsigned int size);
void carrier_write(struct fiplab_card *card, unsigned int bar, uint32_t offset, unsigned int size,
		   uint32_t value);

#endif
