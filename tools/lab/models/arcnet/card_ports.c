// SPDX-License-Identifier: GPL-2.0-or-later
/* A card as the PCI bus sees it: its chips, its switch and EAE's board register. */
#include <string.h>

#include "models/arcnet/card.h"

#define PORT_SWITCH		COM20019_REGISTERS
#define PORT_BOARD		0x10

#define BOARD_STRAP_SHIFT	2
#define BOARD_ROTARY_SHIFT	4

#define for_each_channel(channel, card) \
	for (struct arc_channel *(channel) = (card)->channels; \
	     (channel) < (card)->channels + (card)->board->channels; (channel)++)

static struct com20019 *chip_at(struct arc_card *card, uint32_t port)
{
	unsigned int index = port / COM20019_REGISTERS;

	return index < card->board->channels ? &card->channels[index].chip : NULL;
}

/* The bits above a narrow rotary switch read 1, so that a driver has to mask them. */
static uint8_t read_board_register(const struct arc_card *card)
{
	unsigned int value = (card->rotary | -card->board->rotary_positions) << BOARD_ROTARY_SHIFT;

	for (unsigned int i = 0; i < card->board->channels; i++)
		if (card->channels[i].strap == ARC_BACKPLANE)
			value |= BIT(BOARD_STRAP_SHIFT + i);
	return value;
}

static bool is_led(const struct arc_card *card, uint32_t port)
{
	return card->board->rotary_positions && port >= PORT_BOARD &&
	       port < PORT_BOARD + card->board->channels * ARC_LEDS;
}

static void write_led(struct arc_card *card, unsigned int index, uint8_t value)
{
	struct arc_channel *channel = &card->channels[index / ARC_LEDS];
	enum arc_led led = index % ARC_LEDS;
	bool on = value & 1;

	if (value > 1)
		part_violation(channel->chip.part, "reserved-bits", "%02x written to an LED",
			       value);
	channel->flashes[led] += on && !channel->lit[led];
	channel->lit[led] = on;
}

/* How a card wires its bridge is unknown, so no driver can rely on those registers. */
static bool reaches_ports(struct part *part, unsigned int bar, uint32_t offset)
{
	if (bar == arc_card_of(part)->board->bar)
		return true;
	part_violation(part, "access", "access to the bridge's register 0x%x", offset);
	return false;
}

static uint32_t read_port(struct part *part, unsigned int bar, uint32_t port, unsigned int size)
{
	struct arc_card *card = arc_card_of(part);
	uint32_t nothing = UINT32_MAX >> (32 - 8 * size);

	if (!reaches_ports(part, bar, port))
		return nothing;
	if (size == 1 && chip_at(card, port))
		return com20019_read(chip_at(card, port), port % COM20019_REGISTERS);
	if (size == 1 && port == PORT_SWITCH && card->board->has_switch)
		return card->channels[0].keys.node;
	if (size == 1 && port == PORT_BOARD && card->board->rotary_positions)
		return read_board_register(card);
	part_violation(part, "access", "%u-byte read of port %u", size, port);
	return nothing;
}

static void write_port(struct part *part, unsigned int bar, uint32_t port, unsigned int size,
		       uint32_t value)
{
	struct arc_card *card = arc_card_of(part);

	if (!reaches_ports(part, bar, port))
		return;
	if (size == 1 && chip_at(card, port))
		com20019_write(chip_at(card, port), port % COM20019_REGISTERS, value);
	else if (size == 1 && is_led(card, port))
		write_led(card, port - PORT_BOARD, value);
	else
		part_violation(part, "access", "%u-byte write to port %u", size, port);
}

static void reset(struct part *part)
{
	for_each_channel(channel, arc_card_of(part)) {
		com20019_reset(&channel->chip);
		memset(channel->lit, 0, sizeof(channel->lit));
	}
}

/* A chip that nobody has given a node ID is as silent as one without power. */
static void set_power(struct part *part, bool on)
{
	for_each_channel(channel, arc_card_of(part))
		com20019_power_on(&channel->chip);
	reset(part);
}

static void upset(struct part *part)
{
	for_each_channel(channel, arc_card_of(part))
		com20019_upset(&channel->chip, true);
}

static void faults_changed(struct part *part)
{
	for_each_channel(channel, arc_card_of(part)) {
		com20019_update_interrupt(&channel->chip);
		arc_segment_stir(channel->chip.node.segment);
	}
}

void arc_card_update_interrupt(struct part *part)
{
	bool level = false;

	for_each_channel(channel, arc_card_of(part))
		level |= channel->chip.interrupting;
	card_set_irq(part->card, level);
}

static const char *const rules[] = {
	"access", "bus-detection", "reserved-bits", "command", "disable-bits", "prescaler",
	"pointer", "asleep", "packet-length", "overrun", "carrier", "multiplier", "pause", NULL
};

const struct card_ops arc_card_ops = {
	.read = read_port,
	.write = write_port,
	.reset = reset,
	.set_power = set_power,
	.upset = upset,
	.faults_changed = faults_changed,
	.rules = rules,
};
