// SPDX-License-Identifier: GPL-2.0-or-later
/* Instance states, the order of the checks, interrupts and the handler. */
#include "fixture.h"

#define AS(id)		(self->host.master = (id))
#define EMPTY_BLOCK	"0*256"

/* The byte at @index of the payload in an answer such as "0 7c 00". */
static unsigned long payload_byte(const char *answer, size_t index)
{
	return strtoul(answer + 2 + 3 * index, NULL, 16);
}

TEST_F(f403, a_scan_finds_six_instances)
{
	static const unsigned int devices[] = { 99, 124, 124, 124, 124, 126 };

	for (size_t i = 0; i < 32; i++)
		EXPECT_EQ(i < ARRAY_SIZE(devices) ? devices[i] : 0x3f,
			  payload_byte(f403_call(&self->host, i, 8, ""), 0));
}

TEST_F(f403, an_instance_goes_through_its_states)
{
	EXPECT_CALL("0 7c 00 00 00 00 01 00 00 01", 2, 8, "");
	EXPECT_CALL("0 01", 2, 0, "");
	EXPECT_CALL("0 7c 00 00 00 00 01 00 00 02", 2, 8, "");
	EXPECT_CALL("0", 2, 1, "");
	EXPECT_CALL("0 7c 00 00 00 00 01 00 00 03", 2, 8, "");
	AS(0);
	EXPECT_CALL("0 00", 2, 0, "");
	EXPECT_CALL("0 7c 00 00 00 00 01 00 00 01", 2, 8, "");
}

TEST_F(f403, linking_again_returns_the_owner)
{
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_CALL("a 01", 1, 0, "");
	AS(7);
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_LAB("1", "show 1 master");
}

/* The error codes while unlinked, configuring and operational: for the owner, then a stranger. */
static const struct {
	unsigned int instance;
	unsigned int function;
	const char *payload;
	const char *codes;
} rules[] = {
	{ 1, 1, "", "40a42a" },
	{ 1, 2, EMPTY_BLOCK, "40a42a" },
	{ 1, 3, "", "400400" },
	{ 1, 4, EMPTY_BLOCK, "433433" },
	{ 1, 5, "", "433433" },
	{ 1, 6, "", "400400" },
	{ 1, 7, "", "400400" },
	{ 1, 8, "", "000000" },
	{ 1, 9, "0*4", "4a0422" },
	{ 1, 32, "0", "4a0422" },
	{ 1, 33, "", "400400" },
	{ 1, 34, "", "4a04a0" },
	{ 1, 35, "", "400400" },
	{ 1, 36, "0*4", "4a0422" },
	{ 1, 37, "3 1", "4a0422" },
	{ 1, 37, "4 1", "4a3422" },
	{ 1, 38, "", "433433" },
	{ 1, 39, "", "400400" },
	{ 1, 128, "", "400400" },
	{ 1, 130, "", "400400" },
	{ 1, 0, "1", "666666" },
	{ 1, 2, "0*255", "666666" },
	{ 1, 37, "0", "666666" },
	{ 0, 32, "0*4", "4a0422" },
	{ 0, 33, "", "400400" },
	{ 0, 34, "0*4", "000000" },
	{ 0, 35, "", "400400" },
	{ 0, 36, "", "000000" },
	{ 0, 37, "", "400400" },
	{ 5, 32, "", "433433" },
	{ 6, 3, "", "777777" },
};

static char error_code(struct host *host, size_t rule, unsigned int steps, unsigned int master)
{
	unsigned int instance = rules[rule].instance;

	host->master = 0;
	f403_call(host, instance, 0, "");
	host->master = 1;
	/* Function 0 links, and function 1 starts. */
	for (unsigned int function = 0; function < steps; function++)
		f403_call(host, instance, function, "");
	host->master = master;
	return f403_call(host, instance, rules[rule].function, rules[rule].payload)[0];
}

TEST_F(f403, each_function_has_its_states_and_its_master)
{
	for (size_t rule = 0; rule < ARRAY_SIZE(rules); rule++) {
		char codes[7] = "";

		for (int i = 0; i < 6; i++)
			codes[i] = error_code(&self->host, rule, i % 3, 1 + i / 3);
		EXPECT_STREQ(rules[rule].codes, codes)
			TH_LOG("instance %u, function %u", rules[rule].instance,
			       rules[rule].function);
	}
}

TEST_F(f403, the_other_reading_of_the_error_codes)
{
	LAB("set error_codes=names");
	START(1);
	EXPECT_CALL("3", 1, 1, "");
	EXPECT_CALL("8", 1, 38, "");
	EXPECT_CALL("a", 1, 2, EMPTY_BLOCK);
}

