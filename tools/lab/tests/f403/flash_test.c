// SPDX-License-Identifier: GPL-2.0-or-later
/* The flash core, the chip, and which image the card boots. */
#include "fixture.h"

#define USER		0x80000
#define SPARE		0x200000

#define IDENTIFY	BIT(25)
#define WRITE_STATUS	BIT(26)
#define READ_STATUS	BIT(27)
#define ERASE_SECTOR	BIT(28)
#define ERASE_CHIP	BIT(29)
#define PROGRAM		BIT(30)
#define RELOAD		BIT(31)

#define PROGRAM_REFUSED	1
#define ERASE_REFUSED	2
#define BUSY		4

#define CONTROL(value)		fiplab_card_write(self->host.card, 0, 0x200, 4, value)
#define DATA(size, value)	fiplab_card_write(self->host.card, 0, 0x204, size, value)
#define FLAGS()			(fiplab_card_read(self->host.card, 0, 0x200, 4) >> 28)
#define READ(control, size) \
	(CONTROL(control), fiplab_card_read(self->host.card, 0, 0x204, size))
#define ERASE(address)		(CONTROL(ERASE_SECTOR | (address)), DATA(4, 0))
#define WRITE(address, word)	(DATA(4, word), CONTROL(PROGRAM | (address)))

static size_t read_file(uint8_t *bytes, size_t capacity)
{
	FILE *file = fopen(HOST_FILE, "rb");
	size_t size = file ? fread(bytes, 1, capacity, file) : 0;

	if (file)
		fclose(file);
	return size;
}

TEST_F(f403, identifies_itself_and_holds_both_images)
{
	EXPECT_EQ(0x15, READ(IDENTIFY, 1));
	EXPECT_EQ(0, READ(READ_STATUS, 1));
	EXPECT_EQ(0x52d4268e, READ(USER, 4));
	EXPECT_EQ(0x52d4, READ(USER + 2, 2));
	EXPECT_EQ(0x26, READ(USER + 1, 1));
	EXPECT_LAB("factory intact\nuser valid\nuser_size 191652\nprotection 0\nbusy 0",
		   "flash show");
	EXPECT_LAB("user", "show board running");
}

TEST_F(f403, a_sector_erase_starts_with_a_data_write_and_takes_20ms)
{
	CONTROL(ERASE_SECTOR | USER);
	EXPECT_EQ(0, FLAGS());
	ERASE(USER + 0x1234);
	WAIT(20 * MSEC - 1);
	EXPECT_EQ(BUSY, FLAGS());
	EXPECT_EQ(1, READ(READ_STATUS, 1));
	WAIT(1);
	EXPECT_EQ(0, FLAGS());
	EXPECT_EQ(UINT32_MAX, READ(USER, 4));
	EXPECT_EQ(UINT32_MAX, READ(USER + 0xfffc, 4));
	EXPECT_NE(UINT32_MAX, READ(USER + 0x10000, 4));
}

TEST_F(f403, reading_the_control_register_cancels_a_command)
{
	CONTROL(ERASE_SECTOR | USER);
	EXPECT_EQ(0, FLAGS());
	DATA(4, 0);
	EXPECT_EQ(0, FLAGS());
	EXPECT_EQ(0, f403_counter(&self->host, "flash_erases"));
}

TEST_F(f403, programming_takes_1ms_and_only_clears_bits)
{
	DATA(1, 0x11);
	DATA(2, 0x3322);
	CONTROL(PROGRAM | SPARE);
	WAIT(MSEC - 1);
	EXPECT_EQ(BUSY, FLAGS());
	WAIT(1);
	EXPECT_EQ(0xff332211, READ(SPARE, 4));
	WRITE(SPARE, 0x44ff0ff0);
	WAIT(MSEC);
	EXPECT_EQ(0x44330210, READ(SPARE, 4));
}

