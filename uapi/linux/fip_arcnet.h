/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * ARCNET devices, /dev/fip/arcN. The rules in <linux/fip.h> apply.
 *
 * A card is off the line until it is wanted, which it is while its network interface
 * is up, while a file is open for writing, and with FIP_ARCNET_STAY_ON_LINE. Joining
 * stalls the whole ring, so a card stays for FIP_ARCNET_LINGER_MS after its last
 * writer has closed. If the card is not on the line, an open() for writing resets its
 * chip and starts the join, but does not wait for it.
 *
 * A call that needs the ring gives one of these errors if the card will not join:
 *
 *   EADDRINUSE     Another node has the card's ID.
 *   EADDRNOTAVAIL  The card has no ID.
 *   EPROTO         The line has activity but no tokens, like a ring at another bit rate.
 *   ERANGE         The ring cannot form in the time that the card's max_nodes allows.
 *   EIO            The chip does not answer.
 *
 * A signal with a handler ends a waiting call with EINTR. A stop, a debugger or the
 * freezer does not: the call goes on afterwards, and does nothing twice.
 *
 * FIP_IOC_RESET resets the chip and aborts the frames in it. The settings stay,
 * and a card that is wanted joins again.
 */
#ifndef _UAPI_LINUX_FIP_ARCNET_H
#define _UAPI_LINUX_FIP_ARCNET_H

#include <linux/fip.h>

#define FIP_ARCNET_BROADCAST	0
#define FIP_ARCNET_MAX_NODE	255

/* A data field, protocol ID included, has 1 to 253 or 257 to 508 bytes. */
#define FIP_ARCNET_MAX_SHORT	253
#define FIP_ARCNET_MIN_LONG	257
#define FIP_ARCNET_MAX_DATA	508

/* A set of node IDs or protocol IDs has so many bytes. ID n is bit n % 8 of byte n / 8. */
#define FIP_ARCNET_SET_SIZE	32

#define FIP_ARCNET_LINGER_MS	5000
/* So many frames of one file may await their outcome. open() sets memory aside for them. */
#define FIP_ARCNET_MAX_PENDING	32

/**
 * enum fip_arcnet_ring_state - a card's part in the ring
 * @FIP_ARCNET_RING_OFF: the card is not wanted, so it is off the line
 * @FIP_ARCNET_RING_LISTENING: it is off the line, and finds out whether it may join
 * @FIP_ARCNET_RING_SEARCHING: it is on the line, but no other node passes it the token
 * @FIP_ARCNET_RING_UP: the token goes round
 * @FIP_ARCNET_RING_RECONFIGURING: the token was lost, and the ring is forming again
 * @FIP_ARCNET_RING_DUPLICATE: the card has refused to join, since another node has its ID
 * @FIP_ARCNET_RING_NO_ID: it has refused to join, since it has no ID
 * @FIP_ARCNET_RING_FAULT: the chip does not answer, or keeps failing
 * @FIP_ARCNET_RING_NO_TOKENS: the card has refused to join, since the line has activity
 *                             but no tokens. It tries again by itself when that ends
 * @FIP_ARCNET_RING_NODE_LIMIT: it has left the line, since its max_nodes made it break
 *                              the ring again and again before that had formed
 */
enum fip_arcnet_ring_state {
	FIP_ARCNET_RING_OFF = 0,
	FIP_ARCNET_RING_LISTENING = 1,
	FIP_ARCNET_RING_SEARCHING = 2,
	FIP_ARCNET_RING_UP = 3,
	FIP_ARCNET_RING_RECONFIGURING = 4,
	FIP_ARCNET_RING_DUPLICATE = 5,
	FIP_ARCNET_RING_NO_ID = 6,
	FIP_ARCNET_RING_FAULT = 7,
	FIP_ARCNET_RING_NO_TOKENS = 8,
	FIP_ARCNET_RING_NODE_LIMIT = 9,
};

