// SPDX-License-Identifier: GPL-2.0-or-later
#include "models/arcnet/segment.h"

#include <string.h>

/* Bounds the tokens to catch up on, so that they never stall a real-time guest. */
#define LONGEST_CALM	(100 * MSEC)
#define ROTATIONS_RUN	2

#define for_each_node(node, segment)	TAILQ_FOREACH(node, &(segment)->nodes, link)

static uint64_t earlier(uint64_t a, uint64_t b)
{
	return a < b ? a : b;
}

static uint64_t due_time(const struct arc_node *node)
{
	return earlier(node->deadline, node->starves_at);
}

/* No node can hear a transmission in the instant in which it begins, so those go last. */
static struct arc_node *first_due(const struct arc_segment *segment)
{
	struct arc_node *node, *first = NULL;
	uint64_t time = ARC_NEVER;

	for_each_node(node, segment) {
		if (due_time(node) < time ||
		    (first && due_time(node) == time && first->state == ARC_TURNING_AROUND &&
		     node->state != ARC_TURNING_AROUND)) {
			time = due_time(node);
			first = node;
		}
	}
	return first;
}

static bool is_on_ring(const struct arc_node *node)
{
	return node->presence == ARC_MEMBER && !node->isolated;
}

/* Whether every member has come full circle in this epoch, and so will only repeat itself. */
static bool is_routine(const struct arc_segment *segment)
{
	const struct arc_node *node;

	for_each_node(node, segment) {
		if (node->presence == ARC_MEMBER &&
		    (node->lap_epoch != segment->epoch || !node->lap_closed))
			return false;
	}
	return true;
}

/* Only a reconfiguration timer, or a listener's wait on a dead line, can end the routine. */
static uint64_t end_of_routine(const struct arc_segment *segment)
{
	uint64_t end = arc_segment_now(segment) + LONGEST_CALM, end_if_dead = ARC_NEVER;
	const struct arc_node *node;
	bool alive = false;

	for_each_node(node, segment) {
		alive |= is_on_ring(node);
		if (node->presence == ARC_MEMBER)
			end = earlier(end, node->starves_at);
		else if (node->isolated)
			end = earlier(end, node->deadline);
		else
			end_if_dead = earlier(end_if_dead, node->deadline);
	}
	return alive ? end : earlier(end, end_if_dead);
}

/* A transmission's start raises no interrupt, unless it ends a search for a successor. */
static uint64_t next_interrupt_chance(const struct arc_segment *segment)
{
	const struct arc_node *node;
	uint64_t time = ARC_NEVER;

	for_each_node(node, segment) {
		if (node->searching && node->state == ARC_AWAITING_REPLY)
			return 0;
		if (node->state == ARC_TURNING_AROUND)
			time = earlier(time, node->deadline + node->out.duration);
		else
			time = earlier(time, node->deadline);
		time = earlier(time, node->starves_at);
	}
	return time;
}

static uint64_t idle_rotation(const struct arc_segment *segment)
{
	const struct arc_node *node;
	uint64_t time = 0;

	for_each_node(node, segment) {
		if (!is_on_ring(node))
			continue;
		if (node->searching)
			return 0;
		time += node->timing.turnaround + arc_bits(ARC_TOKEN, 0) * node->timing.bit;
	}
	return time;
}

static void postpone(uint64_t *time, uint64_t delay)
{
	if (*time && *time != ARC_NEVER)
		*time += delay;
}

/* The last rotations are still run, since they set the flags that a host may have cleared. */
static void skip_rotations(struct arc_segment *segment)
{
	uint64_t end = earlier(segment->calm_until,
			       sim_clock_undisturbed_until(segment->timer.clock));
	uint64_t rotations = (end - arc_segment_now(segment)) / segment->rotation;
	struct arc_node *node;

	if (rotations <= ROTATIONS_RUN)
		return;
	rotations -= ROTATIONS_RUN;
	for_each_node(node, segment) {
		if (node->isolated)
			continue;
		postpone(&node->deadline, rotations * segment->rotation);
		postpone(&node->starves_at, rotations * segment->rotation);
		postpone(&node->invitation_expires, rotations * segment->rotation);
		if (node->presence == ARC_MEMBER) {
			node->transmissions += rotations;
			segment->transmissions[ARC_TOKEN] += rotations;
		}
	}
}

