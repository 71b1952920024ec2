// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "link.h"
#include "update.h"

enum direction { TO_CARD, TO_HOST };

static uint64_t now(const struct link *link)
{
	return link->dsfi2->part->clock->now;
}

static void record(struct link *link, enum direction direction, const uint8_t *wire, size_t length)
{
	uint8_t packet[1 + ACK_MAX_WIRE];

	packet[0] = direction;
	memcpy(packet + 1, wire, length);
	recorder_add(&link->recorder, now(link), packet, 1 + length);
}

static void schedule_acks(struct link *link)
{
	if (link->num_acks)
		sim_timer_at(&link->ack_timer, link->acks[0].when);
	else
		sim_timer_stop(&link->ack_timer);
}

static void remove_ack(struct link *link, unsigned int index)
{
	struct pending_ack *ack = &link->acks[index];

	memmove(ack, ack + 1, (--link->num_acks - index) * sizeof(*ack));
}

static void deliver_acks(void *context)
{
	struct link *link = context;
	const struct pending_ack *ack = &link->acks[0];

	while (link->num_acks && ack->when <= now(link)) {
		record(link, TO_HOST, ack->wire, ack->length);
		f403_uart_receive(link->uart, ack->wire, ack->length);
		remove_ack(link, 0);
	}
	schedule_acks(link);
}

static void queue_ack(struct link *link, const uint8_t *wire, size_t length, uint64_t lateness)
{
	struct pending_ack *ack;

	if (link->num_acks == MAX_ACKS) {
		link->uart->overruns++;
		return;
	}
	ack = &link->acks[link->num_acks++];
	ack->when = now(link) + link->dsfi2->options->ack_delay + lateness;
	ack->survives_rst = lateness;
	ack->length = length;
	memcpy(ack->wire, wire, length);
	schedule_acks(link);
}

/* Damage hits the last bit of the message, which a receiver that skips the CRC would use. */
static size_t encode(const struct link *link, uint8_t *message, size_t length, bool damaged,
		     uint8_t *wire)
{
	uint16_t crc = f403_stp_crc(&link->dsfi2->layout.crc, message, length);

	if (damaged)
		message[length - 1] ^= 1;
	return f403_stp_encode(message, length, crc, wire);
}

static size_t encode_ack(const struct link *link, struct dsfi2_request request,
			 const struct dsfi2_reply *reply, const struct injection *fault,
			 uint8_t *wire)
{
	bool replaced = fault->kind == INJECT_PAYLOAD;
	size_t length = replaced ? fault->length : reply->length;
	uint8_t message[ACK_MAX_MESSAGE];
	size_t header;

	if (fault->kind == INJECT_WRONG_SEQUENCE)
		request.sequence--;
	if (fault->kind == INJECT_WRONG_MASTER)
		request.master ^= 0x80;
	header = f403_dsfi2_ack_header(link->dsfi2, &request, reply, message);
	memcpy(message + header, replaced ? fault->bytes : reply->payload, length);
	return encode(link, message, header + length, fault->kind == INJECT_DAMAGE_ACK, wire);
}

static void acknowledge(struct link *link, const struct dsfi2_request *request,
			const struct dsfi2_reply *reply, const struct injection *fault)
{
	uint8_t wire[ACK_MAX_WIRE];
	size_t length = encode_ack(link, *request, reply, fault, wire);

	switch (fault->kind) {
	case INJECT_DROP_ACK:
		return;
	case INJECT_CUT_ACK:
		length /= 2;
		break;
	case INJECT_REPEAT_ACK:
		queue_ack(link, wire, length, 0);
		break;
	case INJECT_NOISE:
		queue_ack(link, fault->bytes, fault->length, 0);
		break;
	default:
		break;
	}
	queue_ack(link, wire, length, fault->delay);
	link->counters.acks++;
	if (reply->error)
		link->counters.error_acks++;
}

/* The frame and its CRC are right, and the payload has any length but the right one. */
static void acknowledge_with_garbage(struct link *link, const struct dsfi2_request *request,
				     const struct dsfi2_reply *reply, struct noise *garbage)
{
	struct injection fault = { .kind = INJECT_PAYLOAD };

	do
		fault.length = noise_below(garbage, INJECTION_MAX_BYTES >> noise_below(garbage, 8));
	while (fault.length == reply->length);
	noise_fill(garbage, fault.bytes, fault.length);
	acknowledge(link, request, reply, &fault);
}

