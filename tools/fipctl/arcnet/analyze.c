// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl analyze: an ARCNET ring's traffic by node, and its breaks. */
#include <pcap/dlt.h>
#include <string.h>

#include "analyze/analyze.h"
#include "arcnet.h"

/* Nothing on ARCNET need be periodic, so a node must show more of a rhythm than a variable. */
#define STEADY_INTERVALS	20

struct node {
	struct signal signal;
	int64_t sent;
	int64_t sent_bytes;
	int64_t received;
	int64_t received_bytes;
	int64_t undelivered;
	struct rhythm rhythm;
};

struct ring {
	int64_t frames;
	int64_t broadcasts;
	int64_t reconfigurations;
	int64_t own_reconfigurations;
	bool is_up;
	bool is_broken;
	int64_t broke_ns;
	int64_t down_ns;
};

static struct node *node_of(struct subject *subject, int64_t id)
{
	struct node *node = id > 0 ? signal_numbered(subject, (int)id) : NULL;

	if (node && !*node->signal.code)
		snprintf(node->signal.code, sizeof(node->signal.code), "node %u", (uint8_t)id);
	return node;
}

static bool is_steady(const struct node *node)
{
	return node->rhythm.seen >= STEADY_INTERVALS &&
	       jitter_of(&node->rhythm) < period_of(&node->rhythm);
}

static void count_frame(struct subject *subject, int64_t source, int64_t destination,
			int64_t length)
{
	struct node *sender = node_of(subject, source), *receiver = node_of(subject, destination);
	int64_t now = subject->analysis->now_ns;
	struct ring *ring = subject->state;

	ring->frames++;
	ring->broadcasts += destination == FIP_ARCNET_BROADCAST;
	if (receiver) {
		receiver->received++;
		receiver->received_bytes += length;
	}
	if (!sender)
		return;
	sender->sent++;
	sender->sent_bytes += length;
	paint(&sender->signal, now, now, PAINT_TRAFFIC);
	if (is_steady(sender))
		hear_from(&sender->signal, sender->signal.code, &sender->rhythm, 1);
	else
		beat(&sender->rhythm, now, 1);
}

static const char *read_frame(struct subject *subject, const uint8_t *bytes, size_t length)
{
	size_t header_size = subject->analysis->link_type == DLT_ARCNET_LINUX ? 4 : 2;

	if (length < header_size)
		return "it is shorter than ARCNET's header";
	count_frame(subject, bytes[0], bytes[1], (int64_t)(length - header_size));
	return NULL;
}

static void read_packet(struct subject *subject, json_object *record)
{
	int64_t destination = number_of(record, "destination", FIP_ARCNET_MAX_NODE);
	int64_t length = number_of(record, "length", FIP_ARCNET_MAX_DATA);
	const char *outcome = word_of(record, "outcome");
	struct node *node;

	if (!*outcome || !strcmp(outcome, fip_arcnet_outcome_name(FIP_ARCNET_ACKNOWLEDGED)) ||
	    !strcmp(outcome, fip_arcnet_outcome_name(FIP_ARCNET_BROADCAST_SENT))) {
		count_frame(subject, number_of(record, "source", FIP_ARCNET_MAX_NODE), destination,
			    length > 0 ? length : 0);
		return;
	}
	node = node_of(subject, destination);
	if (node)
		node->undelivered++;
	note_finding(node ? &node->signal : &subject->self, "undelivered",
		     subject->analysis->now_ns, NO_TIME, "a frame to %s was not delivered: %s",
		     node ? node->signal.code : "all nodes", outcome);
}

static void end_break(struct subject *subject, int64_t time_ns, bool is_whole)
{
	struct ring *ring = subject->state;
	int64_t length = time_ns > ring->broke_ns ? time_ns - ring->broke_ns : 0;

	if (!ring->is_broken)
		return;
	ring->is_broken = false;
	if (ring->down_ns < MAX_TIME_NS)
		ring->down_ns += length;
	note_finding(&subject->self, "ring", ring->broke_ns, length,
		     "the ring broke, and %s %s later",
		     is_whole ? "was whole again" : "had not formed again", SPAN(length));
}

