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

static int find_variable(const struct station *station, const char *name,
			 const struct fip_var_config **var)
{
	int index = fip_var_find(&station->config, name);

	if (require_configured(station))
		return EXIT_FAILED;
	if (index < 0) {
		report(EXIT_BAD_USAGE, "%s: %s", fip_device_name(station->device),
		       fip_last_error());
		return EXIT_BAD_USAGE;
	}
	*var = &station->config.vars[index];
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

	err = variables_to_json(station->device, &station->config, &list);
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

static int wait_until_valid(const struct invocation *call, struct fip_device *device, uint16_t id,
			    struct fip_var_value *value)
{
	int64_t deadline = timeout_deadline(call);
	struct fip_event event;
	int err;

	err = fip_subscribe(device, VALUE_EVENTS, 0) ?: fip_var_read(device, id, value);
	while (!err && value->validity != FIP_VALUE_VALID) {
		if (wait_for_input(fip_device_fd(device), deadline) ||
		    (deadline != FIP_FOREVER && monotonic_ns() >= deadline))
			return report(EXIT_TIMED_OUT, "%s: timed out: %s has no valid value",
				      fip_device_name(device), call->argv[1]);
		err = fip_read_event(device, &event, 0) ?: fip_var_read(device, id, value);
	}
	return err ? report_failure(err) : EXIT_DONE;
}

static int read_target(struct invocation *call, struct fip_device *device,
		       const struct target *target)
{
	struct fip_var_value value = {};
	int err;

	if (option_value(call, "wait")) {
		int status = wait_until_valid(call, device, target->var->id, &value);

		if (status)
			return status;
	} else {
		err = fip_var_read(device, target->var->id, &value);
		if (err)
			return report_failure(err);
	}

	if (call->json)
		print_json(variable_to_json(target->var, &value, target->format));
	if (value.validity != FIP_VALUE_VALID)
		return report_stale(call, device, target->var, &value);
	if (!call->json)
		print_value(target->format, value.data, value.length);
	return EXIT_DONE;
}

static int read_variable(struct invocation *call, struct station *station)
{
	struct target target = {};
	int status;

	status = find_target(call, station, call->argv[1], &target) ?:
		 read_target(call, station->device, &target);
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

struct watch {
	struct station *station;
	/* A recovery is shown together with the value that follows it. */
	bool has_recovered;
	int status;
};

/* The variable with @id, if it is among those asked for. */
static const struct fip_var_config *watched(const struct invocation *call,
					    const struct fip_station_config *config, uint16_t id)
{
	int arg, index;

	for (index = 0; index < config->num_vars && config->vars[index].id != id; index++)
		;
	if (index == config->num_vars)
		return NULL;
	for (arg = 1; arg < call->argc; arg++) {
		if (fip_var_find(config, call->argv[arg]) == index)
			return &config->vars[index];
	}
	return call->argc == 1 ? &config->vars[index] : NULL;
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

static bool show_change(const struct invocation *call, struct fip_device *device,
			const struct fip_event *event, void *context)
{
	unsigned int type = event->header.type;
	const struct fip_var_config *var;
	struct watch *watch = context;
	bool has_recovered = watch->has_recovered && !event->header.lost;
	struct fip_var_ref ref;
	json_object *record;

	if (type == FIP_EVENT_STATION_CONFIGURED || event->header.lost)
		read_station_config(watch->station);
	watch->has_recovered = type == FIP_EVENT_VAR_RECOVERED;
	if (type == FIP_EVENT_STATION_CONFIGURED || type == FIP_EVENT_VAR_RECOVERED)
		return false;

	/* Each of the other payloads begins with the identifier. */
	memcpy(&ref, event->payload, sizeof(ref));
	var = watched(call, &watch->station->config, ref.id);
	if (!var && type != FIP_EVENT_SYNC)
		return false;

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
	return true;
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
	err = fip_subscribe(station->device, events, FIP_QUEUE_SIZE_MAX);
	if (err)
		return report_failure(err);
	/* It may have changed before there was a subscription to tell of that. */
	return read_station_config(station) ?:
	       stream_events(call, station->device, show_change, &watch) ?: watch.status;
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
