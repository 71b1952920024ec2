// SPDX-License-Identifier: GPL-2.0-or-later
/* The COM20019i's siblings, with their rates and line codes, and the second readings. */
#include <string.h>

#include "arcfixture.h"

enum { TWICE = 0x10, FOUR_TIMES = 0x30, START_CLOCK = 0x18, BACKPLANE = 0x04 };

FIXTURE(chip) {
	struct testrig rig;
	struct fiplab_card *a;
};

FIXTURE_SETUP(chip)
{
}

FIXTURE_TEARDOWN(chip)
{
	EXPECT_EQ(0, self->rig.violations)
		TH_LOG("%s", self->rig.violation);
	testrig_close(&self->rig);
}

/* Card "a" with @keys, on a segment with @ring_keys. */
static struct fiplab_card *open_card(struct testrig *rig, const char *ring_keys, const char *keys)
{
	struct fiplab_card *card;
	char text[256];

	testrig_close(rig);
	sprintf(text, "[arcnet ring]\n%s\n[com20019 a]\nnode = 1\n%s\n", ring_keys, keys);
	if (!testrig_open(rig, text))
		return NULL;
	card = testrig_card(rig, "a");
	chip_out(card, COMMAND, LONG_TOO);
	chip_in(card, DIAG);
	return card;
}

#define OPEN(ring_keys, keys) do {				\
	ASSERT_EQ(0, self->rig.violations)			\
		TH_LOG("%s", self->rig.violation);		\
	self->a = open_card(&self->rig, ring_keys, keys);	\
	ASSERT_NE(NULL, self->a);				\
} while (0)

#define BROKE(rule)	EXPECT_TRUE(archost_broke(&self->rig, "[" rule "]"))
#define RING_IS_WHOLE()	(!testrig_labctl(&self->rig, "ring ring"))

/* As node 1, and without register 5. */
static void start(struct fiplab_card *card, unsigned int prescaler, uint8_t config)
{
	chip_out(card, CONFIG, (config & ~TXEN) | SETUP1);
	chip_out(card, WINDOW, prescaler << 1);
	chip_out(card, CONFIG, (config & ~TXEN) | NODE_ID);
	chip_out(card, WINDOW, 1);
	chip_out(card, CONFIG, config);
}

static void multiply(struct testrig *rig, struct fiplab_card *card, uint8_t setup2)
{
	chip_set(card, SETUP2, setup2);
	testrig_run(rig, MSEC);
	chip_out(card, COMMAND, START_CLOCK);
}

TEST_F(chip, each_rate_has_its_rotation)
{
	static const struct {
		const char *chip, *rate;
		unsigned int prescaler, ckup, rotation;
	} rows[] = {
		{ "com20020-old", "156.25k", 4, 0, 905600 },
		{ "com20020-old", "625k", 2, 0, 226400 },
		{ "com20020-old", "2.5M", 0, 0, 56600 },
		{ "com20020-5", "312.5k", 4, 0, 452800 },
		{ "com20020-5", "5M", 0, 0, 28300 },
		{ "com20020", "1.25M", 1, 0, 113200 },
		{ "com20020", "5M", 0, TWICE, 28300 },
		{ "com20022", "2.5M", 2, FOUR_TIMES, 56600 },
		{ "com20022", "10M", 0, FOUR_TIMES, 14150 },
	};
	char ring_keys[64], keys[64];

	for (unsigned int i = 0; i < ARRAY_SIZE(rows); i++) {
		uint64_t tokens, own;

		sprintf(ring_keys, "sink = 9\nrate = %s", rows[i].rate);
		sprintf(keys, "chip = %s", rows[i].chip);
		OPEN(ring_keys, keys);
		if (rows[i].ckup)
			multiply(&self->rig, self->a, rows[i].ckup | EF);
		start(self->a, rows[i].prescaler, ON_LINE);
		RUN(1200ULL * rows[i].rotation);
		ASSERT_TRUE(RING_IS_WHOLE());
		tokens = COUNTER("ring", "tokens");
		own = COUNTER("a", "transmissions");
		RUN(100000ULL * rows[i].rotation);
		EXPECT_EQ(200000, COUNTER("ring", "tokens") - tokens);
		EXPECT_EQ(100000, COUNTER("a", "transmissions") - own);
	}
}

