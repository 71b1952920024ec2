// SPDX-License-Identifier: GPL-2.0-or-later
/* The card's ports, the chip's resets, and the rules. */
#include <stdlib.h>

#include "arcfixture.h"

#define BROKE(rule)	archost_broke(&self->rig, rule)

static void power_on(struct fiplab_card *card)
{
	fiplab_card_reset(card);
	chip_out(card, COMMAND, 0);
	chip_in(card, DIAG);
}

TEST_F(ring, identity_and_switch)
{
	const struct fiplab_identity *identity = fiplab_card_identity(self->a);

	EXPECT_EQ(0x1571, identity->vendor);
	EXPECT_EQ(0xa00a, identity->device);
	EXPECT_TRUE(identity->bars[2].io);
	EXPECT_EQ(2, chip_in(self->b, SWITCH));
	LABCTL("b set node=0x50");
	EXPECT_EQ(0x50, chip_in(self->b, SWITCH));
}

TEST_F(ring, values_after_a_hardware_reset)
{
	chip_out(self->a, MASK, RI);
	chip_set(self->a, TENTATIVE_ID, 9);
	EXPECT_TRUE(self->a->irq_raised);
	power_on(self->a);
	RUN(SEC);
	EXPECT_FALSE(self->a->irq_raised);
	EXPECT_EQ(0x91, chip_in(self->a, STATUS) & 0x9f);
	EXPECT_EQ(0, chip_in(self->a, DIAG));
	EXPECT_EQ(0x18, chip_in(self->a, CONFIG));
	for (int sub_address = TENTATIVE_ID; sub_address <= SETUP2; sub_address++)
		EXPECT_EQ(0, chip_get(self->a, sub_address));
}

TEST_F(ring, a_soft_reset_keeps_the_settings_and_rejoins)
{
	chip_poke(self->a, 0, 0);
	chip_out(self->a, COMMAND, RECEIVE(1));
	chip_out(self->a, CONFIG, ON_LINE | RESET);
	chip_out(self->a, COMMAND, CLEAR_BOTH);
	RUN(SEC);
	EXPECT_EQ(0x91, chip_in(self->a, STATUS) & 0x9f);
	EXPECT_EQ(0, chip_peek(self->a, 0));

	chip_out(self->a, CONFIG, ON_LINE);
	EXPECT_EQ(0xd1, chip_peek(self->a, 0));
	EXPECT_EQ(1, chip_peek(self->a, 1));
	EXPECT_EQ(0, chip_get(self->a, NEXT_ID));
	EXPECT_EQ(FULL_RATE, chip_get(self->a, SETUP1));
	RUN(RING_FORMS);
	EXPECT_EQ(2, chip_get(self->a, NEXT_ID));
}

TEST_F(ring, a_soft_reset_clears_the_mask_only_with_ef)
{
	for (int ef = 0; ef <= 1; ef++) {
		chip_set(self->a, SETUP2, ef ? EF : 0);
		chip_out(self->a, MASK, TA);
		chip_set(self->a, NODE_ID, 0);
		EXPECT_TRUE(chip_in(self->a, STATUS) & POR);
		EXPECT_EQ(!ef, self->a->irq_raised);
		chip_set(self->a, NODE_ID, 1);
		chip_clear(self->a);
	}
}

TEST_F(ring, a_late_signature_waits_for_silence_unless_nosync_is_set)
{
	LABCTL("a set signature=late");
	LABCTL("ring join 9");
	chip_set(self->a, NODE_ID, 7);
	RUN(96 * USEC - 1);
	EXPECT_EQ(1, chip_peek(self->a, 1));
	RUN(1);
	EXPECT_EQ(7, chip_peek(self->a, 1));

	chip_set(self->a, SETUP2, EF);
	chip_set(self->a, NODE_ID, 8);
	RUN(21 * MSEC);
	EXPECT_EQ(7, chip_peek(self->a, 1));
	RUN(2 * MSEC);
	EXPECT_EQ(8, chip_peek(self->a, 1));
}

TEST_F(ring, revision)
{
	chip_out(self->a, SUB_ADDRESS, 0);
	EXPECT_EQ(0, chip_in(self->a, SUB_ADDRESS));
	chip_out(self->a, SUB_ADDRESS, 0xc0);
	EXPECT_EQ(0xc0, chip_in(self->a, SUB_ADDRESS));
	LABCTL("a set revision=b");
	chip_out(self->a, SUB_ADDRESS, 0xc0);
	EXPECT_EQ(0x80, chip_in(self->a, SUB_ADDRESS));
}

TEST_F(ring, the_configuration_shares_the_sub_address)
{
	chip_out(self->a, SUB_ADDRESS, SETUP1);
	EXPECT_EQ(ON_LINE | SETUP1, chip_in(self->a, CONFIG));
	chip_out(self->a, SUB_ADDRESS, SETUP2);
	chip_out(self->a, CONFIG, ON_LINE | NODE_ID);
	EXPECT_EQ(NODE_ID, chip_in(self->a, SUB_ADDRESS));
	EXPECT_EQ(1, chip_in(self->a, WINDOW));
}

