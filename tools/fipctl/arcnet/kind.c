// SPDX-License-Identifier: GPL-2.0-or-later
/* What fipctl has for ARCNET nodes. */
#include "arcnet.h"

static const struct object *const objects[] = { &arc_object, NULL };

const struct kind arcnet_kind = {
	.id = FIP_KIND_ARCNET,
	.objects = objects,
	.view = &arcnet_view,
	.tap = &arcnet_tap,
	.panel = &arcnet_panel,
	.checks = &arcnet_checks,
	.logbook = &arcnet_logbook,
	.gauges = &arcnet_gauges,
	.analyst = &arcnet_analyst,
};
