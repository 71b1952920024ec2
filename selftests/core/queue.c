// SPDX-License-Identifier: GPL-2.0-or-later
/* Each file's queue of events, through read(), poll() and the ioctls. */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>

#include "kselftest_harness.h"

#include "events.h"
#include "selftest.h"

static int subscribe(int fd, uint64_t types, uint32_t size)
{
	struct fip_subscription subscription = { .event_types = types, .queue_size = size };

	return ioctl_error(fd, FIP_IOC_SUBSCRIBE, &subscription);
}

static int read_error(int fd, void *buffer, size_t size)
{
	return read(fd, buffer, size) < 0 ? errno : 0;
}

static short poll_now(int fd)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };

	poll(&wanted, 1, 0);
	return wanted.revents;
}

FIXTURE(queue)
{
	struct fip_device *producer;
	struct fip_event event;
	int fd;
};

FIXTURE_SETUP(queue)
{
	self->producer = start_producer();
	ASSERT_NE(NULL, self->producer);
	self->fd = open("/dev/fip/fip0", O_RDONLY | O_NONBLOCK);
	ASSERT_GE(self->fd, 0);
}

FIXTURE_TEARDOWN(queue)
{
	close(self->fd);
	fip_close(self->producer);
}

TEST_F(queue, a_new_file_gets_nothing)
{
	ASSERT_EQ(0, produce(self->producer, 1, 1));
	EXPECT_EQ(0, poll_now(self->fd));
	EXPECT_EQ(EAGAIN, read_error(self->fd, &self->event, sizeof(self->event)));
}

TEST_F(queue, records_come_whole_numbered_and_stamped)
{
	int64_t before = now_ns(), after, previous = before;
	uint64_t i;

	ASSERT_EQ(0, subscribe(self->fd, WRITTEN, 0));
	ASSERT_EQ(0, produce(self->producer, 101, 103));
	after = now_ns();
	for (i = 1; i <= 3; i++) {
		EXPECT_EQ(POLLIN, poll_now(self->fd));
		ASSERT_EQ(RECORD_SIZE, read(self->fd, &self->event, sizeof(self->event)));
		EXPECT_EQ(FIP_EVENT_VAR_WRITTEN, self->event.header.type);
		EXPECT_EQ(i, self->event.header.seqno);
		EXPECT_EQ(0, self->event.header.lost);
		EXPECT_EQ(100 + i, number_in(&self->event));
		EXPECT_GT(self->event.header.timestamp_ns, previous);
		EXPECT_LT(self->event.header.timestamp_ns, after);
		previous = self->event.header.timestamp_ns;
	}
	EXPECT_EQ(0, poll_now(self->fd));
}

TEST_F(queue, a_bad_buffer_loses_nothing)
{
	void *unmapped = (void *)(uintptr_t)getpagesize();

	ASSERT_EQ(0, subscribe(self->fd, WRITTEN, 0));
	ASSERT_EQ(0, produce(self->producer, 7, 7));
	EXPECT_EQ(EMSGSIZE, read_error(self->fd, &self->event, RECORD_SIZE - 1));
	EXPECT_EQ(EFAULT, read_error(self->fd, unmapped, RECORD_SIZE));
	ASSERT_EQ(RECORD_SIZE, read(self->fd, &self->event, RECORD_SIZE));
	EXPECT_EQ(7, number_in(&self->event));
	EXPECT_EQ(0, self->event.header.lost);
}

TEST_F(queue, overflow_is_counted_for_the_slow_reader_alone)
{
	int64_t lost_before = device_counter("fip0", "events_lost");
	int other = open("/dev/fip/fip0", O_RDONLY | O_NONBLOCK);
	uint64_t lost, i;

	ASSERT_EQ(0, subscribe(self->fd, WRITTEN, FIP_QUEUE_SIZE_MIN));
	ASSERT_EQ(0, subscribe(other, WRITTEN, 0));
	ASSERT_EQ(0, produce(self->producer, 1, 100));

	ASSERT_EQ(0, read_error(self->fd, &self->event, sizeof(self->event)));
	lost = self->event.header.lost;
	EXPECT_GE(lost, 100 - FIP_QUEUE_SIZE_MIN / RECORD_SIZE);
	EXPECT_EQ(lost + 1, number_in(&self->event));
	for (i = lost + 2; i <= 100; i++) {
		ASSERT_EQ(0, read_error(self->fd, &self->event, sizeof(self->event)));
		EXPECT_EQ(i, number_in(&self->event));
		EXPECT_EQ(0, self->event.header.lost);
	}
	EXPECT_EQ(EAGAIN, read_error(self->fd, &self->event, sizeof(self->event)));
	EXPECT_EQ(lost_before + lost, device_counter("fip0", "events_lost"));

	for (i = 1; i <= 100; i++) {
		ASSERT_EQ(0, read_error(other, &self->event, sizeof(self->event)));
		EXPECT_EQ(i, number_in(&self->event));
	}
	close(other);
}

