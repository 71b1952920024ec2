// SPDX-License-Identifier: GPL-2.0-or-later
/* The token protocol: COM20019i data sheet, 4.1, 4.3 and 6.4.2. */
#include "models/arcnet/node.h"

#include "models/arcnet/segment.h"

static uint64_t now(const struct arc_node *node)
{
	return arc_segment_now(node->segment);
}

static void notify(struct arc_node *node, enum arc_event event)
{
	if (node->ops->notify)
		node->ops->notify(node, event);
}

static void enter(struct arc_node *node, enum arc_state state, uint64_t duration)
{
	node->state = state;
	node->deadline = duration == ARC_NEVER ? ARC_NEVER : now(node) + duration;
}

static void listen_to_line(struct arc_node *node)
{
	enter(node, ARC_LISTENING, node->carriers ? ARC_NEVER : node->timing.idle);
}

static void send_after(struct arc_node *node, uint64_t gap, enum arc_kind kind, uint8_t destination)
{
	node->out = (struct arc_transmission) {
		.kind = kind,
		.destination = destination,
		.duration = arc_bits(kind, node->packet.length) * node->timing.bit,
	};
	enter(node, ARC_TURNING_AROUND, gap);
}

static void respond(struct arc_node *node, enum arc_kind kind)
{
	send_after(node, node->timing.turnaround, kind, node->packet.destination);
}

static void pass_token(struct arc_node *node, uint64_t gap)
{
	send_after(node, gap, ARC_TOKEN, node->successor);
}

static void search_above(struct arc_node *node, uint8_t id)
{
	node->successor = id % ARC_MAX_ID + 1;
	node->searching = true;
}

static void begin_search(struct arc_node *node)
{
	search_above(node, node->invites_itself ? node->id - 1 : node->id);
}

static void restart_reconfiguration_timer(struct arc_node *node)
{
	node->starves_at = now(node) + node->timing.reconfiguration;
}

void arc_node_fall_silent(struct arc_node *node)
{
	if (node->state == ARC_SENDING) {
		node->out.damaged = true;
		arc_segment_end_transmission(node);
	}
	listen_to_line(node);
}

static void send_burst(struct arc_node *node)
{
	arc_node_fall_silent(node);
	begin_search(node);
	restart_reconfiguration_timer(node);
	send_after(node, 0, ARC_BURST, ARC_BROADCAST);
	notify(node, ARC_BURST_SENT);
}

void arc_node_set_presence(struct arc_node *node, enum arc_presence presence)
{
	if (presence == node->presence)
		return;

	if (node->presence == ARC_LISTENER && presence == ARC_MEMBER && node->joins_by_timer) {
		node->presence = presence;
		begin_search(node);
		restart_reconfiguration_timer(node);
		arc_segment_stir(node->segment);
		return;
	}

	if (node->presence == ARC_ABSENT) {
		arc_segment_attach(node);
		node->invitation_expires = 0;
		/* A line that was never active has lost no token. */
		enter(node, ARC_LISTENING, ARC_NEVER);
	} else {
		arc_node_fall_silent(node);
	}

	node->presence = presence;
	node->starves_at = ARC_NEVER;
	if (presence == ARC_MEMBER)
		send_burst(node);
	else if (presence == ARC_ABSENT)
		arc_segment_detach(node);
	arc_segment_stir(node->segment);
}

static void sense_activity(struct arc_node *node)
{
	notify(node, ARC_LINE_ACTIVE);
	if (now(node) < node->invitation_expires)
		notify(node, ARC_TOKEN_ANSWERED);
	node->invitation_expires = 0;
}

static void reply_begins(struct arc_node *node)
{
	if (node->out.kind != ARC_TOKEN) {
		enter(node, ARC_HEARING_REPLY, ARC_NEVER);
		return;
	}

	listen_to_line(node);
	if (node->searching) {
		node->searching = false;
		notify(node, ARC_SUCCESSOR_FOUND);
		arc_segment_stir(node->segment);
	}
}

void arc_node_carrier_on(struct arc_node *node, const struct arc_node *sender)
{
	sense_activity(node);
	node->had_page = sender && sender->out.kind == ARC_PACKET &&
			 node->ops->readiness(node) == ARC_HAS_PAGE;

	if (node->state == ARC_AWAITING_REPLY)
		reply_begins(node);
	else if (node->state == ARC_LISTENING || node->state == ARC_CLAIMING)
		listen_to_line(node);
}

static bool must_answer(const struct arc_node *node, uint8_t destination)
{
	return node->presence == ARC_MEMBER && destination == node->id;
}

