// SPDX-License-Identifier: GPL-2.0-only
/* Faults of channels, supplies and the board: reading and reporting them. */
#include "card.h"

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

u8 f403_supply_of_faults(u32 faults)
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
		WRITE_ONCE(*present, event.present);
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
	/* This comes first, since a write may arm a watchdog after we have read its old latch. */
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

	rt_mutex_lock(&group->lock);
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
	rt_mutex_unlock(&group->lock);
	return 0;
}

/* The card does not latch its alarms, so we do. */
int f403_refresh_card_faults(struct f403_card *card, u32 kept)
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
