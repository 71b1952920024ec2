// SPDX-License-Identifier: GPL-2.0-or-later
/* Netlink byte by byte, since a library would refuse to build most of these requests. */
#include <errno.h>
#include <linux/fip.h>
#include <linux/fip_netlink.h>
#include <linux/genetlink.h>
#include <sys/socket.h>

#include "kselftest_harness.h"

#include "kernel.h"
#include "labctl.h"

#define NESTED(type)	(NLA_F_NESTED | (type))
#define ATTRIBUTES	(NLMSG_HDRLEN + GENL_HDRLEN)
#define NAME(text)	{ FIP_A_DEV_NAME, sizeof(text), text }
#define MAX_ATTRIBUTES	2
#define STALE		(-1)
#define LONG_NAME	"0123456789012345678901234567890123456789"

struct attribute {
	uint16_t type;
	uint16_t size;
	const char *data;
};

struct request {
	const char *what;
	int error;
	struct attribute attributes[MAX_ATTRIBUTES];
	uint16_t flags;
	int16_t extra_bytes;
	struct genlmsghdr header;
};

#define GET	.header = { FIP_CMD_DEV_GET, FIP_FAMILY_VERSION }

static const struct request requests[] = {
	{ "a name", 0, { NAME("fip0") }, GET },
	{ "a dump", 0, .flags = NLM_F_DUMP, GET },
	{ "no attribute", EINVAL, GET },
	{ "a name and an id", EINVAL, { NAME("fip0"), { FIP_A_DEV_ID, 4, "\1\0\0" } }, GET },
	{ "an unknown name", ENODEV, { NAME("fip") }, GET },
	{ "an empty name", ENODEV, { NAME("") }, GET },
	{ "an unknown id", ENODEV, { { FIP_A_DEV_ID, 4, "\xff\xff\xff\xff" } }, GET },
	{ "a name without its NUL", EINVAL, { { FIP_A_DEV_NAME, 4, "fip0" } }, GET },
	{ "a name without bytes", EINVAL, { { FIP_A_DEV_NAME, 0, "" } }, GET },
	{ "a name too long", EINVAL, { NAME(LONG_NAME) }, GET },
	{ "a short id", EINVAL, { { FIP_A_DEV_ID, 2, "\1" } }, GET },
	{ "a long id", EINVAL, { { FIP_A_DEV_ID, 8, "\1\0\0\0\0\0\0" } }, GET },
	{ "a nested id", EINVAL, { { NESTED(FIP_A_DEV_ID), 4, "\1\0\0" } }, GET },
	{ "padding", EINVAL, { NAME("fip0"), { FIP_A_DEV_PAD, 0, "" } }, GET },
	{ "a reply's attribute", EINVAL, { NAME("fip0"), { FIP_A_DEV_STATE, 4, "\0\0\0" } }, GET },
	{ "an unknown attribute", EINVAL, { NAME("fip0"), { 999, 0, "" } }, GET },
	{ "a cut attribute", EINVAL, { NAME("binio0") }, GET, .extra_bytes = -4 },
	{ "bytes left over", EINVAL, { NAME("fip0") }, GET, .extra_bytes = 2 },
	{ "a cut header", EINVAL, GET, .extra_bytes = -2 },
	{ "a reserved field", EINVAL, { NAME("fip0") }, .header = { FIP_CMD_DEV_GET, 1, 1 } },
	{ "an unknown flag", EINVAL, { NAME("fip0") }, NLM_F_CREATE, GET },
	{ "a dump with a name", EINVAL, { NAME("fip0") }, NLM_F_DUMP, GET },
	{ "a dump with an unknown attribute", EINVAL, { { 999, 0, "" } }, NLM_F_DUMP, GET },
	{ "command 0", EOPNOTSUPP },
	{ "a notification", EOPNOTSUPP, .header = { FIP_CMD_EVENT_NTF } },
	{ "an unknown command", EOPNOTSUPP, .header = { FIP_CMD_MAX + 1 } },
};

static union {
	struct nlmsghdr header;
	uint8_t bytes[32768];
} buffer;

#define for_each_attribute(attr, start, size) \
	for (const struct nlattr *(attr) = (const void *)(start); \
	     (const uint8_t *)(attr) < (start) + (size); \
	     (attr) = (const void *)((const uint8_t *)(attr) + NLA_ALIGN((attr)->nla_len)))

static const uint8_t *data_of(const struct nlattr *attr)
{
	return (const uint8_t *)attr + NLA_HDRLEN;
}

static bool send_request(int fd, int family, const struct request *request)
{
	size_t size = ATTRIBUTES;

	memset(&buffer, 0, 256);
	memcpy(NLMSG_DATA(&buffer.header), &request->header, GENL_HDRLEN);
	for (size_t i = 0; i < MAX_ATTRIBUTES && request->attributes[i].data; i++) {
		const struct attribute *attribute = &request->attributes[i];
		struct nlattr attr = { NLA_HDRLEN + attribute->size, attribute->type };

		memcpy(buffer.bytes + size, &attr, NLA_HDRLEN);
		memcpy(buffer.bytes + size + NLA_HDRLEN, attribute->data, attribute->size);
		size += NLA_ALIGN(attr.nla_len);
	}
	size += request->extra_bytes;
	buffer.header = (struct nlmsghdr){ size, family, NLM_F_REQUEST | request->flags };
	return send(fd, &buffer, size, 0) == (ssize_t)size;
}

