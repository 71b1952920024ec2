// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Draws a layout from those that the manual's text allows. Rigs name their
 * seeds, so a new draw goes after all the others, where it changes none of them.
 */
#include <string.h>

#include "dsfi2.h"
#include "sim/fault.h"

#define NIBBLE		4
#define HEADER_FIELDS	5
#define ACK_SPARE	HEADER_FIELDS
#define WORD_SIZE	4

struct draw {
	struct noise noise;
	struct layout *layout;
};

static unsigned int below(struct draw *draw, unsigned int limit)
{
	return noise_below(&draw->noise, limit);
}

static void shuffle(struct draw *draw, unsigned int *order, unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		unsigned int other = below(draw, i + 1);

		order[i] = i;
		order[i] = order[other];
		order[other] = i;
	}
}

/* The @width bits from bit @shift upwards, in a number of @size bytes at byte @offset. */
static struct field in_number(unsigned int offset, unsigned int size, bool big_endian,
			      unsigned int shift, unsigned int width)
{
	struct field field = { .width = width };

	for (unsigned int i = 0; i < width; i++) {
		unsigned int byte = (shift + i) / 8;

		byte = offset + (big_endian ? size - 1 - byte : byte);
		field.places[i] = 8 * byte + (shift + i) % 8;
	}
	return field;
}

static void draw_crc(struct draw *draw)
{
	struct stp_crc *crc = &draw->layout->crc;

	*crc = f403_stp_crc_cores[below(draw, CRC_CORES)];
	crc->mirrors_input = below(draw, 2);
	crc->mirrors_output = below(draw, 2);
	crc->inverted = below(draw, 2);
	crc->low_byte_first = below(draw, 2);
	crc->covers_beg = below(draw, 2);
	crc->covers_escapes = below(draw, 2);
}

/* Returns whether the header is tidy, which means that no field crosses a byte. */
static bool draw_header(struct draw *draw, struct form *header, const unsigned int *widths,
			unsigned int count)
{
	unsigned int order[FORM_MAX_FIELDS], shift = 0;
	bool big_endian = below(draw, 2), tidy = true;

	shuffle(draw, order, count);
	for (unsigned int i = 0; i < count; i++) {
		unsigned int width = widths[order[i]];

		header->fields[order[i]] = in_number(0, header->length, big_endian, shift, width);
		tidy &= shift % 8 + width <= 8;
		shift += width;
	}
	return tidy;
}

static void draw_headers(struct draw *draw)
{
	static const unsigned int ack_widths[] = {
		[ACK_TYPE] = 1, [ACK_ERROR] = 4, [ACK_INTERRUPT] = 1, [ACK_MASTER] = 8,
		[ACK_SEQUENCE] = 2, [ACK_SPARE] = 8,
	};
	struct form *request = &draw->layout->forms[FORM_REQUEST];
	struct form *ack = &draw->layout->forms[FORM_ACK];
	unsigned int sequence_width = below(draw, 4) ? 2 : 1;
	const unsigned int request_widths[] = {
		[REQUEST_TYPE] = 1, [REQUEST_INSTANCE] = 7 - sequence_width, [REQUEST_FUNCTION] = 8,
		[REQUEST_MASTER] = 8, [REQUEST_SEQUENCE] = sequence_width,
	};
	/* Only 2 % of the pairs are tidy, but a real card's is likely to be. */
	bool wants_tidy = below(draw, 2), has_spare = below(draw, 2), tidy;

	request->length = REQUEST_HEADER_SIZE;
	ack->length = 2 + has_spare;
	do {
		tidy = draw_header(draw, request, request_widths, HEADER_FIELDS);
		tidy &= draw_header(draw, ack, ack_widths, HEADER_FIELDS + has_spare);
	} while (tidy != wants_tidy ||
		 request->fields[REQUEST_TYPE].places[0] != ack->fields[ACK_TYPE].places[0]);
	ack->fields[ACK_SEQUENCE].width = sequence_width;
	ack->fields[ACK_SPARE].width = 0;
}

static void draw_number(struct draw *draw, enum form_name name)
{
	struct form *form = &draw->layout->forms[name];

	form->length = 1 << below(draw, 3);
	form->fields[0] = in_number(0, form->length, draw->layout->big_endian, 0, NIBBLE);
}

/* Fields of 4 bits in the given order: a byte for each, or packed into one number. */
static void draw_packing(struct draw *draw, enum form_name name, const unsigned int *order,
			 unsigned int count)
{
	enum { BYTES, SHORTEST_NUMBER, WORD, PACKINGS } packing = below(draw, PACKINGS);
	const unsigned int lengths[] = { count, (count + 1) / 2, WORD_SIZE };
	struct form *form = &draw->layout->forms[name];
	bool big_endian = draw->layout->big_endian;

	form->length = lengths[packing];
	for (unsigned int i = 0; i < count; i++) {
		if (packing == BYTES)
			form->fields[order[i]] = field_at(8 * i, NIBBLE);
		else
			form->fields[order[i]] = in_number(0, form->length, big_endian, NIBBLE * i,
							   NIBBLE);
	}
}

