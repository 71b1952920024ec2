// SPDX-License-Identifier: GPL-2.0-or-later
/* What a user without privilege is refused, and what one who may open a device can cost. */
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/devlink.h>
#include <linux/fip_netlink.h>
#include <netlink/genl/ctrl.h>
#include <netlink/genl/genl.h>
#include <sched.h>
#include <sys/mount.h>
#include <sys/stat.h>

#include <fip.h>

#include "kselftest_harness.h"

#include "selftest.h"

#define NOBODY		65534
#define CGROUP		"/run/cgroup/user"
#define FLASH_INSTANCE	5
#define QUEUES		8

static const char *const devices[] = { "fip0", "binio0", "arc0" };

FIXTURE(user) {
	struct fip_device *card;
	struct nl_sock *socket;
};

FIXTURE_VARIANT(user) {
	int namespaces;
};

FIXTURE_VARIANT_ADD(user, plain) { 0 };
/* With every capability there, and still on the host's network. */
FIXTURE_VARIANT_ADD(user, in_a_namespace) { CLONE_NEWUSER };

/* The open card stands for what membership of the devices' group gives. */
FIXTURE_SETUP(user)
{
	ASSERT_EQ(0, fip_open("binio0", FIP_OPEN_WRITE, &self->card));
	ASSERT_EQ(0, setgroups(0, NULL) ?: setgid(NOBODY) ?: setuid(NOBODY));
	ASSERT_EQ(0, unshare(variant->namespaces));
	self->socket = nl_socket_alloc();
	ASSERT_EQ(0, genl_connect(self->socket));
}

FIXTURE_TEARDOWN(user)
{
	nl_socket_free(self->socket);
	fip_close(self->card);
}

TEST_F(user, cannot_open_a_device)
{
	struct fip_device *device;

	for (size_t i = 0; i < ARRAY_SIZE(devices); i++) {
		EXPECT_EQ(-EACCES, fip_open(devices[i], 0, &device));
		EXPECT_EQ(-EACCES, fip_open(devices[i], FIP_OPEN_WRITE, &device));
	}
}

TEST_F(user, cannot_flash)
{
	static const char image[512];
	struct fip_binio_flash_data data = { (uintptr_t)image, sizeof(image) };
	struct fip_binio_call call = { .instance = FLASH_INSTANCE, .function = 32 };
	struct fip_binio_claim all = { .channels = UINT16_MAX };
	int devlink = genl_ctrl_resolve(self->socket, DEVLINK_GENL_NAME);
	struct fip_binio_flash_progress progress;
	int fd = fip_device_fd(self->card);

	ASSERT_EQ(0, ioctl_error(fd, FIP_BINIO_IOC_CLAIM, &all));
	EXPECT_EQ(EPERM, ioctl_error(fd, FIP_BINIO_IOC_FLASH_BEGIN, &data));
	EXPECT_EQ(EPERM, ioctl_error(fd, FIP_BINIO_IOC_FLASH_STEP, &progress));
	EXPECT_EQ(EPERM, ioctl_error(fd, FIP_BINIO_IOC_CALL, &call));

	ASSERT_GT(genl_send_simple(self->socket, devlink, DEVLINK_CMD_FLASH_UPDATE, 1, 0), 0);
	EXPECT_EQ(-NLE_PERM, nl_recvmsgs_default(self->socket));
}

TEST_F(user, cannot_change_the_wire_format_or_send_raw_bytes)
{
	struct fip_binio_exchange exchange = { .length = 1, .data = { 0xa5 } };
	struct fip_binio_layout_status status;

	EXPECT_EQ(EPERM, ioctl_error(fip_device_fd(self->card), FIP_BINIO_IOC_EXCHANGE, &exchange));
	ASSERT_EQ(0, fip_binio_get_layout(self->card, &status));
	EXPECT_EQ(0, fip_binio_set_layout(self->card, &status.layout));
	status.layout.number[FIP_BINIO_CRC_START] = 0;
	EXPECT_EQ(-EPERM, fip_binio_set_layout(self->card, &status.layout));
}

