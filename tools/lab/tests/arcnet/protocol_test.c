// SPDX-License-Identifier: GPL-2.0-or-later
/* Packets, faults and diagnostics on a ring, as a host without command chaining sees them. */
#include "arcfixture.h"

#define OUTCOME(card)	(chip_in(card, STATUS) & (TA | TMA | RECON))

TEST_F(ring, every_length_arrives)
{
	chip_out(self->a, MASK, TA);
	for (unsigned int length = 1; length <= 508; length += length == 253 ? 4 : 1) {
		chip_out(self->b, COMMAND, RECEIVE(length % 4));
		chip_send(self->a, length / 4 % 4, 2, length, length);
		ASSERT_EQ(0, OUTCOME(self->a));
		ASSERT_NE(0, AWAIT_IRQ(self->a, SEC));
		ASSERT_EQ(TA | TMA, OUTCOME(self->a));
		ASSERT_TRUE(chip_in(self->b, STATUS) & RI);
		ASSERT_TRUE(chip_holds(self->b, length % 4, 1, 2, length, length));
	}
}

TEST_F(ring, half_pages)
{
	chip_poke(self->a, 0x301, 2);
	chip_out(self->a, DATA, 0xff);
	chip_poke(self->a, 0x3ff, 0x5a);
	chip_out(self->b, COMMAND, RECEIVE(2) | 0x20);
	chip_out(self->a, COMMAND, TRANSMIT(1) | 0x20);
	RUN(5 * MSEC);
	EXPECT_EQ(1, chip_peek(self->a, 0x300));
	EXPECT_EQ(1, chip_peek(self->b, 0x500));
	EXPECT_EQ(0x5a, chip_peek(self->b, 0x5ff));
}

TEST_F(ring, a_long_packet_needs_long_packets_defined)
{
	chip_out(self->b, COMMAND, SHORT_ONLY);
	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_send(self->a, 0, 2, 257, 0);
	RUN(30 * MSEC);
	EXPECT_EQ(TA, OUTCOME(self->a));
	EXPECT_FALSE(chip_in(self->b, STATUS) & RI);
}

TEST_F(ring, a_broadcast_needs_a_page_that_takes_it)
{
	chip_send(self->a, 0, 0, 200, 1);
	RUN(2 * MSEC);
	chip_out(self->b, COMMAND, RECEIVE(0) & 0x7f);
	RUN(10 * MSEC);
	EXPECT_EQ(TA, OUTCOME(self->a));
	EXPECT_EQ(1, COUNTER("b", "missed"));

	chip_send(self->a, 0, 0, 8, 2);
	RUN(5 * MSEC);
	EXPECT_FALSE(chip_in(self->b, STATUS) & RI);

	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_send(self->a, 0, 0, 8, 3);
	RUN(5 * MSEC);
	EXPECT_EQ(TA, OUTCOME(self->a));
	EXPECT_TRUE(chip_holds(self->b, 0, 1, 0, 8, 3));
	EXPECT_EQ(0, COUNTER("ring", "enquiries"));
}

TEST_F(ring, a_nak_is_retried_until_there_is_a_page)
{
	chip_send(self->a, 0, 2, 8, 7);
	RUN(200 * MSEC);
	EXPECT_EQ(0, OUTCOME(self->a));
	EXPECT_TRUE(chip_in(self->a, DIAG) & EXCNAK);
	EXPECT_TRUE(chip_in(self->a, DIAG) & EXCNAK);

	chip_out(self->b, COMMAND, RECEIVE(3));
	RUN(5 * MSEC);
	EXPECT_EQ(TA | TMA, OUTCOME(self->a));
	EXPECT_TRUE(chip_holds(self->b, 3, 1, 2, 8, 7));
}

TEST_F(ring, an_absent_node_is_tried_once)
{
	chip_send(self->a, 0, 77, 8, 0);
	RUN(20 * MSEC);
	EXPECT_EQ(TA, OUTCOME(self->a));
	EXPECT_EQ(1, COUNTER("ring", "enquiries"));
}

TEST_F(ring, disabling_waits_for_the_token)
{
	LABCTL("a cable cut");
	chip_send(self->a, 0, 2, 8, 0);
	chip_out(self->a, COMMAND, RECEIVE(1));
	chip_out(self->a, COMMAND, DISABLE_TX);
	chip_out(self->a, COMMAND, DISABLE_RX);
	RUN(SEC);
	EXPECT_EQ(0, chip_in(self->a, STATUS) & (TA | RI));

	LABCTL("a cable ok");
	RUN(8 * SEC);
	EXPECT_EQ(TA | RI, chip_in(self->a, STATUS) & (TA | TMA | RI));
	EXPECT_EQ(0, COUNTER("ring", "enquiries"));
}