/* A card that is off, or that listens before it joins, has no ring that could be broken. */
static void read_ring(struct subject *subject, const char *state, bool is_news)
{
	static const enum fip_arcnet_ring_state refusals[] = {
		FIP_ARCNET_RING_DUPLICATE, FIP_ARCNET_RING_NO_ID, FIP_ARCNET_RING_NO_TOKENS,
		FIP_ARCNET_RING_NODE_LIMIT,
	};
	bool is_up = !strcmp(state, fip_arcnet_state_name(FIP_ARCNET_RING_UP));
	int64_t now = subject->analysis->now_ns;
	struct ring *ring = subject->state;

	if (is_up || !strcmp(state, fip_arcnet_state_name(FIP_ARCNET_RING_OFF))) {
		end_break(subject, now, is_up);
	} else if (ring->is_up && strcmp(state, fip_arcnet_state_name(FIP_ARCNET_RING_LISTENING))) {
		ring->is_broken = true;
		ring->broke_ns = now;
	}
	ring->is_up = is_up;
	for (size_t i = 0; is_news && i < ARRAY_SIZE(refusals); i++)
		if (!strcmp(state, fip_arcnet_state_name(refusals[i])))
			note_finding(&subject->self, "refused", now, NO_TIME,
				     "the card stays off the ring: %s", state);
}

static void read_record(struct subject *subject, const char *event, json_object *record)
{
	int64_t now = subject->analysis->now_ns;
	struct ring *ring = subject->state;
	struct node *node;

	if (!strcmp(event, "received") || !strcmp(event, "sent")) {
		read_packet(subject, record);
	} else if (!strcmp(event, "ring")) {
		read_ring(subject, word_of(record, "ring"), true);
	} else if (!strcmp(event, "snapshot") && *word_of(record, "ring")) {
		read_ring(subject, word_of(record, "ring"),
			  !strcmp(word_of(record, "cause"), "start"));
	} else if (!strcmp(event, "reconfiguration")) {
		ring->reconfigurations++;
		ring->own_reconfigurations += flag_of(record, "own");
	} else if (!strcmp(event, "node_left")) {
		node = node_of(subject, number_of(record, "node", FIP_ARCNET_MAX_NODE));
		if (node)
			note_finding(&node->signal, "left", now, NO_TIME,
				     "%s was found to have left the ring", node->signal.code);
	}
}

static void interrupt(struct subject *subject, int64_t time_ns)
{
	struct ring *ring = subject->state;
	struct node *node;

	end_break(subject, time_ns, false);
	ring->is_up = false;
	for_each_signal(node, subject) {
		if (is_steady(node))
			stop_hearing(&node->signal, node->signal.code, &node->rhythm, time_ns);
		node->rhythm.is_running = false;
	}
}

/* A capture has packets alone, so it tells nothing of the token. */
static void conclude(struct subject *subject)
{
	bool is_log = !subject->analysis->link_type;
	json_object *row = new_row(subject, "rings");
	const struct ring *ring = subject->state;
	struct node *node;

	add_count(row, "frames", ring->frames);
	add_count(row, "broadcasts", ring->broadcasts);
	add_count(row, "reconfigurations", is_log ? ring->reconfigurations : -1);
	add_count(row, "own_reconfigurations", is_log ? ring->own_reconfigurations : -1);
	add_count(row, "broken_ns", is_log ? ring->down_ns : -1);
	for_each_signal(node, subject) {
		row = new_row(subject, "nodes");
		add_uint(row, "node", node->signal.number);
		add_count(row, "sent", node->sent);
		add_count(row, "sent_bytes", node->sent_bytes);
		add_count(row, "received", node->received);
		add_count(row, "received_bytes", node->received_bytes);
		add_count(row, "undelivered", is_log ? node->undelivered : -1);
	}
}

static const char *const ring_columns[] = {
	"device", "frames", "broadcasts", "reconfigurations", "own_reconfigurations", "broken", NULL
};

static const char *const node_columns[] = {
	"device", "node", "sent", "sent_bytes", "received", "received_bytes", "undelivered", NULL
};

const struct analyst arcnet_analyst = {
	.link_types = { DLT_ARCNET_LINUX, DLT_ARCNET },
	.state_size = sizeof(struct ring),
	.signal_size = sizeof(struct node),
	.tables = { { "rings", ring_columns }, { "nodes", node_columns } },
	.read_record = read_record,
	.read_frame = read_frame,
	.interrupt = interrupt,
	.conclude = conclude,
};
