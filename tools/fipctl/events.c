// SPDX-License-Identifier: GPL-2.0-or-later
/* An event as a record, and as a line for people. */
#include <string.h>

#include "kinds.h"

static bool describe_common_event(const struct fip_event *event, json_object *record)
{
	struct fip_state_event payload;

	if (event->header.type > FIP_EVENT_REMOVED)
		return false;
	memcpy(&payload, event->payload, sizeof(payload));
	add_string(record, "event", fip_event_name(0, event->header.type));
	add_string(record, "state", fip_state_name(payload.state));
	return true;
}

json_object *event_to_json(const char *device, unsigned int kind, const struct fip_event *event)
{
	const struct board_view *view = kind_of(kind)->view;
	json_object *record = json_object_new_object();

	add_string(record, "device", device);
	add_uint(record, "seqno", event->header.seqno);
	add_uint(record, "timestamp_ns", event->header.timestamp_ns);
	add_uint(record, "lost", event->header.lost);
	if (describe_common_event(event, record) ||
	    (view && view->describe_event && view->describe_event(event, record)))
		return record;

	add_string(record, "event", "unknown");
	add_uint(record, "type", event->header.type);
	add_bytes(record, "payload", event->payload, event->header.length);
	return record;
}

void write_event(FILE *stream, json_object *record)
{
	static const char *const leading[] = { "device", "event" };
	uint64_t time = json_object_get_uint64(json_object_object_get(record, "timestamp_ns"));
	size_t i;

	fprintf(stream, "%llu.%06llu", time / 1000000000ULL, time % 1000000000ULL / 1000);
	for (i = 0; i < ARRAY_SIZE(leading); i++) {
		fputc(' ', stream);
		print_field(stream, json_object_object_get(record, leading[i]));
		json_object_object_del(record, leading[i]);
	}
	json_object_object_del(record, "timestamp_ns");
	json_object_object_del(record, "seqno");
	json_object_object_del(record, "lost");
	print_pairs(stream, record);
	fputc('\n', stream);
	json_object_put(record);
}

void print_event(const struct invocation *call, json_object *record)
{
	if (call->json)
		print_json(record);
	else
		write_event(stdout, record);
}

void report_lost_events(const char *device, const struct fip_event *event)
{
	if (event->header.lost)
		report(EXIT_DONE, "%s: %llu events were lost because the reader fell behind",
		       device, (unsigned long long)event->header.lost);
}
