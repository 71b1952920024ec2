// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Learning the CRC and both headers. Each request is harmless under every form that the
 * answers before it have left possible, and the comments say why.
 */
#include "session.h"

#define HEADER_BITS	24
#define MAX_SAMPLES	(HEADER_BITS + 8)
#define INSTANCES	0x14
#define BRIEF_WAIT_US	1000

/**
 * struct link_search - what is known of the headers so far
 * @forms: has the request's forms that are still possible
 * @num_forms: is their number
 * @type: has the wire bit of TYPE
 * @echoed: has those of MASTERID and MSGID
 * @samples: are the exchanges from which the acknowledge's form will follow
 * @num_samples: is their number
 */
struct link_search {
	struct request_form forms[MAX_REQUEST_FORMS];
	size_t num_forms;
	uint32_t type, echoed;
	struct sample samples[MAX_SAMPLES];
	size_t num_samples;
};

static uint32_t add_sample(struct session *session, struct link_search *search, uint32_t request,
			   int error)
{
	uint32_t ack = fip_wire_bits(&session->answer, session->ack_size);

	search->samples[search->num_samples++] = (struct sample){ request, ack, error };
	return ack;
}

static void try_every_crc(struct session *session)
{
	struct message message = { .length = REQUEST_SIZE, .bytes = { 0xff, 0xff, 0xff } };

	fip_session_step(session, "trying all 65536 values of the CRC");
	for (uint32_t crc = 0; crc <= UINT16_MAX && !session->err; crc++) {
		message.crc = crc;
		if (fip_session_send(session, &message, BRIEF_WAIT_US))
			stop(session,
			     "the card takes the CRC %04x for ff ff ff, which no form that we know gives",
			     crc);
	}
	stop(session, "the card answers ff ff ff with none of the 65536 values of the CRC");
}

/* In every form, all ones ask for function 255 of an instance that is absent. */
static void find_crc(struct session *session)
{
	static const uint8_t stuffed[] = { STP_END, STP_ESC, STP_RST, STP_BEG };

	fip_wire_list_crcs(session->crcs);
	session->num_crcs = NUM_CRCS;
	if (!fip_session_step(session, "looking for the CRC"))
		return;
	if (!fip_session_ask(session, ALL_WIRE_BITS, NULL, 0)) {
		if (session->options->flags & FIP_BINIO_DISCOVER_EVERY_CRC)
			try_every_crc(session);
		stop_with(session, -ENOMSG, "the card answers to none of the CRCs that we know");
		return;
	}

	if (session->length < 2 || session->length > 3)
		stop(session, "the card's acknowledge has %zu bytes, not 2 or 3", session->length);
	else
		session->ack_size = session->length;
	if (!fip_session_ask(session, ALL_WIRE_BITS, stuffed, sizeof(stuffed)))
		stop(session, "the card does not answer a frame with stuffed bytes");
}

/* Keeps the forms whose @field reads @value in @header. */
static void keep_forms(struct link_search *search, enum request_field field, uint32_t header,
		       unsigned int value)
{
	size_t kept = 0;

	for (size_t i = 0; i < search->num_forms; i++) {
		const struct field *fields = search->forms[i].field;

		if (wire_mask(fields[TYPE]) == search->type &&
		    (wire_mask(fields[MASTER]) | wire_mask(fields[MSGID])) == search->echoed &&
		    fip_wire_get(fields[field], header) == value)
			search->forms[kept++] = search->forms[i];
	}
	search->num_forms = kept;
}

/* One zero among the ones leaves the instance absent. Without TYPE the card ignores a frame. */
static void find_echoes(struct session *session, struct link_search *search)
{
	uint32_t ones;

	fip_session_step(session, "looking for the request's header");
	if (!fip_session_ask(session, ALL_WIRE_BITS, NULL, 0))
		stop(session, "the card has stopped answering");
	ones = add_sample(session, search, ALL_WIRE_BITS, SOME_ERROR);

	for (int bit = 0; bit < HEADER_BITS && !session->err; bit++) {
		uint32_t header = ALL_WIRE_BITS ^ BIT(bit);

		if (!fip_session_ask(session, header, NULL, 0))
			search->type |= BIT(bit);
		else if (__builtin_popcount(ones & ~add_sample(session, search, header,
							       SOME_ERROR)) == 1)
			search->echoed |= BIT(bit);
	}

	search->num_forms = fip_wire_list_requests(search->forms);
	keep_forms(search, TYPE, ALL_WIRE_BITS, 1);
	if (!search->num_forms)
		stop(session,
		     "no header that we know has TYPE at %06x, and MASTERID and MSGID at %06x",
		     search->type, search->echoed);
}

