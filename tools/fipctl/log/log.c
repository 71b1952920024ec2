// SPDX-License-Identifier: GPL-2.0-or-later
/* Following the devices of a log. None stays open, since that would keep fip_core loaded. */
#include <stdlib.h>
#include <string.h>

#include "log.h"

#define CHORES_PERIOD_NS	(NSEC_PER_SEC / 4)
/* The least time between tries to open a device, and between the snapshots that gaps cause. */
#define RETRY_NS		NSEC_PER_SEC

/* Returns whether the configuration is another than before. */
static bool read_configuration(struct logged_device *device)
{
	const struct logbook *logbook = logbook_of(device);
	bool was_readable = device->is_readable, is_new;
	struct fip_device *handle;
	char *config;

	device->read_ns = monotonic_ns();
	device->is_readable = !fip_open(device->source.name, 0, &handle);
	if (!device->is_readable)
		return false;
	if (fip_config_show(handle, &config))
		config = NULL;
	is_new = !was_readable || strcmp(config ?: "", device->config ?: "") != 0;
	free(device->config);
	device->config = config;
	if (is_new && logbook->read_names && device->names)
		logbook->read_names(handle, device->names);
	fip_close(handle);
	return is_new;
}

static void take_snapshot(struct event_log *log, struct logged_device *device, const char *cause)
{
	forget_values(log, device);
	read_configuration(device);
	print_snapshot(log, device, cause, true);
}

static void look_for_news(struct event_log *log, struct logged_device *device)
{
	forget_values(log, device);
	if (read_configuration(device))
		print_snapshot(log, device, "configured", true);
}

static void drop_device(struct event_log *log, struct logged_device *device)
{
	forget_values(log, device);
	TAILQ_REMOVE(&log->devices, device, link);
	free(device->config);
	free(device->names);
	free(device);
}

static struct logged_device *find_logged(struct event_log *log, const char *name)
{
	struct logged_device *device;

	TAILQ_FOREACH(device, &log->devices, link)
		if (!strcmp(device->source.name, name))
			break;
	return device;
}

static struct logged_device *add_device(struct event_log *log,
					const struct fip_event_source *source)
{
	struct logged_device *device = calloc(1, sizeof(*device));

	if (!device)
		return NULL;
	device->source = *source;
	if (logbook_of(device)->names_size)
		device->names = calloc(1, logbook_of(device)->names_size);
	TAILQ_INSERT_TAIL(&log->devices, device, link);
	return device;
}

static bool is_shown(const struct event_log *log, const char *name)
{
	return !log->only || !strcmp(log->only, name);
}

static void take_stock(struct event_log *log, const char *cause)
{
	struct fip_inventory *inventory;
	struct logged_device *device;
	const struct fip_info *info;

	if (fip_inventory_read(&inventory))
		return;
	for (size_t i = 0; (info = fip_inventory_info(inventory, i)); i++) {
		struct fip_event_source source = { .kind = info->kind, .id = info->id };

		memcpy(source.name, info->name, sizeof(source.name));
		device = is_shown(log, info->name) ? add_device(log, &source) : NULL;
		if (device)
			take_snapshot(log, device, cause);
	}
	fip_inventory_free(inventory);
}

void begin_log(struct event_log *log)
{
	TAILQ_INIT(&log->devices);
	log->latest_ns = monotonic_ns();
	take_stock(log, "start");
}

/* Nothing tells whose events the socket has dropped, nor which devices came and went. */
static void catch_up(struct event_log *log, int64_t time_ns)
{
	struct logged_device *device, *next;

	for (device = TAILQ_FIRST(&log->devices); device; device = next) {
		next = TAILQ_NEXT(device, link);
		forget_values(log, device);
		if (log->is_whole)
			print_gap(log, device, log->latest_ns, time_ns, 0);
		drop_device(log, device);
	}
	take_stock(log, "gap");
	log->behind_ns[0] = log->behind_ns[1];
	log->behind_ns[1] = 0;
}

/* The kernel tells at once, but the gap comes after all that still waits in the socket. */
void log_overflow(struct event_log *log)
{
	log->behind_ns[!!log->behind_ns[0]] = monotonic_ns();
}

