// SPDX-License-Identifier: LGPL-2.1-or-later
/* Plans for typed stations: their real turnarounds, and the gaps of a card that scans. */
#include <stdlib.h>

#include <kselftest_harness.h>

#include "tests/problem_text.h"
#include "worldfip/station.h"

#define USEC	1000ULL

#define SCANNER		"[remote c]\ntype = card\naddress = 01\nscan = yes\n"
#define GENERAL		"[remote g]\ntype = general\naddress = 30\n"
#define FAST		"[network]\nspeed = 2.5M\n"
#define HEARD(id, period) \
	"[variable v" #id "]\nid = " #id "\nlength = 8\nperiod = " #period \
	"\nproducer = g\nconsumers = c\n"

FIXTURE(bus)
{
	struct fip_config *config;
	struct fip_plan *plan;
	char text[1024];
};

FIXTURE_SETUP(bus)
{
}

FIXTURE_TEARDOWN(bus)
{
	fip_plan_free(self->plan);
	fip_config_free(self->config);
}

#define PLAN(...) do { \
	fip_plan_free(self->plan); \
	fip_config_free(self->config); \
	snprintf(self->text, sizeof(self->text), __VA_ARGS__); \
	ASSERT_EQ(0, fip_config_parse("bus.ini", self->text, strlen(self->text), \
				      FIP_CONFIG_FOR_MASTER, NULL, &self->config)); \
	ASSERT_EQ(0, fip_plan_make(self->config, 0, NULL, &self->plan)); \
} while (0)

/* Frees @program. Returns the identifiers that it polls. */
static const char *polls_of(struct fip_ba *program)
{
	static char text[256];
	char *end = text;

	for (size_t i = 0; i < fip_ba_count(program); i++)
		if (fip_ba_get(program, i)->op == FIP_BA_ID_DAT)
			end += sprintf(end, " %04x", fip_ba_get(program, i)->argument);
	fip_ba_free(program);
	return text + 1;
}

static const char *planned_polls(const struct fip_plan *plan)
{
	struct fip_ba *program;

	return fip_plan_program(plan, &program) ? "" : polls_of(program);
}

static const char *findings(const struct fip_config *config, const char *instructions)
{
	struct fip_timing *timing = NULL;
	struct fip_problems *problems;
	struct fip_ba *program;
	char text[256];

	snprintf(text, sizeof(text), "slot_time = 100us\nBEGIN\n%s\nNEXT_MACRO_2()\nEND\n",
		 instructions);
	if (fip_ba_parse("bus.ba", text, strlen(text), NULL, &program) ||
	    fip_problems_new(&problems))
		abort();
	fip_timing_make(program, config, problems, &timing);
	fip_timing_free(timing);
	fip_ba_free(program);
	return problem_text(problems);
}

