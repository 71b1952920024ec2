// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "objects.h"
#include "top.h"

#define DEFAULT_INTERVAL	"500ms"
#define MIN_INTERVAL_NS		10000000
#define MAX_INTERVAL_NS		3600000000000
#define PLAIN_WIDTH		80

struct top {
	const struct invocation *call;
	int64_t interval_ns;
	bool on_screen;
	struct screen screen;
	struct surveyor surveyor;
};

static void show_survey(struct top *top, json_object *survey)
{
	char *text;

	if (top->call->json) {
		print_json(json_object_get(survey));
		return;
	}
	text = draw_survey(survey, top->on_screen ? screen_width() : PLAIN_WIDTH);
	if (text && top->on_screen)
		show_on_screen(&top->screen, text);
	else if (text)
		puts(text);
	free(text);
}

/* Until the next survey is due. Returns false if the user has had enough. */
static bool linger(struct top *top, json_object *survey)
{
	int64_t deadline = monotonic_ns() + top->interval_ns;
	int err;

	while (!(err = wait_for_input(top->on_screen ? STDIN_FILENO : -1, deadline))) {
		if (!top->on_screen)
			continue;
		/* A terminal that has hung up stays readable for ever. */
		if (!read_keys(&top->screen) || !isatty(STDIN_FILENO))
			return false;
		show_survey(top, survey);
	}
	return err == -ETIMEDOUT;
}

static int show_surveys(struct top *top)
{
	uint64_t shown = 0;
	json_object *survey;
	bool go_on;
	int err;

	do {
		err = take_survey(&top->surveyor, &survey);
		if (err)
			return err;
		show_survey(top, survey);
		go_on = flush_sink() && ++shown != top->call->count && linger(top, survey);
		json_object_put(survey);
	} while (go_on);
	return 0;
}

static int run_top(struct invocation *call)
{
	struct top top = { .call = call };
	uint64_t interval;
	int err;

	if (fip_parse_duration(option_value(call, "interval") ?: DEFAULT_INTERVAL, &interval))
		return report(EXIT_BAD_USAGE, "--interval: %s", fip_last_error());
	if (interval < MIN_INTERVAL_NS || interval > MAX_INTERVAL_NS)
		return report(EXIT_BAD_USAGE, "--interval is from 10ms to 60min");
	top.interval_ns = (int64_t)interval;

	catch_stop_signals();
	top.on_screen = !call->json && isatty(STDIN_FILENO) && isatty(STDOUT_FILENO) &&
			open_screen();
	err = show_surveys(&top);
	if (top.on_screen)
		close_screen();
	end_surveys(&top.surveyor);
	return err ? report_failure(err) : EXIT_DONE;
}

static const struct command top_command = {
	.verb = "",
	.summary = "Watch every board, live",
	.details = "It only observes. Counters that are zero are left out. Without a terminal,\n"
		   "or with --json, it prints one view after another; --count counts those.",
	.is_stream = true,
	.options = {
		{ "interval", "TIME", "Between views; " DEFAULT_INTERVAL " by default" },
	},
	.run = run_top,
};

static const struct command *const commands[] = { &top_command, NULL };

const struct object top_object = { "top", commands };
