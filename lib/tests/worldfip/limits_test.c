// SPDX-License-Identifier: LGPL-2.1-or-later
/* What a configuration is told when MICROFIP cannot do it. */
#include <errno.h>
#include <kselftest_harness.h>

#include "tests/problem_text.h"

#define STATION		"[station]\naddress = 01\n"
#define SENDER \
	"[station]\naddress = 01\n[variable a]\nid = 0601\ndirection = produced\nlength = 8\n"
/* Four lines */
#define VARIABLE(name, direction, id, length) \
	"[variable " #name "]\nid = " #id "\ndirection = " #direction "\nlength = " #length "\n"
#define MESSAGE(direction, source, destination) \
	"[message m]\ndirection = " #direction "\nsource = " #source \
	"\ndestination = " #destination "\n"

static const char *check(const char *text, unsigned int flags)
{
	struct fip_problems *problems;
	struct fip_config *config = NULL;

	if (fip_problems_new(&problems))
		return "no memory";
	fip_config_parse("test", text, strlen(text), flags, problems, &config);
	fip_config_free(config);
	return problem_text(problems);
}

/* A general station can do it. */
static bool is_limit(const char *pattern, const char *text)
{
	return problems_match(pattern, check(text, 0)) &&
	       problems_match("", check(text, FIP_CONFIG_FOR_MASTER));
}

#define EXPECT_LIMIT(pattern, text)	EXPECT_TRUE(is_limit(pattern, text))

TEST(times)
{
	EXPECT_LIMIT("2 error: *turnaround of 14us; the nearest is 10us (of 10us, *, 80us)\n"
		     "3 error: *silence of 235us; the nearest is 250us*",
		     "[network]\nturnaround = 14us\nsilence = 235us\n");
	EXPECT_LIMIT("3 error: *nearest is 64us (of 64us, 320us, *, 2240us)",
		     "[network]\nspeed = 31.25k\nturnaround = 100us\n");
	EXPECT_LIMIT("3 error: *nearest is 12us*",
		     "[network]\nspeed = 2.5M\nturnaround = 13.5us\n");
	EXPECT_TRUE(problems_match("2 error: *nearest is 4ms*",
				   check("[microfip]\nport_filter = 5ms\n", 0)));
}

TEST(identifiers)
{
	EXPECT_LIMIT("4 error: *produces only 0x0001, *; the nearest is 0x0401",
		     STATION VARIABLE(a, produced, 0402, 8));
	EXPECT_LIMIT("4 error: *the nearest is 0x0401",
		     STATION VARIABLE(a, produced, 9000, 8) VARIABLE(b, produced, 0601, 8));
	EXPECT_LIMIT("4 error: *only one other identifier, which 'b' at line 7 has*",
		     STATION VARIABLE(a, consumed, 0602, 8) VARIABLE(b, consumed, 0701, 8));
}

#define SCANNER	STATION "[microfip]\nscan = yes\n"

TEST(scanning)
{
	char *text;
	size_t size;
	FILE *out = open_memstream(&text, &size);

	EXPECT_STREQ("", check(SCANNER VARIABLE(a, consumed, 0602, 8) "promptness = 30ms\n"
			       VARIABLE(b, consumed, 0701, 8) "promptness = 7s\n"
			       VARIABLE(c, consumed, 0101, 16) "promptness = 1s\n", 0));
	EXPECT_LIMIT("12 error: *one length, and 'a' at line 5 has 8 bytes, not 16*",
		     SCANNER VARIABLE(a, consumed, 0602, 8) VARIABLE(b, consumed, 0603, 16));
	EXPECT_LIMIT("9 error: *promptness is from 1ms*",
		     SCANNER VARIABLE(a, consumed, 0602, 8) "promptness = never\n");
	EXPECT_LIMIT("*128 bytes*", SCANNER VARIABLE(a, consumed, 0602, 64)
		     VARIABLE(b, consumed, 0603, 64) VARIABLE(c, produced, 0601, 64));

	fputs(SCANNER, out);
	for (int i = 0; i < 300; i++)
		fprintf(out, "[variable v%d]\nid = %x\ndirection = consumed\nlength = 8\n", i,
			0x3000 + i);
	fclose(out);
	EXPECT_LIMIT("1026 error: a station scans 255 variables at most*", text);
	free(text);
}

