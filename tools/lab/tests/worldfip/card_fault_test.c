// SPDX-License-Identifier: GPL-2.0-or-later
/* What the faults of every card do to MICROFIP. */
#include "fixture.h"

#define START(keys) do { \
	OPEN(BUS POLLING("0601 1401") CARD(1) keys); \
	host_attach(&self->host, &self->rig, "fip1", 0); \
	host_start(&self->host); \
	host_write(&self->host, 6, 0); \
} while (0)

TEST_F(worldfip, a_pulled_card_is_silent_and_its_ports_are_low)
{
	START("invert_a = yes\n");
	RUN(CYCLE);
	EXPECT_COUNTER(2, "bus", "rp_dat");
	EXPECT_OUTPUT("ff", "fip1 pins a");
	LABCTL("fip1 pull");
	RUN(2 * CYCLE);
	EXPECT_COUNTER(2, "bus", "rp_dat");
	EXPECT_OUTPUT("00", "fip1 pins a");
}

TEST_F(worldfip, a_reset_excuses_rules_of_state_until_the_host_resets_every_chip)
{
	START("chips = 2\n");
	LABCTL("fip1 fault reset");
	RUN(2 * USEC);
	EXPECT_EQ(0, host_get(&self->host, CONFD));
	host_get(&self->host, RXDMSG);
	host_put(&self->host, RESET, 0);
	RUN(2 * USEC);
	host_get(&self->host, RXDMSG);
	EXPECT_COUNTER(2, "fip1", "excused");
	EXPECT_CLEAN();

	host_get(&self->host, 0x88);
	host_get(&self->host, RESET);
	EXPECT_EQ(2, self->rig.violations);
	host_put(&self->host, 512 + RESET, 0);
	host_get(&self->host, RXDMSG);
	EXPECT_EQ(3, self->rig.violations);
}

TEST_F(worldfip, busy_locks_variables_and_holds_messages_back)
{
	START("");
	LABCTL("fip1 fault busy on");
	host_write(&self->host, 6, 1);
	host_send(&self->host, 0, 2, true);
	EXPECT_CLEAN();
	RUN(3 * CYCLE);
	EXPECT_EQ(0x0f, host_get(&self->host, MPSSA));
	EXPECT_EQ(0, host_get(&self->host, MSGSA));

	/* Now the host knows. */
	host_write(&self->host, 6, 2);
	EXPECT_NE(NULL, strstr(self->rig.violation, "[locked]"));

	LABCTL("fip1 fault busy off");
	RUN(2 * CYCLE - MSEC);
	EXPECT_EQ(0, host_get(&self->host, MPSSA));
	EXPECT_EQ(0x02, host_get(&self->host, MSGSA));
}

TEST_F(worldfip, garbage_is_never_plausible)
{
	unsigned int status = 0, causes = 0;

	START("");
	LABCTL("fip1 fault garbage 1");
	for (int i = 0; i < 100; i++) {
		uint8_t length = host_get(&self->host, MSCOR), value = host_get(&self->host, MSGSA);

		ASSERT_TRUE(length < 6 || length > 128);
		ASSERT_TRUE(!(value & 0x0e) || (value & 0x0e) == 0x0e);
		status |= value;
		causes |= host_causes(&self->host);
	}
	EXPECT_EQ(0x0f, status);
	EXPECT_EQ(0xf3 & ~self->host.setup.confe, causes);
	LABCTL("fip1 fault garbage off");
	EXPECT_EQ(0, host_get(&self->host, MSGSA));
}

TEST_F(worldfip, junk_follows_from_its_seed)
{
	uint32_t words[3] = {};

	OPEN(BUS CARD(1));
	host_attach(&self->host, &self->rig, "fip1", 0);
	for (int round = 0; round < 3; round++) {
		LABCTL("fip1 fault junk %d", round % 2);
		RUN(2 * USEC);
		for (int i = 0; i < 4; i++)
			words[round] = words[round] << 8 | host_get(&self->host, COBMPS + i);
		EXPECT_EQ(0, host_get(&self->host, CONFB));
	}
	EXPECT_NE(words[0], words[1]);
	EXPECT_EQ(words[0], words[2]);
}

TEST_HARNESS_MAIN
