// SPDX-License-Identifier: GPL-2.0-or-later
/* The master's arbiter: programs, states and election. */
#include "fixture.h"

#define PADDING_TIME	((64 + 150) * USEC)
#define SILENCE		(150 * USEC)
#define START_DELAY	(8712 * SILENCE)
#define SECOND(keys)	"[worldfip-master second]\naddress = 7\n" keys

/* With the default slot time, a date of 0x64 is 10 ms. */
static int load_program(struct testrig *rig, int sequence, const char *instructions)
{
	char text[512];

	snprintf(text, sizeof(text), "BEGIN\n%s\nNEXT_MACRO_2();\nEND\n", instructions);
	return testrig_labctl(rig, "master load %s %d", bench_file(text), sequence);
}

#define START(instructions) do { \
	ASSERT_EQ(0, load_program(&self->rig, 1, instructions)) TH_LOG("%s", self->rig.err); \
	LABCTL("master start now"); \
	RUN(SILENCE); \
} while (0)

/* Between the last two frames that match. */
static uint64_t interval(struct testrig *rig, const char *filter)
{
	struct bench_frame frames[2];

	return bench_frames(rig, filter, frames, 2) == 2 ? frames[1].start - frames[0].start : 0;
}

TEST_F(worldfip, wait_pads_and_ends_on_its_date)
{
	OPEN(BUS MASTER);
	START("ID_DAT(9000); WAIT(1e); ID_DAT(9001); WAIT(64);");
	EXPECT_OUTPUT("SENDING", "master state");
	RUN(MSEC);
	EXPECT_OUTPUT("WAIT", "master state");
	RUN(19 * MSEC);
	EXPECT_EQ(10 * MSEC, interval(&self->rig, "id=9000"));
	EXPECT_EQ(3 * MSEC, interval(&self->rig, ""));
	EXPECT_COUNTER(2 * (3 * MSEC / PADDING_TIME + 7 * MSEC / PADDING_TIME - 2), "bus",
		       "padding");
	EXPECT_COUNTER(2, "master", "macrocycles");
	EXPECT_COUNTER(4, "master", "unanswered");
	EXPECT_COUNTER(0, "master", "overruns");
}

TEST_F(worldfip, late_dates_let_the_last_padding_frame_through)
{
	OPEN(BUS MASTER "dates = late\n");
	START("ID_DAT(9000); WAIT(64);");
	RUN(25 * MSEC);
	EXPECT_EQ(47 * PADDING_TIME, interval(&self->rig, "id=9000"));
	EXPECT_COUNTER(0, "master", "overruns");
}

TEST_F(worldfip, a_date_that_has_passed_is_an_overrun)
{
	OPEN(BUS MASTER);
	START("ID_DAT(9000); ID_DAT(9001); WAIT(3);");
	RUN(10 * PADDING_TIME);
	EXPECT_EQ(2 * PADDING_TIME, interval(&self->rig, "id=9000"));
	EXPECT_COUNTER(5, "master", "overruns");
}

TEST_F(worldfip, a_program_without_frames_pads)
{
	OPEN(BUS MASTER);
	START("SEND_MSG(1); WAIT(1);");
	RUN(10 * PADDING_TIME);
	EXPECT_COUNTER(10, "bus", "padding");
}

TEST_F(worldfip, suspend_posts_its_event_and_pads_until_continued)
{
	OPEN(BUS MASTER);
	START("ID_DAT(9000); SUSPEND(2a); ID_DAT(9001); SUSPEND(2b);");
	EXPECT_REFUSAL(1, "in state SENDING", "master continue");
	RUN(100 * PADDING_TIME);
	EXPECT_OUTPUT("PENDING", "master state");
	EXPECT_COUNTER(99, "bus", "padding");
	EXPECT_OUTPUT("42", "master events");
	LABCTL("master continue");
	RUN(CYCLE);
	EXPECT_STREQ("03 90 01", bench_last(&self->rig, ""));
	EXPECT_OUTPUT("43", "master events");
	EXPECT_COUNTER(2, "bus", "id_dat");
}

TEST_F(worldfip, a_switch_waits_for_the_end_of_the_macrocycle)
{
	OPEN(BUS MASTER);
	START("ID_DAT(9000); WAIT(32); ID_DAT(9001); WAIT(64);");
	EXPECT_REFUSAL(1, "sequence 2 has no program", "master switch");
	ASSERT_EQ(0, load_program(&self->rig, 2, "ID_DAT(9002); WAIT(64);"));
	LABCTL("master switch");
	RUN(9 * MSEC);
	EXPECT_STREQ("03 90 01", bench_last(&self->rig, ""));
	RUN(CYCLE);
	EXPECT_STREQ("03 90 02", bench_last(&self->rig, ""));
	EXPECT_COUNTER(2, "master", "sequence");
	LABCTL("master switch");
	RUN(CYCLE);
	EXPECT_STREQ("03 90 01", bench_last(&self->rig, ""));
}

TEST_F(worldfip, a_bad_program_leaves_the_old_one)
{
	OPEN(BUS POLLING("9000"));
	EXPECT_EQ(2, load_program(&self->rig, 1, "ID_DAT(9001); JUMP(3);"));
	EXPECT_NE(NULL, strstr(self->rig.err, ":2: error: "));
	EXPECT_REFUSAL(2, "cannot poll '90001'", "master poll 10ms 9001 90001");
	RUN(3 * CYCLE);
	EXPECT_STREQ("03 90 00", bench_last(&self->rig, ""));
}

