// SPDX-License-Identifier: GPL-2.0-or-later
/* PCI identity, the Chameleon table, variants, power and rig keys. */
#include "fixture.h"

#define WORD(offset)	fiplab_card_read(self->host.card, 0, offset, 4)

TEST_F(f403, has_mens_identity)
{
	const struct fiplab_identity *identity = fiplab_card_identity(self->host.card);

	EXPECT_EQ(0x1a88, identity->vendor);
	EXPECT_EQ(0x4d45, identity->device);
	EXPECT_EQ(0x00bc, identity->subsystem_vendor);
	EXPECT_EQ(0x5a14, identity->subsystem_device);
	EXPECT_EQ(0x0680, identity->class_code);
	EXPECT_EQ(4096, identity->bars[0].size);
	EXPECT_FALSE(identity->bars[0].io);
	EXPECT_EQ(8, identity->bars[1].size);
	EXPECT_TRUE(identity->bars[1].io);
}

TEST_F(f403, lists_four_units)
{
	static const uint32_t table[] = {
		0x00000002, 0x0000abce, 0x33303446, 0x4930302d, 0x31303043,
		0x0060137f, 0, 0x000, 0x200,
		0x01f8023f, 0, 0x200, 0x008,
		0x018c007f, 0, 0x280, 0x080,
		0x018c0044, 1, 0x000, 0x008,
	};

	for (size_t i = 0; i < 0x200 / 4; i++)
		EXPECT_EQ(i < ARRAY_SIZE(table) ? table[i] : UINT32_MAX, WORD(4 * i));
	EXPECT_EQ(0xabce, fiplab_card_read(self->host.card, 0, 4, 2));
	EXPECT_EQ('4', fiplab_card_read(self->host.card, 0, 9, 1));
}

TEST_F(f403, guards_bar0)
{
	fiplab_card_write(self->host.card, 0, 0, 4, 0);
	EXPECT_VIOLATION("read-only");
	WORD(0x208);
	EXPECT_VIOLATION("unmapped");
	WORD(0x1fe);
	EXPECT_VIOLATION("access-width");
}

TEST_F(f403, takes_another_table)
{
	LAB("table bars cpu unknown bridge 7:2:0x10:32 uart-mem@0x600 uart-mem@0x700");
	EXPECT_EQ(0x30000002, WORD(20));
	EXPECT_EQ(0x20000000, WORD(40));
	EXPECT_EQ(34, WORD(52) >> 18);
	EXPECT_EQ(0x10000000, WORD(68));
	EXPECT_EQ(7 << 18 | 63, WORD(88));
	EXPECT_EQ(2, WORD(92));
	EXPECT_EQ(0x600, WORD(112));
	EXPECT_EQ(UINT32_MAX, WORD(136));

	f403_in(&self->host, LSR);
	EXPECT_VIOLATION("unmapped");
	self->host.uart_bar = 0;
	self->host.uart_offset = 0x700;
	EXPECT_CALL("0 01", 0, 0, "");
}

TEST_F(f403, takes_a_broken_table)
{
	LAB("table bad-magic no-end");
	EXPECT_NE(0xabce, WORD(4));
	for (uint32_t offset = 20; offset < 0x200; offset += 16)
		EXPECT_EQ(0, WORD(offset) >> 28);
}

TEST_F(f403, keeps_its_table_after_a_bad_one)
{
	EXPECT_LAB("exit 2", "table flash uart");
	EXPECT_LAB("exit 2", "table flash@0x100");
	EXPECT_LAB("exit 2", "table flash@0x202");
	EXPECT_LAB("exit 2", "table 1024:0:0:0");
	EXPECT_LAB("exit 2", "table no-end rom");
	EXPECT_EQ(0x0060137f, WORD(20));
}

TEST_F(f403, is_silent_for_10ms_after_a_reset)
{
	START(1, .direction = 3, .out = 1);
	LAB("reset");
	EXPECT_LAB("0", "switch 1.1");
	EXPECT_LAB("input", "show 1.1 direction");
	WAIT(10 * MSEC - USEC);
	EXPECT_LAB("exit 1", "seize 1");
	EXPECT_CALL("silence", 1, 8, "");
	EXPECT_CALL("4", 1, 37, "0 1");
	EXPECT_LAB("0xffffffff", "show 1 interrupt_mask");
}

TEST_F(f403, reads_as_all_ones_without_power)
{
	START(1, .direction = 1, .out = 1);
	LAB("power off");
	WAIT(SEC);
	EXPECT_LAB("0", "get 1.1");
	EXPECT_LAB("none", "show board running");
	EXPECT_EQ(UINT32_MAX, WORD(0));
	EXPECT_EQ(0xff, f403_in(&self->host, LSR));
	LAB("power on");
	WAIT(10 * MSEC);
	EXPECT_CALL("0 01", 1, 0, "");
}

