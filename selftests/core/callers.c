// SPDX-License-Identifier: GPL-2.0-or-later
/* Reasons and times are right for the thread that asks, whoever shares its file. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>

#include "kselftest_harness.h"

#include "events.h"
#include "selftest.h"

#define MANY_THREADS	20

static int shared_fd;

static int fail_to_subscribe(uint32_t queue_size, uint32_t reserved)
{
	struct fip_subscription subscription = {
		.queue_size = queue_size, .reserved = { reserved },
	};

	return ioctl_error(shared_fd, FIP_IOC_SUBSCRIBE, &subscription);
}

static const char *reason_for_einval(void)
{
	static __thread struct fip_reason reason;

	if (ioctl_error(shared_fd, FIP_IOC_GET_REASON, &reason) || reason.error != EINVAL)
		return "another error";
	return reason.text;
}

static void *fail_and_ask(void *is_right)
{
	*(bool *)is_right = fail_to_subscribe(0, 1) == EINVAL &&
			    strstr(reason_for_einval(), "reserved");
	return NULL;
}

static void *fail_and_leave(void *is_right)
{
	*(bool *)is_right = fail_to_subscribe(0, 1) == EINVAL;
	return NULL;
}

static void *only_ask(void *is_right)
{
	*(bool *)is_right = strstr(reason_for_einval(), "power of two");
	return NULL;
}

static bool in_another_thread(void *(*function)(void *is_right))
{
	bool is_right = false;
	pthread_t thread;

	return !pthread_create(&thread, NULL, function, &is_right) && !pthread_join(thread, NULL) &&
	       is_right;
}

TEST(each_thread_gets_its_own_reason_or_none)
{
	shared_fd = open("/dev/fip/fip0", O_RDONLY);
	ASSERT_EQ(EINVAL, fail_to_subscribe(5000, 0));
	EXPECT_TRUE(in_another_thread(only_ask));
	for (int i = 0; i < MANY_THREADS; i++)
		ASSERT_TRUE(in_another_thread(fail_and_ask));
	EXPECT_NE(NULL, strstr(reason_for_einval(), "power of two"));

	ASSERT_EQ(EINVAL, fail_to_subscribe(5000, 0));
	for (int i = 0; i < MANY_THREADS; i++)
		ASSERT_TRUE(in_another_thread(fail_and_leave));
	EXPECT_STREQ("", reason_for_einval());
}

FIXTURE(clock)
{
	struct fip_device *device;
};

FIXTURE_VARIANT(clock)
{
	const char *offset;
};

FIXTURE_VARIANT_ADD(clock, ahead) { "monotonic 3600 0" };
FIXTURE_VARIANT_ADD(clock, behind) { "monotonic -1 500000000" };

FIXTURE_SETUP(clock)
{
	int namespace;

	self->device = start_producer();
	ASSERT_NE(NULL, self->device);
	if (access("/proc/self/ns/time", F_OK))
		return;
	ASSERT_EQ(0, unshare(CLONE_NEWTIME));
	ASSERT_EQ(0, write_file("/proc/self/timens_offsets", variant->offset));
	namespace = open("/proc/self/ns/time_for_children", O_RDONLY);
	ASSERT_EQ(0, setns(namespace, CLONE_NEWTIME));
	close(namespace);
}

FIXTURE_TEARDOWN(clock)
{
	fip_close(self->device);
}

/* A kernel without time namespaces checks the host's own clock. */
TEST_F(clock, stamps_and_deadlines_are_those_of_the_time_namespace)
{
	struct fip_event event;
	struct fip_msg message;
	int64_t before;

	ASSERT_EQ(0, fip_subscribe(self->device, WRITTEN, 0));
	before = now_ns();
	ASSERT_EQ(0, produce(self->device, 1, 1));
	ASSERT_EQ(0, fip_read_event(self->device, &event, 0));
	EXPECT_LE(before, (int64_t)event.header.timestamp_ns);
	EXPECT_GE(now_ns(), (int64_t)event.header.timestamp_ns);
	EXPECT_EQ(0, event.header.reserved);

	signal_after(400 * MSEC, 0);
	before = now_ns();
	EXPECT_EQ(-ETIMEDOUT, fip_msg_receive(self->device, &message, 50 * MSEC));
	EXPECT_LE(before + 50 * MSEC, now_ns());
	signal_after(0, 0);
}

TEST_HARNESS_MAIN
