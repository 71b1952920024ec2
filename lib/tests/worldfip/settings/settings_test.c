// SPDX-License-Identifier: LGPL-2.1-or-later
#include <kselftest_harness.h>

#include "tests/problem_text.h"
#include "worldfip/settings/settings.h"

/* Four lines each. */
#define PRODUCED	"[variable out]\nid = 3000\ndirection = produced\nlength = 8\n"
#define CONSUMED	"[variable in]\nid = 3001\ndirection = consumed\nlength = 8\n"
#define SENT		"[message m]\ndirection = sent\nsource = out\ndestination = 0002\n"

static struct fip_worldfip_settings settings;

static const char *read_settings(const char *text, unsigned int flags)
{
	static struct fip_ini *ini;
	struct fip_problems *problems;

	fip_worldfip_settings_release(&settings);
	fip_ini_free(ini);
	fip_problems_new(&problems);
	ini = fip_ini_parse("plant/test.ini", text, strlen(text), problems);
	fip_worldfip_settings_read(ini, flags, &settings);
	fip_ini_check_unused(ini);
	return problem_text(problems);
}

TEST(defaults_follow_the_speed)
{
	static const struct {
		const char *text;
		uint32_t speed;
		uint64_t turnaround_ns, silence_ns;
	} cases[] = {
		{ "[network]\nspeed = 31.25k", 31250, 640000, 4160000 },
		{ "[station]", 1000000, 20000, 150000 },
		{ "[network]\nspeed = 2,5M", 2500000, 16000, 100000 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		ASSERT_STREQ("", read_settings(cases[i].text, 0));
		EXPECT_TRUE(settings.present);
		EXPECT_EQ(cases[i].speed, settings.network.speed);
		EXPECT_EQ(cases[i].turnaround_ns, settings.network.turnaround_ns);
		EXPECT_EQ(cases[i].silence_ns, settings.network.silence_ns);
		EXPECT_EQ(8712 * cases[i].silence_ns, settings.arbiter.start_delay_ns);
		EXPECT_EQ(FIP_FRAMING_IEC, settings.network.framing);
		EXPECT_EQ(0x7530, settings.arbiter.padding);
		EXPECT_TRUE(settings.station.messages);
		EXPECT_FALSE(settings.station.has_address);
		EXPECT_FALSE(settings.arbiter.enabled);
	}
	ASSERT_STREQ("", read_settings("[file]\nversion = 1", 0));
	EXPECT_FALSE(settings.present);
}

static const char whole_model[] =
	"[network]\nspeed = 1M\nframing = nfc\nturnaround = 30us\nsilence = 200us\n"
	"clock_multiplier = yes\n"
	"[arbiter]\nprogram = a.ba\nprogram2 = /b.ba\npriority = 3\nstart_delay = 2s\n"
	"padding = 9080\nslot_time = 1ms\ncycle = 40ms\nmessage_window = 2ms\n"
	"aperiodic_window = 3ms\n"
	"[station]\naddress = 10\nsegment = 2\nidentification = 01 02 03 04 05 06 07 08\n"
	"broadcasts = no\nacknowledge = no\nretries = 0\nsync = 9000\n"
	"[remote plc]\naddress = 20\npresence = yes\npriority = 4\nturnaround = 14us\n"
	PRODUCED "refreshment = never\nconsumers = PLC\nsend_messages = periodic\nrequests = yes\n"
	"[variable in]\nid = 3001\ndirection = consumed\nformat = %2U%F\nperiod = 20ms\n"
	"promptness = 250ms\nproducer = plc\nstatus = no\n"
	SENT "period = 40ms\nformat = %3U\nevent = 251\ndestination_segment = 7f\nstation = plc\n"
	"[message r]\ndirection = received\nsource = 0020\ndestination = IN\n"
	"[list l]\nvariables = in, 4000 out\nurgent = yes\n";

TEST(network_arbiter_and_stations_are_read)
{
	ASSERT_STREQ("", read_settings(whole_model, FIP_CONFIG_FOR_MASTER));
	EXPECT_EQ(FIP_FRAMING_NFC, settings.network.framing);
	EXPECT_EQ(30000, settings.network.turnaround_ns);
	EXPECT_TRUE(settings.arbiter.enabled);
	EXPECT_STREQ("plant/a.ba", settings.arbiter.programs[0]);
	EXPECT_STREQ("/b.ba", settings.arbiter.programs[1]);
	EXPECT_EQ(3, settings.arbiter.priority);
	EXPECT_EQ(0x9080, settings.arbiter.padding);
	EXPECT_EQ(1000000, settings.arbiter.slot_time_ns);
	EXPECT_EQ(0x10, settings.station.address);
	EXPECT_EQ(8, settings.station.identification[7]);
	EXPECT_EQ(0x9000, settings.station.sync);
	EXPECT_FALSE(settings.station.broadcasts);
	EXPECT_EQ(0, settings.station.retries);
	ASSERT_EQ(1, settings.num_remotes);
	EXPECT_EQ(14000, settings.remotes[0].turnaround_ns);
}

TEST(variables_messages_and_lists_are_read)
{
	ASSERT_STREQ("", read_settings(whole_model, FIP_CONFIG_FOR_MASTER));
	ASSERT_EQ(2, settings.num_variables);
	EXPECT_EQ(FIP_KEY_NEVER, settings.variables[0].refreshment_ns);
	EXPECT_TRUE(settings.variables[0].status);
	EXPECT_FALSE(settings.variables[1].status);
	EXPECT_EQ(8, settings.variables[1].length);
	EXPECT_EQ(250000000, settings.variables[1].promptness_ns);
	EXPECT_EQ(&settings.remotes[0], settings.variables[1].producer);
	ASSERT_EQ(2, settings.num_messages);
	EXPECT_EQ(FIP_SETTINGS_PERIODIC, settings.messages[0].mode);
	EXPECT_EQ(&settings.variables[0], settings.messages[0].channel);
	EXPECT_EQ(6, settings.messages[0].length);
	EXPECT_FALSE(settings.messages[0].acknowledge);
	EXPECT_EQ(2, settings.messages[0].source.segment);
	EXPECT_EQ(0x7f, settings.messages[0].destination.segment);
	EXPECT_EQ(0x3001, settings.messages[1].destination.id);
	ASSERT_EQ(1, settings.num_lists);
	EXPECT_TRUE(settings.lists[0].urgent);
	ASSERT_EQ(3, settings.lists[0].num_ids);
	EXPECT_EQ(0x4000, settings.lists[0].ids[1]);
}

TEST(each_problem_is_reported_once_at_its_line)
{
	static const char *const cases[][2] = {
		{ "[network]\nspeed = 5M", "2 error: *use 31.25k, 1M or 2.5M" },
		{ "[network]\nturnaround = 150us", "2 error: *outlasts the silence*" },
		{ "[network]\nsilence = 400us\nclock_multiplier = no", "2 error: *150us to 355us" },
		{ "[network]\nspeed = 2.5M\nclock_multiplier = no", "3 error: *only applies*" },
		{ "[station]\nidentification = 01", "2 error: *8 bytes, not 1*" },
		{ "[station]\nmessages = no\nbroadcasts = yes", "3 error: *messages = yes" },
		{ "[station]\naddress = 1\n[remote r]\naddress = 01", "4 error: *line 1*" },
		{ "[variable]\nid = 1\ndirection = produced\nlength = 1", "1 error: *name*" },
		{ "[variable v]", "1 error: *id*\n1 error: *direction*\n1 error: *length*" },
		{ PRODUCED "[variable b]\nid = 0x3000\ndirection = consumed\nlength = 1",
		  "6 error: duplicate identifier 0x3000: 'out' at line 1*" },
		{ "[variable v]\nid = 1401\ndirection = produced\nlength = 5",
		  "2 error: *presence*" },
		{ "[variable v]\nid = 1001\ndirection = consumed\nlength = 8",
		  "2 error: *reserved*" },
		{ "[variable v]\nid = 1100\ndirection = consumed\nlength = 8",
		  "2 warning: *rese*" },
		{ "[variable v]\nid = 1401\ndirection = consumed\nlength = 5\npdu_type = 50", "" },
		{ PRODUCED "pdu_type = 41", "5 error: unknown pdu_type*" },
		{ "[variable v]\nid = 1\ndirection = produced\nlength = 127", "4 error: *126*" },
		{ "[variable v]\nid = 1\ndirection = produced\nlength = 126",
		  "4 warning: *status*" },
		{ "[variable v]\nid = 1\ndirection = produced\nlength = 126\nstatus = no", "" },
		{ "[variable v]\nid = 1\ndirection = produced\nlength = 126\nrefreshment = 1s",
		  "4 error: *at most 125" },
		{ "[variable v]\nid = 1\ndirection = produced\nformat = %32F", "4 error: *128 b*" },
		{ PRODUCED "format = %3F", "5 error: the format takes 12 bytes, but*8*" },
		{ PRODUCED "format = %3Y", "5 error: bad format*" },
		{ PRODUCED "promptness = 1s", "5 error: *refreshment?" },
		{ CONSUMED "refreshment = 1s", "5 error: *promptness?" },
		{ CONSUMED "period = 1s\npromptness = 50ms", "6 warning: *expires*" },
		{ PRODUCED "status = no\nrefreshment = 1s", "6 error: *status = yes" },
		{ CONSUMED "producer = plc", "5 error: unknown station 'plc'*" },
		{ CONSUMED "requests = yes", "5 error: only a produced variable*" },
		{ CONSUMED "send_messages = periodic", "5 error: only a produced variable*" },
		{ CONSUMED "perod = 1s", "5 error: *period*" },
		{ PRODUCED SENT, "5 error: the message has no channel*aperiodic" },
		{ PRODUCED SENT "channel = out", "9 error: the message has no channel*" },
		{ PRODUCED "send_messages = aperiodic\n" SENT "period = 1s",
		  "6 error: *= periodic" },
		{ "[variable out]\nid = 0601\ndirection = produced\nlength = 8\n" SENT, "" },
		{ PRODUCED "send_messages = aperiodic\n" SENT "format = %251H", "10 error: *250*" },
		{ PRODUCED "send_messages = aperiodic\n" SENT "event = 252", "10 error: *251*" },
		{ "[message m]\ndirection = received\nsource = 1\ndestination = ffff\n"
		  "acknowledge = yes", "5 error: a broadcast cannot*" },
		{ "[message m]\ndirection = received\nsource = 1\ndestination = pump",
		  "4 error: no variable is named 'pump'*" },
		{ "[station]\naddress = 2\n[message m]\ndirection = received\nsource = 1\n"
		  "destination = 0003", "6 error: 0x0003 is not at this station*" },
		{ CONSUMED "receive_messages = no\n[message m]\ndirection = received\nsource = 1\n"
		  "destination = in\nevent = 1", "9 error: *takes no messages*\n10 error: *sent*" },
		{ "[list l]\nvariables = 1", "1 error: *requests = yes" },
		{ PRODUCED "requests = yes\n[list l]\nvariables = out 3000", "7 warning: *twice*" },
		{ PRODUCED "[arbiter]\npadding = 3000", "6 error: *in use by 'out'*" },
		{ "[variable v]\nid = 7530\ndirection = produced\nlength = 1",
		  "2 error: *padding*" },
		{ "[arbiter]\npadding = 1400", "2 error: a station would answer*" },
		/* 2 * (256 + 1 + 3) silences of 150 us */
		{ "[station]\naddress = 1\n[arbiter]\nstart_delay = 78ms", "4 error: *take 78ms*" },
		{ "[station]\naddress = 1\n[arbiter]\nstart_delay = 79ms", "" },
		{ "[arbiter]\nstart_delay = 1s\n[remote r]\naddress = ff\npriority = 15",
		  "2 error: *does not outlast an election*" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		EXPECT_TRUE(problems_match(cases[i][1], read_settings(cases[i][0], 0)));
}

TEST(a_station_has_eight_periodic_queues)
{
	char text[1024], *end = text;

	for (int i = 0; i < 9; i++)
		end += sprintf(end, "[variable v%d]\nid = %d\ndirection = produced\nlength = 1\n%s",
			       i, i, "send_messages = periodic\n");
	EXPECT_TRUE(problems_match("45 error: *only 8 periodic*", read_settings(text, 0)));
}

TEST(only_an_arbiter_may_leave_out_a_direction)
{
	static const char text[] = "[variable v]\nid = 3000\nlength = 8\nperiod = 5ms";

	EXPECT_TRUE(problems_match("1 error: *direction*", read_settings(text, 0)));
	ASSERT_STREQ("", read_settings(text, FIP_CONFIG_FOR_MASTER));
	EXPECT_EQ(FIP_SETTINGS_REMOTE, settings.variables[0].direction);
}

TEST_HARNESS_MAIN
