// SPDX-License-Identifier: GPL-2.0-or-later
/* The rig keys that choose another reading of the manual, each beside the default. */
#include "fixture.h"

#define EXPECT_COUNTER(expected, name)	EXPECT_EQ(expected, f403_counter(&self->host, name))

TEST_F(f403, reads_in_configure)
{
	EXPECT_CALL("0 01", 0, 0, "");
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_CALL("0 00 00", 1, 35, "");
	LAB("set configure_reads=handler");
	EXPECT_CALL("a", 1, 35, "");
	EXPECT_CALL("a", 1, 128, "");
	EXPECT_CALL("0 00 00 00 00", 1, 6, "");
	EXPECT_CALL("0 0f 00 00 00", 0, 35, "");
	LAB("set configure_reads=none");
	EXPECT_CALL("a", 0, 35, "");
	EXPECT_CALL("a", 1, 35, "");
	EXPECT_CALL("0", 1, 1, "");
	EXPECT_CALL("0 00 00", 1, 35, "");
}

TEST_F(f403, reads_while_unlinked)
{
	EXPECT_CALL("0 01 02 03 04", 0, 34, "01 02 03 04");
	LAB("set unlinked_reads=id");
	EXPECT_CALL("4", 0, 34, "01 02 03 04");
	EXPECT_CALL("4", 0, 36, "");
	EXPECT_CALL("0 63 00 00 00 00 01 00 00 01", 0, 8, "");
	LAB("set unlinked_reads=none");
	EXPECT_CALL("4", 0, 34, "01 02 03 04");
	EXPECT_CALL("4", 0, 8, "");
	EXPECT_CALL("0 01", 0, 0, "");
	EXPECT_CALL("0 63 00 00 00 00 01 00 00 02", 0, 8, "");
	EXPECT_CALL("4", 1, 8, "");
}

TEST_F(f403, clear_interrupt_without_an_answer)
{
	RIG("clear_answer = none");
	START(1);
	LAB("drive 1.1=1 1.2=1");
	EXPECT_CALL("0", 1, 9, "01 00 00 00");
	EXPECT_LAB("0x00000002", "show 1 interrupt_status");
	EXPECT_LAB("0", "layout fn9_answer_length");
	LAB("set clear_answer=status");
	EXPECT_CALL("0 02 00 00 00", 1, 9, "01 00 00 00");
}

TEST_F(f403, the_internal_watchdog_in_bit_4)
{
	START(0, .interrupt_mask = UINT32_MAX);
	LAB("fault board watchdog");
	EXPECT_CALL("0 2f 00 00 00", 0, 35, "");
	LAB("set watchdog_bit=4");
	EXPECT_CALL("0 1f 00 00 00", 0, 35, "");
	EXPECT_CALL("0", 0, 32, "01 00 00 00");
	EXPECT_CALL("0 0f 00 00 00", 0, 35, "");
}

TEST_F(f403, the_released_card_stores_no_defaults_and_erases_nothing)
{
	EXPECT_CALL("0 01", 5, 0, "");
	EXPECT_CALL("3", 5, 4, "00*256");
	EXPECT_CALL("3", 5, 5, "");
	EXPECT_CALL("3", 5, 37, "00 00");
	EXPECT_COUNTER(0, "defaults_changes");
	EXPECT_COUNTER(0, "flash_erases");
	EXPECT_COUNTER(4, "flash_requests");
}

TEST_F(f403, closed_defaults_close_the_switches_after_each_reset)
{
	RIG("defaults = closed");
	EXPECT_LAB("1 1 1 1", "switch 4");
	EXPECT_LAB("unlinked", "show 4 state");
	EXPECT_COUNTER(16, "switch_closures");
	START(4);
	EXPECT_LAB("0 0 0 0", "switch 4");
	LAB("reset");
	EXPECT_LAB("0 0 0 0", "switch 1");
	WAIT(10 * MSEC);
	EXPECT_LAB("1 1 1 1", "switch 4");
	EXPECT_COUNTER(32, "switch_closures");
}

TEST_F(f403, a_value_closes_a_switch_whose_default_is_output)
{
	LAB("set defaults=outputs");
	EXPECT_LAB("input", "show 1.1 direction");
	LAB("reset");
	WAIT(10 * MSEC);
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_CALL("0", 1, 1, "");
	EXPECT_COUNTER(0, "switch_closures");
	EXPECT_CALL("0", 1, 32, "02");
	EXPECT_LAB("0 1 0 0", "switch 1");
}

