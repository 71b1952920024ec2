// SPDX-License-Identifier: GPL-2.0-or-later
/* Common calls, for a program that cannot go on after an error. */
#include <string.h>

#include <fip.h>

#include "bench.h"

void check_fip(int result)
{
	if (result < 0)
		errx(EXIT_FAILURE, "%s", fip_last_error());
}

pthread_t start_thread(void *(*run)(void *context), void *context)
{
	pthread_t thread;
	int error = pthread_create(&thread, NULL, run, context);

	if (error)
		errx(EXIT_FAILURE, "cannot start a thread: %s", strerror(error));
	return thread;
}

struct fip_device *open_configured(const char *name, const char *text)
{
	struct fip_config *config;
	struct fip_device *device;

	check_fip(fip_config_parse(name, text, strlen(text), 0, NULL, &config));
	check_fip(fip_open(name, FIP_OPEN_WRITE, &device));
	check_fip(fip_config_apply(device, config));
	fip_config_free(config);
	return device;
}