/* Without other bits this is SetMasterId for the handler, which has no switches. */
static unsigned int set_master(struct session *session, const struct link_search *search,
			       uint32_t echoed)
{
	if (!fip_session_ask(session, search->type | echoed, NULL, 0) || session->length != 1)
		stop(session, "the handler does not answer SetMasterId with one byte");
	return session->err ? 0 : *session->payload;
}

static void refuse_holder(struct session *session, unsigned int instance, unsigned int holder)
{
	stop_with(session, -EBUSY,
		  "master %u holds instance %u; stop its program, and switch the card off and on",
		  holder, instance);
}

/* The handler names the master that it was linked to, and so tells MASTERID from MSGID. */
static void find_master(struct session *session, struct link_search *search)
{
	unsigned int holder = set_master(session, search, search->echoed);

	if (holder != UINT8_MAX && holder != session->port->master)
		refuse_holder(session, HANDLER, holder);
	if (session->err)
		return;

	/* Any form that is left can unlink it again. */
	session->form = search->forms[0];
	session->linked |= BIT(HANDLER);
	for (int bit = 0; bit < HEADER_BITS; bit++) {
		uint32_t echoed = search->echoed & ~BIT(bit);

		if (echoed == search->echoed)
			continue;
		set_master(session, search, 0);
		keep_forms(search, MASTER, echoed, set_master(session, search, echoed));
	}
	if (!search->num_forms)
		stop(session, "no header that we know has MASTERID where the card reads it");
}

/*
 * A wrong form reads as an absent instance, or as an unknown function without payload
 * from a master that holds nothing. Only the right one gives the status.
 */
static void find_function(struct session *session, struct link_search *search)
{
	set_master(session, search, 0);
	set_master(session, search, search->echoed);
	for (size_t i = 0; i < search->num_forms && !session->err; i++) {
		uint32_t header = fip_session_header(&search->forms[i], HANDLER, GET_STATUS, 1, 0);

		if (fip_session_ask(session, header, NULL, 0) && session->length == STATUS_SIZE) {
			session->form = search->forms[i];
			fip_wire_learn_request(session->layout, &session->form);
			add_sample(session, search, header, 0);
			return;
		}
	}
	stop(session, "no header that we know makes the handler give its status");
}

static void identify(struct session *session)
{
	uint32_t instances;

	if (session->err)
		return;
	session->err = fip_wire_learn_header(session->layout, session->payload, session->length);
	instances = fip_wire_word(session->layout, session->payload + INSTANCES, sizeof(instances));
	session->num_groups = __builtin_ctz(~instances >> 1 | BIT(FIP_BINIO_MAX_GROUPS));
	fip_session_relink(session, HANDLER);

	/* This links a group that is free, and only names the holder of another. */
	for (unsigned int group = 1; group <= session->num_groups && !session->err; group++) {
		fip_session_request(session, group, SET_MASTER_ID, session->port->master, NULL, 0);
		if (session->length != 1)
			stop(session, "group %u does not answer SetMasterId with one byte", group);
		else if (*session->payload != session->port->master)
			refuse_holder(session, group, *session->payload);
		else
			session->linked |= BIT(group);
	}
}

static void draw_error(struct session *session, struct link_search *search, unsigned int instance,
		       enum function function, size_t length, int error)
{
	uint32_t header = fip_session_request(session, instance, function, session->port->master,
					      "", length);

	add_sample(session, search, header, error);
}

/* Each of these is refused with a known code, and changes nothing (table 69). */
static void find_ack(struct session *session, struct link_search *search)
{
	if (!fip_session_step(session, "looking for the acknowledge's header"))
		return;
	fip_session_request(session, 1, SET_MASTER_ID, 0, NULL, 0);
	draw_error(session, search, 1, GET_CONFIG, 0, ERR_UNLINKED);
	draw_error(session, search, HANDLER, GET_CONFIG, 1, ERR_LENGTH);
	draw_error(session, search, HANDLER, SET_MASTER_ID, 0, ERR_STATE);
	if (!session->err && !fip_wire_learn_ack(session->layout, &session->form, session->ack_size,
						 search->samples, search->num_samples))
		stop(session, "no header that we know explains the card's acknowledges");
}

void fip_discover_link(struct session *session)
{
	struct link_search search = {};
	const uint8_t *identity;

	find_crc(session);
	find_echoes(session, &search);
	find_master(session, &search);
	find_function(session, &search);
	identify(session);
	find_ack(session, &search);
	identity = fip_session_read(session, HANDLER, GET_DEVICE_ID, IDENTITY_SIZE);
	session->err = session->err ?: fip_wire_learn_identity(session->layout, identity);
	fip_wire_learn_crc(session->layout, session->crcs, session->num_crcs);
}
