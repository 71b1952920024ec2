// SPDX-License-Identifier: GPL-2.0-only
/*
 * RFC 1201's header has a protocol ID, a split flag and a sequence number. The flag is
 * 0 in a datagram of one frame, 2T - 3 in the first of T fragments, and 2i in the i-th
 * after that. A source sends one datagram at a time, and its fragments in order.
 */
#include <linux/slab.h>
#include <linux/string.h>

#include "rfc1201.h"

/* Payloads that would make a frame of 254 to 256 bytes get a second header in front. */
#define RFC1201_MIN_EXCEPTION	250
#define RFC1201_MAX_EXCEPTION	252
#define RFC1201_EXCEPTION	0xff

#define RFC1201_MAX_SPLIT	(2 * (RFC1201_MAX_FRAGMENTS - 1))

unsigned int com_rfc1201_count_frames(size_t length)
{
	return length ? (length - 1) / RFC1201_MAX_PAYLOAD + 1 : 1;
}

/* Writes the data field of frame @index, 508 bytes at most, and returns its length. */
size_t com_rfc1201_build_frame(const struct rfc1201_datagram *datagram, unsigned int index,
			       u8 *frame)
{
	unsigned int count = com_rfc1201_count_frames(datagram->length);
	size_t offset = (size_t)index * RFC1201_MAX_PAYLOAD;
	size_t length = index + 1 < count ? RFC1201_MAX_PAYLOAD : datagram->length - offset;
	u8 *header = frame;

	if (length >= RFC1201_MIN_EXCEPTION && length <= RFC1201_MAX_EXCEPTION) {
		frame[0] = datagram->protocol;
		memset(frame + 1, RFC1201_EXCEPTION, RFC1201_HEADER_SIZE - 1);
		header += RFC1201_HEADER_SIZE;
	}

	header[0] = datagram->protocol;
	if (count == 1)
		header[1] = datagram->split;
	else
		header[1] = index ? 2 * index : 2 * count - 3;
	header[2] = datagram->sequence >> 8;
	header[3] = datagram->sequence & 0xff;
	memcpy(header + RFC1201_HEADER_SIZE, datagram->payload + offset, length);
	return header - frame + RFC1201_HEADER_SIZE + length;
}

static bool com_rfc1201_parse(const u8 *frame, size_t length, struct rfc1201_datagram *fragment)
{
	if (length > RFC1201_HEADER_SIZE + RFC1201_MAX_PAYLOAD)
		return false;
	if (length > RFC1201_HEADER_SIZE && frame[1] == RFC1201_EXCEPTION &&
	    frame[RFC1201_HEADER_SIZE] == frame[0]) {
		frame += RFC1201_HEADER_SIZE;
		length -= RFC1201_HEADER_SIZE;
	}
	if (length < RFC1201_HEADER_SIZE || frame[1] > RFC1201_MAX_SPLIT)
		return false;

	fragment->protocol = frame[0];
	fragment->split = frame[1];
	fragment->sequence = frame[2] << 8 | frame[3];
	fragment->payload = frame + RFC1201_HEADER_SIZE;
	fragment->length = length - RFC1201_HEADER_SIZE;
	return true;
}

static size_t com_rfc1201_capacity(const struct rfc1201_partial *partial)
{
	return (size_t)partial->expected * RFC1201_MAX_PAYLOAD;
}

static void com_rfc1201_release(struct rfc1201_receiver *receiver, struct rfc1201_partial *partial)
{
	if (!partial->buffer)
		return;
	receiver->memory -= com_rfc1201_capacity(partial);
	kfree(partial->buffer);
	partial->buffer = NULL;
}

static void com_rfc1201_give_up(struct rfc1201_receiver *receiver, struct rfc1201_partial *partial,
				enum rfc1201_fault fault)
{
	if (partial->buffer)
		receiver->report(receiver, fault);
	com_rfc1201_release(receiver, partial);
}

static bool com_rfc1201_belongs(const struct rfc1201_partial *partial,
				const struct rfc1201_datagram *fragment)
{
	return partial->datagram.protocol == fragment->protocol &&
	       partial->datagram.destination == fragment->destination &&
	       partial->datagram.sequence == fragment->sequence;
}

