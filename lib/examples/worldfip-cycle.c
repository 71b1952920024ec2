// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * A cyclic WorldFIP application: one wait and one call for each cycle of the
 * bus. It reads a sensor's variable, and publishes the number of the cycle and
 * the sum of the sensor's bytes. On the lab's default rig:
 *
 *	tools/lab/run -- build/examples/worldfip-cycle fip0 10
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <fip.h>

#define SECOND_NS	1000000000

static const char configuration[] =
	"[station]\n"
	"address = 0x01\n"
	"sync = 0x9000\n"
	"[variable result]\n"
	"id = 0x0601\n"
	"direction = produced\n"
	"length = 8\n"
	/* If this program hangs, its consumers see the result go stale. */
	"refreshment = 250ms\n"
	"[variable sensor]\n"
	"id = 0x0610\n"
	"direction = consumed\n"
	"length = 8\n"
	"promptness = 50ms\n";

static int configure(struct fip_device *device)
{
	struct fip_config *config;
	int error;

	error = fip_config_parse("example", configuration, strlen(configuration), 0, NULL, &config);
	if (error)
		return error;
	error = fip_config_apply(device, config);
	fip_config_free(config);
	return error;
}

static int run(struct fip_device *device, unsigned long cycles)
{
	struct fip_var_value result = { .id = 0x0601, .length = 8 };
	struct fip_var_value sensor = { .id = 0x0610 };
	struct fip_event event;
	int error;

	error = fip_subscribe(device, FIP_EVENT_BIT(FIP_EVENT_SYNC), 0);
	for (unsigned long cycle = 1; !error && cycle <= cycles; cycle++) {
		unsigned int sum = 0;

		/* This times out if the bus has no arbiter. */
		error = fip_read_event(device, &event, SECOND_NS);
		if (!error)
			error = fip_var_exchange(device, &result, 1, &sensor, 1);
		if (error)
			break;

		/* Without a valid input, the safe result is zero. */
		for (int i = 0; sensor.validity == FIP_VALUE_VALID && i < sensor.length; i++)
			sum += sensor.data[i];
		result.data[0] = cycle;
		result.data[1] = sum;
		printf("cycle %lu: sensor %s, sum %u\n", cycle, fip_validity_name(sensor.validity),
		       sum);
	}
	return error;
}

int main(int argc, char **argv)
{
	struct fip_device *device = NULL;
	int error;

	if (argc != 3) {
		fprintf(stderr, "usage: %s DEVICE CYCLES\n", argv[0]);
		return 2;
	}

	error = fip_open(argv[1], FIP_OPEN_WRITE, &device);
	if (!error)
		error = configure(device);
	if (!error)
		error = run(device, strtoul(argv[2], NULL, 10));
	if (error)
		fprintf(stderr, "%s\n", fip_last_error());
	fip_close(device);
	return error ? 1 : 0;
}
