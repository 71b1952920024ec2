// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "sim/card.h"

#define MAX_OFFSET	0x10000
#define MAX_STRIDE	8
#define MAX_IO_SIZE	1024
#define SMALLEST_BAR	16

static int only_bar(const struct fiplab_identity *identity)
{
	int found = -1;

	for (int bar = 0; bar < FIPLAB_BARS; bar++) {
		if (identity->bars[bar].size && found >= 0)
			return -1;
		if (identity->bars[bar].size)
			found = bar;
	}
	return found;
}

static void read_gate(struct carrier *carrier, struct fiplab_identity *identity,
		      struct fip_ini_section *section)
{
	fip_ini_uint(section, "gate_bar", 0, FIPLAB_BARS - 1, &carrier->gate_bar);
	fip_ini_uint(section, "gate_offset", 0, CARRIER_GATE_SIZE - sizeof(uint32_t),
		     &carrier->gate_offset);
	if (fip_ini_string(section, "gate_bar") || fip_ini_string(section, "gate_offset"))
		fip_ini_require(section, "gate_mask");
	if (!fip_ini_uint(section, "gate_mask", 1, UINT32_MAX, &carrier->gate_mask))
		return;
	if (carrier->gate_bar == carrier->bar)
		fip_ini_error(section, "gate_mask", "the gate needs another BAR than the chip's");
	identity->bars[carrier->gate_bar] = (struct fiplab_bar){ .size = CARRIER_GATE_SIZE };
}

void carrier_read_keys(struct carrier *carrier, struct fiplab_identity *identity,
		       struct fip_ini_section *section)
{
	static const char *const spaces[] = { "memory", "io", NULL };
	int bar = only_bar(identity);
	uint32_t size = SMALLEST_BAR;
	unsigned int io;

	if (bar < 0)
		return;
	*carrier = (struct carrier){
		.chip_bar = bar, .chip_size = identity->bars[bar].size, .bar = bar, .stride = 1,
	};
	io = identity->bars[bar].io;
	carrier->fitted |= fip_ini_choice(section, "space", spaces, &io);
	carrier->fitted |= fip_ini_uint(section, "bar", 0, FIPLAB_BARS - 1, &carrier->bar);
	carrier->fitted |= fip_ini_uint(section, "offset", 0, MAX_OFFSET, &carrier->offset);
	carrier->fitted |= fip_ini_uint(section, "stride", 1, MAX_STRIDE, &carrier->stride);
	if (carrier->fitted) {
		while (size < carrier->offset + carrier->chip_size * carrier->stride)
			size *= 2;
		if (io && size > MAX_IO_SIZE)
			fip_ini_error(section, "space", "%u bytes are too many for I/O space",
				      size);
		identity->bars[bar].size = 0;
		identity->bars[carrier->bar] = (struct fiplab_bar){ .size = size, .io = io };
	}
	read_gate(carrier, identity, section);
	carrier->fitted |= !!carrier->gate_mask;
}

void carrier_reset(struct carrier *carrier)
{
	memset(carrier->gate, 0, sizeof(carrier->gate));
}

static uint32_t gate_value(const struct carrier *carrier, uint32_t offset, unsigned int size)
{
	uint32_t value = 0;

	while (size--)
		value = value << 8 | carrier->gate[(offset + size) % CARRIER_GATE_SIZE];
	return value;
}

bool carrier_passes_irq(const struct carrier *carrier)
{
	return !(carrier->gate_mask & ~gate_value(carrier, carrier->gate_offset, sizeof(uint32_t)));
}

/* Turns @offset into the chip's. */
static bool reaches_chip(struct fiplab_card *card, uint32_t *offset)
{
	const struct carrier *carrier = &card->carrier;
	uint32_t distance = *offset - carrier->offset;

	if (distance % carrier->stride || distance / carrier->stride >= carrier->chip_size) {
		part_violation(card->part, "carrier", "no register at offset 0x%x", *offset);
		return false;
	}
	*offset = distance / carrier->stride;
	return true;
}

uint32_t carrier_read(struct fiplab_card *card, unsigned int bar, uint32_t offset,
		      unsigned int size)
{
	const struct carrier *carrier = &card->carrier;

	if (!carrier->fitted)
		return card->ops->read(card->part, bar, offset, size);
	if (bar != carrier->bar)
		return gate_value(carrier, offset, size);
	if (reaches_chip(card, &offset))
		return card->ops->read(card->part, carrier->chip_bar, offset, size);
	return UINT32_MAX >> (32 - 8 * size);
}

void carrier_write(struct fiplab_card *card, unsigned int bar, uint32_t offset, unsigned int size,
		   uint32_t value)
{
	struct carrier *carrier = &card->carrier;

	if (!carrier->fitted) {
		card->ops->write(card->part, bar, offset, size, value);
	} else if (bar != carrier->bar) {
		for (unsigned int i = 0; i < size; i++)
			carrier->gate[(offset + i) % CARRIER_GATE_SIZE] = value >> (8 * i);
		card_update_line(card);
	} else if (reaches_chip(card, &offset)) {
		card->ops->write(card->part, carrier->chip_bar, offset, size, value);
	}
}
