// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl var: a station's variables. */
#include <errno.h>
#include <string.h>

#include "worldfip.h"

#define VALUE_EVENTS	(FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED) | \
			 FIP_EVENT_BIT(FIP_EVENT_VAR_WRITTEN))

/* The variable that an argument names, and how to show it. */
struct target {
	const struct fip_var_config *var;
	struct fip_format *format;
};

static bool is_produced(const struct fip_var_config *var)
{
	return var->direction == FIP_VAR_PRODUCED;
}

static int index_of(const struct station *station, const char *name)
{
	return fip_var_find_in(station->vars, station->num_vars, name);
}

static int find_variable(const struct station *station, const char *name,
			 const struct fip_var_config **var)
{
	int index = index_of(station, name);

	if (require_configured(station))
		return EXIT_FAILED;
	if (index < 0) {
		report(EXIT_BAD_USAGE, "%s: %s", fip_device_name(station->device),
		       fip_last_error());
		return EXIT_BAD_USAGE;
	}
	*var = &station->vars[index];
	return EXIT_DONE;
}

static int find_target(const struct invocation *call, const struct station *station,
		       const char *name, struct target *target)
{
	int status;

	status = find_variable(station, name, &target->var) ?:
		 choose_format(call, target->var->format, &target->format);
	if (!status && target->format && fip_format_size(target->format) > target->var->length)
		return report(EXIT_BAD_USAGE, "the format takes %zu bytes, but %s has %u",
			      fip_format_size(target->format), name, target->var->length);
	return status;
}

static int list_variables(struct invocation *call, struct station *station)
{
	static const char *const columns[] = {
		"name", "id", "direction", "length", "validity", "age", "value", NULL
	};
	json_object *list;
	int err;

	err = variables_to_json(station, &list);
	if (err)
		return report_failure(err);
	if (!call->json)
		adapt_for_people(list);
	print_table(call, list, columns);
	return EXIT_DONE;
}

static int report_stale(const struct invocation *call, struct fip_device *device,
			const struct fip_var_config *var, const struct fip_var_value *value)
{
	const char *verb = is_produced(var) ? "written" : "received";
	char lifetime[FIP_DURATION_TEXT_SIZE];
	const char *name = fip_device_name(device);
	struct fip_info info;

	if (!fip_device_info(device, &info) && info.state != FIP_STATE_RUNNING)
		return report(EXIT_FAILED, "%s: %s is not valid: the station has %s", name,
			      call->argv[1], fip_state_name(info.state));
	if (value->validity == FIP_VALUE_NEVER)
		return report(EXIT_FAILED, "%s: %s is not valid: it was never %s", name,
			      call->argv[1], verb);
	return report(EXIT_FAILED,
		      "%s: %s is stale: it has expired, as it was last %s %llums ago and its %s is %s",
		      name, call->argv[1], verb, value->age_ns / NSEC_PER_MSEC,
		      is_produced(var) ? "refreshment" : "promptness",
		      fip_duration_text(var->lifetime_ns, lifetime));
}

/* The name may stand for another identifier and another format now, or for nothing. */
static int find_target_again(const struct invocation *call, struct station *station,
			     struct target *target)
{
	fip_format_free(target->format);
	*target = (struct target){};
	if (read_station_config(station))
		return EXIT_FAILED;
	/* A station that was reset may yet be configured. */
	if (station->is_configured && find_target(call, station, call->argv[1], target))
		return EXIT_FAILED;
	return EXIT_DONE;
}

/* Takes all the events that wait, and sets @changed if the configuration may be a new one. */
static int drain_events(struct fip_device *device, bool *changed)
{
	struct fip_event event;
	int err;

	while (!(err = fip_read_event(device, &event, 0)))
		*changed |= event.header.type == FIP_EVENT_STATION_CONFIGURED || event.header.lost;
	return err == -ETIMEDOUT ? 0 : err;
}

