// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>
#include <string.h>

#include "device/array.h"
#include "sim/rig.h"
#include "stand_in.h"

#define SILENCE_BITS	250

/**
 * struct wf_stand_in - the rest of the bus
 * @tap: is its place on the wire
 * @node: sends its frames
 * @silenced: are the taps that it has silenced
 * @num_silenced: is their number
 * @waiting: is a ring of the transactions that are due
 * @first: is the index of the oldest
 * @count: is their number
 * @free_at: is about when they will all be over
 * @current: is the one under way, or NULL between two and in a turn that a card asked for
 * @state: tells what it last sent in this transaction
 * @identifier: is the transaction's
 */
struct wf_stand_in {
	struct wf_tap tap;
	struct wf_node node;
	struct wf_tap **silenced;
	size_t num_silenced;
	const struct wf_transaction *waiting[WF_MAX_WAITING];
	size_t first;
	size_t count;
	uint64_t free_at;
	const struct wf_transaction *current;
	enum { IDLE, ASKED, ANSWERED, SENT_MESSAGE, ACKNOWLEDGED } state;
	uint16_t identifier;
};

static struct wf_stand_in *stand_in_of(const struct wf_node *node)
{
	return container_of(node, struct wf_stand_in, node);
}

uint32_t wf_usual_turnaround(enum wf_speed speed)
{
	return (speed == WF_31K25 ? 640 : speed == WF_1M ? 20 : 16) * USEC;
}

static struct wf_timing timing(const struct wf_node *node)
{
	enum wf_speed speed = wf_node_signal(node).speed;

	return (struct wf_timing){ wf_usual_turnaround(speed), SILENCE_BITS * wf_bit_time(speed) };
}

/* A station schedules its answer when the question ends, so there is no need to wait for it. */
static bool card_will_speak(const struct wf_stand_in *stand_in)
{
	const struct wf_transmission *transmission;

	LIST_FOREACH(transmission, &stand_in->tap.wire->transmissions, link)
		if (transmission->sender != &stand_in->node &&
		    !transmission->sender->tap->faults.silent)
			return true;
	return false;
}

static void transmit(struct wf_node *node, const uint8_t *bytes, size_t length, uint64_t gap)
{
	memcpy(node->transmission.frame.bytes, bytes, length);
	node->transmission.frame.length = length;
	wf_node_transmit(node, wf_node_now(node) + gap);
}

static void ask_next(struct wf_stand_in *stand_in, bool follows_frame)
{
	const struct wf_transaction *next = stand_in->waiting[stand_in->first];
	struct wf_node *node = &stand_in->node;

	wf_node_cancel(node);
	stand_in->state = stand_in->count ? ASKED : IDLE;
	stand_in->current = NULL;
	if (!stand_in->count)
		return;
	stand_in->first = (stand_in->first + 1) % WF_MAX_WAITING;
	stand_in->count--;
	stand_in->current = next;
	stand_in->identifier = next->question_length > 2 ? wf_get16(next->bytes + 1) : 0;
	node->signal = next->signal;
	/* The shortest gap lets it catch up with a bus that was quicker than ours. */
	transmit(node, next->bytes, next->question_length,
		 follows_frame ? timing(node).turnaround / 2 : 0);
}

static void close_message(struct wf_stand_in *stand_in)
{
	stand_in->state = ANSWERED;
	wf_node_reply(&stand_in->node, WF_RP_FIN, NULL, 0);
}

static bool is_message(const struct wf_frame *frame)
{
	return wf_frame_type(frame) == WF_RP_MSG_ACK || wf_frame_type(frame) == WF_RP_MSG_NOACK;
}

static void sent(struct wf_node *node)
{
	struct wf_stand_in *stand_in = stand_in_of(node);
	const struct wf_transaction *current = stand_in->current;

	if (stand_in->state == ANSWERED && is_message(&node->transmission.frame))
		stand_in->state = SENT_MESSAGE;
	if (card_will_speak(stand_in)) {
		wf_node_await(node, timing(node).silence);
	} else if (stand_in->state == ASKED && current && current->answer_length) {
		stand_in->state = ANSWERED;
		transmit(node, current->bytes + current->question_length, current->answer_length,
			 current->turnaround);
	} else if (stand_in->state == SENT_MESSAGE) {
		close_message(stand_in);
	} else {
		ask_next(stand_in, true);
	}
}

static void give_turn(struct wf_stand_in *stand_in)
{
	uint8_t field[2];

	wf_put16(field, stand_in->identifier);
	stand_in->state = ASKED;
	stand_in->current = NULL;
	wf_node_reply(&stand_in->node, WF_ID_MSG, field, sizeof(field));
}

