// SPDX-License-Identifier: GPL-2.0-only
/*
 * Getting a card back after trouble. The link is always in one of six states:
 *
 *   TRUSTED    The card is as we left it. Only here is a call's result final.
 *   DOUBTED    The card answers, but may have been reset, been taken by another
 *              master, or missed a write. Requests still go out.
 *   SILENT     The card did not answer. Requests fail at once with -ENOLINK.
 *   UNPROVEN   The card may not speak the layout. Only proof.c or a program uses the link.
 *   SUSPENDED  The card is being suspended or reset. Nothing touches it.
 *   CLOSED     The driver has let go of the card. Requests give -ENODEV.
 *
 *   From               To         When
 *   TRUSTED            DOUBTED    An answer has an error, or a write fails
 *   DOUBTED            TRUSTED    f403_recover_all() begins
 *   TRUSTED, DOUBTED   SILENT     A request was tried three times without an answer
 *   SILENT             DOUBTED    f403_link_revive() gets an answer
 *   the first three    UNPROVEN   A proof fails, or a program changes or looks for the layout
 *   UNPROVEN           DOUBTED    The headers are proven
 *   any but CLOSED     SUSPENDED  The core quiesces the card
 *   SUSPENDED          SILENT     The core resumes it; or UNPROVEN, if it was that before
 *   any                CLOSED     The driver is unbound
 *
 * A link starts out UNPROVEN, and the rest of probing is a recovery. The poller takes
 * the steps towards TRUSTED, and tries again each 100 ms. A call that holds card->lock
 * and finds the link DOUBTED takes the last step itself, rather than wait for the poller.
 *
 * That step examines each instance. One that is still ours only has its unwanted
 * outputs opened. One that lost its configuration gets it again, with all outputs
 * open. One that another master holds is left to it. Recovery never closes an output.
 */
#include "card.h"

#define HANDLER_SLOT	GENMASK(4, 0)

enum finding {
	FOUND_READY,
	FOUND_LOST,		/* It is linked to us now, but lacks our configuration. */
	FOUND_TAKEN,		/* Another master runs it. */
	FOUND_BEING_TAKEN,	/* Another master has linked it, and not yet started it. */
};

u32 f403_channels_in_mode(struct f403_card *card, enum fip_binio_mode mode)
{
	struct f403_group *group;
	u32 mask = 0;

	f403_for_each_group(group, card, U32_MAX) {
		if (group->instance.mode == mode)
			mask |= f403_mask(group, BINIO_ALL);
	}
	return mask;
}

static void f403_post_link(struct f403_card *card, bool up, enum fip_binio_link_cause cause)
{
	card->announced = (struct fip_binio_link_event){
		.up = up,
		.cause = cause,
		.active = up ? f403_channels_in_mode(card, FIP_BINIO_MODE_ACTIVE) : 0,
		.passive = up ? f403_channels_in_mode(card, FIP_BINIO_MODE_PASSIVE) : 0,
		.image = card->info.image,
	};
	fip_device_post(card->fdev, FIP_BINIO_EVENT_LINK, ktime_get(), &card->announced,
			sizeof(card->announced));
	fip_device_set_state(card->fdev, up ? FIP_STATE_RUNNING : FIP_STATE_FAILED);
}

static void f403_announce_silence(struct f403_card *card)
{
	if (!card->announced.up)
		return;
	if (card->link.is_proven) {
		dev_warn_ratelimited(card->dev, "the card does not answer\n");
		fip_count(card->fdev, F403_LINK_LOSSES);
	}
	f403_post_link(card, false, FIP_BINIO_LINK_SILENCE);
}

bool f403_announce_reset(struct f403_card *card)
{
	if (!card->announced.up && card->announced.cause == FIP_BINIO_LINK_RESET)
		return false;
	fip_count(card->fdev, F403_CARD_RESETS);
	if (card->announced.up)
		f403_post_link(card, false, FIP_BINIO_LINK_RESET);
	card->announced.cause = FIP_BINIO_LINK_RESET;
	return true;
}

void f403_announce(struct f403_card *card)
{
	if (f403_link_is(&card->link, F403_LINK_CLOSED))
		return;
	if (!f403_link_is_up(&card->link))
		f403_announce_silence(card);
	else if (!card->announced.up)
		f403_post_link(card, true, card->announced.cause);
	else if (card->announced.active != f403_channels_in_mode(card, FIP_BINIO_MODE_ACTIVE) ||
		 card->announced.passive != f403_channels_in_mode(card, FIP_BINIO_MODE_PASSIVE))
		f403_post_link(card, true, FIP_BINIO_LINK_GROUPS);
}

static int f403_read_identity(struct f403_card *card)
{
	const struct fip_binio_layout *layout = &card->link.layout;
	u8 *status = card->block;
	int ret;

	ret = f403_dsfi2_read(&card->link, DSFI2_HANDLER, DSFI2_GET_STATUS, status,
			      DSFI2_STATUS_SIZE);
	if (ret)
		return ret;
	f403_layout_get_firmware(layout, status, &card->info);
	card->info.slot = FIELD_GET(HANDLER_SLOT, status[layout->number[FIP_BINIO_SLOT_OFFSET]]);
	return 0;
}

