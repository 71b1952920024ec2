// SPDX-License-Identifier: LGPL-2.1-or-later
/* Learning a group's payloads while its channels are inputs, which only store their values. */
#include <string.h>

#include "session.h"

#define GROUP		1
#define UNDERVOLTAGE	2	/* its entry in a supply's place */

static const uint8_t zeros[FIP_BINIO_PAYLOAD_MAX];

static void find_write_length(struct session *session, enum function function,
			      enum fip_binio_number number, int shortest, int longest)
{
	int found = -1;

	for (int length = shortest; length <= longest && !session->err; length++) {
		if (fip_session_try(session, GROUP, function, zeros, length) == ERR_LENGTH)
			continue;
		if (found >= 0)
			stop(session, "function %u takes both %d and %d bytes", function, found,
			     length);
		found = length;
	}
	if (found >= 0)
		learn(session->layout, number, found);
	else
		stop(session, "function %u takes no payload of %d to %d bytes", function, shortest,
		     longest);
}

static void find_read_length(struct session *session, enum function function,
			     enum fip_binio_number number)
{
	fip_session_call(session, GROUP, function, NULL, 0);
	if (session->length && session->length <= FIP_BINIO_PAYLOAD_MAX)
		learn(session->layout, number, session->length);
	else
		stop(session, "function %u answers with %zu bytes", function, session->length);
}

static void find_lengths(struct session *session)
{
	fip_session_step(session, "measuring the payloads");
	fip_session_start(session, GROUP, NULL);
	find_read_length(session, GET_VALUES, FIP_BINIO_GET_VALUES_LENGTH);
	find_read_length(session, GET_LEVELS, FIP_BINIO_LEVELS_LENGTH);
	find_read_length(session, GET_ERRORS, FIP_BINIO_ERRORS_LENGTH);
	find_read_length(session, GET_COUNT, FIP_BINIO_COUNT_LENGTH);
	find_read_length(session, GET_FAULTS, FIP_BINIO_FAULTS_LENGTH);
	find_read_length(session, GET_SUPPLY, FIP_BINIO_SUPPLY_LENGTH);
	find_write_length(session, CLEAR_INTERRUPT, FIP_BINIO_CLEAR_INTERRUPT_LENGTH, 0, 4);
	find_write_length(session, SET_VALUES, FIP_BINIO_SET_VALUES_LENGTH, 1, sizeof(zeros));
	find_write_length(session, CLEAR_ERRORS, FIP_BINIO_CLEAR_LENGTH, 1, sizeof(zeros));
	find_write_length(session, SET_ONE, FIP_BINIO_SET_ONE_LENGTH, 1, sizeof(zeros));
}

static int read_only_bit(struct session *session, unsigned int group, enum function function,
			 enum fip_binio_number number)
{
	size_t length = session->layout->number[number];

	return fip_wire_only_bit(fip_session_read(session, group, function, length), length);
}

/* The manual gives channel 1 the lowest bit. The configuration may show the values too. */
static void find_values(struct session *session)
{
	struct fip_binio_layout *layout = session->layout;
	size_t length = layout->number[FIP_BINIO_SET_VALUES_LENGTH];
	unsigned int found = 0, shown = 0;
	int in_config[CHANNELS];

	fip_session_step(session, "looking for the values");
	for (unsigned int position = 0; position < 8 * length && found < CHANNELS; position++) {
		uint8_t payload[FIP_BINIO_PAYLOAD_MAX] = {};
		int stored;

		set_bit(payload, position);
		if (fip_session_try(session, GROUP, SET_VALUES, payload, length))
			continue;
		stored = read_only_bit(session, GROUP, GET_VALUES, FIP_BINIO_GET_VALUES_LENGTH);
		if (stored < 0)
			continue;
		learn_place(layout, FIP_BINIO_SET_VALUES_BITS, found, position);
		learn_place(layout, FIP_BINIO_GET_VALUES_BITS, found, stored);
		in_config[found] = fip_wire_only_bit(fip_session_read(session, GROUP, GET_CONFIG,
								      CONFIG_SIZE),
						     CONFIG_FIELDS_SIZE);
		shown += in_config[found++] >= 0;
	}
	if (found < CHANNELS)
		stop(session, "function 33 shows %u bits of function 32, not 4", found);
	for (unsigned int i = 0; shown == CHANNELS && i < CHANNELS; i++)
		learn_place(layout, FIP_BINIO_CONFIG_VALUE, i, in_config[i]);
}

static unsigned int read_values(struct session *session)
{
	const struct fip_binio_layout *layout = session->layout;
	const uint8_t *bytes = fip_session_read(session, GROUP, GET_VALUES,
						layout->number[FIP_BINIO_GET_VALUES_LENGTH]);
	unsigned int values = 0;

	for (int i = 0; i < CHANNELS; i++)
		values |= get_bit(bytes, layout->place[FIP_BINIO_GET_VALUES_BITS][i]) << i;
	return values;
}

/* Each channel is set alone, and cleared among the others. */
static bool selector_works(struct session *session, const struct selector *selector)
{
	for (unsigned int turn = 0; turn < 2 * CHANNELS; turn++) {
		unsigned int channel = turn % CHANNELS, before = turn < CHANNELS ? 0 : ALL_CHANNELS;
		uint8_t payload[FIP_BINIO_PAYLOAD_MAX];

		fip_wire_put_one(selector, channel, !before, payload);
		fip_session_set_values(session, GROUP, before);
		if (fip_session_try(session, GROUP, SET_ONE, payload,
				    session->layout->number[FIP_BINIO_SET_ONE_LENGTH]) ||
		    read_values(session) != (before ^ BIT(channel)))
			return false;
	}
	return true;
}

static void find_selector(struct session *session)
{
	size_t length = session->layout->number[FIP_BINIO_SET_ONE_LENGTH];
	struct selector selector = {};

	while (!session->err && fip_wire_next_selector(&selector, length)) {
		if (selector_works(session, &selector)) {
			fip_wire_learn_selector(session->layout, &selector);
			return;
		}
	}
	stop(session, "no form of function 37 that we know sets one value");
}

/* A group without a supply has just one fault, and table 21 has the others' places from there. */
static void find_supply(struct session *session, unsigned int group)
{
	int present, latched;

	fip_session_start(session, group, NULL);
	present = read_only_bit(session, group, GET_SUPPLY, FIP_BINIO_SUPPLY_LENGTH);
	latched = read_only_bit(session, group, GET_ERRORS, FIP_BINIO_ERRORS_LENGTH);
	if (present % CHANNELS != UNDERVOLTAGE || latched % CHANNELS != UNDERVOLTAGE)
		return;
	for (int i = 0; i < CHANNELS; i++) {
		learn_place(session->layout, FIP_BINIO_SUPPLY_BITS, i, present - UNDERVOLTAGE + i);
		learn_place(session->layout, FIP_BINIO_ERRORS_SUPPLY, i,
			    latched - UNDERVOLTAGE + i);
	}
}

void fip_discover_group(struct session *session)
{
	find_lengths(session);
	find_values(session);
	find_selector(session);
	fip_session_set_values(session, GROUP, 0);
	for (unsigned int group = 1; group <= session->num_groups; group++)
		find_supply(session, group);
}