TEST_F(worldfip, a_message_window_closes_at_its_date)
{
	OPEN(BUS MASTER SECOND(""));
	LABCTL("master send 0007 %0*d", 2 * 250, 0);
	LABCTL("second send 0000 01");
	START("ID_DAT(0600); ID_DAT(0607); SEND_MSG(a); WAIT(64);");
	RUN(MSEC);
	EXPECT_OUTPUT("MSG_WND", "master state");
	RUN(8 * MSEC);
	EXPECT_COUNTER(1, "second", "messages_received");
	EXPECT_COUNTER(0, "master", "messages_received");
	RUN(CYCLE);
	EXPECT_OUTPUT("0007.00 0000.00 01", "master recv");
	EXPECT_COUNTER(2, "bus", "id_msg");
}

TEST_F(worldfip, urgent_lists_go_first_and_outlive_their_window)
{
	OPEN(BUS MASTER SECOND(""));
	LABCTL("master request normal 9003");
	LABCTL("second request urgent 9001 9002");
	START("ID_DAT(0600); ID_DAT(0607); SEND_APER(8); WAIT(64);");
	RUN(600 * USEC);
	EXPECT_OUTPUT("APER_WND", "master state");
	RUN(9 * MSEC);
	EXPECT_STREQ("ID_DAT RP_DAT_RQ2 ID_DAT RP_DAT_RQ1 ID_RQ1 RP_RQ1 ID_DAT",
		     bench_types(&self->rig, "", 9));
	EXPECT_STREQ("28 90 01 90 02", bench_last(&self->rig, "type=RP_RQ"));
	RUN(CYCLE);
	EXPECT_STREQ("ID_DAT ID_RQ2 RP_RQ2", bench_types(&self->rig, "", 3));
	RUN(CYCLE);
	EXPECT_STREQ("03 90 03", bench_last(&self->rig, ""));
	EXPECT_STREQ("RP_DAT_RQ2 RP_DAT_RQ2 RP_DAT",
		     bench_types(&self->rig, "type=RP_DAT id=0600", 3));
}

TEST_F(worldfip, a_cold_start_runs_the_delay_and_the_election)
{
	const uint64_t election = SILENCE * 2 * (256 + 0 + 3);
	struct bench_frame first;

	OPEN(BUS POLLING("9000") "start = cold\n");
	RUN(START_DELAY - 1);
	EXPECT_OUTPUT("STARTING", "master state");
	EXPECT_REFUSAL(1, "in state STARTING", "master start");
	RUN(election);
	EXPECT_OUTPUT("IDLE", "master state");
	RUN(MSEC);
	ASSERT_EQ(1, bench_frames(&self->rig, "", &first, 1));
	EXPECT_EQ(START_DELAY + election, first.start);

	LABCTL("master stop");
	EXPECT_OUTPUT("STOPPED", "master state");
	RUN(SEC);
	EXPECT_COUNTER(1, "bus", "id_dat");
}

TEST_F(worldfip, the_standby_takes_over_after_its_election_time)
{
	struct bench_frame last, first;

	OPEN(BUS SECOND("priority = 2\npoll = 9007\n") MASTER "period = 0\npoll = 1407\n");
	RUN(SEC);
	EXPECT_OUTPUT("IDLE", "second state");
	LABCTL("master stop");
	RUN(MSEC);
	ASSERT_EQ(1, bench_frames(&self->rig, "", &last, 1));
	RUN(240 * MSEC);
	ASSERT_EQ(1, bench_frames(&self->rig, "id=9007", &first, 1));
	EXPECT_STREQ("ID_DAT", bench_types(&self->rig, "id=9007", 2));
	EXPECT_EQ(SILENCE * 2 * (256 * (2 + 1) + 7 + 3), first.start - last.end);

	LABCTL("master start");
	RUN(2 * START_DELAY);
	EXPECT_OUTPUT("IDLE", "master state");
	EXPECT_COUNTER(1, "second", "elections");
	EXPECT_COUNTER(0, "bus", "collisions");
}

TEST_F(worldfip, priority_counts_before_address)
{
	OPEN(BUS POLLING("9000") "priority = 1\nstart = cold\n"
	     SECOND("poll = 9007\nstart = cold\n"));
	RUN(2 * START_DELAY);
	EXPECT_OUTPUT("IDLE", "master state");
	EXPECT_STREQ("03 90 07", bench_last(&self->rig, ""));
	EXPECT_COUNTER(0, "bus", "collisions");
}

TEST_F(worldfip, of_two_that_are_active_one_gives_way)
{
	uint64_t collisions;

	OPEN(BUS POLLING("9000") SECOND("poll = 9007\n"));
	LABCTL("master line cut");
	RUN(SEC);
	EXPECT_COUNTER(1, "second", "elections");
	LABCTL("master line ok");
	RUN(CYCLE * 5);
	collisions = testrig_counter(&self->rig, "bus", "collisions");
	RUN(SEC);
	EXPECT_COUNTER(collisions, "bus", "collisions");
	EXPECT_NE(!strcmp("IDLE", bench_output(&self->rig, "master state")),
		  !strcmp("IDLE", bench_output(&self->rig, "second state")));
}

TEST_HARNESS_MAIN
