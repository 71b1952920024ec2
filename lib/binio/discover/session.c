// SPDX-License-Identifier: LGPL-2.1-or-later
/* Talking to a card of which ever more is known. */
#include <string.h>

#include "session.h"

#define TRIES	2

static void note(struct session *session, enum fip_binio_note kind, const char *text)
{
	const struct fip_binio_discovery *options = session->options;

	if (options->note && !options->note(kind, text, options->context) && !session->is_ending)
		stop_with(session, -ECANCELED, "it was cancelled");
}

bool fip_session_step(struct session *session, const char *step)
{
	if (!session->err)
		note(session, FIP_BINIO_NOTE_STEP, step);
	return !session->err;
}

static void note_bytes(struct session *session, enum fip_binio_note kind,
		       const struct fip_binio_exchange *exchange)
{
	static const char digits[] = "0123456789abcdef";
	char text[3 * sizeof(exchange->data)], *out = text;

	for (size_t i = 0; i < exchange->length; i++) {
		if (i)
			*out++ = ' ';
		*out++ = digits[exchange->data[i] >> 4];
		*out++ = digits[exchange->data[i] & 0xf];
	}
	*out = '\0';
	note(session, kind, text);
}

bool fip_session_send(struct session *session, const struct message *message,
		      unsigned int timeout_us)
{
	struct fip_binio_exchange exchange = { .timeout_us = timeout_us };

	exchange.length = fip_wire_frame(message, exchange.data);
	if (!session->err)
		note_bytes(session, FIP_BINIO_NOTE_SENT, &exchange);
	session->err = session->err ?: session->port->exchange(session->port->context, &exchange);
	if (session->err)
		return false;
	note_bytes(session, FIP_BINIO_NOTE_RECEIVED, &exchange);
	return fip_wire_unframe(exchange.data, exchange.length, &session->answer);
}

/* Keeps the CRCs that explain both the request that was answered, and its answer. */
static bool narrow_crcs(struct session *session, const uint16_t *sums, uint16_t sent)
{
	size_t kept = 0;

	for (size_t i = 0; i < session->num_crcs; i++)
		if (sums[i] == sent &&
		    fip_wire_crc(&session->crcs[i], &session->answer) == session->answer.crc)
			session->crcs[kept++] = session->crcs[i];
	if (kept)
		session->num_crcs = kept;
	return kept;
}

static bool is_repeat(const uint16_t *sums, size_t index)
{
	for (size_t i = 0; i < index; i++)
		if (sums[i] == sums[index])
			return true;
	return false;
}

bool fip_session_ask(struct session *session, uint32_t header, const void *payload, size_t length)
{
	struct message message = {
		.length = REQUEST_SIZE + length,
		.bytes = { header >> 16, header >> 8, header },
	};
	size_t count = session->num_crcs;
	bool was_garbled = false;
	uint16_t sums[NUM_CRCS] = {};

	if (length)
		memcpy(message.bytes + REQUEST_SIZE, payload, length);
	for (size_t i = 0; i < count; i++)
		sums[i] = fip_wire_crc(&session->crcs[i], &message);

	session->length = 0;
	for (size_t turn = 0; turn < TRIES * count && !session->err; turn++) {
		message.crc = sums[turn % count];
		if (is_repeat(sums, turn % count) || !fip_session_send(session, &message, 0))
			continue;
		if (session->answer.length >= session->ack_size &&
		    narrow_crcs(session, sums, message.crc)) {
			session->payload = session->answer.bytes + session->ack_size;
			session->length = session->answer.length - session->ack_size;
			return true;
		}
		was_garbled = true;
	}
	if (was_garbled)
		stop(session, "the card answers, but no CRC that we know fits both directions");
	return false;
}

uint32_t fip_session_header(const struct request_form *form, unsigned int instance,
			    unsigned int function, unsigned int master, unsigned int msgid)
{
	const unsigned int values[NUM_FIELDS] = { 1, instance, function, master, msgid };
	uint32_t header = 0;

	for (int i = 0; i < NUM_FIELDS; i++)
		header |= fip_wire_put(form->field[i], values[i]);
	return header;
}

uint32_t fip_session_request(struct session *session, unsigned int instance, unsigned int function,
			     unsigned int master, const void *payload, size_t length)
{
	uint32_t header = fip_session_header(&session->form, instance, function, master,
					     ++session->msgid);

	if (!fip_session_ask(session, header, payload, length))
		stop(session, "instance %u does not answer function %u", instance, function);
	return header;
}

static unsigned int ack_field(const struct session *session, enum fip_binio_number field)
{
	const uint32_t *number = session->layout->number;
	uint32_t word = fip_wire_to_word(fip_wire_bits(&session->answer, session->ack_size),
					 session->ack_size, number[FIP_BINIO_ACK_ORDER]);

	return (word & number[field]) >> __builtin_ctz(number[field]);
}

int fip_session_try(struct session *session, unsigned int instance, enum function function,
		    const void *payload, size_t length)
{
	uint32_t header = fip_session_request(session, instance, function, session->port->master,
					      payload, length);

	if (ack_field(session, FIP_BINIO_ACK_MASTER) != session->port->master ||
	    ack_field(session, FIP_BINIO_ACK_MSGID) !=
		    fip_wire_get(session->form.field[MSGID], header))
		stop(session, "the answer to function %u belongs to another request", function);
	return session->err ?: (int)ack_field(session, FIP_BINIO_ACK_ERROR);
}

void fip_session_call(struct session *session, unsigned int instance, enum function function,
		      const void *payload, size_t length)
{
	int error = fip_session_try(session, instance, function, payload, length);

	if (error)
		stop(session, "instance %u answers function %u with error %d", instance, function,
		     error);
}

const uint8_t *fip_session_read(struct session *session, unsigned int instance,
				enum function function, size_t length)
{
	static const uint8_t zeros[CONFIG_SIZE];

	fip_session_call(session, instance, function, NULL, 0);
	if (session->length != length)
		stop(session, "instance %u answers function %u with %zu bytes, not %zu", instance,
		     function, session->length, length);
	return session->err ? zeros : session->payload;
}

void fip_session_relink(struct session *session, unsigned int instance)
{
	fip_session_request(session, instance, SET_MASTER_ID, 0, NULL, 0);
	fip_session_request(session, instance, SET_MASTER_ID, session->port->master, NULL, 0);
	if (session->length != 1 || *session->payload != session->port->master)
		stop(session, "instance %u cannot be linked", instance);
}

/*
 * Zero means input, open and off (F403 User Manual, table 12), wherever the fields are.
 * The card's own defaults would not do, since they may have outputs.
 */
void fip_session_start(struct session *session, unsigned int group, const uint8_t *block)
{
	static const uint8_t inputs[CONFIG_SIZE];

	fip_session_relink(session, group);
	if (!session->err)
		session->started |= BIT(group);
	fip_session_call(session, group, SET_CONFIG, block ?: inputs, CONFIG_SIZE);
	/* If its answer was lost, the repeat draws an error. The next call tells. */
	fip_session_try(session, group, SET_OPERATIONAL, NULL, 0);
}

void fip_session_set_values(struct session *session, unsigned int group, unsigned int values)
{
	const struct fip_binio_layout *layout = session->layout;
	uint8_t payload[FIP_BINIO_PAYLOAD_MAX] = {};

	for (int i = 0; i < CHANNELS; i++)
		if (values & BIT(i))
			set_bit(payload, layout->place[FIP_BINIO_SET_VALUES_BITS][i]);
	fip_session_call(session, group, SET_VALUES, payload,
			 layout->number[FIP_BINIO_SET_VALUES_LENGTH]);
}
