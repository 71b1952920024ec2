// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/rig.h"

const struct part_type *const *const part_families[] = {
	/* WorldFIP */
	worldfip_part_types,

	/* Binary I/O */
	f403_part_types,

	/* ARCNET */
	arcnet_part_types,

	NULL
};
