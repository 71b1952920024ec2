// SPDX-License-Identifier: GPL-2.0-or-later
/* Messages on the default rig. */
#include "stations.h"

#define ACK		FIP_MSG_ACKNOWLEDGED
#define MAX_LENGTH	122
#define QUEUE_DEPTH	128

#define START_BOTH(keys0, keys1)					\
	do {								\
		ASSERT_OK(start_messaging(self->fip0, 0x01, keys0));	\
		ASSERT_OK(start_messaging(self->fip1, 0x02, keys1));	\
	} while (0)

#define EXPECT_NO_MESSAGE(device)	EXPECT_EQ(-ETIMEDOUT, receive_length(device, 3 * CYCLE))

static void send_every_length(struct __test_metadata *_metadata, FIXTURE_DATA(stations) * self,
			      uint32_t flags)
{
	struct fip_msg msg;

	for (int length = 0; length <= MAX_LENGTH; length++) {
		msg = message_to(0x0002, length, flags);
		ASSERT_OK(fip_msg_queue(self->fip0, &msg, FIP_FOREVER));
	}
	for (int length = 0; length <= MAX_LENGTH; length++) {
		ASSERT_EQ(length, receive_length(self->fip1, PATIENCE));
		ASSERT_EQ(FIP_MSG_SENT,
			  fip_msg_wait(self->fip0, msg.number - MAX_LENGTH + length, PATIENCE));
	}
	EXPECT_NO_MESSAGE(self->fip1);
}

STATION_TEST(every_length_arrives_intact_in_order_and_once)
{
	START_BOTH("", "");
	send_every_length(_metadata, self, ACK);
	send_every_length(_metadata, self, 0);
	EXPECT_EQ(2 * (MAX_LENGTH + 1), driver_counter("fip0", "messages_sent"));
	EXPECT_EQ(2 * (MAX_LENGTH + 1), driver_counter("fip1", "messages_received"));
}

STATION_TEST(likewise_when_each_first_acknowledgment_is_lost)
{
	int64_t retries = lab_counter("fip0", "retries");

	START_BOTH("", "");
	lab("bus0 lose type=RP_ACK count=1");
	lab("bus0 lose type=RP_ACK skip=1 every=2 count=all");
	send_every_length(_metadata, self, ACK);
	lab("bus0 ok");
	EXPECT_LE(MAX_LENGTH, lab_counter("fip0", "retries") - retries);
}

STATION_TEST(a_lost_message_is_retried_only_if_configured)
{
	START_BOTH("retries = 1\n", "retries = 0\n");
	lab("bus0 lose type=RP_MSG_ACK");
	ASSERT_OK(send_to(self->fip0, 0x0002, 3, ACK));
	EXPECT_EQ(3, receive_length(self->fip1, PATIENCE));

	lab("bus0 lose type=RP_MSG_ACK");
	EXPECT_EQ(-EHOSTUNREACH, send_to(self->fip1, 0x0001, 4, ACK));
	EXPECT_NO_MESSAGE(self->fip0);

	/* Unanswered does not mean lost. */
	lab("bus0 lose type=RP_ACK");
	EXPECT_EQ(-EHOSTUNREACH, send_to(self->fip1, 0x0001, 5, ACK));
	EXPECT_EQ(5, receive_length(self->fip0, PATIENCE));
}

STATION_TEST(each_send_has_its_own_outcome)
{
	static const struct {
		uint16_t lsap;
		uint32_t flags;
		int outcome;
	} cases[] = {
		{ 0x0002, ACK, FIP_MSG_SENT }, { 0x0000, ACK, FIP_MSG_REFUSED },
		{ 0x0055, ACK, FIP_MSG_UNANSWERED }, { 0x0055, 0, FIP_MSG_SENT },
	};
	struct station_event event;
	struct fip_device *observer;

	START_BOTH("", "");
	ASSERT_OK(fip_open("fip0", 0, &observer));
	ASSERT_OK(fip_subscribe(observer, FIP_EVENT_BIT(FIP_EVENT_MSG_DONE), 0));
	lab("master inbox refuse");
	for (int i = 0; i < 4; i++) {
		struct fip_msg msg = message_to(cases[i].lsap, i, cases[i].flags);

		ASSERT_OK(fip_msg_queue(self->fip0, &msg, PATIENCE));
		EXPECT_EQ(i + 1, msg.number);
	}
	for (int i = 0; i < 4; i++) {
		EXPECT_EQ(cases[i].outcome, fip_msg_wait(self->fip0, i + 1, PATIENCE));
		ASSERT_EQ(FIP_EVENT_MSG_DONE, next_event(observer, &event));
		EXPECT_EQ(i + 1, event.msg.number);
		EXPECT_EQ(cases[i].outcome, event.msg.outcome);
		EXPECT_EQ(0x0001, event.msg.source.lsap);
		EXPECT_EQ(i, event.msg.length);
	}
	lab("master inbox keep");
	fip_close(observer);
}

