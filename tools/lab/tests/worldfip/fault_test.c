// SPDX-License-Identifier: GPL-2.0-or-later
/* Faults on the wire, and its recording. */
#include <pcap/pcap.h>

#include "kselftest_harness.h"

#include "bench.h"

#define NANO_ID		"0610"
#define AGENT_ID	"0620"

FIXTURE(bus)
{
	struct testrig rig;
};

FIXTURE_SETUP(bus)
{
	OPEN(BUS POLLING(NANO_ID " " AGENT_ID) "[nanofip nano]\naddress = 10\n"
	     "[microfip-agent agent]\naddress = 20\n");
}

FIXTURE_TEARDOWN(bus)
{
	testrig_close(&self->rig);
}

static long count_updates(struct testrig *rig, const char *identifier)
{
	testrig_labctl(rig, "master show %s", identifier);
	return strtol(rig->out + strlen("updates "), NULL, 10);
}

/* Whose values reach the master in the next cycle. */
static const char *heard(struct testrig *rig)
{
	long nano = count_updates(rig, NANO_ID), agent = count_updates(rig, AGENT_ID);

	testrig_run(rig, CYCLE);
	if (count_updates(rig, NANO_ID) > nano)
		return count_updates(rig, AGENT_ID) > agent ? "both" : "nano";
	return count_updates(rig, AGENT_ID) > agent ? "agent" : "neither";
}

static bool master_saw_errors(struct testrig *rig, const char *media)
{
	bool saw = !strncmp(strstr(bench_output(rig, "master medium"), "rx_error ") +
			    strlen("rx_error "), media, strlen(media));

	testrig_labctl(rig, "master medium clear");
	return saw;
}

TEST_F(bus, each_fault_silences_whom_it_should_until_it_ends)
{
	static const struct {
		const char *part, *fault, *heard, *errors;
	} cases[] = {
		{ "bus", "corrupt from=nano", "agent", "1 0" },
		{ "bus", "corrupt type=ID id=0620", "nano", "1 1" },
		{ "bus", "lose type=RP_DAT id=0620", "nano", "0 0" },
		{ "bus", "lose type=id count=all", "neither", "0 0" },
		{ "bus", "cut 1", "agent", "0 0" },
		{ "bus", "cut 2", "both", "0 0" },
		{ "bus", "cut", "neither", "0 0" },
		{ "agent line", "cut 1", "both", "0 0" },
		{ "agent line", "cut", "nano", "0 0" },
		{ "agent line", "silent", "nano", "0 0" },
		{ "agent line", "babble 2", "both", "0 1" },
		{ "nano line", "babble", "agent", "1 0" },
		{ "agent line", "babble", "neither", "1 1" },
		{ "agent line", "speed 2.5M", "nano", "0 0" },
		{ "nano line", "framing nfc", "agent", "0 0" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		LABCTL("%s %s", cases[i].part, cases[i].fault);
		EXPECT_STREQ(cases[i].heard, heard(&self->rig)) TH_LOG("%s", cases[i].fault);
		EXPECT_TRUE(master_saw_errors(&self->rig, cases[i].errors))
			TH_LOG("%s", cases[i].fault);
		LABCTL("%s ok", cases[i].part);
		RUN(CYCLE);
		EXPECT_STREQ("both", heard(&self->rig)) TH_LOG("after %s", cases[i].fault);
	}
}

TEST_F(bus, two_producers_collide_and_the_arbiter_waits_for_both)
{
	struct bench_frame frames[2];

	LABCTL("master write " NANO_ID " %0*d", 2 * 100, 0);
	LABCTL("master medium only1");
	EXPECT_STREQ("agent", heard(&self->rig));
	ASSERT_EQ(2, bench_frames(&self->rig, "type=RP id=" NANO_ID, frames, 2));
	EXPECT_STREQ("garbled", frames[0].fate);
	EXPECT_STREQ("garbled", frames[1].fate);
	EXPECT_COUNTER(2, "bus", "collisions");
}

TEST_F(bus, orders_count_skip_and_repeat)
{
	static const char *const expected[] = { "both", "both", "agent", "both", "agent", "both",
						"both" };

	LABCTL("bus lose from=nano skip=1 every=2 count=2");
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++)
		EXPECT_STREQ(expected[i], heard(&self->rig));

	LABCTL("bus corrupt from=nano chance=25 seed=7");
	RUN(400 * CYCLE);
	EXPECT_LT(70, testrig_counter(&self->rig, "bus", "corrupted"));
	EXPECT_GT(130, testrig_counter(&self->rig, "bus", "corrupted"));
}

TEST_F(bus, bad_orders_are_refused)
{
	EXPECT_REFUSAL(2, "no frame type", "bus lose type=RP_FOO");
	EXPECT_REFUSAL(2, "no station 'fip9'", "bus lose from=fip9");
	EXPECT_REFUSAL(2, "not a filter", "bus corrupt 0610");
	EXPECT_REFUSAL(2, "from 0 to ffff", "bus lose id=10610");
	EXPECT_REFUSAL(2, "not a WorldFIP speed", "bus speed 2M");
	EXPECT_REFUSAL(2, "needs a value", "nano line speed");
	EXPECT_REFUSAL(1, "not on medium 2", "nano line cut 2");
	EXPECT_STREQ("both", heard(&self->rig));
}

TEST_F(bus, a_recording_holds_every_frame_with_its_start)
{
	static const uint8_t presence[] = {
		1, 0x00, 1, 0x01, 0x02, 0x50, 0x05, 0x80, 0x03, 0x00, 0xf0, 0x00, 0x9a, 0x24
	};
	static const struct {
		uint64_t start;
		uint8_t flags;
	} expected[] = { { 150, 0x00 }, { 228, 0x00 }, { 352, 0x04 }, { 566, 0x08 } };
	char path[] = "/tmp/worldfip-XXXXXX", error[PCAP_ERRBUF_SIZE];
	struct pcap_pkthdr *header;
	const uint8_t *record;
	pcap_t *pcap;

	LABCTL("master poll 10ms 1410 9000");
	LABCTL("bus lose id=9000");
	LABCTL("bus record start");
	RUN(700 * USEC);
	close(mkstemp(path));
	LABCTL("bus record stop %s", path);
	pcap = pcap_open_offline_with_tstamp_precision(path, PCAP_TSTAMP_PRECISION_NANO, error);
	unlink(path);
	ASSERT_NE(NULL, pcap) TH_LOG("%s", error);
	EXPECT_EQ(DLT_USER0, pcap_datalink(pcap));
	for (size_t i = 0; i < ARRAY_SIZE(expected); i++) {
		ASSERT_EQ(1, pcap_next_ex(pcap, &header, &record));
		EXPECT_EQ(expected[i].start * USEC, header->ts.tv_usec);
		EXPECT_EQ(expected[i].flags, record[1]);
		if (i == 1) {
			ASSERT_EQ(sizeof(presence), header->len);
			EXPECT_EQ(0, memcmp(record, presence, sizeof(presence)));
		}
	}
	EXPECT_EQ(PCAP_ERROR_BREAK, pcap_next_ex(pcap, &header, &record));
	pcap_close(pcap);
}

TEST_HARNESS_MAIN
