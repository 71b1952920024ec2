// SPDX-License-Identifier: GPL-2.0-or-later
/* Channels, wires, faults and supplies. */

#include "fixture.h"

#define EXPECT_FAULTS(expected, group)	EXPECT_CALL("0 " expected, group, 128, "")

/* The trace as "MICROSECONDS:VALUE ...", timed from @start. */
static const char *changes(struct host *host, const char *selection, uint64_t start)
{
	static char text[512];
	size_t length = 0;

	text[0] = '\0';
	testrig_labctl(&host->test, "binio0 trace %s", selection);
	for (const char *line = host->test.out; *line; line = strchr(line, '\n') + 1)
		length += snprintf(text + length, sizeof(text) - length, "%s%llu:%c",
				   length ? " " : "", (strtoull(line, NULL, 10) - start) / USEC,
				   strchr(line, '\n')[-1]);
	return text;
}

static uint64_t mark(struct host *host)
{
	f403_lab(host, "trace clear");
	return testrig_now(&host->test);
}

#define EXPECT_CHANGES(expected, selection) \
	EXPECT_STREQ(expected, changes(&self->host, selection, start))

TEST_F(f403, a_pin_follows_its_switch_after_400us_and_600us)
{
	uint64_t start;

	RIG("wires = 1-2");
	START(1, .direction = 1);
	start = mark(&self->host);
	EXPECT_CALL("0", 1, 37, "0 1");
	WAIT(950 * USEC);
	EXPECT_CALL("0", 1, 37, "0 0");
	WAIT(MSEC);
	EXPECT_CHANGES("0:1 1000:0", "1.1 switch");
	EXPECT_CHANGES("400:1 1600:0", "1.1 pin");
	EXPECT_CHANGES("400:1 1600:0", "2.1 pin");
}

TEST_F(f403, a_short_closure_never_reaches_the_pin)
{
	START(1, .direction = 1);
	EXPECT_CALL("0", 1, 32, "1");
	EXPECT_CALL("0", 1, 32, "0");
	WAIT(MSEC);
	EXPECT_LAB("", "trace all pin");
}

TEST_F(f403, outputs_show_on_their_own_and_the_wired_inputs)
{
	RIG("wires = 1-2");
	START(1, .direction = 0x7);
	START(2);
	EXPECT_CALL("0", 1, 32, "d");
	WAIT(MSEC);
	EXPECT_CALL("0 0d", 1, 33, "");
	EXPECT_CALL("0 05", 1, 34, "");
	EXPECT_CALL("0 05", 2, 34, "");
	EXPECT_CALL("0 05 00 00 00", 1, 6, "");
	EXPECT_CALL("0 04", 1, 39, "");
}

TEST_F(f403, wires_chain_and_come_off)
{
	RIG("wires = 1-2");
	LAB("wire 2.1-4.3");
	LAB("drive 1.1=1");
	EXPECT_LAB("1 1 0", "get 2.1 4.3 4.1");
	LAB("unwire 1");
	EXPECT_LAB("1 0 0", "get 1.1 2.1 4.3");
	LAB("drive 4.3=1");
	EXPECT_LAB("1", "get 2.1");
}

TEST_F(f403, a_pulse_train_keeps_its_times_and_leaves_a_flag)
{
	uint64_t start;

	START(3);
	start = mark(&self->host);
	LAB("pulse 3.2 width=10us period=100us count=3 delay=1ms");
	WAIT(10 * MSEC);
	EXPECT_CHANGES("1000:1 1010:0 1100:1 1110:0 1200:1 1210:0", "3.2 pin");
	EXPECT_CALL("0 00", 3, 34, "");
	EXPECT_CALL("0 02 00 00 00", 3, 6, "");
}

TEST_F(f403, pulses_invert_the_drive_until_it_is_set_again)
{
	uint64_t start;

	LAB("drive 3.1=1");
	start = mark(&self->host);
	LAB("pulse 3.1 width=1ms count=all");
	WAIT(2500 * USEC);
	LAB("drive 3.1=1");
	WAIT(10 * MSEC);
	EXPECT_CHANGES("0:0 1000:1 2000:0 2500:1", "3.1 pin");
}

TEST_F(f403, a_trace_that_lost_changes_says_so)
{
	LAB("pulse 3.1 width=1us count=32769");
	WAIT(SEC);
	EXPECT_LAB("exit 1", "trace 4");
	EXPECT_NE(NULL, strstr(self->host.test.err, "first 2 changes"));
	LAB("trace clear");
	EXPECT_LAB("", "trace");
}

