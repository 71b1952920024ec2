// SPDX-License-Identifier: LGPL-2.1-or-later
#include <errno.h>
#include <stdlib.h>

#include <fip.h>
#include <kselftest_harness.h>

#include "device/macros.h"
#include "tests/problem_text.h"

#define TAIL	"NEXT_MACRO_2();\nEND\n"

static const char every_instruction[] =
	"slot_time = 50us\nBEGIN\nID_DAT(0x0601);\nID_MSG(0xabcd);\nSEND_MSG(0x0010);\n"
	"SEND_APER(0x0020);\nSUSPEND(0x00ff);\nWAIT(0x0fff);\n" TAIL;

static char *written;

/* Returns the problems, and leaves the program's text in @written. */
static const char *parse(const char *text)
{
	struct fip_problems *problems;
	struct fip_ba *program;

	free(written);
	written = NULL;
	fip_problems_new(&problems);
	if (!fip_ba_parse("test.ba", text, strlen(text), problems, &program)) {
		fip_ba_text(program, &written);
		fip_ba_free(program);
	}
	return problem_text(problems);
}

TEST(instructions_keep_their_arguments_and_lines)
{
	static const struct fip_ba_instruction expected[] = {
		{ FIP_BA_ID_DAT, 0x601, 3 }, { FIP_BA_ID_MSG, 0xabcd, 4 },
		{ FIP_BA_SEND_MSG, 0x10, 5 }, { FIP_BA_SEND_APER, 0x20, 6 },
		{ FIP_BA_SUSPEND, 0xff, 7 }, { FIP_BA_WAIT, 0xfff, 8 }, { FIP_BA_NEXT_MACRO, 0, 9 },
	};
	struct fip_ba *program;

	ASSERT_EQ(0, fip_ba_parse("test.ba", every_instruction, strlen(every_instruction), NULL,
				  &program));
	ASSERT_EQ(ARRAY_SIZE(expected), fip_ba_count(program));
	EXPECT_EQ(0, memcmp(expected, fip_ba_get(program, 0), sizeof(expected)));
	EXPECT_EQ(NULL, fip_ba_get(program, ARRAY_SIZE(expected)));
	EXPECT_EQ(50000, fip_ba_slot_ns(program));
	fip_ba_free(program);
}

TEST(spellings_give_the_same_program)
{
	static const char *const texts[] = {
		every_instruction,
		"Begin of the pump's program\nEnd of line 3\nSLOT_TIME=0,05 ms ; short\n\n"
		"\tbegin\n id_dat ( 601 )\nId_Msg(ABCD)\nsend_msg(10)\nSEND_APER(0X20)\n"
		"SUSPEND(ff)\nWAIT(fff)\nnext_macro_2\nend",
		"slot_time = 50us\nBEGIN ID_DAT(601); ID_MSG(abcd) SEND_MSG(10);SEND_APER(20) ; "
		"SUSPEND(ff); WAIT(fff); NEXT_MACRO_2(); END;\nNotes follow.\n",
		"slot_time = 50us\nBEGIN\nID_DAT(601); ID_MSG(abcd); SEND_MSG(10); SEND_APER(20);\n"
		"SUSPEND(ff); WAIT(fff); NEXT_MACRO_2; END\n",
		"# BEGIN\nslot_time = 50us\nBEGIN ; the pump\n; ID_DAT(1);\n# ID_DAT(2);\n"
		"ID_DAT(601); pressure (bar)\nID_MSG(abcd) ; wait for the valve\n"
		"SEND_MSG(10); ; WAIT(3)\nSEND_APER(20) # WAIT(3)\nSUSPEND(ff); // WAIT(3)\n"
		"WAIT(fff); end of the cycle\n" TAIL,
	};

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		ASSERT_STREQ("", parse(texts[i]));
		EXPECT_STREQ(every_instruction, written);
	}
}

TEST(a_large_date_is_masked_with_a_warning)
{
	EXPECT_TRUE(problems_match("2 warning: date 0x1234 is masked with 0x0fff to 0x0234*",
				   parse("BEGIN\nWAIT(0x1234)\n" TAIL)));
	EXPECT_STREQ("BEGIN\nWAIT(0x0234);\n" TAIL, written);
}

