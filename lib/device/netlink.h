/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The netlink family, as the inventory and the monitor both need it. */
#ifndef FIP_DEVICE_NETLINK_H
#define FIP_DEVICE_NETLINK_H

#include <linux/fip_netlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>

#include "device/device.h"

/* Returns the family's number. On success the caller does nl_socket_free(). */
int fip_netlink_connect(struct nl_sock **socket);

/* Turns one of libnl's own codes into an errno and a message. */
int fip_netlink_fail(int nl_error, const char *action);

/* Checks a message's attributes, and gives the device that it is about. */
int fip_netlink_parse_device(struct nlmsghdr *message, struct nlattr **attrs,
			     struct fip_info *info);

#endif
