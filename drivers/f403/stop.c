// SPDX-License-Identifier: GPL-2.0-only
/* Leaving the card with its outputs open: for good, or until after a reset or suspend. */
#include "card.h"

static bool f403_is_ours(const struct f403_card *card, const struct f403_instance *instance)
{
	return instance->master == card->link.master;
}

/* Returns whether there is nothing more to do. */
static bool f403_try_to_open(struct f403_group *group)
{
	static const struct binio_setup inputs;
	struct f403_link *link = &group->card->link;
	struct binio_setup setup = group->setup;
	int ret;

	if (!f403_link_revive(link))
		return false;
	ret = f403_dsfi2_write_values(link, group->instance.number, 0);
	/* Outputs stay as they were while a group is not operational, yet cannot be written. */
	if (ret && ret != -EACCES)
		ret = f403_relink(group, &inputs, 0);
	/* The relink has replaced the setup, but a resume has to restore the user's. */
	group->setup = setup;
	return !ret || ret == -EACCES;
}

/* No recovery follows, so even a link that goes down meanwhile is tried again. */
static bool f403_open_group(struct f403_group *group)
{
	bool done = false;

	rt_mutex_lock(&group->lock);
	for (int tries = 0; tries < DSFI2_TRIES && !done; tries++)
		done = f403_try_to_open(group);
	f403_disarm(group, f403_watchdog_bits(&group->setup));
	group->values = 0;
	group->instance.mode = FIP_BINIO_MODE_DOWN;
	rt_mutex_unlock(&group->lock);
	return done;
}

static void f403_open_groups(struct f403_card *card)
{
	struct f403_group *group;
	unsigned long failed = 0;

	f403_for_each_group(group, card, U32_MAX) {
		if (f403_is_ours(card, &group->instance) && !f403_open_group(group))
			__set_bit(group->instance.number, &failed);
	}
	/* A card that was silent in one group's turn may have answered in a later one's. */
	f403_for_each_group(group, card, U32_MAX) {
		if (test_bit(group->instance.number, &failed) &&
		    (!f403_link_is_up(&card->link) || !f403_open_group(group)))
			dev_warn(card->dev, "cannot open the outputs of group %u\n",
				 group->instance.number);
	}
}

/* Leaves the instance free for the next master, unless one has taken it unnoticed. */
static void f403_give_up_instance(struct f403_card *card, const struct f403_instance *instance)
{
	if (f403_is_ours(card, instance) &&
	    f403_dsfi2_link_instance(&card->link, instance->number) == card->link.master)
		f403_dsfi2_unlink_instance(&card->link, instance->number);
}

void f403_leave_card(struct f403_card *card)
{
	struct f403_group *group;

	if (atomic_read(&card->link.state) >= F403_LINK_UNPROVEN)
		return;

	f403_open_groups(card);
	f403_for_each_group(group, card, U32_MAX)
		f403_give_up_instance(card, &group->instance);
	f403_give_up_instance(card, &card->handler);
}

void f403_card_stop(struct f403_card *card)
{
	rt_mutex_lock(&card->lock);
	f403_leave_card(card);
	f403_link_close(&card->link);
	rt_mutex_unlock(&card->lock);
}

void f403_card_suspend(struct f403_card *card)
{
	rt_mutex_lock(&card->lock);
	f403_leave_card(card);
	f403_link_suspend(&card->link);
	f403_forget_instances(card);
	if (card->link.is_proven)
		f403_announce_reset(card);
	rt_mutex_unlock(&card->lock);
}
