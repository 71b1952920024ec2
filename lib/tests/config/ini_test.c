// SPDX-License-Identifier: LGPL-2.1-or-later
/* The INI layer under configurations and rigs. */
#include "kselftest_harness.h"

#include "config/keys.h"

/* Each test is a process of its own. */
static struct fip_problems *problems;
static struct fip_ini *ini;

/* Reads a file whose only section is [pump NAME], with a "rate". Gives the last rate. */
static const char *read_bytes(const char *data, size_t size)
{
	struct fip_ini_section *section;
	const char *rate = NULL;

	fip_ini_free(ini);
	fip_problems_free(problems);
	fip_problems_new(&problems);
	ini = fip_ini_parse("x.ini", data, size, problems);
	if (!ini)
		return NULL;
	fip_ini_for_each(section, ini, "pump")
		rate = fip_ini_string(section, "rate");
	fip_ini_check_unused(ini);
	return fip_problems_errors(problems) ? NULL : rate;
}

#define read_literal(literal)	read_bytes(literal, sizeof(literal) - 1)

static bool has_problem(size_t index, unsigned int line, const char *text)
{
	const struct fip_problem *problem = fip_problems_get(problems, index);

	return problem && problem->line == line && strstr(problem->message, text);
}

TEST(encodings_and_line_ends)
{
	EXPECT_STREQ("5", read_literal("\xef\xbb\xbf[pump]\r\nrate=5\r\n\x1a"));
	EXPECT_STREQ("5", read_literal("[pump]\rrate=5"));
	EXPECT_STREQ("5\u00b5s", read_literal("[pump]\nrate=5\xb5s"));
	EXPECT_STREQ("5\u00b5s", read_literal("# caf\xe9\n[pump]\nrate=5\u00b5s"));
	EXPECT_STREQ("5", read_literal("\xff\xfe[\0p\0u\0m\0p\0]\0\n\0r\0a\0t\0e\0=\0005\0"));
	EXPECT_STREQ("5", read_literal("\0[\0p\0u\0m\0p\0]\0\n\0r\0a\0t\0e\0=\0005"));

	EXPECT_EQ(NULL, read_literal("[pump]\nrate=5\0000\n"));
	EXPECT_TRUE(has_problem(0, 2, "not text"));
}

TEST(case_blanks_and_comments)
{
	EXPECT_STREQ("a#1", read_literal(";x\n\n [ PUMP\tMain ]#x\n\t  Rate\t:  a#1 ; y\n"));
	EXPECT_STREQ("Main", ini->sections[0].name);
	EXPECT_STREQ("a=b", read_literal("[pump]\nrate\u00a0=\u00a0a=b"));
}

TEST(a_long_line_is_read_whole)
{
	const char *rate;
	char *text;

	ASSERT_GT(asprintf(&text, "#%5000s\n[pump]\nrate%500s=1%09999d", "", "", 7), 0);
	rate = read_bytes(text, strlen(text));
	ASSERT_NE(NULL, rate);
	EXPECT_EQ(10000, strlen(rate));
	EXPECT_EQ('7', rate[9999]);
	free(text);
}

TEST(every_problem_comes_in_order_of_line)
{
	read_literal("rate=1\n[pump a]\nraet=1\nrate=1\nRATE=2\nwhat\n[pupm]\n"
		     "[pump A]\n[pump\nx=1\n"
		     "[pump 0123456789012345678901234567890123456789]\n[file]\nversion=2\n");
	EXPECT_TRUE(has_problem(0, 1, "before any [section]"));
	EXPECT_TRUE(has_problem(1, 3, "did you mean 'rate'"));
	EXPECT_TRUE(has_problem(2, 5, "already given on line 4"));
	EXPECT_TRUE(has_problem(3, 6, "not 'key = value'"));
	EXPECT_TRUE(has_problem(4, 7, "did you mean 'pump'"));
	EXPECT_TRUE(has_problem(5, 8, "first on line 2"));
	EXPECT_TRUE(has_problem(6, 9, "a heading is"));
	EXPECT_TRUE(has_problem(7, 11, "too long"));
	EXPECT_TRUE(has_problem(8, 13, "format version 2"));
	EXPECT_EQ(9, fip_problems_errors(problems));
}

TEST(a_bad_value_leaves_the_default)
{
	uint8_t bytes[2] = { 9, 9 };
	uint32_t number = 9;
	size_t length = 9;

	read_literal("[pump]\nrate = 01 02 03");
	EXPECT_FALSE(fip_ini_uint(ini->sections, "rate", 0, 5, &number));
	EXPECT_FALSE(fip_ini_bytes(ini->sections, "rate", bytes, 2, &length));
	EXPECT_FALSE(fip_ini_uint(ini->sections, "absent", 0, 5, &number));
	EXPECT_EQ(2, fip_problems_errors(problems));
	EXPECT_EQ(9, number);
	EXPECT_EQ(9, bytes[0]);
	EXPECT_EQ(9, length);
}

TEST(a_flood_of_mistakes_is_counted_but_not_kept)
{
	static char text[100000];
	size_t i;

	for (i = 0; i < sizeof(text); i++)
		text[i] = i % 2 ? '\n' : 'x';
	read_bytes(text, sizeof(text));
	EXPECT_EQ(50000, fip_problems_errors(problems));
	EXPECT_TRUE(has_problem(1000, 0, "more problems"));
	EXPECT_EQ(NULL, fip_problems_get(problems, 1001));
}

TEST(random_text_is_read_or_has_an_error)
{
	static const char *const pieces[] = {
		"[", "]", "pump", "rate", "=", ":", " ", "\n", "\n", "\r", "#", ";", "\xb5", "\xc2",
		"\xef\xbb\xbf", "\xff\xfe", "[pump]\n", "rate=1\n",
	};
	unsigned int seed = 1;
	char text[256], *end;
	int round, i;

	for (round = 0; round < 5000; round++) {
		for (end = text, i = rand_r(&seed) % 12; i; i--)
			end = stpcpy(end, pieces[rand_r(&seed) % ARRAY_SIZE(pieces)]);
		read_bytes(text, end - text);
		ASSERT_TRUE(ini || fip_problems_errors(problems));
	}
}

TEST_HARNESS_MAIN
