// SPDX-License-Identifier: LGPL-2.1-or-later
/* The keys of [layout]: what they are called, and how they must fit together. */
#include <stdlib.h>
#include <string.h>

#include "layout_keys.h"

#define REQUEST_SIZE	3

#define NUMBER(item, kind, low, high) \
	.min = (low), .max = (high), .index = FIP_BINIO_##item, .type = LAYOUT_##kind
#define ORDER(index)	.words = orders, NUMBER(index, CHOICE, 0, 0)
#define FIELD(index)	NUMBER(index, BITS, 0, 23)
#define LENGTH(index)	NUMBER(index##_LENGTH, DECIMAL, 1, FIP_BINIO_PAYLOAD_MAX)
#define POSITION(index)	NUMBER(index, POSITION, 0, FIP_BINIO_PAYLOAD_MAX - 1)
#define PLACE(index)	NUMBER(index, PLACE, 0, CONFIG_FIELDS_SIZE - 1)

static const char *const orders[] = { "big", "little", NULL };

const struct layout_key fip_binio_layout_keys[] = {
	{ "crc_polynomial", "0x39b7", NUMBER(CRC_POLYNOMIAL, HEX, 1, 0xffff),
	  .heading = "Each byte makes the CRC (CRC * x^8 + byte * x^shift) mod polynomial." },
	{ "crc_start", "0xffff", NUMBER(CRC_START, HEX, 0, 0xffff) },
	{ "crc_shift", "16", NUMBER(CRC_SHIFT, DECIMAL, 0, 64) },
	{ "crc_padding", "0", NUMBER(CRC_PADDING, DECIMAL, 0, 4) },
	{ "crc_options", "none", NUMBER(CRC_OPTIONS, OPTIONS, 0, 0),
	  FIP_WORDS("none", "mirror-input", "mirror-output", "invert", "low-first", "cover-beg",
		    "cover-stuffing") },

	{ "request_order", "big", ORDER(REQUEST_ORDER),
	  .heading = "A request's header is a word of 3 bytes. Its fields are bits HIGH:LOW." },
	{ "request_type", "23", FIELD(REQUEST_TYPE) },
	{ "request_instance", "22:18", FIELD(REQUEST_INSTANCE) },
	{ "request_function", "15:8", FIELD(REQUEST_FUNCTION) },
	{ "request_master", "7:0", FIELD(REQUEST_MASTER) },
	{ "request_msgid", "17:16", FIELD(REQUEST_MSGID) },

	{ "ack_length", "2", NUMBER(ACK_LENGTH, DECIMAL, 2, 3),
	  .heading = "An acknowledge's header. Any of the bits of ack_interrupt counts as INT." },
	{ "ack_order", "big", ORDER(ACK_ORDER) },
	{ "ack_type", "15", FIELD(ACK_TYPE) },
	{ "ack_error", "14:11", FIELD(ACK_ERROR) },
	{ "ack_interrupt", "10", FIELD(ACK_INTERRUPT) },
	{ "ack_master", "7:0", FIELD(ACK_MASTER) },
	{ "ack_msgid", "9:8", FIELD(ACK_MSGID) },

	{ "word_order", "little", ORDER(WORD_ORDER),
	  .heading = "Words in payloads, and the bytes by which the card identifies itself." },
	{ "name_order", "forward", NUMBER(NAME_ORDER, CHOICE, 0, 0),
	  FIP_WORDS("forward", "backward", "swapped") },
	{ "device_offset", "0", NUMBER(DEVICE_OFFSET, DECIMAL, 0, 6) },
	{ "slot_offset", "0x60", NUMBER(SLOT_OFFSET, HEX, 0, 0x7f) },

	{ "config_value", "0x00.0", PLACE(CONFIG_VALUE),
	  .heading = "A group's configuration. A place is the BYTE.BIT of channel 1, which the\n"
		     "# other channels follow, or one BYTE.BIT for each channel." },
	{ "config_direction", "0x80.0", PLACE(CONFIG_DIRECTION) },
	{ "config_compare", "0x81.0", PLACE(CONFIG_COMPARE) },
	{ "config_current", "0x82.0", PLACE(CONFIG_CURRENT) },
	{ "config_pulse_rate", "0x84.0", PLACE(CONFIG_PULSE_RATE) },
	{ "config_watchdog", "0x86.0", PLACE(CONFIG_WATCHDOG) },

	{ "set_values_length", "1", LENGTH(SET_VALUES),
	  .heading = "Values and levels: functions 32, 33, 34, 37 and 39." },
	{ "set_values", "0.0", PLACE(SET_VALUES_BITS) },
	{ "get_values_length", "1", LENGTH(GET_VALUES) },
	{ "get_values", "0.0", PLACE(GET_VALUES_BITS) },
	{ "levels_length", "1", LENGTH(LEVELS) },
	{ "levels", "0.0", PLACE(LEVELS_BITS) },
	{ "set_one_length", "2", LENGTH(SET_ONE) },
	{ "set_one_selector", "from-0", NUMBER(SET_ONE_SELECTOR, CHOICE, 0, 0),
	  FIP_WORDS("from-0", "from-1", "mask") },
	{ "set_one_channel", "0.0", POSITION(SET_ONE_CHANNEL) },
	{ "set_one_value", "1.0", POSITION(SET_ONE_VALUE) },
	{ "count_length", "1", LENGTH(COUNT) },

	{ "errors_length", "2", LENGTH(ERRORS),
	  .heading = "Faults: functions 35, 36, 128 and 130. In place of the channels, a\n"
		     "# supply has overvoltage, monitor, undervoltage and logic_overvoltage." },
	{ "errors_supply", "1.0", PLACE(ERRORS_SUPPLY) },
	{ "clear_length", "4", LENGTH(CLEAR) },
	{ "clear_overload", "0.0", PLACE(CLEAR_OVERLOAD) },
	{ "clear_compare", "1.0", PLACE(CLEAR_COMPARE) },
	{ "clear_watchdog", "2.0", PLACE(CLEAR_WATCHDOG) },
	{ "clear_supply", "3.0", PLACE(CLEAR_SUPPLY) },
	{ "faults_length", "3", LENGTH(FAULTS) },
	{ "faults_overload", "0.0", PLACE(FAULTS_OVERLOAD) },
	{ "faults_compare", "1.0", PLACE(FAULTS_COMPARE) },
	{ "faults_watchdog", "2.0", PLACE(FAULTS_WATCHDOG) },
	{ "supply_length", "1", LENGTH(SUPPLY) },
	{ "supply", "0.0", PLACE(SUPPLY_BITS) },
	{ "supply_over_35v", "0.4", POSITION(SUPPLY_OVER_35V) },

	{ "clear_interrupt_length", "4", NUMBER(CLEAR_INTERRUPT_LENGTH, DECIMAL, 0, 4),
	  .heading = "A group's interrupt status, in which byte 0 is the least significant." },
	{ "input_flags", "0.0", PLACE(INPUT_FLAGS) },
	{ "fault_flags", "11:4", NUMBER(FAULT_FLAGS, BITS, 0, 31) },
	{}
};