TEST(without_an_address_the_variables_must_agree_on_one)
{
	EXPECT_STREQ("", check(VARIABLE(a, consumed, 0107, 8) VARIABLE(b, consumed, 0109, 8)
			       VARIABLE(c, consumed, 0309, 8), 0));
	EXPECT_LIMIT("6 error: MICROFIP 0x05 produces only*",
		     VARIABLE(a, produced, 0005, 8) VARIABLE(b, produced, 0206, 8));
}

TEST(lengths)
{
	EXPECT_LIMIT("4 error: *not 2; the nearest is length = 8", VARIABLE(a, produced, 0601, 2));
	EXPECT_LIMIT("4 error: *the nearest is length = 120", VARIABLE(a, produced, 0601, 124));
	EXPECT_LIMIT("8 error: *128 bytes*shorten them by 8, or set chips = 2 *",
		     VARIABLE(a, produced, 0601, 64) VARIABLE(b, produced, 0001, 64));
	EXPECT_LIMIT("14 error: *none can span two*chips = 3 *",
		     "[microfip]\nchips = 2\n" VARIABLE(a, produced, 0601, 64)
		     VARIABLE(b, produced, 0001, 64) VARIABLE(c, produced, 0201, 64));
}

TEST(banks)
{
	EXPECT_LIMIT("5 error: *promptness of 200ms; the nearest is 250ms*",
		     VARIABLE(a, consumed, 0101, 8) "promptness = 200ms\n");
	EXPECT_LIMIT("5 error: *promptness of never; the nearest is 5s*",
		     VARIABLE(a, consumed, 0101, 8) "promptness = never\n");
	EXPECT_LIMIT("5 error: *refreshment of 1s; the nearest is 250ms (of 250ms, never)",
		     VARIABLE(a, produced, 0001, 8) "refreshment = 1s\n");
	EXPECT_LIMIT("10 error: *shares its promptness with 'a' at line 1; make it 1s too*0x0501*",
		     VARIABLE(a, consumed, 0101, 8) "promptness = 1s\n"
		     VARIABLE(b, consumed, 9000, 8) "promptness = 5s\n");
	EXPECT_STREQ("", check(VARIABLE(a, consumed, 0101, 8) "promptness = 1s\n"
			       VARIABLE(b, consumed, 0501, 8) "promptness = 5s\n"
			       VARIABLE(c, consumed, 0301, 8), 0));
}

TEST(services)
{
	EXPECT_LIMIT("2 error: *presence*\n3 error: *retries = 1",
		     "[station]\npresence = no\nretries = 2\n");
	EXPECT_LIMIT("5 error: *status = yes\n6 error: *only with 0x0601*\n"
		     "7 error: *aperiodic transfers*\n8 error: *aperiodic transfers*",
		     VARIABLE(a, produced, 0401, 8)
		     "status = no\nsend_messages = periodic\nrequests = yes\n"
		     "[list l]\nvariables = 9000\n");
	EXPECT_TRUE(problems_match("1 error: MICROFIP cannot be the arbiter*",
				   check("[arbiter]\nenabled = yes\n", 0)));
}

TEST(messages)
{
	EXPECT_LIMIT("11 error: *122 bytes at most, not 123",
		     SENDER MESSAGE(sent, 0001, 0002) "length = 123\n");
	EXPECT_STREQ("", check(SENDER MESSAGE(sent, 0001, 9002), 0));
	EXPECT_LIMIT("9 error: *access points are 0x0001 to 0x0f01", SENDER MESSAGE(sent, 2001, 2));
	EXPECT_LIMIT("11 error: *is in segment 0x00*",
		     SENDER MESSAGE(received, 0002, 0001) "destination_segment = 5\n");
}

TEST(message_addresses)
{
	static const char *const bad[] = { "", ".", "10000", "2.80", "2.", "2.1.1", "all", "-1" };
	char text[FIP_MSG_ADDRESS_TEXT_SIZE];
	struct fip_msg_address address;

	ASSERT_EQ(0, fip_msg_address_parse("f02.7F", &address));
	EXPECT_STREQ("0x0f02.7f", fip_msg_address_text(&address, text));
	ASSERT_EQ(0, fip_msg_address_parse("Broadcast", &address));
	EXPECT_STREQ("0xffff", fip_msg_address_text(&address, text));
	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		EXPECT_EQ(-EINVAL, fip_msg_address_parse(bad[i], &address));
}

TEST_HARNESS_MAIN