/* Ends the source's previous datagram, and remembers which one follows. */
static void com_rfc1201_turn_to(struct rfc1201_receiver *receiver, struct rfc1201_partial *partial,
				const struct rfc1201_datagram *fragment)
{
	com_rfc1201_give_up(receiver, partial, RFC1201_INCOMPLETE);
	*partial = (struct rfc1201_partial){ .datagram = *fragment };
	partial->datagram.split = 0;
	partial->datagram.payload = NULL;
	partial->datagram.length = 0;
}

static void com_rfc1201_append(struct rfc1201_receiver *receiver, struct rfc1201_partial *partial,
			       const struct rfc1201_datagram *fragment)
{
	memcpy(partial->buffer + partial->datagram.length, fragment->payload, fragment->length);
	partial->datagram.length += fragment->length;
	if (++partial->received < partial->expected)
		return;

	partial->datagram.payload = partial->buffer;
	receiver->deliver(receiver, &partial->datagram);
	com_rfc1201_release(receiver, partial);
}

static void com_rfc1201_take_first(struct rfc1201_receiver *receiver,
				   struct rfc1201_partial *partial,
				   const struct rfc1201_datagram *fragment)
{
	unsigned int expected = (fragment->split + 3) / 2;

	/* Some senders reuse a sequence number, so only the bytes prove a repeat. */
	if (partial->buffer && com_rfc1201_belongs(partial, fragment) &&
	    partial->expected == expected && partial->datagram.length >= fragment->length &&
	    !memcmp(partial->buffer, fragment->payload, fragment->length)) {
		receiver->report(receiver, RFC1201_REPEATED);
		return;
	}

	com_rfc1201_turn_to(receiver, partial, fragment);
	partial->expected = expected;
	if (receiver->memory + com_rfc1201_capacity(partial) <= RFC1201_MEMORY_LIMIT)
		partial->buffer = kmalloc(com_rfc1201_capacity(partial), GFP_ATOMIC | __GFP_NOWARN);
	if (!partial->buffer) {
		receiver->report(receiver, RFC1201_NO_ROOM);
		return;
	}
	receiver->memory += com_rfc1201_capacity(partial);
	com_rfc1201_append(receiver, partial, fragment);
}

/* A datagram that fails is reported once, however many of its fragments follow. */
static void com_rfc1201_take_later(struct rfc1201_receiver *receiver,
				   struct rfc1201_partial *partial,
				   const struct rfc1201_datagram *fragment)
{
	unsigned int index = fragment->split / 2;

	if (!com_rfc1201_belongs(partial, fragment)) {
		com_rfc1201_turn_to(receiver, partial, fragment);
		receiver->report(receiver, RFC1201_INCOMPLETE);
	} else if (index < partial->received) {
		receiver->report(receiver, RFC1201_REPEATED);
	} else if (index > partial->received) {
		com_rfc1201_give_up(receiver, partial, RFC1201_INCOMPLETE);
	} else if (partial->buffer) {
		com_rfc1201_append(receiver, partial, fragment);
	}
}

/* Takes the data field of one frame. @now is in any unit, as long as it never goes back. */
void com_rfc1201_receive(struct rfc1201_receiver *receiver, u8 source, u8 destination,
			 const u8 *frame, size_t length, u64 now)
{
	struct rfc1201_datagram fragment = { .source = source, .destination = destination };
	struct rfc1201_partial *partial = &receiver->partials[source];

	if (!com_rfc1201_parse(frame, length, &fragment)) {
		receiver->report(receiver, RFC1201_MALFORMED);
		return;
	}
	if (!fragment.split) {
		receiver->deliver(receiver, &fragment);
		return;
	}

	if (fragment.split % 2)
		com_rfc1201_take_first(receiver, partial, &fragment);
	else
		com_rfc1201_take_later(receiver, partial, &fragment);
	partial->heard_at = now;
}

void com_rfc1201_expire(struct rfc1201_receiver *receiver, u64 now, u64 patience)
{
	unsigned int source;

	for (source = 0; source < ARRAY_SIZE(receiver->partials) && receiver->memory; source++) {
		struct rfc1201_partial *partial = &receiver->partials[source];

		if (now > partial->heard_at + patience)
			com_rfc1201_give_up(receiver, partial, RFC1201_EXPIRED);
	}
}

void com_rfc1201_flush(struct rfc1201_receiver *receiver)
{
	unsigned int source;

	for (source = 0; source < ARRAY_SIZE(receiver->partials); source++)
		com_rfc1201_release(receiver, &receiver->partials[source]);
	memset(receiver->partials, 0, sizeof(receiver->partials));
}