static void set_timer(struct arc_segment *segment, bool routine_goes_on)
{
	const struct arc_node *first = first_due(segment);

	if (!first) {
		sim_timer_stop(&segment->timer);
		return;
	}
	sim_timer_at(&segment->timer, due_time(first));
	if (routine_goes_on)
		return;
	segment->routine = is_routine(segment);
	segment->rotation = segment->routine ? idle_rotation(segment) : 0;
	segment->calm_until = segment->routine ? end_of_routine(segment) :
						 next_interrupt_chance(segment);
}

static void expire_first(void *context)
{
	struct arc_segment *segment = context;
	struct arc_node *node = first_due(segment);
	bool routine_goes_on;

	segment->expiring = true;
	arc_node_expire(node);
	segment->expiring = false;
	routine_goes_on = segment->routine && arc_segment_now(segment) < segment->calm_until;
	if (routine_goes_on && segment->rotation && !node->isolated)
		skip_rotations(segment);
	set_timer(segment, routine_goes_on);
}

void arc_segment_init(struct arc_segment *segment, struct sim_clock *clock)
{
	TAILQ_INIT(&segment->nodes);
	sim_timer_init(&segment->timer, clock, expire_first, segment);
	segment->timer.calm_until = &segment->calm_until;
}

void arc_segment_stir(struct arc_segment *segment)
{
	segment->epoch++;
	segment->routine = false;
	if (!segment->expiring)
		set_timer(segment, false);
}

static bool hears(const struct arc_node *node, const struct arc_node *sender)
{
	return node != sender && !node->isolated && !sender->isolated;
}

/* A transmission whose start the node has missed is noise to it. */
static void tune_in(struct arc_node *node)
{
	const struct arc_node *other;

	node->carriers = 0;
	for_each_node(other, node->segment)
		node->carriers += other->state == ARC_SENDING && hears(node, other);
	node->garbled = node->carriers;
}

void arc_segment_attach(struct arc_node *node)
{
	tune_in(node);
	TAILQ_INSERT_TAIL(&node->segment->nodes, node, link);
}

void arc_segment_detach(struct arc_node *node)
{
	TAILQ_REMOVE(&node->segment->nodes, node, link);
}

void arc_segment_isolate(struct arc_node *node, bool isolated)
{
	bool had_carrier = node->carriers;

	if (node->presence == ARC_ABSENT || node->isolated == isolated) {
		node->isolated = isolated;
		return;
	}

	if (node->state == ARC_SENDING)
		arc_node_fall_silent(node);
	node->isolated = isolated;
	tune_in(node);
	if (node->carriers)
		arc_node_carrier_on(node, NULL);
	else if (had_carrier)
		arc_node_carrier_off(node, NULL);
	arc_segment_stir(node->segment);
}

static bool take_damage_order(struct arc_segment *segment, enum arc_kind kind)
{
	static const enum arc_damage damage_of[] = {
		[ARC_TOKEN] = ARC_DAMAGE_TOKEN,
		[ARC_ENQUIRY] = ARC_DAMAGE_ENQUIRY,
		[ARC_READY] = ARC_DAMAGE_REPLY,
		[ARC_NAK] = ARC_DAMAGE_REPLY,
		[ARC_PACKET] = ARC_DAMAGE_PACKET,
		[ARC_ACK] = ARC_DAMAGE_ACK,
	};

	if (kind == ARC_BURST || !segment->damage_orders[damage_of[kind]])
		return false;
	segment->damage_orders[damage_of[kind]]--;
	segment->damaged++;
	return true;
}

