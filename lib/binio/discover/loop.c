// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Learning what a group's bits mean, on a bench where each of its channels is wired to
 * the same one of another group. These steps close switches.
 */
#include <string.h>

#include "session.h"

#define SETTLE_MS		3
#define COMPARE_MS		20
#define SHORTEST_WATCHDOG_MS	12
#define LONGEST_WATCHDOG_MS	135

/**
 * struct bench - the two groups
 * @session: reaches them
 * @layout: is the session's
 * @source: is the group that is tried out
 * @sink: is the one that watches its pins, or drives them
 * @unknown: has the bits of the configuration that can be written and have no meaning yet
 * @outputs: is a configuration with four outputs, once their directions are known
 */
struct bench {
	struct session *session;
	struct fip_binio_layout *layout;
	unsigned int source, sink;
	uint8_t unknown[CONFIG_SIZE];
	uint8_t outputs[CONFIG_SIZE];
};

/* Gives the source a configuration, and returns the channels on which that has its effect. */
typedef unsigned int experiment_fn(struct bench *bench, const uint8_t *block);

static void wait_ms(struct bench *bench, unsigned int ms)
{
	if (!bench->session->err)
		bench->session->port->pause(bench->session->port->context, ms);
}

static void drive(struct bench *bench, unsigned int group, unsigned int values, unsigned int ms)
{
	fip_session_set_values(bench->session, group, values);
	wait_ms(bench, ms);
}

static bool has_any(struct bench *bench, unsigned int group, enum function function,
		    enum fip_binio_number number)
{
	size_t length = bench->layout->number[number];
	const uint8_t *bytes = fip_session_read(bench->session, group, function, length);

	while (length && !bytes[length - 1])
		length--;
	return length;
}

static bool any_pin_is_high(struct bench *bench)
{
	return has_any(bench, bench->sink, GET_LEVELS, FIP_BINIO_LEVELS_LENGTH);
}

static bool has_fault(struct bench *bench)
{
	return has_any(bench, bench->source, GET_FAULTS, FIP_BINIO_FAULTS_LENGTH);
}

static void clear_faults(struct bench *bench, unsigned int group)
{
	uint8_t ones[FIP_BINIO_PAYLOAD_MAX];

	memset(ones, 0xff, sizeof(ones));
	fip_session_call(bench->session, group, CLEAR_ERRORS, ones,
			 bench->layout->number[FIP_BINIO_CLEAR_LENGTH]);
}

/* A configuration has no effect until SetOperational. Bits that do not exist may read as 0. */
static void find_writable_bits(struct bench *bench)
{
	struct session *session = bench->session;

	memset(bench->unknown, 0xff, CONFIG_FIELDS_SIZE);
	fip_session_relink(session, bench->source);
	fip_session_call(session, bench->source, SET_CONFIG, bench->unknown, CONFIG_SIZE);
	memcpy(bench->unknown, fip_session_read(session, bench->source, GET_CONFIG, CONFIG_SIZE),
	       CONFIG_FIELDS_SIZE);
	fip_session_start(session, bench->source, NULL);
}

static void forget_place(struct bench *bench, enum fip_binio_place place)
{
	for (int i = 0; i < CHANNELS; i++) {
		unsigned int position = bench->layout->place[place][i];

		bench->unknown[position / 8] &= ~((BIT(fip_binio_place_width(place)) - 1) <<
						  position % 8);
	}
}

static unsigned int try_bits(struct bench *bench, experiment_fn *experiment, unsigned int offset,
			     uint8_t bits)
{
	uint8_t block[CONFIG_SIZE];

	memcpy(block, bench->outputs, sizeof(block));
	block[offset] |= bits;
	return bits & bench->unknown[offset] ? experiment(bench, block) : 0;
}

/* Finds, for each channel, the lowest unknown bit that has the effect. Returns whether all do. */
static bool find_field(struct bench *bench, enum fip_binio_place place, experiment_fn *experiment)
{
	unsigned int found = 0;

	/* The manual has the settings in the upper half, so that comes first. */
	for (unsigned int i = 0; i < CONFIG_SIZE && found != ALL_CHANNELS; i++) {
		unsigned int offset = i ^ CONFIG_SIZE / 2;

		if (!try_bits(bench, experiment, offset, bench->unknown[offset]))
			continue;
		for (unsigned int bit = 0; bit < 8; bit++) {
			unsigned int channels = try_bits(bench, experiment, offset,
							 BIT(bit)) & ~found;

			if (channels)
				learn_place(bench->layout, place, __builtin_ctz(channels),
					    8 * offset + bit);
			found |= channels & -channels;
		}
	}
	if (found == ALL_CHANNELS)
		forget_place(bench, place);
	return found == ALL_CHANNELS;
}

