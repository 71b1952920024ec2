// SPDX-License-Identifier: LGPL-2.1-or-later
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

#include <fip.h>
#include <kselftest_harness.h>

#include "device/macros.h"

#define MAX_WORDS	8

struct example {
	const char *format;
	const char *words[MAX_WORDS];
	const char *bytes;
};

/* Returns the bytes in hex, or the name of the errno. */
static const char *encode(const char *text, const char *const *words)
{
	static char hex[3 * FIP_FORMAT_MAX_SIZE];
	uint8_t bytes[FIP_FORMAT_MAX_SIZE];
	struct fip_format *format;
	size_t num_words = 0;
	char *end = hex;
	int size;

	if (fip_format_parse(text, &format))
		return "bad format";
	while (words[num_words])
		num_words++;
	size = fip_format_encode(format, words, num_words, bytes, sizeof(bytes));
	fip_format_free(format);
	if (size < 0)
		return strerrorname_np(-size);
	for (int i = 0; i < size; i++)
		end += sprintf(end, "%s%02x", i ? " " : "", bytes[i]);
	return hex;
}

static const char *decode(const char *text, const char *hex, size_t index)
{
	static char word[FIP_FIELD_TEXT_SIZE];
	uint8_t bytes[FIP_FORMAT_MAX_SIZE];
	int length = fip_parse_bytes(&hex, 1, bytes, sizeof(bytes));
	struct fip_format *format;
	struct fip_field field;
	int error;

	if (fip_format_parse(text, &format))
		return "bad format";
	error = fip_format_decode(format, bytes, length, index, &field);
	fip_format_free(format);
	return error ? strerrorname_np(-error) : fip_field_text(&field, word);
}

/* Each of these is also what its bytes decode to. */
static const struct example canonical[] = {
	{ "%H", { "a5" }, "a5" },
	{ "%C", { "A" }, "41" },
	{ "%3S", { "abc" }, "61 62 63" },
	{ "%K", { "65534" }, "fe ff" },
	{ "%U", { "65534" }, "ff fe" },
	{ "%Z", { "-2" }, "fe ff" },
	{ "%I", { "-32768" }, "80 00" },
	{ "%D", { "4278321924" }, "04 03 02 ff" },
	{ "%V", { "4278321924" }, "ff 02 03 04" },
	{ "%T", { "-2147483648" }, "00 00 00 80" },
	{ "%L", { "-2" }, "ff ff ff fe" },
	{ "%O", { "18446744073709551614" }, "fe ff ff ff ff ff ff ff" },
	{ "%P", { "72623859790382856" }, "01 02 03 04 05 06 07 08" },
	{ "%Q", { "9223372036854775807" }, "ff ff ff ff ff ff ff 7f" },
	{ "%X", { "-9223372036854775808" }, "80 00 00 00 00 00 00 00" },
	{ "%W", { "1.5" }, "00 00 c0 3f" },
	{ "%F", { "0.1" }, "3d cc cc cd" },
	{ "%J", { "-2.5" }, "00 00 00 00 00 00 04 c0" },
	{ "%G", { "0.1" }, "3f b9 99 99 99 99 99 9a" },
	{ "%2U%F", { "1", "2", "1.5" }, "00 01 00 02 3f c0 00 00" },
	{ " %2H %2C ", { "00", "10", "7", "\\x20" }, "00 10 37 20" },
	{ "%3F", { "-0", "1000000", "-inf" }, "80 00 00 00 49 74 24 00 ff 80 00 00" },
	{ "%2F", { "nan", "-nan(0x1)" }, "7f c0 00 00 ff 80 00 01" },
	{ "%F", { "3.4028235e+38" }, "7f 7f ff ff" },
	{ "%5S%H", { "a b", "01" }, "61 20 62 00 00 01" },
	{ "%4S%4S", { "1.5.", "a\\x2e" }, "31 2e 35 2e 61 2e 00 00" },
	{ "%2S%1S", { ".", "\\x00" }, "00 00 00" },
	{ "%6S", { "\\x1b[\\x5c\xc3\xa9" }, "1b 5b 5c c3 a9 00" },
	{ "%3S", { "\\xc2\\x9b\\xe9" }, "c2 9b e9" },
};