/* Returns an enum finding. Disturbs nothing, and leaves another master's instance to it. */
static int f403_examine_instance(struct f403_card *card, struct f403_instance *instance)
{
	struct dsfi2_identity identity;
	int master, ret;

	master = f403_dsfi2_link_instance(&card->link, instance->number);
	if (master < 0)
		return master;
	ret = f403_dsfi2_identify(&card->link, instance->number, &identity);
	if (ret)
		return ret;

	instance->master = master;
	if (identity.linked &&
	    identity.device != (instance->number ? DSFI2_DEVICE_BINIO : DSFI2_DEVICE_HANDLER)) {
		dev_warn_ratelimited(card->dev, "instance %u claims to be device %u\n",
				     instance->number, identity.device);
		return -EREMOTEIO;
	}
	if (master != card->link.master)
		return identity.operational ? FOUND_TAKEN : FOUND_BEING_TAKEN;
	if (instance->set_up && !identity.operational && f403_announce_reset(card))
		dev_warn_ratelimited(card->dev, "lost settings are restored, with outputs open\n");
	return instance->set_up && identity.operational ? FOUND_READY : FOUND_LOST;
}

static int f403_recover_handler(struct f403_card *card)
{
	struct f403_instance *handler = &card->handler;
	int found, ret;

	if (handler->raw)
		return 0;
	found = f403_examine_instance(card, handler);
	if (found < 0)
		return found;

	handler->set_up = found == FOUND_READY;
	if (found == FOUND_LOST) {
		handler->mode = FIP_BINIO_MODE_DOWN;
		memset(card->block, 0, sizeof(card->block));
		f403_layout_put_word(&card->link.layout, card->block + DSFI2_CONFIG_MASK,
				     sizeof(u32), ~(u32)HANDLER_ALARMS);
		ret = f403_dsfi2_set_up_instance(&card->link, DSFI2_HANDLER, card->block);
		if (ret)
			return ret;
		handler->set_up = true;
	}
	handler->mode = handler->set_up ? FIP_BINIO_MODE_ACTIVE : FIP_BINIO_MODE_PASSIVE;
	ret = f403_read_identity(card);
	return ret ?: found == FOUND_READY ? f403_read_card_faults(card) : f403_read_image(card);
}

static int f403_repair_group(struct f403_group *group, enum finding found)
{
	if (found == FOUND_READY && group->instance.mode != FIP_BINIO_MODE_ACTIVE)
		return 0;
	if (found == FOUND_READY)
		return f403_open_unwanted(group);
	if (found == FOUND_LOST)
		return f403_restore_group(group);

	group->instance.set_up = false;
	group->values = 0;
	group->unarmed = 0;
	group->instance.mode = found == FOUND_TAKEN ? FIP_BINIO_MODE_PASSIVE : FIP_BINIO_MODE_DOWN;
	return found == FOUND_TAKEN ? 0 : -EBUSY;
}

/* Latches survive unlinking, but not a reset. Not every card shows them before it is started. */
static int f403_read_old_faults(struct f403_group *group)
{
	u8 reply[FIP_BINIO_PAYLOAD_MAX];
	struct dsfi2_request request = {
		.instance = group->instance.number,
		.function = BINIO_GET_ERRORS,
		.any_length = true,
		.reply = reply,
		.reply_length = sizeof(reply),
	};
	int ret;

	if (!group->card->proof.has_payloads)
		return 0;
	ret = f403_link_exchange(&group->card->link, &request);
	return ret || request.error ? ret : f403_read_faults(group);
}

static int f403_recover_group(struct f403_group *group)
{
	int found = group->instance.raw ? FOUND_READY :
					  f403_examine_instance(group->card, &group->instance);
	int ret;

	if (found < 0)
		return found;
	ret = found == FOUND_LOST ? f403_read_old_faults(group) : 0;
	if (ret)
		return ret;

	rt_mutex_lock(&group->lock);
	ret = f403_repair_group(group, found);
	rt_mutex_unlock(&group->lock);
	if (ret || group->instance.mode == FIP_BINIO_MODE_DOWN)
		return ret;
	ret = f403_scan_group(group, true);

	/*
	 * If a reset cleared a watchdog's fault, this scan may be the first to show it.
	 * f403_restore_group() then skipped that watchdog, so disarm it now.
	 */
	if (!ret && found == FOUND_LOST) {
		rt_mutex_lock(&group->lock);
		f403_disarm(group, f403_watchdog_bits(&group->setup));
		rt_mutex_unlock(&group->lock);
	}
	return ret;
}

/* One instance that fails does not keep the others from working. */
int f403_recover_all(struct f403_card *card)
{
	struct f403_group *group;
	int ret, error;

	f403_link_trust(&card->link);
	error = f403_recover_handler(card);
	f403_for_each_group(group, card, U32_MAX) {
		ret = f403_recover_group(group);
		if (ret && ret != -EBUSY)
			error = ret;
		if (ret)
			f403_link_doubt(&card->link);
	}
	if (error)
		f403_link_doubt(&card->link);
	return error;
}

void f403_recover(struct f403_card *card)
{
	if (f403_link_is(&card->link, F403_LINK_TRUSTED))
		return;
	if (f403_link_is_up(&card->link))
		f403_recover_all(card);
	f403_announce(card);
}

void f403_forget_instances(struct f403_card *card)
{
	struct f403_group *group;

	card->handler.raw = false;
	card->handler.set_up = false;
	f403_for_each_group(group, card, U32_MAX) {
		group->instance.raw = false;
		group->instance.set_up = false;
	}
}
