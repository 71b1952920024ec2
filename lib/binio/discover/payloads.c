// SPDX-License-Identifier: LGPL-2.1-or-later
/* What follows from payloads, and the guesses for what none of them has shown. */
#include <string.h>

#include "wire.h"

/* Offsets in the handler's status (F403 User Manual, table 74) */
#define NAME		0x04
#define NAME_SIZE	12
#define INSTANCES	0x14
#define SLOT		0x60

#define HANDLER_DEVICE	99
#define DEVICE_BITS	0x3ff

int fip_wire_only_bit(const uint8_t *bytes, size_t length)
{
	int found = -1;

	for (size_t i = 0; i < length; i++) {
		if (bytes[i] && (found >= 0 || bytes[i] & (bytes[i] - 1)))
			return -1;
		if (bytes[i])
			found = 8 * i + __builtin_ctz(bytes[i]);
	}
	return found;
}

uint32_t fip_wire_word(const struct fip_binio_layout *layout, const uint8_t *bytes, size_t size)
{
	bool is_big = layout->number[FIP_BINIO_WORD_ORDER] == FIP_BINIO_BIG_ENDIAN;
	uint32_t word = 0;

	for (size_t i = 0; i < size; i++)
		word = word << 8 | bytes[is_big ? i : size - 1 - i];
	return word;
}

static int learn_name(struct fip_binio_layout *layout, const uint8_t *bytes)
{
	char name[NAME_SIZE + 1] = "";

	/* The message at the end has the name in its plain order. */
	for (int order = FIP_BINIO_NAME_SWAPPED; order >= FIP_BINIO_NAME_FORWARD; order--) {
		for (int i = 0; i < NAME_SIZE; i++) {
			uint8_t byte = bytes[order == FIP_BINIO_NAME_BACKWARD ? NAME_SIZE - 1 - i :
					     order == FIP_BINIO_NAME_SWAPPED ? i ^ 3 : i];

			name[i] = byte >= ' ' && byte <= '~' ? (char)byte : '?';
		}
		if (!strncmp(name + strspn(name, "? "), "F403", strlen("F403"))) {
			learn(layout, FIP_BINIO_NAME_ORDER, order);
			return 0;
		}
	}
	return fip_fail(-EPROTO, "the firmware calls itself '%s', so this is no F403", name);
}

int fip_wire_learn_header(struct fip_binio_layout *layout, const uint8_t *bytes, size_t length)
{
	/* The handler and group 1 are always there. */
	bool is_little = (bytes[INSTANCES] & 3) == 3;
	unsigned int slot = is_little ? SLOT : SLOT + 3;

	if (is_little == ((bytes[INSTANCES + 3] & 3) == 3))
		return fip_fail(-EPROTO, "the bitmap of instances makes no sense in either order");
	learn(layout, FIP_BINIO_WORD_ORDER,
	      is_little ? FIP_BINIO_LITTLE_ENDIAN : FIP_BINIO_BIG_ENDIAN);

	if (length == STATUS_SIZE && !bytes[SLOT] != !bytes[SLOT + 3])
		learn(layout, FIP_BINIO_SLOT_OFFSET, bytes[SLOT] ? SLOT : SLOT + 3);
	else if (is_assumed(layout, FIP_BINIO_SLOT_OFFSET))
		assume(layout, FIP_BINIO_SLOT_OFFSET, slot);
	return learn_name(layout, bytes + NAME);
}

int fip_wire_learn_identity(struct fip_binio_layout *layout, const uint8_t *bytes)
{
	for (unsigned int offset = 0; offset + 2 < IDENTITY_SIZE; offset++) {
		if ((fip_wire_word(layout, bytes + offset, 2) & DEVICE_BITS) == HANDLER_DEVICE) {
			learn(layout, FIP_BINIO_DEVICE_OFFSET, offset);
			return 0;
		}
	}
	return fip_fail(-EPROTO, "instance 0 does not call itself device %d", HANDLER_DEVICE);
}