TEST(every_type_in_either_case)
{
	for (size_t i = 0; i < ARRAY_SIZE(canonical); i++) {
		const struct example *example = &canonical[i];
		char lower[16] = "";

		for (size_t at = 0; example->format[at]; at++)
			lower[at] = (char)tolower(example->format[at]);
		EXPECT_STREQ(example->bytes, encode(example->format, example->words));
		EXPECT_STREQ(example->bytes, encode(lower, example->words));
		for (size_t field = 0; example->words[field]; field++)
			EXPECT_STREQ(example->words[field], decode(lower, example->bytes, field));
	}
}

static void expect_encodings(struct __test_metadata *_metadata, const struct example *examples,
			     size_t count)
{
	for (size_t i = 0; i < count; i++) {
		EXPECT_STREQ(examples[i].bytes, encode(examples[i].format, examples[i].words))
			TH_LOG("%s %s", examples[i].format, examples[i].words[0]);
	}
}

TEST(other_spellings)
{
	static const struct example examples[] = {
		{ "%3I", { "+1", "-0x10", "010" }, "00 01 ff f0 00 0a" },
		{ "%2H", { "0xA", "f" }, "0a 0f" },
		{ "%2U%F", { "1  2\t1.5" }, "00 01 00 02 3f c0 00 00" },
		{ "%4S", { "ab." }, "61 62 00 00" },
		{ "%2S", { "ab." }, "61 62" },
		{ "%2S", { "" }, "00 00" },
		{ "%5S%H", { "a", "b.", "7" }, "61 20 62 00 00 07" },
		{ "%3S%H", { "a b 7" }, "61 20 62 07" },
		{ "%5S%H", { "1.5. 7" }, "31 2e 35 00 00 07" },
		{ "%F", { "1e-45" }, "00 00 00 01" },
		/* Through a double, this would round twice and end in 00. */
		{ "%F", { "1.00000005960464477539062500001" }, "3f 80 00 01" },
	};

	expect_encodings(_metadata, examples, ARRAY_SIZE(examples));
}

TEST(bad_values_are_refused)
{
	static const struct example examples[] = {
		{ "%U", { "65536" }, "ERANGE" },
		{ "%U", { "-1" }, "ERANGE" },
		{ "%I", { "32768" }, "ERANGE" },
		{ "%I", { "-32769" }, "ERANGE" },
		{ "%D", { "4294967296" }, "ERANGE" },
		{ "%P", { "18446744073709551616" }, "ERANGE" },
		{ "%X", { "9223372036854775808" }, "ERANGE" },
		{ "%X", { "-9223372036854775809" }, "ERANGE" },
		{ "%H", { "100" }, "ERANGE" },
		{ "%F", { "3.5e38" }, "ERANGE" },
		{ "%F", { "1e-60" }, "ERANGE" },
		{ "%G", { "1e309" }, "ERANGE" },
		{ "%F", { "nan(0x800000)" }, "ERANGE" },
		{ "%2S", { "abc" }, "ERANGE" },
		{ "%U", { "1.5" }, "EINVAL" },
		{ "%I", { "--1" }, "EINVAL" },
		{ "%U", { "" }, "EINVAL" },
		{ "%F", { "1,5" }, "EINVAL" },
		{ "%F", { "1.5V" }, "EINVAL" },
		{ "%C", { "ab" }, "EINVAL" },
		{ "%C", { "" }, "EINVAL" },
		{ "%2U", { "1" }, "EINVAL" },
		{ "%2U", { "1", "2", "3" }, "EINVAL" },
	};

	expect_encodings(_metadata, examples, ARRAY_SIZE(examples));
}

