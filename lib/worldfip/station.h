/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the files of a WorldFIP station share. */
#ifndef FIP_WORLDFIP_STATION_H
#define FIP_WORLDFIP_STATION_H

#include <stdio.h>

#include "device/device.h"
#include "device/names.h"
#include "worldfip/settings/settings.h"

#define MICROFIP_MAX_CHIPS	4
#define MICROFIP_MSEC		1000000ULL

/* All that a station is configured with. The variables in @config are not used. */
struct fip_microfip_setup {
	struct fip_station_config config;
	size_t num_vars;
	struct fip_var_config vars[FIP_SETUP_MAX_VARS];
};

static inline int fip_station_call(struct fip_device *device, unsigned long request, void *arg,
				   const char *action)
{
	return fip_device_call(device, FIP_KIND_WORLDFIP, request, arg, action);
}

/* Each reports what MICROFIP cannot do of its part of the settings, and fills in @config. */
void fip_microfip_options(const struct fip_microfip_settings *microfip,
			  struct fip_station_config *config);
void fip_microfip_station(const struct fip_worldfip_settings *settings,
			  struct fip_station_config *config);
void fip_microfip_variables(const struct fip_worldfip_settings *settings,
			    struct fip_microfip_setup *setup);
void fip_microfip_messages(const struct fip_worldfip_settings *settings,
			   struct fip_station_config *config);

/* Reports a turnaround or a silence time that the chip lacks, with or without a host. */
void fip_microfip_line(const struct fip_network_settings *network);

/* Whether @ns is among @choices. If it is not, this reports @key with the nearest. */
bool fip_microfip_offers(struct fip_ini_section *section, const char *key, uint64_t ns,
			 const uint64_t *choices, size_t count);

/* Copies the name and the format of a variable or a message, if they fit. */
void fip_microfip_copy_names(struct fip_ini_section *section, const char *format,
			     char name_out[FIP_NAME_SIZE],
			     char format_out[FIP_STATION_FORMAT_SIZE]);

/* What a loaded configuration would give to a MICROFIP, or NULL. It belongs to @config. */
const struct fip_microfip_setup *fip_microfip_setup_of(const struct fip_config *config);

/* Prints @setup, of the station that @info describes, as sections that can be applied to it. */
int fip_station_print(const struct fip_microfip_setup *setup, const struct fip_station_info *info,
		      FILE *out);

#endif
