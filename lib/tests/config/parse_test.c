// SPDX-License-Identifier: LGPL-2.1-or-later
/* Values as people write them. */
#include <errno.h>

#include <fip.h>

#include "kselftest_harness.h"

/* These give the value, or the negative errno. */
static int64_t whole(const char *text, uint64_t max)
{
	uint64_t value;

	return fip_parse_uint(text, 0, max, &value) ?: (int64_t)value;
}

static int64_t duration(const char *text)
{
	uint64_t ns;

	return fip_parse_duration(text, &ns) ?: (int64_t)ns;
}

static int64_t rate(const char *text)
{
	uint32_t per_second;

	return fip_parse_rate(text, &per_second) ?: (int64_t)per_second;
}

static bool error_has(const char *text)
{
	return strstr(fip_last_error(), text);
}

TEST(whole_numbers)
{
	uint64_t value = 7;

	EXPECT_EQ(10, whole("010", 99));
	EXPECT_EQ(255, whole("0XfF", 255));
	EXPECT_EQ(-ERANGE, whole("256", 255));
	EXPECT_EQ(-ERANGE, whole("18446744073709551616", UINT64_MAX));
	EXPECT_EQ(-EINVAL, whole("-1", UINT64_MAX));
	EXPECT_EQ(-EINVAL, whole("", 9));
	EXPECT_EQ(-EINVAL, whole("0x", 9));
	EXPECT_EQ(-EINVAL, whole("1 2", 99));
	EXPECT_EQ(-EINVAL, whole("1f", 99));
	EXPECT_TRUE(error_has("needs 0x"));

	EXPECT_EQ(-ERANGE, fip_parse_hex("100", 0, 0xff, &value));
	EXPECT_EQ(7, value);
	EXPECT_EQ(0, fip_parse_hex("10", 0, 0xff, &value));
	EXPECT_EQ(16, value);
}

TEST(durations)
{
	static const char *const spellings[] = {
		"20ms", "20 ms", "20\tMS", "20000us", "20000\u00b5s", "20000 \u03bcs", "0.02s",
		".02s", "0,020 s", "20.000ms", "20000000ns", "20\u00a0ms",
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(spellings); i++)
		EXPECT_EQ(20000000, duration(spellings[i])) TH_LOG("spelling %zu", i);
	EXPECT_EQ(90000000000, duration("1.5min"));
	EXPECT_EQ(0, duration("0"));
	EXPECT_EQ(-EINVAL, duration("20"));
	EXPECT_TRUE(error_has("needs a unit"));
	EXPECT_EQ(-EINVAL, duration("20,000us"));
	EXPECT_TRUE(error_has("decimals or thousands"));
	EXPECT_EQ(-EINVAL, duration("20m"));
	EXPECT_EQ(-EINVAL, duration("-1ms"));
	EXPECT_EQ(-EINVAL, duration("ms"));
	EXPECT_EQ(-ERANGE, duration("0.5ns"));
	EXPECT_EQ(-ERANGE, duration("9223372037s"));
	EXPECT_EQ(-ERANGE, duration("99999999999999999999999ns"));
}

TEST(a_written_duration_reads_back)
{
	char text[FIP_DURATION_TEXT_SIZE];
	unsigned int seed = 1;
	int64_t ns;
	int i, zeros;

	EXPECT_STREQ("1500us", fip_duration_text(1500000, text));
	for (i = 0; i < 10000; i++) {
		ns = rand_r(&seed) % 100000;
		for (zeros = rand_r(&seed) % 13; zeros; zeros--)
			ns *= 10;
		ASSERT_EQ(ns, duration(fip_duration_text(ns, text)));
	}
}

TEST(rates)
{
	static const char *const spellings[] = {
		"2.5M", "2,5M", "2.5 Mbit/s", "2.5mbps", "2500k", "2500 kHz", "2500000",
	};
	size_t i;

	for (i = 0; i < ARRAY_SIZE(spellings); i++)
		EXPECT_EQ(2500000, rate(spellings[i])) TH_LOG("spelling %zu", i);
	EXPECT_EQ(31250, rate("31,25 kbit/s"));
	EXPECT_EQ(-EINVAL, rate("2.5"));
	EXPECT_EQ(-EINVAL, rate("1 Mbyte/s"));
	EXPECT_EQ(-ERANGE, rate("5000M"));
}

TEST(bytes)
{
	static const char *const words[] = { "01", "0xA0 f", "beEF" };
	uint8_t bytes[5];

	ASSERT_EQ(5, fip_parse_bytes(words, 3, bytes, 5));
	EXPECT_EQ(0, memcmp(bytes, "\x01\xa0\x0f\xbe\xef", 5));
	EXPECT_EQ(0, fip_parse_bytes(words, 0, bytes, 5));
	EXPECT_EQ(-ERANGE, fip_parse_bytes(words, 3, bytes, 4));
	EXPECT_TRUE(error_has("5 bytes"));
	EXPECT_EQ(-EINVAL, fip_parse_bytes((const char *[]){ "100" }, 1, bytes, 5));
	EXPECT_EQ(-EINVAL, fip_parse_bytes((const char *[]){ "0x" }, 1, bytes, 5));
	EXPECT_EQ(-EINVAL, fip_parse_bytes((const char *[]){ "01 g0" }, 1, bytes, 5));
}

TEST(words)
{
	static const char *const choices[] = { "red", "green", "blue", NULL };
	bool value = false;

	EXPECT_EQ(1, fip_parse_choice("Green", choices));
	EXPECT_EQ(-EINVAL, fip_parse_choice("gre", choices));
	EXPECT_STREQ("'gre' is not red, green or blue", fip_last_error());
	EXPECT_EQ(0, fip_parse_bool("ON", &value));
	EXPECT_TRUE(value);
	EXPECT_EQ(0, fip_parse_bool("false", &value));
	EXPECT_FALSE(value);
	EXPECT_EQ(-EINVAL, fip_parse_bool("2", &value));
}

TEST_HARNESS_MAIN
