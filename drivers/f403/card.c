// SPDX-License-Identifier: GPL-2.0-only
/* The card as a whole: finding its instances, and starting or resetting them. */
#include <linux/delay.h>

#include "card.h"
#include "fip_pci.h"

#define POWER_UP_TIMEOUT_MS	1000

void f403_card_init(struct f403_card *card)
{
	/* A write to several groups holds their locks together, in rising order. */
	static struct lock_class_key group_keys[FIP_BINIO_MAX_GROUPS];

	rt_mutex_init(&card->lock);
	f403_poller_init(&card->poller);
	card->info.image = FIP_BINIO_IMAGE_UNKNOWN;

	for (unsigned int i = 0; i < FIP_BINIO_MAX_GROUPS; i++) {
		struct f403_group *group = &card->group[i];

		group->card = card;
		group->instance.number = i + 1;
		group->first = i * BINIO_CHANNELS;
		group->channel = &card->channel[group->first];
		rt_mutex_init(&group->lock);
		lockdep_set_class(&group->lock, &group_keys[i]);
	}
	for (unsigned int i = 0; i < FIP_BINIO_MAX_CHANNELS; i++)
		card->channel[i].config.pulse_hz = FIP_BINIO_PULSE_DEFAULT_HZ;
}

static bool f403_wait_for_power_up(struct f403_card *card)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), POWER_UP_TIMEOUT_MS);

	while (!f403_link_revive(&card->link)) {
		if (ktime_after(ktime_get(), deadline))
			return false;
		msleep(20);
	}
	return true;
}

static int f403_count_groups(struct f403_card *card)
{
	struct dsfi2_identity identity;
	int ret;

	ret = f403_dsfi2_identify(&card->link, DSFI2_HANDLER, &identity);
	if (ret)
		return ret;
	if (identity.device != DSFI2_DEVICE_HANDLER)
		return dev_err_probe(card->dev, -ENODEV, "instance 0 is device %u, not a handler\n",
				     identity.device);

	while (card->num_groups < FIP_BINIO_MAX_GROUPS) {
		ret = f403_dsfi2_identify(&card->link, card->num_groups + 1, &identity);
		if (ret)
			return ret;
		if (identity.device != DSFI2_DEVICE_BINIO)
			break;
		card->num_groups++;
	}
	card->info.num_channels = card->num_groups * BINIO_CHANNELS;
	return 0;
}

static int f403_clear_own_faults(struct f403_card *card)
{
	u32 faults = FIP_BINIO_CHANNEL_FAULTS | FIP_BINIO_GROUP_FAULTS;
	u32 remaining;

	if (card->handler.mode == FIP_BINIO_MODE_ACTIVE)
		faults |= FIP_BINIO_CARD_FAULTS;
	return f403_clear_faults(card, f403_channels_in_mode(card, FIP_BINIO_MODE_ACTIVE), faults,
				 &remaining);
}

int f403_card_start(struct f403_card *card)
{
	int ret;

	if (!f403_wait_for_power_up(card))
		return dev_err_probe(card->dev, -ETIMEDOUT, "the card does not answer\n");

	rt_mutex_lock(&card->lock);
	/* Every channel starts as an input, and what was latched before is history. */
	ret = f403_count_groups(card) ?: f403_recover_all(card) ?: f403_clear_own_faults(card);
	if (!ret)
		f403_announce(card);
	rt_mutex_unlock(&card->lock);
	return ret;
}

void f403_card_resume(struct f403_card *card)
{
	if (!card->num_groups)
		return;

	rt_mutex_lock(&card->lock);
	f403_link_resume(&card->link);
	/* The poller goes on trying if the card takes longer. */
	if (f403_wait_for_power_up(card))
		f403_recover(card);
	else
		dev_warn(card->dev, "the card does not answer after its reset\n");
	rt_mutex_unlock(&card->lock);
}

int f403_reset(struct f403_card *card, struct fip_file *file)
{
	int ret;

	for (unsigned int i = 0; i < card->info.num_channels; i++) {
		if (f403_is_anothers(&card->channel[i], file))
			return f403_refuse_busy(card, file, i, "");
	}
	if (!f403_link_revive(&card->link))
		return -ENOLINK;

	f403_forget_instances(card);
	ret = f403_recover_all(card) ?: f403_clear_own_faults(card);
	f403_announce(card);
	return ret;
}

int f403_errno(struct f403_card *card, int ret)
{
	if (ret != -ENOLINK)
		return ret;
	if (f403_link_is(&card->link, F403_LINK_CLOSED))
		return -ENODEV;
	if (f403_link_is(&card->link, F403_LINK_SUSPENDED))
		return -ENOLINK;
	/* The core takes a moment to remove a pulled card. */
	return fip_pci_check_presence(card->fdev) ?: -ENOLINK;
}
