// SPDX-License-Identifier: GPL-2.0-or-later
/* Writes random values to group 1, and reads group 2 until its levels and events have followed. */
#include <stdio.h>
#include <string.h>

#include "load.h"

#define OUTPUTS		FIP_BINIO_GROUP_BITS(1)
#define INPUTS		FIP_BINIO_GROUP_BITS(2)
#define SLOWEST_SWITCH	(600 * USEC)

struct binio_load {
	struct load load;
	uint32_t wanted;		/* both as levels of the inputs */
	uint32_t reported;
};

static struct binio_load *binio_of(struct load *load)
{
	return (struct binio_load *)load;
}

static void start(struct load *load)
{
	struct fip_device *device = load->boards[0].device;

	load_configure(load, 0, "[channel 1.1]\ndirection = output\n"
		       "[channel 1.2]\ndirection = output\n"
		       "[channel 1.3]\ndirection = output\n"
		       "[channel 1.4]\ndirection = output\n");
	load_call(fip_binio_claim(device, OUTPUTS, 0));
	load_subscribe(load, 0, FIP_EVENT_BIT(FIP_BINIO_EVENT_INPUT) |
		       FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT), 0);
}

static void write_outputs(struct load *load, uint32_t values)
{
	const struct board *board = &load->boards[0];
	const char *switches;
	char expected[16];

	if (!load_call(fip_binio_set(board->device, OUTPUTS, values)))
		return;
	snprintf(expected, sizeof(expected), "%u %u %u %u", values & 1, values >> 1 & 1,
		 values >> 2 & 1, values >> 3);
	switches = labctl("%s switch 1", board->name) ?: "";
	load_check(!strcmp(switches, expected), "%s: wrote %s, and the switches are %s",
		   board->name, expected, switches);
}

static void step(struct load *load)
{
	uint32_t values = load_random(load, OUTPUTS + 1), levels = 0, may_differ;
	const struct board *board = &load->boards[0];
	struct binio_load *binio = binio_of(load);
	int64_t written_at;

	may_differ = binio->wanted ^ values << FIP_BINIO_GROUP_SIZE;
	binio->wanted ^= may_differ;
	write_outputs(load, values);
	written_at = now_ns();
	while (!load_failures && (may_differ || binio->reported != binio->wanted)) {
		if (!load->hostile)
			sleep_ns(5 * MSEC);
		if (now_ns() > written_at + SLOWEST_SWITCH)
			may_differ = 0;
		if (load_call(fip_binio_get(board->device, INPUTS, &levels)))
			load_check(!((levels ^ binio->wanted) & ~may_differ),
				   "%s: read %#x, not %#x", board->name, levels, binio->wanted);
		load_take_events(load, 0);
		load_check(now_ns() < written_at + LOAD_PATIENCE, "%s: an edge has no event",
			   board->name);
	}
}

/* Each level lasts until its event has come, so every edge has exactly one. */
static void on_event(struct load *load, unsigned int index, const struct fip_event *event)
{
	struct binio_load *binio = binio_of(load);
	struct fip_binio_input_event input;
	const char *name = load->boards[0].name;
	uint32_t bit;

	if (!load_check(event->header.type == FIP_BINIO_EVENT_INPUT, "%s: a fault", name))
		return;
	memcpy(&input, event->payload, sizeof(input));
	bit = 1U << input.channel;
	if (bit & OUTPUTS)
		return;
	load_check((bit & (binio->wanted ^ binio->reported)) &&
		   input.level == !!(bit & binio->wanted),
		   "%s: %s has an event with level %u and flags %#x, but no such edge", name,
		   fip_binio_channel_text(input.channel), input.level, input.flags);
	binio->reported ^= bit;
}

static void cause_fault(struct load *load)
{
	static const char *const kinds[] = {
		"drop-request", "damage-request", "drop-ack", "damage-ack", "cut-ack",
		"late-ack delay=60ms", "repeat-ack", "wrong-sequence", "wrong-master",
		"noise bytes=c5ff00",
	};

	/* One at a time: a link that loses several frames in a row may rightly be given up. */
	if (lab_counter(load->boards[0].name, "injected") == load->faults)
		load_lab("%s inject %s skip=%u", load->boards[0].name,
			 kinds[load_random(load, sizeof(kinds) / sizeof(*kinds))],
			 load_random(load, 32));
	else
		load->faults--;
}

static bool has_seen_all(struct load *load)
{
	return lab_counter(load->boards[0].name, "link_resets") > 1;
}

static void finish(struct load *load)
{
	/* The outputs' own events may come a poll later. */
	sleep_ns(200 * MSEC);
	load_take_events(load, 0);
	load_equal("overruns", 0, load->boards[0].name, "receiver_overruns");
}

static int64_t frames(struct load *load)
{
	return lab_counter(load->boards[0].name, "requests") +
	       lab_counter(load->boards[0].name, "acks");
}

const struct load_ops binio_load = {
	.prefix = "binio",
	.size = sizeof(struct binio_load),
	.start = start,
	.step = step,
	.on_event = on_event,
	.cause_fault = cause_fault,
	.has_seen_all = has_seen_all,
	.finish = finish,
	.frames = frames,
};
