// SPDX-License-Identifier: GPL-2.0-only
/* Faults of channels, supplies and the board: reading, reporting and clearing them. */
#include "card.h"

#define HANDLER_GPOUT_CLEAR_WATCHDOG	BIT(0)
#define CARD_ALARMS	(FIP_BINIO_CARD_FAULTS & ~FIP_BINIO_FAULT_INTERNAL_WATCHDOG)

/* The alarms are in the order of the handler's bits. */
static_assert(FIP_BINIO_FAULT_TEMPERATURE * HANDLER_ALARMS == CARD_ALARMS);

static const struct {
	u8 bit;
	u32 fault;
} supply_faults[] = {
	{ BINIO_SUPPLY_OVERVOLTAGE, FIP_BINIO_FAULT_OVERVOLTAGE },
	{ BINIO_SUPPLY_MONITOR, FIP_BINIO_FAULT_MONITOR },
	{ BINIO_SUPPLY_UNDERVOLTAGE, FIP_BINIO_FAULT_UNDERVOLTAGE },
	{ BINIO_SUPPLY_LOGIC_OVERVOLTAGE, FIP_BINIO_FAULT_LOGIC_OVERVOLTAGE },
};

static u32 f403_faults_of_supply(u8 bits)
{
	u32 faults = 0;

	for (int i = 0; i < ARRAY_SIZE(supply_faults); i++) {
		if (bits & supply_faults[i].bit)
			faults |= supply_faults[i].fault;
	}
	return faults;
}

static u8 f403_supply_of_faults(u32 faults)
{
	u8 bits = 0;

	for (int i = 0; i < ARRAY_SIZE(supply_faults); i++) {
		if (faults & supply_faults[i].fault)
			bits |= supply_faults[i].bit;
	}
	return bits;
}

static u32 f403_faults_of_channel(const struct binio_channel_errors *errors, unsigned int i)
{
	return (errors->overload & BIT(i) ? FIP_BINIO_FAULT_OVERLOAD : 0) |
	       (errors->compare & BIT(i) ? FIP_BINIO_FAULT_COMPARE : 0) |
	       (errors->watchdog & BIT(i) ? FIP_BINIO_FAULT_WATCHDOG : 0);
}

/* Stores @event's faults and causes, and posts it if they are new. */
static void f403_update_faults(struct f403_card *card, struct fip_binio_fault_event event,
			       u32 *faults, u32 *present)
{
	if (event.faults == *faults && (!present || event.present == *present))
		return;

	event.raised = event.faults & ~*faults;
	event.cleared = *faults & ~event.faults;
	*faults = event.faults;
	if (present)
		*present = event.present;
	fip_count_add(card->fdev, F403_FAULTS, hweight32(event.raised));
	fip_device_post(card->fdev, FIP_BINIO_EVENT_FAULT, ktime_get(), &event, sizeof(event));
}

static int f403_read_latches(struct f403_group *group, struct binio_latches *latches)
{
	struct binio_errors errors;
	int ret;

	ret = f403_group_read(group, BINIO_GET_ERRORS, &errors, sizeof(errors));
	if (ret)
		return ret;

	*latches = (struct binio_latches){ .supply = errors.supply };
	if (!errors.channels)
		return 0;
	return f403_group_read(group, BINIO_GET_CHANNEL_ERRORS, &latches->channels,
			       sizeof(latches->channels));
}

int f403_read_faults(struct f403_group *group)
{
	/* Taken first: a write may arm a watchdog after we have read its stale latch. */
	u8 unarmed = READ_ONCE(group->unarmed);
	struct fip_binio_fault_event event = { .scope = FIP_BINIO_SCOPE_CHANNEL };
	struct f403_card *card = group->card;
	struct binio_latches latches;
	u8 supply;
	int ret;

	lockdep_assert_held(&card->lock);

	ret = f403_read_latches(group, &latches) ?:
	      f403_group_read(group, BINIO_GET_SUPPLY, &supply, sizeof(supply));
	if (ret)
		return ret;

	mutex_lock(&group->lock);
	group->expired = latches.channels.watchdog & group->unarmed;
	latches.channels.watchdog &= ~unarmed;
	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		event.index = group->first + i;
		event.faults = f403_faults_of_channel(&latches.channels, i);
		f403_update_faults(card, event, &group->channel[i].faults, NULL);
	}

	group->over_35v = supply & BINIO_SUPPLY_OVER_35V;
	event.scope = FIP_BINIO_SCOPE_GROUP;
	event.index = group - card->group;
	event.present = f403_faults_of_supply(supply);
	event.faults = f403_faults_of_supply(latches.supply) | event.present;
	f403_update_faults(card, event, &group->faults, &group->present);
	mutex_unlock(&group->lock);
	return 0;
}