STATION_TEST(a_message_that_timed_out_never_goes_later)
{
	struct fip_msg first = message_to(0x0002, 1, ACK), second = message_to(0x0002, 2, ACK);
	struct fip_msg third = message_to(0x0002, 3, ACK);

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8)));
	ASSERT_OK(start_messaging(self->fip1, 0x02, ""));
	ASSERT_OK(fip_msg_queue(self->fip0, &first, 300 * MSEC));
	ASSERT_OK(fip_msg_queue(self->fip0, &second, FIP_FOREVER));
	EXPECT_EQ(-ETIMEDOUT, fip_msg_send(self->fip0, &third, 100 * MSEC));
	EXPECT_REASON("was 06xy written");
	EXPECT_EQ(FIP_MSG_TIMED_OUT, fip_msg_wait(self->fip0, first.number, PATIENCE));
	EXPECT_EQ(FIP_MSG_PENDING, fip_msg_wait(self->fip0, second.number, 3 * CYCLE));

	ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(0), 8));
	EXPECT_EQ(2, receive_length(self->fip1, PATIENCE));
	EXPECT_NO_MESSAGE(self->fip1);
}

STATION_TEST(closing_a_file_cancels_its_messages_alone)
{
	struct fip_msg theirs = message_to(0x0002, 1, ACK), ours = message_to(0x0002, 2, ACK);
	struct fip_device *other;

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8)));
	ASSERT_OK(start_messaging(self->fip1, 0x02, ""));
	ASSERT_OK(fip_open("fip0", FIP_OPEN_WRITE, &other));
	ASSERT_OK(fip_msg_queue(other, &theirs, FIP_FOREVER));
	ASSERT_OK(fip_msg_queue(self->fip0, &ours, FIP_FOREVER));
	ASSERT_OK(fip_msg_queue(other, &theirs, FIP_FOREVER));
	fip_close(other);
	EXPECT_EQ(FIP_MSG_CANCELLED, fip_msg_wait(self->fip0, theirs.number, 0));

	ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(0), 8));
	EXPECT_EQ(2, receive_length(self->fip1, PATIENCE));
	EXPECT_NO_MESSAGE(self->fip1);
}

STATION_TEST(full_queues_refuse_and_lose_nothing)
{
	struct fip_station_info info;
	struct station_event event;
	struct fip_msg msg;

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8)));
	ASSERT_OK(start_messaging(self->fip1, 0x02, ""));
	ASSERT_OK(fip_subscribe(self->fip1, FIP_EVENT_BIT(FIP_EVENT_MSG_OVERRUN), 0));
	for (int i = 0; i < QUEUE_DEPTH; i++) {
		msg = message_to(0x0002, i % 100, ACK);
		ASSERT_OK(fip_msg_queue(self->fip0, &msg, FIP_FOREVER));
	}
	EXPECT_EQ(-EAGAIN, send_to(self->fip0, 0x0002, 0, ACK));
	ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(0), 8));
	ASSERT_EQ(FIP_MSG_SENT, fip_msg_wait(self->fip0, msg.number, PATIENCE));

	EXPECT_EQ(-ECONNREFUSED, send_to(self->fip0, 0x0002, 110, ACK));
	ASSERT_EQ(FIP_EVENT_MSG_OVERRUN, next_event(self->fip1, &event));
	EXPECT_EQ(0, event.overrun.too_long);
	ASSERT_OK(fip_station_get_info(self->fip1, &info));
	EXPECT_EQ(QUEUE_DEPTH, info.receive_queued);
	EXPECT_EQ(0, receive_length(self->fip1, 0));
	ASSERT_OK(send_to(self->fip0, 0x0002, QUEUE_DEPTH % 100, ACK));

	/* A reset must not open the full queue to more. */
	ASSERT_OK(fip_device_reset(self->fip1));
	EXPECT_NE(0, send_to(self->fip0, 0x0002, 111, ACK));
	for (int i = 1; i <= QUEUE_DEPTH; i++)
		ASSERT_EQ(i % 100, receive_length(self->fip1, 0));
	ASSERT_OK(send_to(self->fip0, 0x0002, 112, ACK));
	EXPECT_EQ(112, receive_length(self->fip1, PATIENCE));
	EXPECT_EQ(1, driver_counter("fip1", "message_overruns"));
}

STATION_TEST(one_that_is_too_long_is_an_overrun)
{
	struct station_event event;

	ASSERT_OK(apply(self->fip0, "[station]\n"));
	ASSERT_OK(fip_subscribe(self->fip0, FIP_EVENT_BIT(FIP_EVENT_MSG_OVERRUN), 0));
	lab("master send 0001 %s", hex(ramp(MAX_LENGTH + 1), MAX_LENGTH + 1));
	ASSERT_EQ(FIP_EVENT_MSG_OVERRUN, next_event(self->fip0, &event));
	EXPECT_EQ(1, event.overrun.too_long);
	lab("master send 0001 %s", hex(ramp(MAX_LENGTH), MAX_LENGTH));
	EXPECT_EQ(MAX_LENGTH, receive_length(self->fip0, PATIENCE));
}

