// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig */
/* What the core promises about time holds beside a task that starves every work queue. */
#include <poll.h>
#include <pthread.h>
#include <stdatomic.h>

#include "kselftest_harness.h"

#include "rivals.h"
#include "support/boards.h"

#define OUR_PRIORITY	80
/* This is also above the usual priority of an interrupt's thread. */
#define RIVAL_PRIORITY	60
#define CROWD		40

static pid_t start_rival_for(int64_t ns)
{
	if (run_at_priority(OUR_PRIORITY))
		return -1;
	return rival_start(&(struct rival){ RIVAL_PRIORITY, .busy_ns = ns, .rest_ns = PATIENCE });
}

FIXTURE(busy)
{
	struct fip_device *device;
	pid_t rival;
};

FOR_EACH_BOARD(busy);

FIXTURE_SETUP(busy)
{
	ASSERT_EQ(0, board_unbind(variant->board) ?: board_bind(variant->board));
	if (variant->board == &arcnet)
		ASSERT_EQ(0, start_peer());
	ASSERT_EQ(0, board_configure(variant->board, &self->device));
	ASSERT_EQ(0, variant->board->work(self->device));
}

FIXTURE_TEARDOWN(busy)
{
	rival_stop(self->rival);
	labctl("%s fault clear", variant->board->name);
	fip_close(self->device);
}

TEST_F(busy, a_pulled_card_ends_a_wait_in_time)
{
	struct pollfd wanted = { .fd = fip_device_fd(self->device), .events = POLLIN };

	self->rival = start_rival_for(300 * MSEC);
	ASSERT_LT(0, self->rival);
	ASSERT_NE(NULL, labctl("%s pull", variant->board->name));
	EXPECT_EQ(1, poll(&wanted, 1, 251));
	EXPECT_EQ(POLLHUP | POLLERR, wanted.revents);

	rival_stop(self->rival);
	self->rival = 0;
	ASSERT_EQ(0, run_at_priority(0));
	ASSERT_EQ(0, board_replace(variant->board));
}

TEST_F(busy, a_card_with_a_stuck_interrupt_is_polled)
{
	int64_t start;

	self->rival = start_rival_for(150 * MSEC);
	ASSERT_LT(0, self->rival);
	start = now_ns();
	ASSERT_NE(NULL, labctl("%s fault irq-stuck on", variant->board->name));
	for (int i = 0; i < 2; i++)
		EXPECT_EQ(0, variant->board->work(self->device));
	EXPECT_GT(start + 150 * MSEC, now_ns())
		TH_LOG("the work waited for the rival to end");
}

struct reader {
	struct fip_device *device;
	pthread_t thread;
	int priority;
	atomic_int events;
	int result;
};

static void *count_events(void *context)
{
	struct reader *reader = context;
	struct fip_event event;

	reader->result = -run_at_priority(reader->priority);
	while (!reader->result) {
		reader->result = fip_read_event(reader->device, &event, FIP_FOREVER);
		reader->events += !reader->result;
	}
	return NULL;
}

/* The ordinary readers come first in the device's list, and the real-time ones after them. */
TEST(every_reader_of_a_crowd_is_woken_and_the_real_time_ones_in_time)
{
	static struct reader readers[CROWD];
	struct fip_device *device;
	pid_t rival;

	ASSERT_EQ(0, board_configure(&worldfip, &device));
	for (struct reader *reader = readers; reader < readers + CROWD; reader++) {
		reader->priority = reader < readers + CROWD / 2 ? 0 : RIVAL_PRIORITY + 1;
		ASSERT_EQ(0, fip_open(worldfip.name, 0, &reader->device));
		ASSERT_EQ(0,
			  fip_subscribe(reader->device, FIP_EVENT_BIT(FIP_EVENT_VAR_WRITTEN), 0));
		ASSERT_EQ(0, pthread_create(&reader->thread, NULL, count_events, reader));
	}
	sleep_ns(50 * MSEC);

	rival = start_rival_for(50 * MSEC);
	ASSERT_LT(0, rival);
	ASSERT_EQ(0, fip_var_write(device, 0x0602, "8 bytes", 8));
	sleep_ns(10 * MSEC);
	for (struct reader *reader = readers; reader < readers + CROWD; reader++)
		EXPECT_EQ(!!reader->priority, atomic_load(&reader->events));
	rival_stop(rival);

	sleep_ns(50 * MSEC);
	for (struct reader *reader = readers; reader < readers + CROWD; reader++)
		EXPECT_EQ(1, atomic_load(&reader->events));

	ASSERT_EQ(0, board_unbind(&worldfip) ?: board_bind(&worldfip));
	for (struct reader *reader = readers; reader < readers + CROWD; reader++) {
		pthread_join(reader->thread, NULL);
		EXPECT_EQ(-ENODEV, reader->result);
	}
}

TEST_HARNESS_MAIN
