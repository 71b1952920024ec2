// SPDX-License-Identifier: GPL-2.0-only
/*
 * Edges from levels. The card only flags that a pin changed since the flag was
 * cleared, so a flag on an unchanged level means a pulse. The exception is an
 * edge between clearing the flag and reading the level: that reading has shown
 * it already. Hence a flag that follows an event is taken as explained, until
 * the flags have been seen clear.
 */
#include "card.h"
#include "gpio_irq.h"

/* A pin that never rests must not keep the other groups waiting. */
#define MAX_ROUNDS	3

static u32 f403_debounce_us(const struct f403_channel *channel)
{
	return channel->gpio_debounce_us ?: channel->config.debounce_us;
}

static void f403_report_edge(struct f403_group *group, unsigned int i, ktime_t time, u32 flags)
{
	struct fip_binio_input_event event = { .channel = group->first + i, .flags = flags };

	group->reported ^= BIT(i);
	event.level = !!(group->reported & BIT(i));
	fip_count(group->card->fdev, F403_EDGES);
	fip_device_post(group->card->fdev, FIP_BINIO_EVENT_INPUT, time, &event, sizeof(event));
	f403_irqs_raise(group->card->irqs, event.channel, event.level);
}

static void f403_take_levels(struct f403_group *group, u8 levels, u8 flagged)
{
	u8 changed = levels ^ group->levels;
	u8 pulsed = flagged & ~changed & ~group->explained;
	ktime_t now = ktime_get();

	group->levels = levels;
	group->explained = changed | pulsed;

	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		if ((changed | flagged) & BIT(i))
			group->channel[i].changed_at = now;
		if (f403_debounce_us(&group->channel[i]))
			continue;

		if ((levels ^ group->reported) & BIT(i)) {
			f403_report_edge(group, i, now, 0);
		} else if (pulsed & BIT(i)) {
			fip_count(group->card->fdev, F403_PULSES);
			f403_report_edge(group, i, now, FIP_BINIO_INPUT_PULSE);
			f403_report_edge(group, i, now, FIP_BINIO_INPUT_PULSE);
		}
	}
}

void f403_settle_inputs(struct f403_group *group, ktime_t time)
{
	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		const struct f403_channel *channel = &group->channel[i];

		if ((group->levels ^ group->reported) & BIT(i) &&
		    ktime_us_delta(time, channel->changed_at) >= f403_debounce_us(channel))
			f403_report_edge(group, i, time, 0);
	}
}

/* @pending tells whether the card had any flag set when it answered with the levels. */
static int f403_read_group_levels(struct f403_group *group, u8 *levels, bool *pending)
{
	u8 reply[FIP_BINIO_PAYLOAD_MAX];
	struct dsfi2_request request = {
		.instance = group->instance.number,
		.function = BINIO_GET_LEVELS,
		.reply = reply,
		.reply_length = f403_layout_of(group)->number[FIP_BINIO_LEVELS_LENGTH],
	};
	int ret;

	ret = f403_dsfi2_call(&group->card->link, &request);
	if (ret)
		return ret;
	*levels = f403_layout_get_bits(f403_layout_of(group), FIP_BINIO_LEVELS_BITS, reply);
	*pending = request.interrupt;
	return 0;
}

void f403_report_levels(struct f403_group *group)
{
	u8 levels, explained = group->explained;
	bool pending;

	if (f403_read_group_levels(group, &levels, &pending))
		return;
	f403_take_levels(group, levels, 0);
	group->explained |= explained;
}

/* Sets @missed if flags may have been lost: reading can clear them, and it was repeated. */
static int f403_read_flags(struct f403_group *group, u32 *flags, bool *missed)
{
	u8 word[sizeof(u32)];
	struct dsfi2_request request = {
		.instance = group->instance.number,
		.function = DSFI2_GET_INTERRUPT,
		.reply = word,
		.reply_length = sizeof(word),
	};
	int ret;

	ret = f403_dsfi2_call(&group->card->link, &request);
	if (ret)
		return ret;
	*flags = f403_layout_get_word(f403_layout_of(group), word, sizeof(word)) &
		 f403_layout_flags(f403_layout_of(group));
	*missed |= request.repeated;
	return 0;
}

