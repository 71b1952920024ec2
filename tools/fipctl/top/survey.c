// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdlib.h>

#include "top.h"

#define RECENT_EVENTS	8

static uint64_t time_of(json_object *event)
{
	return json_object_get_uint64(json_object_object_get(event, "timestamp_ns"));
}

static int newest_first(const void *a, const void *b)
{
	uint64_t first = time_of(*(json_object *const *)a);
	uint64_t second = time_of(*(json_object *const *)b);

	return (first < second) - (first > second);
}

static void collect_events(struct surveyor *surveyor, struct fip_device *device)
{
	const char *name = fip_device_name(device);
	struct fip_event event;

	while (!fip_read_event(device, &event, 0)) {
		json_object_array_add(surveyor->recent,
				      event_to_json(name, fip_device_kind(device), &event));
		json_object_array_sort(surveyor->recent, newest_first);
		json_object_array_del_idx(surveyor->recent, RECENT_EVENTS, 1);
	}
}

/* Takes over the handle from the previous survey, or opens one. NULL if that fails. */
static struct fip_device *observe(struct surveyor *previous, const struct fip_info *info)
{
	const struct panel *panel = kind_of(info->kind)->panel;
	struct fip_device *device = NULL;
	size_t i;

	for (i = 0; i < previous->count && !device; i++) {
		if (previous->observers[i].id == info->id) {
			device = previous->observers[i].device;
			previous->observers[i].device = NULL;
		}
	}
	if (device || fip_open(info->name, 0, &device))
		return device;
	/* The smallest queue, since only its newest events are shown. */
	if (panel)
		fip_subscribe(device, panel->event_types & info->event_types, FIP_QUEUE_SIZE_MIN);
	return device;
}

static json_object *survey_device(struct surveyor *surveyor, struct fip_device *device,
				  const struct fip_info *info)
{
	const struct board_view *view = kind_of(info->kind)->view;
	const struct panel *panel = kind_of(info->kind)->panel;
	json_object *record = device_to_json(info);

	if (!device) {
		add_string(record, "error", fip_last_error());
		return record;
	}
	if (view && view->describe_device)
		view->describe_device(device, record);
	if (panel && panel->survey)
		panel->survey(device, record);
	collect_events(surveyor, device);
	return record;
}

static void close_observers(struct surveyor *surveyor)
{
	while (surveyor->count)
		fip_close(surveyor->observers[--surveyor->count].device);
	free(surveyor->observers);
}

static json_object *survey_devices(struct surveyor *surveyor, const struct fip_inventory *inventory)
{
	size_t count = fip_inventory_count(inventory), i;
	struct observer *observers = calloc(count + 1, sizeof(*observers));
	json_object *list, *record;

	if (!observers)
		return NULL;
	list = json_object_new_array();
	for (i = 0; i < count; i++) {
		const struct fip_info *info = fip_inventory_info(inventory, i);

		observers[i] = (struct observer){ info->id, observe(surveyor, info) };
		record = survey_device(surveyor, observers[i].device, info);
		json_object_object_add(record, "counters", counters_to_json(inventory, i));
		json_object_array_add(list, record);
	}
	close_observers(surveyor);
	surveyor->observers = observers;
	surveyor->count = count;
	return list;
}

int take_survey(struct surveyor *surveyor, json_object **survey)
{
	struct fip_inventory *inventory;
	int err;

	err = fip_inventory_read(&inventory);
	if (err)
		return err;
	if (!surveyor->recent)
		surveyor->recent = json_object_new_array();
	*survey = json_object_new_object();
	add_uint(*survey, "timestamp_ns", monotonic_ns());
	json_object_object_add(*survey, "devices", survey_devices(surveyor, inventory));
	json_object_object_add(*survey, "recent", json_object_get(surveyor->recent));
	fip_inventory_free(inventory);
	return 0;
}

void end_surveys(struct surveyor *surveyor)
{
	close_observers(surveyor);
	json_object_put(surveyor->recent);
}
