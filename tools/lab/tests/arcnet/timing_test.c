// SPDX-License-Identifier: GPL-2.0-or-later
/* The segment's timing, against figures worked out from the data sheet's section 4. */
#include <stdlib.h>

#include "arcfixture.h"

/* From one packet's end to the next one's, with @a sending to @to without a pause. */
static uint64_t time_per_packet(struct testrig *rig, uint8_t to, unsigned int length)
{
	struct fiplab_card *a = testrig_card(rig, "a"), *b = testrig_card(rig, "b");
	uint64_t ends[3];

	chip_out(a, MASK, TA);
	for (unsigned int i = 0; i < ARRAY_SIZE(ends); i++) {
		chip_out(b, COMMAND, RECEIVE(0));
		chip_send(a, 0, to, length, 0);
		ends[i] = archost_await_irq(rig, a, SEC);
	}
	return ends[2] - ends[1];
}

TEST_F(ring, idle_rotation)
{
	uint64_t tokens = COUNTER("ring", "tokens");

	RUN(10000 * IDLE_ROTATION);
	EXPECT_EQ(20000, COUNTER("ring", "tokens") - tokens);
}

TEST_F(ring, rotation_with_one_sender)
{
	EXPECT_EQ(1640000, time_per_packet(&self->rig, 2, 8));
	EXPECT_EQ(3611200, time_per_packet(&self->rig, 2, 64));
	EXPECT_EQ(10264000, time_per_packet(&self->rig, 2, 253));
	EXPECT_EQ(19275200, time_per_packet(&self->rig, 2, 508));
}

TEST_F(ring, rotation_with_a_broadcast)
{
	EXPECT_EQ(452800 + 101600 + 265600 + 8 * 35200, time_per_packet(&self->rig, 0, 8));
}

TEST_F(ring, half_rate_doubles_everything)
{
	chip_set(self->a, SETUP1, HALF_RATE);
	chip_set(self->b, SETUP1, HALF_RATE);
	RUN(15 * SEC);
	EXPECT_EQ(2 * 1640000, time_per_packet(&self->rig, 2, 8));
}

TEST_F(ring, host_has_one_idle_rotation_to_load_the_next_packet)
{
	uint64_t end;

	time_per_packet(&self->rig, 2, 8);
	for (int late = 0; late <= 1; late++) {
		end = testrig_now(&self->rig);
		RUN(IDLE_ROTATION - 1 + late);
		chip_out(self->b, COMMAND, RECEIVE(0));
		chip_out(self->a, COMMAND, TRANSMIT(0));
		EXPECT_EQ(end + 1640000 + late * IDLE_ROTATION, AWAIT_IRQ(self->a, SEC));
	}
}

TEST_F(ring, longest_rotation)
{
	uint64_t packets;

	chip_out(self->a, CONFIG, OFF_LINE);
	chip_out(self->b, CONFIG, OFF_LINE);
	LABCTL("ring join 1-255");
	RUN(RING_FORMS);
	for (int id = 1; id <= 255; id++)
		LABCTL("ring flood %d %d 508 9", id, id % 255 + 1);
	RUN(SEC);

	packets = COUNTER("ring", "packets");
	RUN(2 * 4857444 * USEC);
	EXPECT_EQ(2 * 255, COUNTER("ring", "packets") - packets);
	EXPECT_EQ(2, COUNTER("ring", "reconfigurations"));
}

TEST(reconfiguration_time)
{
	static const struct {
		const char *ids;
		uint64_t nodes, highest;
	} rings[] = { { "1,2", 2, 2 }, { "1,255", 2, 255 }, { "7,80,190", 3, 190 },
		      { "1-255", 255, 255 } };

	for (unsigned int i = 0; i < ARRAY_SIZE(rings); i++) {
		uint64_t n = rings[i].nodes;
		struct testrig rig;

		ASSERT_TRUE(testrig_open(&rig, "[arcnet ring]\n"));
		ASSERT_EQ(0, testrig_labctl(&rig, "ring join %s", rings[i].ids));
		testrig_run(&rig, 22688000 + 1168000 * (255 - rings[i].highest) +
				  722400 * (255 - n) + 226400 * n - 1);
		EXPECT_EQ(1, testrig_labctl(&rig, "ring ring"));
		testrig_run(&rig, 1);
		EXPECT_EQ(0, testrig_labctl(&rig, "ring ring"));
		testrig_close(&rig);
	}
}

