/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Raw frames between the rig's two cards, through packet sockets. */
#ifndef BENCH_ARCNET_H
#define BENCH_ARCNET_H

#include "bench.h"

#define ARCNET_LONGEST	508
/* The ring forms in half a second. Then mainline delays its carrier, and we map the nodes. */
#define ARCNET_SETTLING	(4 * SEC)

/* One direction. Frames are numbered, and one that is lost or damaged ends the program. */
struct arcnet_flow {
	uint8_t source, destination;
	int sender, receiver;
	size_t length;
	uint8_t sent, received;
};

void arcnet_load_mainline(void);
void arcnet_bring_up(const struct bench *bench, uint8_t node);
bool arcnet_any_frame(const uint8_t *frame);

/* Brings both interfaces up, unless they are, and waits until the ring has settled. */
void arcnet_join(const struct bench *bench);

int arcnet_socket(uint8_t node, uint16_t protocol);
void arcnet_open(struct arcnet_flow *flow, uint8_t source, uint8_t destination, size_t length);
void arcnet_close(struct arcnet_flow *flow);
void arcnet_send(struct arcnet_flow *flow);

/* Returns when all have arrived. Enough are queued meanwhile to keep the wire full. */
void arcnet_transfer(struct arcnet_flow *flow, unsigned int frames);

/* Takes whatever frames come, until there is a pause, and returns their number. */
unsigned int arcnet_count_arrivals(struct arcnet_flow *flow);

#endif
