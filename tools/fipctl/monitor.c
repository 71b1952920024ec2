// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl monitor: netlink's events, of every device. */
#include <errno.h>
#include <string.h>

#include "objects.h"

struct watch {
	struct fip_monitor *monitor;
	struct fip_info only;	/* without a name for all devices */
};

static int show_next_event(const struct invocation *call, void *context)
{
	struct fip_event_source source;
	struct watch *watch = context;
	struct fip_event event;
	json_object *record;
	int err;

	err = fip_monitor_read(watch->monitor, &source, &event, 0);
	if (err == -ENOBUFS)
		return report(EXIT_DONE, "%s", fip_last_error());
	if (err || (*watch->only.name && strcmp(watch->only.name, source.name) != 0))
		return err;

	report_lost_events(source.name, &event);
	record = event_to_json(source.name, source.kind, &event);
	if (call->json) {
		add_string(record, "kind", fip_kind_name(source.kind));
		add_string(record, "netlink_group",
			   source.group == FIP_MONITOR_DATA ? "data" : "state");
	}
	print_event(call, record);
	return 1;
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

static int monitor(struct invocation *call)
{
	struct watch watch = {};
	int status;

	status = open_monitor(option_value(call, "group"), &watch);
	if (!status && call->argc)
		status = find_device(call, &watch.only);
	if (!status)
		status = run_stream(call, "monitor", fip_monitor_fd(watch.monitor), show_next_event,
				    &watch);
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