/**
 * enum fip_arcnet_outcome - what became of a frame. None is ever sent twice
 * @FIP_ARCNET_NO_OUTCOME: the frame has none yet, or is one that was received
 * @FIP_ARCNET_ACKNOWLEDGED: the destination's chip has stored it
 * @FIP_ARCNET_BROADCAST_SENT: it went out; nobody acknowledges a broadcast
 * @FIP_ARCNET_NOT_ACKNOWLEDGED: there is no such node, or the frame or its answer was damaged
 * @FIP_ARCNET_TOO_MANY_NAKS: the destination never had a free buffer
 * @FIP_ARCNET_TIMED_OUT: its deadline passed or the ring was lost
 * @FIP_ARCNET_ABORTED: the chip was reset or left the line
 *
 * A frame that timed out or was aborted while it was on the wire may have arrived.
 */
enum fip_arcnet_outcome {
	FIP_ARCNET_NO_OUTCOME = 0,
	FIP_ARCNET_ACKNOWLEDGED = 1,
	FIP_ARCNET_BROADCAST_SENT = 2,
	FIP_ARCNET_NOT_ACKNOWLEDGED = 3,
	FIP_ARCNET_TOO_MANY_NAKS = 4,
	FIP_ARCNET_TIMED_OUT = 5,
	FIP_ARCNET_ABORTED = 6,
};

/**
 * enum fip_arcnet_framing - how the network interface sends IPv4 and ARP
 * @FIP_ARCNET_FRAMING_AUTO: each peer gets the framing that it last used, or RFC 1201
 *                           until it has been heard
 * @FIP_ARCNET_FRAMING_RFC1201: every peer gets RFC 1201
 * @FIP_ARCNET_FRAMING_RFC1051: every peer gets RFC 1051
 */
enum fip_arcnet_framing {
	FIP_ARCNET_FRAMING_AUTO = 0,
	FIP_ARCNET_FRAMING_RFC1201 = 1,
	FIP_ARCNET_FRAMING_RFC1051 = 2,
};

/* For &struct fip_arcnet_settings: the card is wanted, whoever uses it. */
#define FIP_ARCNET_STAY_ON_LINE		0x1

/**
 * struct fip_arcnet_settings - a card's settings
 * @flags: is 0 or FIP_ARCNET_STAY_ON_LINE
 * @bit_rate: is 312500 or 156250
 * @node_id: is 1 to 255. It reads as 0 on a card that has none yet
 * @timeout_factor: multiplies the response and idle timeouts by 1, 4, 8 or 16
 * @max_nodes: is 255, 64, 32 or 16. A lower limit shortens the time for which the card
 *             waits for the token before it reconfigures the ring. 16 needs a node 255
 * @nak_limit: is the number of refusals after which a frame is given up, 128 or 4
 * @framing: is an &enum fip_arcnet_framing
 * @reserved: is zero
 *
 * All nodes of a ring need the same @bit_rate, @timeout_factor and @max_nodes.
 * Changing one of those or @node_id makes the card leave and join again.
 */
struct fip_arcnet_settings {
	__u32 flags;
	__u32 bit_rate;
	__u8 node_id;
	__u8 timeout_factor;
	__u8 max_nodes;
	__u8 nak_limit;
	__u32 framing;
	__u32 reserved[8];
};

/* For &struct fip_arcnet_status: the chip also receives frames for other nodes. */
#define FIP_ARCNET_PROMISCUOUS		0x1

/**
 * struct fip_arcnet_status - the ring as a card sees it
 * @state: is an &enum fip_arcnet_ring_state
 * @flags: is 0 or FIP_ARCNET_PROMISCUOUS
 * @node_id: is the card's ID, or 0
 * @next_id: is the node to which it passes the token, or 0
 * @switch_id: is what its ID switch read when the driver was bound, or 0
 * @revision: is the chip's, 'B' or 'C', or 0 if it is unknown
 * @own_reconfigurations: counts those that this card has caused since the ring was last up
 * @timestamp_ns: is when the chip was last polled. This call polls it
 * @activity_ns: is the latest poll at which the chip had heard anything, or 0
 * @token_ns: is the latest at which it had heard another node send a token, or 0
 * @own_id_ns: is the latest at which a token for the card's ID had been answered, or 0.
 *             While the card is off the line, that shows a duplicate
 * @reconfiguration_ns: is the longest that an idle ring takes to form, with these settings
 * @response_timeout_ns: is the silence after which a node counts as absent
 * @token_timeout_ns: is how long the card waits for the token before it reconfigures
 * @reserved: is zero
 */
