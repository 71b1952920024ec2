// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: host */
/* The driver's framing, headers and parsers, compiled from its own sources. */
#include <limits.h>

#include "kselftest_harness.h"

#include "chameleon.h"
#include "image.h"
#include "stp.h"

#define ACK_SIZE	2

static const struct fip_binio_layout *const layout = &f403_built_in_layout;
static struct stp_crc crc;

static void __attribute__((constructor)) prepare_crc(void)
{
	f403_stp_prepare(&crc, layout);
}

struct bytes {
	size_t length;
	u8 data[1024];
};

/* Appends hex bytes, where "00*12" stands for twelve. */
static void append_hex(struct bytes *bytes, const char *text)
{
	for (;;) {
		char *end;
		unsigned long value = strtoul(text, &end, 16), count = 1;

		if (end == text)
			return;
		if (*end == '*')
			count = strtoul(end + 1, &end, 10);
		for (; count && bytes->length < sizeof(bytes->data); count--)
			bytes->data[bytes->length++] = value;
		text = end;
	}
}

static struct bytes hex(const char *text)
{
	struct bytes bytes = {};

	append_hex(&bytes, text);
	return bytes;
}

static bool is_hex(const char *text, const u8 *data, size_t length)
{
	struct bytes bytes = hex(text);

	return bytes.length == length && !memcmp(bytes.data, data, length);
}

/* Returns the last result but STP_MORE. */
static enum stp_result decode(struct stp_decoder *decoder, const u8 *wire, size_t length)
{
	enum stp_result last = STP_MORE;

	for (size_t i = 0; i < length; i++)
		last = f403_stp_decode(&crc, decoder, wire[i]) ?: last;
	return last;
}

static enum stp_result decode_hex(struct stp_decoder *decoder, const char *text)
{
	struct bytes wire = hex(text);

	return decode(decoder, wire.data, wire.length);
}

static unsigned int random_below(unsigned int limit)
{
	static unsigned int seed = 403;

	return rand_r(&seed) % limit;
}

#define CONFIGURATION_BLOCK	"01 00*127 03 01 00 00 00 00 0A 00*105 03 F0 FF FF 00*12"

static const struct worked_frame {
	struct dsfi2_req_header req;
	u8 error;
	bool interrupt;
	const char *request, *request_wire;
	const char *reply, *reply_wire;
} worked_frames[] = {
	{ { 0, 0, 1, 0 }, 0, false, "", "C5 80 00 01 D7 6A C0", "01", "C5 00 01 01 DD BA C0" },
	{ { 0, 34, 1, 1 }, 0, false, "C0 DB A5 C5", "C5 81 22 01 DB DC DB DD DB DE DB DF C7 5E C0",
	  "C0 DB A5 C5", "C5 01 01 DB DC DB DD DB DE DB DF E3 40 C0" },
	{ { 0, 36, 1, 2 }, 0, false, "", "C5 82 24 01 8F C9 C0",
	  "BD 0A 00 00 46 34 30 33 2D 30 30 49 43 30 30 31 00 02 00 00 3F 00 00 00",
	  "C5 02 01 BD 0A 00 00 46 34 30 33 2D 30 30 49 43 30 30 31 00 02 00 00 3F 00*3 56 5D C0" },
	{ { 1, 8, 1, 3 }, 0, false, "", "C5 87 08 01 BB 45 C0",
	  "7C 00 00 00 00 01 00 00 01", "C5 03 01 7C 00 00 00 00 01 00 00 01 F8 A2 C0" },
	{ { 1, 2, 1, 0 }, 0, false, CONFIGURATION_BLOCK,
	  "C5 84 02 01 " CONFIGURATION_BLOCK " 38 51 C0", "", "C5 00 01 53 73 C0" },
	{ { 3, 37, 1, 3 }, 0, false, "00 01", "C5 8F 25 01 00 01 DB DD 98 C0",
	  "", "C5 03 01 01 6F C0" },
	{ { 1, 34, 1, 2 }, 0, true, "", "C5 86 22 01 43 73 C0", "05", "C5 06 01 05 67 DB DE C0" },
	{ { 2, 1, 1, 1 }, 0xa, false, "", "C5 89 01 01 B1 61 C0", "", "C5 51 01 58 CD C0" },
};

