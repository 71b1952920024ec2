// SPDX-License-Identifier: LGPL-2.1-or-later
/* What the description of a bus is told when a station cannot do its part. */
#include <errno.h>
#include <kselftest_harness.h>

#include "tests/problem_text.h"

/* Three lines each */
#define REMOTE(name, address, type) \
	"[remote " name "]\naddress = " address "\ntype = " type "\n"
#define CARD		REMOTE("c", "01", "card")
#define NANOFIP		REMOTE("n", "10", "nanofip")
#define STANDALONE	REMOTE("s", "20", "microfip-standalone")
#define GENERAL		REMOTE("g", "30", "general")
/* Five lines, of which the identifier is the second and the length the third */
#define VARIABLE(name, id, length, producer, consumers) \
	"[variable " #name "]\nid = " #id "\nlength = " #length "\nproducer = " #producer \
	"\nconsumers = " #consumers "\n"
#define MESSAGE(sender, receiver, source, destination) \
	"[message m]\nsender = " #sender "\nreceiver = " #receiver "\nsource = " #source \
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

/* It does not matter whom the file is checked for. */
#define EXPECT_PROBLEMS(pattern, text) \
	EXPECT_TRUE(problems_match(pattern, check(text, 0)) && \
		    problems_match(pattern, check(text, FIP_CONFIG_FOR_MASTER)))

TEST(a_card_needs_nostat)
{
	static const char *const advice =
		"4 error: nanoFIP 'n' adds a status byte * 'v', *NOSTAT pin high * nostat = yes";

	EXPECT_PROBLEMS(advice, CARD NANOFIP VARIABLE(v, 0610, 8, n, c));
	EXPECT_PROBLEMS(advice, CARD NANOFIP VARIABLE(v, 0610, 9, n, c));
	EXPECT_PROBLEMS("7 error: *NOSTAT*",
			CARD NANOFIP "nostat = no\n" VARIABLE(v, 0610, 8, n, c));
	EXPECT_PROBLEMS("", CARD NANOFIP "nostat = yes\n" VARIABLE(v, 0610, 8, n, c));
	EXPECT_TRUE(problems_match(advice, check("[station]\naddress = 1\n\n" NANOFIP
		"[variable v]\nid = 0610\nlength = 8\nproducer = n\ndirection = consumed\n", 0)));
}

TEST(what_a_nanofip_produces)
{
	EXPECT_PROBLEMS("",
			GENERAL NANOFIP VARIABLE(v, 0610, 125, n, g) VARIABLE(j, ab10, 2, n, g));
	EXPECT_PROBLEMS("9 error: *to these 8; set length = 9, or *nostat = yes in ?remote n]",
			GENERAL NANOFIP VARIABLE(v, 0610, 8, n, g));
	EXPECT_PROBLEMS("10 error: *2, 8, 16, 32, 64 or 124 bytes, not 24; set length = 32",
			CARD NANOFIP "nostat = on\n" VARIABLE(v, 0610, 24, n, c));
	EXPECT_PROBLEMS("10 error: *these 124 with nanoFIP 'n'; set the nanoFIP to 8, 16, 32 or 64",
			CARD NANOFIP "nostat = on\n" VARIABLE(v, 0610, 124, n, c));
	EXPECT_PROBLEMS("10 error: *produces 2 bytes and a status byte *; set length = 3",
			GENERAL NANOFIP "mode = standalone\n" VARIABLE(v, 0610, 9, n, g));
	EXPECT_PROBLEMS("8 error: *does not produce 0x0611; set id = 0x0610",
			GENERAL NANOFIP VARIABLE(v, 0611, 9, n, g));
	EXPECT_PROBLEMS("10 error: nanoFIP 'n' always answers 0x0610; set producer = n, *",
			GENERAL NANOFIP VARIABLE(v, 0610, 9, g, n));
	EXPECT_PROBLEMS("12 error: *no refreshment time*",
			GENERAL NANOFIP VARIABLE(v, 0610, 9, n, g) "refreshment = 1s\n");
	EXPECT_PROBLEMS("12 error: *set status = yes",
			GENERAL NANOFIP VARIABLE(v, 0610, 9, n, g) "status = no\n");
	EXPECT_PROBLEMS("", GENERAL NANOFIP VARIABLE(v, 1410, 5, n, g) "pdu_type = 50\n");
}

