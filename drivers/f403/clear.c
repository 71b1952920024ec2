// SPDX-License-Identifier: GPL-2.0-only
/* Clearing faults without closing the outputs that they have held open. */
#include "card.h"

/* Clears only what was seen, so a fault that comes meanwhile keeps its output open. */
static int f403_clear_known_faults(struct f403_group *group, u8 bits, u32 faults)
{
	u8 overload = f403_faulted_bits(group, faults & FIP_BINIO_FAULT_OVERLOAD) & bits;
	u8 compare = f403_faulted_bits(group, faults & FIP_BINIO_FAULT_COMPARE) & bits;
	u8 watchdog = f403_faulted_bits(group, faults & FIP_BINIO_FAULT_WATCHDOG) & bits;
	u8 freed = f403_faulted_bits(group, faults & FIP_BINIO_GROUP_FAULTS) | overload | compare |
		   watchdog;
	struct binio_latches latches = {
		.overload = overload,
		.compare = compare,
		.watchdog = watchdog,
		.supply = FIELD_GET(FIP_BINIO_GROUP_FAULTS, group->faults & faults),
	};
	const u32 overload_or_supply = BIT(FIP_BINIO_CLEAR_OVERLOAD) | BIT(FIP_BINIO_CLEAR_SUPPLY);
	u32 guesses = f403_layout_guesses(f403_layout_of(group));
	u8 still_expired;
	int ret;

	/*
	 * Learning a layout cannot tell the overload field from the supply field in the request
	 * that clears them. If either place is a guess, both get the same bits, and every output
	 * which that may release is opened first.
	 */
	if ((overload || latches.supply) && guesses & overload_or_supply) {
		latches.overload |= latches.supply;
		latches.supply = latches.overload;
		freed |= f403_faulted_bits(group, FIP_BINIO_FAULT_OVERLOAD) & latches.overload;
		if (latches.supply & FIELD_GET(FIP_BINIO_GROUP_FAULTS, group->faults))
			freed |= f403_faulted_bits(group, FIP_BINIO_GROUP_FAULTS);
	}
	/* A guess at one of these two may release any latch, so all outputs must be open. */
	if ((compare && guesses & BIT(FIP_BINIO_CLEAR_COMPARE)) ||
	    (watchdog && guesses & BIT(FIP_BINIO_CLEAR_WATCHDOG)))
		freed = BINIO_ALL;

	ret = f403_write_bits(group, freed & group->setup.outputs, 0) ?:
	      f403_clear_latches(group, latches);
	if (ret)
		return ret;

	/* They are open until someone writes them, and their watchdogs count from then. */
	still_expired = f403_faulted_bits(group, FIP_BINIO_FAULT_WATCHDOG) & ~watchdog;
	freed &= f403_watchdog_bits(&group->setup) & ~still_expired;
	WRITE_ONCE(group->unarmed, group->unarmed | freed);
	return 0;
}

static int f403_clear_group(struct f403_group *group, u8 bits, u32 faults, u32 *remaining)
{
	int ret;

	ret = f403_read_faults(group);
	if (ret)
		return ret;

	rt_mutex_lock(&group->lock);
	ret = f403_clear_known_faults(group, bits, faults);
	rt_mutex_unlock(&group->lock);

	/* The scan also clears the faults' flags, which would otherwise cause a second scan. */
	ret = ret ?: f403_scan_group(group, true);
	*remaining |= group->faults & faults;
	for (int i = 0; i < BINIO_CHANNELS; i++) {
		if (bits & BIT(i))
			*remaining |= group->channel[i].faults & faults;
	}
	return ret;
}

static int f403_clear_card(struct f403_card *card, u32 faults, u32 *remaining)
{
	int ret;

	ret = f403_scan_handler(card);
	if (!ret && card->present & faults & FIP_BINIO_FAULT_INTERNAL_WATCHDOG)
		ret = f403_clear_internal_watchdog(card);
	ret = ret ?: f403_refresh_card_faults(card, card->faults & ~faults);
	*remaining |= card->faults & faults;
	return ret;
}

int f403_clear_faults(struct f403_card *card, u32 mask, u32 faults, u32 *remaining)
{
	struct f403_group *group;
	int ret = 0;

	*remaining = 0;
	f403_for_each_group(group, card, mask)
		ret = ret ?: f403_check_active(group);
	f403_for_each_group(group, card, mask)
		ret = ret ?: f403_clear_group(group, f403_bits(group, mask), faults, remaining);
	if (!ret && faults & FIP_BINIO_CARD_FAULTS)
		ret = f403_clear_card(card, faults, remaining);
	return ret;
}
