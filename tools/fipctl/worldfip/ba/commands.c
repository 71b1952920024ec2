// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl ba: arbiter programs. None of it needs a board. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "ba.h"
#include "worldfip/worldfip.h"

/* The most that fip_ba_load() reads. */
#define MAX_FILE_SIZE	(4 << 20)

/* What a command has made so far. */
struct job {
	const struct invocation *call;
	struct fip_problems *problems;
	struct fip_config *config;
	struct fip_plan *plan;
	struct fip_ba *program;
	struct fip_timing *timing;
	char *text;
};

static int run_job(const struct invocation *call, int (*work)(struct job *job))
{
	struct job job = { .call = call };
	int error = fip_problems_new(&job.problems);
	int status = error ? report_failure(error) : work(&job);

	free(job.text);
	fip_timing_free(job.timing);
	fip_ba_free(job.program);
	fip_plan_free(job.plan);
	fip_config_free(job.config);
	fip_problems_free(job.problems);
	return status;
}

/* Traffic that does not fit is a failure; anything else in the list is a bad file. */
static int report_job(const struct job *job, int error)
{
	int status = report_problems(job->problems);

	if (error == -ENOSPC)
		return EXIT_FAILED;
	if (error && !status)
		return error == -EINVAL ? report_bad_argument() : report_failure(error);
	return status;
}

static int load_bus(struct job *job, const char *path)
{
	return fip_config_load(path, FIP_CONFIG_FOR_MASTER, job->problems, &job->config);
}

static json_object *new_record(const struct job *job)
{
	json_object *record = json_object_new_object();

	add_string(record, "file", job->call->argv[0]);
	json_object_object_add(record, "problems", problems_to_json(job->problems));
	return record;
}

static bool is_same_file(const char *first, const char *second)
{
	struct stat a, b;

	if (!first || !second)
		return false;
	if (stat(first, &a) || stat(second, &b))
		return !strcmp(first, second);
	return S_ISREG(a.st_mode) && a.st_dev == b.st_dev && a.st_ino == b.st_ino;
}

/* Either path may be NULL. */
static int check_outputs(const struct invocation *call, const char *program, const char *picture)
{
	if (is_same_file(program, call->argv[0]) || is_same_file(picture, call->argv[0]))
		return report(EXIT_BAD_USAGE, "%s would be overwritten; name another output file",
			      call->argv[0]);
	if (is_same_file(program, picture))
		return report(EXIT_BAD_USAGE, "--output and --svg both name %s", program);
	return check_output(call, program) ?: check_output(call, picture);
}

static int write_file(const struct job *job, const char *path,
		      void (*write)(const struct job *job, FILE *out))
{
	FILE *out = open_output(path);

	if (out)
		write(job, out);
	return close_output(path, out);
}

static void write_program(const struct job *job, FILE *out)
{
	fputs(job->text, out);
}

static void write_picture(const struct job *job, FILE *out)
{
	write_timeline(out, basename(job->call->argv[0]), job->plan);
}

static int check(struct job *job)
{
	const char *config = option_value(job->call, "config");
	int error = fip_ba_load(job->call->argv[0], job->problems, &job->program);
	int status;

	if (config)
		error = load_bus(job, config) ?: error ?:
			fip_timing_make(job->program, job->config, job->problems, &job->timing);
	if (job->timing && !job->call->json) {
		print_timing(job->timing);
		fflush(stdout);
	}
	if (job->timing && fip_timing_summary(job->timing)->num_overruns)
		error = -ENOSPC;
	status = report_job(job, error);

	if (job->call->json) {
		json_object *record = new_record(job);

		add_bool(record, "valid", !status);
		if (job->program)
			add_uint(record, "instructions", fip_ba_count(job->program));
		if (job->timing)
			add_timing(record, job->timing);
		print_json(record);
	}
	return status;
}

static int parse_cycle(const struct invocation *call, uint64_t *cycle_ns)
{
	const char *text = option_value(call, "cycle");

	*cycle_ns = 0;
	if (text && fip_parse_duration(text, cycle_ns))
		return report(EXIT_BAD_USAGE, "--cycle: %s", fip_last_error());
	if (text && !*cycle_ns)
		return report(EXIT_BAD_USAGE, "--cycle must be longer than 0");
	return EXIT_DONE;
}

