// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl station, and opening a station for the other commands. */
#include <errno.h>
#include <string.h>

#include "worldfip.h"

int load_station(struct station *station)
{
	int count = fip_station_get_setup(station->device, &station->config, station->vars,
					  ARRAY_SIZE(station->vars));

	station->is_configured = count >= 0;
	station->num_vars = count < 0 ? 0 : count;
	if (count < 0)
		memset(&station->config, 0, sizeof(station->config));
	return count < 0 ? count : 0;
}

int read_station_config(struct station *station)
{
	int err = load_station(station);

	return err && err != -ENODATA ? report_failure(err) : EXIT_DONE;
}

int require_configured(const struct station *station)
{
	const char *name = fip_device_name(station->device);

	if (station->is_configured)
		return EXIT_DONE;
	return report(EXIT_FAILED, "%s is not configured; run: fipctl config apply %s FILE", name,
		      name);
}

int with_station(struct invocation *call, unsigned int flags, station_fn *run)
{
	struct station station;
	int status;

	status = open_device(call, FIP_KIND_WORLDFIP, flags, &station.device);
	if (status)
		return status;
	status = read_station_config(&station) ?: run(call, &station);
	fip_close(station.device);
	return status;
}

int choose_format(const struct invocation *call, const char *configured,
		  struct fip_format **format)
{
	const char *given = option_value(call, "format");

	*format = NULL;
	if (!option_value(call, "hex"))
		return parse_format(given ?: configured, format);
	return given ? report(EXIT_BAD_USAGE, "give --hex or --format, not both") : EXIT_DONE;
}

static int start(struct invocation *call, struct station *station)
{
	int err;

	if (require_configured(station))
		return EXIT_FAILED;
	err = fip_station_start(station->device);
	return err ? report_failure(err) : print_device_outcome(call, station->device);
}

static int stop(struct invocation *call, struct station *station)
{
	int err = fip_station_stop(station->device);

	return err ? report_failure(err) : print_device_outcome(call, station->device);
}

static int run_start(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, start);
}

static int run_stop(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, stop);
}

static int run_survey(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, survey_bus);
}

static const struct command start_command = {
	.verb = "start",
	.arguments = "DEVICE",
	.summary = "Start a stopped WorldFIP station again",
	.details = "Its produced variables are silent until they are written.",
	.min_args = 1,
	.max_args = 1,
	.run = run_start,
};

static const struct command stop_command = {
	.verb = "stop",
	.arguments = "DEVICE",
	.summary = "Stop it, and keep its configuration",
	.min_args = 1,
	.max_args = 1,
	.run = run_stop,
};

static const struct command survey_command = {
	.verb = "survey",
	.arguments = "DEVICE [FIRST[-LAST]]",
	.summary = "List what the bus polls, how often, and what is answered",
	.details = "It listens to one identifier after another, 0000-07ff by default.\n"
		   "The station must be stopped. It produces nothing, and keeps its settings.",
	.min_args = 1,
	.max_args = 2,
	.options = {
		{ "listen", "TIME", "Wait so long for a poll of each; 50ms by default" },
		{ "speed", "RATE", "That of the bus; by default the configured one, or 1M" },
	},
	.run = run_survey,
};

static const struct command *const commands[] = {
	&start_command, &stop_command, &survey_command, NULL
};

const struct object station_object = { "station", commands };
