// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * monitor --changes. Only a value that comes on time is left out, and the last before a pause
 * is printed after all. So the log still shows when each silence began, and has every count.
 */
#include <stdlib.h>
#include <string.h>

#include "log.h"

/**
 * struct held_value - the latest event of one cyclic value
 * @key: tells which value
 * @event: is that event
 * @repeats: counts those since the last that was printed, this one included
 * @interval_ns: is the interval with which that row of repeats began, or 0
 */
struct held_value {
	uint32_t key;
	struct fip_event event;
	uint64_t repeats;
	int64_t interval_ns;
};

static int64_t age_of(const struct held_value *held, int64_t time_ns)
{
	return time_ns - (int64_t)held->event.header.timestamp_ns;
}

static bool is_overdue(const struct held_value *held, int64_t time_ns)
{
	return 2 * age_of(held, time_ns) > 3 * held->interval_ns;
}

static void print_held(struct event_log *log, struct logged_device *device,
		       struct held_value *held)
{
	if (held->repeats)
		print_logged_event(log, device, true, &held->event, held->repeats - 1);
	held->repeats = 0;
}

void print_last_repeats(struct event_log *log, struct logged_device *device, int64_t time_ns)
{
	for (size_t i = 0; i < device->num_held; i++)
		if (is_overdue(&device->held[i], time_ns))
			print_held(log, device, &device->held[i]);
}

void forget_values(struct event_log *log, struct logged_device *device)
{
	for (size_t i = 0; i < device->num_held; i++)
		print_held(log, device, &device->held[i]);
	free(device->held);
	device->held = NULL;
	device->num_held = 0;
}

static struct held_value *find_held(struct logged_device *device, uint32_t key)
{
	for (size_t i = 0; i < device->num_held; i++)
		if (device->held[i].key == key)
			return &device->held[i];
	return NULL;
}

/* Without memory, nothing is left out. */
static void hold_first(struct logged_device *device, uint32_t key, const struct fip_event *event)
{
	struct held_value *list = reallocarray(device->held, device->num_held + 1, sizeof(*list));

	if (!list)
		return;
	device->held = list;
	list[device->num_held++] = (struct held_value){ .key = key, .event = *event };
}

bool print_if_changed(struct event_log *log, struct logged_device *device,
		      const struct fip_event *event)
{
	const struct logbook *logbook = logbook_of(device);
	int64_t time_ns = (int64_t)event->header.timestamp_ns;
	struct cyclic_value value, last;
	struct held_value *held = NULL;
	bool is_on_time;

	if (logbook->is_cyclic && logbook->is_cyclic(event, &value)) {
		held = find_held(device, value.key);
		if (!held)
			hold_first(device, value.key, event);
	}
	if (!held) {
		print_logged_event(log, device, true, event, 0);
		return true;
	}

	is_on_time = !is_overdue(held, time_ns) &&
		     3 * age_of(held, time_ns) > 2 * held->interval_ns;
	if (!is_on_time)
		print_held(log, device, held);
	logbook->is_cyclic(&held->event, &last);
	if (is_on_time && value.length == last.length &&
	    !memcmp(value.bytes, last.bytes, value.length)) {
		held->repeats++;
	} else {
		print_logged_event(log, device, true, event, held->repeats);
		held->repeats = 0;
	}
	if (held->repeats <= 1)
		held->interval_ns = age_of(held, time_ns);
	held->event = *event;
	return !held->repeats;
}
