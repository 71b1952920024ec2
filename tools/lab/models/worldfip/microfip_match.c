// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Which identifiers VIDG and SIDG stand for. The manual writes them only before the start,
 * and does not say when the chip looks at them.
 */
#include "microfip.h"

/* Preamble, start delimiter and control byte. */
#define IEC_BITS_BEFORE_IDENTIFIER	24
#define NFC_BITS_BEFORE_IDENTIFIER	22

void microfip_match_start(struct microfip *chip)
{
	chip->state.global_at_start = chip->memory[AT_CONFD] & SEL_IDG;
	for (unsigned int i = 0; i < MICROFIP_MATCH_BYTES; i++)
		chip->state.match[i].at_start = chip->memory[AT_VIDGL + i];
}

/* Identifiers go high byte first, and each high register follows its low one. */
static uint64_t compared_after(const struct microfip *chip, unsigned int offset)
{
	struct wf_signal signal = wf_node_signal(&chip->node);
	unsigned int bits = (offset - AT_VIDGL) % 2 ? 8 : 16;

	bits += signal.framing == WF_NFC ? NFC_BITS_BEFORE_IDENTIFIER : IEC_BITS_BEFORE_IDENTIFIER;
	return bits * wf_bit_time(signal.speed);
}

/* Frames are judged at their end, so a write keeps the byte that was compared already. */
void microfip_match_before_write(struct microfip *chip, unsigned int offset)
{
	struct microfip_match_byte *byte = &chip->state.match[offset - AT_VIDGL];
	uint64_t start;

	if (chip->board->id_match != MATCH_BYTEWISE || chip->node.signal.speed == WF_NO_CLOCK ||
	    !wf_node_carrier(&chip->node, &start) ||
	    wf_node_now(&chip->node) < start + compared_after(chip, offset) ||
	    (byte->overwritten && byte->frame_start == start))
		return;
	byte->overwritten = true;
	byte->frame_start = start;
	byte->compared = chip->memory[offset];
}

static uint8_t byte_for(const struct microfip *chip, unsigned int offset, uint64_t frame_start)
{
	const struct microfip_match_byte *byte = &chip->state.match[offset - AT_VIDGL];

	if (chip->board->ids_at_start)
		return byte->at_start;
	if (byte->overwritten && byte->frame_start == frame_start)
		return byte->compared;
	return chip->memory[offset];
}

uint16_t microfip_match_word(const struct microfip *chip, unsigned int offset, uint64_t frame_start)
{
	return byte_for(chip, offset + 1, frame_start) << 8 | byte_for(chip, offset, frame_start);
}

bool microfip_match_is_global(const struct microfip *chip)
{
	if (chip->board->ids_at_start)
		return chip->state.global_at_start;
	return chip->memory[AT_CONFD] & SEL_IDG;
}
