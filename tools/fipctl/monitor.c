// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl monitor: netlink's events, of every device. With --json they make the log. */
#include <errno.h>
#include <string.h>

#include "log/log.h"
#include "objects.h"

/**
 * struct watch - the devices that a monitor shows
 * @monitor: hears them all
 * @source: is whom the latest event is about
 * @only: the one to show, if there is an argument. Its name is empty while it is away
 * @follows_card: the argument was a slot or an address, whose card may return under another name
 * @log: prints what is heard
 */
struct watch {
	struct fip_monitor *monitor;
	struct fip_event_source source;
	struct fip_info only;
	bool follows_card;
	struct event_log log;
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

	if (err == -ENOBUFS) {
		report(EXIT_DONE, "%s", fip_last_error());
		log_overflow(&watch->log);
	}
	if (err == -ENOBUFS || (!err && event->header.type == FIP_EVENT_ADDED))
		find_card_again(watch);
	return err == -ENOBUFS ? -ETIMEDOUT : err;
}

static int show_event(const struct invocation *call, const struct fip_event *event, void *context)
{
	struct watch *watch = context;

	return log_event(&watch->log, &watch->source, event) ? STREAM_SHOWN : STREAM_PASSED;
}

static int use_pause(const struct invocation *call, void *context)
{
	struct watch *watch = context;

	log_idle(&watch->log);
	return STREAM_PASSED;
}

/* What still waits in the socket would otherwise look like a silence at the end of the log. */
static void read_backlog(struct watch *watch)
{
	int64_t end_ns = monotonic_ns();
	struct fip_event event;

	while (flush_sink() && !read_event(watch, &event) &&
	       (int64_t)event.header.timestamp_ns < end_ns)
		log_event(&watch->log, &watch->source, &event);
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

	watch->log.only = watch->only.name;
	watch->follows_card = strcmp(basename(call->argv[0]), watch->only.name) != 0;
	return status;
}

/* With --count there are that many lines, so nothing is printed beside the events. */
static int read_log_options(const struct invocation *call, struct event_log *log)
{
	const char *period = option_value(call, "snapshots");
	uint64_t period_ns = 0;

	log->call = call;
	log->is_whole = call->json && !call->count;
	log->changes_only = option_value(call, "changes");
	if (period && fip_parse_duration(period, &period_ns))
		return report(EXIT_BAD_USAGE, "--snapshots: %s", fip_last_error());
	if (period && !log->is_whole)
		return report(EXIT_BAD_USAGE, "--snapshots needs --json, and excludes --count");
	if (period && period_ns < NSEC_PER_SEC)
		return report(EXIT_BAD_USAGE, "--snapshots is at least 1s");
	log->snapshot_period_ns = (int64_t)period_ns;
	return EXIT_DONE;
}

static int monitor(struct invocation *call)
{
	struct watch watch = {};
	int status;

	status = read_log_options(call, &watch.log) ?:
		 open_monitor(option_value(call, "group"), &watch);
	if (!status && call->argc)
		status = choose_device(call, &watch);
	if (!status) {
		catch_stop_signals();
		begin_log(&watch.log);
		status = run_stream(call, &(struct stream){
			.name = "monitor", .fd = fip_monitor_fd(watch.monitor),
			.read = read_event, .source = &watch,
			.show = show_event, .check = use_pause, .context = &watch,
		});
		if (watch.log.is_whole)
			read_backlog(&watch);
		end_log(&watch.log);
	}
	fip_monitor_close(watch.monitor);
	return status;
}

static const struct command monitor_command = {
	.verb = "",
	.arguments = "[DEVICE]",
	.summary = "Print netlink's events as they come",
	.details = "The state group tells of devices, states and faults, and is open to all.\n"
		   "The data group carries values and needs CAP_NET_ADMIN.\n"
		   "With --json it is the log, which 'fipctl analyze' and the lab read.",
	.max_args = 1,
	.is_stream = true,
	.options = {
		{ "group", "state|data|all", "By default all that you may hear" },
		{ "changes", NULL, "Leave out values that have not changed" },
		{ "snapshots", "TIME", "Repeat each device's configuration and state so often" },
	},
	.run = monitor,
};

static const struct command *const commands[] = { &monitor_command, NULL };

const struct object monitor_object = { "monitor", commands };
