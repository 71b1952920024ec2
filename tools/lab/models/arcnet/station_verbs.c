// SPDX-License-Identifier: GPL-2.0-or-later
/* labctl's verbs for further nodes. */
#include "models/arcnet/bus.h"

#include <string.h>

#include <fip.h>

#include "device/error.h"

#define SEPARATORS	" \t,"

const char *const arc_station_modes[] = { "sink", "echo", "nak", "mute", NULL };

static bool parse_range(char *range, struct arc_ids *ids)
{
	const char *low_text = strsep(&range, "-");
	uint64_t low, high;

	if (fip_parse_uint(low_text, 1, ARC_MAX_ID, &low) ||
	    fip_parse_uint(range ? range : low_text, low, ARC_MAX_ID, &high))
		return false;
	while (low <= high)
		ids->has[low++] = true;
	return true;
}

bool arc_parse_ids(const char *text, struct arc_ids *ids)
{
	const char *next = text;
	char range[32];

	*ids = (struct arc_ids) {};
	for (;;) {
		size_t length = strcspn(next, SEPARATORS);

		snprintf(range, sizeof(range), "%.*s", (int)length, next);
		if (length >= sizeof(range) || !parse_range(range, ids)) {
			fip_set_error("'%s' is not a list of node IDs (1 to 255) like 3,10-20",
				      text);
			return false;
		}
		next += length;
		if (!*next)
			return true;
		next += strspn(next, SEPARATORS);
	}
}

/* Reads IDS, which must all be on the segment or all off it. */
static int parse_stations(struct arc_bus *bus, struct call *call, bool present, struct arc_ids *ids)
{
	if (!arc_parse_ids(call->argv[0], ids))
		return call_refuse(call);
	for (unsigned int id = 1; id <= ARC_MAX_ID; id++) {
		if (ids->has[id] && arc_station_is_present(&bus->stations[id]) != present)
			return call_fail(call, "node %u has %s", id,
					 present ? "not joined" : "joined already");
	}
	return CALL_DONE;
}

static int parse_station(struct part *part, struct call *call, struct arc_station **station)
{
	uint64_t id;

	if (!call_parse_uint(call, call->argv[0], 1, ARC_MAX_ID, &id))
		return CALL_BAD_USAGE;
	*station = &arc_bus_of(part)->stations[id];
	if (!arc_station_is_present(*station))
		return call_fail(call, "node %s has not joined", call->argv[0]);
	return CALL_DONE;
}

static int set_modes(struct part *part, struct call *call, bool joining)
{
	struct arc_bus *bus = arc_bus_of(part);
	unsigned int mode = ARC_STATION_SINK;
	struct arc_ids ids;
	int status;

	if (call->argc > 1 && !call_parse_choice(call, call->argv[1], arc_station_modes, &mode))
		return CALL_BAD_USAGE;
	status = parse_stations(bus, call, !joining, &ids);
	if (status)
		return status;

	for (unsigned int id = 1; id <= ARC_MAX_ID; id++) {
		if (ids.has[id] && joining)
			arc_bus_join(bus, id, mode);
		else if (ids.has[id])
			bus->stations[id].mode = mode;
	}
	return CALL_DONE;
}

int arc_run_join(struct part *part, struct call *call)
{
	return set_modes(part, call, true);
}

int arc_run_mode(struct part *part, struct call *call)
{
	return set_modes(part, call, false);
}

int arc_run_leave(struct part *part, struct call *call)
{
	struct arc_bus *bus = arc_bus_of(part);
	struct arc_ids ids;
	int status;

	status = parse_stations(bus, call, true, &ids);
	if (status)
		return status;
	for (unsigned int id = 1; id <= ARC_MAX_ID; id++) {
		if (ids.has[id])
			arc_station_leave(&bus->stations[id]);
	}
	return CALL_DONE;
}

int arc_run_nodes(struct part *part, struct call *call)
{
	const struct arc_bus *bus = arc_bus_of(part);

	for (unsigned int id = 1; id <= ARC_MAX_ID; id++) {
		const struct arc_station *station = &bus->stations[id];

		if (!arc_station_is_present(station))
			continue;
		fprintf(call->out, "%u %s", id, arc_station_modes[station->mode]);
		fprintf(call->out,
			" received %ju acknowledged %ju unacknowledged %ju pending %ju\n",
			(uintmax_t)station->received, (uintmax_t)station->acknowledged,
			(uintmax_t)station->unacknowledged, (uintmax_t)station->pending);
	}
	return CALL_DONE;
}

/* Completes @parcel from the arguments FROM and TO, and queues it. */
static int queue_parcel(struct part *part, struct call *call, struct arc_parcel *parcel,
			size_t length)
{
	struct arc_station *station;
	uint64_t destination;
	int status;

	if (!arc_length_is_legal(length))
		return call_bad_usage(call, ARC_LENGTH_RULE ", not %zu", length);
	if (!call_parse_uint(call, call->argv[1], 0, ARC_MAX_ID, &destination))
		return CALL_BAD_USAGE;
	status = parse_station(part, call, &station);
	if (status)
		return status;

	parcel->packet.destination = destination;
	parcel->packet.length = length;
	return arc_station_send(station, parcel) ? CALL_DONE : call_fail(call, "out of memory");
}

int arc_run_send(struct part *part, struct call *call)
{
	struct arc_parcel parcel = {};
	size_t length;

	if (!call_parse_bytes(call, 2, parcel.packet.data, ARC_MAX_LONG, &length))
		return CALL_BAD_USAGE;
	return queue_parcel(part, call, &parcel, length);
}

int arc_run_flood(struct part *part, struct call *call)
{
	struct arc_parcel parcel = {};
	uint64_t length, count;

	if (!call_parse_uint(call, call->argv[2], 1, ARC_MAX_LONG, &length) ||
	    !call_parse_uint(call, call->argv[3], 1, UINT32_MAX, &count))
		return CALL_BAD_USAGE;
	parcel.flood_count = count;
	return queue_parcel(part, call, &parcel, length);
}

int arc_run_received(struct part *part, struct call *call)
{
	struct arc_station *station;
	struct arc_packet packet;
	int status;

	status = parse_station(part, call, &station);
	if (status)
		return status;
	while (arc_station_collect(station, &packet)) {
		fprintf(call->out, "%02x %02x", packet.source, packet.destination);
		for (unsigned int i = 0; i < packet.length; i++)
			fprintf(call->out, " %02x", packet.data[i]);
		fputc('\n', call->out);
	}
	return CALL_DONE;
}
