// SPDX-License-Identifier: GPL-2.0-or-later
/* Every object, in the order of the help text, and every board's view. */
#include "objects.h"

const struct object *const objects[] = {
	&dev_object,
	&config_object,
	&slot_object,

	/* WorldFIP */
	&var_object,
	&msg_object,
	&medium_object,
	&port_object,
	&station_object,

	/* Binary I/O */
	&io_object,
	&flash_object,

	/* ARCNET */
	&arc_object,

	/* Files and values */
	&ba_object,
	&format_object,

	/* Commands that stand alone */
	&monitor_object,
	&top_object,
	&capture_object,
	&doctor_object,
	&peek_object,
	NULL
};

static const struct board_view *const board_views[] = {
	/* WorldFIP */
	&worldfip_view,

	/* Binary I/O */
	&binio_view,

	/* ARCNET */
	&arcnet_view,

	NULL
};

const struct board_view *board_view_of(unsigned int kind)
{
	const struct board_view *const *view;

	for (view = board_views; *view && (*view)->kind != kind; view++)
		;
	return *view;
}
