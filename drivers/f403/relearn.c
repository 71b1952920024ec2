// SPDX-License-Identifier: GPL-2.0-only
/* Changing a card's layout, and lending its link to a program that looks for one. */
#include <linux/capability.h>
#include <linux/slab.h>

#include "card.h"

int f403_get_layout(struct f403_card *card, struct fip_binio_layout_status *status)
{
	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	status->layout = card->link.layout;
	if (f403_layout_is_built_in(&status->layout))
		status->flags |= FIP_BINIO_LAYOUT_BUILT_IN;
	if (card->link.is_proven)
		status->flags |= FIP_BINIO_LAYOUT_PROVEN;
	else
		strscpy_pad(status->problem, card->proof.problem, sizeof(status->problem));
	rt_mutex_unlock(&card->lock);
	return 0;
}

static int f403_check_link_is_free(struct f403_card *card, struct fip_file *file)
{
	if (card->explorer)
		return fip_file_fail(file, -EBUSY, "a program is looking for the card's layout");
	if (!card->link.uart.regs || atomic_read(&card->link.state) > F403_LINK_UNPROVEN)
		return -ENOLINK;
	return 0;
}

static int f403_check_unused(struct f403_card *card, struct fip_file *file)
{
	struct f403_group *group;
	u32 closed = 0;

	if (!capable(CAP_SYS_RAWIO))
		return fip_file_fail(file, -EPERM, "that needs CAP_SYS_RAWIO");

	for (unsigned int i = 0; i < card->info.num_channels; i++) {
		if (f403_is_anothers(&card->channel[i], file))
			return f403_refuse_busy(card, file, i, "");
	}
	f403_lock_groups(card, U32_MAX);
	f403_for_each_group(group, card, U32_MAX)
		closed |= f403_mask(group, f403_closed_bits(group));
	f403_unlock_groups(card, U32_MAX);
	closed &= ~f403_owned_by(card, file);
	if (closed)
		return fip_file_fail(file, -EBUSY, "the card is in use: %s is closed",
				     f403_label(__ffs(closed)));
	return f403_check_link_is_free(card, file);
}

static int f403_start_for(struct f403_card *card, struct fip_file *file)
{
	int ret = f403_card_start(card, false);

	return ret == -EPROTO ? fip_file_fail(file, ret, "%s", card->proof.problem) : ret;
}

static int f403_replace_layout(struct f403_card *card, struct fip_file *file,
			       const struct fip_binio_layout *layout, struct fip_binio_layout *old)
{
	int ret;

	rt_mutex_lock(&card->lock);
	*old = card->link.layout;
	if (card->link.is_proven && !memcmp(layout, old, sizeof(*old))) {
		rt_mutex_unlock(&card->lock);
		return 0;
	}
	ret = f403_check_unused(card, file) ?: f403_check_settings_fit(card, file, layout);
	if (!ret)
		f403_card_withdraw(card, layout);
	rt_mutex_unlock(&card->lock);

	ret = ret ?: f403_start_for(card, file);
	if (ret != -EPROTO)
		return ret;

	rt_mutex_lock(&card->lock);
	f403_card_withdraw(card, old);
	rt_mutex_unlock(&card->lock);
	f403_card_start(card, false);
	return ret;
}

int f403_set_layout(struct f403_card *card, struct fip_file *file,
		    const struct fip_binio_layout *layout)
{
	struct fip_binio_layout *old = kmalloc(sizeof(*old), GFP_KERNEL);
	int ret = -ERESTARTSYS;

	if (!old)
		return -ENOMEM;
	if (!mutex_lock_interruptible(&card->start_lock)) {
		ret = f403_replace_layout(card, file, layout, old);
		mutex_unlock(&card->start_lock);
	}
	kfree(old);
	return ret;
}

int f403_prove_again(struct f403_card *card, struct fip_file *file)
{
	int ret;

	if (mutex_lock_interruptible(&card->start_lock))
		return -ERESTARTSYS;
	if (card->explorer == file)
		WRITE_ONCE(card->explorer, NULL);
	ret = f403_check_link_is_free(card, file);
	if (!ret && f403_link_is(&card->link, F403_LINK_UNPROVEN))
		ret = f403_start_for(card, file);
	mutex_unlock(&card->start_lock);
	return ret;
}

static int f403_begin_exploring(struct f403_card *card, struct fip_file *file)
{
	u32 foreign;
	int ret;

	rt_mutex_lock(&card->lock);
	foreign = f403_channels_in_mode(card, FIP_BINIO_MODE_PASSIVE);
	ret = f403_check_unused(card, file);
	if (!ret && foreign)
		ret = fip_file_fail(file, -EBUSY, "the card is in use: another master holds %s",
				    f403_label(__ffs(foreign)));
	if (!ret) {
		f403_card_withdraw(card, &card->link.layout);
		f403_disprove(&card->proof, "a program is looking for the card's layout");
		WRITE_ONCE(card->explorer, file);
	}
	rt_mutex_unlock(&card->lock);
	return ret;
}

int f403_explore(struct f403_card *card, struct fip_file *file, struct fip_binio_exchange *exchange)
{
	int ret;

	if (mutex_lock_interruptible(&card->start_lock))
		return -ERESTARTSYS;
	/* The file may have been handed to a process without the capability. */
	ret = card->explorer == file && capable(CAP_SYS_RAWIO) ? 0 :
								 f403_begin_exploring(card, file);
	ret = ret ?: f403_link_exchange_bytes(&card->link, exchange);
	mutex_unlock(&card->start_lock);
	return ret;
}

void f403_end_exploring(struct f403_card *card, const struct fip_file *file)
{
	if (READ_ONCE(card->explorer) != file)
		return;

	mutex_lock(&card->start_lock);
	WRITE_ONCE(card->explorer, NULL);
	f403_card_start(card, false);
	mutex_unlock(&card->start_lock);
}
