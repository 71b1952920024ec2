/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Words for the kernel's numbers, of which a later kernel may have more. */
#ifndef FIP_DEVICE_NAMES_H
#define FIP_DEVICE_NAMES_H

#include "device/macros.h"

#define fip_name_in(names, index) \
	((index) < ARRAY_SIZE(names) && (names)[index] ? (names)[index] : "unknown")

#endif
