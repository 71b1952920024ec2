// SPDX-License-Identifier: GPL-2.0-or-later
/* The ioctls themselves: what they refuse, and how they end when the card goes. */
#include <fcntl.h>
#include <net/if.h>
#include <sys/ioctl.h>
#include <sys/wait.h>

#include "arctest.h"

FIXTURE(card)
{
	int fd;
	struct fip_arcnet_settings settings;
	struct fip_arcnet_send send;
};

FIXTURE_SETUP(card)
{
	ASSERT_EQ(0, reset_lab() ?: rebind_device("arc0"));
	self->fd = open("/dev/fip/arc0", O_RDWR);
	ASSERT_GE(self->fd, 0);
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_GET_SETTINGS, &self->settings));
	self->send = (struct fip_arcnet_send){
		.deadline_ns = FIP_NO_DEADLINE,
		.flags = FIP_ARCNET_SEND_NO_WAIT,
		.packet = { .destination = 2, .length = 1 },
	};
}

FIXTURE_TEARDOWN(card)
{
	close(self->fd);
}

/* Spoils one field of a valid request. */
#define EXPECT_INVALID(request, valid, field, value)			\
do {									\
	typeof(valid) spoiled = (valid);				\
									\
	spoiled.field = (value);					\
	EXPECT_EQ(EINVAL, ioctl_error(self->fd, request, &spoiled));	\
} while (0)

TEST_F(card, bad_settings_change_nothing)
{
	struct fip_arcnet_settings after;

	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, flags, 4);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, bit_rate, 0);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, bit_rate, 2500000);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, node_id, 0);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, timeout_factor, 2);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, max_nodes, 0);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, nak_limit, 5);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, framing, 3);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, line_code, FIP_ARCNET_DIPULSE);
	EXPECT_INVALID(FIP_ARCNET_IOC_CONFIGURE, self->settings, reserved[6], 1);
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_GET_SETTINGS, &after));
	EXPECT_EQ(0, memcmp(&self->settings, &after, sizeof(after)));
	EXPECT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_CONFIGURE, &self->settings));
}

TEST_F(card, unknown_flags_and_reserved_fields)
{
	struct fip_arcnet_wait wait = { FIP_NO_DEADLINE, FIP_ARCNET_WAIT_JOINED };
	struct fip_arcnet_filter filter = {};

	EXPECT_INVALID(FIP_ARCNET_IOC_SEND, self->send, flags, 3);
	EXPECT_INVALID(FIP_ARCNET_IOC_SEND, self->send, reserved[2], 1);
	EXPECT_INVALID(FIP_ARCNET_IOC_SEND, self->send, packet.source, 1);
	EXPECT_INVALID(FIP_ARCNET_IOC_SEND, self->send, packet.outcome, 1);
	EXPECT_INVALID(FIP_ARCNET_IOC_SEND, self->send, packet.reserved[2], 1);
	EXPECT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
	self->send.packet.length = UINT16_MAX;
	EXPECT_EQ(EMSGSIZE, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));

	EXPECT_INVALID(FIP_ARCNET_IOC_WAIT, wait, goal, 0);
	EXPECT_INVALID(FIP_ARCNET_IOC_WAIT, wait, goal, 4);
	EXPECT_INVALID(FIP_ARCNET_IOC_WAIT, wait, reserved[2], 1);
	EXPECT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_WAIT, &wait));

	EXPECT_INVALID(FIP_ARCNET_IOC_SET_FILTER, filter, flags, 2);
	EXPECT_INVALID(FIP_ARCNET_IOC_SET_FILTER, filter, reserved[6], 1);
	EXPECT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_SET_FILTER, &filter));
}

/* The card is alone, so no frame leaves meanwhile. */
TEST_F(card, a_file_has_only_so_many_frames_pending)
{
	for (int i = 0; i < FIP_ARCNET_MAX_PENDING; i++)
		ASSERT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
	EXPECT_EQ(EAGAIN, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
}

/* Both as on a WorldFIP station. The card is alone, so no ring ever comes. */
TEST_F(card, a_deadline_of_zero_does_not_wait)
{
	struct fip_arcnet_wait wait = { 0, FIP_ARCNET_WAIT_RING };

	EXPECT_EQ(ETIMEDOUT, ioctl_error(self->fd, FIP_ARCNET_IOC_WAIT, &wait));
	self->send.deadline_ns = 0;
	self->send.flags = 0;
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
	EXPECT_EQ(FIP_ARCNET_TIMED_OUT, self->send.packet.outcome);
}

TEST_F(card, no_handler_restarts_a_wait)
{
	struct fip_arcnet_wait wait = { FIP_NO_DEADLINE, FIP_ARCNET_WAIT_RING };
	struct fip_reason reason;

	signal_after(5 * MSEC, SA_RESTART);
	EXPECT_EQ(EINTR, ioctl_error(self->fd, FIP_ARCNET_IOC_WAIT, &wait));
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_IOC_GET_REASON, &reason));
	EXPECT_EQ(EINTR, reason.error);

	self->send.flags = 0;
	signal_after(5 * MSEC, SA_RESTART);
	EXPECT_EQ(EINTR, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
}