TEST_F(queue, a_subscription_picks_types_and_can_change)
{
	struct fip_state_event *state = (void *)self->event.payload;

	ASSERT_EQ(0, subscribe(self->fd, WRITTEN, 0));
	ASSERT_EQ(0, subscribe(self->fd, FIP_EVENT_BIT(FIP_EVENT_STATE), 0));
	ASSERT_EQ(0, produce(self->producer, 1, 1));
	ASSERT_EQ(0, fip_station_stop(self->producer));
	ASSERT_EQ(0, read_error(self->fd, &self->event, sizeof(self->event)));
	EXPECT_EQ(FIP_EVENT_STATE, self->event.header.type);
	EXPECT_EQ(FIP_STATE_STOPPED, state->state);
	EXPECT_EQ(1, self->event.header.seqno);
}

TEST_F(queue, a_spoiled_subscription_is_refused)
{
	struct fip_subscription spoiled = { .event_types = WRITTEN, .reserved[4] = 1 };

	EXPECT_EQ(EINVAL, ioctl_error(self->fd, FIP_IOC_SUBSCRIBE, &spoiled));
	EXPECT_EQ(EINVAL, subscribe(self->fd, FIP_EVENT_BIT(63), 0));
	EXPECT_EQ(EINVAL, subscribe(self->fd, FIP_EVENT_BIT(FIP_EVENT_ADDED), 0));
	EXPECT_EQ(EINVAL, subscribe(self->fd, WRITTEN, FIP_QUEUE_SIZE_MIN / 2));
	EXPECT_EQ(EINVAL, subscribe(self->fd, WRITTEN, FIP_QUEUE_SIZE_MAX * 2));
	EXPECT_EQ(EINVAL, subscribe(self->fd, WRITTEN, FIP_QUEUE_SIZE_MIN + 8));
	ASSERT_EQ(0, subscribe(self->fd, 0, FIP_QUEUE_SIZE_MAX));
	EXPECT_EQ(EBUSY, subscribe(self->fd, WRITTEN, FIP_QUEUE_SIZE_MIN));

	ASSERT_EQ(0, produce(self->producer, 1, 1));
	EXPECT_EQ(0, poll_now(self->fd));
}

TEST_F(queue, taking_never_waits)
{
	struct fip_event_buffer buffer = { (uintptr_t)&self->event, sizeof(self->event) };

	ASSERT_EQ(0, fcntl(self->fd, F_SETFL, 0));
	ASSERT_EQ(0, subscribe(self->fd, WRITTEN, 0));
	EXPECT_EQ(EAGAIN, ioctl_error(self->fd, FIP_IOC_TAKE_EVENT, &buffer));
	ASSERT_EQ(0, produce(self->producer, 5, 5));
	buffer.reserved = 1;
	EXPECT_EQ(EINVAL, ioctl_error(self->fd, FIP_IOC_TAKE_EVENT, &buffer));
	buffer.reserved = 0;
	EXPECT_EQ(0, ioctl_error(self->fd, FIP_IOC_TAKE_EVENT, &buffer));
	EXPECT_EQ(5, number_in(&self->event));
}

TEST_F(queue, an_event_wakes_a_blocked_reader)
{
	pid_t reader = getpid(), writer;

	ASSERT_EQ(0, fcntl(self->fd, F_SETFL, 0));
	ASSERT_EQ(0, subscribe(self->fd, WRITTEN, 0));
	writer = fork();
	if (!writer)
		_exit(!wait_until_asleep(reader) || produce(self->producer, 9, 9));
	EXPECT_EQ(0, read_error(self->fd, &self->event, sizeof(self->event)));
	EXPECT_EQ(9, number_in(&self->event));
	waitpid(writer, NULL, 0);
}

TEST_F(queue, a_signal_ends_a_wait)
{
	ASSERT_EQ(0, fcntl(self->fd, F_SETFL, 0));
	signal_every(10 * MSEC);
	EXPECT_EQ(EINTR, read_error(self->fd, &self->event, sizeof(self->event)));
	EXPECT_EQ(-EINTR, fip_read_event(self->producer, &self->event, FIP_FOREVER));
	signal_every(0);
}

TEST_F(queue, the_library_times_out)
{
	int64_t start = now_ns();

	EXPECT_EQ(-ETIMEDOUT, fip_read_event(self->producer, &self->event, 0));
	EXPECT_EQ(-ETIMEDOUT, fip_read_event(self->producer, &self->event, 30 * MSEC));
	EXPECT_GE(now_ns() - start, 30 * MSEC);
}

TEST_HARNESS_MAIN
