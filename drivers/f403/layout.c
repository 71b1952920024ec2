// SPDX-License-Identifier: GPL-2.0-only
#include <linux/kernel.h>

#include "layout.h"
#include "text.h"

#define CRC_OPTIONS	(2 * FIP_BINIO_CRC_COVER_STUFFING - 1)
#define MAX_POSITION	(8 * FIP_BINIO_PAYLOAD_MAX - 1)
/* These stand for a payload's length where the manual fixes it. */
#define IN_CONFIG	FIP_BINIO_NUM_NUMBERS
#define IN_FLAGS	(FIP_BINIO_NUM_NUMBERS + 1)

#define PACKED(offset, width) \
	{ 8 * (offset), 8 * (offset) + (width), \
	  8 * (offset) + 2 * (width), 8 * (offset) + 3 * (width) }

const struct fip_binio_layout f403_built_in_layout = {
	.assumed_numbers = (1ULL << FIP_BINIO_NUM_NUMBERS) - 1,
	.assumed_places = BIT(FIP_BINIO_NUM_PLACES) - 1,
	.number = {
		[FIP_BINIO_CRC_POLYNOMIAL] = 0x39b7,
		[FIP_BINIO_CRC_START] = 0xffff,
		[FIP_BINIO_CRC_SHIFT] = 16,
		[FIP_BINIO_REQUEST_ORDER] = FIP_BINIO_BIG_ENDIAN,
		[FIP_BINIO_REQUEST_TYPE] = BIT(23),
		[FIP_BINIO_REQUEST_INSTANCE] = GENMASK(22, 18),
		[FIP_BINIO_REQUEST_MSGID] = GENMASK(17, 16),
		[FIP_BINIO_REQUEST_FUNCTION] = GENMASK(15, 8),
		[FIP_BINIO_REQUEST_MASTER] = GENMASK(7, 0),
		[FIP_BINIO_ACK_LENGTH] = 2,
		[FIP_BINIO_ACK_ORDER] = FIP_BINIO_BIG_ENDIAN,
		[FIP_BINIO_ACK_TYPE] = BIT(15),
		[FIP_BINIO_ACK_ERROR] = GENMASK(14, 11),
		[FIP_BINIO_ACK_INTERRUPT] = BIT(10),
		[FIP_BINIO_ACK_MSGID] = GENMASK(9, 8),
		[FIP_BINIO_ACK_MASTER] = GENMASK(7, 0),
		[FIP_BINIO_WORD_ORDER] = FIP_BINIO_LITTLE_ENDIAN,
		[FIP_BINIO_SLOT_OFFSET] = 0x60,
		[FIP_BINIO_CLEAR_INTERRUPT_LENGTH] = 4,
		[FIP_BINIO_SET_VALUES_LENGTH] = 1,
		[FIP_BINIO_GET_VALUES_LENGTH] = 1,
		[FIP_BINIO_LEVELS_LENGTH] = 1,
		[FIP_BINIO_ERRORS_LENGTH] = 2,
		[FIP_BINIO_CLEAR_LENGTH] = 4,
		[FIP_BINIO_SET_ONE_LENGTH] = 2,
		[FIP_BINIO_COUNT_LENGTH] = 1,
		[FIP_BINIO_FAULTS_LENGTH] = 3,
		[FIP_BINIO_SUPPLY_LENGTH] = 1,
		[FIP_BINIO_SET_ONE_SELECTOR] = FIP_BINIO_SELECT_FROM_0,
		[FIP_BINIO_SET_ONE_VALUE] = 8,
		[FIP_BINIO_SUPPLY_OVER_35V] = 4,
		[FIP_BINIO_FAULT_FLAGS] = GENMASK(11, 4),
	},
	.place = {
		[FIP_BINIO_CONFIG_VALUE] = PACKED(0x00, 1),
		[FIP_BINIO_CONFIG_DIRECTION] = PACKED(0x80, 1),
		[FIP_BINIO_CONFIG_COMPARE] = PACKED(0x81, 1),
		[FIP_BINIO_CONFIG_CURRENT] = PACKED(0x82, 2),
		[FIP_BINIO_CONFIG_PULSE_RATE] = PACKED(0x84, 4),
		[FIP_BINIO_CONFIG_WATCHDOG] = PACKED(0x86, 4),
		[FIP_BINIO_SET_VALUES_BITS] = PACKED(0, 1),
		[FIP_BINIO_GET_VALUES_BITS] = PACKED(0, 1),
		[FIP_BINIO_LEVELS_BITS] = PACKED(0, 1),
		[FIP_BINIO_ERRORS_SUPPLY] = PACKED(1, 1),
		[FIP_BINIO_CLEAR_OVERLOAD] = PACKED(0, 1),
		[FIP_BINIO_CLEAR_COMPARE] = PACKED(1, 1),
		[FIP_BINIO_CLEAR_WATCHDOG] = PACKED(2, 1),
		[FIP_BINIO_CLEAR_SUPPLY] = PACKED(3, 1),
		[FIP_BINIO_FAULTS_OVERLOAD] = PACKED(0, 1),
		[FIP_BINIO_FAULTS_COMPARE] = PACKED(1, 1),
		[FIP_BINIO_FAULTS_WATCHDOG] = PACKED(2, 1),
		[FIP_BINIO_SUPPLY_BITS] = PACKED(0, 1),
		[FIP_BINIO_INPUT_FLAGS] = PACKED(0, 1),
	},
};

