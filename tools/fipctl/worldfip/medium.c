// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl medium: a station's two lines. */
#include "worldfip.h"

static int print_media(struct invocation *call, struct station *station)
{
	static const char *const columns[] = {
		"medium", "state", "watchdog_faults", "line_errors", NULL
	};
	struct fip_media media;
	int err;

	err = fip_media_get(station->device, &media);
	if (err)
		return report_failure(err);
	print_table(call, media_to_json(&media), columns);
	return EXIT_DONE;
}

static int finish(struct invocation *call, struct station *station, int err)
{
	if (err)
		return report_failure(err);
	return call->json ? print_media(call, station) : EXIT_DONE;
}

static int clear_media(struct invocation *call, struct station *station)
{
	return finish(call, station, fip_media_clear(station->device));
}

static int reset_media(struct invocation *call, struct station *station)
{
	static const char *const words[] = { "1", "2", "both", NULL };
	static const unsigned int media[] = {
		FIP_MEDIUM_1, FIP_MEDIUM_2, FIP_MEDIUM_1 | FIP_MEDIUM_2
	};
	int choice = fip_parse_choice(call->argc > 1 ? call->argv[1] : "both", words);

	if (choice < 0)
		return report_bad_argument();
	return finish(call, station, fip_media_reset(station->device, media[choice]));
}

static int run_show(struct invocation *call)
{
	return with_station(call, 0, print_media);
}

static int run_clear(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, clear_media);
}

static int run_reset(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, reset_media);
}

static const struct command show_command = {
	.verb = "show",
	.arguments = "DEVICE",
	.summary = "Show the state and the errors of both WorldFIP media",
	.details = "The chip does not tell on which medium a line error was, so both show all.",
	.min_args = 1,
	.max_args = 1,
	.run = run_show,
};

static const struct command clear_command = {
	.verb = "clear",
	.arguments = "DEVICE",
	.summary = "Count their errors from zero again",
	.min_args = 1,
	.max_args = 1,
	.run = run_clear,
};

static const struct command reset_command = {
	.verb = "reset",
	.arguments = "DEVICE [1|2|both]",
	.summary = "Reset their line drivers",
	.min_args = 1,
	.max_args = 2,
	.run = run_reset,
};

static const struct command *const commands[] = {
	&show_command, &clear_command, &reset_command, NULL
};

const struct object medium_object = { "medium", commands };
