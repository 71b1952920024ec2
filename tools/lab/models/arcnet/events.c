// SPDX-License-Identifier: GPL-2.0-or-later
/* Each intact packet on a segment is an event for plants. */
#include "models/arcnet/bus.h"
#include "sim/event.h"

void arc_segment_announce(struct arc_segment *segment, const struct arc_packet *packet)
{
	event_announce(&container_of(segment, struct arc_bus, segment)->part, 0,
		       packet->destination, packet->data, packet->length, "%u %u", packet->source,
		       packet->destination);
}

static bool parse_destination(struct part *part, struct call *call, const char *text,
			      unsigned int *destination)
{
	uint64_t id;

	if (!call_parse_uint(call, text, 0, ARC_MAX_ID, &id))
		return false;
	*destination = id;
	return true;
}

const struct part_events arc_bus_events = {
	.kinds = (const char *const[]){ "packet", NULL },
	.parse_subject = parse_destination,
};