TEST_F(f403, set_defaults_acts_at_the_next_power_up)
{
	static const char block[] = "04 00*127 04 00*111 ff*4 00*12";

	RIG("defaults = outputs");
	EXPECT_CALL("4", 2, 4, block);
	START(2);
	EXPECT_CALL("a", 2, 4, block);
	LAB("release 2");
	EXPECT_CALL("0 01", 2, 0, "");
	EXPECT_COUNTER(0, "defaults_changes");
	EXPECT_CALL("0", 2, 4, block);
	EXPECT_COUNTER(1, "defaults_changes");
	EXPECT_EQ(0, strncmp("0 04 00", f403_call(&self->host, 2, 5, ""), 7));
	EXPECT_EQ(0, strncmp("0 00 00", f403_call(&self->host, 2, 3, ""), 7));
	LAB("power off");
	LAB("power on");
	WAIT(10 * MSEC);
	EXPECT_LAB("0 0 1 0", "switch 2");
}

TEST_F(f403, an_fpga_that_is_no_f403)
{
	RIG("fpga = other");
	EXPECT_CALL("0 bd 0a 00 00 58 39 39 39 2d 30 30 49 43 30 30 31 00 02 00 00 3f 00 00 00",
		    0, 36, "");
	LAB("set fpga=bad-bitmap");
	EXPECT_CALL("0 bd 0a 00 00 46 34 30 33 2d 30 30 49 43 30 30 31 00 02 00 00 3d 00 00 00",
		    0, 36, "");
	START(1, .direction = 1, .out = 1);
	EXPECT_LAB("1", "switch 1.1");
}

TEST_F(f403, the_io_form_with_another_subsystem)
{
	RIG("form = io\npci_subsystem = 1a88:0001");
	EXPECT_EQ(0x4432, self->host.card->identity.device);
	EXPECT_EQ(0x1a88, self->host.card->identity.subsystem_vendor);
	EXPECT_EQ(0x0001, self->host.card->identity.subsystem_device);
	EXPECT_CALL("0 01", 0, 0, "");
}

/* Each call takes 50 us. */
TEST_F(f403, a_reversal_overlaps_unless_it_waits_for_the_difference)
{
	START(1, .direction = 3, .out = 1);
	WAIT(MSEC);
	EXPECT_CALL("0", 1, 32, "02");
	WAIT(400 * USEC);
	EXPECT_LAB("1 1 0 0", "get 1");
	EXPECT_COUNTER(1, "switch_overlaps");

	WAIT(MSEC);
	EXPECT_CALL("0", 1, 32, "00");
	WAIT(149 * USEC);
	EXPECT_CALL("0", 1, 32, "01");
	WAIT(MSEC);
	EXPECT_COUNTER(2, "switch_overlaps");

	EXPECT_CALL("0", 1, 32, "00");
	WAIT(150 * USEC);
	EXPECT_CALL("0", 1, 32, "02");
	WAIT(MSEC);
	EXPECT_COUNTER(2, "switch_overlaps");
	EXPECT_COUNTER(4, "switch_closures");
}

TEST_F(f403, closing_before_opening_is_no_overlap)
{
	START(1, .direction = 3, .out = 1);
	WAIT(MSEC);
	EXPECT_CALL("0", 1, 32, "03");
	EXPECT_CALL("0", 1, 32, "02");
	WAIT(MSEC);
	EXPECT_COUNTER(0, "switch_overlaps");
}

TEST_F(f403, other_switching_times)
{
	RIG("close_time = 1ms\nopen_time = 1ms");
	START(1, .direction = 3, .out = 2);
	WAIT(949 * USEC);
	EXPECT_LAB("0 0 0 0", "get 1");
	WAIT(USEC);
	EXPECT_LAB("0 1 0 0", "get 1");
	EXPECT_CALL("0", 1, 32, "01");
	WAIT(949 * USEC);
	EXPECT_LAB("0 1 0 0", "get 1");
	WAIT(USEC);
	EXPECT_LAB("1 0 0 0", "get 1");
	EXPECT_COUNTER(0, "switch_overlaps");
}

TEST_F(f403, unused_bits_are_only_counted_in_another_layout)
{
	RIG("layout = foreign-4");
	START(1);
	EXPECT_CALL("0", 1, 32, "10");
	EXPECT_COUNTER(1, "stray_bytes");
}

TEST_HARNESS_MAIN
