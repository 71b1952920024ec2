// SPDX-License-Identifier: LGPL-2.1-or-later
/* The WorldFIP sections of a configuration file, and [microfip] for what only that chip has. */

#include <stdlib.h>
#include <string.h>

#include "config/config.h"
#include "worldfip/bus/bus.h"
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

static void translate(const struct fip_worldfip_settings *settings,
		      struct fip_microfip_setup *setup)
{
	fip_microfip_options(&settings->microfip, &setup->config);
	fip_microfip_station(settings, &setup->config);
	fip_microfip_variables(settings, setup);
	fip_microfip_messages(settings, &setup->config);
}

static int check_card(const struct fip_worldfip_settings *part)
{
	struct fip_microfip_setup *unused = calloc(1, sizeof(*unused));

	if (!unused)
		return fip_fail_no_memory();
	translate(part, unused);
	free(unused);
	return 0;
}

static int read_config(struct fip_ini *ini, unsigned int flags, void **result)
{
	struct worldfip_config *config = calloc(1, sizeof(*config));
	const struct fip_worldfip_settings *settings;
	int error;

	if (!config)
		return fip_fail_no_memory();
	settings = &config->settings;
	error = fip_worldfip_settings_read(ini, flags, &config->settings) ?:
		fip_bus_check(&config->settings, check_card);
	if (error || !settings->present) {
		free_config(config);
		return error;
	}

	config->is_for_microfip = settings->is_for_microfip;
	if (config->is_for_microfip)
		translate(settings, &config->station);
	else
		fip_microfip_options(&settings->microfip, &config->station.config);
	*result = config;
	return 0;
}

static int refuse_whole_bus(const struct fip_worldfip_settings *bus)
{
	char cards[FIP_BUS_CARDS_SIZE];

	return fip_fail(-EINVAL, "%s describes a whole bus, so a station must be named; %s",
			bus->path, fip_bus_list_cards(bus, cards));
}

/* The order only spares the driver some learning, so a bus that has no plan keeps the file's. */
static int order_for_scanning(const struct fip_config *file, struct fip_worldfip_settings *part)
{
	struct fip_plan *plan;
	int error;

	if (!part->microfip.scan || fip_worldfip_settings_of(file)->arbiter.programs[0] ||
	    fip_plan_make(file, 0, NULL, &plan))
		return 0;
	error = fip_bus_order_part(part, plan);
	fip_plan_free(plan);
	return error;
}

static int choose_card(const struct fip_config *file, struct worldfip_config *config,
		       const struct fip_remote_settings *card)
{
	struct fip_ini *ini = card->section->ini;
	struct fip_worldfip_settings part;
	struct fip_problems *repeated = NULL;
	int error = fip_bus_part(&config->settings, card, &part) ?:
		    order_for_scanning(file, &part) ?: fip_problems_new(&repeated);

	/* Loading has reported the warnings, to a list that may be gone. */
	ini->problems = repeated;
	if (!error) {
		memset(&config->station, 0, sizeof(config->station));
		translate(&part, &config->station);
		config->is_for_microfip = true;
	}
	ini->problems = NULL;
	fip_problems_free(repeated);
	fip_worldfip_settings_release(&part);
	return error;
}

int fip_config_choose_station(struct fip_config *config, const char *name)
{
	struct worldfip_config *worldfip = (void *)fip_config_settings(config, FIP_KIND_WORLDFIP);
	const struct fip_remote_settings *station;
	char cards[FIP_BUS_CARDS_SIZE];

	if (!worldfip)
		return fip_fail(-EINVAL, "the configuration has no WorldFIP section");
	if (!name)
		return worldfip->settings.is_whole_bus ? refuse_whole_bus(&worldfip->settings) : 0;
	station = fip_settings_remote(&worldfip->settings, name);
	if (station && station->type == FIP_REMOTE_CARD)
		return choose_card(config, worldfip, station);
	return fip_fail(station ? -EINVAL : -ENOENT, "%s has no card called '%.64s'; %s",
			worldfip->settings.path, name,
			fip_bus_list_cards(&worldfip->settings, cards));
}

static int apply_config(struct fip_device *device, const void *pointer)
{
	const struct worldfip_config *config = pointer;

	if (!config->is_for_microfip && config->settings.is_whole_bus)
		return refuse_whole_bus(&config->settings);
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
