// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl config: configuration files. */
#include <stdlib.h>

#include "objects.h"

static json_object *verdict_to_json(const char *path, const struct fip_config *config,
				    const struct fip_problems *problems)
{
	json_object *record = json_object_new_object(), *names = json_object_new_array();
	const struct kind *const *kind;

	for (kind = kinds; config && *kind; kind++)
		if (fip_config_has(config, (*kind)->id))
			json_object_array_add(names, text_to_json(fip_kind_name((*kind)->id)));
	add_string(record, "file", path);
	add_bool(record, "valid", config);
	json_object_object_add(record, "kinds", names);
	json_object_object_add(record, "problems", problems_to_json(problems));
	return record;
}

static int check_file(struct invocation *call)
{
	static const char *const stations[] = { "microfip", "master", NULL };
	int for_master = fip_parse_choice(option_value(call, "for") ?: stations[0], stations);
	struct fip_config *config = NULL;
	struct fip_problems *problems;
	int err, status;

	if (for_master < 0)
		return report(EXIT_BAD_USAGE, "--for: %s", fip_last_error());
	err = fip_problems_new(&problems);
	if (err)
		return report_failure(err);

	err = fip_config_load(call->argv[0], for_master ? FIP_CONFIG_FOR_MASTER : 0, problems,
			      &config);
	status = report_problems(problems);
	if (err && !status)
		status = report_failure(err);
	else
		print_outcome(call, verdict_to_json(call->argv[0], config, problems));
	fip_config_free(config);
	fip_problems_free(problems);
	return status;
}

static int load_config(const char *path, unsigned int flags, struct fip_config **config)
{
	struct fip_problems *problems;
	int err, status;

	err = fip_problems_new(&problems);
	if (err)
		return report_failure(err);
	err = fip_config_load(path, flags, problems, config);
	status = report_problems(problems);
	fip_problems_free(problems);
	return err && !status ? report_failure(err) : status;
}

/* As an observer, so that a file for another kind of board leaves this one alone. */
static int choose_part(const struct invocation *call, struct fip_config *config)
{
	const char *station = option_value(call, "station");
	struct fip_device *device;
	int status = open_device(call, 0, 0, &device);

	if (!status && !fip_config_has(config, fip_device_kind(device)))
		status = report(EXIT_BAD_USAGE, "%s has no section for %s, whose kind is %s",
				call->argv[1], fip_device_name(device),
				fip_kind_name(fip_device_kind(device)));
	if (!status && fip_device_kind(device) != FIP_KIND_WORLDFIP && station)
		status = report(EXIT_BAD_USAGE, "--station is for a WorldFIP card, which %s is not",
				fip_device_name(device));
	else if (!status && fip_device_kind(device) == FIP_KIND_WORLDFIP &&
		 fip_config_choose_station(config, station))
		status = report(EXIT_BAD_USAGE, "--station: %s", fip_last_error());
	fip_close(device);
	return status;
}

static int apply_file(struct invocation *call)
{
	unsigned int flags = option_value(call, "station") ? FIP_CONFIG_FOR_MASTER : 0;
	struct fip_config *config = NULL;
	struct fip_device *device = NULL;
	int status, err;

	status = load_config(call->argv[1], flags, &config) ?: choose_part(call, config) ?:
		 open_device(call, 0, FIP_OPEN_WRITE, &device);
	if (!status) {
		err = fip_config_apply(device, config);
		status = err ? report_failure(err) : print_device_outcome(call, device);
	}
	fip_close(device);
	fip_config_free(config);
	return status;
}

static void print_file(const struct invocation *call, struct fip_device *device, const char *text)
{
	json_object *record;

	if (!call->json) {
		fputs(text, stdout);
		return;
	}
	record = json_object_new_object();
	add_string(record, "device", fip_device_name(device));
	add_string(record, "text", text);
	print_json(record);
}

static int show_file(struct invocation *call)
{
	struct fip_device *device;
	char *text = NULL;
	int status, err;

	status = open_device(call, 0, 0, &device);
	if (status)
		return status;
	err = fip_config_show(device, &text);
	if (!err)
		print_file(call, device, text);
	free(text);
	fip_close(device);
	return err ? report_failure(err) : EXIT_DONE;
}

static const struct command check_command = {
	.verb = "check",
	.arguments = "FILE",
	.summary = "Report every problem in a file",
	.details = "Needs no board and no privilege. Prints nothing if the file is good.",
	.min_args = 1,
	.max_args = 1,
	.options = {
		{ "for", "microfip|master", "Whose WorldFIP limits apply; microfip by default" },
	},
	.run = check_file,
};

static const struct command apply_command = {
	.verb = "apply",
	.arguments = "DEVICE FILE",
	.summary = "Configure a device and start it",
	.details = "Checks the whole file first, and changes nothing if it has an error.",
	.min_args = 2,
	.max_args = 2,
	.options = {
		{ "station", "NAME", "Apply this card's part of the description of a bus" },
	},
	.run = apply_file,
};

static const struct command show_command = {
	.verb = "show",
	.arguments = "DEVICE",
	.summary = "Print a file that apply takes back",
	.min_args = 1,
	.max_args = 1,
	.run = show_file,
};

static const struct command *const commands[] = {
	&check_command, &apply_command, &show_command, NULL
};

const struct object config_object = { "config", commands };