static int wait_until_valid(const struct invocation *call, struct station *station,
			    struct target *target, struct fip_var_value *value)
{
	uint64_t events = VALUE_EVENTS | FIP_EVENT_BIT(FIP_EVENT_STATION_CONFIGURED);
	struct fip_device *device = station->device;
	int64_t deadline = timeout_deadline(call);
	int err = fip_subscribe(device, events, 0);
	/* The configuration may have changed before there was a subscription to tell of that. */
	bool changed = true, is_late;

	for (; !err; changed = false) {
		/* The last look comes after the deadline, so that Ctrl-Z cannot make it miss. */
		is_late = deadline != FIP_FOREVER && monotonic_ns() >= deadline;
		err = drain_events(device, &changed);
		if (!err && changed && find_target_again(call, station, target))
			return EXIT_FAILED;
		if (!err && target->var) {
			err = fip_var_read(device, target->var->id, value);
			if (!err && value->validity == FIP_VALUE_VALID)
				return EXIT_DONE;
		}
		if (!err && is_late)
			return report(EXIT_TIMED_OUT, "%s: timed out: %s has no valid value",
				      fip_device_name(device), call->argv[1]);
		if (!err && wait_for_input(fip_device_fd(device), deadline) == -EINTR)
			return EXIT_FAILED;
	}
	report_failure(err);
	return EXIT_FAILED;
}

static int read_target(struct invocation *call, struct station *station, struct target *target)
{
	struct fip_var_value value = {};
	int err;

	if (option_value(call, "wait")) {
		int status = wait_until_valid(call, station, target, &value);

		if (status)
			return status;
	} else {
		err = fip_var_read(station->device, target->var->id, &value);
		if (err)
			return report_failure(err);
	}

	if (call->json)
		print_json(variable_to_json(target->var, &value, target->format));
	if (value.validity != FIP_VALUE_VALID)
		return report_stale(call, station->device, target->var, &value);
	if (!call->json)
		print_value(target->format, value.data, value.length);
	return EXIT_DONE;
}

static int read_variable(struct invocation *call, struct station *station)
{
	struct target target = {};
	int status;

	status = find_target(call, station, call->argv[1], &target) ?:
		 read_target(call, station, &target);
	fip_format_free(target.format);
	return status;
}

static int write_target(struct invocation *call, struct fip_device *device,
			const struct target *target)
{
	const struct fip_var_config *var = target->var;
	struct fip_var_value value = { .id = var->id, .length = var->length };
	size_t length;
	int err;

	if (!is_produced(var))
		return report(EXIT_BAD_USAGE, "%s consumes %s, so it cannot be written there",
			      fip_device_name(device), call->argv[1]);
	if (parse_value(call, 2, target->format, value.data, sizeof(value.data), &length))
		return EXIT_BAD_USAGE;
	/* Zeros in place of forgotten bytes could switch something off. */
	if (!target->format && length != var->length)
		return report(EXIT_BAD_USAGE, "%s has %u bytes, not %zu", call->argv[1],
			      var->length, length);

	err = fip_var_exchange(device, &value, 1, &value, 1);
	if (err)
		return report_failure(err);
	print_outcome(call, variable_to_json(var, &value, target->format));
	return EXIT_DONE;
}

static int write_variable(struct invocation *call, struct station *station)
{
	struct target target = {};
	int status;

	status = find_target(call, station, call->argv[1], &target) ?:
		 write_target(call, station->device, &target);
	fip_format_free(target.format);
	return status;
}

/**
 * struct watch - the variables that are watched
 * @station: has the configuration that gives the events their names and formats
 * @scout: hears only of new configurations, so it is ahead of the queue of values
 * @configured_ns: is when the configuration in @station was applied, or 0
 * @is_outdated: the events now being read are from a configuration that is gone already
 * @has_recovered: a recovery waits to be shown together with the value that follows it
 * @status: is the exit status so far
 */
struct watch {
	struct station *station;
	struct fip_device *scout;
	uint64_t configured_ns;
	bool is_outdated;
	bool has_recovered;
	int status;
};