bool fip_wire_next_selector(struct selector *selector, size_t length)
{
	/* Only a payload of one byte has to share it. */
	unsigned int step = length == 1 ? 4 : 8;

	do {
		selector->value = (selector->value + step) % (8 * length);
		if (!selector->value)
			selector->channel = (selector->channel + step) % (8 * length);
		if (!selector->value && !selector->channel)
			selector->kind++;
	} while (selector->value == selector->channel);
	return selector->kind <= FIP_BINIO_SELECT_MASK;
}

void fip_wire_put_one(const struct selector *selector, unsigned int channel, bool value,
		      uint8_t payload[FIP_BINIO_PAYLOAD_MAX])
{
	bool is_mask = selector->kind == FIP_BINIO_SELECT_MASK;
	unsigned int code = is_mask ? BIT(channel) :
				      channel + (selector->kind == FIP_BINIO_SELECT_FROM_1);

	memset(payload, 0, FIP_BINIO_PAYLOAD_MAX);
	payload[selector->channel / 8] = code << selector->channel % 8;
	if (value)
		set_bit(payload, selector->value + (is_mask ? channel : 0));
}

void fip_wire_learn_selector(struct fip_binio_layout *layout, const struct selector *selector)
{
	learn(layout, FIP_BINIO_SET_ONE_SELECTOR, selector->kind);
	learn(layout, FIP_BINIO_SET_ONE_CHANNEL, selector->channel);
	learn(layout, FIP_BINIO_SET_ONE_VALUE, selector->value);
}

static bool is_learned(const struct fip_binio_layout *layout, enum fip_binio_place place)
{
	return !(layout->assumed_places & BIT(place));
}

/* The position of the @slot'th field of four bits: in a byte of its own, or in a packed word. */
static unsigned int slot_position(const struct fip_binio_layout *layout, size_t length,
				  bool is_packed, unsigned int slot)
{
	unsigned int byte = (is_packed ? slot / 2 : slot) % length;

	if (is_packed && layout->number[FIP_BINIO_WORD_ORDER] == FIP_BINIO_BIG_ENDIAN)
		byte = length - 1 - byte;
	return 8 * byte + (is_packed ? slot % 2 * 4 : 0);
}

/* Gives the places of @order their slots in turn, if the learned ones are just there. */
static bool try_slots(struct fip_binio_layout *layout, const uint8_t *order, unsigned int count,
		      bool is_packed)
{
	size_t length = fip_binio_place_room(layout, *order);

	if (is_packed ? length == count && length != sizeof(uint32_t) : length != count)
		return false;
	for (unsigned int i = 0; i < count; i++)
		if (is_learned(layout, order[i]) &&
		    layout->place[order[i]][0] != slot_position(layout, length, is_packed, i))
			return false;
	for (unsigned int i = 0; i < count * CHANNELS; i++)
		if (!is_learned(layout, order[i / CHANNELS]))
			layout->place[order[i / CHANNELS]][i % CHANNELS] =
				slot_position(layout, length, is_packed, i / CHANNELS) +
				i % CHANNELS;
	return true;
}

static bool try_order(struct fip_binio_layout *layout, const uint8_t *order, unsigned int count)
{
	return try_slots(layout, order, count, false) || try_slots(layout, order, count, true);
}

/*
 * No bench causes an overload, but its field is the one that the other two leave. We take
 * function 36 to have the order of function 128, with the supply last or first.
 */
