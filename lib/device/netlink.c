// SPDX-License-Identifier: LGPL-2.1-or-later
#include <string.h>

#include "device/netlink.h"

/* No upper limits: what a later kernel makes longer is cut. */
static const struct nla_policy device_policy[FIP_A_DEV_MAX + 1] = {
	[FIP_A_DEV_ID] = { .type = NLA_U32 },
	[FIP_A_DEV_NAME] = { .type = NLA_STRING },
	[FIP_A_DEV_KIND] = { .type = NLA_U32 },
	[FIP_A_DEV_STATE] = { .type = NLA_U32 },
	[FIP_A_DEV_DRIVER] = { .type = NLA_STRING },
	[FIP_A_DEV_PARENT] = { .type = NLA_STRING },
	[FIP_A_DEV_CHANNEL] = { .type = NLA_U32 },
	[FIP_A_DEV_IFINDEX] = { .type = NLA_U32 },
	[FIP_A_DEV_EVENT_TYPES] = { .type = NLA_U64 },
	[FIP_A_DEV_FEATURES] = { .type = NLA_U64 },
	[FIP_A_DEV_COUNTER] = { .type = NLA_NESTED },
	[FIP_A_DEV_EVENT] = { .type = NLA_NESTED },
};

static int errno_of(int nl_error)
{
	switch (-nl_error) {
	case NLE_NOMEM:
		return -ENOMEM;
	case NLE_PERM:
		return -EPERM;
	case NLE_NOACCESS:
		return -EACCES;
	case NLE_INTR:
		return -EINTR;
	case NLE_AGAIN:
	case NLE_DUMP_INTR:
		return -EAGAIN;
	default:
		return -EPROTO;
	}
}

int fip_netlink_fail(int nl_error, const char *action)
{
	return fip_fail(errno_of(nl_error), "cannot %s: %s", action, nl_geterror(nl_error));
}

int fip_netlink_connect(struct nl_sock **socket)
{
	int family;

	*socket = nl_socket_alloc();
	if (!*socket)
		return fip_fail_no_memory();
	family = genl_connect(*socket) ?: genl_ctrl_resolve(*socket, FIP_FAMILY_NAME);
	if (family >= 0)
		return family;

	nl_socket_free(*socket);
	*socket = NULL;
	if (family == -NLE_OBJ_NOTFOUND)
		return fip_fail(-ENOENT,
				"fip_core is not loaded, or this is not the first network namespace");
	return fip_netlink_fail(family, "reach fip_core through netlink");
}

static void copy_name(char name[FIP_NAME_SIZE], const struct nlattr *attr)
{
	if (attr)
		nla_strlcpy(name, attr, FIP_NAME_SIZE);
}

static uint32_t u32_or_zero(const struct nlattr *attr)
{
	return attr ? nla_get_u32(attr) : 0;
}

int fip_netlink_parse_device(struct nlmsghdr *message, struct nlattr **attrs,
			     struct fip_info *info)
{
	if (genlmsg_parse(message, 0, attrs, FIP_A_DEV_MAX, device_policy) ||
	    !attrs[FIP_A_DEV_NAME])
		return fip_fail(-EPROTO, "fip_core sent a malformed netlink message");

	memset(info, 0, sizeof(*info));
	copy_name(info->name, attrs[FIP_A_DEV_NAME]);
	copy_name(info->driver, attrs[FIP_A_DEV_DRIVER]);
	copy_name(info->parent, attrs[FIP_A_DEV_PARENT]);
	info->id = u32_or_zero(attrs[FIP_A_DEV_ID]);
	info->kind = u32_or_zero(attrs[FIP_A_DEV_KIND]);
	info->state = u32_or_zero(attrs[FIP_A_DEV_STATE]);
	info->ifindex = u32_or_zero(attrs[FIP_A_DEV_IFINDEX]);
	info->channel = u32_or_zero(attrs[FIP_A_DEV_CHANNEL]);
	/* libnl reads a missing 64-bit attribute as zero. */
	info->event_types = nla_get_u64(attrs[FIP_A_DEV_EVENT_TYPES]);
	info->features = nla_get_u64(attrs[FIP_A_DEV_FEATURES]);
	return 0;
}
