/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * ARCNET devices, /dev/fip/arcN. The rules in <linux/fip.h> apply.
 *
 * A card is off the line until it is wanted: while its network interface is up,
 * while a file is open for writing, or by FIP_ARCNET_STAY_ON_LINE. Joining
 * stalls the whole ring, so a card stays for FIP_ARCNET_LINGER_MS after its last
 * writer has closed. open() only starts the join, and does not wait for it.
 *
 * Calls that need the ring give EADDRINUSE if another node has the card's ID,
 * EADDRNOTAVAIL if the card has no ID, and EIO if the chip does not answer.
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

/* Bytes in a set of node IDs or protocol IDs. ID n is bit n % 8 of byte n / 8. */
#define FIP_ARCNET_SET_SIZE	32

#define FIP_ARCNET_LINGER_MS	5000
/* Frames of one file that may await their outcome. */
#define FIP_ARCNET_MAX_PENDING	32

/**
 * enum fip_arcnet_ring_state - a card's part in the ring
 * @FIP_ARCNET_RING_OFF: not wanted, so off the line
 * @FIP_ARCNET_RING_LISTENING: off the line, watching for a node with the same ID
 * @FIP_ARCNET_RING_SEARCHING: on the line, but no other node passes it the token
 * @FIP_ARCNET_RING_UP: the token goes round
 * @FIP_ARCNET_RING_RECONFIGURING: the token was lost, and the ring is forming again
 * @FIP_ARCNET_RING_DUPLICATE: refused to join, since another node has its ID
 * @FIP_ARCNET_RING_NO_ID: refused to join, since it has no ID
 * @FIP_ARCNET_RING_FAULT: the chip does not answer, or keeps failing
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
};

/**
 * enum fip_arcnet_outcome - what became of a frame. None is ever sent twice
 * @FIP_ARCNET_NO_OUTCOME: none yet, or the frame was received
 * @FIP_ARCNET_ACKNOWLEDGED: the destination's chip has stored it
 * @FIP_ARCNET_BROADCAST_SENT: it went out; nobody acknowledges a broadcast
 * @FIP_ARCNET_NOT_ACKNOWLEDGED: no such node, or the frame or its answer was damaged
 * @FIP_ARCNET_TOO_MANY_NAKS: the destination never had a free buffer
 * @FIP_ARCNET_TIMED_OUT: its deadline passed or the ring was lost
 * @FIP_ARCNET_ABORTED: the chip was reset or left the line
 *
 * With the last two, a frame that was on the wire at that moment may have arrived.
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
 * @FIP_ARCNET_FRAMING_AUTO: as each peer last did, and RFC 1201 until it is heard
 * @FIP_ARCNET_FRAMING_RFC1201: always so
 * @FIP_ARCNET_FRAMING_RFC1051: always so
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
 * @flags: FIP_ARCNET_STAY_ON_LINE
 * @bit_rate: 312500 or 156250
 * @node_id: 1 to 255. It reads as 0 on a card that has none yet
 * @timeout_factor: 1, 4, 8 or 16 times the shortest response and idle timeouts
 * @max_nodes: 255, 64, 32 or 16; a lower limit shortens the reconfiguration timer
 * @nak_limit: 128 or 4 refusals, after which a frame is given up
 * @framing: an &enum fip_arcnet_framing
 * @reserved: zero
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
 * @state: an &enum fip_arcnet_ring_state
 * @flags: FIP_ARCNET_PROMISCUOUS
 * @node_id: its ID, or 0
 * @next_id: the node to which it passes the token, or 0
 * @switch_id: its ID switch when the driver was bound, or 0
 * @revision: of the chip, 'B' or 'C'; 0 if unknown
 * @own_reconfigurations: those that this card has caused since the ring was last up
 * @timestamp_ns: when the chip was asked, which this call does
 * @activity_ns: the latest time it was asked and had heard anything, or 0
 * @token_ns: likewise for a token sent by another node
 * @own_id_ns: likewise for a token to its ID that was answered. Off the line,
 *             that shows a duplicate
 * @reconfiguration_ns: the longest that an idle ring takes to form, with these settings
 * @response_timeout_ns: the silence after which a node counts as absent
 * @token_timeout_ns: the time without the token after which it reconfigures the ring
 * @reserved: zero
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
 * @FIP_ARCNET_WAIT_MAP: every ID was probed anew, or there is no ring to probe. A signal
 *                       gives EINTR, as it does for FIP_ARCNET_IOC_CONFIGURE
 */
enum fip_arcnet_goal {
	FIP_ARCNET_WAIT_JOINED = 1,
	FIP_ARCNET_WAIT_RING = 2,
	FIP_ARCNET_WAIT_MAP = 3,
};

/**
 * struct fip_arcnet_wait - a wait for the ring
 * @deadline_ns: ETIMEDOUT after this
 * @goal: an &enum fip_arcnet_goal
 * @reserved: zero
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
 * @timestamp_ns: when the latest round of probes ended, or 0
 * @flags: FIP_ARCNET_MAP_COMPLETE
 * @reserved: zero
 * @nodes: their IDs, the card's own included while it is on the line
 */
struct fip_arcnet_map {
	__aligned_u64 timestamp_ns;
	__u32 flags;
	__u32 reserved[5];
	__u8 nodes[FIP_ARCNET_SET_SIZE];
};

