// SPDX-License-Identifier: GPL-2.0-only
/* Writing outputs. */
#include <linux/delay.h>
#include <linux/module.h>

#include "card.h"

#define MAX_DEAD_TIME_US	10000U

static unsigned int dead_time_us = 250;
module_param(dead_time_us, uint, 0644);
MODULE_PARM_DESC(dead_time_us,
		 "Pause in a write that opens one switch and closes another, 0 to 10000 us (default 250)");

static int f403_send_values(struct f403_group *group, u8 function, const void *payload,
			    size_t length)
{
	struct f403_card *card = group->card;
	struct dsfi2_request request = {
		.instance = group->instance.number,
		.function = function,
		.urgent = true,
		.payload = payload,
		.length = length,
	};
	int ret;

	ret = f403_dsfi2_call(&card->link, &request);
	/* The flag may be a fault, of which the writer should hear before the next idle poll. */
	if (!ret && request.interrupt)
		f403_poller_nudge(&card->poller);
	return ret;
}

static int f403_send_each(struct f403_group *group, unsigned long bits, bool value)
{
	u8 payload[FIP_BINIO_PAYLOAD_MAX];
	unsigned int i;

	for_each_set_bit(i, &bits, BINIO_CHANNELS) {
		size_t length = f403_layout_put_one(f403_layout_of(group), payload, i, value);
		int ret = f403_send_values(group, BINIO_SET_VALUE, payload, length);

		if (ret)
			return ret;
	}
	return 0;
}

/*
 * A write feeds the watchdog of each output that it names. So the request that sets the whole
 * group is used only if @bits has all of the group's outputs.
 */
int f403_write_bits(struct f403_group *group, u8 bits, u8 values)
{
	u8 payload[FIP_BINIO_PAYLOAD_MAX];
	int ret;

	lockdep_assert_held(&group->lock);

	values &= bits;
	if (bits == group->setup.outputs && hweight8(bits) > 1)
		ret = f403_send_values(group, BINIO_SET_VALUES, payload,
				       f403_layout_put_values(f403_layout_of(group), payload,
							      values));
	else
		ret = f403_send_each(group, bits & ~values, false) ?:
		      f403_send_each(group, values, true);

	/* After a failure the recovery opens what was to open, and what may have closed. */
	group->values &= values | ~bits;
	if (ret)
		f403_link_doubt(&group->card->link);
	else
		group->values |= values;
	return ret;
}

/* This has to follow the write, because clearing the latch lets the output take its value. */
int f403_arm(struct f403_group *group, u8 bits)
{
	struct binio_latches latches = { .watchdog = bits & group->unarmed };
	int ret;

	if (!latches.watchdog)
		return 0;
	ret = f403_clear_latches(group, latches);
	if (ret)
		return ret;
	WRITE_ONCE(group->unarmed, group->unarmed & ~bits);
	group->expired &= ~bits;
	return 0;
}

int f403_open_unwanted(struct f403_group *group)
{
	u8 on_card;
	int ret;

	ret = f403_dsfi2_read_values(&group->card->link, group->instance.number, &on_card);
	if (ret)
		return ret;
	group->values &= on_card;
	return f403_write_bits(group, on_card & ~group->values, 0);
}

static const char *f403_fault_text(u32 faults)
{
	if (faults & FIP_BINIO_FAULT_OVERLOAD)
		return "an overload";
	if (faults & FIP_BINIO_FAULT_COMPARE)
		return "a failed comparison";
	if (faults & FIP_BINIO_FAULT_WATCHDOG)
		return "its expired watchdog";
	if (faults & FIP_BINIO_FAULT_UNDERVOLTAGE)
		return "an undervoltage of its group's supply";
	return "a failure of its group's monitor";
}

