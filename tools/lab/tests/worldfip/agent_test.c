// SPDX-License-Identifier: GPL-2.0-or-later
/* The stand-alone MICROFIP, and what recorded vectors do not show of nanoFIP. */
#include "fixture.h"

#define AGENT	BUS POLLING("0320 0520 0620 1020") "[microfip-agent agent]\naddress = 20\n"
#define NANO	BUS POLLING("0410 9100 0510 e000 0610") "[nanofip nano]\naddress = 10\nlength = 2\n"

TEST_F(worldfip, carries_its_ports_both_ways)
{
	OPEN(AGENT "invert_a = yes\n");
	EXPECT_OUTPUT("ff 00", "agent pins");
	LABCTL("master write 0520 0f ee");
	LABCTL("agent drive b 5a");
	RUN(CYCLE);
	EXPECT_OUTPUT("f0 5a", "agent pins");
	EXPECT_OUTPUT("running", "agent state");
	EXPECT_OUTPUT("00 00", "master read 0620");
	RUN(2 * CYCLE);
	EXPECT_OUTPUT("0f 5a", "master read 0620");
}

TEST_F(worldfip, identification_shows_the_straps)
{
	OPEN(AGENT "start = remote\nconstructor = 1234\nmodel = abcd\nport_a = input\n"
	     "port_b = output\ninvert_b = yes\n");
	RUN(CYCLE);
	EXPECT_STREQ("02 52 08 01 01 34 12 cd ab 01 19", bench_last(&self->rig, "id=1020"));
}

TEST_F(worldfip, without_remote_start_it_ignores_orders_and_falls_back_after_a_second)
{
	OPEN(AGENT);
	LABCTL("master write 0320 99 00 00 00");
	LABCTL("master write 0520 81 00");
	RUN(CYCLE);
	LABCTL("master withdraw 0520");
	RUN(SEC - CYCLE);
	EXPECT_OUTPUT("81", "agent pins a");
	RUN(CYCLE);
	EXPECT_OUTPUT("00", "agent pins a");
	EXPECT_OUTPUT("fallback", "agent state");
}

TEST_F(worldfip, remote_start_and_reset)
{
	OPEN(AGENT "start = remote\nport_b = output\n");
	LABCTL("master write 0520 11 22");
	RUN(CYCLE);
	EXPECT_OUTPUT("stopped", "agent state");
	EXPECT_STREQ("02 40 03 00 00 00", bench_last(&self->rig, "id=0620"));

	/* Port A falls back to its value, no filters, 50 ms. */
	LABCTL("master write 0320 96 01 aa bb");
	RUN(CYCLE);
	EXPECT_OUTPUT("11 22", "master read 0620");
	LABCTL("master write 0320 96 c3 cc dd");
	LABCTL("master withdraw 0520");
	RUN(4 * CYCLE);
	EXPECT_OUTPUT("11 22", "agent pins");
	RUN(CYCLE);
	EXPECT_OUTPUT("aa 00", "agent pins");

	LABCTL("master write 0320 99 00 00 00");
	RUN(CYCLE);
	EXPECT_OUTPUT("00 00", "agent pins");
	EXPECT_OUTPUT("stopped", "agent state");
}

TEST_F(worldfip, falls_back_at_once_on_stale_data_or_a_supply_fault)
{
	OPEN(AGENT);
	LABCTL("master write 0520 81 00");
	RUN(CYCLE);
	LABCTL("agent supply fault");
	EXPECT_OUTPUT("00", "agent pins a");
	RUN(CYCLE);
	EXPECT_REFUSAL(1, "its status is 00", "master read 0620");
	LABCTL("agent supply ok");
	EXPECT_OUTPUT("81", "agent pins a");
	LABCTL("master raw 0520 40 03 81 00 04");
	RUN(CYCLE);
	EXPECT_OUTPUT("00", "agent pins a");
}

/* The nanoFIP's answer in the next cycle. */
static const char *next_answer(struct testrig *rig)
{
	testrig_run(rig, CYCLE);
	return bench_last(rig, "from=nano");
}

