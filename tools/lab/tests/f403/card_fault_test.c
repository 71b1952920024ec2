// SPDX-License-Identifier: GPL-2.0-or-later
/* What the faults of every card do to an F403's link and outputs. */
#include "fixture.h"

#define GET_INTERRUPT	6
#define DATA_READY	0x01
#define EMPTY		0x60

TEST_F(f403, a_pull_or_a_reset_opens_the_outputs)
{
	static const char *const faults[] = { "fault reset", "pull" };

	for (int i = 0; i < 2; i++) {
		WAIT(20 * MSEC);
		START(1, .out = 0x1, .direction = 0x1);
		EXPECT_LAB("1", "switch 1.1");
		LAB(faults[i]);
		EXPECT_LAB("0", "switch 1.1");
	}
	EXPECT_LAB("exit 1", "power on");
	EXPECT_LAB("0", "show board powered");
	LAB("plug");
	WAIT(20 * MSEC);
	EXPECT_LAB("unlinked", "show 1 state");
}

TEST_F(f403, a_busy_transmitter_never_empties)
{
	LAB("fault busy on");
	EXPECT_STREQ("silence", f403_call(&self->host, 1, GET_INTERRUPT, ""));
	EXPECT_EQ(0, f403_in(&self->host, LSR));
	f403_send(&self->host, "00");
	for (int i = 0; i < 16; i++)
		f403_out(&self->host, THR, 0);
	EXPECT_VIOLATION("transmitter-overrun");
	LAB("fault clear");
	EXPECT_EQ(EMPTY, f403_in(&self->host, LSR));
}

TEST_F(f403, garbage_has_a_good_crc_and_a_wrong_length)
{
	unsigned int spoiled = 0;
	char right[64];

	START(1, .out = 0);
	snprintf(right, sizeof(right), "%s", f403_call(&self->host, 1, GET_INTERRUPT, ""));
	LAB("fault garbage 1");
	for (int i = 0; i < 40; i++) {
		const char *ack = f403_call(&self->host, 1, GET_INTERRUPT, "");

		/* The host's decoder takes no more than a request can hold. */
		if (!strcmp(ack, right) || !strcmp(ack, "garbled"))
			continue;
		spoiled++;
		ASSERT_EQ(right[0], ack[0]);
		ASSERT_NE(strlen(right), strlen(ack));
	}
	EXPECT_TRUE(spoiled > 10 && spoiled < 30);
}

TEST_F(f403, junk_waits_in_the_receiver)
{
	LAB("fault junk 1");
	EXPECT_EQ(EMPTY | DATA_READY, f403_in(&self->host, LSR));
	f403_send(&self->host, "a5");
	EXPECT_EQ(EMPTY, f403_in(&self->host, LSR));
}

TEST_HARNESS_MAIN
