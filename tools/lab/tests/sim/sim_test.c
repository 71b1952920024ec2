// SPDX-License-Identifier: GPL-2.0-or-later
/* What all models stand on: the clock, rig files, cards and labctl's commands. */
#include "kselftest_harness.h"

#include "sim/mailbox.h"
#include "tests/testrig.h"

static struct sim_clock simulated;
static char trace[64];

static void note(void *name)
{
	size_t length = strlen(trace);

	snprintf(trace + length, sizeof(trace) - length, "%s%d ", (char *)name, (int)simulated.now);
}

TEST(timers_run_at_their_own_time_in_order)
{
	struct sim_timer a, b, c, d;

	sim_timer_init(&a, &simulated, note, "a");
	sim_timer_init(&b, &simulated, note, "b");
	sim_timer_init(&c, &simulated, note, "c");
	sim_timer_init(&d, &simulated, note, "d");
	sim_timer_at(&a, 5);
	sim_timer_at(&b, 20);
	sim_timer_at(&c, 10);
	sim_timer_at(&d, 1);
	sim_timer_at(&a, 20);
	sim_timer_stop(&d);
	EXPECT_EQ(10, sim_clock_deadline(&simulated));
	sim_clock_advance(&simulated, 25);
	EXPECT_STREQ("c10 b20 a20 ", trace);
	EXPECT_EQ(25, simulated.now);
	EXPECT_EQ(UINT64_MAX, sim_clock_deadline(&simulated));
}

TEST(a_calm_timer_moves_the_deadline_but_still_runs_on_time)
{
	struct sim_timer calm, other;
	uint64_t until = 50;

	sim_timer_init(&calm, &simulated, note, "calm");
	sim_timer_init(&other, &simulated, note, "other");
	calm.calm_until = &until;
	sim_timer_at(&calm, 10);
	EXPECT_EQ(50, sim_clock_deadline(&simulated));
	sim_timer_at(&other, 30);
	EXPECT_EQ(30, sim_clock_deadline(&simulated));
	sim_clock_advance(&simulated, 30);
	EXPECT_STREQ("calm10 other30 ", trace);
}

FIXTURE(rig)
{
	struct testrig test;
};

FIXTURE_SETUP(rig)
{
	ASSERT_TRUE(testrig_open(&self->test,
				 "[com20019 a]\nnode = 1\nallow = asleep, Pointer\n"
				 "[arcnet ring]\n"));
}

FIXTURE_TEARDOWN(rig)
{
	testrig_close(&self->test);
}

static bool is_refused(const char *text, const char *message)
{
	struct testrig test;
	bool refused = !testrig_open(&test, text) && strstr(test.error, message);

	if (!refused)
		printf("# %s", test.error ?: "accepted\n");
	testrig_close(&test);
	return refused;
}

TEST(mistakes_in_a_rig_are_named)
{
	EXPECT_TRUE(is_refused("\n[f430 a]\n", "test.rig:2: error: unknown section 'f430'"));
	EXPECT_TRUE(is_refused("[f403]\n", "needs a name"));
	EXPECT_TRUE(is_refused("[f403 a,b]\n", "is no name"));
	EXPECT_TRUE(is_refused("[f403 list]\n", "a command of labctl"));
	EXPECT_TRUE(is_refused("[f403 a]\n[arcnet A]\n", "is called 'a' already"));
	EXPECT_TRUE(is_refused("[com20019 a]\nnode=1\n", "no section [arcnet NAME]"));
	EXPECT_TRUE(is_refused("[arcnet x]\n[arcnet y]\n[com20019 a]\nnode=1\n", "several buses"));
	EXPECT_TRUE(is_refused("[backplane]\nslots = 32\n", "out of range"));
	EXPECT_TRUE(is_refused("", "test.rig: error: the rig has no parts"));
	EXPECT_TRUE(is_refused("[backplane]\nslots = 0\n# [f403 a]\n", "has no parts"));
	EXPECT_TRUE(is_refused("[f403 a]\nallow = unmapped width\n", ":2: error: allow: 'width'"));
	EXPECT_TRUE(is_refused("[f403 a]\ntable =\n", ":2: error: table: the list is empty"));
	EXPECT_TRUE(is_refused("[arcnet a]\nallow = overrun\n", "unknown key 'allow'"));
}

