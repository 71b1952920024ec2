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

#endif