TEST(what_a_nanofip_consumes)
{
	EXPECT_PROBLEMS("", GENERAL NANOFIP VARIABLE(a, 0510, 124, g, n) VARIABLE(b, 91ff, 1, g, n)
			VARIABLE(c, e000, 2, g, n) VARIABLE(d, aa10, 10, g, n));
	EXPECT_PROBLEMS("8 error: *does not consume 0x0601; set id = 0x0510, or 0x9100 *",
			CARD NANOFIP VARIABLE(v, 0601, 8, c, n));
	EXPECT_PROBLEMS("9 error: *does not consume 0x9100; set id = 0x0510",
			GENERAL NANOFIP "mode = standalone\n" VARIABLE(v, 9100, 2, g, n));
	EXPECT_PROBLEMS("9 error: *124 bytes at most*",
			GENERAL NANOFIP VARIABLE(v, 0510, 125, g, n));
	EXPECT_PROBLEMS("12 error: *waits 134us for a value, but this one comes after 135us*",
			GENERAL "turnaround = 135us\n" NANOFIP VARIABLE(v, 0510, 8, g, n));
}

TEST(the_line_of_a_nanofip)
{
	EXPECT_PROBLEMS("2 error: *set framing = iec", "[network]\nframing = nfc\n" NANOFIP);
	EXPECT_PROBLEMS("2 warning: *make silence longer than 134us",
			"[network]\nsilence = 130us\n" NANOFIP);
	EXPECT_PROBLEMS("4 error: *always 14us at this speed*", NANOFIP "turnaround = 20us\n");
	EXPECT_PROBLEMS("2 warning: *every reset order*", REMOTE("n", "0", "nanofip"));
	EXPECT_PROBLEMS("4 error: only a general station can be the arbiter*",
			NANOFIP "priority = 1\n");
}

TEST(a_standalone_microfip)
{
	EXPECT_PROBLEMS("", GENERAL STANDALONE VARIABLE(a, 0620, 2, s, g)
			VARIABLE(b, 0520, 2, g, s) VARIABLE(c, 0320, 4, g, s));
	EXPECT_PROBLEMS("9 error: *has 2 bytes, not 8; set length = 2",
			GENERAL STANDALONE VARIABLE(v, 0520, 8, g, s));
	EXPECT_PROBLEMS("9 error: *cannot exchange these 2 *; that takes a general station",
			CARD STANDALONE VARIABLE(v, 0620, 2, s, c));
	EXPECT_PROBLEMS("8 error: *does not consume 0x9100; set id = 0x0520 *",
			GENERAL STANDALONE VARIABLE(v, 9100, 2, g, s));
	EXPECT_PROBLEMS("4 error: station 's': MICROFIP has no turnaround of 14us; *",
			STANDALONE "turnaround = 14us\n");
}

TEST(a_card_has_the_limits_of_its_own_file)
{
	EXPECT_PROBLEMS("13 error: station 'c': *one other *scan = yes in ?remote c], *",
			CARD GENERAL VARIABLE(a, 3000, 8, g, c) VARIABLE(b, 3001, 8, g, c));
	EXPECT_PROBLEMS("15 error: station 'c': scanned variables have one length*",
			CARD "scan = yes\n" GENERAL VARIABLE(a, 3000, 8, g, c)
			VARIABLE(b, 3001, 16, g, c));
	EXPECT_PROBLEMS("8 error: station 'c': *produces only *; the nearest is 0x0401",
			CARD GENERAL VARIABLE(v, 0510, 8, c, g));
	EXPECT_PROBLEMS("14 error: station 'c': *or set chips = 2 in ?remote c] for a card *",
			CARD GENERAL VARIABLE(a, 0601, 64, c, g) VARIABLE(b, 0501, 64, g, c));
	EXPECT_PROBLEMS("", CARD "chips = 2\n" GENERAL VARIABLE(a, 0601, 64, c, g)
			VARIABLE(b, 0501, 64, g, c));
	EXPECT_PROBLEMS("2 error: station 'c': MICROFIP has no turnaround of 14us; *",
			"[network]\nturnaround = 14us\n" CARD);
	EXPECT_PROBLEMS("", "[network]\nturnaround = 14us\n" CARD "turnaround = 10us\n");
	EXPECT_PROBLEMS("4 error: station 'c': *set retries = 1", CARD "retries = 2\n");
	EXPECT_PROBLEMS("2 error: *silence of 82us*\n6 error: a turnaround of 84us outlasts *",
			"[network]\nsilence = 82us\n" CARD "turnaround = 80us\n");
}