TEST(worked_requests_are_reproduced)
{
	for (size_t i = 0; i < ARRAY_SIZE(worked_frames); i++) {
		const struct worked_frame *frame = &worked_frames[i];
		struct bytes message = { .length = DSFI2_REQ_SIZE };
		u8 wire[STP_MAX_FRAME];
		size_t length;

		f403_layout_put_req(layout, message.data, &frame->req);
		append_hex(&message, frame->request);
		length = f403_stp_encode(&crc, message.data, message.length, wire);
		EXPECT_TRUE(is_hex(frame->request_wire, wire, length))
			TH_LOG("%s", frame->request_wire);
	}
}

TEST(worked_acknowledges_are_understood)
{
	for (size_t i = 0; i < ARRAY_SIZE(worked_frames); i++) {
		const struct worked_frame *frame = &worked_frames[i];
		struct stp_decoder decoder = {};
		struct dsfi2_ack_header ack = {};

		ASSERT_EQ(STP_MESSAGE, decode_hex(&decoder, frame->reply_wire));
		ASSERT_TRUE(f403_layout_get_ack(layout, decoder.message, decoder.length, &ack));
		EXPECT_EQ(frame->error, ack.error);
		EXPECT_EQ(frame->interrupt, ack.interrupt);
		EXPECT_EQ(frame->req.master, ack.master);
		EXPECT_EQ(frame->req.msgid, ack.msgid);
		EXPECT_TRUE(is_hex(frame->reply, decoder.message + ACK_SIZE,
				   decoder.length - ACK_SIZE));

		ASSERT_EQ(STP_MESSAGE, decode_hex(&decoder, frame->request_wire));
		EXPECT_FALSE(f403_layout_get_ack(layout, decoder.message, decoder.length, &ack));
	}
}

TEST(worked_payloads_are_reproduced)
{
	struct binio_setup setup = { .outputs = 0x3, .compare = 0x1, .watchdog = { 10 } }, back;
	u8 block[DSFI2_CONFIG_SIZE];

	f403_layout_put_setup(layout, block, &setup, 0x1);
	/* The worked block has no events for its outputs. */
	block[DSFI2_CONFIG_MASK] |= setup.outputs;
	EXPECT_TRUE(is_hex(CONFIGURATION_BLOCK, block, sizeof(block)));
	f403_layout_get_setup(layout, block, &back);
	EXPECT_EQ(0, memcmp(&setup, &back, sizeof(setup)));
	EXPECT_TRUE(is_hex("00 01", block, f403_layout_put_one(layout, block, 0, true)));
}