static void track_routine(struct arc_node *sender)
{
	struct arc_segment *segment = sender->segment;

	if (sender->out.kind != ARC_TOKEN || sender->out.damaged || sender->carriers) {
		arc_segment_stir(segment);
	} else if (sender->lap_epoch != segment->epoch) {
		sender->lap_epoch = segment->epoch;
		sender->lap_start = sender->out.destination;
		sender->lap_closed = false;
	} else if (sender->lap_start == sender->out.destination) {
		sender->lap_closed = true;
	}
}

static bool understands(const struct arc_node *node, const struct arc_node *sender)
{
	return node->timing.bit == sender->timing.bit &&
	       (node->line_code == sender->line_code || node->line_code == ARC_ANY_CODE ||
		sender->line_code == ARC_ANY_CODE);
}

static void spread_carrier(struct arc_node *sender)
{
	struct arc_segment *segment = sender->segment;
	struct arc_node *node;

	segment->transmissions[sender->out.kind]++;
	segment->collisions += sender->carriers && sender->out.kind != ARC_BURST;
	sender->garbled = sender->carriers;

	for_each_node(node, segment) {
		if (!hears(node, sender))
			continue;
		node->garbled = node->carriers || node->state == ARC_SENDING ||
				!understands(node, sender);
		if (!node->carriers++)
			arc_node_carrier_on(node, sender);
	}
}

static void inject_faults(struct arc_segment *segment, struct arc_transmission *transmission)
{
	if (transmission->kind == ARC_TOKEN && segment->lose_token) {
		segment->lose_token = false;
		transmission->abandoned = true;
	}
	transmission->damaged = transmission->abandoned ||
				take_damage_order(segment, transmission->kind);
}

void arc_segment_begin_transmission(struct arc_node *sender)
{
	sender->transmissions++;
	if (!sender->isolated) {
		inject_faults(sender->segment, &sender->out);
		spread_carrier(sender);
	}
	track_routine(sender);
}

/* As Linux hands packets to a capture: two addresses, two offset bytes, the data. */
static void record(struct arc_segment *segment, const struct arc_packet *packet)
{
	uint8_t frame[4 + ARC_MAX_LONG] = { packet->source, packet->destination };

	frame[packet->length > ARC_MAX_SHORT ? 3 : 2] = arc_count(packet->length);
	memcpy(frame + 4, packet->data, packet->length);
	recorder_add(&segment->recorder, arc_segment_now(segment), frame, 4 + packet->length);
}

void arc_segment_end_transmission(struct arc_node *sender)
{
	struct arc_segment *segment = sender->segment;
	struct arc_node *node;

	if (sender->isolated)
		return;
	if (sender->out.kind == ARC_PACKET && !sender->out.damaged && !sender->garbled) {
		record(segment, &sender->packet);
		arc_segment_announce(segment, &sender->packet);
	}

	for_each_node(node, segment) {
		if (!hears(node, sender) || --node->carriers)
			continue;
		arc_node_carrier_off(node, node->garbled || sender->out.damaged ? NULL : sender);
	}
}

unsigned int arc_segment_ring(const struct arc_segment *segment, uint8_t ids[ARC_MAX_ID])
{
	uint8_t successors[ARC_MAX_ID + 1] = {};
	const struct arc_node *node;
	unsigned int count = 0;

	for_each_node(node, segment) {
		if (!is_on_ring(node))
			continue;
		if (node->searching || successors[node->id])
			return 0;
		successors[node->id] = node->successor;
	}
	for (unsigned int id = 1; id <= ARC_MAX_ID; id++) {
		if (successors[id])
			ids[count++] = id;
	}
	for (unsigned int i = 0; i < count; i++) {
		if (successors[ids[i]] != ids[(i + 1) % count])
			return 0;
	}
	return count > 1 && !segment->lose_token ? count : 0;
}