static unsigned int takes_values(struct bench *bench, const uint8_t *block)
{
	const struct fip_binio_layout *layout = bench->layout;
	unsigned int channels = 0;
	const uint8_t *values;

	fip_session_start(bench->session, bench->source, block);
	values = fip_session_read(bench->session, bench->source, GET_VALUES,
				  layout->number[FIP_BINIO_GET_VALUES_LENGTH]);
	for (int i = 0; i < CHANNELS; i++)
		channels |= get_bit(values, layout->place[FIP_BINIO_GET_VALUES_BITS][i]) << i;
	return channels;
}

static unsigned int raises_pins(struct bench *bench, const uint8_t *block)
{
	unsigned int channels = 0;

	fip_session_start(bench->session, bench->source, block);
	drive(bench, bench->source, ALL_CHANNELS, SETTLE_MS);
	if (!any_pin_is_high(bench))
		return 0;
	for (int i = 0; i < CHANNELS; i++) {
		drive(bench, bench->source, BIT(i), SETTLE_MS);
		channels |= any_pin_is_high(bench) << i;
	}
	return channels;
}

static void find_directions(struct bench *bench)
{
	struct session *session = bench->session;

	fip_session_step(session, "closing switches: looking for the directions");
	clear_faults(bench, bench->source);
	clear_faults(bench, bench->sink);
	wait_ms(bench, SETTLE_MS);
	if (any_pin_is_high(bench))
		stop(session,
		     "a pin of group %u is high while all switches are open; unplug all but the wires",
		     bench->sink);

	find_writable_bits(bench);
	if (!(bench->layout->assumed_places & BIT(FIP_BINIO_CONFIG_VALUE)))
		forget_place(bench, FIP_BINIO_CONFIG_VALUE);
	else if (!find_field(bench, FIP_BINIO_CONFIG_VALUE, takes_values))
		stop(session, "no bits of the configuration set the four values");
	if (!find_field(bench, FIP_BINIO_CONFIG_DIRECTION, raises_pins))
		stop(session,
		     "not every pin of group %u follows group %u; check the four wires and both supplies",
		     bench->sink, bench->source);
	for (int i = 0; i < CHANNELS; i++)
		set_bit(bench->outputs, bench->layout->place[FIP_BINIO_CONFIG_DIRECTION][i]);
}

/* Returns the sink's interrupt status, and clears it. */
static uint32_t take_flags(struct bench *bench)
{
	const struct fip_binio_layout *layout = bench->layout;
	size_t length = layout->number[FIP_BINIO_CLEAR_INTERRUPT_LENGTH];
	bool is_big = layout->number[FIP_BINIO_WORD_ORDER] == FIP_BINIO_BIG_ENDIAN;
	uint8_t word[sizeof(uint32_t)];

	memcpy(word, fip_session_read(bench->session, bench->sink, GET_INTERRUPT, sizeof(word)),
	       sizeof(word));
	fip_session_call(bench->session, bench->sink, CLEAR_INTERRUPT,
			 word + (is_big ? sizeof(word) - length : 0), length);
	return fip_wire_word(layout, word, sizeof(word));
}

static int read_level(struct bench *bench, unsigned int group)
{
	size_t length = bench->layout->number[FIP_BINIO_LEVELS_LENGTH];

	return fip_wire_only_bit(fip_session_read(bench->session, group, GET_LEVELS, length),
				 length);
}

/* The latest answer came while an interrupt was pending. */
static void find_interrupt_bit(struct bench *bench)
{
	const struct session *session = bench->session;
	const uint32_t *number = bench->layout->number;
	uint32_t set = fip_wire_to_word(fip_wire_bits(&session->answer, session->ack_size),
					session->ack_size, number[FIP_BINIO_ACK_ORDER]) &
		       number[FIP_BINIO_ACK_INTERRUPT];

	if (set)
		learn(bench->layout, FIP_BINIO_ACK_INTERRUPT, set);
	else
		stop(bench->session,
		     "a pin has changed, but the card's answers have no INT bit set");
}