static int f403_check_write(struct f403_group *group, struct fip_file *file, u8 bits, u8 values)
{
	u8 blocked = values & f403_faulted_bits(group, FIP_BINIO_ALL_FAULTS);
	struct f403_card *card = group->card;
	int ret;

	ret = f403_check_active(group);
	if (ret)
		return ret;

	for (unsigned int i = 0; i < BINIO_CHANNELS; i++) {
		const struct f403_channel *channel = &group->channel[i];
		unsigned int number = group->first + i;

		if (!(bits & BIT(i)))
			continue;
		if (!f403_is_owner(channel, file))
			return f403_refuse(card, file, -EPERM, "%s must be claimed first",
					   f403_label(number));
		if (!(group->setup.outputs & BIT(i)))
			return f403_refuse(card, file, -EINVAL,
					   "%s is an input; configure it with direction=output",
					   f403_label(number));
		if (blocked & BIT(i))
			return f403_refuse(card, file, -EIO,
					   "%s is held open by %s; clear the fault first",
					   f403_label(number),
					   f403_fault_text(channel->faults | group->faults));
	}
	return 0;
}

/*
 * A switch takes 200 us longer to open than to close. Without a pause, two outputs that must
 * never conduct together, such as a motor's two directions, would overlap.
 */
static int f403_break_before_make(struct f403_card *card, u32 mask, u32 values, u32 before)
{
	u32 opening = mask & before & ~values;
	unsigned int us = min(READ_ONCE(dead_time_us), MAX_DEAD_TIME_US);
	struct f403_group *group;
	int ret = 0;

	if (!us || !opening || !(values & ~before))
		return 0;

	f403_for_each_group(group, card, opening)
		ret = ret ?: f403_write_bits(group, f403_bits(group, opening), 0);
	if (!ret)
		usleep_range(us, us + 1);
	return ret;
}

/* Outputs are told to open before any is told to close. */
static int f403_write_groups(struct f403_card *card, u32 mask, u32 values)
{
	struct f403_group *group;
	u32 rest = mask;
	int ret = 0;

	f403_for_each_group(group, card, mask) {
		u8 opening = f403_bits(group, mask & ~values);

		/* Within one group, f403_write_bits() sees to the order. */
		if (!(mask & ~f403_mask(group, BINIO_ALL)))
			break;
		ret = ret ?: f403_write_bits(group, opening, 0);
		rest &= ~f403_mask(group, opening);
	}
	f403_for_each_group(group, card, mask)
		ret = ret ?: f403_write_bits(group, f403_bits(group, rest),
					     f403_bits(group, values));
	f403_for_each_group(group, card, mask)
		ret = ret ?: f403_arm(group, f403_bits(group, mask));
	return ret;
}

int f403_write(struct f403_card *card, struct fip_file *file, u32 mask, u32 values)
{
	struct f403_group *group;
	u32 before = 0;
	int ret = 0;

	if (!file)
		f403_lock_groups(card, mask);
	else if (f403_lock_groups_interruptible(card, mask))
		return -ERESTARTSYS;
	f403_for_each_group(group, card, mask) {
		before |= f403_mask(group, group->values);
		ret = ret ?: f403_check_write(group, file, f403_bits(group, mask),
					      f403_bits(group, values));
	}
	if (ret)
		goto unlock;

	ret = f403_break_before_make(card, mask, values, before) ?:
	      f403_write_groups(card, mask, values);
	if (ret) {
		/* Only what was closed and was to stay so survives the recovery. */
		f403_for_each_group(group, card, mask)
			group->values &= f403_bits(group, before & (values | ~mask));
		f403_link_doubt(&card->link);
	}
unlock:
	f403_unlock_groups(card, mask);
	fip_count(card->fdev, ret ? F403_FAILED_WRITES : F403_WRITES);
	return ret;
}

void f403_open_all_we_can(struct f403_card *card, const struct fip_file *file, u32 mask)
{
	struct f403_group *group;

	f403_for_each_group(group, card, mask) {
		u8 bits = f403_bits(group, mask);

		rt_mutex_lock(&group->lock);
		for (int i = 0; i < BINIO_CHANNELS; i++) {
			if (!f403_is_owner(&group->channel[i], file))
				bits &= ~BIT(i);
		}
		f403_write_bits(group, bits & group->values, 0);
		rt_mutex_unlock(&group->lock);
	}
}
