// SPDX-License-Identifier: GPL-2.0-or-later
/* Each card always has frames waiting for the next one. */
#include <string.h>

#include "counters.h"
#include "load.h"

#define PROTOCOL	0x7f
#define SHORTEST	(1 + PAYLOAD_MIN)

static bool ring_is_whole(struct load *load)
{
	for (unsigned int i = 0; i < load->num_boards; i++) {
		struct fip_arcnet_status status;

		if (fip_arcnet_get_status(load->boards[i].device, &status) ||
		    status.state != FIP_ARCNET_RING_UP || status.next_id != load_next(load, i) + 1)
			return false;
	}
	return true;
}

static void start(struct load *load)
{
	int64_t deadline = now_ns() + LOAD_PATIENCE;

	for (unsigned int i = 0; i < load->num_boards; i++)
		load_configure(load, i, "[arcnet]\nnode = %u\njoin = on-demand\n", i + 1);
	for (unsigned int i = 0; i < load->num_boards; i++)
		load_subscribe(load, i, FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED) |
			       FIP_EVENT_BIT(FIP_ARCNET_EVENT_SENT),
			       FIP_EVENT_BIT(FIP_ARCNET_EVENT_OUTCOME));
	while (!ring_is_whole(load) && load_check(now_ns() < deadline, "no ring forms"))
		sleep_ns(50 * MSEC);
}

/* Mostly short ones, since they make the most work in a second. */
static size_t pick_length(struct load *load)
{
	switch (load_random(load, 16)) {
	case 0:
		return FIP_ARCNET_MIN_LONG +
		       load_random(load, FIP_ARCNET_MAX_DATA - FIP_ARCNET_MIN_LONG + 1);
	case 1:
		return SHORTEST + load_random(load, FIP_ARCNET_MAX_SHORT - SHORTEST + 1);
	default:
		return SHORTEST + load_random(load, 16);
	}
}

static void step(struct load *load)
{
	uint8_t data[FIP_ARCNET_MAX_DATA] = { PROTOCOL };

	for (unsigned int i = 0; i < load->num_boards; i++) {
		struct ledger *ledger = &load->boards[i].outgoing;

		while (ledger_has_room(ledger)) {
			size_t length = pick_length(load);

			payload_fill(data + 1, length - 1, i, ++ledger->queued);
			load_call(fip_arcnet_queue(load->boards[i].device,
						   load_next(load, i) + 1, data, length,
						   LOAD_PATIENCE, ledger->queued));
		}
	}
	load_take_events(load, 10 * MSEC);
}

static enum fate fate_of(uint32_t outcome)
{
	if (outcome == FIP_ARCNET_ACKNOWLEDGED)
		return FATE_ACKNOWLEDGED;
	return outcome == FIP_ARCNET_TOO_MANY_NAKS ? FATE_REFUSED : FATE_UNKNOWN;
}

static void on_event(struct load *load, unsigned int index, const struct fip_event *event)
{
	unsigned int sender = load_previous(load, index);
	struct fip_arcnet_outcome_event outcome;
	struct fip_arcnet_packet packet;

	if (event->header.type == FIP_ARCNET_EVENT_OUTCOME) {
		memcpy(&outcome, event->payload, sizeof(outcome));
		ledger_settle(load, index, outcome.tag, fate_of(outcome.outcome));
	} else if (event->header.type == FIP_ARCNET_EVENT_RECEIVED &&
		   fip_arcnet_event_packet(event, &packet)) {
		load_check(packet.source == sender + 1 && packet.destination == index + 1 &&
			   packet.data[0] == PROTOCOL, "%s: a frame has a wrong header",
			   load->boards[index].name);
		ledger_arrive(load, sender, packet.data + 1, packet.length - 1);
	}
}

static void cause_fault(struct load *load)
{
	/* Each of these stops the ring for a while, so they come seldom. */
	static const char *const grave[] = { "damage ack", "damage reply", "damage token",
					     "lose-token" };

	if (load->faults % 8 == 2)
		load_lab("ring0 %s", grave[load->faults == 2 ? 0 : load_random(load, 4)]);
	else
		load_lab("ring0 damage %s %u", load_random(load, 2) ? "packet" : "enquiry",
			 1 + load_random(load, 3));
}

/* Frames were lost, and one arrived whose acknowledgment was lost. */
static bool has_seen_all(struct load *load)
{
	int64_t settled = 0, acknowledged = 0, arrived = 0;

	for (unsigned int i = 0; i < load->num_boards; i++) {
		settled += load->boards[i].outgoing.settled;
		acknowledged += lab_counter(load->boards[i].name, "acknowledged");
		arrived += lab_counter(load->boards[i].name, "received");
	}
	return settled > arrived && arrived > acknowledged;
}

static void finish(struct load *load)
{
	load_settle(load);
	load_take_events(load, 10 * MSEC);
	for (unsigned int i = 0; i < load->num_boards; i++) {
		const struct ledger *outgoing = &load->boards[i].outgoing;
		const char *name = load->boards[i].name;

		load_equal("acknowledged", outgoing->acknowledged, name, "acknowledged");
		load_equal("arrived", outgoing->arrived,
			   load->boards[load_next(load, i)].name, "received");
		load_compare("reconfigurations", driver_counter(name, "reconfigurations"),
			     load->hostile, "ring0", "reconfigurations");
	}
}

static int64_t frames(struct load *load)
{
	return lab_counter("ring0", "packets");
}

const struct load_ops arcnet_load = {
	.prefix = "arc",
	.size = sizeof(struct load),
	.start = start,
	.step = step,
	.on_event = on_event,
	.cause_fault = cause_fault,
	.has_seen_all = has_seen_all,
	.finish = finish,
	.frames = frames,
};
