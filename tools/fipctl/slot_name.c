// SPDX-License-Identifier: GPL-2.0-or-later
#include "slot_name.h"

struct fip_slots *read_slot_names(void)
{
	struct fip_slots *slots;

	if (!fip_slots_read(NULL, NULL, &slots))
		return slots;
	report(EXIT_DONE, "warning: slots go by their places: %s", fip_last_error());
	return fip_slots_read("/dev/null", NULL, &slots) ? NULL : slots;
}

const char *slot_name_of(const struct fip_slots *slots, const struct fip_info *info,
			 char name[SLOT_NAME_SIZE])
{
	int index = slots ? fip_slots_find(slots, info->parent) : -1;
	const struct fip_slot *slot = index < 0 ? NULL : fip_slots_get(slots, index);
	const char *card = info->parent;

	if (slot)
		card = slot->name && !slot->problem ? slot->name : slot->place;
	return fip_channel_name(card, info->channel, name);
}
