// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl port: a station's parallel ports. */
#include <unistd.h>

#include "worldfip.h"

#define NUM_PORTS		2
#define NSEC_PER_USEC		1000

static const char *const port_names[] = { "a", "b", NULL };

static int get_ports(struct invocation *call, struct station *station)
{
	int first = call->argc > 1 ? fip_parse_choice(call->argv[1], port_names) : FIP_PORT_A;
	int i, count = call->argc > 1 ? 1 : NUM_PORTS;
	uint8_t values[NUM_PORTS];
	json_object *record;

	if (first < 0)
		return report_bad_argument();
	for (i = 0; i < count; i++) {
		int err = fip_port_get(station->device, first + i, &values[i]);

		if (err)
			return report_failure(err);
	}
	if (!call->json) {
		print_value(NULL, values, count);
		return EXIT_DONE;
	}

	record = json_object_new_object();
	for (i = 0; i < count; i++)
		add_bytes(record, port_names[first + i], &values[i], 1);
	print_json(record);
	return EXIT_DONE;
}

static int set_port(struct invocation *call, struct station *station)
{
	int err, port = fip_parse_choice(call->argv[1], port_names);
	uint8_t lines, before;
	json_object *record;
	uint64_t value;

	if (port < 0 || fip_parse_hex(call->argv[2], 0, UINT8_MAX, &value))
		return report_bad_argument();
	err = fip_port_get(station->device, port, &before) ?:
	      fip_port_set(station->device, port, value);
	if (err)
		return report_failure(err);

	/* Only reading back shows that the port is an input, and reads are filtered. */
	usleep(2 * station->config.port_filter_ns / NSEC_PER_USEC);
	err = fip_port_get(station->device, port, &lines);
	if (err)
		return report_failure(err);
	if (lines != value)
		return report(EXIT_FAILED, "%s: port %s reads %02x after it was set to %02x; %s",
			      fip_device_name(station->device), port_names[port], lines,
			      (unsigned int)value,
			      lines == before ? "the card may have it wired as an input" :
						"something else holds some of its lines");

	record = json_object_new_object();
	add_bytes(record, port_names[port], &lines, 1);
	print_outcome(call, record);
	return EXIT_DONE;
}

static int run_get(struct invocation *call)
{
	return with_station(call, 0, get_ports);
}

static int run_set(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, set_port);
}

static const struct command get_command = {
	.verb = "get",
	.arguments = "DEVICE [a|b]",
	.summary = "Print a WorldFIP card's parallel port, or both, in hex",
	.min_args = 1,
	.max_args = 2,
	.run = run_get,
};

static const struct command set_command = {
	.verb = "set",
	.arguments = "DEVICE a|b BYTE",
	.summary = "Set one that is wired as an output",
	.min_args = 3,
	.max_args = 3,
	.run = run_set,
};

static const struct command *const commands[] = { &get_command, &set_command, NULL };

const struct object port_object = { "port", commands };