TEST_F(ring, receive_all_takes_others_packets_without_acknowledging)
{
	LABCTL("ring join 9");
	chip_out(self->b, CONFIG, OFF_LINE);
	RUN(RING_FORMS);
	chip_clear(self->a);
	chip_set(self->b, SETUP1, FULL_RATE | RCVALL);
	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_send(self->a, 0, 9, 8, 5);
	RUN(5 * MSEC);
	EXPECT_TRUE(chip_holds(self->b, 0, 1, 9, 8, 5));
	EXPECT_EQ(TA | TMA, OUTCOME(self->a));
	EXPECT_EQ(0, COUNTER("ring", "collisions"));
}

TEST_F(ring, damage)
{
	static const struct {
		const char *kind;
		uint8_t outcome;
		uint64_t arrivals;
	} cases[] = {
		{ "packet", TA, 0 },
		{ "enquiry", TA, 0 },
		{ "reply", TA | TMA | RECON, 1 },
		{ "ack", TA | RECON, 1 },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		uint64_t received = COUNTER("b", "received");

		chip_clear(self->a);
		LABCTL("ring damage %s", cases[i].kind);
		chip_out(self->b, COMMAND, RECEIVE(0));
		chip_send(self->a, 0, 2, 8, 0);
		RUN(RING_FORMS);
		EXPECT_EQ(cases[i].outcome, OUTCOME(self->a));
		EXPECT_EQ(cases[i].arrivals, COUNTER("b", "received") - received);
		EXPECT_EQ(i + 1, COUNTER("ring", "damaged"));
	}
}

TEST_F(ring, a_skipped_node_comes_back_by_its_timer)
{
	LABCTL("ring join 3");
	RUN(RING_FORMS);
	LABCTL("ring damage token");
	RUN(6700 * MSEC);
	EXPECT_EQ(1, testrig_labctl(&self->rig, "ring ring"));
	RUN(20 * MSEC + RING_FORMS);
	LABCTL("ring ring");
	EXPECT_EQ(4, COUNTER("ring", "bursts"));
}

TEST_F(ring, a_lost_token_is_nobodys_reconfiguration)
{
	LABCTL("ring lose-token");
	RUN(RING_FORMS);
	EXPECT_TRUE(chip_in(self->a, STATUS) & chip_in(self->b, STATUS) & RECON);
	EXPECT_FALSE((chip_in(self->a, DIAG) | chip_in(self->b, DIAG)) & MYRECON);
	LABCTL("ring ring");
	EXPECT_STREQ("1 2\n", self->rig.out);
}

/* Node 255 makes its token in the very instant in which the others' idle timers run out. */
TEST_F(ring, all_start_over_although_node_255_does_not_wait)
{
	LABCTL("ring join 255");
	chip_out(self->b, CONFIG, OFF_LINE);
	RUN(RING_FORMS);
	chip_out(self->a, CONFIG, ON_LINE | RESET);
	chip_out(self->a, CONFIG, ON_LINE);
	RUN(RING_FORMS);
	chip_clear(self->a);

	chip_out(self->b, CONFIG, ON_LINE);
	RUN(RING_FORMS);
	EXPECT_TRUE(chip_in(self->a, STATUS) & RECON);
	LABCTL("ring ring");
	EXPECT_STREQ("1 2 255\n", self->rig.out);
}

TEST_F(ring, two_lone_nodes_with_one_id_collide)
{
	chip_out(self->b, CONFIG, OFF_LINE);
	LABCTL("ring join 1");
	RUN(RING_FORMS);
	EXPECT_LT(0, COUNTER("ring", "collisions"));
}

TEST_F(ring, joining_is_my_reconfiguration)
{
	chip_out(self->b, CONFIG, OFF_LINE);
	chip_out(self->b, CONFIG, ON_LINE);
	RUN(RING_FORMS);
	EXPECT_TRUE(chip_in(self->a, STATUS) & RECON);
	EXPECT_FALSE(chip_in(self->a, DIAG) & MYRECON);
	EXPECT_TRUE(chip_in(self->b, DIAG) & MYRECON);
	EXPECT_FALSE(chip_in(self->b, DIAG) & MYRECON);
}

TEST_F(ring, next_id_follows_joins_and_departures)
{
	LABCTL("ring join 40,50");
	RUN(RING_FORMS);
	EXPECT_TRUE(chip_in(self->b, DIAG) & NEW_NEXT);
	EXPECT_TRUE(chip_in(self->b, DIAG) & NEW_NEXT);
	EXPECT_EQ(40, chip_get(self->b, NEXT_ID));
	EXPECT_FALSE(chip_in(self->b, DIAG) & NEW_NEXT);

	/* Just after it has passed the token on, so that it does not take the token along. */
	chip_clear(self->b);
	chip_out(self->b, MASK, TA);
	chip_send(self->b, 0, 0, 1, 0);
	AWAIT_IRQ(self->b, SEC);
	LABCTL("ring leave 40");
	chip_out(self->b, MASK, NEW_NEXT);
	ASSERT_NE(0, AWAIT_IRQ(self->b, SEC));
	EXPECT_EQ(50, chip_get(self->b, NEXT_ID));
	EXPECT_FALSE(self->b->irq_raised);
	EXPECT_FALSE(chip_in(self->b, STATUS) & RECON);
}