struct fip_arcnet_status {
	__u32 state;
	__u32 flags;
	__u8 node_id;
	__u8 next_id;
	__u8 switch_id;
	__u8 revision;
	__u32 own_reconfigurations;
	__aligned_u64 timestamp_ns;
	__aligned_u64 activity_ns;
	__aligned_u64 token_ns;
	__aligned_u64 own_id_ns;
	__aligned_u64 reconfiguration_ns;
	__aligned_u64 response_timeout_ns;
	__aligned_u64 token_timeout_ns;
	__u32 reserved[8];
};

/**
 * enum fip_arcnet_goal - what FIP_ARCNET_IOC_WAIT waits for
 * @FIP_ARCNET_WAIT_JOINED: the card has found its ID free, and is on the line
 * @FIP_ARCNET_WAIT_RING: the token goes round
 * @FIP_ARCNET_WAIT_MAP: every ID has been probed anew, or there is no ring to probe
 */
enum fip_arcnet_goal {
	FIP_ARCNET_WAIT_JOINED = 1,
	FIP_ARCNET_WAIT_RING = 2,
	FIP_ARCNET_WAIT_MAP = 3,
};

/**
 * struct fip_arcnet_wait - a wait for the ring
 * @deadline_ns: is when the call gives ETIMEDOUT
 * @goal: is an &enum fip_arcnet_goal
 * @reserved: is zero
 */
struct fip_arcnet_wait {
	__aligned_u64 deadline_ns;
	__u32 goal;
	__u32 reserved[3];
};

/* For &struct fip_arcnet_map: every ID was probed since the latest reconfiguration. */
#define FIP_ARCNET_MAP_COMPLETE		0x1

/**
 * struct fip_arcnet_map - the live nodes
 * @timestamp_ns: is when the latest round of probes ended, or 0
 * @flags: is 0 or FIP_ARCNET_MAP_COMPLETE
 * @reserved: is zero
 * @nodes: is the set of their IDs, with the card's own while it is on the line
 */
struct fip_arcnet_map {
	__aligned_u64 timestamp_ns;
	__u32 flags;
	__u32 reserved[5];
	__u8 nodes[FIP_ARCNET_SET_SIZE];
};

/**
 * struct fip_arcnet_packet - one frame of the wire
 * @source: is its sender
 * @destination: is a node, or FIP_ARCNET_BROADCAST
 * @length: is the number of bytes in the data field
 * @outcome: is an &enum fip_arcnet_outcome
 * @reserved: is zero
 * @data: is the data field, from the protocol ID on. An event ends after @length bytes
 */
struct fip_arcnet_packet {
	__u8 source;
	__u8 destination;
	__u16 length;
	__u32 outcome;
	__u32 reserved[3];
	__u8 data[FIP_ARCNET_MAX_DATA];
};

/* For &struct fip_arcnet_send: return at once, and post FIP_ARCNET_EVENT_OUTCOME later. */
#define FIP_ARCNET_SEND_NO_WAIT		0x1

/**
 * struct fip_arcnet_send - a frame to send
 * @deadline_ns: is how long the frame waits for a ring and for its turn. The chip gives
 *               a frame back only with the token, so the outcome can come two turns
 *               later. A frame goes into the chip only behind one that is due no later
 * @tag: is any number, which FIP_ARCNET_EVENT_OUTCOME repeats
 * @flags: is 0 or FIP_ARCNET_SEND_NO_WAIT, which O_NONBLOCK does not imply
 * @reserved: is zero
 * @packet: is the frame, with @packet.source and @packet.outcome zero. A call that
 *          waits fills them in, and succeeds whatever the outcome
 *
 * The call allocates no memory. It gives EMSGSIZE if the wire cannot carry the length,
 * and EAGAIN if the file has FIP_ARCNET_MAX_PENDING frames pending. After EINTR the
 * frame may still go out. Closing the file drops its frames that are not yet in the chip.
 */
struct fip_arcnet_send {
	__aligned_u64 deadline_ns;
	__aligned_u64 tag;
	__u32 flags;
	__u32 reserved[3];
	struct fip_arcnet_packet packet;
};