TEST(each_form_of_crc_has_its_check_value)
{
	static const struct {
		u32 polynomial, shift, padding, options;
		const char *check;
	} forms[] = {
		{ 0x39b7, 16, 0, 0, "B7 DC" }, { 0x39b7, 0, 2, 0, "E6 0D" },
		{ 0x39b7, 0, 0, 0, "A2 A2" }, { 0x39b7, 40, 0, 0, "90 E5" },
		{ 0x39b7, 16, 3, 0, "E0 41" }, { 0xed9c, 16, 0, 0, "8C F0" },
		/* The published check value of X.25's CRC is 906E. */
		{ 0x1021, 16, 0, FIP_BINIO_CRC_MIRROR_INPUT | FIP_BINIO_CRC_MIRROR_OUTPUT |
				 FIP_BINIO_CRC_INVERT | FIP_BINIO_CRC_LOW_FIRST, "6E 90" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		struct fip_binio_layout other = *layout;
		struct stp_crc its_crc;
		u8 wire[STP_MAX_FRAME];

		other.number[FIP_BINIO_CRC_POLYNOMIAL] = forms[i].polynomial;
		other.number[FIP_BINIO_CRC_SHIFT] = forms[i].shift;
		other.number[FIP_BINIO_CRC_PADDING] = forms[i].padding;
		other.number[FIP_BINIO_CRC_OPTIONS] = forms[i].options;
		f403_stp_prepare(&its_crc, &other);
		f403_stp_encode(&its_crc, (const u8 *)"123456789", 9, wire);
		EXPECT_TRUE(is_hex(forms[i].check, wire + 10, STP_CRC_SIZE))
			TH_LOG("%s", forms[i].check);
	}
}

TEST(any_message_survives_framing_and_no_flipped_bit_does)
{
	static const u8 awkward[] = { STP_BEG, STP_END, STP_ESC, STP_RST, 0xdc, 0xdf, 0x00, 0x5a };

	for (int round = 0; round < 2000; round++) {
		size_t size = random_below(STP_MAX_MESSAGE + 1), length;
		u8 message[STP_MAX_MESSAGE], wire[STP_MAX_FRAME];
		struct stp_decoder decoder = {};

		for (size_t i = 0; i < size; i++)
			message[i] = round % 2 ? random_below(256) : awkward[random_below(8)];
		length = f403_stp_encode(&crc, message, size, wire);
		ASSERT_EQ(STP_MESSAGE, decode(&decoder, wire, length));
		ASSERT_EQ(size, decoder.length);
		ASSERT_EQ(0, memcmp(message, decoder.message, size));

		wire[random_below(length)] ^= 1 << random_below(8);
		ASSERT_NE(STP_MESSAGE, decode(&decoder, wire, length));
	}
}

TEST(the_decoder_recovers_from_anything)
{
	struct stp_decoder decoder = {};

	EXPECT_EQ(STP_MORE, decode_hex(&decoder, "12 DB C0 34"));
	EXPECT_EQ(STP_DAMAGED, decode_hex(&decoder, "C5 C0"));
	EXPECT_EQ(STP_DAMAGED, decode_hex(&decoder, "C5 00 01 DB 00 53 73 C0"));
	EXPECT_EQ(STP_DAMAGED, decode_hex(&decoder, "C5 00 01 53 73 DB C0"));
	EXPECT_EQ(STP_DAMAGED, decode_hex(&decoder, "C5 00*900 C0"));
	EXPECT_EQ(STP_MORE, decode_hex(&decoder, "C5 00 01 A5 53 73 C0"));
	EXPECT_EQ(STP_MESSAGE, decode_hex(&decoder, "C5 77 DB C5 00 01 53 73 C0"));
	EXPECT_TRUE(is_hex("00 01", decoder.message, decoder.length));
}

#define TABLE_HEADER	"02 00 00 00 CE AB 00 00 46 34 30 33 2D 30 30 49 43 30 30 31 "
#define IO_UART_UNIT	"44 00 8C 01 01 00 00 00 00 00 00 00 08 00 00 00 "

TEST(a_table_is_walked_past_other_descriptors)
{
	struct bytes rom = hex(TABLE_HEADER "00 00 00 10 00*16 00 00 00 20 00*8 02 00 00 30 00*16 "
			       IO_UART_UNIT "FF*420");
	struct chameleon_table table;
	struct chameleon_unit unit;

	ASSERT_TRUE(f403_chameleon_open(&table, rom.data));
	EXPECT_STREQ("F403-00IC001", table.name);
	ASSERT_TRUE(f403_chameleon_next_unit(&table, &unit));
	EXPECT_EQ(99, unit.device);
	EXPECT_EQ(1, unit.revision);
	EXPECT_EQ(4, unit.irq);
	EXPECT_EQ(1, unit.bar);
	EXPECT_EQ(8, unit.size);
	EXPECT_FALSE(f403_chameleon_next_unit(&table, &unit));

	rom.data[4] ^= 1;
	EXPECT_FALSE(f403_chameleon_open(&table, rom.data));
}

TEST(no_table_is_read_past_its_end)
{
	struct bytes header = hex(TABLE_HEADER);
	u8 *rom = malloc(CHAMELEON_SIZE);

	ASSERT_NE(NULL, rom);
	for (int round = 0; round < 2000; round++) {
		struct chameleon_table table;
		struct chameleon_unit unit;
		int count = 0;

		for (size_t i = 0; i < CHAMELEON_SIZE; i++)
			rom[i] = i < header.length ? header.data[i] : random_below(0x40);
		ASSERT_TRUE(f403_chameleon_open(&table, rom));
		while (f403_chameleon_next_unit(&table, &unit))
			ASSERT_GE(30, ++count);
	}
	free(rom);
}

static struct bytes good_image(void)
{
	return hex("8E 26 D4 52 61 00*27 62 00*15 00 00 00 08 11 22 33 04 00*8 46 34 30 33 00*12 "
		   "00 08 00 00 00*172 10 20 30 00 01 02 03 04");
}

TEST(each_flaw_of_an_image_is_named)
{
	static const struct {
		size_t at;
		u8 value;
		enum f403_image_verdict verdict;
	} flaws[] = {
		{ 0x04, 'x', F403_IMAGE_GOOD },
		{ 0x00, 0xff, F403_IMAGE_NO_HEADER },
		{ 0x03, 0x51, F403_IMAGE_OLD_HEADER },
		{ 0x43, '5', F403_IMAGE_WRONG_BOARD },
		{ 0x51, 0x02, F403_IMAGE_WRONG_OFFSET },
		{ 0x33, 0x00, F403_IMAGE_IMPOSSIBLE_SIZE },
		{ 0x33, 0x07, F403_IMAGE_IMPOSSIBLE_SIZE },
		{ 0x31, 0x38, F403_IMAGE_IMPOSSIBLE_SIZE },
		{ 0x30, 0xff, F403_IMAGE_IMPOSSIBLE_SIZE },
		{ 0x33, 0x0c, F403_IMAGE_WRONG_LENGTH },
		{ 0x33, 0x04, F403_IMAGE_WRONG_LENGTH },
		{ 0x107, 0x05, F403_IMAGE_WRONG_CHECKSUM },
	};
	struct f403_image image;
	struct bytes file;

	for (size_t i = 0; i < ARRAY_SIZE(flaws); i++) {
		file = good_image();
		file.data[flaws[i].at] = flaws[i].value;
		EXPECT_EQ(flaws[i].verdict, f403_image_check(file.data, file.length, &image))
			TH_LOG("flaw %zu", i);
	}
	file = good_image();
	EXPECT_EQ(F403_IMAGE_NO_HEADER, f403_image_check(file.data, 255, &image));
	memset(file.data + 0x44, 'x', 12);
	EXPECT_EQ(F403_IMAGE_WRONG_BOARD, f403_image_check(file.data, file.length, &image));
}

/* Empty if there is no reference data. */
static struct bytes sample(const char *heading)
{
	const char *folder = getenv("FIP_REFERENCE_DATA");
	char path[PATH_MAX], line[256];
	struct bytes bytes = {};
	bool inside = false;
	FILE *file;

	snprintf(path, sizeof(path), "%s/f403-samples.txt", folder ?: "");
	file = fopen(path, "r");
	while (file && fgets(line, sizeof(line), file)) {
		if (line[0] == '[')
			inside = !strncmp(line, heading, strlen(heading));
		else if (inside)
			append_hex(&bytes, line);
	}
	if (file)
		fclose(file);
	return bytes;
}

TEST(a_real_table_parses)
{
	struct bytes rom = sample("[chameleon-table]");
	struct chameleon_unit units[11];
	struct chameleon_table table;
	size_t count = 0;

	if (!getenv("FIP_REFERENCE_DATA"))
		SKIP(return, "FIP_REFERENCE_DATA is not set");
	ASSERT_TRUE(f403_chameleon_open(&table, rom.data));
	EXPECT_STREQ("A025-00", table.name);
	EXPECT_EQ(3, table.revision);
	EXPECT_EQ('A', table.model);
	EXPECT_EQ(9, table.minor_revision);

	while (count < ARRAY_SIZE(units) && f403_chameleon_next_unit(&table, &units[count]))
		count++;
	ASSERT_EQ(10, count);
	EXPECT_EQ(24, units[0].device);
	EXPECT_EQ(1, units[0].variant);
	EXPECT_EQ(15, units[0].revision);
	EXPECT_EQ(CHAMELEON_NO_IRQ, units[0].irq);
	EXPECT_EQ(126, units[1].device);
	EXPECT_EQ(0x200, units[1].offset);
	EXPECT_EQ(0x10, units[1].size);
	for (size_t i = 2; i < count; i++) {
		EXPECT_EQ(2, units[i].device);
		EXPECT_EQ(i, units[i].variant);
		EXPECT_EQ(1, units[i].group);
	}
}

TEST(a_real_image_for_another_board_is_refused)
{
	struct bytes file = sample("[image-head]");
	struct f403_image image;

	if (!getenv("FIP_REFERENCE_DATA"))
		SKIP(return, "FIP_REFERENCE_DATA is not set");
	ASSERT_EQ(F403_IMAGE_WRONG_BOARD, f403_image_check(file.data, file.length, &image));
	EXPECT_STREQ("./A25_top", image.name);
	EXPECT_STREQ("EP4CGX30", image.fpga);
	EXPECT_STREQ("16A025-00", image.board);
	EXPECT_EQ(0xcc88c, image.payload_size);
	EXPECT_EQ(0xe7d71afe, image.checksum);
	EXPECT_EQ(0x200000, image.offset);
}

TEST_HARNESS_MAIN