TEST_F(worldfip, nanofip_as_released)
{
	OPEN(NANO "refresh = no\n");
	LABCTL("nano poke 01 02");
	LABCTL("master write 0410 44");
	EXPECT_STREQ("02 40 04 01 02 00 00", next_answer(&self->rig));
	EXPECT_REFUSAL(1, "VAR2_RDY is low", "nano read var2");

	LABCTL("nano access var3");
	LABCTL("nano access var1");
	LABCTL("master write 9100 91");
	LABCTL("master raw 0510 41 02 55 05");
	EXPECT_STREQ("02 40 04 01 02 14 05", next_answer(&self->rig));
	EXPECT_OUTPUT("40 02 91 05", "nano read var2");

	LABCTL("master withdraw 0510");
	LABCTL("nano refresh on");
	LABCTL("nano line tx-error");
	next_answer(&self->rig);
	LABCTL("nano line watchdog");
	LABCTL("nano line ok");
	EXPECT_STREQ("02 40 04 01 02 c0 05", next_answer(&self->rig));
	EXPECT_STREQ("02 40 04 01 02 00 05", next_answer(&self->rig));
}

TEST_F(worldfip, nanofip_as_drafted)
{
	struct bench_frame frames[2];

	OPEN(NANO "refresh = no\ndesign = draft\n");
	LABCTL("nano poke 01 02");
	LABCTL("master write 0410 44");
	LABCTL("master write 9100 91");
	LABCTL("master raw 0510 41 02 55 05");
	LABCTL("nano line tx-error");
	EXPECT_STREQ("02 40 04 01 02 00 05", next_answer(&self->rig));
	EXPECT_OUTPUT("41 02 55 05", "nano read var1");
	EXPECT_OUTPUT("40 02 44 05", "nano read var2");
	ASSERT_EQ(2, bench_frames(&self->rig, "", frames, 2));
	EXPECT_EQ(10 * USEC, frames[1].start - frames[0].end);

	LABCTL("nano line ok");
	LABCTL("master withdraw 0510");
	next_answer(&self->rig);
	EXPECT_STREQ("02 40 04 01 02 40 00", next_answer(&self->rig));
	EXPECT_REFUSAL(1, "VAR1_RDY is low", "nano read var1");
	LABCTL("nano reset");
	EXPECT_STREQ("02 40 04 01 02 00 00", next_answer(&self->rig));
}

TEST_F(worldfip, nanofip_is_not_ready_while_its_frames_pass)
{
	struct bench_frame data, answer;

	OPEN(NANO);
	LABCTL("master write 0510 55");
	RUN(CYCLE);
	ASSERT_EQ(1, bench_frames(&self->rig, "id=0510", &data, 1));
	ASSERT_EQ(1, bench_frames(&self->rig, "id=0610", &answer, 1));
	RUN(data.start - 1);
	EXPECT_OUTPUT("40 02 55 05", "nano read var1");
	RUN(1);
	EXPECT_REFUSAL(1, "VAR1_RDY is low", "nano read var1");
	RUN(answer.start - data.start);
	LABCTL("nano access var3");
	RUN(MSEC);
	EXPECT_STREQ("02 40 04 00 00 08 05", next_answer(&self->rig));
}

TEST_F(worldfip, nanofip_answers_for_jtag)
{
	OPEN(NANO "nostat = yes\n");
	LABCTL("master poll 10ms aa10 ab10");
	LABCTL("master raw aa10 50 01 05");
	LABCTL("nano tdo 1");
	EXPECT_STREQ("02 40 03 01 10 05", next_answer(&self->rig));
}

TEST_F(worldfip, nanofip_drops_the_status_after_124_bytes)
{
	const char *value;

	OPEN(NANO);
	LABCTL("master write 0510 %0*d", 2 * 124, 77);
	RUN(CYCLE);
	value = bench_output(&self->rig, "nano read var1");
	ASSERT_EQ(3 * 127 - 1, strlen(value));
	EXPECT_STREQ("77 00", value + strlen(value) - strlen("77 00"));
}

TEST_F(worldfip, nanofip_00_obeys_every_reset)
{
	OPEN(NANO "[nanofip zero]\naddress = 0\n");
	LABCTL("master write e000 33 10");
	RUN(CYCLE);
	EXPECT_COUNTER(0, "nano", "resets");
	EXPECT_COUNTER(1, "nano", "rston");
	EXPECT_COUNTER(1, "zero", "resets");
}

TEST_HARNESS_MAIN