TEST_F(f403, protection_refuses_until_it_is_lifted)
{
	LAB("flash protect 6");
	EXPECT_EQ(0x18, READ(READ_STATUS, 1));
	ERASE(SPARE);
	EXPECT_EQ(ERASE_REFUSED, FLAGS());
	WRITE(SPARE, 0);
	EXPECT_EQ(PROGRAM_REFUSED, FLAGS());
	WRITE(SPARE - 4, 0);
	EXPECT_EQ(BUSY, FLAGS());
	WAIT(MSEC);
	CONTROL(WRITE_STATUS);
	DATA(1, 0);
	EXPECT_EQ(BUSY, FLAGS());
	WAIT(5 * MSEC);
	WRITE(SPARE, 0);
	EXPECT_EQ(BUSY, FLAGS());
}

TEST_F(f403, misuse_is_a_violation)
{
	ERASE(SPARE);
	READ(USER, 4);
	EXPECT_VIOLATION("flash-busy");
	DATA(4, 0);
	EXPECT_VIOLATION("flash-busy");
	WAIT(20 * MSEC);
	CONTROL(ERASE_SECTOR | PROGRAM | SPARE);
	EXPECT_VIOLATION("flash-command");
	CONTROL(0x400000);
	EXPECT_VIOLATION("flash-command");
	READ(USER + 2, 4);
	EXPECT_VIOLATION("access-width");
	fiplab_card_write(self->host.card, 0, 0x200, 2, 0);
	EXPECT_VIOLATION("access-width");
	WRITE(SPARE + 0xfe, 0x44332211);
	EXPECT_VIOLATION("flash-command");
	WAIT(MSEC);
	EXPECT_EQ(0xffff4433, READ(SPARE, 4));
}

TEST_F(f403, without_its_factory_image_the_card_is_dead)
{
	WRITE(USER - 4, 0);
	EXPECT_VIOLATION("factory-image");
	WAIT(MSEC);
	CONTROL(ERASE_CHIP);
	DATA(4, 0);
	EXPECT_VIOLATION("factory-image");
	WAIT(SEC);
	EXPECT_LAB("damaged", "flash show factory");
	CONTROL(RELOAD);
	EXPECT_EQ(0xf, FLAGS());
	LAB("flash restore");
	LAB("reset");
	EXPECT_LAB("user", "show board running");
}

