// SPDX-License-Identifier: LGPL-2.1-or-later
/* The WorldFIP sections of a configuration file, and [microfip] for what only that chip has. */

#include <stdlib.h>

#include "config/config.h"
#include "worldfip/station.h"

struct worldfip_config {
	struct fip_worldfip_settings settings;
	/* @station is filled in only if the file was checked against MICROFIP's limits. */
	bool is_for_microfip;
	struct fip_microfip_setup station;
};

static void free_config(void *pointer)
{
	struct worldfip_config *config = pointer;

	fip_worldfip_settings_release(&config->settings);
	free(config);
}

static int read_config(struct fip_ini *ini, unsigned int flags, void **result)
{
	struct worldfip_config *config = calloc(1, sizeof(*config));
	const struct fip_worldfip_settings *settings;
	int error;

	if (!config)
		return fip_fail_no_memory();
	settings = &config->settings;
	error = fip_worldfip_settings_read(ini, flags, &config->settings);
	if (error || !settings->present) {
		free_config(config);
		return error;
	}

	fip_microfip_options(&settings->microfip, &config->station.config);
	config->is_for_microfip = !(flags & FIP_CONFIG_FOR_MASTER);
	if (config->is_for_microfip) {
		fip_microfip_station(settings, &config->station.config);
		fip_microfip_variables(settings, &config->station);
		fip_microfip_messages(settings, &config->station.config);
	}
	*result = config;
	return 0;
}

static int apply_config(struct fip_device *device, const void *pointer)
{
	const struct worldfip_config *config = pointer;

	if (!config->is_for_microfip)
		return fip_fail(-EINVAL, "%s was checked for a master, so %s cannot take it",
				config->settings.path, fip_device_name(device));
	return fip_station_set_setup(device, &config->station.config, config->station.vars,
				     config->station.num_vars);
}

static int show_config(struct fip_device *device, FILE *out)
{
	struct fip_microfip_setup *setup = malloc(sizeof(*setup));
	struct fip_station_info info;
	int result;

	if (!setup)
		return fip_fail_no_memory();
	result = fip_station_get_info(device, &info) ?:
		 fip_station_get_setup(device, &setup->config, setup->vars, FIP_SETUP_MAX_VARS);
	if (result >= 0) {
		setup->num_vars = result;
		result = fip_station_print(setup, &info, out);
	}
	free(setup);
	return result;
}

static const char *name_of(const void *pointer, unsigned int number)
{
	const struct worldfip_config *config = pointer;

	for (size_t i = 0; i < config->settings.num_variables; i++)
		if (config->settings.variables[i].id == number)
			return config->settings.variables[i].name;
	return NULL;
}

const struct fip_config_schema fip_worldfip_schema = {
	.read = read_config,
	.free = free_config,
	.apply = apply_config,
	.name_of = name_of,
	.show = show_config,
};

const struct fip_worldfip_settings *fip_worldfip_settings_of(const struct fip_config *config)
{
	const struct worldfip_config *worldfip = fip_config_settings(config, FIP_KIND_WORLDFIP);

	return worldfip ? &worldfip->settings : NULL;
}

const struct fip_microfip_setup *fip_microfip_setup_of(const struct fip_config *config)
{
	const struct worldfip_config *worldfip = fip_config_settings(config, FIP_KIND_WORLDFIP);

	return worldfip ? &worldfip->station : NULL;
}
