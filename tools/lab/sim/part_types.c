// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Each folder of models/ lists its types in an array FOLDER_part_types, up to a NULL. The
 * build defines MODEL_FAMILIES() to apply its argument to the name of each folder.
 */
#include "sim/rig.h"

#define DECLARE(family)	extern const struct part_type *const family##_part_types[];
#define LIST(family)	family##_part_types,

MODEL_FAMILIES(DECLARE)

const struct part_type *const *const part_families[] = { MODEL_FAMILIES(LIST) NULL };