/* The card does not latch its alarms, so we do. @kept are the faults that stay in any case. */
static int f403_refresh_card_faults(struct f403_card *card, u32 kept)
{
	struct fip_binio_fault_event event = { .scope = FIP_BINIO_SCOPE_CARD };
	u32 inputs;
	int ret;

	ret = f403_dsfi2_read32(&card->link, DSFI2_HANDLER, HANDLER_GET_INPUT, &inputs);
	if (ret)
		return ret;

	card->info.image = FIELD_GET(HANDLER_GPIN_IMAGE, inputs);
	event.present = FIELD_PREP(CARD_ALARMS, ~inputs & HANDLER_ALARMS);
	if (inputs & HANDLER_GPIN_WATCHDOG)
		event.present |= FIP_BINIO_FAULT_INTERNAL_WATCHDOG;
	event.faults = kept | event.present;
	f403_update_faults(card, event, &card->faults, &card->present);
	return 0;
}

int f403_read_card_faults(struct f403_card *card)
{
	return f403_refresh_card_faults(card, card->faults);
}

/* Takes the alarms that the handler has flagged, which may be over by now. */
static int f403_take_alarm_flags(struct f403_card *card, u32 *alarms)
{
	u32 flags;
	int ret;

	*alarms = 0;
	if (!f403_has_flags(&card->handler))
		return 0;
	ret = f403_dsfi2_read32(&card->link, DSFI2_HANDLER, DSFI2_GET_INTERRUPT, &flags);
	if (ret || !(flags & HANDLER_ALARMS))
		return ret;

	*alarms = FIELD_PREP(CARD_ALARMS, flags & HANDLER_ALARMS);
	ret = f403_dsfi2_clear_interrupts(&card->link, DSFI2_HANDLER, flags & HANDLER_ALARMS);
	return ret == -ETIMEDOUT ? 0 : ret;
}

int f403_scan_handler(struct f403_card *card)
{
	u32 alarms;

	return f403_take_alarm_flags(card, &alarms) ?:
	       f403_refresh_card_faults(card, card->faults | alarms);
}

static bool f403_any_latch(const struct binio_latches *latches)
{
	return memchr_inv(latches, 0, sizeof(*latches));
}

int f403_clear_latches(struct f403_group *group, struct binio_latches latches)
{
	struct dsfi2_request request = {
		.instance = group->instance.number,
		.function = BINIO_CLEAR_ERRORS,
		.once = true,
		.payload = &latches,
		.length = sizeof(latches),
	};
	struct binio_latches left;
	int ret;

	lockdep_assert_held(&group->lock);

	for (int tries = 0; tries < DSFI2_TRIES; tries++) {
		if (!f403_any_latch(&latches))
			return 0;
		ret = f403_dsfi2_call(&group->card->link, &request);
		if (ret != -ETIMEDOUT)
			return ret;

		ret = f403_read_latches(group, &left);
		if (ret)
			return ret;
		latches.channels.overload &= left.channels.overload;
		latches.channels.compare &= left.channels.compare;
		latches.channels.watchdog &= left.channels.watchdog;
		latches.supply &= left.supply;
	}
	return f403_any_latch(&latches) ? -ENOLINK : 0;
}

/* Clears only what was seen, so a fault that comes meanwhile keeps its output open. */
static int f403_clear_known_faults(struct f403_group *group, u8 bits, u32 faults)
{
	u8 overload = f403_faulted_bits(group, faults & FIP_BINIO_FAULT_OVERLOAD) & bits;
	u8 compare = f403_faulted_bits(group, faults & FIP_BINIO_FAULT_COMPARE) & bits;
	u8 watchdog = f403_faulted_bits(group, faults & FIP_BINIO_FAULT_WATCHDOG) & bits;
	u8 freed = f403_faulted_bits(group, faults & FIP_BINIO_GROUP_FAULTS) | overload | compare |
		   watchdog;
	struct binio_latches latches = {
		.channels = { .overload = overload, .compare = compare, .watchdog = watchdog },
		.supply = f403_supply_of_faults(group->faults & faults),
	};
	u8 still_expired;
	int ret;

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

	mutex_lock(&group->lock);
	ret = f403_clear_known_faults(group, bits, faults);
	mutex_unlock(&group->lock);

	/* The scan also takes the faults' flags, which would otherwise cost another. */
	ret = ret ?: f403_scan_group(group, true);
	*remaining |= group->faults & faults;
	for (int i = 0; i < BINIO_CHANNELS; i++) {
		if (bits & BIT(i))
			*remaining |= group->channel[i].faults & faults;
	}
	return ret;
}

static int f403_set_handler_outputs(struct f403_card *card, u32 outputs)
{
	u8 word[sizeof(u32)];

	f403_layout_put32(word, outputs);
	return f403_dsfi2_write(&card->link, DSFI2_HANDLER, HANDLER_SET_OUTPUT, word, sizeof(word));
}

static int f403_clear_card(struct f403_card *card, u32 faults, u32 *remaining)
{
	int ret;

	ret = f403_scan_handler(card);
	if (!ret && card->present & faults & FIP_BINIO_FAULT_INTERNAL_WATCHDOG)
		ret = f403_set_handler_outputs(card, HANDLER_GPOUT_CLEAR_WATCHDOG) ?:
		      f403_set_handler_outputs(card, 0);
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