STATION_TEST(broadcasts_are_received_if_configured)
{
	START_BOTH("broadcasts = no\n", "");
	EXPECT_EQ(-EINVAL, send_to(self->fip0, FIP_LSAP_BROADCAST, 1, ACK));
	/* Sending and receiving write the register that holds the choice. */
	for (int i = 0; i < 2; i++) {
		ASSERT_OK(send_to(self->fip0, FIP_LSAP_BROADCAST, 1, 0));
		EXPECT_EQ(1, receive_length(self->fip1, PATIENCE));
		ASSERT_OK(send_to(self->fip1, FIP_LSAP_BROADCAST, 2, 0));
		ASSERT_OK(send_to(self->fip1, 0x0001, 3, ACK));
		EXPECT_EQ(3, receive_length(self->fip0, PATIENCE));
	}
}

STATION_TEST(segments_and_access_points_are_kept)
{
	struct fip_msg msg = message_to(0x0f02, 4, ACK), got;
	struct station_event event;

	START_BOTH("segment = 11\n", "segment = 7f\n");
	ASSERT_OK(fip_subscribe(self->fip1, FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED), 0));
	msg.source.lsap = 0x0300;
	msg.destination.segment = 0x7f;
	ASSERT_OK(fip_msg_send(self->fip0, &msg, PATIENCE));
	ASSERT_OK(fip_msg_receive(self->fip1, &got, PATIENCE));
	EXPECT_EQ(0x0301, got.source.lsap);
	EXPECT_EQ(0x11, got.source.segment);
	EXPECT_EQ(0x0f02, got.destination.lsap);
	EXPECT_EQ(0x7f, got.destination.segment);
	ASSERT_EQ(FIP_EVENT_MSG_RECEIVED, next_event(self->fip1, &event));
	EXPECT_EQ(0, memcmp(&event.msg, &got, sizeof(got)));

	msg.destination.segment = 0x11;
	EXPECT_EQ(-EHOSTUNREACH, fip_msg_send(self->fip0, &msg, PATIENCE));
	msg.destination = (struct fip_msg_address){ .lsap = 0x0100 };
	ASSERT_OK(fip_msg_send(self->fip0, &msg, PATIENCE));
	EXPECT_STREQ("0301.11 0100.00 04 05 06 07",
		     shell_output("while m=$(labctl master recv 2>&1); do l=$m; done; echo $l"));
}

STATION_TEST(a_station_can_do_without)
{
	ASSERT_OK(start_messaging(self->fip0, 0x01, ""));
	ASSERT_OK(start_messaging(self->fip1, 0x02, "messages = no\n"));
	EXPECT_EQ(-EOPNOTSUPP, send_to(self->fip1, 0x0001, 1, ACK));
	EXPECT_NE(0, send_to(self->fip0, 0x0002, 1, ACK));
	EXPECT_NO_MESSAGE(self->fip1);
}

STATION_TEST(a_reset_between_messages_loses_and_repeats_nothing)
{
	int length = 0;

	START_BOTH("", "");
	/* After one message and after two, for both values of the alternating bit. */
	for (int round = 0; round < 4; round++) {
		for (int i = 0; i <= round % 2; i++)
			ASSERT_OK(send_to(self->fip0, 0x0002, length++, ACK));
		ASSERT_OK(fip_device_reset(round < 2 ? self->fip0 : self->fip1));
		ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(0), 8));
	}
	ASSERT_OK(send_to(self->fip0, 0x0002, length++, ACK));
	for (int i = 0; i < length; i++)
		EXPECT_EQ(i, receive_length(self->fip1, PATIENCE));
	EXPECT_NO_MESSAGE(self->fip1);
}

STATION_TEST(a_reset_cancels_what_still_waits)
{
	struct fip_msg msg = message_to(0x0002, 1, ACK);

	ASSERT_OK(apply(self->fip0, VARIABLE(produced, 0601, 8)));
	ASSERT_OK(start_messaging(self->fip1, 0x02, ""));
	ASSERT_OK(fip_msg_queue(self->fip0, &msg, FIP_FOREVER));
	ASSERT_OK(fip_device_reset(self->fip0));
	EXPECT_EQ(FIP_MSG_CANCELLED, fip_msg_wait(self->fip0, msg.number, 0));
	ASSERT_OK(fip_var_write(self->fip0, 0x0601, ramp(0), 8));
	EXPECT_NO_MESSAGE(self->fip1);
}

TEST_HARNESS_MAIN
