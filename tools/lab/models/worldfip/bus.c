// SPDX-License-Identifier: GPL-2.0-or-later
/* The part "worldfip-bus". */
#include "spoiler.h"
#include "station.h"
#include "trace.h"

struct bus {
	struct part part;
	struct wf_wire wire;
	struct wf_tap tap;
	struct wf_node injector;
	struct wf_spoiler spoiler;
	struct wf_trace trace;
};

static struct bus *bus_of(struct part *part)
{
	return container_of(part, struct bus, part);
}

struct wf_wire *wf_bus_wire(struct part *bus)
{
	return &bus_of(bus)->wire;
}

static void spoil(struct wf_wire *wire, struct wf_transmission *transmission)
{
	wf_spoiler_apply(&container_of(wire, struct bus, wire)->spoiler, transmission);
}

static void observe(struct wf_wire *wire, const struct wf_transmission *transmission)
{
	wf_trace_add(&container_of(wire, struct bus, wire)->trace, transmission);
}

static bool announce(struct wf_wire *wire, const struct wf_frame *frame)
{
	return wf_bus_announce(&container_of(wire, struct bus, wire)->part, frame);
}

static void ignore_frame(struct wf_node *node, const struct wf_reception *reception)
{
}

static const struct wf_node_ops injector_ops = { .receive = ignore_frame };

static void create(struct part *part, struct fip_ini_section *section)
{
	struct wf_signal signal = { WF_1M, WF_IEC };
	struct bus *bus = bus_of(part);

	wf_read_signal(section, &signal);
	wf_wire_init(&bus->wire, part->clock, signal);
	bus->wire.spoil = spoil;
	bus->wire.observe = observe;
	bus->wire.announce = announce;
	wf_tap_init(&bus->tap, &bus->wire, part->name, WF_BOTH_MEDIA);
	wf_node_init(&bus->injector, &bus->tap, &injector_ops);
}

static void destroy(struct part *part)
{
	recorder_discard(&bus_of(part)->trace.recorder);
}

static void print_stats(struct part *part, struct call *call)
{
	struct bus *bus = bus_of(part);

	wf_trace_print_stats(&bus->trace, call);
	call_print_counter(call, "corrupted", bus->spoiler.corrupted);
	call_print_counter(call, "lost", bus->spoiler.lost);
}

static int run_speed(struct part *part, struct call *call)
{
	struct wf_wire *wire = wf_bus_wire(part);

	wf_wire_stir(wire);
	return wf_parse_speed(call, call->argv[0], &wire->signal.speed) ? CALL_DONE :
									  CALL_BAD_USAGE;
}

static int run_framing(struct part *part, struct call *call)
{
	struct wf_wire *wire = wf_bus_wire(part);

	wf_wire_stir(wire);
	return wf_parse_framing(call, call->argv[0], &wire->signal.framing) ? CALL_DONE :
									      CALL_BAD_USAGE;
}

static int run_corrupt(struct part *part, struct call *call)
{
	return wf_spoiler_order(&bus_of(part)->spoiler, wf_bus_wire(part), call, false);
}

static int run_lose(struct part *part, struct call *call)
{
	return wf_spoiler_order(&bus_of(part)->spoiler, wf_bus_wire(part), call, true);
}

static int run_cut(struct part *part, struct call *call)
{
	unsigned int media;

	if (!wf_parse_media(call, 0, &media))
		return CALL_BAD_USAGE;
	wf_bus_wire(part)->cut |= media;
	return CALL_DONE;
}

static int run_ok(struct part *part, struct call *call)
{
	struct bus *bus = bus_of(part);

	bus->wire.cut = 0;
	bus->spoiler.num_orders = 0;
	return CALL_DONE;
}

static int run_send(struct part *part, struct call *call)
{
	struct bus *bus = bus_of(part);
	uint8_t bytes[1 + WF_MAX_FIELD];
	size_t length;

	if (!call_parse_bytes(call, 0, bytes, sizeof(bytes), &length))
		return CALL_BAD_USAGE;
	if (!length)
		return call_bad_usage(call, "a frame needs a control byte");
	if (wf_node_is_sending(&bus->injector))
		return call_fail(call, "the previous frame is still on the wire");
	wf_node_send(&bus->injector, part->clock->now, bytes[0], bytes + 1, length - 1);
	wf_wire_stir(&bus->wire);
	return CALL_DONE;
}

static int run_frames(struct part *part, struct call *call)
{
	return wf_trace_print_frames(&bus_of(part)->trace, wf_bus_wire(part), call);
}

static int run_record(struct part *part, struct call *call)
{
	return wf_trace_record(&bus_of(part)->trace, call);
}

static const struct part_command commands[] = {
	{ "speed", "RATE", "Retune the parts that follow the bus", 1, 1, run_speed },
	{ "framing", "iec|nfc", "Reframe the parts that follow the bus", 1, 1, run_framing },
	{ "corrupt", "[FILTER...]", "Give frames a bad FCS", 0, CALL_ANY_ARGS, run_corrupt },
	{ "lose", "[FILTER...]", "Keep frames from every station", 0, CALL_ANY_ARGS, run_lose },
	{ "cut", "[1|2]", "Cut one medium, or both", 0, 1, run_cut },
	{ "ok", "", "Mend the media and stop spoiling frames", 0, 0, run_ok },
	{ "send", "BYTE...", "Send a frame, adding its FCS", 1, CALL_ANY_ARGS, run_send },
	{ "frames", "[COUNT] [type=NAME] [id=ID] [from=PART]", "Print the latest frames",
	  0, CALL_ANY_ARGS, run_frames },
	{ "record", RECORDER_ARGUMENTS, "Record the wire as a pcap file", 1, 2, run_record },
	{ }
};

const struct part_type wf_bus_type = {
	.name = "worldfip-bus",
	.size = sizeof(struct bus),
	.is_bus = true,
	.create = create,
	.destroy = destroy,
	.print_stats = print_stats,
	.commands = commands,
	.events = &wf_bus_events,
};

const struct part_type *const worldfip_part_types[] = {
	&wf_bus_type, &wf_master_type, &microfip_card_type, &microfip_agent_type, &nanofip_type,
	NULL
};
