// SPDX-License-Identifier: GPL-2.0-only
/* What an observer sees. */
#include <linux/pid.h>

#include "card.h"
#include "fip_wait.h"

static void f403_describe_owner(const struct f403_owner *owner, const struct fip_file *file,
				struct fip_binio_channel_status *status)
{
	if (!owner->pid)
		return;

	if (!owner->file)
		status->owner = FIP_BINIO_OWNER_GPIO;
	else
		status->owner = owner->file == file ? FIP_BINIO_OWNER_SELF : FIP_BINIO_OWNER_OTHER;
	status->owner_pid = pid_vnr(owner->pid);
	strscpy(status->owner_name, owner->name, sizeof(status->owner_name));
	if (owner->holds)
		status->flags |= FIP_BINIO_STATUS_HOLD;
}

/* Another master's directions and values have to be read from the card. */
static int f403_read_foreign_outputs(struct f403_group *group, u8 *outputs, u8 *values)
{
	struct f403_link *link = &group->card->link;
	u8 *block = group->card->block;
	struct binio_setup setup;
	int ret;

	ret = f403_group_read_config(group, block) ?:
	      f403_dsfi2_read_values(link, group->instance.number, values);
	if (ret)
		return ret;
	f403_layout_get_setup(&link->layout, block, &setup);
	*outputs = setup.outputs;
	*values &= setup.outputs;
	return 0;
}

static void f403_describe_channels(struct f403_group *group, const struct fip_file *file,
				   bool valid, struct fip_binio_channel_status *status)
{
	u8 outputs, values, closed;

	rt_mutex_lock(&group->lock);
	outputs = group->setup.outputs;
	values = group->values;
	closed = f403_closed_bits(group);
	rt_mutex_unlock(&group->lock);

	if (valid && group->instance.mode == FIP_BINIO_MODE_PASSIVE) {
		valid = !f403_read_foreign_outputs(group, &outputs, &values);
		closed = values & ~f403_faulted_bits(group, FIP_BINIO_ALL_FAULTS);
	}

	for (int i = 0; i < BINIO_CHANNELS; i++, status++) {
		status->flags = (valid ? FIP_BINIO_STATUS_VALID : 0) |
				(group->levels & BIT(i) ? FIP_BINIO_STATUS_LEVEL : 0) |
				(outputs & BIT(i) ? FIP_BINIO_STATUS_OUTPUT : 0) |
				(values & BIT(i) ? FIP_BINIO_STATUS_VALUE : 0) |
				(closed & BIT(i) ? FIP_BINIO_STATUS_CLOSED : 0);
		status->faults = group->channel[i].faults;
		f403_describe_owner(&group->channel[i].owner, file, status);
	}
}

static void f403_describe_group(struct f403_group *group, const struct fip_file *file,
				struct fip_binio_status *status)
{
	struct f403_card *card = group->card;
	bool valid = !f403_with_recovery(card, f403_audit_group(group));

	status->group[group - card->group] = (struct fip_binio_group_status){
		.mode = f403_link_is_up(&card->link) ? group->instance.mode : FIP_BINIO_MODE_DOWN,
		.master_id = group->instance.master,
		.flags = group->over_35v ? FIP_BINIO_GROUP_OVER_35V : 0,
		.faults = group->faults,
		.present = group->present,
	};
	f403_describe_channels(group, file, valid, status->channel + group->first);
}

int f403_get_status(struct f403_card *card, struct fip_file *file, struct fip_binio_status *status)
{
	struct f403_group *group;

	/* The lock is dropped between groups, so that polls keep their pace. */
	f403_for_each_group(group, card, U32_MAX) {
		if (rt_mutex_lock_interruptible(&card->lock))
			return -ERESTARTSYS;
		f403_describe_group(group, file, status);
		rt_mutex_unlock(&card->lock);
	}

	if (rt_mutex_lock_interruptible(&card->lock))
		return -ERESTARTSYS;
	if (card->handler.mode != FIP_BINIO_MODE_DOWN)
		f403_with_recovery(card, f403_scan_handler(card));
	status->timestamp_ns = fip_caller_time(atomic64_read(&card->link.answered_at));
	status->link_up = f403_link_is_up(&card->link);
	status->num_channels = card->info.num_channels;
	status->faults = card->faults;
	status->present = card->present;
	rt_mutex_unlock(&card->lock);
	return 0;
}
