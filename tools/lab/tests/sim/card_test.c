// SPDX-License-Identifier: GPL-2.0-or-later
/* What every card has: its slot, faults that wait for their moment, its line, and carriers. */
#include "tests/worldfip/fixture.h"

#define ARC_CARD	"[arcnet ring]\n[com20019 card]\nnode = 7\n"
#define SWITCH		8

enum { ARC_MASK, ARC_COMMAND };

#define OPEN_CARD(keys)	do { \
	OPEN(ARC_CARD keys); \
	self->host.card = testrig_card(&self->rig, "card"); \
} while (0)
#define IN(bar, offset)		fiplab_card_read(self->host.card, bar, offset, 1)
#define OUT(bar, offset, value)	fiplab_card_write(self->host.card, bar, offset, 1, value)
#define LINE			(self->host.card->irq_raised)

TEST_F(worldfip, a_pull_strikes_at_the_chosen_access)
{
	OPEN_CARD("");
	LABCTL("card pull --after 3");
	EXPECT_EQ(7, IN(2, SWITCH));
	OUT(2, ARC_MASK, 0x01);
	EXPECT_TRUE(LINE);
	EXPECT_COUNTER(1, "card", "faults_pending");
	EXPECT_EQ(0xff, IN(2, SWITCH));
	EXPECT_FALSE(LINE);
	EXPECT_COUNTER(0, "card", "faults_pending");
	EXPECT_COUNTER(1, "card", "faults_struck");
	EXPECT_COUNTER(0, "card", "present");

	OUT(2, ARC_COMMAND, 0x07);
	EXPECT_EQ(UINT32_MAX, fiplab_card_read(self->host.card, 2, 0, 4));
	EXPECT_REFUSAL(1, "out of its slot already", "card pull");
	LABCTL("card plug");
	EXPECT_REFUSAL(1, "in its slot already", "card plug");
	EXPECT_EQ(7, IN(2, SWITCH));
	EXPECT_FALSE(LINE);
	EXPECT_CLEAN();
}

TEST_F(worldfip, faults_can_come_and_go_later_or_be_called_off)
{
	OPEN_CARD("");
	LABCTL("card fault irq-stuck on --in 1ms");
	LABCTL("card fault irq-stuck off --in 2ms");
	RUN(MSEC - 1);
	EXPECT_FALSE(LINE);
	RUN(1);
	EXPECT_TRUE(LINE);
	RUN(MSEC);
	EXPECT_FALSE(LINE);

	LABCTL("card fault irq-stuck on");
	LABCTL("card pull --after 1");
	for (int i = 1; i < MAX_PLANNED_FAULTS; i++)
		ASSERT_EQ(0, testrig_labctl(&self->rig, "card pull --in 1ms"));
	EXPECT_REFUSAL(1, "8 faults are waiting", "card fault reset --after 1");
	LABCTL("card fault clear");
	RUN(MSEC);
	EXPECT_EQ(7, IN(2, SWITCH));
	EXPECT_FALSE(LINE);
}

TEST_F(worldfip, a_lost_interrupt_comes_when_the_fault_ends)
{
	OPEN_CARD("");
	LABCTL("card fault irq-lost on");
	OUT(2, ARC_MASK, 0x01);
	EXPECT_COUNTER(0, "card", "interrupts");
	LABCTL("card fault irq-lost off");
	EXPECT_TRUE(LINE);
}

TEST_F(worldfip, bad_faults_are_refused_whole)
{
	OPEN_CARD("");
	EXPECT_REFUSAL(2, "irq-stuck", "card fault stuck on");
	EXPECT_REFUSAL(2, "needs 'on' or 'off'", "card fault busy");
	EXPECT_REFUSAL(2, "needs a seed", "card fault junk");
	EXPECT_REFUSAL(2, "'on'", "card fault garbage on");
	EXPECT_REFUSAL(2, "--after N", "card fault irq-stuck on --after");
	EXPECT_REFUSAL(2, "0", "card pull --after 0");
	EXPECT_REFUSAL(2, "1ms at most", "card access-time 2ms");
	EXPECT_COUNTER(0, "card", "faults_struck");
}

TEST_F(worldfip, a_carrier_moves_the_registers_and_gates_the_line)
{
	const struct fiplab_bar *bars;

	OPEN_CARD("space = memory\nbar = 3\noffset = 0x40\nstride = 4\n"
		  "gate_bar = 1\ngate_offset = 0x4c\ngate_mask = 0x141\n");
	bars = fiplab_card_identity(self->host.card)->bars;
	EXPECT_EQ(0, bars[2].size);
	EXPECT_EQ(128, bars[3].size);
	EXPECT_FALSE(bars[3].io);
	EXPECT_EQ(7, IN(3, 0x40 + 4 * SWITCH));

	OUT(3, 0x40, 0x01);
	OUT(1, 0x4c, 0x41);
	EXPECT_FALSE(LINE);
	OUT(1, 0x4d, 0x01);
	EXPECT_TRUE(LINE);
	EXPECT_EQ(0x141, fiplab_card_read(self->host.card, 1, 0x4c, 4));
	EXPECT_CLEAN();

	IN(3, 0x41);
	IN(3, 0x3c);
	EXPECT_EQ(2, self->rig.violations);
	fiplab_card_reset(self->host.card);
	EXPECT_EQ(0, IN(1, 0x4c));
}

TEST_F(worldfip, impossible_wiring_is_refused)
{
	ASSERT_FALSE(testrig_open(&self->rig, "[backplane]\ninterrupts = own\nslots = 7\n"
				  ARC_CARD "gate_bar = 2\ngate_mask = 1\noffset = 4096\n"));
	EXPECT_NE(NULL, strstr(self->rig.error, "needs 'slots = 0'"));
	EXPECT_NE(NULL, strstr(self->rig.error, "another BAR"));
	EXPECT_NE(NULL, strstr(self->rig.error, "too many for I/O space"));
	testrig_close(&self->rig);

	ASSERT_FALSE(testrig_open(&self->rig, ARC_CARD "gate_offset = 0x4c\n"));
	EXPECT_NE(NULL, strstr(self->rig.error, "needs a line 'gate_mask"));
}

TEST_HARNESS_MAIN
