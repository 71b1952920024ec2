// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl io layout and io discover */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "binio.h"

#define LOG_WITHOUT_NAME	"f403-discovery"

static json_object *items_to_json(const struct fip_binio_layout *layout)
{
	json_object *list = json_object_new_array();
	struct fip_binio_layout_item item;

	for (size_t i = 0; fip_binio_layout_item(layout, i, &item); i++) {
		json_object *row = json_object_new_object();

		add_string(row, "key", item.key);
		add_string(row, "value", item.value);
		add_bool(row, "assumed", item.is_assumed);
		json_object_array_add(list, row);
	}
	return list;
}

static int write_layout(const char *path, const struct fip_binio_layout *layout)
{
	char *text;
	FILE *out;
	int err;

	err = fip_binio_layout_text(layout, &text);
	if (err)
		return report_failure(err);
	out = open_output(path);
	if (out)
		fputs(text, out);
	free(text);
	return close_output(path, out);
}

static int load_config(const char *path, struct fip_config **config)
{
	struct fip_problems *problems;
	int err, status;

	err = fip_problems_new(&problems);
	if (err)
		return report_failure(err);
	err = fip_config_load(path, 0, problems, config);
	status = err ? report_problems(problems) ?: report_failure(err) : EXIT_DONE;
	fip_problems_free(problems);
	return status;
}

static int show_layout(const struct invocation *call, struct card *card)
{
	struct fip_binio_layout_status status;
	json_object *record;
	int err;

	err = fip_binio_get_layout(card->device, &status);
	if (err)
		return report_failure(err);

	record = json_object_new_object();
	add_bool(record, "built_in", status.flags & FIP_BINIO_LAYOUT_BUILT_IN);
	add_bool(record, "proven", status.flags & FIP_BINIO_LAYOUT_PROVEN);
	add_string(record, "problem", *status.problem ? status.problem : NULL);
	json_object_object_add(record, "items", items_to_json(&status.layout));
	print_outcome(call, record);
	if (call->json || call->argc > 1)
		return EXIT_DONE;

	if (*status.problem)
		report(EXIT_DONE, "%s: this layout is not proven: %s",
		       fip_device_name(card->device), status.problem);
	return write_layout("-", &status.layout);
}

static int set_layout(const struct invocation *call, struct card *card)
{
	const struct fip_binio_layout *layout;
	struct fip_config *config = NULL;
	int status, err;

	status = load_config(call->argv[1], &config);
	if (status)
		return status;
	layout = fip_config_binio_layout(config);
	if (layout) {
		err = fip_binio_set_layout(card->device, layout);
		status = err ? report_failure(err) : show_layout(call, card);
	} else {
		status = report(EXIT_BAD_USAGE, "%s has no section [layout]", call->argv[1]);
	}
	fip_config_free(config);
	return status;
}

static int run_layout(struct invocation *call)
{
	return call->argc > 1 ? with_card(call, FIP_OPEN_WRITE, set_layout) :
				with_card(call, 0, show_layout);
}

static int report_findings(const struct invocation *call, const struct fip_binio_layout *layout)
{
	const char *path = option_value(call, "output");
	struct fip_binio_layout_item item;
	size_t count, assumed = 0;
	json_object *record;
	int status;

	status = write_layout(path, layout);
	if (status)
		return status;

	for (count = 0; fip_binio_layout_item(layout, count, &item); count++)
		assumed += item.is_assumed;
	if (!call->json)
		report(EXIT_DONE,
		       "%zu items are learned and %zu assumed; 'fipctl io layout %s %s' puts them in force",
		       count - assumed, assumed, call->argc ? call->argv[0] : "DEVICE",
		       is_stdout(path) ? "FILE" : path);
	record = json_object_new_object();
	add_string(record, "file", path);
	json_object_object_add(record, "items", items_to_json(layout));
	print_outcome(call, record);
	return EXIT_DONE;
}

/* The log is kept in memory, since only a failure or --log puts it into a file. */
struct progress {
	const struct invocation *call;
	FILE *log;
	char *text;
	size_t size;
};

static bool take_note(enum fip_binio_note kind, const char *text, void *context)
{
	struct progress *progress = context;

	if (kind == FIP_BINIO_NOTE_STEP) {
		fprintf(progress->log, "# %s\n", text);
		if (!progress->call->json)
			fprintf(stderr, "%s\n", text);
	} else {
		fprintf(progress->log, "%c %s\n", kind == FIP_BINIO_NOTE_SENT ? '>' : '<',
			*text ? text : "nothing");
	}
	return !stop_was_asked();
}

static void begin_log(struct progress *progress, struct card *card)
{
	struct fip_binio_layout_status status;
	struct fip_binio_info info;

	fprintf(progress->log,
		"# fipctl %s, io discover; '>' is sent to the card, and '<' received\n",
		fip_version());
	if (!fip_binio_get_info(card->device, &info))
		fprintf(progress->log, "# firmware %s %u.%u, master %u\n", info.firmware,
			info.major, info.minor, info.master_id);
	if (!fip_binio_get_layout(card->device, &status) && *status.problem)
		fprintf(progress->log, "# the driver says: %s\n", status.problem);
}

