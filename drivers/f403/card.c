// SPDX-License-Identifier: GPL-2.0-only
/* The card as a whole: starting it once its layout is proven, and resetting it. */
#include <linux/delay.h>

#include "card.h"
#include "fip_pci.h"

#define POWER_UP_TIMEOUT_MS	1000

void f403_card_init(struct f403_card *card)
{
	/* A write to several groups holds their locks together, in rising order. */
	static struct lock_class_key group_keys[FIP_BINIO_MAX_GROUPS];

	mutex_init(&card->start_lock);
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

static int f403_clear_own_faults(struct f403_card *card)
{
	u32 faults = FIP_BINIO_CHANNEL_FAULTS | FIP_BINIO_GROUP_FAULTS;
	u32 remaining;

	if (card->handler.mode == FIP_BINIO_MODE_ACTIVE)
		faults |= FIP_BINIO_CARD_FAULTS;
	return f403_clear_faults(card, f403_channels_in_mode(card, FIP_BINIO_MODE_ACTIVE), faults,
				 &remaining);
}

void f403_card_withdraw(struct f403_card *card, const struct fip_binio_layout *layout)
{
	struct f403_group *group;

	f403_leave_card(card);
	f403_link_withdraw(&card->link, &card->link.layout);
	f403_forget_instances(card);
	card->handler.mode = FIP_BINIO_MODE_DOWN;
	card->proof.has_payloads = false;

	f403_lock_groups(card, U32_MAX);
	f403_for_each_group(group, card, U32_MAX) {
		group->instance.mode = FIP_BINIO_MODE_DOWN;
		group->values = 0;
	}
	f403_link_withdraw(&card->link, layout);
	f403_unlock_groups(card, U32_MAX);

	f403_announce(card);
	fip_device_set_state(card->fdev, FIP_STATE_FAILED);
}

/* A card ignores requests while it powers up, just as it does those with another CRC. */
static int f403_prove_headers_by(struct f403_card *card, ktime_t deadline)
{
	for (;;) {
		int ret = f403_prove_headers(&card->link, card->block, &card->proof);

		if (ret != -ETIMEDOUT || ktime_after(ktime_get(), deadline))
			return ret;
		msleep(20);
	}
}

static int f403_take_groups(struct f403_card *card)
{
	unsigned int found = card->proof.num_groups;
	int ret;

	if (card->num_groups && card->num_groups != found)
		return f403_disprove(&card->proof, "the card has %u groups now; bind it again",
				     found);
	card->num_groups = found;
	card->info.num_channels = found * BINIO_CHANNELS;

	/* Every output starts out open, and faults latched before now are cleared. */
	f403_link_admit(&card->link);
	ret = f403_recover_all(card) ?: f403_clear_own_faults(card);
	if (ret && card->link.is_proven)
		f403_disprove(&card->proof, "the card cannot be set up: %s",
			      f403_link_is_up(&card->link) ?
			      f403_dsfi2_error_text(card->link.last_error) :
			      "it stopped answering");
	return ret;
}

static int f403_add_interfaces(struct f403_card *card)
{
	return (card->poller.worker ? 0 : f403_scheduler_add(card)) ?:
	       (card->gpio ? 0 : f403_gpio_add(card)) ?:
	       (card->hwmon ? 0 : f403_hwmon_add(card));
}

int f403_card_start(struct f403_card *card, bool is_powering_up)
{
	ktime_t deadline = ktime_add_ms(ktime_get(), is_powering_up ? POWER_UP_TIMEOUT_MS : 0);
	int ret;

	lockdep_assert_held(&card->start_lock);

	rt_mutex_lock(&card->lock);
	ret = f403_prove_headers_by(card, deadline) ?: f403_take_groups(card);
	if (ret)
		f403_card_withdraw(card, &card->link.layout);
	else
		f403_announce(card);
	rt_mutex_unlock(&card->lock);
	if (ret)
		return -EPROTO;

	f403_scheduler_wake();
	return f403_add_interfaces(card);
}

void f403_card_resume(struct f403_card *card)
{
	rt_mutex_lock(&card->lock);
	f403_link_resume(&card->link);
	/* The poller goes on trying if the card takes longer. */
	if (card->link.is_proven && f403_wait_for_power_up(card))
		f403_recover(card);
	else if (card->link.is_proven)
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