TEST_F(ring, excessive_naks_take_128_or_4_rotations)
{
	const uint64_t rotation = IDLE_ROTATION + 124800 + 54400 + 2 * 101600;
	uint64_t first;

	chip_out(self->a, MASK, EXCNAK);
	chip_send(self->a, 0, 2, 8, 0);
	first = AWAIT_IRQ(self->a, SEC);
	EXPECT_EQ(128, COUNTER("ring", "naks"));
	chip_out(self->a, COMMAND, CLEAR_POR);
	EXPECT_EQ(first + 128 * rotation, AWAIT_IRQ(self->a, SEC));

	chip_set(self->a, SETUP1, FULL_RATE | FOURNAKS);
	chip_out(self->a, COMMAND, CLEAR_POR);
	EXPECT_EQ(first + 132 * rotation, AWAIT_IRQ(self->a, SEC));
}

TEST_F(ring, extended_timeouts)
{
	static const struct {
		uint8_t bits;
		uint64_t response, idle;
	} settings[] = {
		{ 0x18, 597600, 656000 }, { 0x08, 2387000, 2624000 },
		{ 0x10, 4774000, 5248000 }, { 0x00, 9548000, 10496000 },
	};

	chip_out(self->b, CONFIG, OFF_LINE);
	chip_out(self->a, MASK, RECON);
	for (unsigned int i = 0; i < ARRAY_SIZE(settings); i++) {
		uint64_t tokens, start = testrig_now(&self->rig);

		chip_out(self->a, CONFIG, settings[i].bits);
		chip_out(self->a, CONFIG, settings[i].bits | TXEN);
		chip_clear(self->a);
		EXPECT_EQ(start + 22032000 + settings[i].idle, AWAIT_IRQ(self->a, SEC));

		RUN(300 * MSEC);
		tokens = COUNTER("ring", "tokens");
		RUN(100 * (124800 + settings[i].response));
		EXPECT_EQ(100, COUNTER("ring", "tokens") - tokens);
	}
}

TEST_F(ring, reconfiguration_timer_of_a_lone_node)
{
	static const struct {
		uint8_t config, setup2;
		uint64_t period;
	} settings[] = {
		{ OFF_LINE, 0, 6720 * MSEC }, { OFF_LINE, 1, 1680 * MSEC },
		{ OFF_LINE, 2, 840 * MSEC }, { OFF_LINE, 3, 420 * MSEC }, { 0x0c, 0, 13440 * MSEC },
	};

	chip_out(self->b, CONFIG, OFF_LINE);
	chip_out(self->a, MASK, RECON);
	for (unsigned int i = 0; i < ARRAY_SIZE(settings); i++) {
		uint64_t first;

		chip_out(self->a, CONFIG, settings[i].config);
		chip_set(self->a, SETUP2, EF | settings[i].setup2);
		chip_out(self->a, CONFIG, settings[i].config | TXEN);
		chip_clear(self->a);
		first = AWAIT_IRQ(self->a, SEC);
		chip_clear(self->a);
		EXPECT_EQ(first + settings[i].period, AWAIT_IRQ(self->a, 20 * SEC));
		EXPECT_EQ(MYRECON | RCVACT, chip_in(self->a, DIAG));
	}
}

/* Wakes when the rig asks for it, as an emulator does, and counts how often. */
static unsigned int run_timers(struct testrig *rig, uint64_t end)
{
	unsigned int timers = 0;

	for (; fiplab_rig_deadline(rig->rig) <= end; timers++)
		fiplab_rig_advance(rig->rig, fiplab_rig_deadline(rig->rig));
	return timers;
}

static unsigned int timers_during(struct testrig *rig, uint64_t duration)
{
	uint64_t end = testrig_now(rig) + duration;
	unsigned int timers = run_timers(rig, end);

	fiplab_rig_advance(rig->rig, end);
	return timers;
}

TEST_F(ring, an_idle_line_needs_few_timers)
{
	EXPECT_GE(21, timers_during(&self->rig, SEC));

	chip_out(self->b, COMMAND, RECEIVE(0));
	chip_send(self->a, 0, 2, 100, 0);
	EXPECT_GE(14, timers_during(&self->rig, 20 * MSEC));

	chip_out(self->b, CONFIG, OFF_LINE);
	RUN(SEC);
	EXPECT_GE(21, timers_during(&self->rig, SEC));

	chip_out(self->a, CONFIG, OFF_LINE);
	RUN(SEC);
	EXPECT_EQ(FIPLAB_NEVER, fiplab_rig_deadline(self->rig.rig));
}

