// SPDX-License-Identifier: GPL-2.0-or-later
/* The plants' protocol as a shell script speaks it, resetting a rig, and late stations. */
#include "kselftest_harness.h"

#include <sys/stat.h>

#include "sim/rig.h"
#include "tests/testrig.h"

#define PARTS \
	"[worldfip-bus bus]\n[nanofip nano]\naddress = 10\nnostat = yes\n" \
	"[worldfip-master master]\nconfig = master.ini\npoll = 0610\nperiod = 10ms\n" \
	"[f403 io]\n[arcnet ring]\nsink = 8,9\n"

/* It logs all that the lab sends. The test's own lines run for each event. */
#define SCRIPT(cases) \
	"#!/bin/sh\n" \
	"say() { printf '%s\\n' \"$*\"; read -r status count; log = $status\n" \
	"  while [ $((count -= 1)) -ge 0 ]; do read -r line; log \"| $line\"; done; }\n" \
	"log() { printf '%s\\n' \"$*\" >>log; }\n" \
	"while read -r now event; do log \"$now $event\"; alarm=\n" \
	"  case $event in " cases " esac\n" \
	"  echo --wait $alarm\n" \
	"done; log end\n"
#define start_plant(cases) start_script(SCRIPT(cases))

static char folder[sizeof("/tmp/plant-XXXXXX")] = "/tmp/plant-XXXXXX";
static struct testrig lab;

static void write_file(const char *name, const char *text)
{
	FILE *file = fopen(name, "w");

	fputs(text, file);
	fclose(file);
	chmod(name, 0700);
}

static const char *take_log(void)
{
	static char text[4096];
	FILE *file = fopen("log", "r");

	text[file ? fread(text, 1, sizeof(text) - 1, file) : 0] = '\0';
	if (file)
		fclose(file);
	unlink("log");
	return text;
}

static bool start_script(const char *script)
{
	write_file("plant", script);
	if (!testrig_open(&lab, PARTS "[plant p]\nprogram = plant\n"))
		return false;
	lab.rig->runs_plants = true;
	return !testrig_labctl(&lab, "--reset");
}

FIXTURE(plant) {};

FIXTURE_SETUP(plant)
{
	ASSERT_TRUE(mkdtemp(folder) && !chdir(folder));
	write_file("master.ini", "[station]\naddress = 0\n"
		   "[variable v]\nid = 0610\ndirection = consumed\nformat = %4U\n");
}

FIXTURE_TEARDOWN(plant)
{
	testrig_close(&lab);
	unlink("log");
	unlink("plant");
	unlink("master.ini");
	rmdir(folder);
}

TEST_F(plant, checking_a_rig_runs_nothing)
{
	write_file("plant", SCRIPT(""));
	ASSERT_TRUE(testrig_open(&lab, PARTS "[plant p]\nprogram = plant\n"));
	testrig_run(&lab, SEC);
	EXPECT_STREQ("", take_log());
	testrig_close(&lab);

	EXPECT_FALSE(testrig_open(&lab, "[plant p]\nprogram = plant -v\n[plant q]\n"
				  "[plant r]\nprogram = /etc/passwd\n"));
	EXPECT_NE(NULL, strstr(lab.error, ":2: error: cannot find ./plant -v"));
	EXPECT_NE(NULL, strstr(lab.error, "go in 'arguments'"));
	EXPECT_NE(NULL, strstr(lab.error, ":3: error:"));
	EXPECT_NE(NULL, strstr(lab.error, "/etc/passwd is neither executable nor a .py file"));
}

TEST_F(plant, pins_and_timers_wake_it_at_their_instant)
{
	ASSERT_TRUE(start_plant("start) say --watch io pin 1.1; say --watch IO pin;"
				"  say --watch io pin 1; say --watch nano pin;;"
				"'io pin 1.1 1') alarm=$((now + 2000000000));;"
				"timer) say io drive 2.1=1;;"));
	testrig_run(&lab, 5);
	EXPECT_STREQ("0 start\n= 0\n| io\n= 0\n| io\n"
		     "= 2\n| labctl: '1' is several channels; watch one, such as 1.1\n"
		     "= 2\n| labctl: nano is a nanofip, which has no events\n", take_log());
	ASSERT_EQ(0, testrig_labctl(&lab, "io drive 1.1=1"));
	testrig_run(&lab, 3 * SEC);
	EXPECT_STREQ("5 io pin 1.1 1\n2000000005 timer\n= 0\n2000000005 io pin 2.1 1\n",
		     take_log());
}

