// SPDX-License-Identifier: GPL-2.0-only
/* Claiming and releasing channels. */
#include <linux/pid.h>
#include <linux/sched/signal.h>

#include "card.h"

u32 f403_owned_by(const struct f403_card *card, const struct fip_file *file)
{
	u32 mask = 0;

	for (unsigned int i = 0; i < card->info.num_channels; i++) {
		if (f403_is_owner(&card->channel[i], file))
			mask |= BIT(i);
	}
	return mask;
}

bool f403_is_anothers(const struct f403_channel *channel, const struct fip_file *file)
{
	const struct f403_owner *owner = &channel->owner;

	return owner->pid && (owner->file != file || (!file && owner->pid != task_tgid(current)));
}

int f403_refuse_busy(struct f403_card *card, struct fip_file *file, unsigned int number,
		     const char *remedy)
{
	const struct f403_owner *owner = &card->channel[number].owner;

	return f403_refuse(card, file, -EBUSY, "%s is owned by %s (pid %d)%s%s",
			   f403_label(number), owner->name, pid_vnr(owner->pid),
			   owner->file ? "" : " as a GPIO line", remedy);
}

static int f403_read_faults_of(struct f403_card *card, u32 mask)
{
	struct f403_group *group;
	int ret = 0;

	f403_for_each_group(group, card, mask) {
		if (group->instance.mode != FIP_BINIO_MODE_DOWN)
			ret = ret ?: f403_read_faults(group);
	}
	return ret;
}

int f403_claim(struct f403_card *card, struct fip_file *file, u32 mask, bool holds)
{
	unsigned long channels = mask;
	unsigned int i;

	for_each_set_bit(i, &channels, FIP_BINIO_MAX_CHANNELS) {
		if (card->channel[i].owner.pid && !f403_is_owner(&card->channel[i], file))
			return f403_refuse_busy(card, file, i, "");
	}

	/*
	 * The first write must know of any fault since the last poll. An error is ignored here,
	 * because that write will run into it too.
	 */
	f403_with_recovery(card, f403_read_faults_of(card, mask));

	f403_lock_groups(card, mask);
	for_each_set_bit(i, &channels, FIP_BINIO_MAX_CHANNELS) {
		struct f403_owner *owner = &card->channel[i].owner;

		put_pid(owner->pid);
		owner->pid = get_pid(task_tgid(current));
		owner->file = file;
		owner->holds = holds;
		get_task_comm(owner->name, current->group_leader);
	}
	f403_unlock_groups(card, mask);
	return 0;
}

/* An output that is left open needs no watchdog, so its next owner starts afresh. */
static void f403_disarm_open_outputs(struct f403_group *group, u8 bits)
{
	bits &= f403_watchdog_bits(&group->setup) & ~group->unarmed & ~group->values;
	if (!bits)
		return;

	/* A watchdog that expired while the channel was owned must stay a fault. */
	f403_read_faults(group);
	rt_mutex_lock(&group->lock);
	f403_disarm(group, bits);
	rt_mutex_unlock(&group->lock);
}

/* Opens those of @bits that @file owns and does not hold. */
static void f403_open_unheld(struct f403_group *group, const struct fip_file *file, u8 bits)
{
	lockdep_assert_held(&group->lock);

	for (int i = 0; i < BINIO_CHANNELS; i++) {
		if (!f403_is_owner(&group->channel[i], file) || group->channel[i].owner.holds)
			bits &= ~BIT(i);
	}
	f403_write_bits(group, bits & group->values, 0);
}

static void f403_release_bits(struct f403_group *group, const struct fip_file *file, u8 bits)
{
	struct f403_instance *instance = &group->instance;

	rt_mutex_lock(&group->lock);
	/* Another thread of the owner may have closed one again. */
	f403_open_unheld(group, file, bits);
	for (int i = 0; i < BINIO_CHANNELS; i++) {
		if (!(bits & BIT(i)))
			continue;
		put_pid(group->channel[i].owner.pid);
		group->channel[i].owner = (struct f403_owner){};
	}

	if (instance->raw) {
		instance->raw = false;
		/* The raw configuration may mask interrupts that we need. */
		if (instance->mode == FIP_BINIO_MODE_ACTIVE && !instance->set_up) {
			/* Recovery skips raw groups, so a reset may have left @values stale. */
			if (f403_open_unwanted(group))
				group->values = 0;
			f403_relink(group, &group->setup, group->values);
		}
		f403_link_doubt(&group->card->link);
	}
	rt_mutex_unlock(&group->lock);
}

void f403_release(struct f403_card *card, const struct fip_file *file, u32 mask)
{
	struct f403_group *group;

	/* The outputs open before we wait for a poll or for another program's call. */
	f403_for_each_group(group, card, mask & f403_owned_by(card, file)) {
		rt_mutex_lock(&group->lock);
		f403_open_unheld(group, file, f403_bits(group, mask));
		rt_mutex_unlock(&group->lock);
	}

	rt_mutex_lock(&card->lock);
	mask &= f403_owned_by(card, file);
	f403_for_each_group(group, card, mask)
		f403_release_bits(group, file, f403_bits(group, mask));
	f403_for_each_group(group, card, mask)
		f403_disarm_open_outputs(group, f403_bits(group, mask));

	if (mask && card->handler.raw) {
		card->handler.raw = false;
		f403_link_doubt(&card->link);
	}
	rt_mutex_unlock(&card->lock);
}