static void guess_faults(struct fip_binio_layout *layout)
{
	static const uint8_t orders[][3] = {
		{ 0, 1, 2 }, { 0, 2, 1 }, { 1, 0, 2 }, { 1, 2, 0 }, { 2, 0, 1 }, { 2, 1, 0 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(orders); i++) {
		uint8_t shown[3], cleared[5] = {
			[0] = FIP_BINIO_CLEAR_SUPPLY, [4] = FIP_BINIO_CLEAR_SUPPLY
		};

		for (int j = 0; j < 3; j++) {
			shown[j] = FIP_BINIO_FAULTS_OVERLOAD + orders[i][j];
			cleared[1 + j] = FIP_BINIO_CLEAR_OVERLOAD + orders[i][j];
		}
		if (try_order(layout, shown, 3) &&
		    (try_order(layout, cleared + 1, 4) || try_order(layout, cleared, 4)))
			return;
	}
}

/* For the first or second of a payload's @count fields. */
static unsigned int guess_field(struct fip_binio_layout *layout, enum fip_binio_place place,
				unsigned int slot, unsigned int count)
{
	size_t length = fip_binio_place_room(layout, place);

	return slot_position(layout, length, length != count, slot);
}

static void guess_place(struct fip_binio_layout *layout, enum fip_binio_place place,
			unsigned int slot, unsigned int count)
{
	for (int i = 0; !is_learned(layout, place) && i < CHANNELS; i++)
		layout->place[place][i] = guess_field(layout, place, slot, count) + i;
}

/* A field of 16 bits is a word, so its upper two channels may come first. */
static void guess_word(struct fip_binio_layout *layout, enum fip_binio_place place)
{
	uint16_t *entry = layout->place[place];

	if (is_learned(layout, place) || entry[0] > entry[2] ||
	    layout->number[FIP_BINIO_WORD_ORDER] != FIP_BINIO_BIG_ENDIAN)
		return;
	for (int i = 0; i < CHANNELS; i++)
		entry[i] ^= 8;
}

static void guess_places(struct fip_binio_layout *layout)
{
	size_t length = layout->number[FIP_BINIO_CLEAR_INTERRUPT_LENGTH] ?: sizeof(uint32_t);
	uint32_t flags = UINT32_MAX >> 8 * (sizeof(flags) - length);

	guess_word(layout, FIP_BINIO_CONFIG_PULSE_RATE);
	guess_word(layout, FIP_BINIO_CONFIG_WATCHDOG);
	guess_place(layout, FIP_BINIO_SET_VALUES_BITS, 0, 1);
	guess_place(layout, FIP_BINIO_GET_VALUES_BITS, 0, 1);
	guess_place(layout, FIP_BINIO_LEVELS_BITS, 0, 1);
	guess_faults(layout);
	/* A loop may have made a better guess. */
	if (!is_learned(layout, FIP_BINIO_FAULTS_WATCHDOG))
		guess_place(layout, FIP_BINIO_ERRORS_SUPPLY, 1, 2);
	guess_place(layout, FIP_BINIO_SUPPLY_BITS, 0, 2);
	if (is_assumed(layout, FIP_BINIO_SUPPLY_OVER_35V))
		assume(layout, FIP_BINIO_SUPPLY_OVER_35V,
		       guess_field(layout, FIP_BINIO_SUPPLY_BITS, 1, 2));

	/* Any flag that is not known to be an input's makes the driver look at the faults. */
	for (int i = 0; is_learned(layout, FIP_BINIO_INPUT_FLAGS) && i < CHANNELS; i++)
		flags &= ~BIT(layout->place[FIP_BINIO_INPUT_FLAGS][i]);
	if (is_assumed(layout, FIP_BINIO_FAULT_FLAGS))
		assume(layout, FIP_BINIO_FAULT_FLAGS, flags);
}

int fip_wire_guess_the_rest(struct fip_binio_layout *layout)
{
	const char *misfit;

	if (fip_binio_layout_is_built_in(layout))
		return 0;

	guess_places(layout);
	if (layout->number[FIP_BINIO_SET_ONE_LENGTH] == 1 &&
	    is_assumed(layout, FIP_BINIO_SET_ONE_VALUE) &&
	    layout->number[FIP_BINIO_SET_ONE_VALUE] > 4)
		assume(layout, FIP_BINIO_SET_ONE_VALUE, 4);
	misfit = fip_binio_layout_check(layout);
	if (misfit)
		return fip_fail(-EPROTO, "the findings contradict each other: %s: %s", misfit,
				fip_last_error());
	return 0;
}