TEST_F(chip, another_rate_or_line_code_is_noise)
{
	static const struct {
		const char *keys, *ring;
		uint8_t config, heard;
	} rows[] = {
		{ "card = 1571:a004", "line_code=any", 0x18, RCVACT | TOKEN },
		{ "card = 1571:a004", "line_code=any", 0x1c, RCVACT | TOKEN },
		{ "card = 1571:a004", "line_code=dipulse", 0x18, RCVACT | TOKEN },
		{ "card = 1571:a004", "line_code=dipulse", 0x1c, RCVACT },
		{ "card = 1571:a004", "line_code=backplane", 0x18, RCVACT },
		{ "card = 1571:a004", "line_code=backplane", 0x1c, RCVACT | TOKEN },
		{ "card = 1571:a004", "rate=10M", 0x18, RCVACT },
		{ "card = 1571:a004", "rate=156.25k", 0x18, RCVACT },
		{ "card = 1571:a002", "line_code=backplane", 0x18, RCVACT | TOKEN },
		{ "", "line_code=dipulse", 0x1c, RCVACT | TOKEN },
		{ "", "line_code=backplane", 0x18, RCVACT | TOKEN },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(rows); i++) {
		OPEN("sink = 8,9", rows[i].keys);
		LABCTL("ring set %s", rows[i].ring);
		start(self->a, 3, rows[i].config);
		RUN(2 * RING_FORMS);
		EXPECT_EQ(rows[i].heard, chip_in(self->a, DIAG))
			TH_LOG("row %u", i);
		EXPECT_EQ(0, COUNTER("a", "transmissions"));
	}
}

TEST_F(chip, a_new_multiplier_stops_the_core_until_command_18)
{
	uint64_t before;

	OPEN("sink = 9\nrate = 10M", "chip = com20022");
	start(self->a, 0, ON_LINE);
	RUN(10 * MSEC);
	chip_set(self->a, SETUP2, FOUR_TIMES | EF);
	before = COUNTER("a", "transmissions");
	RUN(SEC);
	EXPECT_EQ(before, COUNTER("a", "transmissions"));
	chip_out(self->a, COMMAND, RECEIVE(0));
	BROKE("asleep");
	chip_out(self->a, COMMAND, START_CLOCK);
	RUN(20 * MSEC);
	EXPECT_TRUE(RING_IS_WHOLE());

	chip_set(self->a, SETUP2, FOUR_TIMES | EF);
	chip_out(self->a, COMMAND, START_CLOCK);
	EXPECT_TRUE(RING_IS_WHOLE());
	chip_set(self->a, SETUP2, FOUR_TIMES);
	BROKE("multiplier");
}

TEST_F(chip, the_multiplier_changes_once_for_each_hardware_reset)
{
	OPEN("", "chip = com20022");
	multiply(&self->rig, self->a, TWICE | EF);
	chip_out(self->a, CONFIG, RESET);
	chip_out(self->a, CONFIG, OFF_LINE);
	chip_set(self->a, SETUP2, EF);
	BROKE("multiplier");
	EXPECT_EQ(TWICE | EF, chip_get(self->a, SETUP2));

	fiplab_card_reset(self->a);
	chip_set(self->a, SETUP2, 0x20);
	BROKE("multiplier");
	chip_set(self->a, SETUP2, FOUR_TIMES | EF);
	EXPECT_EQ(0, self->rig.violations);
	RUN(979 * USEC);
	chip_out(self->a, COMMAND, START_CLOCK);
	BROKE("multiplier");
}

TEST_F(chip, each_chip_lacks_what_a_later_one_has)
{
	OPEN("", "chip = com20022");
	chip_set(self->a, 5, 0);
	EXPECT_EQ(0, chip_get(self->a, 6));
	chip_set(self->a, 5, 0x80);
	BROKE("reserved-bits");
	start(self->a, 5, OFF_LINE);
	BROKE("prescaler");

	OPEN("", "chip = com20020");
	chip_set(self->a, SETUP2, FOUR_TIMES | EF);
	BROKE("multiplier");
	chip_get(self->a, 5);
	BROKE("reserved-bits");

	OPEN("", "chip = com20020-old");
	chip_set(self->a, SETUP2, EF);
	EXPECT_EQ(0xff, chip_in(self->a, SUB_ADDRESS));
	LABCTL("a registers");
	EXPECT_NE(NULL, strstr(self->rig.out, "setup2 0x00\n"));
	EXPECT_NE(NULL, strstr(self->rig.out, "tentative_id 0x08\n"));
	chip_out(self->a, COMMAND, START_CLOCK);
	BROKE("command");
}