TEST_F(plant, a_poll_comes_before_any_producer_answers)
{
	ASSERT_TRUE(start_plant("start) say --watch bus poll 610; say --watch master value v;;"
				"bus*) say nano write 1 2 3 4 5 6 7 8;;"));
	testrig_run(&lab, 0);
	take_log();
	/* Without the plant, nothing on this bus would need the emulator. */
	EXPECT_LT(fiplab_rig_deadline(lab.rig), MSEC);
	testrig_run(&lab, MSEC);
	EXPECT_STREQ("214000 bus poll 0610\n= 0\n"
		     "364000 master value 0610 01 02 03 04 05 06 07 08\n", take_log());
	ASSERT_EQ(0, testrig_labctl(&lab, "bus cut"));
	ASSERT_EQ(0, testrig_labctl(&lab, "nano line cut"));
	testrig_run(&lab, 50 * MSEC);
	EXPECT_STREQ("", take_log());
}

TEST_F(plant, it_hears_only_the_packets_that_it_watches)
{
	ASSERT_TRUE(start_plant("start) say --watch ring packet 9;;"));
	ASSERT_EQ(0, testrig_labctl(&lab, "ring send 9 8 7f 01"));
	ASSERT_EQ(0, testrig_labctl(&lab, "ring send 8 9 7f 02"));
	testrig_run(&lab, 2 * SEC);
	EXPECT_STREQ(" ring packet 8 9 7f 02\n", strstr(take_log(), " ring packet"));
}

TEST_F(plant, it_can_be_told_but_cannot_end_itself)
{
	ASSERT_TRUE(start_plant("'tell ask') say --reply 'a\\x20b' c;;"
				"tell*) say --refuse no; say p tell ask; say --reset;;"));
	EXPECT_EQ(0, testrig_labctl(&lab, "p tell ask"));
	EXPECT_STREQ("a b c\n", lab.out);
	take_log();
	EXPECT_EQ(1, testrig_labctl(&lab, "p tell a\\b"));
	EXPECT_STREQ("labctl: p: no\n", lab.err);
	EXPECT_STREQ("0 tell a\\x5cb\n= 0\n= 1\n| labctl: p is in the middle of its own turn\n"
		     "= 1\n| labctl: a plant cannot reset the rig, since that ends all plants\n",
		     take_log());
}

TEST_F(plant, a_reset_is_whole_or_does_not_happen)
{
	struct fiplab_card *card;

	ASSERT_TRUE(start_plant(""));
	card = testrig_card(&lab, "io");
	testrig_run(&lab, MSEC);
	ASSERT_EQ(0, testrig_labctl(&lab, "io fault irq-stuck on"));
	ASSERT_EQ(0, testrig_labctl(&lab, "io pull"));
	ASSERT_EQ(0, testrig_labctl(&lab, "--reset"));
	testrig_run(&lab, MSEC);
	EXPECT_STREQ("0 start\nend\n1000000 start\n", take_log());
	EXPECT_EQ(card, fiplab_rig_card(lab.rig, "io"));
	EXPECT_TRUE(card->present && card->irq && !card->irq_raised);
	EXPECT_EQ(1, testrig_counter(&lab, "nano", "produced"));

	write_file("master.ini", "[station]\nadress = 0\n");
	EXPECT_EQ(1, testrig_labctl(&lab, "--reset"));
	EXPECT_NE(NULL, strstr(lab.err, "master.ini:2: error"));
	EXPECT_EQ(1, testrig_counter(&lab, "nano", "produced"));
	EXPECT_STREQ("", take_log());
}

static uint64_t answer_time(const char *fault)
{
	uint64_t asked, answered;
	char *rest;

	testrig_labctl(&lab, "nano line %s", fault);
	testrig_run(&lab, 10 * MSEC);
	testrig_labctl(&lab, "bus frames 2 id=0610");
	strtoull(lab.out, &rest, 10);
	asked = strtoull(rest, NULL, 10);
	answered = strtoull(strchr(lab.out, '\n'), NULL, 10);
	return answered - asked;
}

TEST_F(plant, a_station_can_answer_late)
{
	uint64_t usual, updates;

	ASSERT_TRUE(testrig_open(&lab, PARTS));
	testrig_run(&lab, 5 * MSEC);
	usual = answer_time("ok");
	EXPECT_EQ(usual + 100 * USEC, answer_time("late 100us"));
	EXPECT_EQ(0, testrig_counter(&lab, "master", "unanswered"));

	testrig_labctl(&lab, "master show v");
	updates = strtoull(lab.out + strlen("updates"), NULL, 10);
	answer_time("late 200us");
	EXPECT_EQ(1, testrig_counter(&lab, "master", "unanswered"));
	testrig_labctl(&lab, "master show v");
	EXPECT_EQ(updates, strtoull(lab.out + strlen("updates"), NULL, 10));

	EXPECT_EQ(usual, answer_time("ok"));
	EXPECT_EQ(2, testrig_labctl(&lab, "nano line late"));
	EXPECT_EQ(2, testrig_labctl(&lab, "nano line late 2s"));
}

TEST_HARNESS_MAIN
