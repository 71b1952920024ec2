// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * The events of all devices, from netlink's multicast groups.
 *
 * When fip_core is unloaded, the kernel takes the socket out of its groups without a word. So
 * the monitor also listens to the controller of generic netlink, which announces each new
 * family, and then joins the new groups. An overrun can swallow that announcement, and netlink
 * goes on dropping until the socket is empty, so the monitor also looks for itself at that point.
 */
#include <arpa/inet.h>
#include <linux/filter.h>
#include <netlink/genl/family.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

#include "device/kinds.h"
#include "device/netlink.h"

#define SOCKET_BUFFER_SIZE	(1 << 20)
#define MESSAGE_SIZE		16384

struct fip_monitor {
	struct nl_sock *socket;
	unsigned int groups;
	int family;		/* each loading of fip_core gets a new number */
	bool is_behind;		/* the socket has not been empty since its last overrun */
	int64_t clock_offset_ns;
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

static int join_groups(struct fip_monitor *monitor)
{
	int family, state, data, err = 0;
	struct nl_sock *questions;

	/* The answers must not mix with the events, so they have a socket of their own. */
	family = fip_netlink_connect(&questions);
	if (family < 0)
		return family;
	state = genl_ctrl_resolve_grp(questions, FIP_FAMILY_NAME, FIP_MCGRP_STATE);
	data = genl_ctrl_resolve_grp(questions, FIP_FAMILY_NAME, FIP_MCGRP_DATA);
	nl_socket_free(questions);
	if (state < 0 || data < 0)
		return fip_netlink_fail(state < 0 ? state : data, "find the netlink groups");

	if (monitor->groups & FIP_MONITOR_DATA)
		err = nl_socket_add_membership(monitor->socket, data);
	if (err == -NLE_PERM)
		return fip_fail(-EPERM, "watching process data needs CAP_NET_ADMIN");
	if (!err && monitor->groups & FIP_MONITOR_STATE)
		err = nl_socket_add_membership(monitor->socket, state);
	if (err)
		return fip_netlink_fail(err, "join a netlink group");
	monitor->family = family;
	return 0;
}

/* Gives the family's number, or 0 if there is none. Asking by its name would load the module. */
static int find_family(void)
{
	struct nl_sock *questions = nl_socket_alloc();
	struct nl_cache *families = NULL;
	struct genl_family *family;
	int result;

	if (!questions)
		return fip_fail_no_memory();
	result = genl_connect(questions) ?: genl_ctrl_alloc_cache(questions, &families);
	nl_socket_free(questions);
	if (result)
		return fip_netlink_fail(result, "look for fip_core");
	family = genl_ctrl_search_by_name(families, FIP_FAMILY_NAME);
	if (family) {
		result = (int)genl_family_get_id(family);
		genl_family_put(family);
	}
	nl_cache_free(families);
	return result;
}

/* Gives 1 if fip_core has been loaded again and is now heard, and 0 if there is nothing to do. */
static int follow_reload(struct fip_monitor *monitor)
{
	int family = find_family(), err;

	if (family <= 0 || family == monitor->family)
		return family < 0 ? family : 0;
	err = join_groups(monitor);
	/* If it has gone once more, there will be another announcement. */
	return err == -ENOENT ? 0 : err ?: 1;
}

/* The filter keeps the controller's other news from making the descriptor readable. */
static int hear_of_reloads(struct fip_monitor *monitor)
{
	const uint32_t name = FIP_FAMILY_NAME[0] << 24 | FIP_FAMILY_NAME[1] << 16 |
			      FIP_FAMILY_NAME[2] << 8;
	struct sock_filter code[] = {
		/* Accept what does not come from the controller. */
		BPF_STMT(BPF_LD | BPF_H | BPF_ABS, offsetof(struct nlmsghdr, nlmsg_type)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, htons(GENL_ID_CTRL), 0, 8),
		/* Drop all that it says but for a new family... */
		BPF_STMT(BPF_LD | BPF_B | BPF_ABS, NLMSG_HDRLEN + offsetof(struct genlmsghdr, cmd)),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, CTRL_CMD_NEWFAMILY, 0, 7),
		/* ...whose name is ours. */
		BPF_STMT(BPF_LD | BPF_IMM, NLMSG_HDRLEN + GENL_HDRLEN),
		BPF_STMT(BPF_LDX | BPF_IMM, CTRL_ATTR_FAMILY_NAME),
		BPF_STMT(BPF_LD | BPF_W | BPF_ABS, SKF_AD_OFF + SKF_AD_NLATTR),
		BPF_STMT(BPF_MISC | BPF_TAX, 0),
		BPF_STMT(BPF_LD | BPF_W | BPF_IND, NLA_HDRLEN),
		BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, name, 0, 1),
		BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
		BPF_STMT(BPF_RET | BPF_K, 0),
	};
	struct sock_fprog filter = { ARRAY_SIZE(code), code };
	int err;

	_Static_assert(sizeof(FIP_FAMILY_NAME) == sizeof(name), "the filter compares one word");

	/* Without the filter the monitor still works, and only wakes more often. */
	setsockopt(fip_monitor_fd(monitor), SOL_SOCKET, SO_ATTACH_FILTER, &filter, sizeof(filter));
	/* The controller's one group has the number of its family. */
	err = nl_socket_add_membership(monitor->socket, GENL_ID_CTRL);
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

	opened->groups = groups;
	opened->clock_offset_ns = fip_clock_offset();
	err = fip_netlink_connect(&opened->socket);
	if (err >= 0)
		err = hear_of_reloads(opened) ?: join_groups(opened);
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

