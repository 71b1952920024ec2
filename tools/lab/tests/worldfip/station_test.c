// SPDX-License-Identifier: GPL-2.0-or-later
/* The master's station, and its set-up from files. */
#include "fixture.h"

#define PEER	"[worldfip-master peer]\naddress = 9\n"

static const char config[] =
	"[station]\naddress = 3\nsegment = 2\nidentification = 01 02 03 04 05 06 07 08\n"
	"[arbiter]\nprogram = %s\nslot_time = 1ms\npadding = 7000\n"
	"[variable level]\nid = 3000\ndirection = produced\nlength = 3\nrefreshment = 25ms\n"
	"send_messages = periodic\nrequests = yes\n"
	"[variable bulk]\nid = 3001\ndirection = produced\nlength = 126\nstatus = no\n"
	"[variable demand]\nid = 3002\ndirection = consumed\nlength = 1\npromptness = 30ms\n"
	"[variable far]\nid = 3003\ndirection = remote\nlength = 1\n"
	"[message report]\ndirection = sent\nsource = level\ndestination = 0009\n"
	"destination_segment = 0\nmode = periodic\nevent = 12\n"
	"[list extras]\nvariables = 9001 9002\nurgent = yes\n";

static const char program[] =
	"BEGIN\nID_DAT(3000); ID_DAT(3001); ID_DAT(3002); ID_DAT(3003); ID_DAT(1003);\n"
	"ID_DAT(0609); ID_MSG(3000); SEND_MSG(8); SEND_APER(9); WAIT(a); NEXT_MACRO_2();\nEND\n";

static const char *configured_rig(void)
{
	static char text[sizeof(config) + 64];
	const char *path;

	snprintf(text, sizeof(text), config, bench_file(program));
	path = bench_file(text);
	snprintf(text, sizeof(text), BUS PEER "[worldfip-master master]\nconfig = %s\n", path);
	return text;
}

TEST_F(worldfip, produced_variables_follow_the_configuration)
{
	OPEN(configured_rig());
	RUN(CYCLE);
	EXPECT_STREQ("02 40 04 00 00 00 00", bench_last(&self->rig, "type=RP_DAT id=3000"));
	EXPECT_STREQ("", bench_last(&self->rig, "type=RP id=3003"));
	EXPECT_OUTPUT("01 02 03 04 05 06 07 08", "peer read 1003");
	EXPECT_REFUSAL(2, "'level' has 3 bytes, not 2", "master write level 01 02");
	EXPECT_REFUSAL(1, "'demand' is a consumed variable", "master write demand 01");

	LABCTL("master write level 01 02 03");
	LABCTL("master write bulk %0*d", 2 * 126, 77);
	RUN(3 * CYCLE);
	EXPECT_OUTPUT("01 02 03", "peer read 3000");
	EXPECT_EQ(3 * 129 - 1, strlen(bench_last(&self->rig, "id=3001")));
	EXPECT_EQ(3 * 126 - 1, strlen(bench_output(&self->rig, "master read bulk")));
	RUN(CYCLE);
	EXPECT_REFUSAL(1, "not refreshed", "peer read 3000");
	EXPECT_COUNTER(0, "master", "overruns");
}

TEST_F(worldfip, consumed_variables_must_conform_and_be_prompt)
{
	OPEN(configured_rig());
	LABCTL("peer write 3002 01 02");
	RUN(CYCLE);
	EXPECT_REFUSAL(1, "never received", "master read demand");
	LABCTL("peer write 3002 01");
	RUN(CYCLE);
	LABCTL("peer withdraw 3002");
	RUN(2 * CYCLE);
	EXPECT_OUTPUT("01", "master read demand");
	EXPECT_NE(NULL, strstr(bench_output(&self->rig, "master show demand"), "pdu 40 02 01 05"));
	RUN(CYCLE);
	EXPECT_REFUSAL(1, "not prompt", "master read demand");
}

TEST_F(worldfip, named_messages_and_lists)
{
	OPEN(configured_rig());
	EXPECT_REFUSAL(1, "send_messages = aperiodic", "master send 0009 01");
	LABCTL("master send report ca fe");
	LABCTL("master request extras");
	LABCTL("peer send 3002 segment=2 source=0109 be ef");
	RUN(CYCLE);
	EXPECT_OUTPUT("3000.02 0009.00 ca fe", "peer recv");
	EXPECT_OUTPUT("0109.00 3002.02 be ef", "master recv");
	EXPECT_OUTPUT("12", "master events");
	EXPECT_STREQ("03 90 02", bench_last(&self->rig, ""));
}

