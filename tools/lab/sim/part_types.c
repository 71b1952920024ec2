// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Each folder of models/ lists its types in an array FOLDER_part_types, up to a NULL. The
 * build defines PART_FAMILIES as the names of those arrays.
 */
#include "sim/rig.h"

extern __typeof__(const struct part_type *const[])
	PART_FAMILIES;

const struct part_type *const *const part_families[] = { PART_FAMILIES, NULL };
