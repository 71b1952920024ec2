// SPDX-License-Identifier: GPL-2.0-only
/* A group as a whole: its locks, its state, and giving it its configuration. */
#include "card.h"

const char *f403_label(unsigned int number)
{
	static const char labels[FIP_BINIO_MAX_CHANNELS][4] = {
		"1.1", "1.2", "1.3", "1.4", "2.1", "2.2", "2.3", "2.4",
		"3.1", "3.2", "3.3", "3.4", "4.1", "4.2", "4.3", "4.4",
	};

	return number < ARRAY_SIZE(labels) ? labels[number] : "beyond 4.4";
}

int f403_refuse(struct f403_card *card, struct fip_file *file, int error, const char *format, ...)
{
	va_list args;
	struct va_format reason = { .fmt = format, .va = &args };

	va_start(args, format);
	/* A GPIO consumer gets the errno at best. */
	if (file)
		fip_file_fail(file, error, "%pV", &reason);
	else
		dev_info_ratelimited(card->dev, "%pV\n", &reason);
	va_end(args);
	return error;
}

void f403_lock_groups(struct f403_card *card, u32 mask)
{
	struct f403_group *group;

	f403_for_each_group(group, card, mask)
		rt_mutex_lock(&group->lock);
}

int f403_lock_groups_interruptible(struct f403_card *card, u32 mask)
{
	struct f403_group *group;

	f403_for_each_group(group, card, mask) {
		if (rt_mutex_lock_interruptible(&group->lock)) {
			f403_unlock_groups(card, mask & (BIT(group->first) - 1));
			return -ERESTARTSYS;
		}
	}
	return 0;
}

void f403_unlock_groups(struct f403_card *card, u32 mask)
{
	struct f403_group *group;

	f403_for_each_group(group, card, mask)
		rt_mutex_unlock(&group->lock);
}

int f403_check_active(const struct f403_group *group)
{
	if (group->instance.mode == FIP_BINIO_MODE_PASSIVE)
		return -EACCES;
	return group->instance.mode == FIP_BINIO_MODE_ACTIVE ? 0 : -ENOLINK;
}

u8 f403_watchdog_bits(const struct binio_setup *setup)
{
	u8 bits = 0;

	for (int i = 0; i < BINIO_CHANNELS; i++) {
		if (setup->watchdog[i])
			bits |= BIT(i);
	}
	return bits & setup->outputs;
}

u8 f403_faulted_bits(const struct f403_group *group, u32 faults)
{
	u8 bits = 0;

	if (group->faults & faults & F403_FAULTS_THAT_OPEN_GROUP)
		return BINIO_ALL;
	for (int i = 0; i < BINIO_CHANNELS; i++) {
		if (group->channel[i].faults & faults)
			bits |= BIT(i);
	}
	return bits;
}

u8 f403_closed_bits(const struct f403_group *group)
{
	return group->values & ~group->expired & ~f403_faulted_bits(group, FIP_BINIO_ALL_FAULTS);
}

void f403_disarm(struct f403_group *group, u8 bits)
{
	bits &= ~f403_faulted_bits(group, FIP_BINIO_FAULT_WATCHDOG);
	WRITE_ONCE(group->unarmed, group->unarmed | bits);
}

/*
 * A group looks the same after a reset of the card as after our own unlinking, but only a reset
 * unlinks the handler. A reset after this check unlinks the group again, so starting it fails and
 * closes nothing.
 */
static int f403_check_no_reset(struct f403_card *card)
{
	struct dsfi2_identity handler;
	int ret;

	if (card->handler.mode == FIP_BINIO_MODE_DOWN && card->handler.raw)
		return 0;
	ret = f403_dsfi2_identify(&card->link, DSFI2_HANDLER, &handler);
	if (ret || handler.linked)
		return ret;
	f403_link_doubt(&card->link);
	return -ENOLINK;
}

/* Payloads can only be tried on a group of our own, so the first such group tells. */
int f403_check_payloads(struct f403_group *group)
{
	struct f403_card *card = group->card;
	int ret;

	if (card->proof.has_payloads)
		return 0;
	ret = f403_prove_payloads(&card->link, group->instance.number, card->block, &card->proof);
	if (ret != -EPROTO)
		return ret;
	f403_link_withdraw(&card->link, &card->link.layout);
	return -ENOLINK;
}

int f403_relink(struct f403_group *group, const struct binio_setup *setup, u8 values)
{
	struct f403_instance *instance = &group->instance;
	struct f403_card *card = group->card;
	int ret;

	lockdep_assert_held(&card->lock);
	lockdep_assert_held(&group->lock);

	values &= setup->outputs;
	fip_count(card->fdev, F403_RELINKS);
	ret = f403_check_payloads(group) ?: f403_dsfi2_take_instance(&card->link, instance->number);
	f403_layout_put_setup(&card->link.layout, card->block, setup, values);
	/* Outputs that a reset has opened stay open. */
	if (!ret && values)
		ret = f403_check_no_reset(card);
	ret = ret ?: f403_dsfi2_start_instance(&card->link, instance->number, card->block);

	instance->set_up = !ret;
	instance->mode = ret ? FIP_BINIO_MODE_DOWN : FIP_BINIO_MODE_ACTIVE;
	group->values = ret ? 0 : values;
	if (ret)
		return ret;

	instance->master = card->link.master;
	instance->raw = false;
	group->setup = *setup;
	return 0;
}

int f403_restore_group(struct f403_group *group)
{
	f403_disarm(group, f403_watchdog_bits(&group->setup));
	return f403_relink(group, &group->setup, 0);
}

int f403_audit_link(struct f403_card *card, const struct f403_instance *instance)
{
	u8 expected = instance->mode == FIP_BINIO_MODE_ACTIVE ? DSFI2_OK : DSFI2_WRONG_MASTER;
	int ret;

	if (instance->mode == FIP_BINIO_MODE_DOWN)
		return -ENOLINK;
	if (instance->raw)
		return 0;

	ret = f403_dsfi2_test_mastery(&card->link, instance->number);
	if (ret < 0 || ret == expected)
		return min(ret, 0);
	f403_link_doubt(&card->link);
	return -ENOLINK;
}