TEST_F(rig, labctl_lists_helps_and_refuses)
{
	struct testrig *test = &self->test;

	EXPECT_EQ(0, testrig_labctl(test, "list"));
	EXPECT_STREQ("ring arcnet\na com20019\n", test->out);
	testrig_run(test, 1234);
	EXPECT_EQ(0, testrig_labctl(test, "time"));
	EXPECT_STREQ("1234\n", test->out);
	EXPECT_EQ(0, testrig_labctl(test, "a help"));
	EXPECT_NE(NULL, strstr(test->out, "labctl a irq-delay TIME"));

	EXPECT_EQ(2, testrig_labctl(test, "list a"));
	EXPECT_STREQ("labctl: usage: labctl list\n", test->err);
	EXPECT_EQ(2, testrig_labctl(test, "b stats"));
	EXPECT_NE(NULL, strstr(test->err, "no part 'b'"));
	EXPECT_EQ(2, testrig_labctl(test, "ring irq-delay 1ms"));
	EXPECT_NE(NULL, strstr(test->err, "no verb 'irq-delay'"));
	EXPECT_EQ(2, testrig_labctl(test, "a irq-delay"));
	EXPECT_EQ(2, testrig_labctl(test, "a irq-delay 5"));
	EXPECT_NE(NULL, strstr(test->err, "needs a unit"));
	EXPECT_EQ(1, testrig_labctl(test, "ring record stop /dev/null"));
	EXPECT_EQ(0, testrig_labctl(test, "ring record start"));
	EXPECT_EQ(1, testrig_labctl(test, "ring record stop /dev/full"));
	EXPECT_EQ(0, testrig_labctl(test, "ring record stop /dev/null"));
}

TEST_F(rig, a_command_for_power_off_is_checked_at_once_and_runs_then)
{
	struct testrig *test = &self->test;
	char said[256] = "";
	FILE *terminal = stderr;

	EXPECT_EQ(2, testrig_labctl(test, "at-power-off a statz"));
	EXPECT_NE(NULL, strstr(test->err, "no verb 'statz'"));
	EXPECT_EQ(2, testrig_labctl(test, "at-power-off a irq-delay"));
	ASSERT_EQ(0, testrig_labctl(test, "ring record start"));
	ASSERT_EQ(0, testrig_labctl(test, "at-power-off ring record stop wire.pcap"));
	ASSERT_EQ(0, testrig_labctl(test, "at-power-off a pull"));
	EXPECT_EQ(1, testrig_counter(test, "a", "present"));

	stderr = fmemopen(said, sizeof(said), "w");
	fiplab_rig_power_off(test->rig);
	fclose(stderr);
	stderr = terminal;
	EXPECT_EQ(0, testrig_counter(test, "a", "present"));
	EXPECT_NE(NULL, strstr(said, "read or write wire.pcap"));
}

TEST_F(rig, a_card_counts_and_can_delay_its_interrupts)
{
	struct fiplab_card *card = testrig_card(&self->test, "a");

	fiplab_card_read(card, 2, 0, 1);
	card_set_irq(card, true);
	card_set_irq(card, true);
	card_set_irq(card, false);
	EXPECT_EQ(1, testrig_counter(&self->test, "a", "reads"));
	EXPECT_EQ(1, testrig_counter(&self->test, "a", "interrupts"));

	ASSERT_EQ(0, testrig_labctl(&self->test, "a irq-delay 1ms"));
	card_set_irq(card, true);
	testrig_run(&self->test, MSEC - 1);
	EXPECT_FALSE(card->irq_raised);
	testrig_run(&self->test, 1);
	EXPECT_TRUE(card->irq_raised);
}

TEST_F(rig, only_the_listed_rules_are_allowed)
{
	struct part *part = testrig_card(&self->test, "a")->part;

	part_violation(part, "pointer", "allowed");
	EXPECT_EQ(0, self->test.violations);
	testrig_run(&self->test, 1500 * USEC);
	part_violation(part, "overrun", "number %d", 7);
	EXPECT_STREQ("a at 0.001500 s: number 7 [overrun]", self->test.violation);
	EXPECT_EQ(1, testrig_counter(&self->test, "a", "violations"));
}

TEST_F(rig, a_malformed_request_is_answered)
{
	struct mailbox *mailbox = calloc(1, 4096);

	mailbox->length[MAILBOX_FILE_DATA] = UINT32_MAX;
	fiplab_rig_serve(self->test.rig, mailbox, 4096);
	EXPECT_EQ(CALL_FAILED, mailbox->status);
	EXPECT_NE(NULL, strstr(mailbox->data, "malformed"));
	free(mailbox);
}

TEST_HARNESS_MAIN
