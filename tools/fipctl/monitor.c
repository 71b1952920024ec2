// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl monitor: netlink's events, of every device. */
#include <errno.h>
#include <string.h>

#include "objects.h"

/**
 * struct watch - the devices that a monitor shows
 * @monitor: hears them all
 * @source: is whom the latest event is about
 * @only: the one to show, if there is an argument. Its name is empty while it is away
 * @follows_card: the argument was a slot or an address, whose card may return under another name
 */
struct watch {
	struct fip_monitor *monitor;
	struct fip_event_source source;
	struct fip_info only;
	bool follows_card;
};

static void find_card_again(struct watch *watch)
{
	char name[FIP_CHANNEL_NAME_SIZE];
	struct fip_inventory *inventory;
	int index;

	if (!watch->follows_card || fip_inventory_read(&inventory))
		return;
	index = fip_inventory_find(inventory,
				   fip_channel_name(watch->only.parent, watch->only.channel, name));
	snprintf(watch->only.name, sizeof(watch->only.name), "%s",
		 index < 0 ? "" : fip_inventory_info(inventory, index)->name);
	fip_inventory_free(inventory);
}

static int read_event(void *source, struct fip_event *event)
{
	struct watch *watch = source;
	int err = fip_monitor_read(watch->monitor, &watch->source, event, 0);

	if (err == -ENOBUFS)
		report(EXIT_DONE, "%s", fip_last_error());
	if (err == -ENOBUFS || (!err && event->header.type == FIP_EVENT_ADDED))
		find_card_again(watch);
	return err == -ENOBUFS ? -ETIMEDOUT : err;
}

static int show_event(const struct invocation *call, const struct fip_event *event, void *context)
{
	const struct watch *watch = context;
	const struct fip_event_source *source = &watch->source;
	json_object *record;

	if (call->argc && strcmp(watch->only.name, source->name) != 0)
		return STREAM_PASSED;

	report_lost_events(source->name, event);
	record = event_to_json(source->name, source->kind, event);
	if (call->json) {
		add_string(record, "kind", fip_kind_name(source->kind));
		add_string(record, "netlink_group",
			   source->group == FIP_MONITOR_DATA ? "data" : "state");
	}
	print_event(call, record);
	return STREAM_SHOWN;
}

static int open_monitor(const char *group, struct watch *watch)
{
	static const char *const names[] = { "state", "data", "all", NULL };
	static const unsigned int groups[] = {
		FIP_MONITOR_STATE, FIP_MONITOR_DATA, FIP_MONITOR_STATE | FIP_MONITOR_DATA,
	};
	int index = fip_parse_choice(group ?: "all", names), err;

	if (index < 0)
		return report(EXIT_BAD_USAGE, "--group: %s", fip_last_error());
	err = fip_monitor_open(groups[index], &watch->monitor);
	if (err == -EPERM && !group) {
		report(EXIT_DONE, "showing the state group alone: %s", fip_last_error());
		err = fip_monitor_open(FIP_MONITOR_STATE, &watch->monitor);
	}
	return err ? report_failure(err) : EXIT_DONE;
}

static int choose_device(const struct invocation *call, struct watch *watch)
{
	int status = find_device(call, &watch->only);

	watch->follows_card = strcmp(basename(call->argv[0]), watch->only.name) != 0;
	return status;
}

static int monitor(struct invocation *call)
{
	struct watch watch = {};
	int status;

	status = open_monitor(option_value(call, "group"), &watch);
	if (!status && call->argc)
		status = choose_device(call, &watch);
	if (!status)
		status = run_stream(call, &(struct stream){
			.name = "monitor", .fd = fip_monitor_fd(watch.monitor),
			.read = read_event, .source = &watch,
			.show = show_event, .context = &watch,
		});
	fip_monitor_close(watch.monitor);
	return status;
}

static const struct command monitor_command = {
	.verb = "",
	.arguments = "[DEVICE]",
	.summary = "Print netlink's events as they come",
	.details = "The state group tells of devices, states and faults, and is open to all.\n"
		   "The data group carries values and needs CAP_NET_ADMIN.",
	.max_args = 1,
	.is_stream = true,
	.options = {
		{ "group", "state|data|all", "By default all that you may hear" },
	},
	.run = monitor,
};

static const struct command *const commands[] = { &monitor_command, NULL };

const struct object monitor_object = { "monitor", commands };
