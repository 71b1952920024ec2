// SPDX-License-Identifier: GPL-2.0-only
/* header_ops.parse is given the device. */
#include <linux/netdevice.h>

static int parse(const struct sk_buff *skb, const struct net_device *dev, unsigned char *haddr)
{
	return 0;
}

const struct header_ops probe = { .parse = parse };