/* Entries past the last number have the range 0 to 0. */
static const struct {
	u32 min, max;
} ranges[ARRAY_SIZE(f403_built_in_layout.number)] = {
	[FIP_BINIO_CRC_POLYNOMIAL] = { 1, 0xffff },
	[FIP_BINIO_CRC_START] = { 0, 0xffff },
	[FIP_BINIO_CRC_SHIFT] = { 0, 64 },
	[FIP_BINIO_CRC_PADDING] = { 0, 4 },
	[FIP_BINIO_CRC_OPTIONS] = { 0, CRC_OPTIONS },
	[FIP_BINIO_REQUEST_ORDER] = { 0, FIP_BINIO_LITTLE_ENDIAN },
	[FIP_BINIO_REQUEST_TYPE ... FIP_BINIO_REQUEST_MSGID] = { 1, GENMASK(23, 0) },
	[FIP_BINIO_ACK_LENGTH] = { 2, 3 },
	[FIP_BINIO_ACK_ORDER] = { 0, FIP_BINIO_LITTLE_ENDIAN },
	[FIP_BINIO_ACK_TYPE ... FIP_BINIO_ACK_MSGID] = { 1, GENMASK(23, 0) },
	[FIP_BINIO_WORD_ORDER] = { 0, FIP_BINIO_LITTLE_ENDIAN },
	[FIP_BINIO_NAME_ORDER] = { 0, FIP_BINIO_NAME_SWAPPED },
	[FIP_BINIO_DEVICE_OFFSET] = { 0, 6 },
	[FIP_BINIO_SLOT_OFFSET] = { 0, DSFI2_STATUS_SIZE - 1 },
	[FIP_BINIO_CLEAR_INTERRUPT_LENGTH] = { 0, sizeof(u32) },
	[FIP_BINIO_SET_VALUES_LENGTH ... FIP_BINIO_SUPPLY_LENGTH] = { 1, FIP_BINIO_PAYLOAD_MAX },
	[FIP_BINIO_SET_ONE_SELECTOR] = { 0, FIP_BINIO_SELECT_MASK },
	[FIP_BINIO_SET_ONE_CHANNEL ... FIP_BINIO_SUPPLY_OVER_35V] = { 0, MAX_POSITION },
	[FIP_BINIO_FAULT_FLAGS] = { 0, GENMASK(31, 0) },
};