static void draw_faults(struct draw *draw)
{
	static const unsigned int supply[] = { SUPPLY_FAULTS, SUPPLY_OVER_35V };
	unsigned int faults[] = { CLEAR_SUPPLY, [CHANNEL_FAULTS + 1] = CLEAR_SUPPLY };
	unsigned int errors[2], events[EVENT_CLASSES];
	struct form *forms = draw->layout->forms;

	shuffle(draw, errors, ARRAY_SIZE(errors));
	draw_packing(draw, FORM_ERRORS, errors, ARRAY_SIZE(errors));

	/* ClearError has GetChannelError's order, with the supply before or after it. */
	shuffle(draw, faults + 1, CHANNEL_FAULTS);
	draw_packing(draw, FORM_CHANNEL_ERRORS, faults + 1, CHANNEL_FAULTS);
	draw_packing(draw, FORM_CLEAR_ERROR, faults + below(draw, 2), CHANNEL_FAULTS + 1);

	draw_packing(draw, FORM_SUPPLY, supply, ARRAY_SIZE(supply));
	forms[FORM_SUPPLY].fields[SUPPLY_OVER_35V].width = 1;

	shuffle(draw, events, EVENT_CLASSES);
	forms[FORM_EVENTS].length = WORD_SIZE;
	for (unsigned int i = 0; i < EVENT_CLASSES; i++)
		forms[FORM_EVENTS].fields[events[i]] = field_at(NIBBLE * i, NIBBLE);
}

static void draw_write(struct draw *draw)
{
	static const struct {
		enum write_selector selector;
		unsigned int channel_offset, channel_width, value_width;
	} candidates[] = {
		{ SELECT_FROM_0, 0, 8, 1 }, { SELECT_FROM_0, 1, 8, 1 },
		{ SELECT_FROM_1, 0, 8, 1 }, { SELECT_FROM_1, 1, 8, 1 },
		{ SELECT_BY_MASK, 0, NIBBLE, NIBBLE },
	}, *drawn;

	drawn = &candidates[below(draw, ARRAY_SIZE(candidates))];
	draw->layout->selector = drawn->selector;
	draw->layout->forms[FORM_WRITE] = (struct form){ 2, {
		[WRITE_CHANNEL] = field_at(8 * drawn->channel_offset, drawn->channel_width),
		[WRITE_VALUE] = field_at(8 * !drawn->channel_offset, drawn->value_width),
	} };
}

/* Gives each field bytes of its own, among the first @room of the block. */
static void scatter(struct draw *draw, struct form *block, unsigned int room,
		    const unsigned int widths[FORM_MAX_FIELDS])
{
	bool taken[DSFI2_CONFIG_SIZE] = { false };

	for (int i = 0; i < FORM_MAX_FIELDS; i++) {
		unsigned int size = (widths[i] + 7) / 8, offset;

		do
			offset = below(draw, room - size + 1);
		while (memchr(taken + offset, true, size));
		memset(taken + offset, true, size);
		block->fields[i] = in_number(offset, size, draw->layout->big_endian, 0, widths[i]);
	}
}

static void draw_blocks(struct draw *draw)
{
	static const unsigned int config_widths[] = {
		[CONFIG_VALUES] = 4, [CONFIG_DIRECTION] = 4, [CONFIG_COMPARE] = 4,
		[CONFIG_CURRENT_MODE] = 8, [CONFIG_CURRENT_PERIOD] = 16, [CONFIG_WATCHDOG] = 16,
	};
	static const unsigned int status_widths[] = {
		[0 ... STATUS_SUPPLY_LATCH] = 4, [STATUS_SUPPLY_LIVE] = 5,
	};
	struct form *forms = draw->layout->forms;

	forms[FORM_CONFIG].length = DSFI2_CONFIG_SIZE;
	scatter(draw, &forms[FORM_CONFIG], DSFI2_INTERRUPT_MASK, config_widths);
	forms[FORM_STATUS].length = DSFI2_STATUS_SIZE;
	scatter(draw, &forms[FORM_STATUS], DSFI2_INTERRUPT_STATUS, status_widths);
}

/* The generator is linear, so that neighbouring seeds would give related layouts. */
static uint32_t scramble(uint32_t seed)
{
	for (int round = 0; round < 3; round++)
		seed = (seed ^ seed >> 15) * 2654435761U;
	return seed;
}

void f403_layout_draw(struct layout *layout, uint32_t seed)
{
	struct draw draw = { .layout = layout };

	memset(layout, 0, sizeof(*layout));
	noise_start(&draw.noise, scramble(seed));
	draw_crc(&draw);
	draw_headers(&draw);
	layout->big_endian = below(&draw, 2);
	layout->name_reversed = below(&draw, 2);
	layout->absent_is_error = below(&draw, 2);
	layout->clear_answers = below(&draw, 2);
	layout->unused_bits_stick = below(&draw, 2);
	layout->forms[FORM_CLEAR_INTERRUPT].length = below(&draw, 4) ? WORD_SIZE : 0;
	draw_number(&draw, FORM_VALUES);
	draw_number(&draw, FORM_INPUTS);
	draw_number(&draw, FORM_NUM_CHANNELS);
	draw_write(&draw);
	draw_faults(&draw);
	draw_blocks(&draw);
}
