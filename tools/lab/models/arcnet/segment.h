/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The cable: it carries each transmission to the other nodes and runs their
 * deadlines in order.
 *
 * An emulator pays dearly for each timer, and an idle ring passes up to 141,000
 * tokens a second. So the segment tells the clock for how long it will raise no
 * interrupt, and skips the rotations that nobody can watch.
 */
#ifndef LAB_ARCNET_SEGMENT_H
#define LAB_ARCNET_SEGMENT_H

#include "models/arcnet/node.h"
#include "sim/clock.h"
#include "sim/recorder.h"

/* The transmissions that can be garbled on purpose. */
enum arc_damage {
	ARC_DAMAGE_PACKET,
	ARC_DAMAGE_ENQUIRY,
	ARC_DAMAGE_REPLY,
	ARC_DAMAGE_ACK,
	ARC_DAMAGE_TOKEN,
	ARC_DAMAGE_KINDS
};

struct arc_segment {
	TAILQ_HEAD(, arc_node) nodes;
	struct sim_timer timer;
	uint64_t calm_until;
	bool expiring;
	bool routine;		/* the token goes round, and nothing else happens */
	uint64_t rotation;	/* how long that takes, or 0 while a node searches */
	uint64_t epoch;		/* counts whatever broke the routine */

	bool lose_token;
	uint32_t damage_orders[ARC_DAMAGE_KINDS];

	struct recorder recorder;
	uint64_t transmissions[ARC_KINDS];
	uint64_t reconfigurations;
	uint64_t collisions;
	uint64_t damaged;
};

void arc_segment_init(struct arc_segment *segment, struct sim_clock *clock);

static inline uint64_t arc_segment_now(const struct arc_segment *segment)
{
	return segment->timer.clock->now;
}

/* Call this after a change that may make a node do more than pass the token on. */
void arc_segment_stir(struct arc_segment *segment);

/* An isolated node and the others do not hear each other. */
void arc_segment_isolate(struct arc_node *node, bool isolated);

/* Fills in the ring's IDs, rising. Returns their number, or 0 if the ring is not whole. */
unsigned int arc_segment_ring(const struct arc_segment *segment, uint8_t ids[ARC_MAX_ID]);

/* Tells the plants that watch for it. */
void arc_segment_announce(struct arc_segment *segment, const struct arc_packet *packet);

/* For nodes. */
void arc_segment_attach(struct arc_node *node);
void arc_segment_detach(struct arc_node *node);
void arc_segment_begin_transmission(struct arc_node *sender);
void arc_segment_end_transmission(struct arc_node *sender);

#endif
