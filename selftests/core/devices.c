// SPDX-License-Identifier: GPL-2.0-or-later
/* What the core promises of every board: its requests, and removal under open files. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>

#include <fip.h>

#include "kselftest_harness.h"

#include "selftest.h"

#define MAX_FILES	128
#define MAX_OBSERVERS	112

FIXTURE(device)
{
	char path[32];
	int fd;
};

FIXTURE_VARIANT(device)
{
	const char *name;
	const char *driver;
	enum fip_kind kind;
};

FIXTURE_VARIANT_ADD(device, fip1) { "fip1", "fip_microfip", FIP_KIND_WORLDFIP };
FIXTURE_VARIANT_ADD(device, binio0) { "binio0", "fip_f403", FIP_KIND_BINIO };
FIXTURE_VARIANT_ADD(device, arc0) { "arc0", "fip_com20019", FIP_KIND_ARCNET };

FIXTURE_SETUP(device)
{
	snprintf(self->path, sizeof(self->path), "/dev/fip/%s", variant->name);
	self->fd = open(self->path, O_RDONLY);
	ASSERT_GE(self->fd, 0);
}

FIXTURE_TEARDOWN(device)
{
	EXPECT_EQ(0, close(self->fd));
}

TEST_F(device, the_ioctl_and_netlink_agree_on_what_it_is)
{
	struct fip_inventory *inventory;
	struct fip_info info;
	int index;

	memset(&info, 0xff, sizeof(info));
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_IOC_GET_INFO, &info));
	EXPECT_STREQ(variant->name, info.name);
	EXPECT_STREQ(variant->driver, info.driver);
	EXPECT_EQ(variant->kind, info.kind);
	EXPECT_STREQ(shell_output("basename $(readlink /sys/class/fip/%s/device)", variant->name),
		     info.parent);

	ASSERT_EQ(0, fip_inventory_read(&inventory));
	index = fip_inventory_find(inventory, info.parent);
	ASSERT_GE(index, 0);
	EXPECT_EQ(0, memcmp(&info, fip_inventory_info(inventory, index), sizeof(info)));
	fip_inventory_free(inventory);
}

TEST_F(device, bad_requests_are_refused_with_their_own_reason)
{
	struct fip_reason reason;

	EXPECT_EQ(EBADF, ioctl_error(self->fd, FIP_IOC_RESET, NULL));
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_IOC_GET_REASON, &reason));
	EXPECT_EQ(EBADF, reason.error);
	EXPECT_NE(NULL, strstr(reason.text, "read-only"));

	EXPECT_EQ(EFAULT, ioctl_error(self->fd, FIP_IOC_GET_INFO, NULL));
	EXPECT_EQ(EFAULT, ioctl_error(self->fd, FIP_IOC_SUBSCRIBE, NULL));
	EXPECT_EQ(ENOTTY, ioctl_error(self->fd, _IOR(FIP_IOC_MAGIC, 0x00, __u64), &reason));
	EXPECT_EQ(ENOTTY, ioctl_error(self->fd, _IO(FIP_IOC_MAGIC, 0xff), NULL));
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_IOC_GET_REASON, &reason));
	EXPECT_EQ(ENOTTY, reason.error);
	EXPECT_STREQ("", reason.text);
}

TEST_F(device, files_are_bounded_and_observers_leave_room_for_writers)
{
	int fds[MAX_FILES], count = 0;

	while (count < MAX_FILES && (fds[count] = open(self->path, O_RDONLY)) >= 0)
		count++;
	EXPECT_EQ(EUSERS, errno);
	ASSERT_EQ(MAX_OBSERVERS - 1, count);
	while (count < MAX_FILES && (fds[count] = open(self->path, O_RDWR)) >= 0)
		count++;
	EXPECT_EQ(EUSERS, errno);
	ASSERT_EQ(MAX_FILES - 1, count);
	close(fds[0]);
	fds[0] = open(self->path, O_RDWR);
	EXPECT_GE(fds[0], 0);
	while (count--)
		close(fds[count]);
}

static int block_in_read(int fd)
{
	struct fip_event event;

	return read(fd, &event, sizeof(event)) < 0 ? errno : 0;
}

static int block_in_poll(int fd)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };

	poll(&wanted, 1, -1);
	return wanted.revents;
}

static pid_t start_sleeper(int (*block)(int fd), int fd)
{
	pid_t sleeper = fork();

	if (!sleeper)
		_exit(block(fd));
	return wait_until_asleep(sleeper) ? sleeper : -1;
}

static int result_of(pid_t sleeper)
{
	int status;

	return waitpid(sleeper, &status, 0) == sleeper && WIFEXITED(status) ?
	       WEXITSTATUS(status) : -1;
}

TEST_F(device, unbinding_wakes_sleepers_and_frees_the_name)
{
	pid_t reader = start_sleeper(block_in_read, self->fd);
	pid_t poller = start_sleeper(block_in_poll, self->fd);
	struct fip_info before, after;
	struct binding binding;
	int fd;

	ASSERT_GT(reader, 0);
	ASSERT_GT(poller, 0);
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_IOC_GET_INFO, &before));
	ASSERT_EQ(0, unbind_device(variant->name, &binding));
	EXPECT_EQ(ENODEV, result_of(reader));
	EXPECT_EQ(POLLHUP | POLLERR, result_of(poller));
	EXPECT_NE(0, access(self->path, F_OK));

	/* The old file stays dead, also beside the board's new device. */
	ASSERT_EQ(0, bind_device(&binding));
	EXPECT_EQ(ENODEV, block_in_read(self->fd));
	EXPECT_EQ(ENODEV, ioctl_error(self->fd, FIP_IOC_GET_INFO, &after));
	fd = open(self->path, O_RDONLY);
	ASSERT_EQ(0, ioctl_error(fd, FIP_IOC_GET_INFO, &after));
	EXPECT_STREQ(before.parent, after.parent);
	EXPECT_NE(before.id, after.id);
	close(fd);
}

TEST_F(device, a_file_outlives_the_module_of_its_driver)
{
	int writer = open(self->path, O_RDWR);

	ASSERT_GE(writer, 0);
	ASSERT_EQ(0, shell("rmmod %s", variant->driver));
	EXPECT_EQ(ENODEV, ioctl_error(writer, FIP_IOC_RESET, NULL));
	EXPECT_EQ(0, close(writer));
	EXPECT_EQ(0, shell("insmod \"$FIP_LAB_MODULES/%s.ko\"", variant->driver));
}

TEST_HARNESS_MAIN
