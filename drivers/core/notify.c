// SPDX-License-Identifier: GPL-2.0-only
/*
 * Netlink notifications. Events are posted from interrupts, where netlink
 * cannot send, so they wait in one ordered backlog for a work item.
 */
#include <linux/fip_netlink.h>
#include <linux/workqueue.h>

#include "compat_core.h"
#include "internal.h"

/* This is room for every attribute of a notification but the payload. */
#define FIP_NOTIFICATION_OVERHEAD	384

/* A flood of data leaves room for changes of state. */
static const unsigned int fip_backlog_limits[FIP_GROUPS] = {
	[FIP_GROUP_STATE] = 2048,
	[FIP_GROUP_DATA] = 1024,
};

static struct sk_buff_head fip_backlog;

static enum fip_group *fip_group_of(struct sk_buff *skb)
{
	return (enum fip_group *)skb->cb;
}

static void fip_backlog_send(struct work_struct *work)
{
	enum fip_group group;
	struct sk_buff *skb;

	while ((skb = skb_dequeue(&fip_backlog))) {
		group = *fip_group_of(skb);
		memset(skb->cb, 0, sizeof(skb->cb));
		genlmsg_multicast(&fip_family, skb, 0, group, GFP_KERNEL);
		cond_resched();
	}
}

static DECLARE_WORK(fip_backlog_work, fip_backlog_send);

void fip_notify_init(void)
{
	skb_queue_head_init(&fip_backlog);
}

bool fip_notify_is_heard(enum fip_group group)
{
	return genl_has_listeners(&fip_family, &init_net, group) > 0;
}

static int fip_notify_put_event(struct sk_buff *skb, const struct fip_notifier *notifier,
				enum fip_group group, const struct fip_posting *event)
{
	struct nlattr *nest = nla_nest_start(skb, FIP_A_DEV_EVENT);

	if (!nest || nla_put_u32(skb, FIP_A_EVENT_TYPE, event->type) ||
	    (group == FIP_GROUP_DATA && nla_put_flag(skb, FIP_A_EVENT_IS_DATA)) ||
	    nla_put_u64_64bit(skb, FIP_A_EVENT_SEQNO, notifier->seqno, FIP_A_EVENT_PAD) ||
	    nla_put_u64_64bit(skb, FIP_A_EVENT_TIMESTAMP, ktime_to_ns(event->timestamp),
			      FIP_A_EVENT_PAD) ||
	    (notifier->lost &&
	     nla_put_u64_64bit(skb, FIP_A_EVENT_LOST, notifier->lost, FIP_A_EVENT_PAD)) ||
	    nla_put(skb, FIP_A_EVENT_PAYLOAD, (int)event->length, event->payload))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static struct sk_buff *fip_notify_build(struct fip_device *fdev, enum fip_group group,
					const struct fip_posting *event)
{
	bool about_device = event->type < FIP_EVENT_FIRST_OF_KIND;
	struct sk_buff *skb;
	void *header;

	skb = genlmsg_new(FIP_NOTIFICATION_OVERHEAD + event->length, GFP_ATOMIC | __GFP_NOWARN);
	if (!skb)
		return NULL;
	header = genlmsg_put(skb, 0, 0, &fip_family, 0,
			     about_device ? FIP_CMD_DEV_NTF : FIP_CMD_EVENT_NTF);
	if (WARN_ON_ONCE(!header ||
			 (about_device ? fip_netlink_put_device(skb, fdev) :
					 fip_netlink_put_name(skb, fdev)) ||
			 fip_notify_put_event(skb, &fdev->notifiers[group], group, event))) {
		nlmsg_free(skb);
		return NULL;
	}
	genlmsg_end(skb, header);
	*fip_group_of(skb) = group;
	return skb;
}

void fip_notify(struct fip_device *fdev, enum fip_group group, const struct fip_posting *event)
{
	struct fip_notifier *notifier = &fdev->notifiers[group];
	struct sk_buff *skb = NULL;

	lockdep_assert_held(&fdev->lock);

	if (!fip_notify_is_heard(group))
		return;
	notifier->seqno++;
	if (skb_queue_len_lockless(&fip_backlog) < fip_backlog_limits[group])
		skb = fip_notify_build(fdev, group, event);
	if (!skb) {
		notifier->lost++;
		atomic64_inc(fip_core_counter(fdev, FIP_NOTIFICATIONS_LOST));
		return;
	}
	notifier->lost = 0;
	skb_queue_tail(&fip_backlog, skb);
	queue_work(fip_workqueue, &fip_backlog_work);
}
