/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The cards of a configuration that scan. */
#ifndef FIP_PLAN_SCANNERS_H
#define FIP_PLAN_SCANNERS_H

#include "worldfip/settings/settings.h"

struct scanner {
	const struct fip_remote_settings *remote;	/* NULL for the file's own station */
	const struct fip_station_settings *station;
};

struct scanners {
	size_t count;
	struct scanner cards[FIP_SETTINGS_NUM_ADDRESSES + 1];
};

void fip_scanners_find(const struct fip_worldfip_settings *settings, struct scanners *scanners);
/* @variable may be NULL. */
bool fip_scanner_scans(const struct fip_worldfip_settings *settings, const struct scanner *scanner,
		       const struct fip_variable_settings *variable);

#endif
