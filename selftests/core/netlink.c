// SPDX-License-Identifier: GPL-2.0-or-later
/* The netlink family: single requests through libnl, and the groups through libfip. */
#include <errno.h>
#include <linux/fip_netlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <sched.h>

#include "kselftest_harness.h"

#include "events.h"
#include "selftest.h"

#define NOBODY	65534

struct answer {
	int error;
	uint32_t id;
	char name[FIP_NAME_SIZE];
};

static int on_device(struct nl_msg *message, void *context)
{
	struct nlattr *attrs[FIP_A_DEV_MAX + 1];
	struct answer *answer = context;

	if (genlmsg_parse(nlmsg_hdr(message), 0, attrs, FIP_A_DEV_MAX, NULL))
		return NL_STOP;
	answer->id = nla_get_u32(attrs[FIP_A_DEV_ID]);
	nla_strlcpy(answer->name, attrs[FIP_A_DEV_NAME], sizeof(answer->name));
	return NL_OK;
}

static int on_error(struct sockaddr_nl *from, struct nlmsgerr *error, void *context)
{
	((struct answer *)context)->error = -error->error;
	return NL_STOP;
}

/* Asks with the name if it is set, and with the attribute @type if that is. */
static struct answer ask(const char *name, int type, uint32_t value)
{
	struct nl_sock *socket = nl_socket_alloc();
	struct nl_msg *request = nlmsg_alloc();
	struct answer answer = {};

	genl_connect(socket);
	genlmsg_put(request, NL_AUTO_PORT, NL_AUTO_SEQ, genl_ctrl_resolve(socket, FIP_FAMILY_NAME),
		    0, 0, FIP_CMD_DEV_GET, FIP_FAMILY_VERSION);
	if (name)
		nla_put_string(request, FIP_A_DEV_NAME, name);
	if (type)
		nla_put_u32(request, type, value);
	nl_socket_modify_cb(socket, NL_CB_VALID, NL_CB_CUSTOM, on_device, &answer);
	nl_socket_modify_err_cb(socket, NL_CB_CUSTOM, on_error, &answer);
	nl_send_auto(socket, request);
	nl_recvmsgs_default(socket);
	nlmsg_free(request);
	nl_socket_free(socket);
	return answer;
}

TEST(a_device_is_found_by_name_or_id)
{
	struct answer by_name = ask("binio0", 0, 0), by_id = ask(NULL, FIP_A_DEV_ID, by_name.id);

	EXPECT_EQ(0, by_name.error);
	EXPECT_STREQ("binio0", by_name.name);
	EXPECT_STREQ("binio0", by_id.name);
}

TEST(a_bad_request_is_refused)
{
	EXPECT_EQ(ENODEV, ask("binio7", 0, 0).error);
	EXPECT_EQ(ENODEV, ask(NULL, FIP_A_DEV_ID, 9999).error);
	EXPECT_EQ(EINVAL, ask(NULL, 0, 0).error);
	EXPECT_EQ(EINVAL, ask("binio0", FIP_A_DEV_ID, 1).error);
	EXPECT_EQ(EINVAL, ask("binio0", FIP_A_DEV_KIND, 1).error);
}

/* Passes over other devices and other types. */
static int await(struct fip_monitor *monitor, const char *name, unsigned int type,
		 struct fip_event_source *source, struct fip_event *event)
{
	int err;

	do {
		err = fip_monitor_read(monitor, source, event, SEC);
	} while (!err && (strcmp(source->name, name) || event->header.type != type));
	return err;
}

TEST(the_state_group_tells_of_devices_coming_and_going)
{
	struct fip_event_source removed, added;
	struct fip_monitor *monitor;
	struct fip_event event;

	ASSERT_EQ(0, fip_monitor_open(FIP_MONITOR_STATE, &monitor));
	ASSERT_EQ(0, rebind_device("fip1"));
	ASSERT_EQ(0, await(monitor, "fip1", FIP_EVENT_REMOVED, &removed, &event));
	ASSERT_EQ(0, await(monitor, "fip1", FIP_EVENT_ADDED, &added, &event));
	EXPECT_EQ(1, event.header.seqno);
	EXPECT_EQ(FIP_KIND_WORLDFIP, added.kind);
	EXPECT_EQ(FIP_MONITOR_STATE, added.group);
	EXPECT_NE(removed.id, added.id);
	EXPECT_EQ(added.id, ask("fip1", 0, 0).id);
	fip_monitor_close(monitor);
}