/* The bits of each entry of a place, and the number that gives the length of its payload. */
static const struct {
	u8 width, within;
} places[FIP_BINIO_NUM_PLACES] = {
	[FIP_BINIO_CONFIG_VALUE ... FIP_BINIO_CONFIG_COMPARE] = { 1, IN_CONFIG },
	[FIP_BINIO_CONFIG_CURRENT] = { 2, IN_CONFIG },
	[FIP_BINIO_CONFIG_PULSE_RATE ... FIP_BINIO_CONFIG_WATCHDOG] = { 4, IN_CONFIG },
	[FIP_BINIO_SET_VALUES_BITS] = { 1, FIP_BINIO_SET_VALUES_LENGTH },
	[FIP_BINIO_GET_VALUES_BITS] = { 1, FIP_BINIO_GET_VALUES_LENGTH },
	[FIP_BINIO_LEVELS_BITS] = { 1, FIP_BINIO_LEVELS_LENGTH },
	[FIP_BINIO_ERRORS_SUPPLY] = { 1, FIP_BINIO_ERRORS_LENGTH },
	[FIP_BINIO_CLEAR_OVERLOAD ... FIP_BINIO_CLEAR_SUPPLY] = { 1, FIP_BINIO_CLEAR_LENGTH },
	[FIP_BINIO_FAULTS_OVERLOAD ... FIP_BINIO_FAULTS_WATCHDOG] = { 1, FIP_BINIO_FAULTS_LENGTH },
	[FIP_BINIO_SUPPLY_BITS] = { 1, FIP_BINIO_SUPPLY_LENGTH },
	[FIP_BINIO_INPUT_FLAGS] = { 1, IN_FLAGS },
};

/* Checks the fields from @first on. A width of 0 stands for any bits. */
static bool f403_header_fits(const struct fip_binio_layout *layout, enum fip_binio_number first,
			     const u8 widths[5], size_t length)
{
	u32 left = BIT(8 * length) - 1;

	for (unsigned int i = 0; i < 5; i++) {
		u32 mask = layout->number[first + i];

		if (mask & ~left || (widths[i] && mask >> __ffs(mask) != BIT(widths[i]) - 1))
			return false;
		left &= ~mask;
	}
	return true;
}

static bool f403_code_fits(unsigned int position, unsigned int width, size_t length)
{
	return position / 8 < length && position % 8 + width <= 8;
}

static bool f403_codes_overlap(unsigned int a, unsigned int a_width, unsigned int b,
			       unsigned int b_width)
{
	return a < b + b_width && b < a + a_width;
}

/* Checks one entry of a place, which @entry counts through all places, against those before. */
static const char *f403_check_entry(const struct fip_binio_layout *layout, unsigned int entry)
{
	unsigned int place = entry / BINIO_CHANNELS, within = places[place].within;
	unsigned int position = layout->place[place][entry % BINIO_CHANNELS];
	size_t length = within == IN_CONFIG ? DSFI2_CONFIG_MASK :
			within == IN_FLAGS ? sizeof(u32) : layout->number[within];

	if (!f403_code_fits(position, places[place].width, length))
		return "a place of the layout crosses a byte, or lies beyond its payload";

	for (unsigned int i = 0; i < entry; i++) {
		unsigned int other = i / BINIO_CHANNELS;

		if (places[other].within == within &&
		    !(layout->assumed_places & (BIT(place) | BIT(other))) &&
		    f403_codes_overlap(position, places[place].width,
				       layout->place[other][i % BINIO_CHANNELS],
				       places[other].width))
			return "two places of the layout overlap";
	}
	return NULL;
}

static const char *f403_check_numbers(const struct fip_binio_layout *layout)
{
	const u32 *number = layout->number;
	u8 msgid = hweight32(number[FIP_BINIO_REQUEST_MSGID]) == 1 ? 1 : 2;
	const u8 request[] = { 1, 7 - msgid, 8, 8, msgid }, ack[] = { 1, 4, 0, 8, msgid };
	u32 channel = number[FIP_BINIO_SET_ONE_CHANNEL], value = number[FIP_BINIO_SET_ONE_VALUE];

	for (unsigned int i = 0; i < ARRAY_SIZE(ranges); i++) {
		if (number[i] < ranges[i].min || number[i] > ranges[i].max)
			return "a number of the layout is out of range";
	}
	if (!f403_header_fits(layout, FIP_BINIO_REQUEST_TYPE, request, DSFI2_REQ_SIZE) ||
	    !f403_header_fits(layout, FIP_BINIO_ACK_TYPE, ack, number[FIP_BINIO_ACK_LENGTH]))
		return "a header's fields overlap, or have the wrong widths";
	if (!f403_code_fits(channel, BINIO_CHANNELS, number[FIP_BINIO_SET_ONE_LENGTH]) ||
	    !f403_code_fits(value, BINIO_CHANNELS, number[FIP_BINIO_SET_ONE_LENGTH]) ||
	    f403_codes_overlap(channel, BINIO_CHANNELS, value, BINIO_CHANNELS) ||
	    !f403_code_fits(number[FIP_BINIO_SUPPLY_OVER_35V], 1, number[FIP_BINIO_SUPPLY_LENGTH]))
		return "a position of the layout does not fit its payload";
	return NULL;
}

