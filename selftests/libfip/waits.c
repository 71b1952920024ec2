// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --no-load */
/* libfip's waits and its monitor, through a reload, a stop and a time namespace. */
#include <fcntl.h>
#include <fip.h>
#include <poll.h>
#include <sched.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include "kselftest_harness.h"

#include "selftest.h"

#define BOTH_GROUPS	(FIP_MONITOR_STATE | FIP_MONITOR_DATA)
#define VARIABLE	0x0201

static const char station[] = "[variable a]\nid = 0x0201\ndirection = produced\nlength = 8\n";

FIXTURE(waits)
{
	struct fip_device *device;
	struct fip_monitor *monitor;
	struct fip_event_source source;
	struct fip_event event;
};

#define WAITS	FIXTURE_DATA(waits)

static int load(WAITS *self)
{
	struct fip_config *config = NULL;
	int err;

	if (access("/dev/fip/fip0", F_OK) &&
	    shell("cd $FIP_LAB_MODULES && insmod fip_core.ko && insmod fip_microfip.ko"))
		return -EIO;
	err = fip_open("fip0", FIP_OPEN_WRITE, &self->device) ?:
	      fip_config_parse("station", station, strlen(station), 0, NULL, &config) ?:
	      fip_config_apply(self->device, config);
	fip_config_free(config);
	return err;
}

static int reload(WAITS *self)
{
	fip_close(self->device);
	self->device = NULL;
	return shell("rmmod fip_microfip fip_core") ?: load(self);
}

static int produce(WAITS *self)
{
	struct fip_var_value value = { .id = VARIABLE, .length = 8 };

	return fip_var_exchange(self->device, &value, 1, NULL, 0);
}

static bool is_readable(WAITS *self)
{
	struct pollfd monitor = { .fd = fip_monitor_fd(self->monitor), .events = POLLIN };

	return poll(&monitor, 1, 100) > 0;
}

/* Reads as an event loop does, only while the descriptor is readable. Counts the -ENOBUFS. */
static int drain(WAITS *self)
{
	int gaps = 0;

	while (is_readable(self))
		gaps += fip_monitor_read(self->monitor, &self->source, &self->event, 0) == -ENOBUFS;
	return gaps;
}

static bool hears_a_write(WAITS *self)
{
	return !produce(self) &&
	       !fip_monitor_read(self->monitor, &self->source, &self->event, SEC) &&
	       self->event.header.type == FIP_EVENT_VAR_WRITTEN;
}

FIXTURE_SETUP(waits)
{
	ASSERT_EQ(0, load(self));
}

FIXTURE_TEARDOWN(waits)
{
	fip_monitor_close(self->monitor);
	fip_close(self->device);
}

TEST_F(waits, a_monitor_follows_a_reload_and_tells_of_the_gap)
{
	ASSERT_EQ(0, fip_monitor_open(BOTH_GROUPS, &self->monitor));
	ASSERT_EQ(0, reload(self));
	EXPECT_EQ(1, drain(self));
	EXPECT_NE(NULL, strstr(fip_last_error(), "loaded again"));
	EXPECT_TRUE(hears_a_write(self));
}

TEST_F(waits, a_monitor_follows_a_reload_that_an_overrun_hides)
{
	int small = 1;

	ASSERT_EQ(0, fip_monitor_open(BOTH_GROUPS, &self->monitor));
	ASSERT_EQ(0, setsockopt(fip_monitor_fd(self->monitor), SOL_SOCKET, SO_RCVBUF, &small,
				sizeof(small)));
	for (int i = 0; i < 50; i++)
		ASSERT_EQ(0, produce(self));
	ASSERT_EQ(0, reload(self));
	EXPECT_EQ(1, drain(self));
	EXPECT_TRUE(hears_a_write(self));
}

TEST_F(waits, the_end_of_a_family_does_not_wake_a_monitor)
{
	/* There are no data events while the boards go, so only the controller could speak. */
	ASSERT_EQ(0, fip_monitor_open(FIP_MONITOR_DATA, &self->monitor));
	fip_close(self->device);
	self->device = NULL;
	ASSERT_EQ(0, shell("rmmod fip_microfip fip_core"));
	EXPECT_FALSE(is_readable(self));
}

static int offset_children(const char *offset)
{
	/* A kernel without time namespaces checks the host's own clock. */
	if (access("/proc/self/ns/time", F_OK))
		return 0;
	return unshare(CLONE_NEWTIME) ?: write_file("/proc/self/timens_offsets", offset);
}

static bool stamps_are_ours(WAITS *self)
{
	struct fip_var_value value;
	int64_t before = now_ns();

	if (fip_monitor_open(FIP_MONITOR_DATA, &self->monitor) || !hears_a_write(self))
		return false;
	memcpy(&value, self->event.payload, sizeof(value));
	return (int64_t)self->event.header.timestamp_ns >= before &&
	       (int64_t)self->event.header.timestamp_ns <= now_ns() &&
	       (int64_t)value.timestamp_ns >= before && (int64_t)value.timestamp_ns <= now_ns();
}

static int in_child(WAITS *self, const char *offset_of_grandchildren)
{
	pid_t child = fork();
	int status;

	if (!child)
		_exit((offset_of_grandchildren && offset_children(offset_of_grandchildren)) ||
		      !stamps_are_ours(self));
	return waitpid(child, &status, 0) == child ? status : -1;
}

TEST_F(waits, a_monitor_has_the_clock_of_its_time_namespace)
{
	ASSERT_EQ(0, offset_children("monotonic 3600 0"));
	EXPECT_EQ(0, in_child(self, NULL));
	EXPECT_EQ(0, in_child(self, "monotonic 7200 0"));
	ASSERT_EQ(0, offset_children("monotonic -1 500000000"));
	EXPECT_EQ(0, in_child(self, NULL));
	/* This process itself has stayed where it was. */
	EXPECT_TRUE(stamps_are_ours(self));
}

TEST_F(waits, a_stop_does_not_move_the_deadline)
{
	pid_t child = fork();
	int64_t continued;
	int status;

	if (!child)
		_exit(fip_read_event(self->device, &self->event, 3 * SEC) != -ETIMEDOUT);
	ASSERT_TRUE(wait_until_asleep(child));
	kill(child, SIGSTOP);
	sleep_ns(3 * SEC);
	continued = now_ns();
	kill(child, SIGCONT);
	ASSERT_EQ(child, waitpid(child, &status, 0));
	EXPECT_EQ(0, status);
	EXPECT_LT(now_ns() - continued, 2 * SEC);
}

TEST_HARNESS_MAIN
