// SPDX-License-Identifier: GPL-2.0-or-later
/* What fipctl has for binary I/O cards. */
#include "binio.h"

static const struct object *const objects[] = { &io_object, &flash_object, NULL };

const struct kind binio_kind = {
	.id = FIP_KIND_BINIO,
	.objects = objects,
	.view = &binio_view,
	.tap = &binio_tap,
	.panel = &binio_panel,
	.checks = &binio_checks,
	.logbook = &binio_logbook,
	.gauges = &binio_gauges,
	.analyst = &binio_analyst,
};
