// SPDX-License-Identifier: LGPL-2.1-or-later
/* DSFI2's headers, whose fields we take to be runs of bits in a word of either byte order. */
#include <string.h>

#include "wire.h"

#define ERR_WIDTH	4

uint32_t fip_wire_bits(const struct message *message, size_t size)
{
	uint32_t wire = 0;

	for (size_t i = 0; i < size && i < message->length; i++)
		wire |= message->bytes[i] << 8 * (2 - i);
	return wire;
}

uint32_t fip_wire_to_word(uint32_t wire, size_t size, enum fip_binio_order order)
{
	return order == FIP_BINIO_BIG_ENDIAN ? wire >> 8 * (3 - size) :
	       __builtin_bswap32(wire) >> 8;
}

uint32_t fip_wire_from_word(uint32_t word, size_t size, enum fip_binio_order order)
{
	return order == FIP_BINIO_BIG_ENDIAN ? word << 8 * (3 - size) :
	       __builtin_bswap32(word) >> 8;
}

unsigned int fip_wire_get(struct field field, uint32_t wire)
{
	return (fip_wire_to_word(wire, field.size, field.order) & field_mask(field)) >> field.shift;
}

uint32_t fip_wire_put(struct field field, unsigned int value)
{
	return fip_wire_from_word(value << field.shift & field_mask(field), field.size,
				  field.order);
}

/* Lays the fields out in their @number'th order. */
static void arrange(struct request_form *form, unsigned int number, enum fip_binio_order order,
		    uint8_t msgid_width)
{
	const uint8_t widths[] = { 1, 7 - msgid_width, 8, 8, msgid_width };
	uint8_t left[] = { TYPE, INSTANCE, FUNCTION, MASTER, MSGID }, shift = 0;

	for (unsigned int count = NUM_FIELDS; count; number /= count--) {
		uint8_t next = left[number % count];

		left[number % count] = left[count - 1];
		form->field[next] = (struct field){ REQUEST_SIZE, order, shift, widths[next] };
		shift += widths[next];
	}
}

static bool crosses_a_byte(const struct request_form *form)
{
	for (int i = 0; i < NUM_FIELDS; i++)
		if (form->field[i].shift % 8 + form->field[i].width > 8)
			return true;
	return false;
}

size_t fip_wire_list_requests(struct request_form forms[MAX_REQUEST_FORMS])
{
	const unsigned int arrangements = 5 * 4 * 3 * 2;
	size_t count = 0;

	for (unsigned int i = 0; i < 4 * arrangements; i++) {
		enum fip_binio_order order = i / arrangements % 2;
		struct request_form form;

		arrange(&form, i % arrangements, order, i < 2 * arrangements ? 2 : 1);
		/* Otherwise a big-endian form is the same on the wire. */
		if (order == FIP_BINIO_BIG_ENDIAN || crosses_a_byte(&form))
			forms[count++] = form;
	}
	return count;
}

void fip_wire_learn_request(struct fip_binio_layout *layout, const struct request_form *form)
{
	learn(layout, FIP_BINIO_REQUEST_ORDER, form->field[TYPE].order);
	for (int i = 0; i < NUM_FIELDS; i++)
		learn(layout, FIP_BINIO_REQUEST_TYPE + i, field_mask(form->field[i]));
}

/* @unexplained counts the bits that samples have set outside all fields, INT among them. */
struct ack_form {
	struct field master, msgid, error;
	uint32_t taken, unexplained;
};

struct ack_search {
	const struct request_form *request;
	const struct sample *samples;
	size_t count;
	struct ack_form best;
	unsigned int orders;	/* has a bit for each byte order in which a best form exists */
	bool master_is_open, error_is_open;
};

static bool is_echo(const struct ack_search *search, struct field field, enum request_field of)
{
	for (size_t i = 0; i < search->count; i++)
		if (fip_wire_get(field, search->samples[i].ack) !=
		    fip_wire_get(search->request->field[of], search->samples[i].request))
			return false;
	return true;
}

static bool is_same_field(struct field a, struct field b)
{
	for (unsigned int bit = 0; bit < a.width; bit++)
		if (fip_wire_put(a, BIT(bit)) != fip_wire_put(b, BIT(bit)))
			return false;
	return true;
}

