// SPDX-License-Identifier: GPL-2.0-only
/* Raw DSFI2 functions, and keeping up with what they do to the card. */
#include <linux/capability.h>

#include "card.h"

static_assert(FIP_BINIO_CALL_SIZE == DSFI2_CONFIG_SIZE);

static struct f403_group *f403_group_of(struct f403_card *card, u8 instance)
{
	return instance >= 1 && instance <= card->num_groups ? &card->group[instance - 1] : NULL;
}

static bool f403_only_reads(struct f403_card *card, u8 instance, u8 function)
{
	static const u8 common[] = { DSFI2_GET_CONFIG, DSFI2_GET_STATUS, DSFI2_GET_DEVICE_ID };
	static const u8 handler[] = {
		HANDLER_GET_OUTPUT, HANDLER_REGISTER_TEST, HANDLER_GET_INPUT, HANDLER_GET_HEADER,
		HANDLER_GET_PENDING,
	};
	static const u8 binio[] = {
		BINIO_GET_VALUES, BINIO_GET_LEVELS, BINIO_GET_ERRORS, BINIO_GET_NUM_CHANNELS,
		BINIO_GET_CHANNEL_ERRORS, BINIO_GET_SUPPLY,
	};

	if (memchr(common, function, sizeof(common)))
		return true;
	if (instance == DSFI2_HANDLER)
		return memchr(handler, function, sizeof(handler));
	return f403_group_of(card, instance) && memchr(binio, function, sizeof(binio));
}

static int f403_raw_exchange(struct f403_card *card, struct fip_binio_call *call, bool once)
{
	struct dsfi2_request request = {
		.instance = call->instance,
		.function = call->function,
		.unlink = call->flags & FIP_BINIO_CALL_UNLINK,
		.once = once,
		.any_length = true,
		.payload = call->request,
		.length = call->request_length,
		.reply = call->reply,
		.reply_length = sizeof(call->reply),
	};
	int ret;

	memset(call->reply, 0, sizeof(call->reply));
	ret = f403_link_exchange(&card->link, &request);
	if (ret)
		return ret;
	call->error = request.error;
	call->interrupt = request.interrupt;
	call->reply_length = request.reply_length;
	return 0;
}

/* Follows an instance through the calls that set it up. Returns whether that is complete. */
static bool f403_follow_link(struct f403_card *card, struct f403_instance *instance,
			     const struct fip_binio_call *call, bool done)
{
	switch (call->function) {
	case DSFI2_SET_MASTER_ID:
		instance->raw = true;
		if (call->flags & FIP_BINIO_CALL_UNLINK) {
			instance->mode = FIP_BINIO_MODE_DOWN;
			instance->set_up = false;
			instance->master = card->link.master;
		}
		return false;
	case DSFI2_SET_OPERATIONAL:
		instance->raw = true;
		if (done)
			instance->mode = FIP_BINIO_MODE_ACTIVE;
		return done;
	case DSFI2_SET_CONFIG:
	case DSFI2_GET_INTERRUPT:
	case DSFI2_CLEAR_INTERRUPT:
		instance->raw = true;
		return false;
	default:
		return false;
	}
}

static int f403_adopt_config(struct f403_group *group)
{
	u8 *block = group->card->block;
	struct binio_setup setup;
	int ret;

	ret = f403_group_read_config(group, block);
	if (ret) {
		/* We cannot tell its outputs, so at release it gets its last known setup. */
		group->instance.mode = FIP_BINIO_MODE_DOWN;
		return ret;
	}
	f403_layout_get_setup(f403_layout_of(group), block, &setup);
	f403_adopt_setup(group, &setup);
	return 0;
}

/* The channels whose watchdogs the call has restarted. */
static u8 f403_written_bits(const struct f403_group *group, const struct fip_binio_call *call)
{
	if (call->function == BINIO_SET_VALUE)
		return f403_layout_get_selected(f403_layout_of(group), call->request);
	return call->function == BINIO_SET_VALUES || call->function == DSFI2_SET_OPERATIONAL ?
	       BINIO_ALL : 0;
}

static int f403_adopt_values(struct f403_group *group, u8 written)
{
	u8 values;
	int ret;

	ret = f403_dsfi2_read_values(&group->card->link, group->instance.number, &values);
	if (ret)
		return ret;
	group->values = values & group->setup.outputs;
	return f403_arm(group, written);
}