void fip_binio_layout_init(struct fip_binio_layout *layout)
{
	*layout = (struct fip_binio_layout){};
	for_each_layout_key(key) {
		fip_binio_layout_parse(key, key->built_in, layout);
		fip_binio_layout_mark(key, layout, true);
	}
}

bool fip_binio_layout_is_built_in(const struct fip_binio_layout *layout)
{
	struct fip_binio_layout built_in;

	fip_binio_layout_init(&built_in);
	return !memcmp(layout->number, built_in.number, sizeof(layout->number)) &&
	       !memcmp(layout->place, built_in.place, sizeof(layout->place));
}

unsigned int fip_binio_place_width(enum fip_binio_place place)
{
	if (place == FIP_BINIO_CONFIG_PULSE_RATE || place == FIP_BINIO_CONFIG_WATCHDOG)
		return 4;
	return place == FIP_BINIO_CONFIG_CURRENT ? 2 : 1;
}

/* The first place of the same payload. */
static enum fip_binio_place first_place(enum fip_binio_place place)
{
	if (place <= FIP_BINIO_CONFIG_WATCHDOG)
		return FIP_BINIO_CONFIG_VALUE;
	if (place >= FIP_BINIO_CLEAR_OVERLOAD && place <= FIP_BINIO_CLEAR_SUPPLY)
		return FIP_BINIO_CLEAR_OVERLOAD;
	if (place >= FIP_BINIO_FAULTS_OVERLOAD && place <= FIP_BINIO_FAULTS_WATCHDOG)
		return FIP_BINIO_FAULTS_OVERLOAD;
	return place;
}

size_t fip_binio_place_room(const struct fip_binio_layout *layout, enum fip_binio_place place)
{
	static const uint8_t lengths[] = {
		[FIP_BINIO_SET_VALUES_BITS] = FIP_BINIO_SET_VALUES_LENGTH,
		[FIP_BINIO_GET_VALUES_BITS] = FIP_BINIO_GET_VALUES_LENGTH,
		[FIP_BINIO_LEVELS_BITS] = FIP_BINIO_LEVELS_LENGTH,
		[FIP_BINIO_ERRORS_SUPPLY] = FIP_BINIO_ERRORS_LENGTH,
		[FIP_BINIO_CLEAR_OVERLOAD] = FIP_BINIO_CLEAR_LENGTH,
		[FIP_BINIO_FAULTS_OVERLOAD] = FIP_BINIO_FAULTS_LENGTH,
		[FIP_BINIO_SUPPLY_BITS] = FIP_BINIO_SUPPLY_LENGTH,
	};

	if (place == FIP_BINIO_INPUT_FLAGS)
		return sizeof(uint32_t);
	place = first_place(place);
	return place == FIP_BINIO_CONFIG_VALUE ? CONFIG_FIELDS_SIZE :
	       layout->number[lengths[place]];
}

