// SPDX-License-Identifier: GPL-2.0-or-later
/* What the faults of every card do to a COM20019i. */
#include "arcfixture.h"

TEST_F(ring, a_pulled_card_leaves_the_ring)
{
	chip_out(self->b, COMMAND, RECEIVE(0));
	LABCTL("b pull");
	RUN(RING_FORMS);
	EXPECT_NE(0, testrig_labctl(&self->rig, "ring ring"));
	LABCTL("b plug");
	chip_wake(self->b, 2);
	chip_out(self->b, CONFIG, ON_LINE);
	RUN(RING_FORMS);
	LABCTL("ring ring");
}

TEST_F(ring, a_reset_excuses_no_rule_that_holds_in_any_state)
{
	LABCTL("a fault reset");
	EXPECT_EQ(0, chip_get(self->a, NODE_ID));
	chip_out(self->a, COMMAND, 0x07);
	EXPECT_TRUE(archost_broke(&self->rig, "command"));
}

TEST_F(ring, a_busy_transmitter_neither_sends_nor_gives_up)
{
	LABCTL("a fault busy on");
	EXPECT_FALSE(chip_in(self->a, STATUS) & (TA | LIVE_TA));
	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_send(self->a, 0, 2, 8, 0);
	chip_out(self->a, MASK, TA);
	EXPECT_EQ(0, AWAIT_IRQ(self->a, SEC));
	EXPECT_EQ(0, COUNTER("b", "received"));
	LABCTL("a fault busy off");
	EXPECT_NE(0, AWAIT_IRQ(self->a, SEC));
	EXPECT_TRUE(chip_holds(self->b, 0, 1, 2, 8, 0));
}

TEST_F(ring, garbage_gives_counts_that_no_packet_has)
{
	unsigned int spoiled = 0, status = 0;

	LABCTL("b fault garbage 1");
	for (int i = 0; i < 40; i++) {
		chip_out(self->b, COMMAND, RECEIVE(0));
		chip_send(self->a, 0, 2, 8, i);
		RUN(5 * MSEC);
		status |= chip_in(self->b, STATUS);
		if (chip_holds(self->b, 0, 1, 2, 8, i))
			continue;
		spoiled++;
		ASSERT_LT(chip_peek(self->b, 2), 3);
		ASSERT_LT(chip_peek(self->b, 3), 4);
	}
	EXPECT_TRUE(spoiled > 10 && spoiled < 30);
	EXPECT_TRUE(status & 0x08);
}

static uint32_t first_word(struct testrig *rig, const char *keys)
{
	struct fiplab_card *card;
	uint32_t word = 0;
	char text[128];

	testrig_close(rig);
	snprintf(text, sizeof(text), "[arcnet ring]\n[com20019 a]\nnode = 1\n%s", keys);
	if (!testrig_open(rig, text))
		return 0;
	card = testrig_card(rig, "a");
	chip_wake(card, 1);
	for (int i = 0; i < 4; i++)
		word = word << 8 | chip_peek(card, 2 + i);
	return word;
}

TEST_F(ring, a_rig_key_puts_junk_into_ram)
{
	uint32_t plain = first_word(&self->rig, ""), junk = first_word(&self->rig, "junk = 1\n");

	EXPECT_NE(plain, junk);
	EXPECT_NE(junk, first_word(&self->rig, "junk = 2\n"));
	EXPECT_EQ(junk, first_word(&self->rig, "junk = 1\n"));
}

TEST_HARNESS_MAIN