/* The variable with @id, if it is among those asked for. */
static const struct fip_var_config *watched(const struct invocation *call,
					    const struct station *station, uint16_t id)
{
	const struct fip_var_config *var = station->vars, *end = var + station->num_vars;

	while (var < end && var->id != id)
		var++;
	if (var == end)
		return NULL;
	for (int arg = 1; arg < call->argc; arg++) {
		if (index_of(station, call->argv[arg]) == var - station->vars)
			return var;
	}
	return call->argc == 1 ? var : NULL;
}

/* Returns the exit status. */
static int add_watched_value(const struct invocation *call, const struct fip_var_config *var,
			     const struct fip_event *event, json_object *record)
{
	struct fip_var_value value;
	struct fip_format *format;
	int status;

	memcpy(&value, event->payload, sizeof(value));
	choose_format(call, var->format, &format);
	add_variable_value(record, &value, format);
	status = check_length(format, value.data, value.length);
	if (format && !call->json)
		json_object_object_del(record, status ? "value" : "data");
	fip_format_free(format);
	return status;
}

/* Reports each name that the station no longer has. Returns false if none is left. */
static bool check_names(const struct invocation *call, const struct station *station)
{
	int arg, missing = 0;

	/* A station that was reset may yet be configured. */
	for (arg = 1; arg < call->argc && station->is_configured; arg++) {
		if (index_of(station, call->argv[arg]) >= 0)
			continue;
		report(EXIT_FAILED, "%s: the new configuration has no variable '%s'",
		       fip_device_name(station->device), call->argv[arg]);
		missing++;
	}
	return !missing || missing < call->argc - 1 || option_value(call, "sync");
}

/*
 * The driver tells only its latest configuration. If that is younger than @event, the values
 * up to it would appear under the wrong names, so they are left out. Returns false to end.
 */
static bool follow_config(const struct invocation *call, struct watch *watch,
			  const struct fip_event *event)
{
	bool was_outdated = watch->is_outdated, is_stable;
	struct fip_event news;

	do {
		if (read_station_config(watch->station))
			return false;
		for (is_stable = true; !fip_read_event(watch->scout, &news, 0); is_stable = false)
			watch->configured_ns = news.header.timestamp_ns;
	} while (!is_stable);

	watch->is_outdated = watch->configured_ns > event->header.timestamp_ns;
	if (watch->is_outdated && !was_outdated)
		report(EXIT_DONE,
		       "%s: fell behind; the values of a replaced configuration are lost",
		       fip_device_name(watch->station->device));
	return watch->is_outdated || check_names(call, watch->station);
}

static int show_change(const struct invocation *call, const struct fip_event *event, void *context)
{
	unsigned int type = event->header.type;
	const struct fip_var_config *var;
	struct watch *watch = context;
	struct fip_device *device = watch->station->device;
	bool has_recovered = watch->has_recovered && !event->header.lost;
	struct fip_var_ref ref;
	json_object *record;

	if ((type == FIP_EVENT_STATION_CONFIGURED || event->header.lost || watch->is_outdated) &&
	    !follow_config(call, watch, event))
		return STREAM_FAILED;
	watch->has_recovered = type == FIP_EVENT_VAR_RECOVERED;
	if (type == FIP_EVENT_STATION_CONFIGURED || type == FIP_EVENT_VAR_RECOVERED ||
	    watch->is_outdated)
		return STREAM_PASSED;

	/* Each of the other payloads begins with the identifier. */
	memcpy(&ref, event->payload, sizeof(ref));
	var = watched(call, watch->station, ref.id);
	if (!var && type != FIP_EVENT_SYNC)
		return STREAM_PASSED;

	record = event_to_json(fip_device_name(device), FIP_KIND_WORLDFIP, event);
	if (var || call->json)
		add_name(record, var ? var->name : NULL);
	if (type == FIP_EVENT_VAR_EXPIRED)
		add_string(record, "validity", fip_validity_name(FIP_VALUE_EXPIRED));
	if (var && (FIP_EVENT_BIT(type) & VALUE_EVENTS))
		watch->status = add_watched_value(call, var, event, record) ?: watch->status;
	if (has_recovered)
		add_string(record, "event", "recovered");
	print_event(call, record);
	return STREAM_SHOWN;
}

