// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>

#include <fip.h>
#include <kselftest_harness.h>

#include "device/macros.h"
#include "tests/problem_text.h"

#define USEC	1000ULL

#define VARIABLE(name, id, length, period) \
	"[variable " #name "]\nid = " #id "\ndirection = produced\nlength = " #length \
	"\nperiod = " #period "\n"
#define MESSAGE(length) \
	"[message m]\ndirection = sent\nsource = a\ndestination = 2\nlength = " #length "\n"

static struct fip_config *config;
static struct fip_plan *plan;
static unsigned int flags;
static const char *problems_met;

static __printf(1, 2) int make_plan(const char *format, ...)
{
	struct fip_problems *problems;
	va_list args;
	char *text;
	int error;

	va_start(args, format);
	error = vasprintf(&text, format, args);
	va_end(args);
	if (error < 0)
		return -ENOMEM;

	fip_plan_free(plan);
	fip_config_free(config);
	plan = NULL;
	config = NULL;
	fip_problems_new(&problems);
	error = fip_config_parse("bus.ini", text, strlen(text), FIP_CONFIG_FOR_MASTER, problems,
				 &config) ?: fip_plan_make(config, flags, problems, &plan);
	problems_met = problem_text(problems);
	free(text);
	return error;
}

/* The published figures that end with the answer leave out the arbiter's turnaround. */
TEST(transactions_take_the_published_times)
{
	static const struct {
		const char *network;
		unsigned int length;
		const char *keys;
		uint64_t ns;
	} cases[] = {
		/* Presence and 125 bytes, as simulated on CERN's nanoFIP design. */
		{ "turnaround = 14us", 5, "pdu_type = 50", (182 + 14) * USEC },
		{ "speed = 31.25k\nturnaround = 480us", 5, "pdu_type = 50", (5856 + 480) * USEC },
		{ "speed = 2.5M\nturnaround = 13.5us", 125, "", 467900 + 13500 },
		/* The scanning table of the WorldFIP association's protocol description. */
		{ "framing = nfc", 1, "status = no", 170 * USEC },
		{ "framing = nfc", 2, "status = no", 178 * USEC },
		{ "framing = nfc", 4, "status = no", 194 * USEC },
		{ "framing = nfc", 16, "status = no", 290 * USEC },
		{ "framing = nfc", 32, "status = no", 418 * USEC },
		/* Tovar and Vasques. */
		{ "speed = 2.5M\nturnaround = 20us", 2, "status = no", 97600 },
		/* MICROFIP's shortest and longest turnarounds, around 200 bits. */
		{ "speed = 31.25k\nturnaround = 320us", 8, "", (6400 + 2 * 320) * USEC },
		{ "speed = 31.25k\nturnaround = 2240us", 8, "", (6400 + 2 * 2240) * USEC },
		{ "turnaround = 10us", 8, "", (200 + 2 * 10) * USEC },
		{ "turnaround = 70us", 8, "", (200 + 2 * 70) * USEC },
		{ "speed = 2.5M\nturnaround = 4us", 8, "", (80 + 2 * 4) * USEC },
		{ "speed = 2.5M\nturnaround = 28us", 8, "", (80 + 2 * 28) * USEC },
		{ "", 8, "producer = r\n[remote r]\naddress = 1\nturnaround = 14us", 234 * USEC },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		ASSERT_EQ(0, make_plan("[network]\n%s\n[variable v]\nlength = %u\n%s\n%s",
				       cases[i].network, cases[i].length, "id = 1\nperiod = 1s",
				       cases[i].keys));
		EXPECT_EQ(cases[i].ns, fip_plan_poll(plan, 0)->duration_ns);
	}
}

