// SPDX-License-Identifier: GPL-2.0-or-later
/* This is apart from selftest.c because it needs libfip, which 32-bit tests lack. */
#include <stdio.h>

#include <fip.h>

#include "selftest.h"

int take_offered_cards(void)
{
	const struct fip_slot *slot;
	struct fip_slots *slots = NULL;
	int err = fip_slots_read("/dev/null", NULL, &slots);
	char path[128];

	for (size_t i = 0; !err && (slot = fip_slots_get(slots, i)); i++) {
		if (!slot->offered || slot->driver)
			continue;
		snprintf(path, sizeof(path), "/sys/bus/pci/devices/%s/driver_override", slot->pci);
		err = write_file(path, slot->offered) ?:
		      write_file("/sys/bus/pci/drivers_probe", slot->pci);
	}
	fip_slots_free(slots);
	return err;
}
