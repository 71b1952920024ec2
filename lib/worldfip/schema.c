// SPDX-License-Identifier: LGPL-2.1-or-later
/* The WorldFIP sections of a configuration file, and [microfip] for what only that chip has. */

#include <stdlib.h>

#include "config/config.h"
#include "worldfip/station.h"

struct worldfip_config {
	struct fip_worldfip_settings settings;
	/* @station is filled in only if the file was checked against MICROFIP's limits. */
	bool is_for_microfip;
	struct fip_station_config station;
};

const char *const fip_line_driver_words[] = { "fieldrive", "creol", NULL };
const char *const fip_medium_restart_words[] = { "timer", "presence", "never", NULL };

/* Returns the number of chips. */
static unsigned int read_microfip(struct fip_ini_section *section,
				  struct fip_station_config *station)
{
	static const uint64_t filters[] = {
		0, MICROFIP_MSEC, 4 * MICROFIP_MSEC, 10 * MICROFIP_MSEC
	};
	unsigned int line_driver = FIP_LINE_FIELDRIVE, restart = FIP_RESTART_TIMER;
	uint64_t filter_ns = 0;
	uint32_t chips = 1;

	fip_ini_uint(section, "chips", 1, MICROFIP_MAX_CHIPS, &chips);
	fip_ini_choice(section, "line_driver", fip_line_driver_words, &line_driver);
	fip_ini_choice(section, "medium_restart", fip_medium_restart_words, &restart);
	fip_ini_duration(section, "port_filter", 0, INT64_MAX, &filter_ns);

	station->line_driver = line_driver;
	station->medium_restart = restart;
	station->port_filter_ns = fip_microfip_choose(section, "port_filter", filter_ns, filters,
						      ARRAY_SIZE(filters));
	return chips;
}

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
	struct fip_ini_section *section;
	unsigned int chips;
	int error;

	if (!config)
		return fip_fail_no_memory();
	settings = &config->settings;
	error = fip_worldfip_settings_read(ini, flags, &config->settings);
	section = fip_ini_single(ini, "microfip");
	if (error || (!settings->present && !section)) {
		free_config(config);
		return error;
	}

	chips = read_microfip(section, &config->station);
	config->is_for_microfip = !(flags & FIP_CONFIG_FOR_MASTER);
	if (config->is_for_microfip) {
		fip_microfip_station(settings, &config->station);
		fip_microfip_variables(settings, fip_microfip_address(settings), chips,
				       &config->station);
		fip_microfip_messages(settings, &config->station);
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
	return fip_station_configure(device, &config->station);
}

static int show_config(struct fip_device *device, FILE *out)
{
	struct fip_station_config station;
	struct fip_station_info info;
	int error;

	error = fip_station_get_info(device, &info) ?: fip_station_get_config(device, &station);
	if (!error)
		fip_station_print(&station, info.chips, out);
	return error;
}

const struct fip_config_schema fip_worldfip_schema = {
	.kind = FIP_KIND_WORLDFIP,
	.read = read_config,
	.free = free_config,
	.apply = apply_config,
	.show = show_config,
};

const struct fip_worldfip_settings *fip_worldfip_settings_of(const struct fip_config *config)
{
	const struct worldfip_config *worldfip = fip_config_settings(config, FIP_KIND_WORLDFIP);

	return worldfip ? &worldfip->settings : NULL;
}
