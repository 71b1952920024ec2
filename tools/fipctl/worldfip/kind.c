// SPDX-License-Identifier: GPL-2.0-or-later
/* What fipctl has for WorldFIP stations. */
#include "worldfip.h"

static const struct object *const objects[] = {
	&var_object, &msg_object, &medium_object, &port_object, &station_object, &ba_object, NULL
};

const struct kind worldfip_kind = {
	.id = FIP_KIND_WORLDFIP,
	.objects = objects,
	.view = &worldfip_view,
	.tap = &worldfip_tap,
	.panel = &worldfip_panel,
	.checks = &worldfip_checks,
	.logbook = &worldfip_logbook,
	.gauges = &worldfip_gauges,
	.analyst = &worldfip_analyst,
};