static int watch_variables(struct invocation *call, struct station *station)
{
	uint64_t events = VALUE_EVENTS | FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED) |
			  FIP_EVENT_BIT(FIP_EVENT_VAR_RECOVERED) |
			  FIP_EVENT_BIT(FIP_EVENT_STATION_CONFIGURED);
	struct watch watch = { .station = station };
	struct fip_format *format;
	int arg, err, status;

	status = choose_format(call, NULL, &format);
	fip_format_free(format);
	for (arg = 1; arg < call->argc && !status; arg++) {
		struct target target = {};

		status = find_target(call, station, call->argv[arg], &target);
		fip_format_free(target.format);
	}
	if (status)
		return status;

	if (option_value(call, "sync"))
		events |= FIP_EVENT_BIT(FIP_EVENT_SYNC) | FIP_EVENT_BIT(FIP_EVENT_VAR_SENT);
	err = fip_open(call->argv[0], 0, &watch.scout) ?:
	      fip_subscribe(watch.scout, FIP_EVENT_BIT(FIP_EVENT_STATION_CONFIGURED),
			    FIP_QUEUE_SIZE_MIN) ?:
	      fip_subscribe(station->device, events, FIP_QUEUE_SIZE_MAX);
	/* It may have changed before there was a subscription to tell of that. */
	status = err ? report_failure(err) : read_station_config(station);
	status = status ?: run_stream(call, &(struct stream){
		STREAM_OF(station->device), .show = show_change, .context = &watch,
	});
	fip_close(watch.scout);
	return status ?: watch.status;
}

static int run_list(struct invocation *call)
{
	return with_station(call, 0, list_variables);
}

static int run_read(struct invocation *call)
{
	return with_station(call, 0, read_variable);
}

static int run_write(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, write_variable);
}

static int run_watch(struct invocation *call)
{
	return with_station(call, 0, watch_variables);
}

static const struct command list_command = {
	.verb = "list",
	.arguments = "DEVICE",
	.summary = "List a WorldFIP station's variables and their values",
	.min_args = 1,
	.max_args = 1,
	.run = run_list,
};

static const struct command read_command = {
	.verb = "read",
	.arguments = "DEVICE VAR",
	.summary = "Print a variable's value, or fail if it is not valid",
	.details = "VAR is a name from the configuration, or an identifier in hex.",
	.min_args = 2,
	.max_args = 2,
	.options = {
		FORMAT_OPTION,
		HEX_OPTION,
		{ "wait", NULL, "Wait until it is valid, or for --timeout" },
	},
	.run = run_read,
};

static const struct command write_command = {
	.verb = "write",
	.arguments = "DEVICE VAR VALUE...",
	.summary = "Give a produced variable a value",
	.details = "Without a format, give all of its bytes in hex.",
	.min_args = 3,
	.max_args = ANY_ARGS,
	.options = { FORMAT_OPTION, HEX_OPTION },
	.run = run_write,
};

static const struct command watch_command = {
	.verb = "watch",
	.arguments = "DEVICE [VAR...]",
	.summary = "Print each new value, expiry and recovery",
	.min_args = 1,
	.max_args = ANY_ARGS,
	.is_stream = true,
	.options = {
		FORMAT_OPTION,
		HEX_OPTION,
		{ "sync", NULL, "Also the synchronisation identifier, and each sending of 06xy" },
	},
	.run = run_watch,
};

static const struct command *const commands[] = {
	&list_command, &read_command, &write_command, &watch_command, NULL
};

const struct object var_object = { "var", commands };