TEST_F(user, cannot_hear_data)
{
	int state = genl_ctrl_resolve_grp(self->socket, FIP_FAMILY_NAME, FIP_MCGRP_STATE);
	int data = genl_ctrl_resolve_grp(self->socket, FIP_FAMILY_NAME, FIP_MCGRP_DATA);
	struct sockaddr_nl address = { .nl_family = AF_NETLINK };
	int fd = socket(AF_NETLINK, SOCK_RAW, NETLINK_GENERIC);

	EXPECT_EQ(0, nl_socket_add_membership(self->socket, state));
	EXPECT_EQ(-NLE_PERM, nl_socket_add_membership(self->socket, data));

	/* The older way to join, which reaches the first 32 groups. */
	ASSERT_TRUE(data > 0 && data <= 32);
	address.nl_groups = 1U << (data - 1);
	EXPECT_TRUE(bind(fd, (struct sockaddr *)&address, sizeof(address)) && errno == EPERM);
	close(fd);
}

static long charged_bytes(void)
{
	return atol(shell_output("exec cat " CGROUP "/memory.current") ?: "-1");
}

TEST(queues_are_charged_to_the_openers_cgroup_until_they_are_closed)
{
	struct fip_device *files[QUEUES];
	long before;

	ASSERT_EQ(0, mkdir("/run/cgroup", 0755) ?: mount("none", "/run/cgroup", "cgroup2", 0, ""));
	ASSERT_EQ(0, mkdir(CGROUP, 0755));
	ASSERT_EQ(0, shell("echo +memory >%s/../cgroup.subtree_control && echo %d >%s/cgroup.procs",
			   CGROUP, getpid(), CGROUP));
	before = charged_bytes();
	for (size_t i = 0; i < QUEUES; i++) {
		ASSERT_EQ(0, fip_open(devices[i % ARRAY_SIZE(devices)], 0, &files[i]));
		ASSERT_EQ(0, fip_subscribe(files[i], 0, FIP_QUEUE_SIZE_MAX));
	}
	EXPECT_GT(charged_bytes() - before, (QUEUES - 1) * FIP_QUEUE_SIZE_MAX);
	for (size_t i = 0; i < QUEUES; i++)
		fip_close(files[i]);
	EXPECT_LT(charged_bytes() - before, FIP_QUEUE_SIZE_MAX);
}

/* Frames and messages wait for a ring and for a turn that do not come. */
TEST(what_waits_to_be_sent_is_bounded)
{
	static const char station[] = "[variable v]\nid = 0601\ndirection = produced\nlength = 8\n";
	struct fip_msg_transfer transfer = { FIP_NO_DEADLINE, .msg.destination.lsap = 2 };
	struct fip_arcnet_send send = {
		FIP_NO_DEADLINE, .flags = FIP_ARCNET_SEND_NO_WAIT, .packet.length = 1
	};
	struct fip_device *fip0, *arc0;
	struct fip_station_info info;
	struct fip_config *config;

	ASSERT_EQ(0, fip_config_parse("station", station, strlen(station), 0, NULL, &config));
	ASSERT_EQ(0, fip_open("fip0", FIP_OPEN_WRITE, &fip0) ?: fip_config_apply(fip0, config));
	ASSERT_EQ(0, fip_station_get_info(fip0, &info));
	for (unsigned int i = 0; i <= info.queue_depth; i++)
		ASSERT_EQ(i < info.queue_depth ? 0 : EAGAIN,
			  ioctl_error(fip_device_fd(fip0), FIP_IOC_MSG_SEND, &transfer));

	ASSERT_EQ(0, fip_open("arc0", FIP_OPEN_WRITE, &arc0));
	for (unsigned int i = 0; i <= FIP_ARCNET_MAX_PENDING; i++)
		ASSERT_EQ(i < FIP_ARCNET_MAX_PENDING ? 0 : EAGAIN,
			  ioctl_error(fip_device_fd(arc0), FIP_ARCNET_IOC_SEND, &send));
}

TEST_HARNESS_MAIN