/**
 * struct fip_arcnet_packet - one frame of the wire
 * @source: its sender
 * @destination: a node, or FIP_ARCNET_BROADCAST
 * @length: of the data field
 * @outcome: an &enum fip_arcnet_outcome
 * @reserved: zero
 * @data: the data field, from the protocol ID on. An event ends after @length bytes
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
 * @deadline_ns: until then the frame waits for a ring and for its turn. The chip
 *               gives a frame back only with the token, so the outcome can be two
 *               turns later. A frame is chained only behind one that is due no later
 * @tag: any number, for FIP_ARCNET_EVENT_OUTCOME
 * @flags: FIP_ARCNET_SEND_NO_WAIT, which O_NONBLOCK does not imply
 * @reserved: zero
 * @packet: the frame, with @packet.source and @packet.outcome zero. A call that
 *          waits fills them in, and succeeds whatever the outcome
 *
 * EMSGSIZE: the wire cannot carry this length. EAGAIN: the file has
 * FIP_ARCNET_MAX_PENDING frames pending. EINTR: a signal came, and the frame may
 * still go out. Closing the file drops its frames that are not yet in the chip.
 */
struct fip_arcnet_send {
	__aligned_u64 deadline_ns;
	__aligned_u64 tag;
	__u32 flags;
	__u32 reserved[3];
	struct fip_arcnet_packet packet;
};

/* For &struct fip_arcnet_filter: also frames for other nodes, while the chip is promiscuous. */
#define FIP_ARCNET_FILTER_OVERHEARD	0x1

/**
 * struct fip_arcnet_filter - the frames that a file's events show
 * @flags: FIP_ARCNET_FILTER_OVERHEARD
 * @reserved: zero
 * @protocols: their protocol IDs. A new file has all of them, and no flags
 */
struct fip_arcnet_filter {
	__u32 flags;
	__u32 reserved[7];
	__u8 protocols[FIP_ARCNET_SET_SIZE];
};

/* Netlink has these in its "state" group, */
#define FIP_ARCNET_EVENT_RING		16	/* struct fip_arcnet_ring_event */
#define FIP_ARCNET_EVENT_RECONFIGURATION 17	/* struct fip_arcnet_reconfiguration_event */
#define FIP_ARCNET_EVENT_NODE		18	/* struct fip_arcnet_node_event */
/* these, which cover the network interface's frames too, in its "data" group, */
#define FIP_ARCNET_EVENT_RECEIVED	19	/* struct fip_arcnet_packet */
#define FIP_ARCNET_EVENT_SENT		20	/* likewise, when the chip is done with it */
/* and this goes to the sender's file alone. */
#define FIP_ARCNET_EVENT_OUTCOME	21	/* struct fip_arcnet_outcome_event */

/**
 * struct fip_arcnet_ring_event - the state or the next ID has changed
 * @state: an &enum fip_arcnet_ring_state
 * @node_id: the card's ID
 * @next_id: the node to which it passes the token, or 0
 * @reserved: zero
 */
struct fip_arcnet_ring_event {
	__u32 state;
	__u8 node_id;
	__u8 next_id;
	__u16 reserved;
};

/**
 * struct fip_arcnet_reconfiguration_event - the token was lost, or a node joined
 * @own: 1 if this card caused it
 * @reserved: zero
 */
struct fip_arcnet_reconfiguration_event {
	__u8 own;
	__u8 reserved[7];
};

/**
 * struct fip_arcnet_node_event - another node came into the map, or left it
 * @node_id: that node
 * @present: 1 if it came
 * @reserved: zero
 */
struct fip_arcnet_node_event {
	__u8 node_id;
	__u8 present;
	__u8 reserved[6];
};

/**
 * struct fip_arcnet_outcome_event - what became of a frame that nobody waits for
 * @tag: as it was given
 * @outcome: an &enum fip_arcnet_outcome
 * @destination: the frame's
 * @reserved: zero
 */
struct fip_arcnet_outcome_event {
	__aligned_u64 tag;
	__u32 outcome;
	__u8 destination;
	__u8 reserved[3];
};

/* For any file. */
#define FIP_ARCNET_IOC_GET_STATUS	_IOR(FIP_IOC_MAGIC, 0x80, struct fip_arcnet_status)
#define FIP_ARCNET_IOC_GET_SETTINGS	_IOR(FIP_IOC_MAGIC, 0x81, struct fip_arcnet_settings)
#define FIP_ARCNET_IOC_GET_MAP		_IOR(FIP_IOC_MAGIC, 0x82, struct fip_arcnet_map)
#define FIP_ARCNET_IOC_SET_FILTER	_IOW(FIP_IOC_MAGIC, 0x83, struct fip_arcnet_filter)

/* For writers. Configuring waits until the card has joined, and changes nothing if it cannot. */
#define FIP_ARCNET_IOC_CONFIGURE	_IOW(FIP_IOC_MAGIC, 0x84, struct fip_arcnet_settings)
#define FIP_ARCNET_IOC_WAIT		_IOW(FIP_IOC_MAGIC, 0x85, struct fip_arcnet_wait)
#define FIP_ARCNET_IOC_SEND		_IOWR(FIP_IOC_MAGIC, 0x86, struct fip_arcnet_send)

#endif