static void do_chores(struct event_log *log, int64_t seen_until_ns)
{
	int64_t now = monotonic_ns();
	struct logged_device *device;

	if (now < log->next_chores_ns)
		return;
	log->next_chores_ns = now + CHORES_PERIOD_NS;
	TAILQ_FOREACH(device, &log->devices, link) {
		int64_t age = now - device->snapshot_ns;

		print_last_repeats(log, device, seen_until_ns);
		if (device->has_gap && age >= RETRY_NS)
			take_snapshot(log, device, "gap");
		else if (log->snapshot_period_ns && age >= log->snapshot_period_ns)
			take_snapshot(log, device, "timer");
		else if (!device->is_readable && now - device->read_ns >= RETRY_NS &&
			 read_configuration(device))
			take_snapshot(log, device, "configured");
	}
}

void log_idle(struct event_log *log)
{
	if (log->behind_ns[0])
		catch_up(log, monotonic_ns());
	do_chores(log, monotonic_ns());
}

void end_log(struct event_log *log)
{
	struct logged_device *device, *next;

	if (log->behind_ns[0])
		catch_up(log, monotonic_ns());
	for (device = TAILQ_FIRST(&log->devices); device; device = next) {
		next = TAILQ_NEXT(device, link);
		forget_values(log, device);
		print_snapshot(log, device, "end", false);
		drop_device(log, device);
	}
}

static void check_sequence(struct event_log *log, struct logged_device *device, bool is_data,
			   const struct fip_event_header *header)
{
	typeof(*device->groups) *last = &device->groups[is_data];
	uint64_t missed = header->lost;

	if (last->seqno && header->seqno > last->seqno + 1 + missed)
		missed = header->seqno - last->seqno - 1;
	if (missed) {
		forget_values(log, device);
		device->has_gap = true;
	}
	if (missed && log->is_whole)
		print_gap(log, device, last->time_ns ?: device->snapshot_ns,
			  (int64_t)header->timestamp_ns, missed);
	last->seqno = header->seqno;
	last->time_ns = (int64_t)header->timestamp_ns;
}

/* A board that comes back has its old name and a new ID. */
static struct logged_device *device_of(struct event_log *log, const struct fip_event_source *source)
{
	struct logged_device *device = find_logged(log, source->name);

	if (device && device->source.id == source->id)
		return device;
	if (device)
		drop_device(log, device);
	return add_device(log, source);
}

static bool print_device_event(struct event_log *log, struct logged_device *device, bool is_data,
			       const struct fip_event *event)
{
	int64_t time_ns = (int64_t)event->header.timestamp_ns;
	unsigned int type = event->header.type;

	check_sequence(log, device, is_data, &event->header);
	if (type < 64 && logbook_of(device)->reread_on & FIP_EVENT_BIT(type) &&
	    time_ns >= device->read_ns)
		look_for_news(log, device);
	if (is_data && log->changes_only)
		return print_if_changed(log, device, event);

	if (type < FIP_EVENT_FIRST_OF_KIND)
		forget_values(log, device);
	print_last_repeats(log, device, time_ns);
	print_logged_event(log, device, is_data, event, 0);
	return true;
}

bool log_event(struct event_log *log, const struct fip_event_source *source,
	       const struct fip_event *event)
{
	int64_t time_ns = (int64_t)event->header.timestamp_ns;
	struct logged_device *device;
	bool is_printed = false;

	if (log->behind_ns[0] && time_ns > log->behind_ns[0])
		catch_up(log, time_ns);
	log->latest_ns = time_ns;
	device = is_shown(log, source->name) ? device_of(log, source) : NULL;
	if (device) {
		report_lost_events(source->name, event);
		is_printed = print_device_event(log, device, source->group == FIP_MONITOR_DATA,
						event);
		if (event->header.type == FIP_EVENT_REMOVED)
			drop_device(log, device);
		else if (!device->snapshot_ns)
			take_snapshot(log, device, "added");
	}
	do_chores(log, time_ns);
	return is_printed;
}
