/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef FIP_COMPAT_DEVLINK_H
#define FIP_COMPAT_DEVLINK_H

#include <net/devlink.h>

/* Newer kernels add the name themselves. */
static inline int fip_devlink_put_driver_name(struct devlink_info_req *req, const char *name)
{
#ifdef FIP_HAVE_DEVLINK_DRIVER_NAME
	return devlink_info_driver_name_put(req, name);
#else
	return 0;
#endif
}

/* Older kernels can only pass constant text on, so the caller logs @reason too. */
static inline void fip_devlink_explain(struct netlink_ext_ack *extack, const char *reason)
{
#ifdef NL_SET_ERR_MSG_FMT
	NL_SET_ERR_MSG_FMT(extack, "%.*s", NETLINK_MAX_FMTMSG_LEN - 1, reason);
#else
	NL_SET_ERR_MSG(extack, "the kernel log has the reason");
#endif
}

#endif