/* No attribute holds stale memory, nor does the padding behind it. */
static bool is_clean(const uint8_t *start, size_t size)
{
	for_each_attribute(attr, start, size) {
		size_t length = attr->nla_len - NLA_HDRLEN;

		if (attr->nla_type & NLA_F_NESTED ? !is_clean(data_of(attr), length) :
						    looks_stale(data_of(attr), length))
			return false;
		if (!is_all(data_of(attr) + length, NLA_ALIGN(length) - length, 0))
			return false;
	}
	return true;
}

/* Takes all that waits. Returns the errno in it, STALE, or ENOMSG. */
static int take_messages(int fd)
{
	int result = ENOMSG, size;

	while ((size = recv(fd, &buffer, sizeof(buffer), MSG_DONTWAIT)) > 0) {
		for (struct nlmsghdr *message = &buffer.header; NLMSG_OK(message, size);
		     message = NLMSG_NEXT(message, size)) {
			const struct genlmsghdr *header = NLMSG_DATA(message);

			if (message->nlmsg_type < NLMSG_MIN_TYPE)
				return -*(int *)NLMSG_DATA(message);
			if (header->reserved || !is_clean((uint8_t *)message + ATTRIBUTES,
							  message->nlmsg_len - ATTRIBUTES))
				return STALE;
			result = 0;
		}
	}
	return result;
}

FIXTURE(family) {
	int fd, id;
	uint32_t groups[2];
};

static void note_groups(const struct nlattr *list, uint32_t *groups)
{
	for_each_attribute(group, data_of(list), list->nla_len - NLA_HDRLEN)
		for_each_attribute(attr, data_of(group), group->nla_len - NLA_HDRLEN)
			if (attr->nla_type == CTRL_ATTR_MCAST_GRP_ID && group->nla_type <= 2)
				groups[group->nla_type - 1] = *(const uint32_t *)data_of(attr);
}

FIXTURE_SETUP(family)
{
	static const char name[] = FIP_FAMILY_NAME;
	const struct request lookup = {
		.attributes[0] = { CTRL_ATTR_FAMILY_NAME, sizeof(name), name },
		.header = { CTRL_CMD_GETFAMILY },
	};

	self->fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);
	ASSERT_TRUE(send_request(self->fd, GENL_ID_CTRL, &lookup));
	ASSERT_GT(recv(self->fd, &buffer, sizeof(buffer), 0), 0);
	ASSERT_EQ(GENL_ID_CTRL, buffer.header.nlmsg_type);
	for_each_attribute(attr, buffer.bytes + ATTRIBUTES, buffer.header.nlmsg_len - ATTRIBUTES) {
		if (attr->nla_type == CTRL_ATTR_FAMILY_ID)
			self->id = *(const uint16_t *)data_of(attr);
		if ((attr->nla_type & NLA_TYPE_MASK) == CTRL_ATTR_MCAST_GROUPS)
			note_groups(attr, self->groups);
	}
}

FIXTURE_TEARDOWN(family)
{
	close(self->fd);
}

TEST_F(family, each_request_has_its_errno_and_no_reply_stale_memory)
{
	for (size_t i = 0; i < ARRAY_SIZE(requests); i++) {
		ASSERT_TRUE(send_request(self->fd, self->id, &requests[i]));
		EXPECT_EQ(requests[i].error, take_messages(self->fd))
			TH_LOG("for %s", requests[i].what);
	}
}

TEST_F(family, no_request_floods_the_log)
{
	int log = open_log();

	for (size_t i = 0; i < 30 * ARRAY_SIZE(requests); i++) {
		ASSERT_TRUE(send_request(self->fd, self->id, &requests[i % ARRAY_SIZE(requests)]));
		take_messages(self->fd);
	}
	/* The kernel itself remarks on some, under a rate limit for each remark. */
	EXPECT_LE(count_log(log, "netlink"), 2 * 10);
}

TEST_F(family, no_notification_holds_stale_memory)
{
	static const char *const causes[] = {
		"fipctl config apply fip0 tools/lab/examples/producer.ini",
		"fipctl var write fip0 pressure 1 2",
		"fipctl arc send arc0 0 7f",
	};
	int room = 1 << 22;

	ASSERT_EQ(0, setsockopt(self->fd, SOL_SOCKET, SO_RCVBUFFORCE, &room, sizeof(room)));
	for (size_t i = 0; i < ARRAY_SIZE(self->groups); i++)
		ASSERT_EQ(0, setsockopt(self->fd, SOL_NETLINK, NETLINK_ADD_MEMBERSHIP,
					&self->groups[i], sizeof(*self->groups)));
	ASSERT_EQ(0, rebind_device("binio0"));
	ASSERT_NE(NULL, labctl("ring0 join 9"));
	for (size_t i = 0; i < ARRAY_SIZE(causes); i++)
		ASSERT_EQ(0, shell("exec %s", causes[i]));
	ASSERT_NE(NULL, labctl("binio0 drive 3.1=1"));
	sleep_ns(200 * MSEC);
	EXPECT_EQ(0, take_messages(self->fd));
}

TEST_HARNESS_MAIN