/*
 * If other masters held every group at binding, this is the first chance to try the
 * payloads. That sets the group up, so it is then put back as @call had left it.
 */
static int f403_prove_taken_group(struct f403_group *group, struct fip_binio_call *call)
{
	struct f403_card *card = group->card;
	int ret;

	ret = f403_check_payloads(group) ?:
	      f403_dsfi2_unlink_instance(&card->link, group->instance.number);
	if (ret || call->flags & FIP_BINIO_CALL_UNLINK)
		return ret;
	return f403_raw_exchange(card, call, true);
}

static int f403_raw_write_group(struct f403_group *group, struct fip_binio_call *call)
{
	struct f403_card *card = group->card;
	bool done;
	int ret;

	rt_mutex_lock(&group->lock);
	ret = f403_raw_exchange(card, call, true);
	if (!ret && !call->error && !card->proof.has_payloads)
		ret = f403_prove_taken_group(group, call);
	done = !ret && !call->error;
	if (f403_follow_link(card, &group->instance, call, done))
		ret = f403_adopt_config(group);
	if (!ret && done && f403_written_bits(group, call))
		ret = f403_adopt_values(group, f403_written_bits(group, call));
	if (group->instance.mode != FIP_BINIO_MODE_ACTIVE)
		group->values = 0;
	rt_mutex_unlock(&group->lock);

	if (!ret && done && call->function == BINIO_CLEAR_ERRORS)
		ret = f403_read_faults(group);
	return ret;
}

static int f403_write_call(struct f403_card *card, struct fip_file *file,
			   struct fip_binio_call *call)
{
	struct f403_group *group = f403_group_of(card, call->instance);
	u32 needed = group ? f403_mask(group, BINIO_ALL) : f403_all_channels(card);
	int ret;

	if (!fip_file_is_writable(file))
		return f403_refuse(card, file, -EBADF,
				   "function %u may write, and the device is open read-only",
				   call->function);
	if (needed & ~f403_owned_by(card, file))
		return f403_refuse(card, file, -EPERM,
				   "function %u may write, so all channels of the %s must be claimed",
				   call->function, group ? "group" : "card");
	if (!group && call->instance != DSFI2_HANDLER && !capable(CAP_SYS_RAWIO))
		return f403_refuse(card, file, -EPERM, "writing to instance %u needs CAP_SYS_RAWIO",
				   call->instance);

	if (group && !card->proof.has_payloads && call->function != DSFI2_SET_MASTER_ID)
		return f403_refuse(card, file, -EPERM,
				   "no group's payloads are proven yet; take this one with SetMasterId first");

	if (group) {
		ret = f403_raw_write_group(group, call);
	} else {
		ret = f403_raw_exchange(card, call, true);
		if (call->instance == DSFI2_HANDLER)
			f403_follow_link(card, &card->handler, call, !ret && !call->error);
	}
	if (ret)
		f403_link_doubt(&card->link);
	f403_announce(card);
	return ret;
}

static int f403_check_call(struct fip_file *file, const struct fip_binio_call *call)
{
	if (call->flags & ~FIP_BINIO_CALL_UNLINK || !fip_is_zero(call->reserved))
		return fip_file_fail_reserved(file);
	if (call->instance > DSFI2_MAX_INSTANCE)
		return fip_file_fail(file, -EINVAL, "an instance is 0 to %u", DSFI2_MAX_INSTANCE);
	if (call->request_length > sizeof(call->request))
		return fip_file_fail(file, -EINVAL, "a request has %zu bytes at most",
				     sizeof(call->request));
	if (call->flags & FIP_BINIO_CALL_UNLINK && call->function != DSFI2_SET_MASTER_ID)
		return fip_file_fail(file, -EINVAL, "only SetMasterId can unlink");
	return 0;
}

int f403_raw_call(struct f403_card *card, struct fip_file *file, struct fip_binio_call *call)
{
	int ret;

	ret = f403_check_call(file, call);
	if (ret)
		return ret;

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	f403_recover(card);
	if (f403_only_reads(card, call->instance, call->function))
		ret = f403_raw_exchange(card, call, false);
	else
		ret = f403_write_call(card, file, call);
	rt_mutex_unlock(&card->lock);
	return ret;
}