static void serve(struct link *link, const struct dsfi2_request *request,
		  const struct injection *fault)
{
	struct noise *garbage = &link->uart->part->card->faults.garbage;
	struct dsfi2_reply reply = { 0 };

	link->counters.requests++;
	link->counters.by_instance[request->instance]++;
	link->counters.by_function[request->function]++;
	if (request->instance == UPDATE_INSTANCE && request->function != FN_GET_DEVICE_ID)
		link->counters.flash_requests++;
	if (link->num_acks)
		link->counters.overlapped++;

	if (fault->kind == INJECT_ERROR) {
		reply.error = fault->code;
		reply.interrupt = f403_dsfi2_pending(link->dsfi2);
	} else {
		f403_dsfi2_execute(link->dsfi2, request, &reply);
	}
	if (noise_one_in(garbage, 2))
		acknowledge_with_garbage(link, request, &reply, garbage);
	else
		acknowledge(link, request, &reply, fault);
}

static bool matches(const struct injection *injection, const struct dsfi2_request *request)
{
	return injection->count &&
	       (injection->instance == MATCH_ANY || injection->instance == request->instance) &&
	       (injection->function == MATCH_ANY || injection->function == request->function);
}

static const struct injection *pick_fault(struct link *link, const struct dsfi2_request *request)
{
	static const struct injection none = { .kind = INJECT_NONE };

	for (int i = 0; i < MAX_INJECTIONS; i++) {
		struct injection *injection = &link->injections[i];

		if (!matches(injection, request))
			continue;
		if (injection->skip) {
			injection->skip--;
			continue;
		}
		injection->skip = injection->every - 1;
		injection->count--;
		link->counters.injected++;
		return injection;
	}
	return &none;
}

bool f403_link_inject(struct link *link, const struct injection *injection)
{
	unsigned int waiting = 0;

	/* Close the gaps, so that the order of the entries is the order of the calls. */
	for (int i = 0; i < MAX_INJECTIONS; i++) {
		if (link->injections[i].count)
			link->injections[waiting++] = link->injections[i];
	}
	if (waiting == MAX_INJECTIONS)
		return false;
	memset(&link->injections[waiting], 0, (MAX_INJECTIONS - waiting) * sizeof(*injection));
	link->injections[waiting] = *injection;
	link->injections[waiting].skip += injection->every - 1;
	return true;
}

static void end_frame(struct link *link)
{
	record(link, TO_CARD, link->frame, link->frame_length);
	link->frame_length = 0;
}

static void discard_frame(struct link *link)
{
	if (!link->frame_length)
		return;
	link->counters.bad_frames++;
	end_frame(link);
}

static void take_frame(struct link *link)
{
	const struct injection *fault;
	struct dsfi2_request request;
	struct stp_message message;

	if (!f403_stp_decode(&link->dsfi2->layout.crc, link->frame, link->frame_length, &message)) {
		discard_frame(link);
		return;
	}
	if (!f403_dsfi2_is_ready(link->dsfi2) ||
	    !f403_dsfi2_parse(link->dsfi2, message.bytes, message.length, &request)) {
		end_frame(link);
		return;
	}

	fault = pick_fault(link, &request);
	if (fault->kind == INJECT_DAMAGE_REQUEST) {
		link->frame_length = encode(link, message.bytes, message.length, true, link->frame);
		discard_frame(link);
		return;
	}
	end_frame(link);
	if (fault->kind != INJECT_DROP_REQUEST)
		serve(link, &request, fault);
}

static void take_rst(struct link *link)
{
	discard_frame(link);
	record(link, TO_CARD, &(uint8_t){ STP_RST }, 1);
	link->counters.resets++;
	for (unsigned int i = link->num_acks; i-- > 0;) {
		if (!link->acks[i].survives_rst)
			remove_ack(link, i);
	}
	schedule_acks(link);
	f403_uart_flush(link->uart);
}

void f403_link_receive(struct link *link, uint8_t byte)
{
	if (byte == STP_RST) {
		take_rst(link);
		return;
	}
	if (byte == STP_BEG || link->frame_length == sizeof(link->frame))
		discard_frame(link);
	if (byte != STP_BEG && !link->frame_length)
		return;
	link->frame[link->frame_length++] = byte;
	if (byte == STP_END)
		take_frame(link);
}

void f403_link_reset(struct link *link)
{
	link->frame_length = 0;
	link->num_acks = 0;
	schedule_acks(link);
}

void f403_link_init(struct link *link, struct uart *uart, struct dsfi2 *dsfi2)
{
	link->uart = uart;
	link->dsfi2 = dsfi2;
	sim_timer_init(&link->ack_timer, dsfi2->part->clock, deliver_acks, link);
}
