// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl analyze. It needs no board. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "analyze.h"
#include "objects.h"

static int load_config(const char *path, struct fip_config **config, struct fip_plan **plan)
{
	struct fip_problems *problems;
	int err, status;

	err = fip_problems_new(&problems);
	if (err)
		return report_failure(err);
	err = fip_config_load(path, FIP_CONFIG_FOR_MASTER, problems, config);
	status = err ? report_problems(problems) ?: report_failure(err) : EXIT_DONE;
	fip_problems_free(problems);
	if (!status && fip_config_has(*config, FIP_KIND_WORLDFIP) &&
	    fip_plan_make(*config, 0, NULL, plan))
		report(EXIT_DONE, "warning: there is no plan to compare with: %s",
		       fip_last_error());
	return status;
}

static bool is_same_file(const char *path, const char *other_path)
{
	struct stat file, other;

	return path && other_path && !stat(path, &file) && !stat(other_path, &other) &&
	       S_ISREG(file.st_mode) && file.st_dev == other.st_dev && file.st_ino == other.st_ino;
}

static int write_timeline(const char *path, const struct analysis *analysis)
{
	FILE *out = open_output(path);

	if (out)
		draw_analysis(out, analysis);
	return close_output(path, out);
}

static int analyze(const struct invocation *call, struct analysis *analysis, const char *svg)
{
	FILE *file = strcmp(call->argv[0], "-") ? fopen(call->argv[0], "re") : stdin;
	int status;

	if (!file)
		return report(EXIT_BAD_USAGE, "cannot read %s: %s", call->argv[0], strerror(errno));
	status = analyze_file(analysis, file);
	if (!status && svg)
		status = write_timeline(svg, analysis);
	if (!status && !is_stdout(svg))
		print_summary(call, analysis);
	return status;
}

static int run_analyze(struct invocation *call)
{
	const char *config_path = option_value(call, "config"), *svg = option_value(call, "svg");
	const char *path = strcmp(call->argv[0], "-") ? call->argv[0] : "standard input";
	struct fip_config *config = NULL;
	struct fip_plan *plan = NULL;
	struct analysis *analysis;
	int status;

	if (is_same_file(svg, call->argv[0]) || is_same_file(svg, config_path))
		return report(EXIT_BAD_USAGE, "--svg would overwrite %s", svg);
	analysis = new_analysis(path, svg);
	if (!analysis)
		return report(EXIT_FAILED, "out of memory");
	status = check_output(call, svg);
	if (!status && config_path)
		status = load_config(config_path, &config, &plan);
	analysis->config = config;
	analysis->plan = plan;
	status = status ?: analyze(call, analysis, svg);
	free_analysis(analysis);
	fip_plan_free(plan);
	fip_config_free(config);
	return status;
}

static const struct command analyze_command = {
	.verb = "",
	.arguments = "FILE",
	.summary = "Find the faults in a log, a capture or a wire recording",
	.details = "A log is what 'fipctl --json monitor' prints. FILE may be - for a pipe.",
	.min_args = 1,
	.max_args = 1,
	.options = {
		{ "config", "FILE", "Take names from it, and compare the bus with its plan" },
		{ "svg", "FILE", "Draw a timeline, with the findings marked" },
	},
	.run = run_analyze,
};

static const struct command *const commands[] = { &analyze_command, NULL };

const struct object analyze_object = { "analyze", commands };
