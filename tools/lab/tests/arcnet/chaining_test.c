// SPDX-License-Identifier: GPL-2.0-or-later
/* Command chaining: data sheet, 6.5. */
#define RING_CONFIG	(ON_LINE | CCHEN)

#include "arcfixture.h"

#define TX_STATE(card)	(chip_in(card, STATUS) & (TTA | TMA | LIVE_TA))
#define RX_STATE(card)	(chip_in(card, STATUS) & (TRI | LIVE_RI))

TEST_F(ring, only_a_packet_raises_an_interrupt)
{
	chip_out(self->a, MASK, TRI | TTA);
	EXPECT_EQ(LIVE_RI | LIVE_TA, chip_in(self->a, STATUS));
	EXPECT_EQ(0, AWAIT_IRQ(self->a, SEC));
}

TEST_F(ring, two_packets_go_in_consecutive_rotations)
{
	uint64_t first;

	chip_out(self->b, COMMAND, RECEIVE(2));
	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_out(self->a, MASK, TTA);
	chip_send(self->a, 3, 2, 8, 1);
	chip_send(self->a, 1, 2, 8, 2);

	first = AWAIT_IRQ(self->a, SEC);
	EXPECT_EQ(TTA | TMA, TX_STATE(self->a));
	EXPECT_EQ(TRI, RX_STATE(self->b));
	chip_out(self->a, COMMAND, CLEAR_TTA);
	EXPECT_EQ(first + 1640000, AWAIT_IRQ(self->a, SEC));
	EXPECT_EQ(TTA | TMA | LIVE_TA, TX_STATE(self->a));

	EXPECT_TRUE(chip_holds(self->b, 2, 1, 2, 8, 1));
	EXPECT_TRUE(chip_holds(self->b, 0, 1, 2, 8, 2));
	chip_out(self->b, COMMAND, CLEAR_TRI);
	EXPECT_EQ(TRI | LIVE_RI, RX_STATE(self->b));
	chip_out(self->b, COMMAND, CLEAR_TRI);
	EXPECT_EQ(LIVE_RI, RX_STATE(self->b));
	EXPECT_EQ(1, COUNTER("a", "chained_transmits"));
	EXPECT_EQ(1, COUNTER("b", "chained_receives"));
}

TEST_F(ring, each_result_keeps_its_own_tma)
{
	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_send(self->a, 0, 77, 8, 0);
	chip_send(self->a, 1, 2, 8, 0);
	RUN(10 * MSEC);
	EXPECT_EQ(TTA | LIVE_TA, TX_STATE(self->a));
	chip_out(self->a, COMMAND, CLEAR_TTA);
	chip_send(self->a, 0, 2, 8, 0);
	EXPECT_EQ(TTA | TMA, TX_STATE(self->a));
	chip_out(self->a, COMMAND, CLEAR_TTA);
	EXPECT_EQ(0, TX_STATE(self->a));
}

TEST_F(ring, disabling_cancels_the_oldest_transmit)
{
	LABCTL("ring join 9");
	RUN(RING_FORMS);
	for (int silent = 0; silent <= 1; silent++) {
		LABCTL("a set cancel=%s", silent ? "silent" : "reported");
		chip_send(self->a, 0, 2, 8, 0);
		chip_send(self->a, 1, 9, 1, 0x33);
		RUN(10 * MSEC);
		chip_out(self->a, COMMAND, DISABLE_TX);
		RUN(10 * MSEC);
		if (!silent) {
			EXPECT_EQ(TTA | LIVE_TA, TX_STATE(self->a));
			chip_out(self->a, COMMAND, CLEAR_TTA);
		}
		EXPECT_EQ(TTA | TMA | LIVE_TA, TX_STATE(self->a));
		chip_out(self->a, COMMAND, CLEAR_TTA);
		EXPECT_EQ(LIVE_TA, TX_STATE(self->a));
		LABCTL("ring received 9");
		EXPECT_STREQ("01 09 33\n", self->rig.out);
	}
}

TEST_F(ring, two_commands_cancel_both)
{
	for (int page = 0; page < 2; page++) {
		chip_send(self->a, page, 2, 8, 0);
		chip_out(self->a, COMMAND, RECEIVE(2 + page));
	}
	for (int i = 0; i < 2; i++) {
		chip_out(self->a, COMMAND, DISABLE_TX);
		chip_out(self->a, COMMAND, DISABLE_RX);
	}
	RUN(2 * IDLE_ROTATION);
	EXPECT_EQ(TTA | LIVE_TA | LIVE_RI, chip_in(self->a, STATUS));
	EXPECT_EQ(2, COUNTER("a", "cancelled"));
}

TEST_F(ring, a_cancel_that_comes_too_late_spares_the_next_packet)
{
	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_out(self->b, COMMAND, RECEIVE(1));
	chip_send(self->a, 0, 2, 200, 0);
	chip_send(self->a, 1, 2, 8, 0);
	RUN(3 * MSEC);
	chip_out(self->a, COMMAND, DISABLE_TX);
	RUN(20 * MSEC);
	EXPECT_EQ(2, COUNTER("a", "acknowledged"));
}

TEST_F(ring, a_third_command_or_result_overruns)
{
	for (int page = 0; page < 3; page++)
		chip_out(self->a, COMMAND, RECEIVE(page));
	EXPECT_TRUE(archost_broke(&self->rig, "overrun"));
	for (int page = 0; page < 3; page++)
		chip_send(self->a, page, 77, 8, 0);
	EXPECT_TRUE(archost_broke(&self->rig, "overrun"));

	RUN(10 * MSEC);
	chip_send(self->a, 0, 77, 8, 0);
	EXPECT_EQ(0, self->rig.violations);
	RUN(10 * MSEC);
	EXPECT_TRUE(archost_broke(&self->rig, "overrun"));
}

TEST_HARNESS_MAIN