TEST_F(ring, the_pointer_loads_with_its_low_byte_and_prefetches)
{
	chip_poke(self->a, 0x2ff, 0x11);
	chip_out(self->a, DATA, 0x22);
	EXPECT_EQ(0x11, chip_peek(self->a, 0x2ff));
	EXPECT_EQ(0xc3, chip_in(self->a, POINTER_HIGH));
	EXPECT_EQ(0x00, chip_in(self->a, POINTER_LOW));
	chip_out(self->a, POINTER_HIGH, 0x82);
	EXPECT_EQ(0x22, chip_in(self->a, DATA));

	chip_out(self->a, POINTER_LOW, 0xff);
	chip_out(self->a, COMMAND, RECEIVE(1));
	chip_send(self->b, 0, 1, 1, 0x33);
	RUN(5 * MSEC);
	EXPECT_EQ(0x11, chip_in(self->a, DATA));
	EXPECT_EQ(0x11, chip_in(self->a, DATA));
	EXPECT_EQ(0x33, chip_peek(self->a, 0x2ff));
}

TEST_F(ring, the_interrupt_is_a_level)
{
	chip_out(self->a, MASK, RI);
	EXPECT_TRUE(self->a->irq_raised);
	chip_out(self->a, MASK, 0);
	EXPECT_FALSE(self->a->irq_raised);
	chip_out(self->a, MASK, RI);
	chip_out(self->a, COMMAND, RECEIVE(0));
	EXPECT_FALSE(self->a->irq_raised);

	/* This bit of the mask gates NEW NEXTID, not TMA. */
	chip_out(self->b, MASK, NEW_NEXT);
	chip_send(self->b, 0, 1, 1, 0);
	RUN(5 * MSEC);
	EXPECT_TRUE(self->a->irq_raised);
	EXPECT_FALSE(self->b->irq_raised);
}

TEST_F(ring, rule_access)
{
	EXPECT_EQ(0xffff, fiplab_card_read(self->a, 2, 0, 2));
	EXPECT_TRUE(BROKE("access"));
	chip_in(self->a, 9);
	EXPECT_TRUE(BROKE("access"));
	chip_out(self->a, SWITCH, 0);
	EXPECT_TRUE(BROKE("access"));
}

TEST_F(ring, rule_bus_detection)
{
	fiplab_card_reset(self->a);
	chip_in(self->a, DIAG);
	EXPECT_TRUE(BROKE("bus-detection"));
	fiplab_card_reset(self->a);
	chip_out(self->a, COMMAND, 0);
	chip_in(self->a, STATUS);
	EXPECT_TRUE(BROKE("bus-detection"));
}

TEST_F(ring, rule_reserved_bits)
{
	static const uint8_t ports[][2] = {
		{ MASK, 0x10 }, { POINTER_HIGH, 0x08 }, { SUB_ADDRESS, 0x20 },
	};
	static const uint8_t windows[][2] = {
		{ SETUP1, FULL_RATE | 0x20 }, { NEXT_ID, 1 }, { SETUP2, 0x40 }, { 5, 0 },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(ports); i++) {
		chip_out(self->a, ports[i][0], ports[i][1]);
		EXPECT_TRUE(BROKE("reserved-bits"));
	}
	for (unsigned int i = 0; i < ARRAY_SIZE(windows); i++) {
		chip_set(self->a, windows[i][0], windows[i][1]);
		EXPECT_TRUE(BROKE("reserved-bits"));
	}
}

TEST_F(ring, only_the_listed_commands_are_accepted)
{
	unsigned int accepted = 0;

	for (int command = 0; command < 256; command++) {
		/* A part reports only its first few violations. */
		self->a->part->violations = 0;
		power_on(self->a);
		chip_wake(self->a, 1);
		for (int page = 0; page < 2048; page += 256)
			chip_poke(self->a, page + 2, 0xff);
		chip_out(self->a, COMMAND, command);
		if (!self->rig.violations)
			accepted++;
		else
			EXPECT_TRUE(BROKE(command % 8 == 1 ? "disable-bits" : "command"));
	}
	/* Two clears, two disables, 8 transmits, 16 receives, 2 definitions and 4 Clear Flags. */
	EXPECT_EQ(2 + 2 + 8 + 16 + 2 + 4, accepted);
}

TEST_F(ring, disable_with_stray_bits_still_disables)
{
	chip_send(self->a, 0, 2, 8, 0);
	chip_out(self->a, COMMAND, 0xf9);
	EXPECT_TRUE(BROKE("disable-bits"));
	RUN(5 * MSEC);
	EXPECT_TRUE(chip_in(self->a, STATUS) & TA);
}

TEST_F(ring, a_wrong_prescaler_runs_at_the_full_rate)
{
	power_on(self->a);
	chip_set(self->a, NODE_ID, 1);
	EXPECT_TRUE(BROKE("prescaler"));
	chip_out(self->a, CONFIG, ON_LINE);
	RUN(RING_FORMS);
	LABCTL("ring ring");
}