static void find_inputs(struct bench *bench)
{
	struct session *session = bench->session;

	fip_session_step(session, "closing switches: looking for the levels and their flags");
	fip_session_start(session, bench->source, bench->outputs);
	for (int i = 0; i < CHANNELS && !session->err; i++) {
		uint32_t flags;
		int level;

		drive(bench, bench->source, 0, SETTLE_MS);
		take_flags(bench);
		drive(bench, bench->source, BIT(i), SETTLE_MS);
		level = read_level(bench, bench->source);
		if (level < 0 || level != read_level(bench, bench->sink))
			stop(session, "%u.%d is not wired to %u.%d alone", bench->source, i + 1,
			     bench->sink, i + 1);
		find_interrupt_bit(bench);
		flags = take_flags(bench);
		if (__builtin_popcount(flags) != 1)
			stop(session, "one edge sets the interrupt status %#x, not one flag",
			     flags);
		if (session->err)
			return;
		learn_place(bench->layout, FIP_BINIO_LEVELS_BITS, i, level);
		learn_place(bench->layout, FIP_BINIO_INPUT_FLAGS, i, __builtin_ctz(flags));
	}
}

static unsigned int opens_within(struct bench *bench, const uint8_t *block, unsigned int ms)
{
	const struct fip_binio_layout *layout = bench->layout;
	unsigned int channels = 0;
	const uint8_t *levels;

	fip_session_start(bench->session, bench->source, block);
	clear_faults(bench, bench->source);
	drive(bench, bench->source, ALL_CHANNELS, ms);
	levels = fip_session_read(bench->session, bench->sink, GET_LEVELS,
				  layout->number[FIP_BINIO_LEVELS_LENGTH]);
	for (int i = 0; i < CHANNELS; i++)
		channels |= !get_bit(levels, layout->place[FIP_BINIO_LEVELS_BITS][i]) << i;
	return bench->session->err ? 0 : channels;
}

static unsigned int opens_in_time(struct bench *bench, const uint8_t *block)
{
	return opens_within(bench, block, LONGEST_WATCHDOG_MS);
}

/* With the channel's fault latched and its cause gone, finds its bits in functions 128 and 36. */
static void find_fault(struct bench *bench, unsigned int channel, enum fip_binio_place shown,
		       enum fip_binio_place cleared)
{
	size_t length = bench->layout->number[FIP_BINIO_FAULTS_LENGTH];
	struct session *session = bench->session;
	const uint8_t *faults = fip_session_read(session, bench->source, GET_FAULTS, length);
	int position = fip_wire_only_bit(faults, length);

	if (position < 0) {
		stop(session, "function 128 does not show one fault as one bit");
		return;
	}
	learn_place(bench->layout, shown, channel, position);

	length = bench->layout->number[FIP_BINIO_CLEAR_LENGTH];
	for (size_t bit = 0; bit < 8 * length; bit++) {
		uint8_t payload[FIP_BINIO_PAYLOAD_MAX] = {};

		set_bit(payload, bit);
		/* This feeds a watchdog. */
		drive(bench, bench->source, 0, 0);
		fip_session_call(session, bench->source, CLEAR_ERRORS, payload, length);
		if (!has_fault(bench)) {
			learn_place(bench->layout, cleared, channel, bit);
			return;
		}
	}
	stop(session, "no single bit of function 36 clears a fault");
}

/* Function 35 has two fields, so the one that does not show a channel's fault is the supply's. */
static void find_supply_field(struct bench *bench)
{
	struct fip_binio_layout *layout = bench->layout;
	size_t length = layout->number[FIP_BINIO_ERRORS_LENGTH];
	int position = fip_wire_only_bit(fip_session_read(bench->session, bench->source, GET_ERRORS,
							  length), length);

	if (position < 0 || !(layout->assumed_places & BIT(FIP_BINIO_ERRORS_SUPPLY)))
		return;
	for (int i = 0; i < CHANNELS; i++)
		layout->place[FIP_BINIO_ERRORS_SUPPLY][i] =
			((position & ~3) ^ (length == 2 ? 8 : 4)) + i;
}