TEST(mistakes_are_named)
{
	static const char *const cases[][2] = {
		{ "", "0 error: no program*" },
		{ "ID_DAT(1)\n" TAIL, "1 warning: *outside*\n1 error: no program*" },
		{ "BEGIN\nID_DAT(1)\n", "2 error: END is missing*" },
		{ "BEGIN\nID_DAT(1)\nEND", "3 error: add NEXT_MACRO_2()*" },
		{ "BEGIN\n" TAIL, "3 error: the program does nothing*" },
		{ "BEGIN\nNEXT_MACRO_2()\nWAIT(1)\n" TAIL, "3 error: WAIT is never reached*" },
		{ "BEGIN\nID_DTA(1)\n" TAIL, "2 error: *did you mean ID_DAT?" },
		{ "BEGIN\nWAIT(1); ID_DTA (1)\n" TAIL, "2 error: *did you mean ID_DAT?" },
		{ "BEGIN\nWAIT(1); POLL(601)\n" TAIL, "2 error: 'POLL(601)' is no instruction*" },
		{ "BEGIN\nWAIT(1); WAIT 2\n" TAIL, "2 error: *parentheses*" },
		{ "BEGIN\nID_DAT(1\nWAIT(1)\n" TAIL, "2 error: *parentheses*" },
		{ "BEGIN\nID_DAT(10000)\nID_MSG()\nID_DAT(1, 2)\n" TAIL,
		  "2 error: *'10000'\n3 error: *identifier*\n4 error: *'1, 2'" },
		{ "BEGIN\nSUSPEND(0)\nSUSPEND(100)\n" TAIL, "2 error: *event*\n3 error: *event*" },
		{ "BEGIN\nWAIT(20ms)\nWAIT(-1)\n" TAIL, "2 error: *slot times*\n3 error: *date*" },
		{ "BEGIN\nWAIT(1)\nNEXT_MACRO_2(1)\nEND", "3 error: *no argument*" },
		{ "BEGIN\nWAIT(1)\n" TAIL "BEGIN\nWAIT(1)\n" TAIL, "5 error: a second BEGIN*" },
		{ "BEGIN\nWAIT(1)\n" TAIL "WAIT(2)", "5 warning: *outside*" },
		{ "slot_time = 50\nBEGIN\nWAIT(1)\n" TAIL, "1 error: slot_time: *" },
		{ "slot_time = 0\nBEGIN\nWAIT(1)\n" TAIL, "1 error: slot_time must*" },
		{ "slot_time=1ms\nslot_time=2ms\nBEGIN\nWAIT(1)\n" TAIL, "2 error: line 1*" },
		{ "Slot time: 1ms\nBEGIN\nWAIT(1)\n" TAIL, "1 warning: *ignored*" },
		{ "BEGIN\nslot_time = 1ms\nWAIT(1)\n" TAIL, "2 error: *above BEGIN" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		EXPECT_TRUE(problems_match(cases[i][1], parse(cases[i][0])));
		EXPECT_EQ(!!strstr(cases[i][1], "error"), !written);
	}
}

TEST(the_first_error_is_the_last_error)
{
	static const char text[] = "BEGIN\nWAIT(1000)\nWAIT(z)\nWAIT(y)\n" TAIL;
	struct fip_ba *program;

	EXPECT_EQ(-EINVAL, fip_ba_parse("test.ba", text, strlen(text), NULL, &program));
	EXPECT_TRUE(problems_match("test.ba:3: 'z' is no date*", fip_last_error()));
	EXPECT_EQ(-EINVAL, fip_ba_load("/nonexistent.ba", NULL, &program));
	EXPECT_TRUE(problems_match("/nonexistent.ba: *", fip_last_error()));
}

TEST(the_last_error_is_not_that_of_an_earlier_file_in_the_list)
{
	struct fip_problems *problems;
	struct fip_config *config;
	struct fip_ba *program;

	ASSERT_EQ(0, fip_problems_new(&problems));
	EXPECT_EQ(-EINVAL, fip_ba_parse("first.ba", "", 0, problems, &program));
	EXPECT_EQ(-EINVAL, fip_config_parse("second.ini", "", 0, 0, problems, &config));
	EXPECT_TRUE(problems_match("second.ini: *", fip_last_error()));
	EXPECT_EQ(-EINVAL, fip_ba_parse("third.ba", "", 0, problems, &program));
	EXPECT_TRUE(problems_match("third.ba: *", fip_last_error()));
	fip_problems_free(problems);
}

/* Whatever a damaged file is read as can be written, and reads back the same. */
TEST(damaged_files_are_safe)
{
	static const char noise[] = "();#/\n 0fxEND_=";

	srandom(4);
	for (int round = 0; round < 5000; round++) {
		char text[sizeof(every_instruction)];
		char *first;

		memcpy(text, every_instruction, sizeof(text));
		for (int left = 1 + round % 3; left; left--)
			text[random() % strlen(text)] = noise[random() % strlen(noise)];
		parse(text);
		if (!written)
			continue;
		first = strdup(written);
		ASSERT_STREQ("", parse(first));
		ASSERT_STREQ(first, written);
		free(first);
	}
}

TEST_HARNESS_MAIN