TEST_F(card, an_observer_changes_nothing)
{
	struct fip_arcnet_wait wait = { .goal = FIP_ARCNET_WAIT_MAP };
	int fd = open("/dev/fip/arc1", O_RDONLY);
	struct fip_arcnet_status status;

	EXPECT_EQ(EBADF, ioctl_error(fd, FIP_ARCNET_IOC_CONFIGURE, &self->settings));
	EXPECT_EQ(EBADF, ioctl_error(fd, FIP_ARCNET_IOC_SEND, &self->send));
	EXPECT_EQ(EBADF, ioctl_error(fd, FIP_ARCNET_IOC_WAIT, &wait));
	sleep_ns(SEC);
	ASSERT_EQ(0, ioctl_error(fd, FIP_ARCNET_IOC_GET_STATUS, &status));
	EXPECT_EQ(FIP_ARCNET_RING_OFF, status.state);
	EXPECT_EQ(status.timestamp_ns, status.token_ns);
	close(fd);
}

TEST_F(card, a_waiting_send_learns_of_a_duplicate)
{
	ASSERT_TRUE(labctl("ring0 join 9,20"));
	self->settings.node_id = 9;
	EXPECT_EQ(EADDRINUSE, ioctl_error(self->fd, FIP_ARCNET_IOC_CONFIGURE, &self->settings));
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_GET_SETTINGS, &self->settings));
	EXPECT_EQ(1, self->settings.node_id);

	/* Having gone back to its old ID, the card listens once more. */
	ASSERT_TRUE(labctl("ring0 join 1"));
	self->send.flags = 0;
	EXPECT_EQ(EADDRINUSE, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
}

/* At half the rate a card listens to a silent line for 0.7 s. */
TEST_F(card, a_join_holds_up_neither_signals_nor_other_interfaces)
{
	struct ifreq loopback = { .ifr_name = "lo", .ifr_flags = IFF_UP };
	int status, control = socket(AF_INET, SOCK_DGRAM, 0);
	pid_t child;

	self->settings.bit_rate = 156250;
	child = fork();
	if (!child)
		_exit(ioctl_error(self->fd, FIP_ARCNET_IOC_CONFIGURE, &self->settings));
	ASSERT_TRUE(wait_until_asleep(child));

	EXPECT_EQ(0, ioctl_error(control, SIOCSIFFLAGS, &loopback));
	signal_after(5 * MSEC, 0);
	EXPECT_EQ(EINTR, ioctl_error(self->fd, FIP_ARCNET_IOC_CONFIGURE, &self->settings));
	EXPECT_EQ(0, waitpid(child, &status, WNOHANG));
	ASSERT_EQ(child, waitpid(child, &status, 0));
	EXPECT_EQ(0, status);
}

/* The card is alone, so none of these would end by itself before the unbind. */
TEST_F(card, unbinding_ends_every_call)
{
	struct fip_subscription subscription = { .event_types = RECEIVED };
	struct fip_arcnet_wait wait = { FIP_NO_DEADLINE, FIP_ARCNET_WAIT_RING };
	struct binding binding;
	pid_t children[4];
	int status;

	ASSERT_EQ(0, ioctl_error(self->fd, FIP_IOC_SUBSCRIBE, &subscription));
	ASSERT_EQ(0, ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
	self->send.flags = 0;
	self->settings.node_id = 7;
	for (size_t i = 0; i < ARRAY_SIZE(children); i++) {
		struct fip_event event;

		children[i] = fork();
		if (!children[i] && i == 0)
			_exit(read(self->fd, &event, sizeof(event)) < 0 ? errno : 0);
		if (!children[i] && i == 1)
			_exit(ioctl_error(self->fd, FIP_ARCNET_IOC_SEND, &self->send));
		if (!children[i] && i == 2)
			_exit(ioctl_error(self->fd, FIP_ARCNET_IOC_WAIT, &wait));
		if (!children[i])
			_exit(ioctl_error(self->fd, FIP_ARCNET_IOC_CONFIGURE, &self->settings));
		ASSERT_TRUE(wait_until_asleep(children[i]));
	}

	ASSERT_EQ(0, unbind_device("arc0", &binding));
	for (size_t i = 0; i < ARRAY_SIZE(children); i++) {
		ASSERT_EQ(children[i], waitpid(children[i], &status, 0));
		EXPECT_EQ(W_EXITCODE(ENODEV, 0), status);
	}
	ASSERT_EQ(0, bind_device(&binding));
}

TEST_HARNESS_MAIN
