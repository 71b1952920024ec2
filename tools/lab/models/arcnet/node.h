/* SPDX-License-Identifier: GPL-2.0-or-later */
/* One node's side of the token protocol. A chip or a station supplies the buffers. */
#ifndef LAB_ARCNET_NODE_H
#define LAB_ARCNET_NODE_H

#include <sys/queue.h>

#include "models/arcnet/wire.h"

#define ARC_NEVER	UINT64_MAX

struct arc_node;
struct arc_segment;

enum arc_presence { ARC_ABSENT, ARC_LISTENER, ARC_MEMBER };

enum arc_readiness { ARC_HAS_PAGE, ARC_HAS_NO_PAGE, ARC_STAYS_SILENT };

enum arc_event {
	ARC_LINE_ACTIVE,
	ARC_TOKEN_SEEN,		/* another node's, for node->invited */
	ARC_TOKEN_ANSWERED,	/* the one last seen */
	ARC_TOKEN_LOST,
	ARC_BURST_SENT,
	ARC_SUCCESSOR_FOUND,
	ARC_NAK_SENT,
	ARC_NAK_RECEIVED,
	ARC_PACKET_MISSED,
};

/**
 * struct arc_node_ops - what a node asks of its owner
 * @take_turn: the token is here; fills in @packet and returns true to send it
 * @sent: that packet needs no further try
 * @readiness: asked at each enquiry for this node, and when any packet begins
 * @receive: returns false if it does not take @packet after all
 * @notify: optional
 */
struct arc_node_ops {
	bool (*take_turn)(struct arc_node *node, struct arc_packet *packet);
	void (*sent)(struct arc_node *node, bool acknowledged);
	enum arc_readiness (*readiness)(struct arc_node *node);
	bool (*receive)(struct arc_node *node, const struct arc_packet *packet);
	void (*notify)(struct arc_node *node, enum arc_event event);
};

/* After each, what happens at the deadline. */
enum arc_state {
	ARC_LISTENING,		/* the token is lost */
	ARC_CLAIMING,		/* this node makes a new one */
	ARC_TURNING_AROUND,	/* the transmission begins */
	ARC_SENDING,		/* it ends */
	ARC_AWAITING_REPLY,	/* nobody is there */
	ARC_HEARING_REPLY,	/* no deadline */
};

struct arc_transmission {
	enum arc_kind kind;
	uint8_t destination;
	bool damaged;
	bool abandoned;		/* its sender waits for no reply */
	uint64_t duration;
};

struct arc_node {
	struct arc_segment *segment;
	const struct arc_node_ops *ops;

	/* The owner's to set, followed by arc_segment_stir(). */
	uint8_t id;
	bool promiscuous;
	struct arc_timing timing;
	enum arc_line_code line_code;
	bool joins_by_timer;	/* a listener that joins sends no burst until it starves */
	bool invites_itself;	/* a search begins at its own ID */

	enum arc_presence presence;
	enum arc_state state;
	uint64_t deadline;
	uint64_t starves_at;
	uint8_t successor;
	bool searching;
	bool had_page;
	uint8_t invited;
	uint64_t invitation_expires;
	struct arc_transmission out;

	/* The segment's. */
	TAILQ_ENTRY(arc_node) link;
	bool isolated;
	bool garbled;
	unsigned int carriers;
	uint64_t lap_epoch;
	uint8_t lap_start;
	bool lap_closed;
	uint64_t transmissions;

	struct arc_packet packet;
};

/* For the owner. Becoming a member sends the burst, but see joins_by_timer. */
void arc_node_set_presence(struct arc_node *node, enum arc_presence presence);

/* For the segment. @sender is NULL for noise. */
void arc_node_expire(struct arc_node *node);
void arc_node_carrier_on(struct arc_node *node, const struct arc_node *sender);
void arc_node_carrier_off(struct arc_node *node, const struct arc_node *sender);
void arc_node_fall_silent(struct arc_node *node);

#endif
