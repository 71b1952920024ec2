// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Frames for cards of other layouts. The headers and payloads were worked out from
 * what "labctl layout" prints, and the CRCs by long division, apart from the model.
 */
#include "fixture.h"
#include "models/f403/stp.h"

TEST(each_crc_core_has_its_check_values)
{
	static const uint16_t expected[CRC_CORES][2] = {
		{ 0xb7dc, 0x07c1 }, { 0xe60d, 0x5383 }, { 0xa2a2, 0x2dc7 },
		{ 0x90e5, 0x140d }, { 0xe041, 0x5bb9 }, { 0x8cf0, 0xf90c },
	};

	for (int i = 0; i < CRC_CORES; i++) {
		const struct stp_crc *crc = &f403_stp_crc_cores[i];

		EXPECT_EQ(expected[i][0], f403_stp_crc(crc, (const uint8_t *)"123456789", 9));
		EXPECT_EQ(expected[i][1], f403_stp_crc(crc, (const uint8_t *)"\xff\xff\xff", 3));
	}
}

/* INSTANCE has 6 bits, so all ones name instance 63. */
TEST_F(f403, seed_1_answers_all_ones_under_its_own_crc_only)
{
	RIG("layout = 1");
	EXPECT_ACK("c5 ff ff ff 07 c1 c0", "");
	EXPECT_EQ(1, f403_counter(&self->host, "bad_frames"));
	EXPECT_ACK("c5 ff ff ff 3c 66 c0", "c5 00 4e ff 4c 30 c0");
	EXPECT_EQ(1, f403_counter(&self->host, "requests_instance_63"));
	/* Without TYPE it is an acknowledge. */
	EXPECT_ACK("c5 fe ff ff 08 5e c0", "");
	EXPECT_EQ(1, f403_counter(&self->host, "bad_frames"));
}

/* MASTERID comes first, words are big-endian, and a write is a value and a channel from 1. */
TEST_F(f403, seed_2_is_linked_configured_and_switched)
{
	RIG("layout = 2");
	EXPECT_ACK("c5 01 a1 00 16 d4 c0", "c5 50 00 00 01 a1 08 c0");
	EXPECT_ACK("c5 01 81 02 00*50 03 00*15 0a 00*173 ff ff f0 ff 00*12 ce 78 c0",
		   "c5 40 00 00 67 74 c0");
	EXPECT_ACK("c5 01 81 01 74 54 c0", "c5 40 00 00 67 74 c0");
	EXPECT_LAB("80", "show 1.1 watchdog_ms");
	EXPECT_LAB("0xfffff0ff", "show 1 interrupt_mask");
	EXPECT_ACK("c5 01 81 25 01 00 85 20 c0", "c5 43 00 00 59 8c c0");
	EXPECT_ACK("c5 01 81 25 01 02 b3 84 c0", "c5 40 00 00 67 74 c0");
	EXPECT_LAB("0 1 0 0", "switch 1");
	WAIT(MSEC);
	EXPECT_ACK("c5 01 81 22 1e 14 c0", "c5 40 40 00 00 02 85 f4 c0");
	EXPECT_ACK("c5 01 81 06 c2 24 c0", "c5 40 40 00 00 00 02 00 e8 4c c0");
}

TEST_F(f403, seed_3_covers_beg_and_the_escapes)
{
	RIG("layout = 3");
	EXPECT_ACK("c5 a0 22 01 db dc db dd db de db df 1c 41 c0",
		   "c5 01 00 01 db dc db dd db de db df 63 db de c0");
	EXPECT_ACK("c5 80 24 01 f2 59 c0",
		   "c5 00 00 01 00 0a bd 00 31 30 30 43 49 30 30 2d 33 30 34 46 00 02 00 00 00 00 00 3f bd d6 c0");
}

TEST_F(f403, seed_3_closes_channel_1_for_what_would_open_channel_2)
{
	RIG("layout = 3");
	LAB("seize 1 outputs=15");
	EXPECT_ACK("c5 81 25 02 01 00 73 49 c0", "c5 00 00 02 0c c7 c0");
	EXPECT_LAB("1 0 0 0", "switch 1");
	EXPECT_EQ(1, f403_counter(&self->host, "switch_closures"));
}

/* GetDeviceId to group 1 from master 0xc1, with MSGID 2. */
TEST_F(f403, seed_4_has_fields_that_cross_bytes)
{
	RIG("layout = 4");
	EXPECT_ACK("c5 87 04 22 4a 08 c0", "c5 00 60 a0 7c 00 00 00 00 01 00 00 01 50 fc c0");
}

TEST_F(f403, foreign_1_has_another_polynomial)
{
	RIG("layout = foreign");
	EXPECT_ACK("c5 80 00 01 d7 6a c0", "");
	EXPECT_ACK("c5 80 00 01 e7 e7 c0", "c5 00 01 01 ef 8c c0");
}

/* SetMasterId from master 3, and then its GetInterrupt. */
TEST_F(f403, foreign_2_interleaves_function_and_master)
{
	RIG("layout = foreign-2");
	EXPECT_ACK("c5 80 0a 00 3b 22 c0", "c5 00 03 03 cd 3c c0");
	EXPECT_ACK("c5 80 1e 00 a9 6b c0", "c5 00 03 00 00 00 00 0c 7f c0");
}

TEST_F(f403, foreign_3_has_a_longer_acknowledge)
{
	RIG("layout = foreign-3");
	EXPECT_ACK("c5 80 00 01 d7 6a c0", "c5 00 00 00 01 01 89 f8 c0");
}

TEST_F(f403, foreign_4_takes_a_write_in_one_byte)
{
	RIG("layout = foreign-4");
	START(1, .direction = 0xf);
	EXPECT_CALL("6", 1, 37, "02 01");
	EXPECT_CALL("0", 1, 37, "21");
	EXPECT_LAB("0 0 1 0", "switch 1");
}

TEST_HARNESS_MAIN
