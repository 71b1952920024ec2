/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A further node: the token protocol with queues in place of a chip and a host. */
#ifndef LAB_ARCNET_STATION_H
#define LAB_ARCNET_STATION_H

#include "models/arcnet/segment.h"

enum arc_station_mode {
	ARC_STATION_SINK,
	ARC_STATION_ECHO,
	ARC_STATION_NAK,
	ARC_STATION_MUTE,
	ARC_STATION_MODES
};

struct arc_parcel {
	STAILQ_ENTRY(arc_parcel) link;
	struct arc_packet packet;
	uint32_t flood_count;	/* if not 0, this many numbered packets of that length */
	uint32_t flood_number;

	/* Optional. Called when the parcel has been sent or dropped. */
	void (*finished)(void *context, bool dropped);
	void *context;
};

STAILQ_HEAD(arc_parcels, arc_parcel);

struct arc_station {
	struct arc_node node;
	enum arc_station_mode mode;
	struct arc_parcels outbox;
	struct arc_parcels inbox;
	unsigned int inbox_size;
	bool outbox_head_on_line;

	uint64_t pending;
	uint64_t received;
	uint64_t acknowledged;
	uint64_t unacknowledged;
};

/* A station starts zeroed, and leaving zeroes it. Set its node's timing before it joins. */
void arc_station_join(struct arc_station *station, struct arc_segment *segment, uint8_t id);
void arc_station_leave(struct arc_station *station);
void arc_station_free_packets(struct arc_station *station);

static inline bool arc_station_is_present(const struct arc_station *station)
{
	return station->node.presence != ARC_ABSENT;
}

/* Copies @parcel. Returns false if memory has run out. */
bool arc_station_send(struct arc_station *station, const struct arc_parcel *parcel);
void arc_station_drop_outbox(struct arc_station *station);

/* Takes the oldest packet out of the inbox, if there is one. */
bool arc_station_collect(struct arc_station *station, struct arc_packet *packet);

#endif
