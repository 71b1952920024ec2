// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl play: the other nodes of a ring, and the frames that they sent. */
#include <string.h>

#include "models/arcnet/bus.h"
#include "models/arcnet/card.h"
#include "sim/play.h"

/* Nodes that join break the ring, and it must be whole again before the first record. */
#define TIME_TO_FORM	SEC
/* A card's map finds a node at most so long after it joined. */
#define MAP_LAG		(5 * (int64_t)SEC)
/* An enquiry and its answer, the gaps, and a packet's own bits beside its data. */
#define OVERHEAD_BITS	200
#define BITS_PER_BYTE	11
#define USUAL_RATE	312500

enum presence { UNHEARD, PRESENT, GONE };

/**
 * struct node_state - a track's state
 * @node_id: is the card's in the log, or 0
 * @bit_rate: is the ring's, or 0
 * @nodes: has an &enum presence for each ID, if this is the first track on its segment
 * @upset: is 1 more than the index of the cue for the latest reconfiguration, or 0
 * @upset_at: is the time of that
 */
struct node_state {
	int64_t node_id;
	int64_t bit_rate;
	uint8_t nodes[ARC_MAX_ID + 1];
	size_t upset;
	int64_t upset_at;
};

static struct arc_bus *bus_of(const struct track *track)
{
	struct arc_segment *cable = arc_channel_of(track->part)->chip.node.segment;

	return container_of(cable, struct arc_bus, segment);
}

static bool shares_segment(const struct track *other, const struct track *track)
{
	return other->part && other->part->type->replayer == &com20019_replayer &&
	       bus_of(other) == bus_of(track);
}

static struct track *leader_of(const struct track *track)
{
	struct track *first = track->play->tracks;

	while (!shares_segment(first, track))
		first++;
	return first;
}

/* What a card of the log sends comes from the application, and is no input. */
static bool is_card(const struct track *track, int64_t id)
{
	const struct play *play = track->play;

	for (const struct track *other = play->tracks; other < play->tracks + play->num_tracks;
	     other++)
		if (shares_segment(other, track) &&
		    ((const struct node_state *)other->state)->node_id == id)
			return true;
	return false;
}

/* A later snapshot may have shown that the ID is a card's. */
static void run_join(struct track *track, const void *data)
{
	uint8_t id = *(const uint8_t *)data;
	struct arc_bus *bus = bus_of(track);

	if (!is_card(track, id) && !arc_station_is_present(&bus->stations[id]))
		arc_bus_join(bus, id, ARC_STATION_SINK);
}

static void join(struct track *track, uint8_t id, int64_t time)
{
	struct node_state *leader = leader_of(track)->state;

	leader->nodes[id] = PRESENT;
	add_cue(track, time, run_join, cue_data(track, &id, sizeof(id)));
	if (time == PLAY_AT_ONCE && !is_card(track, id) && track->play->delay < TIME_TO_FORM &&
	    !arc_station_is_present(&bus_of(track)->stations[id]))
		track->play->delay = TIME_TO_FORM;
}

/* A node that the log has not seen join was there from the start. */
static void hear_of(struct track *track, int64_t id)
{
	const struct node_state *leader = leader_of(track)->state;

	if (id > 0 && id <= ARC_MAX_ID && leader->nodes[id] == UNHEARD)
		join(track, id, PLAY_AT_ONCE);
}

/* Joining is what caused the reconfiguration before it, and causes that again. */
static void read_join(struct track *track, int64_t id)
{
	struct node_state *state = leader_of(track)->state;
	struct play *play = track->play;

	if (state->nodes[id] == PRESENT || is_card(track, id))
		return;
	if (state->upset && state->upset <= play->num_cues &&
	    play->now - state->upset_at < MAP_LAG) {
		play->cues[state->upset - 1].run = NULL;
		join(track, id, state->upset_at);
	} else {
		join(track, id, state->nodes[id] == UNHEARD ? PLAY_AT_ONCE : play->now);
	}
}

static void read_packet(struct track *track, json_object *record)
{
	int64_t destination = record_number(record, "destination", ARC_MAX_ID);
	int64_t source = record_number(record, "source", ARC_MAX_ID);
	const struct node_state *state = track->state;
	char text[2 * ARC_MAX_LONG + 1];
	uint8_t data[ARC_MAX_LONG];
	int length = record_bytes(track, record, data, sizeof(data));
	int64_t duration = (OVERHEAD_BITS + BITS_PER_BYTE * length) * (int64_t)SEC /
			   (state->bit_rate > 0 ? state->bit_rate : USUAL_RATE);

	if (source <= 0 || destination < 0 || length <= 0 || is_card(track, source) ||
	    (destination == ARC_BROADCAST && track != leader_of(track)))
		return;
	for (size_t i = 0; i < (size_t)length; i++)
		snprintf(text + 2 * i, 3, "%02x", data[i]);
	read_join(track, source);
	cue_command(track, &bus_of(track)->part, track->play->now - duration, "send %d %d %s",
		    (int)source, (int)destination, text);
}

static void read_ring_event(struct track *track, const char *event, json_object *record)
{
	int64_t id = record_number(record, "node", ARC_MAX_ID), now = track->play->now;
	struct node_state *state = track->state;

	if (!strcmp(event, "reconfiguration")) {
		state->upset = 0;
		if (json_object_get_boolean(json_object_object_get(record, "own")))
			return;
		cue_command(track, &bus_of(track)->part, now, "lose-token");
		state->upset = track->play->num_cues;
		state->upset_at = now;
	} else if (id > 0 && !strcmp(event, "node_joined")) {
		read_join(track, id);
	} else if (id > 0 && !strcmp(event, "node_left") && !is_card(track, id)) {
		hear_of(track, id);
		state->nodes[id] = GONE;
		cue_command(track, &bus_of(track)->part, now, "leave %d", (int)id);
		remark(track,
		       "the exact time at which a node left; the log has when it was noticed");
	}
}

static void read_record(struct track *track, const char *event, json_object *record)
{
	const char *outcome = record_word(record, "outcome");
	struct node_state *state = track->state;
	json_object *node;

	if (!strcmp(event, "snapshot") || !strcmp(event, "ring"))
		state->node_id = record_number(record, "node", ARC_MAX_ID);
	if (!strcmp(event, "snapshot")) {
		state->bit_rate = record_number(record, "bit_rate", UINT32_MAX);
		for (size_t i = 0; (node = record_item(record, "nodes", i)); i++)
			hear_of(track, json_object_get_int64(node));
	} else if (!strcmp(event, "received")) {
		read_packet(track, record);
	} else if (!strcmp(event, "sent") && !strcmp(outcome, "acknowledged")) {
		hear_of(track, record_number(record, "destination", ARC_MAX_ID));
	} else if (!strcmp(event, "sent") && !strcmp(outcome, "too_many_naks")) {
		remark(track, "a node that refuses frames; all that are there take them");
	} else if (track == leader_of(track)) {
		read_ring_event(track, event, record);
	}
}

const struct replayer com20019_replayer = {
	.kind = FIP_KIND_ARCNET,
	.state_size = sizeof(struct node_state),
	.read_record = read_record,
};