static int save_log(struct progress *progress, int err)
{
	const char *path = option_value(progress->call, "log");
	const char *output = option_value(progress->call, "output");
	bool is_a_puzzle = err == -EPROTO || err == -ENOMSG;
	char beside[PATH_MAX];
	FILE *out;

	if (!path && !is_a_puzzle)
		return EXIT_DONE;
	snprintf(beside, sizeof(beside), "%s.log", is_stdout(output) ? LOG_WITHOUT_NAME : output);
	path = path ?: beside;

	out = fflush(progress->log) ? NULL : open_output(path);
	if (out)
		fwrite(progress->text, 1, progress->size, out);
	if (close_output(path, out))
		return EXIT_FAILED;
	if (is_a_puzzle)
		report(EXIT_FAILED,
		       "%s has every frame; please send it to fipstack's maintainers%s",
		       path, err == -ENOMSG ? ", best from a run with --every-crc" : "");
	return EXIT_DONE;
}

static int parse_loop(const char *text, struct fip_binio_discovery *options)
{
	if (!text)
		return EXIT_DONE;
	if (strlen(text) != 3 || strspn(text, "1234") != 1 || text[1] != ':' ||
	    !strspn(text + 2, "1234") || text[0] == text[2])
		return report(EXIT_BAD_USAGE,
			      "--loop: give two different groups, as in 1:2, not '%s'",
			      text);
	options->loop_from = text[0] - '0';
	options->loop_to = text[2] - '0';
	return EXIT_DONE;
}

static int discover(const struct invocation *call, struct card *card)
{
	struct progress progress = { .call = call };
	struct fip_binio_discovery options = {
		.flags = option_value(call, "every-crc") ? FIP_BINIO_DISCOVER_EVERY_CRC : 0,
		.note = take_note,
		.context = &progress,
	};
	struct fip_binio_layout layout;
	int status, err;

	status = parse_loop(option_value(call, "loop"), &options);
	if (status)
		return status;
	progress.log = open_memstream(&progress.text, &progress.size);
	if (!progress.log)
		return report(EXIT_FAILED, "out of memory");

	if (options.loop_from)
		report(EXIT_DONE,
		       "this will close switches of groups %u and %u, which must have no loads",
		       options.loop_from, options.loop_to);
	begin_log(&progress, card);
	catch_stop_signals();
	err = fip_binio_discover(card->device, &options, &layout);
	if (err)
		fprintf(progress.log, "# stopped: %s\n", fip_last_error());
	status = err ? report_failure(err) : report_findings(call, &layout);
	err = save_log(&progress, err);
	fclose(progress.log);
	free(progress.text);
	return status ?: err;
}

static int learn_from_log(const struct invocation *call)
{
	const char *path = option_value(call, "known");
	struct fip_config *known = NULL;
	struct fip_binio_layout layout;
	int err;

	if (call->argc || option_value(call, "loop") || option_value(call, "log") ||
	    option_value(call, "every-crc"))
		return report(EXIT_BAD_USAGE,
			      "--from-log uses no card, so it takes only --output and --known");
	err = path ? load_config(path, &known) : EXIT_DONE;
	if (err)
		return err;

	err = fip_binio_discover_from_log(option_value(call, "from-log"), known, &layout);
	fip_config_free(known);
	if (err == -EINVAL || err == -EFBIG)
		return report_bad_argument();
	return err ? report_failure(err) : report_findings(call, &layout);
}

static int run_discover(struct invocation *call)
{
	const char *output = option_value(call, "output");
	int status;

	if (!output)
		return report(EXIT_BAD_USAGE, "name the file for the layout with --output");
	status = check_output(call, output) ?: check_output(call, option_value(call, "log"));
	if (status)
		return status;
	if (option_value(call, "from-log"))
		return learn_from_log(call);
	if (!call->argc)
		return report(EXIT_BAD_USAGE, "name a device, or a log with --from-log");
	if (option_value(call, "known"))
		return report(EXIT_BAD_USAGE, "--known goes with --from-log");
	return with_card(call, FIP_OPEN_WRITE, discover);
}

const struct command io_layout_command = {
	.verb = "layout",
	.arguments = "DEVICE [FILE]",
	.summary = "Show the card's wire format, or set it from a file",
	.details = "The driver tests a new layout without closing a switch, and keeps the old one\n"
		   "if that fails. Put [layout] into the slot's configuration to have it at boot.",
	.min_args = 1,
	.max_args = 2,
	.run = run_layout,
};

const struct command io_discover_command = {
	.verb = "discover",
	.arguments = "[DEVICE]",
	.summary = "Learn the card's wire format",
	.details = "Without --loop no switch is closed. With it, wire each channel of one group\n"
		   "to the same channel of the other, supply both, and connect no loads.",
	.max_args = 1,
	.options = {
		{ "output", "FILE", "Write the layout there; required" },
		{ "loop", "FROM:TO", "CLOSE SWITCHES of these groups, to learn the rest" },
		{ "log", "FILE", "Write every frame there, even if all goes well" },
		{ "every-crc", NULL, "If no known CRC works, try all values, for about 2 minutes" },
		{ "from-log", "FILE", "Learn from an strace of MEN's demo instead of a card" },
		{ "known", "FILE", "With that: the demo's settings, and a layout to add to" },
	},
	.run = run_discover,
};