static const char *key_name(bool is_place, unsigned int index)
{
	for_each_layout_key(key)
		if (key->index == index && (key->type == LAYOUT_PLACE ? is_place : !is_place))
			return key->name;
	return NULL;
}

static int check_field(const struct fip_binio_layout *layout, unsigned int index)
{
	const uint32_t *number = layout->number;
	unsigned int msgid = __builtin_popcount(number[FIP_BINIO_REQUEST_MSGID]) == 1 ? 1 : 2;
	const unsigned int widths[2][5] = { { 1, 7 - msgid, 8, 8, msgid }, { 1, 4, 0, 8, msgid } };
	bool is_ack = index >= FIP_BINIO_ACK_TYPE;
	unsigned int first = is_ack ? FIP_BINIO_ACK_TYPE : FIP_BINIO_REQUEST_TYPE;
	unsigned int size = is_ack ? number[FIP_BINIO_ACK_LENGTH] : REQUEST_SIZE;
	unsigned int width = widths[is_ack][(index - first) % ARRAY_SIZE(*widths)];
	uint32_t mask = number[index];

	if (!mask || mask >> 8 * size)
		return fip_fail(-EINVAL, "the header has bits %u:0", 8 * size - 1);
	if (width && mask >> __builtin_ctz(mask) != BIT(width) - 1)
		return fip_fail(-EINVAL, "the field is a run of %u bit%s", width,
				width > 1 ? "s" : "");
	for (unsigned int other = first; other < first + ARRAY_SIZE(*widths); other++)
		if (other != index && mask & number[other])
			return fip_fail(-EINVAL, "it overlaps %s", key_name(false, other));
	return 0;
}

static int check_code(unsigned int position, unsigned int width, size_t room)
{
	if (position / 8 >= room)
		return fip_fail(-EINVAL, "byte %u is beyond a payload of %zu", position / 8, room);
	if (position % 8 + width > 8)
		return fip_fail(-EINVAL, "%u bits from bit %u do not fit a byte", width,
				position % 8);
	return 0;
}

static int check_place(const struct fip_binio_layout *layout, unsigned int place,
		       unsigned int entry)
{
	unsigned int position = layout->place[place][entry], width = fip_binio_place_width(place);

	for (unsigned int i = 0; i < 4 * FIP_BINIO_NUM_PLACES; i++) {
		unsigned int other = layout->place[i / 4][i % 4];

		if (i != 4 * place + entry && first_place(i / 4) == first_place(place) &&
		    !(layout->assumed_places & (BIT(place) | BIT(i / 4))) &&
		    position < other + fip_binio_place_width(i / 4) && other < position + width)
			return fip_fail(-EINVAL, "it overlaps %s",
					i / 4 == place ? "itself" : key_name(true, i / 4));
	}
	return check_code(position, width, fip_binio_place_room(layout, place));
}

int fip_binio_layout_check_key(const struct layout_key *key, const struct fip_binio_layout *layout)
{
	const uint32_t *number = layout->number;
	int err = 0;

	if (key->type == LAYOUT_PLACE) {
		for (unsigned int i = 0; !err && i < FIP_BINIO_GROUP_SIZE; i++)
			err = check_place(layout, key->index, i);
		return err;
	}
	if (key->index == FIP_BINIO_SUPPLY_OVER_35V)
		return check_code(number[key->index], 1, number[FIP_BINIO_SUPPLY_LENGTH]);
	if (key->index == FIP_BINIO_SET_ONE_VALUE &&
	    abs((int)number[key->index] - (int)number[FIP_BINIO_SET_ONE_CHANNEL]) < 4)
		return fip_fail(-EINVAL, "it overlaps the 4 bits of set_one_channel");
	if (key->type == LAYOUT_POSITION)
		return check_code(number[key->index], 4, number[FIP_BINIO_SET_ONE_LENGTH]);
	if (key->type == LAYOUT_BITS && key->index != FIP_BINIO_FAULT_FLAGS)
		return check_field(layout, key->index);
	return 0;
}

const char *fip_binio_layout_check(const struct fip_binio_layout *layout)
{
	for_each_layout_key(key)
		if (fip_binio_layout_check_key(key, layout))
			return key->name;
	return NULL;
}

int fip_binio_get_layout(struct fip_device *device, struct fip_binio_layout_status *status)
{
	return binio_ioctl(device, FIP_BINIO_IOC_GET_LAYOUT, status, "read the layout");
}

int fip_binio_set_layout(struct fip_device *device, const struct fip_binio_layout *layout)
{
	return binio_ioctl(device, FIP_BINIO_IOC_SET_LAYOUT, (void *)layout, "use the layout");
}