/* For &struct fip_arcnet_filter: show frames for other nodes too, in promiscuous mode. */
#define FIP_ARCNET_FILTER_OVERHEARD	0x1

/**
 * struct fip_arcnet_filter - the frames that a file's events show
 * @flags: is 0 or FIP_ARCNET_FILTER_OVERHEARD
 * @reserved: is zero
 * @protocols: is the set of their protocol IDs. A new file has all of them, and no flags
 */
struct fip_arcnet_filter {
	__u32 flags;
	__u32 reserved[7];
	__u8 protocols[FIP_ARCNET_SET_SIZE];
};

/* Netlink has these events in its "state" group. */
#define FIP_ARCNET_EVENT_RING		16	/* struct fip_arcnet_ring_event */
#define FIP_ARCNET_EVENT_RECONFIGURATION 17	/* struct fip_arcnet_reconfiguration_event */
#define FIP_ARCNET_EVENT_NODE		18	/* struct fip_arcnet_node_event */
/* These are in its "data" group, and cover the network interface's frames too. */
#define FIP_ARCNET_EVENT_RECEIVED	19	/* struct fip_arcnet_packet */
#define FIP_ARCNET_EVENT_SENT		20	/* struct fip_arcnet_packet, with its outcome */
/* This one goes to the sender's file alone. */
#define FIP_ARCNET_EVENT_OUTCOME	21	/* struct fip_arcnet_outcome_event */

/**
 * struct fip_arcnet_ring_event - the state or the next ID has changed
 * @state: is an &enum fip_arcnet_ring_state
 * @node_id: is the card's ID
 * @next_id: is the node to which it passes the token, or 0
 * @reserved: is zero
 */
struct fip_arcnet_ring_event {
	__u32 state;
	__u8 node_id;
	__u8 next_id;
	__u16 reserved;
};

/**
 * struct fip_arcnet_reconfiguration_event - the token was lost, or a node joined
 * @own: is 1 if this card caused it, and otherwise 0
 * @reserved: is zero
 */
struct fip_arcnet_reconfiguration_event {
	__u8 own;
	__u8 reserved[7];
};

/**
 * struct fip_arcnet_node_event - another node came into the map, or left it
 * @node_id: is that node
 * @present: is 1 if it came, and 0 if it left
 * @reserved: is zero
 */
struct fip_arcnet_node_event {
	__u8 node_id;
	__u8 present;
	__u8 reserved[6];
};

/**
 * struct fip_arcnet_outcome_event - what became of a frame that nobody waits for
 * @tag: is the number that was sent with the frame
 * @outcome: is an &enum fip_arcnet_outcome
 * @destination: is the node that the frame was for
 * @reserved: is zero
 */
struct fip_arcnet_outcome_event {
	__aligned_u64 tag;
	__u32 outcome;
	__u8 destination;
	__u8 reserved[3];
};

/* Any file can make these requests, and none of them waits. */
#define FIP_ARCNET_IOC_GET_STATUS	_IOR(FIP_IOC_MAGIC, 0x80, struct fip_arcnet_status)
#define FIP_ARCNET_IOC_GET_SETTINGS	_IOR(FIP_IOC_MAGIC, 0x81, struct fip_arcnet_settings)
#define FIP_ARCNET_IOC_GET_MAP		_IOR(FIP_IOC_MAGIC, 0x82, struct fip_arcnet_map)
#define FIP_ARCNET_IOC_SET_FILTER	_IOW(FIP_IOC_MAGIC, 0x83, struct fip_arcnet_filter)

/*
 * These need a file that is open for writing. Configuring waits until the card has
 * joined. If the card cannot join, or a handler ends the wait, the old settings come back.
 */
#define FIP_ARCNET_IOC_CONFIGURE	_IOW(FIP_IOC_MAGIC, 0x84, struct fip_arcnet_settings)
#define FIP_ARCNET_IOC_WAIT		_IOW(FIP_IOC_MAGIC, 0x85, struct fip_arcnet_wait)
#define FIP_ARCNET_IOC_SEND		_IOWR(FIP_IOC_MAGIC, 0x86, struct fip_arcnet_send)

#endif