static void hear_token(struct arc_node *node, uint8_t destination)
{
	node->invited = destination;
	node->invitation_expires = now(node) + node->timing.response;
	notify(node, ARC_TOKEN_SEEN);
	if (!must_answer(node, destination))
		return;

	restart_reconfiguration_timer(node);
	if (!node->ops->take_turn(node, &node->packet)) {
		pass_token(node, node->timing.turnaround);
		return;
	}
	node->packet.source = node->id;
	respond(node, node->packet.destination == ARC_BROADCAST ? ARC_PACKET : ARC_ENQUIRY);
}

static void hear_enquiry(struct arc_node *node, uint8_t destination)
{
	if (!must_answer(node, destination))
		return;

	switch (node->ops->readiness(node)) {
	case ARC_HAS_PAGE:
		respond(node, ARC_READY);
		break;
	case ARC_HAS_NO_PAGE:
		respond(node, ARC_NAK);
		notify(node, ARC_NAK_SENT);
		break;
	case ARC_STAYS_SILENT:
		break;
	}
}

static void hear_packet(struct arc_node *node, const struct arc_packet *packet)
{
	if (packet->destination != node->id && packet->destination != ARC_BROADCAST &&
	    !node->promiscuous)
		return;

	if (!node->had_page)
		notify(node, ARC_PACKET_MISSED);
	else if (node->ops->receive(node, packet) && must_answer(node, packet->destination))
		respond(node, ARC_ACK);
}

static void overhear(struct arc_node *node, const struct arc_node *sender)
{
	if (sender->out.kind == ARC_TOKEN)
		hear_token(node, sender->out.destination);
	else if (sender->out.kind == ARC_ENQUIRY)
		hear_enquiry(node, sender->out.destination);
	else if (sender->out.kind == ARC_PACKET)
		hear_packet(node, &sender->packet);
}

/* After anything but a proper reply the node goes on listening, so the token is lost. */
static void hear_reply(struct arc_node *node, const struct arc_node *sender)
{
	enum arc_kind reply = sender ? sender->out.kind : ARC_BURST;

	if (node->out.kind == ARC_PACKET) {
		node->ops->sent(node, reply == ARC_ACK);
		if (reply == ARC_ACK)
			pass_token(node, node->timing.turnaround);
	} else if (reply == ARC_READY) {
		respond(node, ARC_PACKET);
	} else if (reply == ARC_NAK) {
		notify(node, ARC_NAK_RECEIVED);
		pass_token(node, node->timing.turnaround);
	}
}

void arc_node_carrier_off(struct arc_node *node, const struct arc_node *sender)
{
	if (node->state == ARC_HEARING_REPLY) {
		listen_to_line(node);
		hear_reply(node, sender);
	} else if (node->state == ARC_LISTENING) {
		listen_to_line(node);
		if (sender)
			overhear(node, sender);
	}
}

static void begin_transmission(struct arc_node *node)
{
	arc_segment_begin_transmission(node);
	enter(node, ARC_SENDING, node->out.duration);
	sense_activity(node);
}

static bool expects_reply(const struct arc_transmission *out)
{
	return !out->abandoned &&
	       (out->kind == ARC_TOKEN || out->kind == ARC_ENQUIRY || out->kind == ARC_PACKET);
}

static void end_transmission(struct arc_node *node)
{
	arc_segment_end_transmission(node);
	if (node->out.kind == ARC_PACKET && node->out.destination == ARC_BROADCAST) {
		node->ops->sent(node, false);
		pass_token(node, node->timing.turnaround);
	} else if (expects_reply(&node->out)) {
		enter(node, ARC_AWAITING_REPLY, node->timing.response);
		if (node->carriers)
			reply_begins(node);
	} else {
		listen_to_line(node);
	}
}

static void lose_token(struct arc_node *node)
{
	if (node->presence == ARC_MEMBER) {
		begin_search(node);
		enter(node, ARC_CLAIMING, (ARC_MAX_ID - node->id) * node->timing.claim_step);
	} else {
		enter(node, ARC_LISTENING, ARC_NEVER);
	}
	notify(node, ARC_TOKEN_LOST);
	arc_segment_stir(node->segment);
}

static void get_no_reply(struct arc_node *node)
{
	if (node->out.kind == ARC_TOKEN)
		search_above(node, node->successor);
	else
		node->ops->sent(node, false);
	pass_token(node, 0);
}

void arc_node_expire(struct arc_node *node)
{
	if (node->starves_at <= now(node)) {
		send_burst(node);
		return;
	}

	switch (node->state) {
	case ARC_LISTENING:
		lose_token(node);
		break;
	case ARC_CLAIMING:
		node->segment->reconfigurations += !node->isolated;
		pass_token(node, 0);
		break;
	case ARC_TURNING_AROUND:
		begin_transmission(node);
		break;
	case ARC_SENDING:
		end_transmission(node);
		break;
	case ARC_AWAITING_REPLY:
		get_no_reply(node);
		break;
	case ARC_HEARING_REPLY:
		break;
	}
}