static void disturb(struct testrig *rig, struct fiplab_card *card, unsigned int *seed)
{
	static const char *const verbs[] = {
		"ring join 9 echo", "ring leave 9", "ring send 9 1 7f", "ring send 9 0 7f",
		"ring lose-token", "ring damage token", "ring damage ack", "ring damage reply",
		"a cable cut", "a cable ok", "a cable ok", "b chip-reset soft",
	};
	static const uint8_t destinations[] = { 0, 1, 2, 9 };
	unsigned int choice = rand_r(seed) % 16;

	if (choice < 2)
		testrig_labctl(rig, "%s", verbs[rand_r(seed) % ARRAY_SIZE(verbs)]);
	else if (choice < 3)
		chip_out(card, CONFIG, rand_r(seed) % 4 ? ON_LINE : OFF_LINE);
	else if (choice < 5)
		chip_out(card, COMMAND, rand_r(seed) % 2 ? DISABLE_TX : DISABLE_RX);
	else if (choice < 9)
		chip_out(card, COMMAND, RECEIVE(1));
	else if (choice < 13 && (chip_in(card, STATUS) & TA))
		chip_send(card, 0, destinations[rand_r(seed) % 4], 1 + rand_r(seed) % 40, 0);
}

/* While the segment is calm the emulator sleeps, so catching up must raise no interrupt. */
TEST_F(ring, no_interrupt_is_late)
{
	struct fiplab_card *cards[] = { self->a, self->b };
	unsigned int seed = 20019, interrupts = 0;

	for (int step = 0; step < 20000; step++) {
		uint64_t longest = 100 * USEC << rand_r(&seed) % 13, end;
		bool a_raised, b_raised;
		uint8_t awaited;

		disturb(&self->rig, cards[rand_r(&seed) % 2], &seed);
		for (int i = 0; i < 2; i++) {
			chip_clear(cards[i]);
			awaited = ~chip_in(cards[i], STATUS) & (RI | TA);
			chip_out(cards[i], MASK, awaited | RECON | EXCNAK | NEW_NEXT);
		}
		end = testrig_now(&self->rig) + rand_r(&seed) % longest;
		run_timers(&self->rig, end);
		a_raised = self->a->irq_raised;
		b_raised = self->b->irq_raised;
		fiplab_rig_advance(self->rig.rig, end);
		ASSERT_EQ(a_raised, self->a->irq_raised);
		ASSERT_EQ(b_raised, self->b->irq_raised);
		interrupts += a_raised + b_raised;
	}
	EXPECT_LT(2000, interrupts);
	EXPECT_LT(500, COUNTER("ring", "packets"));
}

/* Steps shorter than a rotation leave nothing to skip, so the twin runs every token. */
TEST_F(ring, skipping_idle_rotations_changes_nothing)
{
	static const char *const queries[] = {
		"ring stats", "a stats", "b stats", "a registers", "b registers"
	};
	unsigned int seeds[] = { 20022, 20022 }, seed = 1;
	struct testrig twin, *rigs[] = { &self->rig, &twin };

	ASSERT_TRUE(archost_open_ring(&twin, ARCHOST_RIG, ON_LINE));
	for (int step = 0; step < 1500; step++) {
		uint64_t time = rand_r(&seed) % (MSEC << step % 10);

		for (int i = 0; i < 2; i++) {
			struct fiplab_card *card = testrig_card(rigs[i], step % 3 ? "a" : "b");

			disturb(rigs[i], card, &seeds[i]);
			chip_set(card, TENTATIVE_ID, step % 10);
			chip_clear(card);
		}
		RUN(time);
		for (; time > IDLE_ROTATION; time -= IDLE_ROTATION)
			testrig_run(&twin, IDLE_ROTATION);
		testrig_run(&twin, time);

		for (unsigned int i = 0; i < ARRAY_SIZE(queries); i++) {
			LABCTL("%s", queries[i]);
			testrig_labctl(&twin, "%s", queries[i]);
			ASSERT_STREQ(twin.out, self->rig.out);
		}
	}
	testrig_close(&twin);
}

TEST_F(ring, skipping_stops_for_a_planned_fault)
{
	uint64_t before = COUNTER("b", "transmissions");

	LABCTL("b pull --in %lluns", 100 * IDLE_ROTATION);
	RUN(SEC);
	EXPECT_EQ(100, COUNTER("b", "transmissions") - before);
}

TEST_HARNESS_MAIN