TEST(keys_belong_to_types)
{
	EXPECT_PROBLEMS("4 error: nostat is for a station with type = nanofip; *",
			CARD "nostat = yes\n");
	EXPECT_PROBLEMS("4 error: chips is for a station with type = card; *",
			GENERAL "chips = 1\n");
	EXPECT_PROBLEMS("4 error: sync is for *card or general; *", NANOFIP "sync = 9000\n");
	EXPECT_PROBLEMS("3 error: type: *", REMOTE("n", "10", "nano") "nostat = yes\n");
	EXPECT_PROBLEMS("2 error: address: *", REMOTE("c", "xy", "card"));
}

TEST(the_ends_of_a_variable)
{
	EXPECT_PROBLEMS("8 error: 'c' produces this variable, so *",
			CARD VARIABLE(v, 0601, 8, c, c));
	EXPECT_PROBLEMS("4 warning: no station produces 'v'; *",
			CARD "[variable v]\nid = 3000\nlength = 8\nconsumers = c\n");
	/* In the file of one card, a forgotten direction must not make a variable vanish. */
	EXPECT_TRUE(problems_match("5 error: *needs a line 'direction = ...'",
				   check("[station]\n" GENERAL "[variable v]\nid = 3000\n"
					 "length = 8\nproducer = g\n", 0)));
}

TEST(messages)
{
	EXPECT_PROBLEMS("", CARD GENERAL VARIABLE(v, 0601, 8, c, g) MESSAGE(c, g, 0101, 0030));
	EXPECT_PROBLEMS("7 error: *add a variable with id = 0x0601 and producer = c",
			CARD GENERAL MESSAGE(c, g, 0101, 0030));
	EXPECT_PROBLEMS("17 error: 'n' has no messages*",
			CARD NANOFIP GENERAL VARIABLE(v, 0601, 8, c, g) MESSAGE(c, n, 0101, 0010));
	EXPECT_PROBLEMS("16 error: station 'c': *access points are 0x0001 to 0x0f01",
			CARD GENERAL VARIABLE(v, 0630, 8, g, c) MESSAGE(g, c, 0030, 0002));
	EXPECT_PROBLEMS("15 error: this needs messages = yes in ?remote c]",
			CARD "messages = no\n" GENERAL VARIABLE(v, 0630, 8, g, c)
			MESSAGE(g, c, 0030, 0001));
	EXPECT_PROBLEMS("4 error: *needs a line 'sender = ...'",
			CARD "[message m]\nsource = 0030\ndestination = 0001\n");
}

TEST(choosing_a_station)
{
	static const char text[] = CARD REMOTE("d", "02", "card") NANOFIP;
	struct fip_config *config;

	ASSERT_EQ(0, fip_config_parse("bus.ini", text, strlen(text), 0, NULL, &config));
	EXPECT_EQ(-EINVAL, fip_config_choose_station(config, NULL));
	EXPECT_TRUE(problems_match("bus.ini describes a whole bus, *; its cards are: c, d",
				   fip_last_error()));
	EXPECT_EQ(-EINVAL, fip_config_choose_station(config, "n"));
	EXPECT_EQ(-ENOENT, fip_config_choose_station(config, "e"));
	EXPECT_STREQ("bus.ini has no card called 'e'; its cards are: c, d", fip_last_error());
	EXPECT_EQ(0, fip_config_choose_station(config, "D"));
	fip_config_free(config);
}

TEST_HARNESS_MAIN