TEST_F(ring, rule_pointer)
{
	chip_peek(self->a, 0);
	chip_out(self->a, DATA, 0);
	EXPECT_TRUE(BROKE("pointer"));
	chip_poke(self->a, 0, 0);
	chip_in(self->a, DATA);
	EXPECT_TRUE(BROKE("pointer"));
	power_on(self->a);
	chip_out(self->a, DATA, 0);
	EXPECT_TRUE(BROKE("pointer"));
}

TEST_F(ring, rule_packet_length)
{
	static const uint8_t cases[][3] = {
		{ LONG_TOO, 1, 9 }, { LONG_TOO, 2, 9 }, { LONG_TOO, 0, 0 }, { LONG_TOO, 0, 3 },
		{ SHORT_ONLY, 0, 4 },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		chip_out(self->a, COMMAND, cases[i][0]);
		chip_poke(self->a, 2, cases[i][1]);
		chip_out(self->a, DATA, cases[i][2]);
		chip_out(self->a, COMMAND, TRANSMIT(0));
		EXPECT_TRUE(BROKE("packet-length"));
		RUN(MSEC);
		EXPECT_EQ(TA, chip_in(self->a, STATUS) & (TA | TMA));
	}
}

TEST_F(ring, rule_overrun)
{
	chip_send(self->a, 0, 2, 8, 0);
	chip_send(self->a, 1, 2, 8, 0);
	EXPECT_TRUE(BROKE("overrun"));
}

TEST_F(ring, a_host_is_excused_until_it_has_set_the_chip_up_again)
{
	LABCTL("a chip-reset hard");
	chip_in(self->a, DATA);
	chip_out(self->a, COMMAND, CLEAR_POR);
	chip_out(self->a, COMMAND, RECEIVE(0));
	EXPECT_EQ(0, self->rig.violations);
	EXPECT_EQ(2, COUNTER("a", "excused"));

	LABCTL("a fault reset");
	EXPECT_TRUE(chip_in(self->a, STATUS) & POR);
	chip_out(self->a, COMMAND, CLEAR_POR);
	chip_set(self->a, NODE_ID, 1);
	EXPECT_EQ(3, COUNTER("a", "excused"));
	chip_set(self->a, SETUP1, FULL_RATE);
	chip_set(self->a, NODE_ID, 0);
	chip_out(self->a, COMMAND, RECEIVE(0));
	EXPECT_TRUE(BROKE("asleep"));
}

TEST_F(ring, show_has_no_side_effects)
{
	RUN(MSEC);
	LABCTL("a registers");
	EXPECT_STREQ("status 0xe1\ndiagnostic 0x70\nmask 0x00\nconfiguration 0x3f\nsetup1 0x06\n"
		     "setup2 0x0c\nnode_id 0x01\nnext_id 0x02\ntentative_id 0x00\n", self->rig.out);
	EXPECT_EQ(0x70, chip_in(self->a, DIAG));
}

static void misbehave(struct testrig *rig, struct fiplab_card *card, unsigned int *seed)
{
	static const char *const verbs[] = {
		"a cable cut", "a cable ok", "b chip-reset soft", "a set signature=late",
		"a set signature=instant", "ring flood 9 0 300 2", "ring flood 9 1 4 2",
		"ring stop",
	};
	unsigned int choice = rand_r(seed) % 2048;

	if (choice == 0) {
		testrig_labctl(rig, "%s", verbs[rand_r(seed) % ARRAY_SIZE(verbs)]);
	} else if (choice == 1) {
		chip_out(card, SUB_ADDRESS + rand_r(seed) % 3, rand_r(seed));
	} else if (choice < 4) {
		chip_set(card, NODE_ID, chip_in(card, SWITCH));
		chip_set(card, SETUP1, FULL_RATE | (rand_r(seed) & RCVALL));
		chip_out(card, CONFIG, ON_LINE | (rand_r(seed) & CCHEN));
	} else if (choice < 128) {
		chip_out(card, COMMAND, RECEIVE(rand_r(seed) % 4));
		chip_send(card, rand_r(seed) % 4, rand_r(seed) % 3, 1 + rand_r(seed) % 508, 0);
	} else if (choice < 512) {
		chip_in(card, rand_r(seed) % 16);
	} else {
		chip_out(card, rand_r(seed) % SUB_ADDRESS, rand_r(seed));
	}
}

TEST_F(ring, the_ring_recovers_from_any_accesses)
{
	unsigned int seed = 878;

	LABCTL("ring join 9 echo");
	for (int step = 0; step < 50000; step++) {
		misbehave(&self->rig, step % 2 ? self->a : self->b, &seed);
		RUN(rand_r(&seed) % (5 * MSEC));
	}
	self->rig.violations = 0;
	EXPECT_LT(100, COUNTER("a", "sent"));
	EXPECT_LT(100, COUNTER("b", "received"));

	LABCTL("a cable ok");
	power_on(self->a);
	power_on(self->b);
	chip_wake(self->a, 1);
	chip_out(self->a, CONFIG, ON_LINE);
	RUN(RING_FORMS);
	LABCTL("ring ring");
	EXPECT_STREQ("1 9\n", self->rig.out);
}

TEST_HARNESS_MAIN
