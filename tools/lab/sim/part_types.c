// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Each folder of models/ lists its types in an array FOLDER_part_types, up to a NULL. The
 * build defines MODEL_FAMILIES() to apply its argument to the name of each folder.
 */
#include "sim/rig.h"

#define DECLARE(family)	*const family##_part_types[],
#define LIST(family)	family##_part_types,

/* The last name only ends the list. */
extern const struct part_type MODEL_FAMILIES(DECLARE) *const no_part_types[];

const struct part_type *const *const part_families[] = { MODEL_FAMILIES(LIST) NULL };