TEST_F(f403, unused_bits_are_reported_and_read_as_zero)
{
	EXPECT_CALL("0 01", 1, 0, "");
	EXPECT_EQ(0xff, payload_byte(f403_call(&self->host, 1, 3, ""), 0xf3));
	EXPECT_CALL("0", 1, 2, "f5 0*255");
	EXPECT_VIOLATION("reserved-bits");
	EXPECT_EQ(0x05, payload_byte(f403_call(&self->host, 1, 3, ""), 0));
	EXPECT_CALL("0", 1, 1, "");
	EXPECT_CALL("0", 1, 37, "0 2");
	EXPECT_VIOLATION("reserved-bits");
	EXPECT_CALL("0 04", 1, 33, "");
}

TEST_F(f403, interrupts_stay_until_their_bits_are_written)
{
	START(0);
	START(3, .interrupt_mask = 0x2);
	LAB("drive 3=1");
	EXPECT_CALL("0 08 00 00 00", 0, 37, "");
	EXPECT_TRUE(self->host.interrupt);
	EXPECT_CALL("0 0d 00 00 00", 3, 6, "");
	EXPECT_CALL("0 0d 00 00 00", 3, 6, "");
	EXPECT_CALL("0 04 00 00 00", 3, 9, "09 0*3");
	EXPECT_TRUE(self->host.interrupt);
	EXPECT_CALL("0 00 00 00 00", 3, 9, "ff*4");
	EXPECT_FALSE(self->host.interrupt);
}

TEST_F(f403, reading_interrupts_may_clear_them)
{
	LAB("set status_read=clears");
	START(1);
	LAB("drive 1.2=1");
	EXPECT_CALL("0 02 00 00 00", 1, 6, "");
	EXPECT_FALSE(self->host.interrupt);
	EXPECT_CALL("0 00 00 00 00", 1, 6, "");
}

TEST_F(f403, a_new_mask_drops_pending_bits)
{
	START(1);
	LAB("drive 1=1");
	START(1, .interrupt_mask = 0x3);
	EXPECT_CALL("0 0c 00 00 00", 1, 6, "");
}

TEST_F(f403, board_alarms_come_back_while_their_cause_lasts)
{
	START(0, .interrupt_mask = 0x4);
	EXPECT_CALL("0 0f 00 00 00", 0, 35, "");
	LAB("fault board temperature");
	EXPECT_CALL("0 0e 00 00 00", 0, 35, "");
	LAB("fault board voltage");
	LAB("fault board power");
	EXPECT_CALL("0 08 00 00 00", 0, 35, "");
	EXPECT_CALL("0 03 00 00 00", 0, 9, "ff*4");
	LAB("mend board");
	EXPECT_CALL("0 03 00 00 00", 0, 6, "");
	EXPECT_CALL("0 00 00 00 00", 0, 9, "ff*4");
}

TEST_F(f403, gpout_clears_the_internal_watchdog)
{
	START(0);
	LAB("fault board watchdog");
	EXPECT_CALL("0", 0, 32, "02 0*3");
	EXPECT_CALL("0 2f 00 00 00", 0, 35, "");
	EXPECT_FALSE(self->host.interrupt);
	EXPECT_CALL("0", 0, 32, "01 0*3");
	EXPECT_CALL("0 01 00 00 00", 0, 33, "");
	EXPECT_CALL("0 0f 00 00 00", 0, 35, "");
}

TEST_F(f403, the_handlers_status_block_has_the_slot)
{
	const char *block;

	LAB("set geographic_address=19");
	START(0);
	START(2);
	LAB("drive 2.1=1");
	block = f403_call(&self->host, 0, 7, "");
	ASSERT_EQ(1 + 3 * 128, strlen(block));
	EXPECT_EQ(0xbd, payload_byte(block, 0x00));
	EXPECT_EQ(0x0f, payload_byte(block, 0x20));
	EXPECT_EQ(19, payload_byte(block, 0x60));
	EXPECT_EQ(0x04, payload_byte(block, 0x6c));
	EXPECT_EQ(99, payload_byte(block, 0x78));
	EXPECT_EQ(1, payload_byte(block, 0x7d));
}

TEST_F(f403, another_master_takes_a_group)
{
	START(4);
	LAB("seize 4 master=9 outputs=3 closed=2");
	EXPECT_LAB("0 1 0 0", "switch 4");
	EXPECT_CALL("2", 4, 32, "1");
	EXPECT_CALL("0 09", 4, 0, "");
	EXPECT_CALL("0 02", 4, 33, "");
	EXPECT_LAB("0", "request 9 4 37 00 01");
	EXPECT_LAB("0 03", "request 3 4 33");
	LAB("release 4");
	EXPECT_CALL("0 01", 4, 0, "");
}

TEST_HARNESS_MAIN