const char *f403_layout_check(const struct fip_binio_layout *layout)
{
	const char *problem = f403_check_numbers(layout);

	if (layout->reserved || layout->assumed_numbers >> FIP_BINIO_NUM_NUMBERS ||
	    layout->assumed_places >> FIP_BINIO_NUM_PLACES ||
	    memchr_inv(layout->place + FIP_BINIO_NUM_PLACES, 0,
		       sizeof(layout->place) - FIP_BINIO_NUM_PLACES * sizeof(*layout->place)))
		return "the layout has items that this driver does not know";
	for (unsigned int i = 0; !problem && i < FIP_BINIO_NUM_PLACES * BINIO_CHANNELS; i++)
		problem = f403_check_entry(layout, i);
	return problem;
}

bool f403_layout_is_built_in(const struct fip_binio_layout *layout)
{
	return !memcmp(layout->number, f403_built_in_layout.number, sizeof(layout->number)) &&
	       !memcmp(layout->place, f403_built_in_layout.place, sizeof(layout->place));
}

static u32 f403_get_ordered(const u8 *bytes, size_t size, enum fip_binio_order order)
{
	u32 word = 0;

	for (size_t i = 0; i < size; i++)
		word = word << 8 | bytes[order == FIP_BINIO_BIG_ENDIAN ? i : size - 1 - i];
	return word;
}

static void f403_put_ordered(u8 *bytes, size_t size, enum fip_binio_order order, u32 word)
{
	for (size_t i = 0; i < size; i++, word >>= 8)
		bytes[order == FIP_BINIO_BIG_ENDIAN ? size - 1 - i : i] = word;
}

static u32 f403_to_field(u32 mask, u32 value)
{
	return value << __ffs(mask) & mask;
}

static u8 f403_from_field(u32 mask, u32 word)
{
	return (word & mask) >> __ffs(mask);
}

void f403_layout_put_req(const struct fip_binio_layout *layout, u8 bytes[DSFI2_REQ_SIZE],
			 const struct dsfi2_req_header *req)
{
	const u32 *number = layout->number;

	f403_put_ordered(bytes, DSFI2_REQ_SIZE, number[FIP_BINIO_REQUEST_ORDER],
			 number[FIP_BINIO_REQUEST_TYPE] |
			 f403_to_field(number[FIP_BINIO_REQUEST_INSTANCE], req->instance) |
			 f403_to_field(number[FIP_BINIO_REQUEST_FUNCTION], req->function) |
			 f403_to_field(number[FIP_BINIO_REQUEST_MASTER], req->master) |
			 f403_to_field(number[FIP_BINIO_REQUEST_MSGID], req->msgid));
}

bool f403_layout_get_ack(const struct fip_binio_layout *layout, const u8 *message, size_t length,
			 struct dsfi2_ack_header *ack)
{
	const u32 *number = layout->number;
	u32 word;

	if (length < number[FIP_BINIO_ACK_LENGTH])
		return false;

	word = f403_get_ordered(message, number[FIP_BINIO_ACK_LENGTH], number[FIP_BINIO_ACK_ORDER]);
	ack->error = f403_from_field(number[FIP_BINIO_ACK_ERROR], word);
	ack->interrupt = word & number[FIP_BINIO_ACK_INTERRUPT];
	ack->master = f403_from_field(number[FIP_BINIO_ACK_MASTER], word);
	ack->msgid = f403_from_field(number[FIP_BINIO_ACK_MSGID], word);
	return !(word & number[FIP_BINIO_ACK_TYPE]);
}

u32 f403_layout_get_word(const struct fip_binio_layout *layout, const u8 *bytes, size_t size)
{
	return f403_get_ordered(bytes, size, layout->number[FIP_BINIO_WORD_ORDER]);
}

