/* SPDX-License-Identifier: GPL-2.0-only */
/* What differs between kernels for fip_core. */
#ifndef FIP_COMPAT_CORE_H
#define FIP_COMPAT_CORE_H

#include <net/genetlink.h>

#ifndef FIP_HAVE_GENL_MCAST_CAPS
#define GENL_MCAST_CAP_NET_ADMIN	GENL_UNS_ADMIN_PERM
#endif

/* What a class's devnode() gets a pointer to. */
#ifdef FIP_HAVE_CONST_DEVNODE
#define fip_devnode_device	const struct device
#else
#define fip_devnode_device	struct device
#endif

#endif