TEST_F(f403, configuration_is_staged_until_the_group_starts)
{
	START(1, .direction = 3, .out = 1);
	ASSERT_TRUE(f403_configure(&self->host, 1, (struct group_setup){ 2, 3 }));
	EXPECT_LAB("1 0 0 0", "switch 1");
	EXPECT_CALL("0 01", 1, 33, "");
	EXPECT_EQ(0, strncmp("0 02 00", f403_call(&self->host, 1, 3, ""), 7));
	EXPECT_CALL("0", 1, 1, "");
	EXPECT_LAB("0 1 0 0", "switch 1");
	EXPECT_CALL("0", 1, 37, "3 1");
	EXPECT_EQ(0, strncmp("0 0a 00", f403_call(&self->host, 1, 3, ""), 7));
}

TEST_F(f403, relinking_holds_the_outputs_or_opens_them)
{
	uint64_t start;

	START(1, .direction = 1, .out = 1);
	start = mark(&self->host);
	START(1, .direction = 1, .out = 1);
	EXPECT_CHANGES("", "1.1 switch");
	LAB("set unlink=opens");
	start = mark(&self->host);
	START(1, .direction = 1, .out = 1);
	EXPECT_CHANGES("0:0 150:1", "1.1 switch");
}

TEST_F(f403, input_current_settings_are_shown)
{
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_CALL("0", 1, 2, "0*130 e4 0 90 fa 0*122");
	EXPECT_CALL("0", 1, 1, "");
	EXPECT_LAB("low", "show 1.1 current");
	EXPECT_LAB("high", "show 1.2 current");
	EXPECT_LAB("pulsed", "show 1.3 current");
	EXPECT_LAB("once", "show 1.4 current");
	EXPECT_LAB("100", "show 1.1 current_hz");
	EXPECT_LAB("10", "show 1.2 current_hz");
	EXPECT_LAB("1", "show 1.3 current_hz");
	EXPECT_LAB("1", "show 1.4 current_hz");
}

TEST_F(f403, a_watchdog_is_fed_only_by_its_own_channels_writes)
{
	uint64_t start;

	START(1, .direction = 3, .watchdog = 0xf1);
	start = mark(&self->host);
	EXPECT_CALL("0", 1, 32, "3");
	WAIT(4950 * USEC);
	EXPECT_CALL("0", 1, 37, "0 1");
	for (int i = 0; i < 10; i++) {
		EXPECT_CALL("0", 1, 37, "2 0");
		EXPECT_EQ('0', f403_call(&self->host, 1, 34, "")[0]);
		WAIT(MSEC);
	}
	WAIT(SEC);
	EXPECT_CHANGES("0:1 13000:0", "1.1 switch");
	EXPECT_CHANGES("0:1 5000:1", "1.1 write");
	EXPECT_CHANGES("120000:1", "1.2 watchdog");
	EXPECT_FAULTS("00 00 03", 1);
	EXPECT_CALL("0 03 00", 1, 35, "");
	EXPECT_CALL("0 33 00 00 00", 1, 6, "");
}

TEST_F(f403, a_watchdog_runs_on_open_outputs_and_while_unlinked_but_not_on_inputs)
{
	START(1, .direction = 1, .watchdog = 0x11);
	LAB("release 1");
	WAIT(8 * MSEC);
	START(1, .direction = 1, .out = 1);
	EXPECT_FAULTS("00 00 01", 1);
	EXPECT_LAB("0", "switch 1.1");
}

TEST_F(f403, clearing_a_watchdog_fault_closes_the_switch_and_restarts_the_timer)
{
	uint64_t start;

	START(1, .direction = 1, .out = 1, .watchdog = 1);
	WAIT(10 * MSEC);
	EXPECT_CALL("0", 1, 37, "0 1");
	WAIT(MSEC);
	EXPECT_LAB("0", "switch 1.1");
	start = mark(&self->host);
	EXPECT_CALL("0", 1, 36, "0 0 1 0");
	WAIT(10 * MSEC);
	EXPECT_CHANGES("0:1 8000:0", "1.1 switch");
	EXPECT_CHANGES("0:0 8000:1", "1.1 watchdog");
}