void f403_layout_put_word(const struct fip_binio_layout *layout, u8 *bytes, size_t size, u32 word)
{
	f403_put_ordered(bytes, size, layout->number[FIP_BINIO_WORD_ORDER], word);
}

static void f403_put_code(u8 *bytes, unsigned int position, unsigned int width, u8 code)
{
	bytes[position / 8] &= ~((BIT(width) - 1) << position % 8);
	bytes[position / 8] |= code << position % 8;
}

u8 f403_layout_get_bits(const struct fip_binio_layout *layout, enum fip_binio_place place,
			const u8 *bytes)
{
	u8 bits = 0;

	for (unsigned int i = 0; i < BINIO_CHANNELS; i++)
		bits |= f403_get_code(bytes, layout->place[place][i], 1) << i;
	return bits;
}

static void f403_set_bits(const struct fip_binio_layout *layout, enum fip_binio_place place,
			  u8 *bytes, u8 bits)
{
	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		if (bits & BIT(i))
			f403_put_code(bytes, layout->place[place][i], 1, 1);
	}
}

void f403_layout_get_firmware(const struct fip_binio_layout *layout, const u8 *status,
			      struct fip_binio_info *info)
{
	enum fip_binio_name_order order = layout->number[FIP_BINIO_NAME_ORDER];
	unsigned int swap = order == FIP_BINIO_NAME_SWAPPED ? 3 : 0;
	u8 name[HEADER_NAME_SIZE];

	for (unsigned int i = 0; i < sizeof(name); i++)
		name[order == FIP_BINIO_NAME_BACKWARD ? sizeof(name) - 1 - i : i ^ swap] =
			status[HEADER_NAME + i];
	memset(info->firmware, 0, sizeof(info->firmware));
	f403_field_to_text(info->firmware, name, sizeof(name));
	info->major = status[HEADER_MAJOR ^ swap];
	info->minor = status[HEADER_MINOR ^ swap];
}

u32 f403_layout_flags(const struct fip_binio_layout *layout)
{
	u32 flags = layout->number[FIP_BINIO_FAULT_FLAGS];

	for (unsigned int i = 0; i < BINIO_CHANNELS; i++)
		flags |= BIT(layout->place[FIP_BINIO_INPUT_FLAGS][i]);
	return flags;
}

u8 f403_layout_flagged_inputs(const struct fip_binio_layout *layout, u32 flags)
{
	u8 bytes[sizeof(flags)];

	/* A flag that may as well be a fault's must not be taken for a pulse. */
	flags &= ~layout->number[FIP_BINIO_FAULT_FLAGS];
	f403_put_ordered(bytes, sizeof(bytes), FIP_BINIO_LITTLE_ENDIAN, flags);
	return f403_layout_get_bits(layout, FIP_BINIO_INPUT_FLAGS, bytes);
}

static void f403_put_channel(const struct fip_binio_layout *layout, u8 *block, unsigned int channel,
			     const u8 codes[FIP_BINIO_CONFIG_WATCHDOG + 1], u32 wanted)
{
	for (unsigned int place = 0; place <= FIP_BINIO_CONFIG_WATCHDOG; place++) {
		if (wanted & BIT(place))
			f403_put_code(block, layout->place[place][channel], places[place].width,
				      codes[place]);
	}
}

void f403_layout_put_setup(const struct fip_binio_layout *layout, u8 block[DSFI2_CONFIG_SIZE],
			   const struct binio_setup *setup, u8 values)
{
	memset(block, 0, DSFI2_CONFIG_SIZE);
	/* Where a guess overlaps a place that is known, the second round puts that right. */
	for (unsigned int turn = 0; turn < 2 * BINIO_CHANNELS; turn++) {
		unsigned int i = turn % BINIO_CHANNELS;
		const u8 codes[] = {
			[FIP_BINIO_CONFIG_VALUE] = values >> i & 1,
			[FIP_BINIO_CONFIG_DIRECTION] = setup->outputs >> i & 1,
			[FIP_BINIO_CONFIG_COMPARE] = setup->compare >> i & 1,
			[FIP_BINIO_CONFIG_CURRENT] = setup->current_mode[i],
			[FIP_BINIO_CONFIG_PULSE_RATE] = setup->pulse[i],
			[FIP_BINIO_CONFIG_WATCHDOG] = setup->watchdog[i],
		};

		f403_put_channel(layout, block, i, codes,
				 turn == i ? layout->assumed_places : ~layout->assumed_places);
	}
	f403_layout_put_word(layout, block + DSFI2_CONFIG_MASK, sizeof(u32),
			     ~f403_layout_flags(layout));
}

