// SPDX-License-Identifier: GPL-2.0-only
/* Faults of channels, supplies and the board: reading and reporting them. */
#include "card.h"

#define CARD_ALARMS	(FIP_BINIO_CARD_FAULTS & ~FIP_BINIO_FAULT_INTERNAL_WATCHDOG)

/*
 * The manual has the internal watchdog's flag among the handler's inputs, but gives it no
 * bit. It may be bit 5, or the bit that otherwise says that the user image did not load.
 */
#define GPIN_USER_IMAGE		BIT(3)
#define GPIN_FALLBACK		BIT(4)
#define GPIN_WATCHDOG		BIT(5)
#define GPOUT_CLEAR_WATCHDOG	BIT(0)

/* The alarms are in the order of the handler's bits. */
static_assert(FIP_BINIO_FAULT_TEMPERATURE * HANDLER_ALARMS == CARD_ALARMS);

static u32 f403_faults_of_supply(u8 bits)
{
	return FIELD_PREP(FIP_BINIO_GROUP_FAULTS, bits);
}

static u32 f403_faults_of_channel(const struct binio_latches *latches, unsigned int i)
{
	return (latches->overload & BIT(i) ? FIP_BINIO_FAULT_OVERLOAD : 0) |
	       (latches->compare & BIT(i) ? FIP_BINIO_FAULT_COMPARE : 0) |
	       (latches->watchdog & BIT(i) ? FIP_BINIO_FAULT_WATCHDOG : 0);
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
	const struct fip_binio_layout *layout = f403_layout_of(group);
	u8 reply[FIP_BINIO_PAYLOAD_MAX] = {};
	int ret;

	ret = f403_group_read(group, BINIO_GET_ERRORS, FIP_BINIO_ERRORS_LENGTH, reply);
	if (ret)
		return ret;
	*latches = (struct binio_latches){
		.supply = f403_layout_get_bits(layout, FIP_BINIO_ERRORS_SUPPLY, reply),
	};
	if (fip_is_zero(reply))
		return 0;

	ret = f403_group_read(group, BINIO_GET_CHANNEL_ERRORS, FIP_BINIO_FAULTS_LENGTH, reply);
	if (ret)
		return ret;
	latches->overload = f403_layout_get_bits(layout, FIP_BINIO_FAULTS_OVERLOAD, reply);
	latches->compare = f403_layout_get_bits(layout, FIP_BINIO_FAULTS_COMPARE, reply);
	latches->watchdog = f403_layout_get_bits(layout, FIP_BINIO_FAULTS_WATCHDOG, reply);
	return 0;
}

int f403_read_faults(struct f403_group *group)
{
	/* This comes first, since a write may arm a watchdog after we have read its old latch. */
	u8 unarmed = READ_ONCE(group->unarmed);
	struct fip_binio_fault_event event = { .scope = FIP_BINIO_SCOPE_CHANNEL };
	const struct fip_binio_layout *layout = f403_layout_of(group);
	struct f403_card *card = group->card;
	u8 supply[FIP_BINIO_PAYLOAD_MAX];
	struct binio_latches latches;
	int ret;

	lockdep_assert_held(&card->lock);

	ret = f403_read_latches(group, &latches) ?:
	      f403_group_read(group, BINIO_GET_SUPPLY, FIP_BINIO_SUPPLY_LENGTH, supply);
	if (ret)
		return ret;

	rt_mutex_lock(&group->lock);
	group->expired = latches.watchdog & group->unarmed;
	latches.watchdog &= ~unarmed;
	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		event.index = group->first + i;
		event.faults = f403_faults_of_channel(&latches, i);
		f403_update_faults(card, event, &group->channel[i].faults, NULL);
	}

	group->over_35v = f403_get_code(supply, layout->number[FIP_BINIO_SUPPLY_OVER_35V], 1);
	event.scope = FIP_BINIO_SCOPE_GROUP;
	event.index = group - card->group;
	event.present = f403_faults_of_supply(f403_layout_get_bits(layout, FIP_BINIO_SUPPLY_BITS,
								   supply));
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

	if (inputs & GPIN_USER_IMAGE)
		card->info.image = FIP_BINIO_IMAGE_USER;
	else if (inputs & GPIN_FALLBACK && card->may_have_fallen_back)
		card->info.image = FIP_BINIO_IMAGE_FALLBACK;
	else
		card->info.image = FIP_BINIO_IMAGE_FACTORY;
	card->may_have_fallen_back = card->info.image == FIP_BINIO_IMAGE_FALLBACK;

	event.present = FIELD_PREP(CARD_ALARMS, ~inputs & HANDLER_ALARMS);
	if (inputs & GPIN_WATCHDOG || (inputs & GPIN_FALLBACK && !card->may_have_fallen_back))
		event.present |= FIP_BINIO_FAULT_INTERNAL_WATCHDOG;
	event.faults = kept | event.present;
	f403_update_faults(card, event, &card->faults, &card->present);
	return 0;
}

int f403_read_card_faults(struct f403_card *card)
{
	return f403_refresh_card_faults(card, card->faults);
}

static int f403_set_handler_outputs(struct f403_card *card, u32 outputs)
{
	u8 word[sizeof(u32)];

	f403_layout_put_word(&card->link.layout, word, sizeof(word), outputs);
	return f403_dsfi2_write(&card->link, DSFI2_HANDLER, HANDLER_SET_OUTPUT, word, sizeof(word));
}

int f403_clear_internal_watchdog(struct f403_card *card)
{
	return f403_set_handler_outputs(card, GPOUT_CLEAR_WATCHDOG) ?:
	       f403_set_handler_outputs(card, 0);
}

/*
 * GPIN_FALLBACK may mean a fallback to the factory image or the internal watchdog. Only the
 * watchdog's flag can be cleared, so try that and see whether the bit stays.
 */
int f403_read_image(struct f403_card *card)
{
	int ret;

	card->may_have_fallen_back = true;
	ret = f403_read_card_faults(card);
	if (ret || !card->may_have_fallen_back || card->handler.mode != FIP_BINIO_MODE_ACTIVE ||
	    card->present & FIP_BINIO_FAULT_INTERNAL_WATCHDOG)
		return ret;

	ret = f403_clear_internal_watchdog(card) ?: f403_read_card_faults(card);
	if (ret || card->may_have_fallen_back)
		return ret;
	return f403_refresh_card_faults(card, card->faults | FIP_BINIO_FAULT_INTERNAL_WATCHDOG);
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
	u8 payload[FIP_BINIO_PAYLOAD_MAX];
	struct dsfi2_request request = {
		.instance = group->instance.number,
		.function = BINIO_CLEAR_ERRORS,
		.once = true,
		.payload = payload,
	};
	struct binio_latches left;
	int ret;

	lockdep_assert_held(&group->lock);

	for (int tries = 0; tries < DSFI2_TRIES; tries++) {
		if (!f403_any_latch(&latches))
			return 0;
		request.length = f403_layout_put_clear(f403_layout_of(group), payload, &latches);
		ret = f403_dsfi2_call(&group->card->link, &request);
		if (ret != -ETIMEDOUT)
			return ret;

		ret = f403_read_latches(group, &left);
		if (ret)
			return ret;
		latches.overload &= left.overload;
		latches.compare &= left.compare;
		latches.watchdog &= left.watchdog;
		latches.supply &= left.supply;
	}
	return f403_any_latch(&latches) ? -ENOLINK : 0;
}
