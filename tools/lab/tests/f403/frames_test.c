// SPDX-License-Identifier: GPL-2.0-or-later
/* Frames worked out from our assumptions about the headers and the CRC. They are no captures. */
#include "fixture.h"

#define LINK_HANDLER	"c5 80 00 01 d7 6a c0"
#define HANDLER_LINKED	"c5 00 01 01 dd ba c0"

TEST_F(f403, link_the_handler)
{
	EXPECT_ACK(LINK_HANDLER, HANDLER_LINKED);
}

TEST_F(f403, register_test_with_all_four_escapes)
{
	EXPECT_ACK("c5 81 22 01 db dc db dd db de db df c7 5e c0",
		   "c5 01 01 db dc db dd db de db df e3 40 c0");
}

TEST_F(f403, card_record)
{
	EXPECT_ACK("c5 82 24 01 8f c9 c0",
		   "c5 02 01 bd 0a 00 00 46 34 30 33 2d 30 30 49 43 30 30 31 00 02 00 00 3f 00 00 00 56 5d c0");
}

TEST_F(f403, identify_an_unlinked_group)
{
	EXPECT_ACK("c5 87 08 01 bb 45 c0", "c5 03 01 7c 00 00 00 00 01 00 00 01 f8 a2 c0");
}

TEST_F(f403, configure_a_group)
{
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_ACK("c5 84 02 01 01 00*127 03 01 00 00 00 00 0a 00*105 03 f0 ff ff 00*12 38 51 c0",
		   "c5 00 01 53 73 c0");
	EXPECT_CALL("0", 1, 1, "");
	EXPECT_LAB("1 0 0 0", "switch 1");
	EXPECT_LAB("output", "show 1.2 direction");
	EXPECT_LAB("input", "show 1.3 direction");
	EXPECT_LAB("1", "show 1.1 compare");
	EXPECT_LAB("80", "show 1.1 watchdog_ms");
	EXPECT_LAB("0xfffff003", "show 1 interrupt_mask");
}

TEST_F(f403, close_a_channel_with_a_stuffed_crc)
{
	START(3, .direction = 1, .interrupt_mask = ~0U);
	EXPECT_ACK("c5 8f 25 01 00 01 db dd 98 c0", "c5 03 01 01 6f c0");
	EXPECT_LAB("1", "switch 3.1");
}

TEST_F(f403, read_a_group_with_an_interrupt_pending)
{
	START(1);
	LAB("drive 1.1=1 1.3=1");
	EXPECT_ACK("c5 86 22 01 43 73 c0", "c5 06 01 05 67 db de c0");
}

TEST_F(f403, start_a_group_twice)
{
	START(2);
	EXPECT_ACK("c5 89 01 01 b1 61 c0", "c5 51 01 58 cd c0");
}

TEST_F(f403, bytes_outside_a_frame_are_ignored)
{
	EXPECT_ACK("00 c0 db 80 " LINK_HANDLER " c0 11", HANDLER_LINKED);
	EXPECT_EQ(0, f403_counter(&self->host, "bad_frames"));
}

TEST_F(f403, beg_restarts_a_frame)
{
	EXPECT_ACK("c5 81 22 db " LINK_HANDLER, HANDLER_LINKED);
	EXPECT_EQ(1, f403_counter(&self->host, "bad_frames"));
}

TEST_F(f403, bad_frames_get_no_reply)
{
	EXPECT_ACK("c5 80 00 01 d7 6b c0", "");
	EXPECT_ACK("c5 80 00 01 6a d7 c0", "");
	EXPECT_ACK("c5 80 db e0 01 d7 6a c0", "");
	EXPECT_ACK("c5 80 00 01 d7 6a db c0", "");
	EXPECT_ACK("c5 c0", "");
	EXPECT_ACK("c5 00*1000 c0", "");
	EXPECT_EQ(6, f403_counter(&self->host, "bad_frames"));
	EXPECT_ACK(LINK_HANDLER, HANDLER_LINKED);
}

TEST_F(f403, a_message_has_259_bytes_at_most)
{
	EXPECT_CALL("6", 0, 34, "c0*256");
	EXPECT_CALL("silence", 0, 34, "00*257");
}

TEST_F(f403, short_messages_and_acknowledges_are_ignored)
{
	f403_send_message(&self->host, "80 00");
	f403_send_message(&self->host, "00 00 01");
	EXPECT_ACK("", "");
	EXPECT_EQ(0, f403_counter(&self->host, "bad_frames"));
}

TEST_F(f403, rst_drops_the_partial_frame_and_unread_answers)
{
	START(1, .direction = 1, .out = 1);
	EXPECT_ACK("c5 80 00 a5 01 d7 6a c0", "");
	EXPECT_ACK(LINK_HANDLER " a5", "");
	f403_send(&self->host, LINK_HANDLER);
	WAIT(MSEC);
	EXPECT_ACK("a5", "");
	EXPECT_LAB("configure", "show board state");
	EXPECT_LAB("1", "switch 1.1");
	EXPECT_EQ(3, f403_counter(&self->host, "link_resets"));
}

TEST_F(f403, a_request_acts_at_its_end_and_is_answered_50us_later)
{
	f403_send(&self->host, LINK_HANDLER);
	EXPECT_LAB("configure", "show board state");
	WAIT(50 * USEC - 1);
	EXPECT_STREQ("", f403_receive(&self->host));
	WAIT(1);
	EXPECT_STREQ(HANDLER_LINKED, f403_receive(&self->host));
}

TEST_F(f403, the_delay_is_adjustable)
{
	LAB("set ack_delay=2ms");
	EXPECT_ACK(LINK_HANDLER, "");
	WAIT(1950 * USEC);
	EXPECT_STREQ(HANDLER_LINKED, f403_receive(&self->host));
}

TEST_F(f403, overlapped_requests_are_answered_in_order)
{
	EXPECT_ACK(LINK_HANDLER " c5 87 08 01 bb 45 c0",
		   HANDLER_LINKED " c5 03 01 7c 00 00 00 00 01 00 00 01 f8 a2 c0");
	EXPECT_EQ(1, f403_counter(&self->host, "overlapped_requests"));
}

TEST_HARNESS_MAIN
