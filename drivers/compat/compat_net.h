/* SPDX-License-Identifier: GPL-2.0-only */
/* Differences between kernels in the network stack. */
#ifndef FIP_COMPAT_NET_H
#define FIP_COMPAT_NET_H

#include <linux/netdevice.h>

/* The parameters of a function for header_ops.parse. */
#ifdef FIP_HAVE_HEADER_PARSE_DEVICE
#define FIP_HEADER_PARSE_PARAMS(skb, haddr) \
	const struct sk_buff *(skb), const struct net_device *unused, unsigned char *(haddr)
#else
#define FIP_HEADER_PARSE_PARAMS(skb, haddr) \
	const struct sk_buff *(skb), unsigned char *(haddr)
#endif

/* Says that the driver does its own locking in ndo_start_xmit(). */
static inline void fip_netdev_set_lockless_tx(struct net_device *netdev)
{
#ifdef NETIF_F_LLTX
	netdev->features |= NETIF_F_LLTX;
#else
	netdev->lltx = true;
#endif
}

#endif
