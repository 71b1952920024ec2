/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * RFC 1201's fragments and exception frames. This knows no hardware, clock or
 * socket buffer, and needs only an allocator, so that it can be tested alone.
 */
#ifndef COM20019_RFC1201_H
#define COM20019_RFC1201_H

#include <linux/types.h>

#define RFC1201_HEADER_SIZE	4
#define RFC1201_MAX_PAYLOAD	504
#define RFC1201_MAX_FRAGMENTS	120
#define RFC1201_MAX_DATAGRAM	(RFC1201_MAX_FRAGMENTS * RFC1201_MAX_PAYLOAD)

/* This limits a card's partial datagrams. It is enough for 4,000 bytes from every node at once. */
#define RFC1201_MEMORY_LIMIT	(1024 * 1024)

struct rfc1201_datagram {
	u8 source;
	u8 destination;
	u8 protocol;
	u8 split;
	u16 sequence;
	const u8 *payload;
	size_t length;
};

/* The latest split datagram of one source. Once it has ended, @buffer is NULL. */
struct rfc1201_partial {
	struct rfc1201_datagram datagram;
	u8 *buffer;
	u8 expected;
	u8 received;
	u64 heard_at;
};

enum rfc1201_fault {
	RFC1201_MALFORMED,
	RFC1201_REPEATED,	/* This is harmless: the fragment is skipped. */
	RFC1201_INCOMPLETE,
	RFC1201_EXPIRED,
	RFC1201_NO_ROOM,
};

/* Zero this and set the two callbacks. A datagram is valid only until @deliver returns. */
struct rfc1201_receiver {
	void (*deliver)(struct rfc1201_receiver *receiver, const struct rfc1201_datagram *datagram);
	void (*report)(struct rfc1201_receiver *receiver, enum rfc1201_fault fault);
	size_t memory;
	struct rfc1201_partial partials[256];
};

unsigned int com_rfc1201_count_frames(size_t length);
size_t com_rfc1201_build_frame(const struct rfc1201_datagram *datagram, unsigned int index,
			       u8 *frame);

void com_rfc1201_receive(struct rfc1201_receiver *receiver, u8 source, u8 destination,
			 const u8 *frame, size_t length, u64 now);
void com_rfc1201_expire(struct rfc1201_receiver *receiver, u64 now, u64 patience);
void com_rfc1201_flush(struct rfc1201_receiver *receiver);

#endif