TEST_F(ring, tentative_id_finds_all_but_the_successor)
{
	LABCTL("ring join 3,128,255");
	RUN(RING_FORMS);
	for (int id = 1; id <= 255; id++) {
		chip_set(self->a, TENTATIVE_ID, id);
		chip_in(self->a, DIAG);
		RUN(6 * 226400);
		EXPECT_EQ(id == 1 || id == 3 || id == 128 || id == 255,
			  !!(chip_in(self->a, DIAG) & TENTID));
	}
}

TEST_F(ring, an_unanswered_invitation_is_no_node)
{
	chip_out(self->b, CONFIG, OFF_LINE);
	chip_set(self->b, TENTATIVE_ID, 77);
	RUN(RING_FORMS);
	chip_clear(self->b);
	RUN(SEC);
	EXPECT_EQ(RCVACT | TOKEN, chip_in(self->b, DIAG));
}

TEST_F(ring, an_old_tentative_id_lingers_without_ef)
{
	LABCTL("ring join 3");
	RUN(RING_FORMS);
	for (int ef = 0; ef <= 1; ef++) {
		chip_set(self->a, SETUP2, ef ? EF : 0);
		chip_set(self->a, TENTATIVE_ID, 3);
		chip_out(self->b, MASK, TA);
		chip_send(self->b, 0, 0, 1, 0);
		AWAIT_IRQ(self->b, SEC);
		RUN(226400 + 50 * USEC);

		chip_set(self->a, TENTATIVE_ID, 4);
		chip_in(self->a, DIAG);
		RUN(5 * MSEC);
		EXPECT_EQ(ef ? 0 : TENTID, chip_in(self->a, DIAG) & TENTID);
	}
}

TEST_F(ring, a_listener_finds_a_duplicate_id)
{
	chip_out(self->b, CONFIG, OFF_LINE);
	LABCTL("ring join 2");
	RUN(RING_FORMS);
	chip_clear(self->b);
	RUN(2 * IDLE_ROTATION);
	EXPECT_EQ(RCVACT | TOKEN | DUPID, chip_in(self->b, DIAG));

	chip_set(self->b, NODE_ID, 3);
	RUN(SEC);
	EXPECT_EQ(RCVACT | TOKEN, chip_in(self->b, DIAG));
	EXPECT_TRUE(chip_in(self->a, DIAG) & DUPID);
}

TEST_F(ring, a_shared_id_disrupts_the_ring_until_one_leaves)
{
	LABCTL("ring join 1");
	RUN(2 * SEC);
	EXPECT_EQ(1, testrig_labctl(&self->rig, "ring ring"));
	EXPECT_LT(1, COUNTER("ring", "collisions"));
	LABCTL("ring leave 1");
	RUN(8 * SEC);
	LABCTL("ring ring");
}

TEST_F(ring, another_rate_is_noise)
{
	chip_set(self->b, SETUP1, HALF_RATE);
	chip_out(self->b, CONFIG, OFF_LINE);
	RUN(SEC);
	chip_clear(self->b);
	RUN(SEC);
	EXPECT_EQ(RCVACT, chip_in(self->b, DIAG));
}

TEST_F(ring, diagnostics_of_a_broken_cable)
{
	static const struct {
		const char *cable;
		uint8_t config, diagnostic;
	} cases[] = {
		{ "ok", ON_LINE, RCVACT | TOKEN | DUPID },
		{ "cut", ON_LINE, RCVACT },
		{ "deaf", ON_LINE, 0 },
		{ "cut", OFF_LINE, 0 },
		{ "ok", OFF_LINE, RCVACT | TOKEN },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		LABCTL("a cable %s", cases[i].cable);
		chip_out(self->a, CONFIG, cases[i].config);
		RUN(RING_FORMS);
		chip_clear(self->a);
		RUN(10 * MSEC);
		EXPECT_EQ(cases[i].diagnostic, chip_in(self->a, DIAG));
	}
}

TEST_F(ring, a_reset_in_mid_packet_loses_it_and_reforms_the_ring)
{
	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_send(self->a, 0, 2, 508, 0);
	chip_out(self->a, MASK, RECON);
	RUN(10 * MSEC);
	LABCTL("a chip-reset soft");
	EXPECT_EQ(RI | POR | TA, chip_in(self->a, STATUS) & 0x9f);
	RUN(RING_FORMS);
	EXPECT_FALSE(self->a->irq_raised);
	EXPECT_FALSE(chip_in(self->b, STATUS) & RI);
	LABCTL("ring ring");

	LABCTL("a chip-reset hard");
	RUN(8 * SEC);
	EXPECT_EQ(0, chip_get(self->a, NODE_ID));
	EXPECT_EQ(1, testrig_labctl(&self->rig, "ring ring"));
}

TEST_HARNESS_MAIN