/* Returns 1 if there may be more to see. */
static int f403_scan_round(struct f403_group *group, bool everything)
{
	const struct fip_binio_layout *layout = f403_layout_of(group);
	bool pending, uncleared;
	u8 levels, flagged;
	u32 flags;
	int ret;

	ret = f403_read_flags(group, &flags, &everything);
	if (ret)
		return ret;
	if (!flags && !everything) {
		group->explained = 0;
		return 0;
	}

	ret = flags ? f403_dsfi2_clear_interrupts(&group->card->link, group->instance.number,
						  flags) :
		      0;
	/* A card that clears all flags at once may just have cleared a new fault's. */
	everything |= !layout->number[FIP_BINIO_CLEAR_INTERRUPT_LENGTH];
	uncleared = ret == -ETIMEDOUT;
	if (ret && !uncleared)
		return ret;

	ret = f403_read_group_levels(group, &levels, &pending);
	if (ret)
		return ret;
	flagged = f403_layout_flagged_inputs(layout, flags);
	f403_take_levels(group, levels, flagged);
	if (!pending)
		group->explained = 0;
	else if (uncleared)
		group->explained |= flagged;

	if (everything || flags & layout->number[FIP_BINIO_FAULT_FLAGS])
		ret = f403_read_faults(group);
	return ret ?: !!group->explained;
}

int f403_scan_group(struct f403_group *group, bool everything)
{
	bool pending;
	u8 levels;
	int ret;

	lockdep_assert_held(&group->card->lock);

	if (group->instance.mode == FIP_BINIO_MODE_DOWN)
		return -ENOLINK;

	if (f403_has_flags(&group->instance)) {
		ret = f403_scan_round(group, everything);
		for (int round = 1; ret > 0 && round < MAX_ROUNDS; round++)
			ret = f403_scan_round(group, false);
		return min(ret, 0);
	}

	/* The flags are someone else's, so pulses go unseen. */
	ret = f403_read_group_levels(group, &levels, &pending);
	if (ret)
		return ret;
	f403_take_levels(group, levels, 0);
	group->explained = BINIO_ALL;
	return everything ? f403_read_faults(group) : 0;
}

int f403_audit_group(struct f403_group *group)
{
	return f403_audit_link(group->card, &group->instance) ?: f403_scan_group(group, true);
}

int f403_read_levels(struct f403_card *card, u32 mask, u32 *levels)
{
	struct f403_group *group;
	bool pending;
	int ret;
	u8 bits;

	*levels = 0;
	f403_for_each_group(group, card, mask) {
		if (group->instance.mode == FIP_BINIO_MODE_DOWN)
			return -ENOLINK;
		ret = f403_read_group_levels(group, &bits, &pending);
		if (ret)
			return ret;
		*levels |= f403_mask(group, bits) & mask;
	}
	return 0;
}

bool f403_peek_levels(struct f403_card *card, u32 mask, u32 *levels)
{
	const struct fip_binio_layout *layout = &card->link.layout;
	struct f403_group *group;

	*levels = 0;
	f403_for_each_group(group, card, mask) {
		/* The layout may change meanwhile, but no layout's places lie beyond this. */
		u8 bits, reply[FIP_BINIO_PAYLOAD_MAX] = {};
		struct dsfi2_request request = {
			.instance = group->instance.number,
			.function = BINIO_GET_LEVELS,
			.reply = reply,
			.reply_length = READ_ONCE(layout->number[FIP_BINIO_LEVELS_LENGTH]),
		};

		/* A group answers with an error while it is relinked. That raises no doubt. */
		if (!f403_link_is(&card->link, F403_LINK_TRUSTED) ||
		    READ_ONCE(group->instance.mode) == FIP_BINIO_MODE_DOWN ||
		    f403_link_exchange(&card->link, &request) || request.error)
			return false;
		bits = f403_layout_get_bits(layout, FIP_BINIO_LEVELS_BITS, reply);
		*levels |= f403_mask(group, bits) & mask;
	}
	return true;
}

int f403_catch_up(struct f403_card *card, u32 mask, u32 *levels)
{
	struct f403_group *group;
	int error = 0;

	*levels = 0;
	f403_for_each_group(group, card, mask) {
		ktime_t start = ktime_get();
		int ret = f403_scan_group(group, false);

		if (ret)
			error = ret;
		else
			f403_settle_inputs(group, start);
		*levels |= f403_mask(group, group->reported) & mask;
	}
	return error;
}
