// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "device/netlink.h"

#define SOCKET_BUFFER_SIZE	(1 << 20)
#define MESSAGE_SIZE		16384

struct fip_monitor {
	struct nl_sock *socket;
	int family;
	union {
		struct nlmsghdr header;
		char bytes[MESSAGE_SIZE];
	} message;
};

static const struct nla_policy event_policy[FIP_A_EVENT_MAX + 1] = {
	[FIP_A_EVENT_TYPE] = { .type = NLA_U32 },
	[FIP_A_EVENT_IS_DATA] = { .type = NLA_FLAG },
	[FIP_A_EVENT_SEQNO] = { .type = NLA_U64 },
	[FIP_A_EVENT_TIMESTAMP] = { .type = NLA_U64 },
	[FIP_A_EVENT_LOST] = { .type = NLA_U64 },
};

static int join_groups(struct nl_sock *socket, unsigned int groups)
{
	int state, data, err = 0;

	/* Both before joining either, so that no event comes between the replies. */
	state = genl_ctrl_resolve_grp(socket, FIP_FAMILY_NAME, FIP_MCGRP_STATE);
	data = genl_ctrl_resolve_grp(socket, FIP_FAMILY_NAME, FIP_MCGRP_DATA);
	if (state < 0 || data < 0)
		return fip_netlink_fail(state < 0 ? state : data, "find the netlink groups");

	if (groups & FIP_MONITOR_DATA)
		err = nl_socket_add_membership(socket, data);
	if (err == -NLE_PERM)
		return fip_fail(-EPERM, "watching process data needs CAP_NET_ADMIN");
	if (!err && groups & FIP_MONITOR_STATE)
		err = nl_socket_add_membership(socket, state);
	return err ? fip_netlink_fail(err, "join a netlink group") : 0;
}

/* The system's limit is small; the privileged may pass it. */
static void enlarge_buffer(struct fip_monitor *monitor)
{
	int fd = fip_monitor_fd(monitor), size = SOCKET_BUFFER_SIZE;

	if (setsockopt(fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)))
		setsockopt(fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size));
}

int fip_monitor_open(unsigned int groups, struct fip_monitor **monitor)
{
	struct fip_monitor *opened;
	int err;

	if (!groups || groups & ~(FIP_MONITOR_STATE | FIP_MONITOR_DATA))
		return fip_fail(-EINVAL, "bad set of groups to monitor: %#x", groups);
	opened = calloc(1, sizeof(*opened));
	if (!opened)
		return fip_fail_no_memory();

	opened->family = fip_netlink_connect(&opened->socket);
	err = opened->family < 0 ? opened->family : join_groups(opened->socket, groups);
	if (err) {
		fip_monitor_close(opened);
		return err;
	}
	enlarge_buffer(opened);
	*monitor = opened;
	return 0;
}

void fip_monitor_close(struct fip_monitor *monitor)
{
	if (!monitor)
		return;
	nl_socket_free(monitor->socket);
	free(monitor);
}

int fip_monitor_fd(const struct fip_monitor *monitor)
{
	return nl_socket_get_fd(monitor->socket);
}

static int parse_event(struct nlmsghdr *message, struct fip_event_source *source,
		       struct fip_event *event)
{
	struct nlattr *device[FIP_A_DEV_MAX + 1], *attrs[FIP_A_EVENT_MAX + 1];
	struct fip_info info;
	int err;

	err = fip_netlink_parse_device(message, device, &info);
	if (err)
		return err;
	if (!device[FIP_A_DEV_EVENT] ||
	    nla_parse_nested(attrs, FIP_A_EVENT_MAX, device[FIP_A_DEV_EVENT], event_policy) ||
	    !attrs[FIP_A_EVENT_TYPE])
		return fip_fail(-EPROTO, "fip_core sent a malformed event");

	memset(source, 0, sizeof(*source));
	memcpy(source->name, info.name, sizeof(source->name));
	source->kind = info.kind;
	source->id = info.id;
	source->group = attrs[FIP_A_EVENT_IS_DATA] ? FIP_MONITOR_DATA : FIP_MONITOR_STATE;

	memset(event, 0, sizeof(*event));
	event->header.type = nla_get_u32(attrs[FIP_A_EVENT_TYPE]);
	event->header.seqno = nla_get_u64(attrs[FIP_A_EVENT_SEQNO]);
	event->header.timestamp_ns = nla_get_u64(attrs[FIP_A_EVENT_TIMESTAMP]);
	event->header.lost = nla_get_u64(attrs[FIP_A_EVENT_LOST]);
	event->header.length = nla_memcpy(event->payload, attrs[FIP_A_EVENT_PAYLOAD],
					  sizeof(event->payload));
	return 0;
}

/* A later kernel may have notifications of other sorts, with other attributes. */
static bool is_event(struct nlmsghdr *message)
{
	int command = genlmsg_valid_hdr(message, 0) ? genlmsg_hdr(message)->cmd : 0;

	return command == FIP_CMD_DEV_NTF || command == FIP_CMD_EVENT_NTF;
}

/* nl_recv() would allocate for each event, and report an overrun as lack of memory. */
static int receive_event(struct fip_monitor *monitor, struct fip_event_source *source,
			 struct fip_event *event)
{
	struct nlmsghdr *message = &monitor->message.header;
	struct sockaddr_nl sender = {};
	socklen_t sender_size = sizeof(sender);
	ssize_t length;

	length = recvfrom(fip_monitor_fd(monitor), message, MESSAGE_SIZE, MSG_DONTWAIT,
			  (struct sockaddr *)&sender, &sender_size);
	if (length < 0 && errno == ENOBUFS)
		return fip_fail(-ENOBUFS, "the monitor fell behind, and events were lost");
	if (length < 0)
		return fip_fail(-errno, "cannot receive from netlink: %m");
	if (sender.nl_pid || !nlmsg_ok(message, (int)length) ||
	    message->nlmsg_type != monitor->family || !is_event(message))
		return -EAGAIN;
	return parse_event(message, source, event);
}

int fip_monitor_read(struct fip_monitor *monitor, struct fip_event_source *source,
		     struct fip_event *event, int64_t timeout_ns)
{
	int64_t deadline = fip_deadline(timeout_ns);
	int err;

	do {
		err = fip_wait_readable(fip_monitor_fd(monitor), deadline, "monitor") ?:
		      receive_event(monitor, source, event);
	} while (err == -EAGAIN);
	return err;
}