TEST(bad_formats_are_refused)
{
	static const char *const texts[] = {
		"", "U", "%", "%2", "%Y", "%S", "%0U", "%U,%U", "%-1U", "%257U", "%512H%C",
		"%18446744073709551617H",
	};
	struct fip_format *format;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		EXPECT_EQ(-EINVAL, fip_format_parse(texts[i], &format))
			TH_LOG("%s", texts[i]);
	}
}

TEST(lengths_follow_the_manual)
{
	static const char *const good[] = { "1", "2" }, *bad[] = { "3", "x" };
	uint8_t bytes[6] = { 9, 9, 9, 9, 9, 9 };
	struct fip_format *format;

	ASSERT_EQ(0, fip_format_parse("%2U", &format));
	EXPECT_EQ(4, fip_format_encode(format, good, 2, bytes, sizeof(bytes)));
	EXPECT_EQ(-EINVAL, fip_format_encode(format, bad, 2, bytes, sizeof(bytes)));
	EXPECT_EQ(-EMSGSIZE, fip_format_encode(format, good, 2, bytes, 3));
	EXPECT_EQ(0, memcmp(bytes, "\0\1\0\2\0\0", sizeof(bytes)));
	fip_format_free(format);

	EXPECT_STREQ("1", decode("%U", "00 01 ff ff", 0));
	EXPECT_STREQ("EMSGSIZE", decode("%2U", "00 01 ff", 0));
	EXPECT_STREQ("EINVAL", decode("%U", "00 01 ff ff", 1));
}

TEST(strings_become_valid_utf8)
{
	struct fip_field field = {
		.type = FIP_FIELD_STRING,
		.bytes = (const uint8_t *)"\xc3\xa9\xe9\0\xed\xa0\x80\0",
		.size = 9,
	};
	static const char expected[] = "\xc3\xa9\xc3\xa9\0\xc3\xad\xc2\xa0\xc2\x80";
	char text[FIP_FIELD_TEXT_SIZE];

	ASSERT_EQ(sizeof(expected) - 1, fip_field_utf8(&field, text));
	EXPECT_EQ(0, memcmp(expected, text, sizeof(expected)));
}

/* Favours the bytes that make NaNs, padding, separators and escapes. */
static uint8_t random_byte(void)
{
	static const uint8_t awkward[] = { 0, 0, 0xff, 0x7f, 0x80, '.', ' ', '\\', 'x', '0', 0xc3 };

	return random() % 2 ? awkward[random() % ARRAY_SIZE(awkward)] : random();
}

TEST(any_bytes_survive_the_round_trip)
{
	static const char letters[] = "HCSKUZIDVTLOPQXWFJG";
	static char texts[16][FIP_FIELD_TEXT_SIZE];

	srandom(4);
	for (int round = 0; round < 20000; round++) {
		uint8_t bytes[128], again[sizeof(bytes)];
		const char *words[ARRAY_SIZE(texts)];
		char text[32], *end = text;
		struct fip_format *format;
		struct fip_field field;
		size_t count = 0;

		for (int left = 1 + (int)(random() % 4); left; left--)
			end += sprintf(end, "%%%ld%c", 1 + random() % 4, letters[random() % 19]);
		ASSERT_EQ(0, fip_format_parse(text, &format));
		for (size_t i = 0; i < fip_format_size(format); i++)
			bytes[i] = random_byte();
		for (; !fip_format_decode(format, bytes, sizeof(bytes), count, &field); count++)
			words[count] = fip_field_text(&field, texts[count]);

		ASSERT_EQ(fip_format_fields(format), count);
		ASSERT_LT(0, fip_format_encode(format, words, count, again, sizeof(again)))
			TH_LOG("%s: %s", text, fip_last_error());
		ASSERT_EQ(0, memcmp(bytes, again, fip_format_size(format)))
			TH_LOG("%s in round %d", text, round);
		fip_format_free(format);
	}
}

TEST_HARNESS_MAIN
