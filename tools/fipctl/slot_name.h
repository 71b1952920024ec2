/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The one name by which logs and metrics know a device from one boot to the next. */
#ifndef FIPCTL_SLOT_NAME_H
#define FIPCTL_SLOT_NAME_H

#include "fipctl.h"

#define SLOT_NAME_SIZE	FIP_CHANNEL_NAME_SIZE

/* A bad slots.conf takes the names away, but not the places. The result may be NULL. */
struct fip_slots *read_slot_names(void);
/* The name from slots.conf, or else the place. A second channel has a suffix. */
const char *slot_name_of(const struct fip_slots *slots, const struct fip_info *info,
			 char name[SLOT_NAME_SIZE]);

#endif
