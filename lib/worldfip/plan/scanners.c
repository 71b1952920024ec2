// SPDX-License-Identifier: LGPL-2.1-or-later
#include "worldfip/plan/scanners.h"

void fip_scanners_find(const struct fip_worldfip_settings *settings, struct scanners *scanners)
{
	scanners->count = 0;
	if (settings->microfip.scan)
		scanners->cards[scanners->count++] = (struct scanner){ NULL, &settings->station };
	for (size_t i = 0; i < fip_settings_num_stations(settings); i++) {
		const struct fip_remote_settings *remote = &settings->remotes[i];

		if (remote->microfip.scan)
			scanners->cards[scanners->count++] =
				(struct scanner){ remote, &remote->station };
	}
}

/* 01xy, 03xy and 05xy have places of their own in the chip. */
static bool has_own_place(const struct fip_station_settings *station, unsigned int id)
{
	unsigned int page = id >> 8;

	return station->has_address && (id & UINT8_MAX) == station->address &&
	       (page == 0x01 || page == 0x03 || page == 0x05);
}

bool fip_scanner_scans(const struct fip_worldfip_settings *settings, const struct scanner *scanner,
		       const struct fip_variable_settings *variable)
{
	if (!variable || has_own_place(scanner->station, variable->id))
		return false;
	if (scanner->remote)
		return fip_settings_consumes(settings, scanner->remote, variable);
	return variable->direction == FIP_SETTINGS_CONSUMED;
}
