// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include <fip.h>

#include "counters.h"

int64_t driver_counter(const char *device, const char *name)
{
	const struct fip_counter *counters = NULL;
	struct fip_inventory *inventory;
	int64_t value = -1;
	size_t count = 0;
	int index;

	if (fip_inventory_read(&inventory))
		return -1;
	index = fip_inventory_find(inventory, device);
	if (index >= 0)
		counters = fip_inventory_counters(inventory, index, &count);
	for (size_t i = 0; counters && i < count; i++) {
		if (!strcmp(counters[i].name, name))
			value = (int64_t)counters[i].value;
	}
	fip_inventory_free(inventory);
	return value;
}
