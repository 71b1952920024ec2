/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The part "[arcnet NAME]": a segment, its further nodes and a player of captures. */
#ifndef LAB_ARCNET_BUS_H
#define LAB_ARCNET_BUS_H

#include "models/arcnet/station.h"
#include "sim/part.h"

#define ARC_LENGTH_RULE	"a packet holds 1 to 253 or 257 to 508 bytes"

struct arc_cue {
	uint64_t gap;		/* after the end of the one before */
	struct arc_packet packet;
};

struct arc_player {
	struct arc_cue *cues;
	size_t num_cues;
	size_t next;
	struct sim_timer timer;
};

/* The further nodes' signalling, all of one type for a table of settings. */
struct arc_bus_keys {
	uint64_t rate;
	uint64_t line_code;
	uint64_t timeout;
};

struct arc_bus {
	struct part part;
	struct arc_segment segment;
	struct arc_bus_keys keys;
	struct arc_station stations[ARC_MAX_ID + 1];	/* by ID */
	struct arc_player player;
};

/* A set of node IDs. */
struct arc_ids {
	bool has[ARC_MAX_ID + 1];
};

extern const struct part_type arc_bus_type;
extern const struct part_events arc_bus_events;
extern const struct replayer com20019_replayer;
extern const char *const arc_station_modes[];

static inline struct arc_bus *arc_bus_of(struct part *part)
{
	return container_of(part, struct arc_bus, part);
}

void arc_bus_join(struct arc_bus *bus, uint8_t id, enum arc_station_mode mode);

/* Reads a list such as "3,10-0x20" or "3 5, 7". */
bool arc_parse_ids(const char *text, struct arc_ids *ids);

/* The verbs for further nodes. */
int arc_run_join(struct part *part, struct call *call);
int arc_run_leave(struct part *part, struct call *call);
int arc_run_mode(struct part *part, struct call *call);
int arc_run_nodes(struct part *part, struct call *call);
int arc_run_send(struct part *part, struct call *call);
int arc_run_flood(struct part *part, struct call *call);
int arc_run_received(struct part *part, struct call *call);

void arc_player_init(struct arc_bus *bus);
void arc_player_stop(struct arc_player *player);
int arc_run_play(struct part *part, struct call *call);

#endif
