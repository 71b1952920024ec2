// SPDX-License-Identifier: GPL-2.0-or-later
/* A station keeps its times beside a task that starves work queues and interrupt threads. */
#include "rivals.h"
#include "stations.h"

#define OUR_PRIORITY	80
#define RIVAL_TIME	(150 * MSEC)
#define CONSUMER	VARIABLE(consumed, 0101, 8) "promptness = 50ms\n"

FIXTURE(busy) {
	struct fip_device *fip0;
	pid_t rival;
};

FIXTURE_VARIANT(busy) {
	int priority;
};

FIXTURE_VARIANT_ADD(busy, below_interrupt_threads) { 10 };
FIXTURE_VARIANT_ADD(busy, above_interrupt_threads) { 60 };

FIXTURE_SETUP(busy)
{
	ASSERT_EQ(0, rebind_device("fip0"));
	ASSERT_OK(fip_open("fip0", FIP_OPEN_WRITE, &self->fip0));
	lab("fip0 access-time 1us");
	ASSERT_EQ(0, run_at_priority(OUR_PRIORITY));
}

FIXTURE_TEARDOWN(busy)
{
	rival_stop(self->rival);
	labctl("fip0 access-time 0");
	fip_close(self->fip0);
}

static pid_t start_rival(int priority)
{
	return rival_start(&(struct rival){ priority, .busy_ns = RIVAL_TIME, .rest_ns = PATIENCE });
}

/* The arbiter offers its first turn after the deadline, while the rival still runs. */
TEST_F(busy, a_message_never_goes_after_its_deadline)
{
	struct fip_msg msg = message_to(0x0000, 8, FIP_MSG_ACKNOWLEDGED);
	int64_t received = lab_counter("master", "messages_received");
	struct station_event event;

	ASSERT_OK(start_messaging(self->fip0, 0x01, ""));
	ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_MSG_DONE), 0));
	lab("master stop");
	sleep_ns(CYCLE);
	self->rival = start_rival(variant->priority);
	ASSERT_LT(0, self->rival);
	ASSERT_OK(fip_msg_queue(self->fip0, &msg, 5 * MSEC));
	sleep_ns(5 * MSEC);
	lab("master start now");
	sleep_ns(3 * CYCLE);
	ASSERT_EQ(FIP_EVENT_MSG_DONE, next_event(self->fip0, &event));
	EXPECT_EQ(FIP_MSG_TIMED_OUT, event.msg.outcome);
	EXPECT_EQ(received, lab_counter("master", "messages_received"));
}

TEST_F(busy, an_expiry_is_reported_before_the_next_cycle)
{
	struct station_event event;

	lab("master count 0101 8");
	ASSERT_OK(apply(self->fip0, CONSUMER));
	ASSERT_TRUE(eventually(validity_of(self->fip0, 0x0101) == FIP_VALUE_VALID));
	ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED), 0));
	lab("master withdraw 0101");
	self->rival = start_rival(variant->priority);
	ASSERT_LT(0, self->rival);
	ASSERT_EQ(FIP_EVENT_VAR_EXPIRED, next_event(self->fip0, &event));
	EXPECT_GT((int64_t)event.header.timestamp_ns + CYCLE, now_ns());
}

TEST_F(busy, no_value_is_missed)
{
	struct station_event event;
	uint8_t expected = 0;

	lab("master count 0101 120");
	ASSERT_OK(apply(self->fip0, VARIABLE(consumed, 0101, 120)));
	ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED), 0));
	self->rival = start_rival(variant->priority);
	ASSERT_LT(0, self->rival);
	for (int i = 0; i < 8; i++) {
		ASSERT_EQ(FIP_EVENT_VAR_RECEIVED, next_event(self->fip0, &event));
		EXPECT_TRUE(!i || event.value.data[0] == expected);
		expected = event.value.data[0] + 1;
	}
}

TEST_HARNESS_MAIN
