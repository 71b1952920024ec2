// SPDX-License-Identifier: GPL-2.0-or-later
/* The records of a log. Those that are no events have the keys of one, and the number 0. */
#include <stdlib.h>
#include <string.h>

#include "log.h"
#include "slot_name.h"

/* The journal breaks a line at 48 KiB, and JSON's escapes need room too. */
#define MAX_TEXT_PIECE	8192

const struct logbook *logbook_of(const struct logged_device *device)
{
	static const struct logbook empty;

	return kind_of(device->source.kind)->logbook ?: &empty;
}

static void add_origin(struct event_log *log, const struct logged_device *device, bool is_data,
		       int64_t time_ns, json_object *record)
{
	char text[WALL_TIME_TEXT_SIZE];

	add_string(record, "kind", fip_kind_name(device->source.kind));
	add_string(record, "netlink_group", is_data ? "data" : "state");
	add_string(record, "time", wall_time_text(wall_time_of(&log->clock, time_ns), text));
}

void print_logged_event(struct event_log *log, const struct logged_device *device, bool is_data,
			const struct fip_event *event, uint64_t repeats)
{
	json_object *record = event_to_json(device->source.name, device->source.kind, event);
	const struct logbook *logbook = logbook_of(device);

	if (log->call->json)
		add_origin(log, device, is_data, (int64_t)event->header.timestamp_ns, record);
	if (logbook->annotate && device->names)
		logbook->annotate(device->names, event, record);
	if (repeats)
		add_uint(record, "repeats", repeats);
	print_event(log->call, record);
}

/* Prints @fields after the keys of an event, and releases them. */
static void print_entry(struct event_log *log, const struct logged_device *device, int64_t time_ns,
			json_object *fields)
{
	json_object *record = json_object_new_object();
	const char *event = text_of(fields, "event");

	add_string(record, "device", device->source.name);
	add_uint(record, "seqno", 0);
	add_uint(record, "timestamp_ns", time_ns);
	add_uint(record, "lost", 0);
	add_string(record, "event", event);
	add_origin(log, device, false, time_ns, record);
	for_each_field(fields, key, value)
		if (!json_object_object_get_ex(record, key, NULL))
			json_object_object_add(record, key, json_object_get(value));
	json_object_put(fields);
	print_json(record);
}

void print_gap(struct event_log *log, const struct logged_device *device, int64_t since_ns,
	       int64_t until_ns, uint64_t missed)
{
	json_object *fields = json_object_new_object();

	add_string(fields, "event", "gap");
	add_uint(fields, "since_ns", since_ns < until_ns ? since_ns : until_ns);
	json_object_object_add(fields, "missed", missed ? json_object_new_uint64(missed) : NULL);
	print_entry(log, device, until_ns, fields);
}

static void print_configuration(struct event_log *log, const struct logged_device *device)
{
	for (const char *text = device->config, *end; text && *text; text = end) {
		json_object *fields = json_object_new_object();
		char *piece;

		end = text + strnlen(text, MAX_TEXT_PIECE);
		end = strchrnul(end, '\n');
		end += !!*end;
		piece = strndup(text, end - text);
		add_string(fields, "event", "configuration");
		add_string(fields, "text", piece);
		free(piece);
		print_entry(log, device, device->snapshot_ns, fields);
	}
}

static void print_signals(struct event_log *log, const struct logged_device *device,
			  struct fip_device *handle)
{
	const struct logbook *logbook = logbook_of(device);
	json_object *list = logbook->list_signals ? logbook->list_signals(handle) : NULL, *fields;

	for (size_t i = 0; list && (fields = json_object_array_get_idx(list, i)); i++)
		print_entry(log, device, device->snapshot_ns, json_object_get(fields));
	json_object_put(list);
}

/* Gives NULL if the device has gone meanwhile. */
static json_object *describe(const struct logged_device *device, const char *cause)
{
	struct fip_inventory *inventory;
	json_object *fields = NULL;
	char slot[SLOT_NAME_SIZE];
	struct fip_slots *slots;
	int index;

	if (fip_inventory_read(&inventory))
		return NULL;
	index = fip_inventory_find(inventory, device->source.name);
	if (index >= 0) {
		slots = read_slot_names();
		fields = device_to_json(fip_inventory_info(inventory, index));
		json_object_object_del(fields, "name");
		add_string(fields, "event", "snapshot");
		add_string(fields, "cause", cause);
		add_string(fields, "slot_name",
			   slot_name_of(slots, fip_inventory_info(inventory, index), slot));
		json_object_object_add(fields, "counters", counters_to_json(inventory, index));
		fip_slots_free(slots);
	}
	fip_inventory_free(inventory);
	return fields;
}

void print_snapshot(struct event_log *log, struct logged_device *device, const char *cause,
		    bool in_full)
{
	const struct board_view *view = kind_of(device->source.kind)->view;
	struct fip_device *handle = NULL;
	json_object *fields;

	device->snapshot_ns = monotonic_ns();
	device->has_gap = false;
	fields = log->is_whole ? describe(device, cause) : NULL;
	if (!fields)
		return;
	if (fip_open(device->source.name, 0, &handle))
		handle = NULL;
	if (handle && view && view->describe_device)
		view->describe_device(handle, fields);
	print_entry(log, device, device->snapshot_ns, fields);
	if (handle && in_full) {
		print_configuration(log, device);
		print_signals(log, device, handle);
	}
	fip_close(handle);
}
