// SPDX-License-Identifier: GPL-2.0-or-later
/* Diagnostics, and finding or opening the device that a command names. */
#include <errno.h>
#include <stdarg.h>

#include "fipctl.h"

int report(enum exit_status status, const char *format, ...)
{
	char message[2048];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);

	fflush(stdout);
	fputs("fipctl: ", stderr);
	print_text(stderr, message);
	fputc('\n', stderr);
	return status;
}

int report_failure(int error)
{
	return report(error == -ETIMEDOUT ? EXIT_TIMED_OUT : EXIT_FAILED, "%s", fip_last_error());
}

int report_bad_argument(void)
{
	return report(EXIT_BAD_USAGE, "%s", fip_last_error());
}

const char *severity_name(enum fip_severity severity)
{
	return severity == FIP_ERROR ? "error" : "warning";
}

int report_problems(const struct fip_problems *problems)
{
	const struct fip_problem *problem;
	size_t i;

	for (i = 0; (problem = fip_problems_get(problems, i)); i++) {
		print_text(stderr, problem->file);
		if (problem->line)
			fprintf(stderr, ":%u", problem->line);
		fprintf(stderr, ": %s: ", severity_name(problem->severity));
		print_text(stderr, problem->message);
		fputc('\n', stderr);
	}
	return fip_problems_errors(problems) ? EXIT_BAD_USAGE : EXIT_DONE;
}

json_object *problems_to_json(const struct fip_problems *problems)
{
	json_object *list = json_object_new_array();
	const struct fip_problem *problem;
	size_t i;

	for (i = 0; (problem = fip_problems_get(problems, i)); i++) {
		json_object *record = json_object_new_object();

		add_string(record, "file", problem->file);
		add_uint(record, "line", problem->line);
		add_string(record, "severity", severity_name(problem->severity));
		add_string(record, "message", problem->message);
		json_object_array_add(list, record);
	}
	return list;
}

int look_up_device(const struct invocation *call, struct fip_inventory **inventory)
{
	int index = fip_inventory_read(inventory);

	if (index)
		return index;
	index = fip_inventory_find(*inventory, call->argv[0]);
	if (index < 0)
		fip_inventory_free(*inventory);
	return index;
}

int find_device(const struct invocation *call, struct fip_info *info)
{
	struct fip_inventory *inventory;
	int index = look_up_device(call, &inventory);

	if (index < 0)
		return report_failure(index);
	*info = *fip_inventory_info(inventory, index);
	fip_inventory_free(inventory);
	return EXIT_DONE;
}

int open_device(const struct invocation *call, enum fip_kind kind, unsigned int flags,
		struct fip_device **device)
{
	int status;

	*device = NULL;
	/* An observer looks first, since opening the wrong board to write can start it. */
	status = fip_open(call->argv[0], 0, device);
	if (status)
		return report_failure(status);
	if (kind && fip_device_kind(*device) != kind)
		status = report(EXIT_BAD_USAGE, "%s is a device of kind %s, and '%s' needs %s",
				fip_device_name(*device), fip_kind_name(fip_device_kind(*device)),
				call->object->name, fip_kind_name(kind));
	if (!status && !flags)
		return EXIT_DONE;

	fip_close(*device);
	*device = NULL;
	if (status)
		return status;
	status = fip_open(call->argv[0], flags, device);
	return status ? report_failure(status) : EXIT_DONE;
}
