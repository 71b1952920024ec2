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
 *   ENOLINK        The card is to find the ring's bit rate, but the line is silent.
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

/* A set of node IDs or protocol IDs has this many bytes. ID n is bit n % 8 of byte n / 8. */
#define FIP_ARCNET_SET_SIZE	32

/* The bit rates are this one and its six doublings, up to 10 Mbit/s. */
#define FIP_ARCNET_MIN_RATE	156250
#define FIP_ARCNET_MAX_RATE	10000000

#define FIP_ARCNET_LINGER_MS	5000
/* This many frames of one file may await their outcome. open() sets memory aside for them. */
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
 * @FIP_ARCNET_RING_NO_RATE: it has FIP_ARCNET_FIND_RATE, and waits for a ring to listen to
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
	FIP_ARCNET_RING_NO_RATE = 10,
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

/**
 * enum fip_arcnet_line_code - how bits are put on the line. The two cannot hear each other
 * @FIP_ARCNET_DEFAULT_CODE: whichever the card's line driver most likely needs
 * @FIP_ARCNET_BACKPLANE: one pulse for each 1, as for RS-485
 * @FIP_ARCNET_DIPULSE: two pulses for each 1, as for coaxial cable and twisted pair
 */
enum fip_arcnet_line_code {
	FIP_ARCNET_DEFAULT_CODE = 0,
	FIP_ARCNET_BACKPLANE = 1,
	FIP_ARCNET_DIPULSE = 2,
};

/**
 * enum fip_arcnet_chip - the controller on a card
 * @FIP_ARCNET_COM20019I: runs at 156.25k and 312.5k, with backplane code alone
 * @FIP_ARCNET_COM20020_OLD: is a COM20020 without the Setup 2 register, up to 2.5M
 * @FIP_ARCNET_COM20020_5: is the same with a faster crystal, from 312.5k to 5M
 * @FIP_ARCNET_COM20020: is a later one, whose clock multiplier reaches 5M
 * @FIP_ARCNET_COM20022: has a clock multiplier that reaches 10M
 */
enum fip_arcnet_chip {
	FIP_ARCNET_COM20019I = 0,
	FIP_ARCNET_COM20020_OLD = 1,
	FIP_ARCNET_COM20020_5 = 2,
	FIP_ARCNET_COM20020 = 3,
	FIP_ARCNET_COM20022 = 4,
};

/* For &struct fip_arcnet_settings: the card is wanted, whoever uses it. */
#define FIP_ARCNET_STAY_ON_LINE		0x1
/* Before each join the card finds the ring's bit rate, and its line code unless that is given. */
#define FIP_ARCNET_FIND_RATE		0x2

/**
 * struct fip_arcnet_settings - a card's settings
 * @flags: may have FIP_ARCNET_STAY_ON_LINE and FIP_ARCNET_FIND_RATE
 * @bit_rate: is one that &struct fip_arcnet_status allows. With FIP_ARCNET_FIND_RATE it
 *            is ignored, and reads as the rate in force
 * @node_id: is 1 to 255. It reads as 0 on a card that has none yet
 * @timeout_factor: multiplies the response and idle timeouts by 1, 4, 8 or 16
 * @max_nodes: is 255, 64, 32 or 16. A lower limit shortens the time for which the card
 *             waits for the token before it reconfigures the ring. 16 needs a node 255
 * @nak_limit: is the number of refusals after which a frame is given up, 128 or 4.
 *             The chip counts in fours, so these mean 125 to 128, and 5 to 8
 * @framing: is an &enum fip_arcnet_framing
 * @line_code: is an &enum fip_arcnet_line_code
 * @reserved: is zero
 *
 * All nodes of a ring need the same @bit_rate, @line_code, @timeout_factor and @max_nodes.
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
	__u32 line_code;
	__u32 reserved[7];
};

/* For &struct fip_arcnet_status: the chip also receives frames for other nodes. */
#define FIP_ARCNET_PROMISCUOUS		0x1
/* The card has a rotary switch that numbers it. */
#define FIP_ARCNET_HAS_ROTARY		0x2

/**
 * struct fip_arcnet_status - the ring as a card sees it
 * @state: is an &enum fip_arcnet_ring_state
 * @flags: may have FIP_ARCNET_PROMISCUOUS and FIP_ARCNET_HAS_ROTARY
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
 * @default_rate: is the bit rate at which the card starts
 * @lowest_rate: is the lowest that it can take now
 * @highest_rate: is the highest. A rate above @default_rate sets the chip's clock
 *                multiplier, which narrows this range until the card is reset by PCI
 * @chip: is an &enum fip_arcnet_chip
 * @line_code: is the &enum fip_arcnet_line_code in force
 * @rotary: is the position of the rotary switch when the driver was bound
 * @reserved_byte: is zero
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
	__u32 default_rate;
	__u32 lowest_rate;
	__u32 highest_rate;
	__u8 chip;
	__u8 line_code;
	__u8 rotary;
	__u8 reserved_byte;
	__u32 reserved[4];
};

/* For &struct fip_arcnet_line: nothing was heard at all. */
#define FIP_ARCNET_LINE_IS_SILENT	0x1

/**
 * struct fip_arcnet_line - what a card has found by listening at each of its settings
 * @flags: is 0 or FIP_ARCNET_LINE_IS_SILENT
 * @bit_rate: is the rate at which the line has tokens, or 0 if none was found
 * @line_code: is the &enum fip_arcnet_line_code that goes with it, or 0
 * @lowest_tried: is the lowest rate that was to be tried
 * @highest_tried: is the highest
 * @reserved: is zero
 */
struct fip_arcnet_line {
	__u32 flags;
	__u32 bit_rate;
	__u32 line_code;
	__u32 lowest_tried;
	__u32 highest_tried;
	__u32 reserved[3];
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
 * @deadline_ns: ends the frame's wait for a ring and for its turn. The chip gives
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
 * Any file can make this one too. It sends nothing, changes no setting and takes 11 s at
 * most. It gives EBUSY if the card is joining or searching, or begins to meanwhile.
 *
 * When all other rates have failed, it sets the clock multiplier and tries those that
 * need it. It does so only for a writer or with CAP_NET_ADMIN, and only if the card's own
 * rate remains possible.
 */
#define FIP_ARCNET_IOC_FIND_LINE	_IOR(FIP_IOC_MAGIC, 0x87, struct fip_arcnet_line)

/*
 * These need a file that is open for writing. Configuring waits until the card has
 * joined. If the card cannot join, or a signal ends the wait, the old settings come back.
 * With FIP_ARCNET_FIND_RATE a silent line is no error: the card joins when a ring appears.
 */
#define FIP_ARCNET_IOC_CONFIGURE	_IOW(FIP_IOC_MAGIC, 0x84, struct fip_arcnet_settings)
#define FIP_ARCNET_IOC_WAIT		_IOW(FIP_IOC_MAGIC, 0x85, struct fip_arcnet_wait)
#define FIP_ARCNET_IOC_SEND		_IOWR(FIP_IOC_MAGIC, 0x86, struct fip_arcnet_send)

#endif
