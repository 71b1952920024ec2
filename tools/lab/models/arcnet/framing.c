// SPDX-License-Identifier: GPL-2.0-or-later
/* RFC 1201's datagrams get fragments and exception packets. Other data fields get padding. */
#include "models/arcnet/framing.h"

#include <string.h>

/* The header has the protocol ID, the split flag and two bytes of sequence number. */
#define HEADER_SIZE	4
#define SPLIT_FLAG	1
#define FRAGMENT_SIZE	(ARC_MAX_LONG - HEADER_SIZE)
#define MAX_FRAGMENTS	120
#define PADDING		(ARC_MIN_LONG - ARC_MAX_SHORT - 1)

static bool is_whole_datagram(const uint8_t *field, size_t length)
{
	/* These are IPv6, IP, ARP, RARP and IPX. */
	static const uint8_t protocols[] = { 196, 212, 213, 214, 250 };

	return length > HEADER_SIZE && memchr(protocols, field[0], sizeof(protocols)) &&
	       !field[SPLIT_FLAG];
}

size_t arc_count_packets(const uint8_t *field, size_t length)
{
	if (length <= ARC_MAX_LONG)
		return length > 0;
	if (!is_whole_datagram(field, length) ||
	    length > HEADER_SIZE + MAX_FRAGMENTS * FRAGMENT_SIZE)
		return 0;
	return (length - HEADER_SIZE + FRAGMENT_SIZE - 1) / FRAGMENT_SIZE;
}

void arc_frame_packet(const uint8_t *field, size_t length, size_t index, struct arc_packet *packet)
{
	size_t count = arc_count_packets(field, length), start, size;
	uint8_t *next = packet->data;

	if (!is_whole_datagram(field, length)) {
		memset(mempcpy(next, field, length), 0, arc_length_is_legal(length) ? 0 : PADDING);
		packet->length = arc_length_is_legal(length) ? length : length + PADDING;
		return;
	}

	start = HEADER_SIZE + index * FRAGMENT_SIZE;
	size = index + 1 < count ? FRAGMENT_SIZE : length - start;
	if (!arc_length_is_legal(HEADER_SIZE + size))
		next = mempcpy(next, (uint8_t[]){ field[0], 0xff, 0xff, 0xff }, HEADER_SIZE);
	memcpy(next, field, HEADER_SIZE);
	if (count > 1)
		next[SPLIT_FLAG] = index ? 2 * index : 2 * (count - 2) + 1;
	next = mempcpy(next + HEADER_SIZE, field + start, size);
	packet->length = next - packet->data;
}