/* At 156.25k they last 1.6 and 3.2 us, and each access counts as 0.2. */
TEST_F(chip, commands_need_pauses_without_ef)
{
	for (int early = 0; early <= 1; early++) {
		OPEN("sink = 9\nrate = 156.25k", "chip = com20020-old");
		start(self->a, 4, ON_LINE);
		RUN(2 * RING_FORMS);
		chip_out(self->a, COMMAND, CLEAR_BOTH);
		RUN(1400 - early);
		chip_out(self->a, COMMAND, RECEIVE(1));
		EXPECT_EQ(early, archost_broke(&self->rig, "[pause]"));

		chip_out(self->a, MASK, RI);
		LABCTL("ring send 9 1 7f");
		ASSERT_NE(0, AWAIT_IRQ(self->a, SEC));
		chip_in(self->a, STATUS);
		RUN(3000 - early);
		chip_out(self->a, COMMAND, RECEIVE(2));
		EXPECT_EQ(early, archost_broke(&self->rig, "[pause]"));
	}

	OPEN("", "chip = com20020");
	start(self->a, 4, OFF_LINE);
	RUN(MSEC);
	chip_out(self->a, COMMAND, CLEAR_BOTH);
	chip_out(self->a, COMMAND, LONG_TOO);
	BROKE("pause");
	chip_set(self->a, SETUP2, EF);
	chip_out(self->a, COMMAND, CLEAR_BOTH);
	chip_out(self->a, COMMAND, LONG_TOO);
}

TEST_F(chip, a_busy_line_delays_an_old_chips_signature)
{
	OPEN("", "chip = com20020-old");
	start(self->a, 0, OFF_LINE);
	EXPECT_EQ(0xd1, chip_peek(self->a, 0));

	OPEN("sink = 9\nrate = 2.5M", "chip = com20020-old");
	RUN(USEC);
	start(self->a, 0, OFF_LINE);
	RUN(2700 * USEC);
	EXPECT_NE(0xd1, chip_peek(self->a, 0));
	RUN(100 * USEC);
	EXPECT_EQ(0xd1, chip_peek(self->a, 0));
}

TEST_F(ring, a_failed_signature_leaves_the_old_one)
{
	LABCTL("a set signature=never");
	LABCTL("a chip-reset soft");
	EXPECT_EQ(0xd1, chip_peek(self->a, 0));
	chip_poke(self->a, 0, 0);
	LABCTL("a chip-reset soft");
	RUN(SEC);
	EXPECT_EQ(0, chip_peek(self->a, 0));
}

TEST_F(chip, a_node_may_join_only_when_its_timer_runs_out)
{
	OPEN("sink = 8,9", "join = timer");
	RUN(RING_FORMS);
	start(self->a, 3, ON_LINE);
	RUN(6720 * MSEC - 1);
	EXPECT_EQ(0, COUNTER("a", "transmissions"));
	EXPECT_EQ(RCVACT | TOKEN, chip_in(self->a, DIAG));
	RUN(1);
	EXPECT_EQ(1, COUNTER("a", "bursts"));
	RUN(RING_FORMS);
	EXPECT_TRUE(RING_IS_WHOLE());
}

TEST_F(ring, the_nak_count_may_run_on)
{
	chip_set(self->a, SETUP1, FULL_RATE | FOURNAKS);
	for (int running = 0; running <= 1; running++) {
		LABCTL("a set nak_count=%s", running ? "running" : "packet");
		for (int packet = 0; packet < 4; packet++) {
			uint64_t naks = COUNTER("a", "naks_received");

			chip_send(self->a, 0, 2, 8, 0);
			while (COUNTER("a", "naks_received") == naks)
				RUN(50 * USEC);
			chip_out(self->b, COMMAND, RECEIVE(0));
			RUN(10 * MSEC);
		}
		EXPECT_EQ(running ? EXCNAK : 0, chip_in(self->a, DIAG) & EXCNAK);
	}
}

TEST_F(chip, a_search_may_begin_at_the_nodes_own_id)
{
	uint64_t tokens[2];

	for (int own = 0; own <= 1; own++) {
		OPEN("sink = 9", own ? "search = own" : "search = next");
		start(self->a, 3, ON_LINE);
		while (!RING_IS_WHOLE())
			RUN(100 * USEC);
		tokens[own] = COUNTER("ring", "tokens");
	}
	EXPECT_EQ(tokens[0] + 1, tokens[1]);
}

TEST_HARNESS_MAIN
