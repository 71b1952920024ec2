// SPDX-License-Identifier: GPL-2.0-or-later
#include "models/arcnet/bus.h"

#include <pcap/dlt.h>

#include <fip.h>

#include "device/error.h"
#include "sim/setting.h"

struct bus_settings {
	struct setting list[sizeof(struct arc_bus_keys) / sizeof(uint64_t) + 1];
};

static void tune_station(struct arc_bus *bus, uint8_t id)
{
	struct arc_node *node = &bus->stations[id].node;

	node->timing = arc_timing_for(bus->keys.rate, bus->keys.timeout, 0);
	node->line_code = bus->keys.line_code;
}

void arc_bus_join(struct arc_bus *bus, uint8_t id, enum arc_station_mode mode)
{
	bus->stations[id].mode = mode;
	tune_station(bus, id);
	arc_station_join(&bus->stations[id], &bus->segment, id);
}

static int parse_rate(const char *text, uint64_t *rate)
{
	uint32_t per_second;

	if (!fip_parse_rate(text, &per_second)) {
		for (enum arc_rate known = 0; known < ARC_RATES; known++) {
			if (per_second == (uint32_t)ARC_SLOWEST_RATE << known) {
				*rate = known;
				return 0;
			}
		}
	}
	return fip_fail(-EINVAL, "'%.64s' is not 156.25k, 312.5k, 625k, 1.25M, 2.5M, 5M or 10M",
			text);
}

static struct bus_settings settings_of(struct arc_bus_keys *keys)
{
	static const char *const timeouts[] = { "1", "4", "8", "16", NULL };
	static const char *const codes[] = { "dipulse", "backplane", "any", NULL };

	return (struct bus_settings){ {
		{ "rate", AS_CUSTOM, &keys->rate, .parse = parse_rate },
		{ "line_code", AS_CHOICE, &keys->line_code, .choices = codes },
		{ "timeout", AS_CHOICE, &keys->timeout, .choices = timeouts },
	} };
}

static void read_stations(struct arc_bus *bus, struct fip_ini_section *section,
			  enum arc_station_mode mode)
{
	const char *key = arc_station_modes[mode];
	const char *text = fip_ini_string(section, key);
	struct arc_ids ids;

	if (!text)
		return;
	if (!arc_parse_ids(text, &ids)) {
		fip_ini_error(section, key, "%s", fip_last_error());
		return;
	}
	for (unsigned int id = 1; id <= ARC_MAX_ID; id++) {
		if (!ids.has[id])
			continue;
		if (arc_station_is_present(&bus->stations[id])) {
			fip_ini_error(section, key, "node %u has two modes", id);
			return;
		}
		arc_bus_join(bus, id, mode);
	}
}

static void create(struct part *part, struct fip_ini_section *section)
{
	struct arc_bus *bus = arc_bus_of(part);
	const struct bus_settings settings = settings_of(&bus->keys);

	arc_segment_init(&bus->segment, part->clock);
	arc_player_init(bus);

	bus->keys = (struct arc_bus_keys){ .rate = ARC_312K, .line_code = ARC_ANY_CODE };
	settings_read(section, settings.list);
	for (enum arc_station_mode mode = 0; mode < ARC_STATION_MODES; mode++)
		read_stations(bus, section, mode);
}

/* The cards may be gone already, so nothing here may touch the line. */
static void destroy(struct part *part)
{
	struct arc_bus *bus = arc_bus_of(part);

	arc_player_stop(&bus->player);
	for (unsigned int id = 1; id <= ARC_MAX_ID; id++)
		arc_station_free_packets(&bus->stations[id]);
	sim_timer_stop(&bus->segment.timer);
	recorder_discard(&bus->segment.recorder);
}

static void print_stats(struct part *part, struct call *call)
{
	const struct arc_bus *bus = arc_bus_of(part);
	const struct arc_segment *segment = &bus->segment;
	uint64_t pending = bus->player.num_cues - bus->player.next;

	for (unsigned int id = 1; id <= ARC_MAX_ID; id++)
		pending += bus->stations[id].pending;

	call_print_counter(call, "tokens", segment->transmissions[ARC_TOKEN]);
	call_print_counter(call, "enquiries", segment->transmissions[ARC_ENQUIRY]);
	call_print_counter(call, "naks", segment->transmissions[ARC_NAK]);
	call_print_counter(call, "packets", segment->transmissions[ARC_PACKET]);
	call_print_counter(call, "bursts", segment->transmissions[ARC_BURST]);
	call_print_counter(call, "reconfigurations", segment->reconfigurations);
	call_print_counter(call, "collisions", segment->collisions);
	call_print_counter(call, "damaged", segment->damaged);
	call_print_counter(call, "pending", pending);
}