TEST_F(f403, an_overload_trips_only_a_closed_switch)
{
	START(1, .direction = 3, .out = 2);
	LAB("fault 1.1 overload");
	EXPECT_FAULTS("00 00 00", 1);
	EXPECT_CALL("0", 1, 37, "0 1");
	EXPECT_FAULTS("01 00 00", 1);
	EXPECT_LAB("0 1 0 0", "switch 1");
	EXPECT_CALL("0", 1, 36, "1 0 0 0");
	EXPECT_FAULTS("01 00 00", 1);
	LAB("mend 1.1");
	EXPECT_CALL("0", 1, 36, "e f f f");
	EXPECT_LAB("0", "switch 1.1");
	EXPECT_CALL("0", 1, 36, "1 0 0 0");
	EXPECT_LAB("1", "switch 1.1");
}

TEST_F(f403, comparison_allows_for_the_switching_times)
{
	START(1, .direction = 1, .compare = 0xf);
	LAB("drive 1.2=1");
	for (int i = 0; i < 40; i++) {
		EXPECT_CALL("0", 1, 37, i % 2 ? "0 0" : "0 1");
		WAIT(i * 50 * USEC);
	}
	EXPECT_FAULTS("00 00 00", 1);
}

TEST_F(f403, comparison_trips_after_2ms_either_way)
{
	uint64_t start;

	RIG("wires = 1-2");
	START(1, .direction = 7, .out = 5, .compare = 3);
	WAIT(MSEC);
	start = mark(&self->host);
	LAB("fault 2.1 stuck-low");
	LAB("fault 1.2 stuck-high");
	LAB("fault 1.3 stuck-low");
	WAIT(10 * MSEC);
	EXPECT_CHANGES("2000:1 2000:1", "1 comparison");
	EXPECT_FAULTS("00 03 00", 1);
	EXPECT_LAB("0 0 1 0", "switch 1");
}

TEST_F(f403, supply_thresholds)
{
	static const char *const cases[][2] = {
		{ "supply 1 15.799", "0 04" }, { "supply 1 15.8", "0 00" },
		{ "supply 1 35", "0 00" }, { "supply 1 35.001", "0 10" },
		{ "supply 1 154", "0 10" }, { "supply 1 154.001V", "0 11" },
	};

	START(1);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		LAB(cases[i][0]);
		EXPECT_CALL(cases[i][1], 1, 130, "");
	}
	EXPECT_CALL("0 00 05", 1, 35, "");
	EXPECT_CALL("0 00 05 00 00", 1, 6, "");
}

TEST_F(f403, two_supply_faults_open_the_group_and_two_do_not)
{
	START(1, .direction = 1, .out = 1);
	START(3, .direction = 1, .out = 1);
	START(4, .direction = 1, .out = 1);
	LAB("supply 1 160");
	LAB("fault 1 5v");
	LAB("supply 3 15");
	LAB("fault 4 shift");
	WAIT(MSEC);
	EXPECT_LAB("1 0 0", "switch 1.1 3.1 4.1");
	EXPECT_EQ(0, strncmp("0 01 00 00 00 09 19 00", f403_call(&self->host, 1, 7, ""), 22));
	EXPECT_CALL("0 00 04", 3, 35, "");
	EXPECT_CALL("0 00 02", 4, 35, "");
}

TEST_F(f403, a_supply_latch_outlasts_its_cause_and_cannot_be_cleared_before)
{
	START(3, .direction = 1, .out = 1, .interrupt_mask = 0xf);
	LAB("supply all 12");
	EXPECT_CALL("0 00 00 00 00", 3, 9, "ff*4");
	EXPECT_CALL("0", 3, 36, "0 0 0 f");
	EXPECT_FALSE(self->host.interrupt);
	EXPECT_CALL("0 00 04", 3, 35, "");
	LAB("supply 3 24");
	EXPECT_LAB("0", "switch 3.1");
	EXPECT_CALL("0", 3, 36, "0 0 0 4");
	EXPECT_LAB("1", "switch 3.1");
}

TEST_F(f403, an_unpowered_group_reads_low)
{
	START(3);
	LAB("drive 3=1");
	LAB("supply 3 14.4");
	EXPECT_CALL("0 0f", 3, 34, "");
	LAB("supply 3 0");
	EXPECT_CALL("0 00", 3, 34, "");
	EXPECT_LAB("1", "get 3.1");
}

TEST_F(f403, a_reset_stops_the_watchdogs_and_clears_the_latches)
{
	START(1, .direction = 3, .out = 3, .watchdog = 0x21);
	WAIT(9 * MSEC);
	LAB("reset");
	WAIT(SEC);
	START(1);
	EXPECT_FAULTS("00 00 00", 1);
}

TEST_HARNESS_MAIN
