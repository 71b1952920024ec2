// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a script of what an ARCNET card receives, and of the time that passes. */
#include "fuzz.h"
#include "rfc1201.h"

#define MAX_FRAME	(RFC1201_HEADER_SIZE + RFC1201_MAX_PAYLOAD)
#define PATIENCE	100

/* The protocol ID tells what a delivery has to be checked against. */
#define MARKED		0xd4
#define WHOLE		0xd5

static struct rfc1201_receiver receiver;
static struct rfc1201_datagram sent;
static unsigned int deliveries, refusals;
static bool out_of_memory;
static u64 now;

void *kmalloc(size_t size, int flags)
{
	return out_of_memory ? NULL : malloc(size);
}

static u8 mark_of(const struct rfc1201_datagram *datagram)
{
	return datagram->source * 59 + datagram->destination * 31 + datagram->sequence * 127;
}

/* Fragment n is full of its datagram's mark plus n, so gaps and strangers show. */
static void check_marks(const struct rfc1201_datagram *datagram)
{
	u8 mark = mark_of(datagram);
	size_t run = 0;

	require(datagram->length && datagram->payload[0] == mark);
	for (size_t i = 0; i < datagram->length; i++) {
		if (datagram->payload[i] != mark) {
			require(datagram->payload[i] == ++mark);
			run = 0;
		}
		require(++run <= RFC1201_MAX_PAYLOAD);
	}
}

static void deliver(struct rfc1201_receiver *unused, const struct rfc1201_datagram *datagram)
{
	require(datagram->length <= RFC1201_MAX_DATAGRAM && !datagram->split);
	if (datagram->protocol == MARKED)
		check_marks(datagram);
	if (datagram->protocol != WHOLE)
		return;
	require(datagram->source == sent.source && datagram->destination == sent.destination);
	require(datagram->sequence == sent.sequence && datagram->length == sent.length);
	require(!memcmp(datagram->payload, sent.payload, sent.length));
	deliveries++;
}

static void report(struct rfc1201_receiver *unused, enum rfc1201_fault fault)
{
	refusals += fault == RFC1201_NO_ROOM;
}

static struct rfc1201_datagram take_addresses(struct input *input, u8 protocol)
{
	struct rfc1201_datagram datagram = { .protocol = protocol };

	datagram.source = take_u8(input);
	datagram.destination = take_u8(input);
	datagram.sequence = take_u16(input);
	return datagram;
}

static void receive(const struct rfc1201_datagram *from, const u8 *frame, size_t length)
{
	struct input whole = { frame, length };
	u8 *exact = take_bytes(&whole, length);

	com_rfc1201_receive(&receiver, from->source, from->destination, exact, length, now);
	free(exact);
}

static void send_anything(struct input *input)
{
	struct rfc1201_datagram from = take_addresses(input, 0);
	u8 frame[2 * MAX_FRAME] = {};

	for (size_t i = 0; i < 2 * RFC1201_HEADER_SIZE; i++)
		frame[i] = take_u8(input);
	if (frame[0] != MARKED && frame[0] != WHOLE)
		receive(&from, frame, from.sequence % sizeof(frame));
}

static void send_fragment(struct input *input)
{
	struct rfc1201_datagram from = take_addresses(input, MARKED);
	u8 split = take_u8(input) % 0xff;
	u8 frame[MAX_FRAME] = { MARKED, split, from.sequence >> 8, from.sequence & 0xff };
	size_t length = 1 + take_u16(input) % RFC1201_MAX_PAYLOAD;

	memset(frame + RFC1201_HEADER_SIZE, mark_of(&from) + (split % 2 ? 0 : split / 2), length);
	receive(&from, frame, RFC1201_HEADER_SIZE + length);
}

/* Whatever went before, it arrives once or is refused, even if fragments come twice. */
static void send_datagram(struct input *input)
{
	static u8 pattern[RFC1201_MAX_DATAGRAM + 256];
	unsigned int count, repeated;
	u8 frame[MAX_FRAME];

	for (size_t i = 0; !pattern[sizeof(pattern) - 1]; i++)
		pattern[i] = 1 + i % 251;
	sent = take_addresses(input, WHOLE);
	sent.payload = pattern + take_u8(input);
	sent.length = take_u16(input) % (RFC1201_MAX_DATAGRAM + 1);
	count = com_rfc1201_count_frames(sent.length);
	repeated = take_u8(input);
	deliveries = 0;
	refusals = 0;

	for (unsigned int i = 0; i < count; i++) {
		size_t length = com_rfc1201_build_frame(&sent, i, frame);

		require(length <= 253 || (length >= 257 && length <= MAX_FRAME));
		receive(&sent, frame, length);
		if (i == repeated && count > 1)
			receive(&sent, frame, length);
	}
	require(deliveries == !refusals);
	require(!refusals || out_of_memory ||
		receiver.memory + count * RFC1201_MAX_PAYLOAD > RFC1201_MEMORY_LIMIT);
}

static void pass_time(struct input *input)
{
	unsigned int time = take_u8(input);

	now += time;
	com_rfc1201_expire(&receiver, now, PATIENCE);
	require(time <= PATIENCE || !receiver.memory);
}

static void toggle_memory(struct input *input)
{
	out_of_memory = !out_of_memory;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static void (*const steps[])(struct input *input) = {
		send_fragment, send_anything, send_datagram, pass_time, toggle_memory,
	};
	struct input input = { data, size };

	receiver.deliver = deliver;
	receiver.report = report;
	out_of_memory = false;
	while (input.size) {
		steps[take_u8(&input) % ARRAY_SIZE(steps)](&input);
		require(receiver.memory <= RFC1201_MEMORY_LIMIT);
	}
	com_rfc1201_flush(&receiver);
	require(!receiver.memory);
	return 0;
}