static int run_ring(struct part *part, struct call *call)
{
	uint8_t ids[ARC_MAX_ID];
	unsigned int count = arc_segment_ring(&arc_bus_of(part)->segment, ids);

	if (!count)
		return call_fail(call, "no token is going round all the nodes");
	for (unsigned int i = 0; i < count; i++)
		fprintf(call->out, "%u%c", ids[i], i + 1 < count ? ' ' : '\n');
	return CALL_DONE;
}

static int run_stop(struct part *part, struct call *call)
{
	struct arc_bus *bus = arc_bus_of(part);

	arc_player_stop(&bus->player);
	for (unsigned int id = 1; id <= ARC_MAX_ID; id++)
		arc_station_drop_outbox(&bus->stations[id]);
	return CALL_DONE;
}

static int run_record(struct part *part, struct call *call)
{
	return recorder_command(&arc_bus_of(part)->segment.recorder, DLT_ARCNET_LINUX, call);
}

static int run_lose_token(struct part *part, struct call *call)
{
	struct arc_segment *segment = &arc_bus_of(part)->segment;

	segment->lose_token = true;
	arc_segment_stir(segment);
	return CALL_DONE;
}

static int run_damage(struct part *part, struct call *call)
{
	static const char *const kinds[] = { "packet", "enquiry", "reply", "ack", "token", NULL };
	struct arc_segment *segment = &arc_bus_of(part)->segment;
	uint64_t count = 1;
	unsigned int kind;

	if (!call_parse_choice(call, call->argv[0], kinds, &kind) ||
	    (call->argc > 1 && !call_parse_uint(call, call->argv[1], 0, UINT32_MAX, &count)))
		return CALL_BAD_USAGE;
	segment->damage_orders[kind] = count;
	arc_segment_stir(segment);
	return CALL_DONE;
}

static int run_set(struct part *part, struct call *call)
{
	struct arc_bus *bus = arc_bus_of(part);
	struct arc_bus_keys keys = bus->keys;
	const struct bus_settings settings = settings_of(&keys);

	if (!call_parse_settings(call, 0, settings.list))
		return CALL_BAD_USAGE;
	bus->keys = keys;
	for (unsigned int id = 1; id <= ARC_MAX_ID; id++)
		tune_station(bus, id);
	arc_segment_stir(&bus->segment);
	return CALL_DONE;
}

static const struct part_command commands[] = {
	{ "ring", "", "Print the IDs on the ring, if it is whole", 0, 0, run_ring },
	{ "join", "IDS [sink|echo|nak|mute]", "Add further nodes", 1, 2, arc_run_join },
	{ "leave", "IDS", "Switch further nodes off", 1, 1, arc_run_leave },
	{ "mode", "IDS sink|echo|nak|mute", "Change how they answer", 2, 2, arc_run_mode },
	{ "nodes", "", "List the further nodes", 0, 0, arc_run_nodes },
	{ "send", "FROM TO BYTE...", "Queue a packet", 3, CALL_ANY_ARGS, arc_run_send },
	{ "flood", "FROM TO LENGTH COUNT", "Queue numbered packets", 4, 4, arc_run_flood },
	{ "received", "ID", "Print and forget what a node has taken", 1, 1, arc_run_received },
	{ "play", "FILE [from=ID] [skip=N] [count=N] [gap=TIME|captured]",
	  "Put a capture on the wire", 1, 5, arc_run_play },
	{ "stop", "", "Drop all that further nodes have still to send", 0, 0, run_stop },
	{ "record", RECORDER_ARGUMENTS, "Record the packets as pcap", 1, 2, run_record },
	{ "lose-token", "", "Make the token vanish", 0, 0, run_lose_token },
	{ "damage", "packet|enquiry|reply|ack|token [COUNT]", "Garble the next transmissions",
	  1, 2, run_damage },
	{ "set", "KEY=VALUE...", "Change the rig keys rate, line_code or timeout",
	  1, CALL_ANY_ARGS, run_set },
	{}
};

const struct part_type arc_bus_type = {
	.name = "arcnet",
	.size = sizeof(struct arc_bus),
	.is_bus = true,
	.create = create,
	.destroy = destroy,
	.print_stats = print_stats,
	.commands = commands,
	.events = &arc_bus_events,
};