TEST_F(f403, a_power_cut_leaves_an_erase_undone_half_done_or_done)
{
	static const char *const cases[][3] = {
		{ "flash cut erase 1 before", "valid", "user" },
		{ "flash cut any 1", "damaged", "fallback" },
		{ "flash cut erase 1 after", "none", "fallback" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		LAB(cases[i][0]);
		ERASE(USER);
		WAIT(20 * MSEC);
		EXPECT_LAB("0", "show board powered");
		LAB("power on");
		EXPECT_LAB(cases[i][1], "flash show user");
		EXPECT_LAB(cases[i][2], "show board running");
	}
}

TEST_F(f403, a_power_cut_hits_the_chosen_page)
{
	LAB("flash cut program 2");
	ERASE(SPARE);
	WAIT(20 * MSEC);
	WRITE(SPARE, 0);
	WAIT(MSEC);
	WRITE(SPARE + 4, 0);
	WAIT(MSEC);
	LAB("power on");
	EXPECT_EQ(0, READ(SPARE, 4));
	EXPECT_EQ(0xffff0000, READ(SPARE + 4, 4));
}

TEST_F(f403, it_can_hang_and_wear_out)
{
	LAB("flash wear 0x200001");
	LAB("flash hang program 1");
	WRITE(SPARE, 0);
	WAIT(100 * SEC);
	EXPECT_EQ(BUSY, FLAGS());
	LAB("reset");
	EXPECT_EQ(0x0000ff00, READ(SPARE, 4));
}

TEST_F(f403, the_factory_image_can_be_chosen)
{
	LAB("set boot=factory");
	LAB("reset");
	WAIT(10 * MSEC);
	START(0);
	EXPECT_CALL("0 07 00 00 00", 0, 35, "");
}

TEST_F(f403, damaged_flash_falls_back_to_the_factory_image)
{
	RIG("image = damaged");
	START(0);
	EXPECT_CALL("0 17 00 00 00", 0, 35, "");
	EXPECT_LAB("damaged", "flash show user");
}

TEST_F(f403, an_update_file_has_mens_header)
{
	uint8_t image[512];

	RIG("image = none");
	LAB("flash image " HOST_FILE " size=8 board=16A025-00 offset=0x200000");
	ASSERT_EQ(264, read_file(image, sizeof(image)));
	EXPECT_EQ(0, memcmp(image, "\x8e\x26\xd4\x52", 4));
	EXPECT_EQ(0, memcmp(image + 0x30, "\0\0\0\x08", 4));
	for (int i = 0; i < 4; i++)
		EXPECT_EQ(image[256 + i] ^ image[260 + i], image[0x34 + i]);
	EXPECT_STREQ("16A025-00", (char *)image + 0x40);
	EXPECT_EQ(0, memcmp(image + 0x50, "\0\x20\0\0", 4));
}

TEST_F(f403, blank_flash_boots_an_image_once_it_is_programmed_and_reloaded)
{
	uint8_t image[1024], saved[1024];

	RIG("image = none");
	LAB("flash image " HOST_FILE " size=768");
	ASSERT_EQ(sizeof(image), read_file(image, sizeof(image)));
	for (size_t page = 0; page < sizeof(image); page += 256) {
		EXPECT_STRNE("valid", f403_lab(&self->host, "flash show user"));
		for (size_t i = 0; i < 256; i++)
			DATA(1, image[page + i]);
		CONTROL(PROGRAM | (USER + page));
		WAIT(MSEC);
	}
	START(1, .direction = 1, .out = 1);
	EXPECT_LAB("fallback", "show board running");
	CONTROL(RELOAD);
	EXPECT_LAB("user", "show board running");
	EXPECT_LAB("0", "switch 1.1");

	LAB("flash save " HOST_FILE " 0x80000 1024");
	ASSERT_EQ(sizeof(saved), read_file(saved, sizeof(saved)));
	EXPECT_EQ(0, memcmp(image, saved, sizeof(image)));
}

TEST_F(f403, blank_flash_takes_files)
{
	RIG("image = none");
	LAB("flash image " HOST_FILE " size=256");
	EXPECT_LAB("exit 2", "flash load " HOST_FILE " 0x3fff00");
	LAB("flash load " HOST_FILE);
	EXPECT_LAB("512", "flash show user_size");
	LAB("table load " HOST_FILE);
	EXPECT_EQ(0x52d4268e, fiplab_card_read(self->host.card, 0, 0, 4));
	EXPECT_EQ(0x15, READ(IDENTIFY, 1));
}

TEST_F(f403, a_pull_leaves_the_flash_as_it_was)
{
	WRITE(SPARE, 0x12345678);
	WAIT(MSEC);
	LAB("pull");
	LAB("plug");
	EXPECT_EQ(0x12345678, READ(SPARE, 4));
}

TEST_F(f403, a_stuck_busy_bit_binds_the_host_once_it_has_seen_it)
{
	LAB("fault busy on");
	EXPECT_EQ(0x15, READ(IDENTIFY, 1));
	EXPECT_EQ(BUSY, FLAGS());
	READ(IDENTIFY, 1);
	EXPECT_VIOLATION("flash-busy");
	LAB("fault busy off");
	EXPECT_EQ(0, FLAGS());
}

TEST_F(f403, a_reset_excuses_one_overflowing_page_but_never_the_factory_image)
{
	CONTROL(ERASE_SECTOR | SPARE);
	LAB("fault reset");
	DATA(4, 0);
	WRITE(SPARE + 252, 0);
	EXPECT_EQ(1, f403_counter(&self->host, "excused"));
	WAIT(MSEC);
	WRITE(SPARE + 254, 0);
	EXPECT_VIOLATION("flash-command");

	LAB("fault reset");
	WRITE(0, 0);
	EXPECT_VIOLATION("factory-image");
}

TEST_HARNESS_MAIN