static void f403_get_codes(const struct fip_binio_layout *layout, enum fip_binio_place place,
			   const u8 *block, u8 codes[BINIO_CHANNELS])
{
	for (unsigned int i = 0; i < BINIO_CHANNELS; i++)
		codes[i] = f403_get_code(block, layout->place[place][i], places[place].width);
}

void f403_layout_get_setup(const struct fip_binio_layout *layout, const u8 block[DSFI2_CONFIG_SIZE],
			   struct binio_setup *setup)
{
	setup->outputs = f403_layout_get_bits(layout, FIP_BINIO_CONFIG_DIRECTION, block);
	setup->compare = f403_layout_get_bits(layout, FIP_BINIO_CONFIG_COMPARE, block);
	f403_get_codes(layout, FIP_BINIO_CONFIG_CURRENT, block, setup->current_mode);
	f403_get_codes(layout, FIP_BINIO_CONFIG_PULSE_RATE, block, setup->pulse);
	f403_get_codes(layout, FIP_BINIO_CONFIG_WATCHDOG, block, setup->watchdog);
}

size_t f403_layout_put_values(const struct fip_binio_layout *layout,
			      u8 payload[FIP_BINIO_PAYLOAD_MAX], u8 values)
{
	memset(payload, 0, FIP_BINIO_PAYLOAD_MAX);
	f403_set_bits(layout, FIP_BINIO_SET_VALUES_BITS, payload, values);
	return layout->number[FIP_BINIO_SET_VALUES_LENGTH];
}

size_t f403_layout_put_one(const struct fip_binio_layout *layout, u8 payload[FIP_BINIO_PAYLOAD_MAX],
			   unsigned int channel, bool value)
{
	const u32 *number = layout->number;
	enum fip_binio_selector selector = number[FIP_BINIO_SET_ONE_SELECTOR];
	bool is_mask = selector == FIP_BINIO_SELECT_MASK;

	memset(payload, 0, FIP_BINIO_PAYLOAD_MAX);
	f403_put_code(payload, number[FIP_BINIO_SET_ONE_CHANNEL], BINIO_CHANNELS,
		      is_mask ? BIT(channel) : channel + (selector == FIP_BINIO_SELECT_FROM_1));
	f403_put_code(payload, number[FIP_BINIO_SET_ONE_VALUE], BINIO_CHANNELS,
		      is_mask ? value << channel : value);
	return number[FIP_BINIO_SET_ONE_LENGTH];
}

u8 f403_layout_get_selected(const struct fip_binio_layout *layout, const u8 *payload)
{
	enum fip_binio_selector selector = layout->number[FIP_BINIO_SET_ONE_SELECTOR];
	u8 code = f403_get_code(payload, layout->number[FIP_BINIO_SET_ONE_CHANNEL], BINIO_CHANNELS);

	if (selector == FIP_BINIO_SELECT_MASK)
		return code;
	return BIT(code) >> (selector == FIP_BINIO_SELECT_FROM_1) & BINIO_ALL;
}

size_t f403_layout_put_clear(const struct fip_binio_layout *layout,
			     u8 payload[FIP_BINIO_PAYLOAD_MAX], const struct binio_latches *latches)
{
	memset(payload, 0, FIP_BINIO_PAYLOAD_MAX);
	f403_set_bits(layout, FIP_BINIO_CLEAR_OVERLOAD, payload, latches->overload);
	f403_set_bits(layout, FIP_BINIO_CLEAR_COMPARE, payload, latches->compare);
	f403_set_bits(layout, FIP_BINIO_CLEAR_WATCHDOG, payload, latches->watchdog);
	f403_set_bits(layout, FIP_BINIO_CLEAR_SUPPLY, payload, latches->supply);
	return layout->number[FIP_BINIO_CLEAR_LENGTH];
}