static void find_watchdogs(struct bench *bench)
{
	const uint16_t *place = bench->layout->place[FIP_BINIO_CONFIG_WATCHDOG];
	struct session *session = bench->session;
	uint8_t block[CONFIG_SIZE];

	fip_session_step(session, "closing switches: looking for the watchdogs");
	if (!find_field(bench, FIP_BINIO_CONFIG_WATCHDOG, opens_in_time))
		stop(session, "no bits of the configuration give each output a watchdog");

	for (int i = 0; i < CHANNELS && !session->err; i++) {
		memcpy(block, bench->outputs, sizeof(block));
		set_bit(block, place[i]);
		if (opens_within(bench, block, SHORTEST_WATCHDOG_MS) != BIT(i))
			stop(session, "the lowest bit of a watchdog does not stand for 8 ms");

		/* The longest time leaves room to see the fault cleared. */
		block[place[i] / 8] |= 0xf << place[i] % 8;
		opens_in_time(bench, block);
		find_supply_field(bench);
		find_fault(bench, i, FIP_BINIO_FAULTS_WATCHDOG, FIP_BINIO_CLEAR_WATCHDOG);
	}
}

/* The sink drives pins high while the source's outputs are open, and then lets them go. */
static bool faults_when_driven(struct bench *bench, unsigned int channels)
{
	clear_faults(bench, bench->source);
	drive(bench, bench->sink, channels, COMPARE_MS);
	drive(bench, bench->sink, 0, SETTLE_MS);
	return has_fault(bench);
}

static unsigned int compares(struct bench *bench, const uint8_t *block)
{
	unsigned int channels = 0;

	fip_session_start(bench->session, bench->source, block);
	if (!faults_when_driven(bench, ALL_CHANNELS))
		return 0;
	for (int i = 0; i < CHANNELS; i++)
		channels |= faults_when_driven(bench, BIT(i)) << i;
	return channels;
}

static void find_comparisons(struct bench *bench)
{
	struct session *session = bench->session;
	uint8_t block[CONFIG_SIZE];

	fip_session_step(session, "closing switches: looking for the comparisons");
	fip_session_start(session, bench->sink, bench->outputs);
	if (!find_field(bench, FIP_BINIO_CONFIG_COMPARE, compares))
		stop(session, "no bits of the configuration make each output compare its pin");

	memcpy(block, bench->outputs, sizeof(block));
	for (int i = 0; i < CHANNELS; i++)
		set_bit(block, bench->layout->place[FIP_BINIO_CONFIG_COMPARE][i]);
	fip_session_start(session, bench->source, block);
	for (int i = 0; i < CHANNELS; i++) {
		faults_when_driven(bench, BIT(i));
		find_fault(bench, i, FIP_BINIO_FAULTS_COMPARE, FIP_BINIO_CLEAR_COMPARE);
	}
}

/* No pin shows the input's current. But if 24 bits are left, their grouping is a fair guess. */
static void guess_currents(struct bench *bench)
{
	bool is_big = bench->layout->number[FIP_BINIO_WORD_ORDER] == FIP_BINIO_BIG_ENDIAN;
	unsigned int offsets[CONFIG_FIELDS_SIZE], count = 0, mode, rate;

	for (unsigned int offset = 0; offset < CONFIG_FIELDS_SIZE; offset++)
		if (bench->unknown[offset])
			offsets[count++] = offset;
	if (count != 3)
		return;

	mode = offsets[offsets[2] == offsets[1] + 1 ? 0 : 2];
	rate = offsets[offsets[2] == offsets[1] + 1 ? 1 : 0];
	for (int i = 0; i < CHANNELS; i++) {
		bench->layout->place[FIP_BINIO_CONFIG_CURRENT][i] = 8 * mode + 2 * i;
		bench->layout->place[FIP_BINIO_CONFIG_PULSE_RATE][i] = 8 * rate +
									(4 * i ^ 8 * is_big);
	}
}

void fip_discover_loop(struct session *session)
{
	struct bench bench = {
		.session = session,
		.layout = session->layout,
		.source = session->options->loop_from,
		.sink = session->options->loop_to,
	};

	find_directions(&bench);
	find_inputs(&bench);
	find_watchdogs(&bench);
	find_comparisons(&bench);
	guess_currents(&bench);
}