TEST_F(worldfip, messages_of_250_bytes_and_their_outcomes)
{
	OPEN(BUS PEER POLLING("0600"));
	LABCTL("master send 0009 count=2 %0*d", 2 * 250, 0);
	LABCTL("master send 0008 retries=3");
	EXPECT_EQ(2, testrig_labctl(&self->rig, "master send 0009 %0*d", 2 * 251, 0));
	EXPECT_REFUSAL(2, "is none of", "master send 0009 hurry=yes");
	EXPECT_COUNTER(3, "master", "messages_queued");
	RUN(CYCLE);
	EXPECT_EQ(strlen("0000.00 0009.00") + 3 * 250,
		  strlen(bench_output(&self->rig, "peer recv")));
	LABCTL("peer inbox refuse");
	RUN(2 * CYCLE);
	EXPECT_REFUSAL(1, "no message", "peer recv");
	EXPECT_COUNTER(1, "master", "messages_sent");
	EXPECT_COUNTER(1, "master", "messages_refused");
	EXPECT_COUNTER(1, "master", "messages_unanswered");
	EXPECT_COUNTER(3, "master", "retries");
}

TEST_F(worldfip, configure_applies_all_or_nothing)
{
	OPEN(BUS POLLING("3000 1405"));
	LABCTL("master write 3000 01");
	EXPECT_EQ(2, testrig_labctl(&self->rig, "master configure %s",
				    bench_file("[station]\naddress = 5\nadress = 6\n")));
	RUN(CYCLE);
	EXPECT_OUTPUT("01", "master read 3000");
	EXPECT_REFUSAL(1, "never received", "master read 1405");

	LABCTL("master configure %s", bench_file("[station]\naddress = 5\n"));
	RUN(CYCLE);
	EXPECT_REFUSAL(1, "never received", "master read 3000");
	EXPECT_OUTPUT("80 03 00 f0 00", "master read 1405");
}

TEST_F(worldfip, a_transmission_error_invalidates_all_but_the_last_medium)
{
	OPEN(BUS POLLING("9000") "revalidate = no\n");
	LABCTL("bus cut 1");
	RUN(CYCLE);
	EXPECT_OUTPUT("valid 0 1\nrx_error 0 0\ntx_error 1 0\nwatchdog 0 0", "master medium");
	LABCTL("bus ok");
	LABCTL("master line tx-error 2");
	LABCTL("master line watchdog 1");
	RUN(CYCLE);
	EXPECT_OUTPUT("valid 0 1\nrx_error 0 0\ntx_error 1 1\nwatchdog 1 0", "master medium");
	LABCTL("master line ok");
	EXPECT_OUTPUT("valid 0 1\nrx_error 0 0\ntx_error 0 0\nwatchdog 1 0", "master medium clear");
	LABCTL("master medium reset1");
	EXPECT_OUTPUT("valid 1 1\nrx_error 0 0\ntx_error 0 0\nwatchdog 0 0", "master medium both");
}

TEST_F(worldfip, medium_commands_choose_who_hears)
{
	OPEN(BUS POLLING("0600 1410") "[nanofip nano]\naddress = 10\n");
	LABCTL("master medium only2");
	RUN(CYCLE);
	EXPECT_COUNTER(1, "master", "unanswered");
	LABCTL("master medium only1");
	RUN(CYCLE);
	EXPECT_COUNTER(1, "master", "unanswered");

	LABCTL("master medium loop");
	LABCTL("master write 0600 5a");
	RUN(CYCLE);
	EXPECT_OUTPUT("5a", "master read 0600");
	EXPECT_COUNTER(4, "bus", "id_dat");
}

TEST_F(worldfip, mistakes_in_a_rig_are_named)
{
	static const char *const cases[][2] = {
		{ MASTER, "bus" },
		{ BUS "speed = 5M\n", "31.25k, 1M or 2.5M" },
		{ BUS "[worldfip-master master]\n", "address" },
		{ BUS MASTER "config = missing.conf\n", "missing.conf" },
		{ BUS MASTER "program = missing.ba\n", "missing.ba" },
		{ BUS MASTER "poll = 9000 zz\n", "cannot poll 'zz'" },
		{ BUS MASTER "period = 1ms\n", "belongs with poll" },
		{ BUS MASTER "start = cold\n", "nothing to run" },
		{ BUS MASTER "turnaround = 150us\n", "shorter than the silence" },
		{ BUS CARD(1) "chips = 5\n", "chips" },
		{ BUS CARD(1) "clock = 33MHz\n", "20MHz or 40MHz" },
		{ BUS "[nanofip nano]\naddress = 1\nlength = 4\n", "2, 8, 16, 32, 64 or 124" },
		{ BUS "[nanofip nano]\naddress = 1\nmedia = both\n", "one line driver" },
		{ BUS "[microfip-agent agent]\naddress = 100\n", "address" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		ASSERT_FALSE(testrig_open(&self->rig, cases[i][0])) TH_LOG("%s", cases[i][0]);
		EXPECT_NE(NULL, strstr(self->rig.error, cases[i][1])) TH_LOG("%s", self->rig.error);
		testrig_close(&self->rig);
	}
}

TEST_HARNESS_MAIN