static void try_error(struct ack_search *search, struct ack_form form)
{
	uint32_t seen = 0;

	if (form.taken & wire_mask(form.error))
		return;
	for (size_t i = 0; i < search->count; i++) {
		const struct sample *sample = &search->samples[i];
		int error = fip_wire_get(form.error, sample->ack);

		if (sample->error == SOME_ERROR ? !error :
		    sample->error != ANY_ERROR && sample->error != error)
			return;
		seen |= sample->ack;
	}
	form.taken |= wire_mask(form.error);
	form.unexplained = __builtin_popcount(seen & ~form.taken);

	if (!search->orders || form.unexplained < search->best.unexplained) {
		search->best = form;
		search->orders = BIT(form.error.order);
		search->master_is_open = false;
		search->error_is_open = false;
	} else if (form.unexplained == search->best.unexplained) {
		search->orders |= BIT(form.error.order);
		search->master_is_open |= !is_same_field(form.master, search->best.master) ||
					  !is_same_field(form.msgid, search->best.msgid);
		search->error_is_open |= !is_same_field(form.error, search->best.error);
	}
}

/* This goes from the highest bits down. */
#define for_each_shift(field, place) \
	for (int (place) = 8 * (field).size - (field).width; \
	     (place) >= 0 && ((field).shift = (place), true); (place)--)

static void try_order(struct ack_search *search, size_t size, enum fip_binio_order order)
{
	uint32_t type = wire_mask(search->request->field[TYPE]);
	struct ack_form form = {
		.master = { size, order, 0, 8 },
		.msgid = { size, order, 0, search->request->field[MSGID].width },
		.error = { size, order, 0, ERR_WIDTH },
	};

	for_each_shift(form.master, master_place) {
		if (wire_mask(form.master) & type || !is_echo(search, form.master, MASTER))
			continue;
		for_each_shift(form.msgid, msgid_place) {
			form.taken = type | wire_mask(form.master);
			if (wire_mask(form.msgid) & form.taken ||
			    !is_echo(search, form.msgid, MSGID))
				continue;
			form.taken |= wire_mask(form.msgid);
			for_each_shift(form.error, error_place)
				try_error(search, form);
		}
	}
}

/* INT is what is left, but for a spare byte. Without an interrupt, several bits may remain. */
static uint32_t interrupt_bits(uint32_t left, uint32_t seen, size_t size,
			       enum fip_binio_order order)
{
	uint32_t possible = 0;

	if (__builtin_popcount(left & seen) == 1)
		return left & seen;
	for (unsigned int bit = 0; bit < 24; bit++) {
		uint32_t spare = fip_wire_to_word(left & ~BIT(bit), size, order);

		if (left & BIT(bit) && spare && spare >> __builtin_ctz(spare) == UINT8_MAX)
			possible |= BIT(bit);
	}
	return possible ?: left;
}

bool fip_wire_learn_ack(struct fip_binio_layout *layout, const struct request_form *form,
			size_t size, const struct sample *samples, size_t count)
{
	struct ack_search search = { .request = form, .samples = samples, .count = count };
	uint32_t header = fip_wire_from_word(BIT(8 * size) - 1, size, FIP_BINIO_BIG_ENDIAN);
	uint32_t type = wire_mask(form->field[TYPE]), seen = 0, interrupt = 0;
	enum fip_binio_order order;

	for (size_t i = 0; i < count; i++)
		seen |= samples[i].ack;
	try_order(&search, size, FIP_BINIO_BIG_ENDIAN);
	try_order(&search, size, FIP_BINIO_LITTLE_ENDIAN);
	/* A slave must tell an acknowledge from a request, so TYPE has one place in both. */
	if (!search.orders || !(type & header) || type & seen)
		return false;

	for (order = FIP_BINIO_BIG_ENDIAN; order <= FIP_BINIO_LITTLE_ENDIAN; order++)
		if (search.orders & BIT(order))
			interrupt |= interrupt_bits(header & ~search.best.taken, seen, size, order);
	order = search.best.master.order;
	interrupt = fip_wire_to_word(interrupt, size, order);
	learn(layout, FIP_BINIO_ACK_LENGTH, size);
	learn(layout, FIP_BINIO_ACK_ORDER, order);
	learn(layout, FIP_BINIO_ACK_TYPE, fip_wire_to_word(type, size, order));
	(search.master_is_open ? assume : learn)(layout, FIP_BINIO_ACK_MASTER,
						 field_mask(search.best.master));
	(search.master_is_open ? assume : learn)(layout, FIP_BINIO_ACK_MSGID,
						 field_mask(search.best.msgid));
	(search.error_is_open ? assume : learn)(layout, FIP_BINIO_ACK_ERROR,
						field_mask(search.best.error));
	(search.error_is_open || interrupt & (interrupt - 1) ? assume : learn)
		(layout, FIP_BINIO_ACK_INTERRUPT, interrupt);
	return true;
}
