// SPDX-License-Identifier: GPL-2.0-only
/* The netlink family, and its requests. */
#include <linux/fip_netlink.h>
#include <linux/module.h>

#include "compat_core.h"
#include "internal.h"

static const char *const fip_core_counter_names[FIP_CORE_COUNTERS] = {
	[FIP_EVENTS_LOST] = "events_lost",
	[FIP_NOTIFICATIONS_LOST] = "notifications_lost",
	[FIP_INTERRUPTS] = "interrupts",
	[FIP_INTERRUPTS_MISSED] = "interrupts_missed",
	[FIP_INTERRUPT_STORMS] = "interrupt_storms",
};

int fip_netlink_put_name(struct sk_buff *skb, struct fip_device *fdev)
{
	if (nla_put_u32(skb, FIP_A_DEV_ID, fdev->id) ||
	    nla_put_string(skb, FIP_A_DEV_NAME, fdev->name) ||
	    nla_put_u32(skb, FIP_A_DEV_KIND, fdev->board->kind))
		return -EMSGSIZE;
	return 0;
}

int fip_netlink_put_device(struct sk_buff *skb, struct fip_device *fdev)
{
	struct fip_info info;

	fip_device_get_info(fdev, &init_net, &info);
	if (fip_netlink_put_name(skb, fdev) ||
	    nla_put_u32(skb, FIP_A_DEV_STATE, info.state) ||
	    nla_put_string(skb, FIP_A_DEV_DRIVER, info.driver) ||
	    nla_put_string(skb, FIP_A_DEV_PARENT, info.parent) ||
	    (info.ifindex && nla_put_u32(skb, FIP_A_DEV_IFINDEX, info.ifindex)) ||
	    (info.channel && nla_put_u32(skb, FIP_A_DEV_CHANNEL, info.channel)) ||
	    nla_put_u64_64bit(skb, FIP_A_DEV_EVENT_TYPES, info.event_types, FIP_A_DEV_PAD) ||
	    nla_put_u64_64bit(skb, FIP_A_DEV_FEATURES, info.features, FIP_A_DEV_PAD))
		return -EMSGSIZE;
	return 0;
}

static int fip_netlink_put_counters(struct sk_buff *skb, struct fip_device *fdev)
{
	unsigned int of_board = fdev->num_board_counters, i;
	struct nlattr *nest;

	for (i = 0; i < of_board + FIP_CORE_COUNTERS; i++) {
		const char *name = i < of_board ? fdev->board->counters[i] :
						  fip_core_counter_names[i - of_board];

		nest = nla_nest_start(skb, FIP_A_DEV_COUNTER);
		if (!nest || nla_put_string(skb, FIP_A_COUNTER_NAME, name) ||
		    nla_put_u64_64bit(skb, FIP_A_COUNTER_VALUE, atomic64_read(&fdev->counters[i]),
				      FIP_A_COUNTER_PAD))
			return -EMSGSIZE;
		nla_nest_end(skb, nest);
	}
	return 0;
}

/* @header is that of the message just begun, or NULL if there was no room for it. */
static int fip_netlink_finish_reply(struct sk_buff *skb, void *header, struct fip_device *fdev)
{
	if (!header || fip_netlink_put_device(skb, fdev) || fip_netlink_put_counters(skb, fdev)) {
		genlmsg_cancel(skb, header);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return 0;
}

static struct fip_device *fip_netlink_find(struct genl_info *info)
{
	struct nlattr *id = info->attrs[FIP_A_DEV_ID], *name = info->attrs[FIP_A_DEV_NAME];
	struct fip_device *fdev;
	unsigned long index;

	if (!id == !name) {
		GENL_SET_ERR_MSG(info, "give either an id or a name");
		return ERR_PTR(-EINVAL);
	}
	xa_for_each(&fip_registry, index, fdev)
		if (!fip_device_is_gone(fdev) &&
		    (id ? nla_get_u32(id) == fdev->id : !nla_strcmp(name, fdev->name)))
			return fdev;
	NL_SET_ERR_MSG_ATTR(info->extack, id ?: name, "no such device");
	return ERR_PTR(-ENODEV);
}

static int fip_netlink_get(struct sk_buff *request, struct genl_info *info)
{
	struct fip_device *fdev;
	struct sk_buff *reply;
	void *header;
	int err;

	reply = genlmsg_new(NLMSG_DEFAULT_SIZE, GFP_KERNEL);
	if (!reply)
		return -ENOMEM;
	header = genlmsg_put_reply(reply, info, &fip_family, 0, FIP_CMD_DEV_GET);

	rt_mutex_lock(&fip_registry_lock);
	fdev = fip_netlink_find(info);
	err = PTR_ERR_OR_ZERO(fdev) ?: fip_netlink_finish_reply(reply, header, fdev);
	rt_mutex_unlock(&fip_registry_lock);

	if (err) {
		nlmsg_free(reply);
		return err;
	}
	return genlmsg_reply(reply, info);
}

/* Attributes are refused rather than ignored, so that a filter can be added later. */
static int fip_netlink_start_dump(struct netlink_callback *cb)
{
	if (!nlmsg_attrlen(cb->nlh, GENL_HDRLEN))
		return 0;
	NL_SET_ERR_MSG(cb->extack, "a dump takes no attributes");
	return -EINVAL;
}

static int fip_netlink_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct fip_device *fdev;
	unsigned long id;
	void *header;
	int err = 0;

	rt_mutex_lock(&fip_registry_lock);
	cb->seq = fip_registry_generation;
	xa_for_each_start(&fip_registry, id, fdev, cb->args[0]) {
		if (fip_device_is_gone(fdev))
			continue;
		header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid, cb->nlh->nlmsg_seq,
				     &fip_family, NLM_F_MULTI, FIP_CMD_DEV_GET);
		err = fip_netlink_finish_reply(skb, header, fdev);
		if (err)
			break;
		genl_dump_check_consistent(cb, header);
		cb->args[0] = (long)id + 1;
	}
	rt_mutex_unlock(&fip_registry_lock);
	return (int)skb->len ?: err;
}

static const struct nla_policy fip_get_policy[FIP_A_DEV_NAME + 1] = {
	[FIP_A_DEV_ID] = { .type = NLA_U32 },
	[FIP_A_DEV_NAME] = { .type = NLA_NUL_STRING, .len = FIP_NAME_SIZE - 1 },
};

static const struct genl_ops fip_ops[] = {
	{
		.cmd = FIP_CMD_DEV_GET,
		.doit = fip_netlink_get,
		.start = fip_netlink_start_dump,
		.dumpit = fip_netlink_dump,
		.policy = fip_get_policy,
		.maxattr = FIP_A_DEV_NAME,
	},
};

static const struct genl_multicast_group fip_groups[FIP_GROUPS] = {
	[FIP_GROUP_STATE] = { .name = FIP_MCGRP_STATE },
	[FIP_GROUP_DATA] = { .name = FIP_MCGRP_DATA, .flags = GENL_MCAST_CAP_NET_ADMIN },
};

/* The family is not netnsok, because anyone has CAP_NET_ADMIN in a namespace of their own. */
struct genl_family fip_family __ro_after_init = {
	.name = FIP_FAMILY_NAME,
	.version = FIP_FAMILY_VERSION,
	.module = THIS_MODULE,
	.parallel_ops = true,
	.ops = fip_ops,
	.n_ops = ARRAY_SIZE(fip_ops),
	.mcgrps = fip_groups,
	.n_mcgrps = ARRAY_SIZE(fip_groups),
};
