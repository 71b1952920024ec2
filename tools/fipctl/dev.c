// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl dev: what netlink tells anyone about the devices, and resetting one. */
#include <net/if.h>

#include "objects.h"

json_object *device_to_json(const struct fip_info *info)
{
	json_object *record = json_object_new_object();
	char interface[IF_NAMESIZE];

	add_string(record, "name", info->name);
	add_string(record, "kind", fip_kind_name(info->kind));
	add_string(record, "pci", info->parent);
	if (info->channel || info->kind == FIP_KIND_ARCNET)
		add_uint(record, "channel", info->channel);
	add_string(record, "driver", info->driver);
	add_string(record, "state", fip_state_name(info->state));
	/* The index is 0, and so the name is null, if the interface is in another namespace. */
	if (info->ifindex || info->kind == FIP_KIND_ARCNET)
		add_string(record, "interface", if_indextoname(info->ifindex, interface));
	return record;
}

static int list_devices(struct invocation *call)
{
	static const char *const columns[] = { "name", "kind", "pci", "driver", "state", NULL };
	struct fip_inventory *inventory;
	json_object *list;
	size_t i;
	int err;

	err = fip_inventory_read(&inventory);
	if (err)
		return report_failure(err);
	list = json_object_new_array();
	for (i = 0; i < fip_inventory_count(inventory); i++)
		json_object_array_add(list, device_to_json(fip_inventory_info(inventory, i)));
	fip_inventory_free(inventory);
	print_table(call, list, columns);
	return EXIT_DONE;
}

/* The board's own details need the device, which not everyone may open. */
static json_object *details_to_json(const struct fip_inventory *inventory, size_t index)
{
	const struct fip_info *info = fip_inventory_info(inventory, index);
	const struct board_view *view = kind_of(info->kind)->view;
	json_object *record = device_to_json(info);
	struct fip_device *device;

	if (view && view->describe_device && !fip_open(info->name, 0, &device)) {
		view->describe_device(device, record);
		fip_close(device);
	}
	return record;
}

json_object *counters_to_json(const struct fip_inventory *inventory, size_t index)
{
	json_object *record = json_object_new_object();
	const struct fip_counter *counters;
	size_t count, i;

	counters = fip_inventory_counters(inventory, index, &count);
	for (i = 0; i < count; i++)
		add_uint(record, counters[i].name, counters[i].value);
	return record;
}

static int print_about_device(struct invocation *call,
			      json_object *(*describe)(const struct fip_inventory *, size_t))
{
	struct fip_inventory *inventory;
	int index = look_up_device(call, &inventory);

	if (index < 0)
		return report_failure(index);
	print_record(call, describe(inventory, index));
	fip_inventory_free(inventory);
	return EXIT_DONE;
}

static int show_device(struct invocation *call)
{
	return print_about_device(call, details_to_json);
}

static int show_counters(struct invocation *call)
{
	return print_about_device(call, counters_to_json);
}

int print_device_outcome(const struct invocation *call, struct fip_device *device)
{
	struct fip_info info;
	int err = fip_device_info(device, &info);

	if (err)
		return report_failure(err);
	print_outcome(call, device_to_json(&info));
	return EXIT_DONE;
}

static int reset_device(struct invocation *call)
{
	struct fip_device *device;
	int status, err;

	status = open_device(call, 0, FIP_OPEN_WRITE, &device);
	if (status)
		return status;
	err = fip_device_reset(device);
	status = err ? report_failure(err) : print_device_outcome(call, device);
	fip_close(device);
	return status;
}

static const struct command list_command = {
	.verb = "list",
	.summary = "List the devices",
	.run = list_devices,
};

static const struct command show_command = {
	.verb = "show",
	.arguments = "DEVICE",
	.summary = "Show what a device is and does",
	.min_args = 1,
	.max_args = 1,
	.run = show_device,
};

static const struct command stats_command = {
	.verb = "stats",
	.arguments = "DEVICE",
	.summary = "Show its counters",
	.min_args = 1,
	.max_args = 1,
	.run = show_counters,
};

static const struct command reset_command = {
	.verb = "reset",
	.arguments = "DEVICE",
	.summary = "Reset its board",
	.min_args = 1,
	.max_args = 1,
	.run = reset_device,
};

static const struct command *const commands[] = {
	&list_command, &show_command, &stats_command, &reset_command, NULL
};

const struct object dev_object = { "dev", commands };