/* From the start of ID_DAT to the start of the answer, as CERN measured or simulated it. */
TEST_F(bus, each_type_has_its_real_turnaround)
{
	static const struct {
		const char *speed, *shortest;
		uint64_t bit_ns, arbiter_ns, microfip_ns, nanofip_ns;
	} lines[] = {
		{ "31.25k", "320us", 32000, 640 * USEC, 480 * USEC, 480 * USEC },
		{ "1M", "10us", 1000, 20 * USEC, 14 * USEC, 14 * USEC },
		{ "2.5M", "4us", 400, 16 * USEC, 6 * USEC, 13500 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		uint64_t rest_ns = 200 * lines[i].bit_ns + lines[i].arbiter_ns;

		PLAN("[network]\nspeed = %s\n"
		     "[remote c]\ntype = card\naddress = 1\nturnaround = %s\n"
		     "[remote n]\ntype = nanofip\naddress = 2\nnostat = yes\n"
		     "[variable a]\nid = 0601\nlength = 8\nperiod = 1s\nproducer = c\n"
		     "[variable b]\nid = 0602\nlength = 8\nperiod = 1s\nproducer = n\n",
		     lines[i].speed, lines[i].shortest);
		EXPECT_EQ(rest_ns + lines[i].microfip_ns,
			  fip_plan_poll(self->plan, 0)->duration_ns);
		EXPECT_EQ(rest_ns + lines[i].nanofip_ns, fip_plan_poll(self->plan, 1)->duration_ns);
	}
}

TEST_F(bus, a_message_has_the_turnarounds_of_both_ends)
{
	PLAN(SCANNER GENERAL "turnaround = 50us\n"
	     "[variable a]\nid = 0601\nlength = 8\nperiod = 1s\nproducer = c\n"
	     "[message m]\nsender = c\nreceiver = g\nsource = 0001\ndestination = 0030\n"
	     "length = 10\nperiod = 1s\n");
	EXPECT_EQ((256 + 80 + 24 + 50 + 24 + 20) * USEC, fip_plan_poll(self->plan, 1)->duration_ns);
}

TEST_F(bus, scanned_variables_get_a_gap_where_they_need_one)
{
	struct fip_ba *program;

	PLAN(SCANNER GENERAL HEARD(3000, 1s) HEARD(3001, 1s));
	EXPECT_STREQ("3000 3001", planned_polls(self->plan));

	PLAN(FAST SCANNER GENERAL HEARD(0501, 1s) HEARD(3000, 1s) HEARD(3001, 1s));
	EXPECT_STREQ("0501 3000 7530 3001 7530", planned_polls(self->plan));
	EXPECT_EQ(112000, fip_plan_poll(self->plan, 0)->duration_ns);
	EXPECT_EQ(112000 + 125600, fip_plan_poll(self->plan, 1)->duration_ns);
	ASSERT_EQ(0, fip_ba_generate(self->config, 0, 0, NULL, &program));
	EXPECT_STREQ("0501 3000 7530 3001 7530", polls_of(program));

	PLAN(FAST "turnaround = 80us\n" SCANNER "turnaround = 4us\n" GENERAL HEARD(3000, 1s));
	EXPECT_STREQ("3000", planned_polls(self->plan));

	PLAN(FAST "silence = 36us\n[microfip]\nscan = yes\n"
	     "[variable v]\nid = 3000\nlength = 64\nperiod = 1s\ndirection = consumed\n");
	EXPECT_STREQ("3000 7530 7530", planned_polls(self->plan));
}

TEST_F(bus, a_program_without_the_gap_gets_a_warning)
{
	PLAN(FAST SCANNER GENERAL HEARD(3000, 1s) HEARD(3001, 1s));
	EXPECT_STREQ("", findings(self->config, "ID_DAT(3000) ID_DAT(7530) ID_DAT(3001) WAIT(10)"));
	EXPECT_TRUE(problems_match("4 warning: *41400ns too soon for the scanning of 'c'*",
				   findings(self->config, "ID_DAT(3000)\nID_DAT(3001) WAIT(10)")));
	EXPECT_TRUE(problems_match("3 warning: *too soon*",
				   findings(self->config, "ID_DAT(3000) WAIT(10)\nID_DAT(3001)")));
}

TEST_F(bus, a_card_that_scans_gets_the_order_of_the_plan)
{
	const struct fip_microfip_setup *setup;
	char order[32] = "";

	PLAN(SCANNER GENERAL HEARD(3002, 10ms) HEARD(3000, 20ms) HEARD(3003, 20ms)
	     HEARD(3001, 10ms));
	ASSERT_EQ(0, fip_config_choose_station(self->config, "c"));
	setup = fip_microfip_setup_of(self->config);
	for (size_t i = 0; i < setup->num_vars; i++)
		sprintf(order + strlen(order), "%04x ", setup->vars[i].id);
	EXPECT_STREQ(fip_plan_poll(self->plan, 2)->first_cycle ? "3001 3002 3003 3000 " :
								 "3001 3002 3000 3003 ", order);
}

TEST_HARNESS_MAIN