TEST(messages_take_their_frames_and_turnarounds)
{
	static const struct {
		const char *framing, *acknowledge;
		uint64_t us;
	} cases[] = {
		{ "iec", "no", 208 + 80 + 3 * 20 }, { "iec", "yes", 256 + 80 + 4 * 20 },
		{ "nfc", "no", 199 + 80 + 3 * 20 }, { "nfc", "yes", 244 + 80 + 4 * 20 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		ASSERT_EQ(0, make_plan(VARIABLE(a, 1, 8, 10ms) "send_messages = periodic\n"
				       MESSAGE(10)
				       "period = 5ms\nacknowledge = %s\n[network]\nframing = %s",
				       cases[i].acknowledge, cases[i].framing));
		EXPECT_EQ(FIP_BA_ID_MSG, fip_plan_poll(plan, 1)->op);
		EXPECT_EQ(cases[i].us * USEC, fip_plan_poll(plan, 1)->duration_ns);
	}
}

/* Figure 63 of the FipDesigner manual: periods of 2 and 3 cycles, each with room for one poll. */
TEST(the_manuals_infeasible_example_is_refused)
{
	EXPECT_EQ(-ENOSPC, make_plan(VARIABLE(a, 1, 8, 480us) VARIABLE(b, 2, 8, 720us)));
	EXPECT_TRUE(problems_match("0 error: no plan exists: cycle 0 lasts 240us but*480us; "
				   "it is overfilled by 'b' (0x0002), after 'a' (0x0001);*",
				   problems_met));
	EXPECT_EQ(0, make_plan(VARIABLE(a, 1, 8, 960us) VARIABLE(b, 2, 8, 1440us)));
}

TEST(limits_are_exact)
{
	EXPECT_EQ(0, make_plan(VARIABLE(a, 1, 8, 1ms) VARIABLE(b, 2, 8, 4095ms)));
	EXPECT_EQ(1000 * USEC, fip_plan_summary(plan)->slot_ns);
	EXPECT_EQ(-E2BIG, make_plan(VARIABLE(a, 1, 8, 1ms) VARIABLE(b, 2, 8, 4096ms)));
	EXPECT_TRUE(problems_match("0 error: with the period of 'b'*4095*", problems_met));
	EXPECT_EQ(-E2BIG, make_plan(VARIABLE(a, 1, 8, 3599999999999ns) VARIABLE(b, 2, 8, 3600s)));
	EXPECT_EQ(-EINVAL, make_plan("[station]"));
}

TEST(windows_end_early_enough_for_their_longest_transaction)
{
	const struct fip_plan_summary *summary;

	ASSERT_EQ(0, make_plan(VARIABLE(a, 0601, 8, 10ms)));
	EXPECT_EQ(0, fip_plan_summary(plan)->message_window_end_ns);
	EXPECT_EQ(0, fip_plan_summary(plan)->aperiodic_window_end_ns);

	/* The longest variable takes 1176 us and the message 1136 us; the slot time is 100 us. */
	ASSERT_EQ(0, make_plan(VARIABLE(a, 0601, 8, 10ms) MESSAGE(100)
			       "[arbiter]\naperiodic_window = 2ms"));
	summary = fip_plan_summary(plan);
	EXPECT_STREQ("", problems_met);
	EXPECT_EQ(8800 * USEC, summary->aperiodic_window_end_ns);
	EXPECT_EQ(5600 * USEC, summary->message_window_end_ns);

	ASSERT_EQ(0, make_plan(VARIABLE(a, 0601, 8, 1ms) MESSAGE(100)));
	EXPECT_TRUE(problems_match("0 warning: *can delay the next*", problems_met));
	EXPECT_EQ(1000 * USEC, fip_plan_summary(plan)->message_window_end_ns);

	EXPECT_EQ(-ENOSPC, make_plan(VARIABLE(a, 1, 8, 1ms) "[arbiter]\nmessage_window = 761us"));
	EXPECT_EQ(0, make_plan(VARIABLE(a, 1, 8, 1ms) "[arbiter]\nmessage_window = 760us"));
}

TEST(a_slot_time_that_cannot_serve_is_replaced)
{
	ASSERT_EQ(0, make_plan(VARIABLE(a, 1, 8, 10ms) "[arbiter]\nslot_time = 2ms"));
	EXPECT_EQ(2000 * USEC, fip_plan_summary(plan)->slot_ns);
	ASSERT_EQ(0, make_plan(VARIABLE(a, 1, 8, 10ms) "[arbiter]\nslot_time = 3ms"));
	EXPECT_EQ(4 * USEC, fip_plan_summary(plan)->slot_ns);
	EXPECT_TRUE(problems_match("0 warning: a slot_time of 3ms cannot*", problems_met));
}

#define MAX_VARIABLES	14

struct bus {
	unsigned int count;
	bool exact;	/* not only its cycle comes at a variable's period, but its frame */
	uint64_t periods_ns[MAX_VARIABLES];
	unsigned int lengths[MAX_VARIABLES];
};

static int plan_random_bus(struct bus *bus)
{
	static const unsigned int factors[][6] = { { 1, 2, 3, 4, 5, 6 }, { 1, 2, 4, 4, 8, 40 } };
	static const char *const arbiters[] = {
		"", "message_window = 300us", "message_window = 1us\naperiodic_window = 200us",
	};
	uint64_t base_ns = 1000000 + 250500 * (random() % 40);
	bool harmonic = random() % 2;
	char text[2048], *end = text;

	bus->count = 1 + random() % MAX_VARIABLES;
	flags = random() % 2 ? FIP_PLAN_ALIGNED : 0;
	bus->exact = harmonic || flags;
	for (unsigned int i = 0; i < bus->count; i++) {
		bus->periods_ns[i] = base_ns * factors[harmonic][random() % 6];
		bus->lengths[i] = 1 + random() % 125;
		end += sprintf(end, "[variable v%u]\nid = %x\nlength = %u\nperiod = %lluns\n", i, i,
			       bus->lengths[i], (unsigned long long)bus->periods_ns[i]);
	}
	return make_plan("%s[arbiter]\n%s", text, arbiters[random() % 3]);
}

/* Runs the program as an arbiter would, noting when each variable and its cycle start. */
static void expect_periods(struct __test_metadata *_metadata, const struct bus *bus,
			   const struct fip_ba *program)
{
	uint64_t last_ns[MAX_VARIABLES], last_cycle_ns[MAX_VARIABLES], polls[MAX_VARIABLES] = {};
	const struct fip_ba_instruction *next = fip_ba_get(program, 0);
	uint64_t now_ns = 0, cycle_ns = 0;

	for (size_t i = 1; next->op != FIP_BA_NEXT_MACRO; next = fip_ba_get(program, i++)) {
		unsigned int id = next->argument;

		if (next->op != FIP_BA_ID_DAT) {
			uint64_t date_ns = next->argument * fip_ba_slot_ns(program);

			ASSERT_LE(now_ns, date_ns);
			now_ns = date_ns;
			cycle_ns = date_ns - date_ns % fip_plan_summary(plan)->elementary_ns;
			continue;
		}
		if (polls[id]++) {
			ASSERT_EQ(bus->periods_ns[id], cycle_ns - last_cycle_ns[id]);
			ASSERT_TRUE(!bus->exact || bus->periods_ns[id] == now_ns - last_ns[id]);
		}
		last_ns[id] = now_ns;
		last_cycle_ns[id] = cycle_ns;
		now_ns += (112 + 8 * (bus->lengths[id] + 3) + 2 * 20) * USEC;
	}
	for (unsigned int id = 0; id < bus->count; id++)
		ASSERT_EQ(now_ns, polls[id] * bus->periods_ns[id]);
}

static void expect_clean_timing(struct __test_metadata *_metadata, const struct fip_ba *program)
{
	struct fip_problems *problems;
	struct fip_timing *timing;

	fip_problems_new(&problems);
	ASSERT_EQ(0, fip_timing_make(program, config, problems, &timing));
	ASSERT_STREQ("", problem_text(problems));
	ASSERT_EQ(fip_plan_summary(plan)->macrocycle_ns, fip_timing_summary(timing)->macrocycle_ns);
	fip_timing_free(timing);
}

TEST(written_programs_keep_every_period)
{
	int planned = 0;

	srandom(4);
	for (int round = 0; round < 300; round++) {
		struct fip_ba *made, *program;
		struct bus bus;
		int error = plan_random_bus(&bus);
		char *text;

		if (error == -ENOSPC)
			continue;
		ASSERT_EQ(0, error);
		ASSERT_EQ(0, fip_plan_program(plan, &made));
		ASSERT_EQ(0, fip_ba_text(made, &text));
		ASSERT_EQ(0, fip_ba_parse("plan.ba", text, strlen(text), NULL, &program));
		expect_periods(_metadata, &bus, program);
		expect_clean_timing(_metadata, program);
		fip_ba_free(program);
		fip_ba_free(made);
		free(text);
		planned++;
	}
	EXPECT_GT(planned, 180);
	EXPECT_LT(planned, 300);
}

TEST(the_list_of_problems_is_optional)
{
	static const char program_text[] = "BEGIN\nID_DAT(1)\nWAIT(0)\nNEXT_MACRO_2()\nEND\n";
	struct fip_timing *timing;
	struct fip_ba *program;

	ASSERT_EQ(-ENOSPC, make_plan(VARIABLE(a, 1, 8, 10us)));
	EXPECT_EQ(-ENOSPC, fip_plan_make(config, 0, NULL, &plan));
	EXPECT_TRUE(problems_match("bus.ini: no plan exists*", fip_last_error()));
	EXPECT_EQ(-ENOSPC, fip_ba_generate(config, USEC, 0, NULL, &program));
	EXPECT_TRUE(problems_match("bus.ini: a cycle of 1us is too short*", fip_last_error()));

	ASSERT_EQ(0, fip_ba_parse("bus.ba", program_text, strlen(program_text), NULL, &program));
	ASSERT_EQ(0, fip_timing_make(program, config, NULL, &timing));
	EXPECT_EQ(1, fip_timing_summary(timing)->num_overruns);
	fip_timing_free(timing);
	fip_ba_free(program);
}

TEST_HARNESS_MAIN