TEST(udev_hears_of_a_new_device_once)
{
	struct sockaddr_nl kernel = { .nl_family = AF_NETLINK, .nl_groups = 1 };
	int fd = socket(AF_NETLINK, SOCK_DGRAM | SOCK_NONBLOCK, NETLINK_KOBJECT_UEVENT), adds = 0;
	static const char node[] = "DEVNAME=fip/fip1";
	char text[2048];
	ssize_t length;

	ASSERT_EQ(0, bind(fd, (struct sockaddr *)&kernel, sizeof(kernel)));
	ASSERT_EQ(0, rebind_device("fip1"));
	while ((length = read(fd, text, sizeof(text))) > 0)
		adds += !strncmp(text, "add@", 4) && memmem(text, length, node, sizeof(node));
	EXPECT_EQ(1, adds);
	close(fd);
}

TEST(values_go_to_the_data_group_alone_and_only_while_it_is_heard)
{
	struct fip_device *producer = start_producer();
	struct fip_monitor *state, *data;
	struct fip_event_source source;
	struct fip_event event;

	ASSERT_NE(NULL, producer);
	ASSERT_EQ(0, fip_monitor_open(FIP_MONITOR_STATE, &state));
	ASSERT_EQ(0, produce(producer, 1, 10));
	ASSERT_EQ(0, fip_monitor_open(FIP_MONITOR_DATA, &data));
	ASSERT_EQ(0, produce(producer, 11, 11));

	ASSERT_EQ(0, await(data, "fip0", FIP_EVENT_VAR_WRITTEN, &source, &event));
	EXPECT_EQ(11, number_in(&event));
	EXPECT_EQ(FIP_MONITOR_DATA, source.group);
	/* The ten that nobody heard were never built, and so never numbered. */
	EXPECT_LT(event.header.seqno, 5);
	EXPECT_EQ(-ETIMEDOUT, await(state, "fip0", FIP_EVENT_VAR_WRITTEN, &source, &event));
	fip_monitor_close(data);
	fip_monitor_close(state);
	fip_close(producer);
}

TEST(a_monitor_that_falls_behind_is_told)
{
	struct fip_device *producer = start_producer();
	struct fip_event_source source;
	struct fip_monitor *monitor;
	struct fip_event event;
	int small = 4096;

	ASSERT_NE(NULL, producer);
	ASSERT_EQ(0, fip_monitor_open(FIP_MONITOR_DATA, &monitor));
	setsockopt(fip_monitor_fd(monitor), SOL_SOCKET, SO_RCVBUF, &small, sizeof(small));
	ASSERT_EQ(0, produce(producer, 1, 100));
	sleep_ns(10 * MSEC);
	EXPECT_EQ(-ENOBUFS, fip_monitor_read(monitor, &source, &event, 0));
	EXPECT_EQ(0, fip_monitor_read(monitor, &source, &event, 0));
	fip_monitor_close(monitor);
	fip_close(producer);
}

TEST(a_user_sees_the_inventory_and_states_but_no_data)
{
	struct fip_inventory *inventory;
	struct fip_monitor *monitor;
	struct fip_device *device;

	ASSERT_EQ(0, setuid(NOBODY));
	ASSERT_EQ(0, fip_inventory_read(&inventory));
	EXPECT_EQ(5, fip_inventory_count(inventory));
	fip_inventory_free(inventory);
	ASSERT_EQ(0, fip_monitor_open(FIP_MONITOR_STATE, &monitor));
	fip_monitor_close(monitor);
	EXPECT_EQ(-EPERM, fip_monitor_open(FIP_MONITOR_DATA, &monitor));
	EXPECT_EQ(-EACCES, fip_open("fip0", 0, &device));

	/* Nor as the administrator of namespaces of their own. */
	ASSERT_EQ(0, unshare(CLONE_NEWUSER | CLONE_NEWNET));
	EXPECT_EQ(-ENOENT, fip_monitor_open(FIP_MONITOR_DATA, &monitor));
}

TEST_HARNESS_MAIN