/* It is the last node on the wire, so every card has heard the frame already. */
static void receive(struct wf_node *node, const struct wf_reception *reception)
{
	struct wf_stand_in *stand_in = stand_in_of(node);
	const struct wf_frame *frame = reception->frame;
	unsigned int type = wf_frame_type(frame);

	if (stand_in->state == IDLE)
		return;
	if (stand_in->state == SENT_MESSAGE) {
		close_message(stand_in);
	} else if (type == WF_RP_MSG_ACK && !card_will_speak(stand_in)) {
		stand_in->state = ACKNOWLEDGED;
		wf_node_reply(node, WF_RP_ACK | (frame->bytes[0] & WF_PARITY), NULL, 0);
	} else if (is_message(frame) || card_will_speak(stand_in)) {
		wf_node_await(node, timing(node).silence);
	} else if (stand_in->current && wf_frame_is_data(frame) && type & WF_WANTS_MESSAGE) {
		give_turn(stand_in);
	} else {
		ask_next(stand_in, true);
	}
}

static void silence(struct wf_node *node)
{
	struct wf_stand_in *stand_in = stand_in_of(node);

	if (card_will_speak(stand_in))
		wf_node_await(node, timing(node).silence);
	else if (stand_in->state == SENT_MESSAGE)
		close_message(stand_in);
	else
		ask_next(stand_in, false);
}

static uint64_t calm_until(const struct wf_node *node)
{
	return stand_in_of(node)->state == IDLE || wf_node_is_sending(node) ? WF_NEVER : 0;
}

static const struct wf_node_ops ops = {
	.receive = receive,
	.sent = sent,
	.silence = silence,
	.timing = timing,
	.calm_until = calm_until,
};

static bool is_of_card(struct fiplab_rig *rig, const struct wf_tap *tap)
{
	struct part *part;

	rig_for_each_part(part, rig)
		if (part->type == &microfip_card_type &&
		    tap == &container_of(part, struct wf_station, part)->tap)
			return true;
	return false;
}

struct wf_stand_in *wf_stand_in_begin(struct part *card)
{
	struct wf_stand_in *stand_in = calloc(1, sizeof(*stand_in));
	struct wf_wire *wire = wf_wire_of_card(card);
	struct wf_node *node;
	struct wf_tap **slot;

	if (!stand_in)
		return NULL;
	TAILQ_FOREACH(node, &wire->nodes, link) {
		if (node->tap->faults.silent || is_of_card(card->rig, node->tap))
			continue;
		slot = fip_array_append(stand_in->silenced, stand_in->num_silenced);
		if (!slot)
			break;
		*slot = node->tap;
		node->tap->faults.silent = true;
	}
	wf_tap_init(&stand_in->tap, wire, "play", WF_BOTH_MEDIA);
	wf_node_init(&stand_in->node, &stand_in->tap, &ops);
	return stand_in;
}

void wf_stand_in_end(struct wf_stand_in *stand_in)
{
	struct wf_wire *wire = stand_in->tap.wire;
	struct wf_node *node = &stand_in->node;

	wf_node_cancel(node);
	if (wf_node_is_sending(node)) {
		sim_timer_stop(&node->transmission.timer);
		LIST_REMOVE(&node->transmission, link);
	}
	TAILQ_REMOVE(&wire->nodes, node, link);
	for (size_t i = 0; i < stand_in->num_silenced; i++)
		stand_in->silenced[i]->faults.silent = false;
	wf_wire_stir(wire);
	free(stand_in->silenced);
	free(stand_in);
}

bool wf_stand_in_run(struct wf_stand_in *stand_in, const struct wf_transaction *transaction)
{
	uint64_t now = wf_node_now(&stand_in->node);
	uint64_t start = stand_in->state == IDLE || stand_in->free_at < now ? now :
									     stand_in->free_at;

	if (stand_in->count == WF_MAX_WAITING)
		return false;
	stand_in->waiting[(stand_in->first + stand_in->count++) % WF_MAX_WAITING] = transaction;
	stand_in->free_at = start + transaction->turnaround +
			    wf_frame_time(transaction->signal, transaction->question_length);
	if (transaction->answer_length)
		stand_in->free_at += wf_frame_time(transaction->signal, transaction->answer_length);
	if (stand_in->state == IDLE)
		ask_next(stand_in, false);
	wf_wire_stir(stand_in->tap.wire);
	return start - now <= MSEC;
}

bool wf_stand_in_is_busy(const struct wf_stand_in *stand_in)
{
	return stand_in->state != IDLE;
}
