// SPDX-License-Identifier: GPL-2.0-or-later
/* The layouts that have names: our own reading, and cards that no reading explains. */
#include <strings.h>

#include <fip.h>

#include "bytes.h"
#include "device/error.h"
#include "dsfi2.h"

#define FOREIGN_POLYNOMIAL	0x1021

static struct field in_byte(unsigned int offset, unsigned int width)
{
	return field_at(8 * offset, width);
}

static void make_released(struct layout *layout)
{
	const struct field first = in_byte(0, 4), second = in_byte(1, 4), third = in_byte(2, 4);

	*layout = (struct layout){
		.crc = f403_stp_crc_cores[CRC_USUAL],
		.clear_answers = true,
		.selector = SELECT_FROM_0,
		.forms = {
			[FORM_REQUEST] = { REQUEST_HEADER_SIZE, {
				[REQUEST_TYPE] = field_at(7, 1),
				[REQUEST_INSTANCE] = field_at(2, 5),
				[REQUEST_SEQUENCE] = field_at(0, 2),
				[REQUEST_FUNCTION] = in_byte(1, 8),
				[REQUEST_MASTER] = in_byte(2, 8),
			} },
			[FORM_ACK] = { 2, {
				[ACK_TYPE] = field_at(7, 1),
				[ACK_ERROR] = field_at(3, 4),
				[ACK_INTERRUPT] = field_at(2, 1),
				[ACK_SEQUENCE] = field_at(0, 2),
				[ACK_MASTER] = in_byte(1, 8),
			} },
			[FORM_CLEAR_INTERRUPT] = { 4 },
			[FORM_VALUES] = { 1, { first } },
			[FORM_INPUTS] = { 1, { first } },
			[FORM_ERRORS] = { 2, { first, second } },
			[FORM_CLEAR_ERROR] = { 4, { first, second, third, in_byte(3, 4) } },
			[FORM_WRITE] = { 2, { in_byte(0, 8), in_byte(1, 1) } },
			[FORM_NUM_CHANNELS] = { 1, { first } },
			[FORM_CHANNEL_ERRORS] = { 3, { first, second, third } },
			[FORM_SUPPLY] = { 1, { first, field_at(4, 1) } },
			[FORM_EVENTS] = { 4, { first, field_at(4, 4), second } },
			[FORM_CONFIG] = { DSFI2_CONFIG_SIZE, {
				[CONFIG_VALUES] = first,
				[CONFIG_DIRECTION] = in_byte(0x80, 4),
				[CONFIG_COMPARE] = in_byte(0x81, 4),
				[CONFIG_CURRENT_MODE] = in_byte(0x82, 8),
				[CONFIG_CURRENT_PERIOD] = in_byte(0x84, 16),
				[CONFIG_WATCHDOG] = in_byte(0x86, 16),
			} },
			[FORM_STATUS] = { DSFI2_STATUS_SIZE, {
				[STATUS_INPUTS] = first,
				[FAULT_OVERLOAD] = second,
				[FAULT_COMPARISON] = third,
				[FAULT_WATCHDOG] = in_byte(3, 4),
				[STATUS_SUPPLY_LATCH] = in_byte(4, 4),
				[STATUS_SUPPLY_LIVE] = in_byte(5, 5),
			} },
		},
	};
}

void f403_layout_make(struct layout *layout, uint64_t choice)
{
	struct field *request = layout->forms[FORM_REQUEST].fields;

	make_released(layout);
	switch (choice) {
	case LAYOUT_RELEASED:
		break;
	case LAYOUT_FOREIGN_CRC:
		layout->crc.polynomial = FOREIGN_POLYNOMIAL;
		break;
	case LAYOUT_FOREIGN_REQUEST:
		request[REQUEST_FUNCTION] = (struct field){ 8, { 8, 10, 12, 14, 16, 18, 20, 22 } };
		request[REQUEST_MASTER] = (struct field){ 8, { 9, 11, 13, 15, 17, 19, 21, 23 } };
		break;
	case LAYOUT_FOREIGN_ACK:
		layout->forms[FORM_ACK].length = MAX_ACK_HEADER_SIZE;
		layout->forms[FORM_ACK].fields[ACK_MASTER] = in_byte(3, 8);
		break;
	case LAYOUT_FOREIGN_WRITE:
		layout->forms[FORM_WRITE] = (struct form){ 1, { field_at(4, 4), field_at(0, 1) } };
		break;
	default:
		f403_layout_draw(layout, choice);
	}
}

int f403_layout_parse(const char *text, uint64_t *choice)
{
	static const char *const names[] = {
		"released", "foreign-1", "foreign-2", "foreign-3", "foreign-4", NULL
	};
	int index = fip_parse_choice(strcasecmp(text, "foreign") ? text : "foreign-1", names);

	if (index >= 0)
		*choice = LAYOUT_RELEASED + index;
	else if (fip_parse_uint(text, 0, UINT32_MAX, choice))
		return fip_fail(-EINVAL,
				"'%.64s' is not a seed from 0 to %u, released, foreign, or foreign-1 to foreign-4",
				text, UINT32_MAX);
	return 0;
}

void f403_form_mark(const struct form *form, uint8_t *bytes)
{
	for (int i = 0; i < FORM_MAX_FIELDS; i++)
		field_put(&form->fields[i], bytes, UINT16_MAX);
}

static uint32_t in_order(const struct layout *layout, unsigned int size, uint32_t value)
{
	return layout->big_endian ? __builtin_bswap32(value) >> (32 - 8 * size) : value;
}

uint32_t f403_layout_get(const struct layout *layout, const uint8_t *bytes, unsigned int size)
{
	return in_order(layout, size, get_le(bytes, size));
}

void f403_layout_put(const struct layout *layout, uint8_t *bytes, unsigned int size,
		     uint32_t value)
{
	put_le(bytes, size, in_order(layout, size, value));
}