static int generate(struct job *job)
{
	const struct invocation *call = job->call;
	unsigned int flags = option_value(call, "aperiodic") ? FIP_GENERATE_APERIODIC : 0;
	const char *output = option_value(call, "output");
	uint64_t cycle_ns;
	int status, error;

	status = parse_cycle(call, &cycle_ns) ?: check_outputs(call, output, NULL);
	if (status)
		return status;
	error = load_bus(job, call->argv[0]) ?:
		fip_ba_generate(job->config, cycle_ns, flags, job->problems, &job->program) ?:
		fip_ba_text(job->program, &job->text);
	status = report_job(job, error);
	if (!status && (output || !call->json))
		status = write_file(job, output ?: "-", write_program);

	if (call->json) {
		json_object *record = new_record(job);

		add_string(record, "program", job->text);
		print_json(record);
	}
	return status;
}

static int write_plan_files(const struct job *job, const char *output, const char *svg)
{
	int status = EXIT_DONE;

	if (output && strlen(job->text) > MAX_FILE_SIZE)
		return report(EXIT_BAD_USAGE,
			      "the program would be larger than the %d MiB that a file may have; shorten the longest periods",
			      MAX_FILE_SIZE >> 20);
	if (svg)
		status = write_file(job, svg, write_picture);
	if (output && !status)
		status = write_file(job, output, write_program);
	return status;
}

static int plan(struct job *job)
{
	const struct invocation *call = job->call;
	const char *output = option_value(call, "output"), *svg = option_value(call, "svg");
	unsigned int flags = option_value(call, "align") ? FIP_PLAN_ALIGNED : 0;
	int error, status = check_outputs(call, output, svg);

	if (status)
		return status;
	error = load_bus(job, call->argv[0]) ?:
		fip_plan_make(job->config, flags, job->problems, &job->plan);
	if (!error && output)
		error = fip_plan_program(job->plan, &job->program) ?:
			fip_ba_text(job->program, &job->text);
	status = report_job(job, error) ?: write_plan_files(job, output, svg);

	if (call->json) {
		json_object *record = new_record(job);

		if (job->plan)
			add_plan(record, job->plan);
		print_json(record);
	} else if (!status && !is_stdout(output) && !is_stdout(svg)) {
		print_plan(job->plan);
	}
	return status;
}

static int run_check(struct invocation *call)
{
	return run_job(call, check);
}

static int run_generate(struct invocation *call)
{
	return run_job(call, generate);
}

static int run_plan(struct invocation *call)
{
	return run_job(call, plan);
}

static const struct command check_command = {
	.verb = "check",
	.arguments = "FILE",
	.summary = "Check a .ba program, and time it against a configuration",
	.details = "Exits with 2 if a file has an error, and with 1 if a window overruns.",
	.min_args = 1,
	.max_args = 1,
	.options = {
		{ "config", "FILE", "Give each window's time and load on this bus" },
	},
	.run = run_check,
};

static const struct command plan_command = {
	.verb = "plan",
	.arguments = "FILE",
	.summary = "Spread a configuration's variables over cycles, by their periods",
	.details = "Prints the cycles with their loads. Exits with 1 if the variables do not fit.",
	.min_args = 1,
	.max_args = 1,
	.options = {
		{ "output", "FILE", "Write the .ba program; - prints it in place of the table" },
		{ "svg", "FILE", "Write a picture of the macrocycle" },
		{ "align", NULL, "Add WAITs so that no variable moves within its cycles" },
	},
	.run = run_plan,
};

static const struct command generate_command = {
	.verb = "generate",
	.arguments = "FILE",
	.summary = "Print a configuration's default program, which has one cycle",
	.min_args = 1,
	.max_args = 1,
	.options = {
		{ "cycle", "TIME", "By default [arbiter] cycle, or else the shortest period" },
		{ "aperiodic", NULL, "Add a window for aperiodic variables" },
		{ "output", "FILE", "Write the program there" },
	},
	.run = run_generate,
};

static const struct command *const commands[] = {
	&check_command, &plan_command, &generate_command, NULL
};

const struct object ba_object = { "ba", commands };