/* All listeners get the same message, so the kernel cannot know whose clock to use. */
static void move_to_our_clock(struct fip_event *event, unsigned int kind_id, int64_t offset_ns)
{
	const struct fip_kind_descriptor *kind = fip_kind_with_id(kind_id);
	unsigned int type = event->header.type;
	unsigned char *place;
	uint64_t stamp;

	event->header.timestamp_ns += offset_ns;
	if (!kind || type >= ARRAY_SIZE(kind->event_stamps) || !kind->event_stamps[type])
		return;
	place = event->payload + kind->event_stamps[type];
	memcpy(&stamp, place, sizeof(stamp));
	/* A stamp of 0 means "never". */
	stamp += stamp ? offset_ns : 0;
	memcpy(place, &stamp, sizeof(stamp));
}

/* A later kernel may have notifications of other sorts, with other attributes. */
static bool is_event(struct nlmsghdr *message)
{
	int command = genlmsg_valid_hdr(message, 0) ? genlmsg_hdr(message)->cmd : 0;

	return command == FIP_CMD_DEV_NTF || command == FIP_CMD_EVENT_NTF;
}

/*
 * Gives -EAGAIN for a message that is no event. nl_recv() would allocate for each event, and
 * report an overrun as lack of memory.
 */
static int receive_event(struct fip_monitor *monitor, struct fip_event_source *source,
			 struct fip_event *event)
{
	struct nlmsghdr *message = &monitor->message.header;
	struct sockaddr_nl sender = {};
	socklen_t sender_size = sizeof(sender);
	ssize_t length;
	int err;

	length = recvfrom(fip_monitor_fd(monitor), message, MESSAGE_SIZE, MSG_DONTWAIT,
			  (struct sockaddr *)&sender, &sender_size);
	if (length < 0 && errno == ENOBUFS) {
		monitor->is_behind = true;
		return fip_fail(-ENOBUFS, "the monitor fell behind, and events were lost");
	}
	if (length < 0)
		return fip_fail(-errno, "cannot receive from netlink: %m");
	if (sender.nl_pid || !nlmsg_ok(message, (int)length))
		return -EAGAIN;
	if (message->nlmsg_type == GENL_ID_CTRL) {
		err = follow_reload(monitor);
		if (err <= 0)
			return err ?: -EAGAIN;
		return fip_fail(-ENOBUFS,
				"fip_core was loaded again, and its first events may have been missed");
	}
	if (message->nlmsg_type != monitor->family || !is_event(message))
		return -EAGAIN;
	err = parse_event(message, source, event);
	if (!err)
		move_to_our_clock(event, source->kind, monitor->clock_offset_ns);
	return err;
}

/* Runs after each message, since a caller that polls comes back only if there is another. */
static int catch_up(struct fip_monitor *monitor)
{
	struct pollfd socket = { .fd = fip_monitor_fd(monitor), .events = POLLIN };
	int err;

	if (!monitor->is_behind || poll(&socket, 1, 0) > 0)
		return 0;
	err = follow_reload(monitor);
	monitor->is_behind = err < 0;
	return err < 0 ? err : 0;
}

int fip_monitor_read(struct fip_monitor *monitor, struct fip_event_source *source,
		     struct fip_event *event, int64_t timeout_ns)
{
	int64_t deadline = fip_deadline(timeout_ns);
	int err;

	do {
		err = fip_wait_readable(fip_monitor_fd(monitor), deadline, "monitor");
		if (err)
			return err;
		err = receive_event(monitor, source, event);
		err = catch_up(monitor) ?: err;
	} while (err == -EAGAIN);
	return err;
}