TEST_F(f403, io_form_has_only_the_uart)
{
	const struct fiplab_identity *identity;

	RIG("form = io");
	identity = fiplab_card_identity(self->host.card);
	EXPECT_EQ(0x4432, identity->device);
	EXPECT_EQ(8, identity->bars[0].size);
	EXPECT_TRUE(identity->bars[0].io);
	EXPECT_EQ(0, identity->bars[1].size);
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_LAB("exit 2", "table rom");
}

TEST_F(f403, eight_channels_lacks_groups_3_and_4)
{
	RIG("variant = 8io");
	EXPECT_CALL("0 bd 0a 00 00 46 34 30 33 2d 30 30 49 43 30 30 31 00 02 00 00 27 00 00 00",
		    0, 36, "");
	EXPECT_CALL("0 3f 00 00 00 00 00 00 00 00", 3, 8, "");
	EXPECT_CALL("7", 4, 0, "");
	EXPECT_CALL("0 7e 00 00 00 00 01 00 00 01", 5, 8, "");
	EXPECT_LAB("0 0 0 0 0 0 0 0", "get all");
	EXPECT_LAB("exit 2", "get 3.1");
}

TEST_F(f403, inputs_only_closes_nothing)
{
	RIG("variant = 16in");
	START(1, .direction = 3, .out = 3, .compare = 2);
	LAB("drive 1.4=1");
	WAIT(5 * MSEC);
	EXPECT_LAB("0 0 0 0", "switch 1");
	EXPECT_CALL("0 08", 1, 34, "");
	EXPECT_CALL("0 00 02 00", 1, 128, "");
}

TEST_F(f403, card_follows_its_rig_keys)
{
	RIG("supply = 24 110 0 36.5\nwires = 1.1-2.4\ntable = uart-io\nunlink = opens");
	EXPECT_LAB("110000", "show 2 supply_mv");
	EXPECT_LAB("36500", "show 4 supply_mv");
	EXPECT_LAB("1", "show 3 undervoltage_fault");
	EXPECT_EQ(0x018c0044, WORD(20));
	LAB("seize 1 outputs=1 closed=1");
	WAIT(MSEC);
	EXPECT_LAB("0 0 0 1", "get 2");
	LAB("release 1");
	EXPECT_LAB("0", "switch 1.1");
}

TEST_F(f403, rig_keys_take_any_case_and_a_unit_apart)
{
	RIG("variant = 8io\nsupply = 24 V, 15.7v\nwires = None\ntable = ROM, Bridge UART-IO");
	EXPECT_LAB("24000", "show 1 supply_mv");
	EXPECT_LAB("15700", "show 2 supply_mv");
}

TEST(bad_rig_keys_are_named)
{
	static const char *const cases[][2] = {
		{ "form = isa", "isa" },
		{ "supply = 24 24", "each of the 4 groups" },
		{ "supply = 1 2 3 4 5", "each of the 4 groups" },
		{ "variant = 8io\nsupply = 15,7", "one voltage or two" },
		{ "supply = -3", "not a voltage" },
		{ "wires = 1.1-2", "does not join" },
		{ "variant = 8io\nwires = 1-3", "'3' is not a channel" },
		{ "table = rom uart", "'uart'" },
		{ "form = io\ntable = rom", "no Chameleon table" },
		{ "geographic_address = 32", "32" },
		{ "unlink = maybe", "maybe" },
	};
	struct host host;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		ASSERT_FALSE(f403_open(&host, cases[i][0]));
		EXPECT_NE(NULL, strstr(host.test.error, cases[i][1])) TH_LOG("%s", host.test.error);
		f403_close(&host);
	}
}

TEST_F(f403, bad_commands_change_nothing)
{
	static const char *const commands[] = {
		"drive 1.1=1 1.5=1", "drive 1.1=1 2", "drive 1.1=2", "drive =1", "get 0.1",
		"wire 1.1-1.2 3-3", "supply 1.1 24", "supply 1 nan", "fault 1.1 shift",
		"fault board overload", "pulse 1.1 count=2", "pulse 1.1 width=2ms period=2ms",
		"pulse 1.1 width=1ms wide=1", "set unlink=opens ack_delay=5", "show all",
		"show 1.1 colour", "trace 1.1 colour", "inject error", "inject drop-ack code=1",
		"inject late-ack", "inject noise bytes=zz", "seize 6", "seize 0 outputs=1",
		"flash cut erase 0", "flash protect", "flash burn", "flash image f size=5",
	};

	for (size_t i = 0; i < ARRAY_SIZE(commands); i++) {
		EXPECT_LAB("exit 2", commands[i]) TH_LOG("%s", commands[i]);
		EXPECT_STRNE("", self->host.test.err);
	}
	WAIT(10 * MSEC);
	EXPECT_LAB("", "trace");
	LAB("seize 1 outputs=1 closed=1");
	LAB("release 1");
	WAIT(MSEC);
	EXPECT_LAB("1 0 0 0", "get 1");
}

TEST_HARNESS_MAIN
