// SPDX-License-Identifier: GPL-2.0-or-later
/* Further nodes, captures and the rig's keys. */
#include <pcap/pcap.h>

#include "arcfixture.h"

#define REFUSED(status, text, ...) do {						\
	EXPECT_EQ(status, testrig_labctl(&self->rig, __VA_ARGS__));		\
	EXPECT_NE(NULL, strstr(self->rig.err, text))				\
		TH_LOG("%s", self->rig.err);					\
} while (0)

struct frame {
	unsigned int msec;
	unsigned int size;
	uint8_t bytes[520];
};

/* Files without a name, for labctl. */
static const char *temporary_path(void)
{
	static char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", memfd_create("capture", 0));
	return path;
}

static const char *write_capture(int link_type, const struct frame *frames, size_t count)
{
	const char *path = temporary_path();
	pcap_t *pcap = pcap_open_dead(link_type, 65535);
	pcap_dumper_t *dumper = pcap_dump_open(pcap, path);

	for (size_t i = 0; i < count; i++) {
		struct pcap_pkthdr header = {
			.ts = { frames[i].msec / 1000, frames[i].msec % 1000 * 1000L },
			.caplen = frames[i].size,
			.len = frames[i].size,
		};

		pcap_dump((u_char *)dumper, &header, frames[i].bytes);
	}
	pcap_dump_close(dumper);
	pcap_close(pcap);
	return path;
}

static const struct frame conversation[] = {
	{ 1000, 5, { 0x10, 0x09, 0xaa, 0xbb, 0x01 } },
	{ 1001, 5, { 0x20, 0x09, 0x00, 0x00, 0x02 } },
	{ 1500, 5, { 0x10, 0x00, 0x00, 0x00, 0x03 } },
	{ 1501, 5, { 0x10, 0x09, 0x00, 0x00, 0x04 } },
};

static const char *write_conversation(void)
{
	return write_capture(DLT_ARCNET_LINUX, conversation, ARRAY_SIZE(conversation));
}

TEST_F(ring, an_echo_returns_the_packet)
{
	LABCTL("ring join 9 echo");
	RUN(RING_FORMS);
	chip_out(self->a, COMMAND, RECEIVE(1));
	chip_send(self->a, 0, 9, 300, 4);
	RUN(50 * MSEC);
	EXPECT_TRUE(chip_holds(self->a, 1, 9, 1, 300, 4));
	LABCTL("ring nodes");
	EXPECT_STREQ("9 echo received 1 acknowledged 1 unacknowledged 0 pending 0\n",
		     self->rig.out);
}

TEST_F(ring, an_echo_that_cannot_answer_stops_taking_packets)
{
	LABCTL("ring join 8 nak");
	LABCTL("ring join 9 echo");
	LABCTL("ring flood 8 9 1 100");
	RUN(SEC);
	LABCTL("ring nodes");
	EXPECT_STREQ("8 nak received 0 acknowledged 64 unacknowledged 0 pending 36\n"
		     "9 echo received 64 acknowledged 0 unacknowledged 0 pending 64\n",
		     self->rig.out);
	LABCTL("ring stop");
	EXPECT_EQ(0, COUNTER("ring", "pending"));
}

TEST_F(ring, modes_change_without_a_reconfiguration)
{
	LABCTL("ring join 9 nak");
	RUN(RING_FORMS);
	chip_clear(self->a);
	chip_send(self->a, 0, 9, 8, 0);
	RUN(20 * MSEC);
	EXPECT_EQ(0, chip_in(self->a, STATUS) & TA);
	LABCTL("ring mode 9 mute");
	RUN(20 * MSEC);
	EXPECT_EQ(TA, chip_in(self->a, STATUS) & (TA | TMA | RECON));
}

TEST_F(ring, a_flood_is_numbered)
{
	LABCTL("ring join 8-9");
	LABCTL("ring flood 8 9 7 2");
	LABCTL("ring send 8 0 cd 01");
	EXPECT_EQ(3, COUNTER("ring", "pending"));
	RUN(RING_FORMS);
	LABCTL("ring received 9");
	EXPECT_STREQ("08 09 7f 00 00 00 00 05 06\n08 09 7f 00 00 00 01 06 07\n08 00 cd 01\n",
		     self->rig.out);
	LABCTL("ring received 9");
	EXPECT_STREQ("", self->rig.out);
}

TEST_F(ring, stopping_in_mid_packet_spares_the_next_one)
{
	LABCTL("ring join 8-9");
	RUN(RING_FORMS);
	LABCTL("ring flood 8 0 508 1");
	RUN(5 * MSEC);
	LABCTL("ring stop");
	LABCTL("ring send 8 9 55");
	RUN(50 * MSEC);
	LABCTL("ring received 9");
	EXPECT_NE(NULL, strstr(self->rig.out, "\n08 09 55\n"));
}

TEST_F(ring, a_full_ring)
{
	LABCTL("ring join 3-255");
	RUN(RING_FORMS);
	LABCTL("ring leave 4-0xfe");
	RUN(RING_FORMS);
	LABCTL("ring ring");
	EXPECT_STREQ("1 2 3 255\n", self->rig.out);
}

TEST_F(ring, further_nodes_follow_the_set_timing)
{
	LABCTL("ring join 9");
	LABCTL("ring set rate=156.25k timeout=4");
	EXPECT_EQ(2, testrig_labctl(&self->rig, "ring set rate=312.5k timeout=3"));
	LABCTL("ring set timeout=4");
	chip_out(self->b, CONFIG, OFF_LINE);
	chip_out(self->a, CONFIG, 0x0c);
	chip_set(self->a, SETUP1, HALF_RATE);
	chip_out(self->a, CONFIG, 0x0c | TXEN);
	RUN(2 * SEC);
	LABCTL("ring ring");
	EXPECT_STREQ("1 9\n", self->rig.out);
}

TEST_F(ring, bad_verbs_change_nothing)
{
	LABCTL("ring join 9");
	REFUSED(1, "9 has joined already", "ring join 8-10");
	REFUSED(1, "8 has not joined", "ring leave 8-9");
	REFUSED(1, "8 has not joined", "ring send 8 1 00");
	REFUSED(2, "not 254", "ring flood 9 1 254 1");
	REFUSED(2, "312.5k", "ring set rate=20M");
	REFUSED(2, "list of node IDs", "ring join 0");
	REFUSED(2, "list of node IDs", "ring join 5-3");
	REFUSED(2, "list of node IDs", "ring join 5,");
	REFUSED(2, "list of node IDs", "ring join 5-256");
	REFUSED(2, "echo", "ring join 5 loud");
	LABCTL("ring nodes");
	EXPECT_STREQ("9 sink received 0 acknowledged 0 unacknowledged 0 pending 0\n",
		     self->rig.out);
}

TEST_F(ring, a_capture_plays_in_order)
{
	LABCTL("ring join 9");
	LABCTL("ring play %s gap=0", write_conversation());
	EXPECT_EQ(4, COUNTER("ring", "pending"));
	REFUSED(1, "playing already", "ring play %s", write_conversation());
	RUN(SEC);
	LABCTL("ring received 9");
	EXPECT_STREQ("10 09 01\n20 09 02\n10 00 03\n10 09 04\n", self->rig.out);

	LABCTL("ring play %s from=0x10 skip=1 count=1", write_conversation());
	RUN(SEC);
	LABCTL("ring received 9");
	EXPECT_STREQ("10 00 03\n", self->rig.out);
}

TEST_F(ring, a_capture_can_keep_its_spacing)
{
	LABCTL("ring join 9,0x10,0x20");
	RUN(RING_FORMS);
	LABCTL("ring play %s gap=captured", write_conversation());
	RUN(495 * MSEC);
	EXPECT_EQ(2, COUNTER("ring", "pending"));
	RUN(30 * MSEC);
	EXPECT_EQ(0, COUNTER("ring", "pending"));
}

TEST_F(ring, a_capture_ends_when_its_source_leaves)
{
	LABCTL("ring play %s", write_conversation());
	LABCTL("ring leave 0x10");
	EXPECT_EQ(0, COUNTER("ring", "pending"));
}

TEST_F(ring, link_type_7_has_no_offset_bytes)
{
	LABCTL("ring join 9");
	LABCTL("ring play %s", write_capture(DLT_ARCNET, conversation, 1));
	RUN(SEC);
	LABCTL("ring received 9");
	EXPECT_STREQ("10 09 aa bb 01\n", self->rig.out);
}

TEST_F(ring, a_bad_capture_is_refused_whole)
{
	const struct frame gap[] = { conversation[0], { 0, 4 + 509, { 0x10, 0x09 } } };
	const struct frame ours[] = { conversation[0], { 0, 5, { 0x01, 0x09 } } };

	REFUSED(2, "frame 2", "ring play %s", write_capture(DLT_ARCNET_LINUX, gap, 2));
	REFUSED(1, "0x01 is a card", "ring play %s", write_capture(DLT_ARCNET_LINUX, ours, 2));
	REFUSED(2, "link type 1", "ring play %s", write_capture(DLT_EN10MB, gap, 1));
	REFUSED(1, "no frame", "ring play %s from=7", write_conversation());
	REFUSED(2, "empty", "ring play %s", temporary_path());
	REFUSED(2, "keys from, skip", "ring play %s to=7", write_conversation());
	LABCTL("ring nodes");
	EXPECT_STREQ("", self->rig.out);
}

TEST_F(ring, a_recording_holds_the_intact_packets)
{
	const char *path = temporary_path();
	char error[PCAP_ERRBUF_SIZE];
	struct pcap_pkthdr *header;
	const uint8_t *frame;
	uint64_t end;
	pcap_t *pcap;

	LABCTL("ring record start");
	chip_out(self->a, MASK, TA);
	chip_send(self->a, 0, 0, 2, 0xd4);
	end = AWAIT_IRQ(self->a, SEC);
	LABCTL("ring damage packet");
	for (int i = 0; i < 2; i++) {
		chip_send(self->a, 0, 0, 300, i);
		AWAIT_IRQ(self->a, SEC);
	}
	LABCTL("ring record stop %s", path);

	pcap = pcap_open_offline_with_tstamp_precision(path, PCAP_TSTAMP_PRECISION_NANO, error);
	ASSERT_NE(NULL, pcap);
	EXPECT_EQ(129, pcap_datalink(pcap));
	ASSERT_EQ(1, pcap_next_ex(pcap, &header, &frame));
	EXPECT_EQ(end / USEC, (header->ts.tv_sec * SEC + header->ts.tv_usec) / USEC);
	ASSERT_EQ(6, header->len);
	EXPECT_EQ(0, memcmp(frame, "\x01\x00\xfe\x00\xd4\xd5", 6));
	ASSERT_EQ(1, pcap_next_ex(pcap, &header, &frame));
	ASSERT_EQ(304, header->len);
	EXPECT_EQ(0, memcmp(frame, "\x01\x00\x00\xd4\x01\x02", 6));
	EXPECT_EQ(PCAP_ERROR_BREAK, pcap_next_ex(pcap, &header, &frame));
	pcap_close(pcap);
}

TEST(nodes_from_the_rig_file)
{
	struct testrig rig;

	ASSERT_TRUE(testrig_open(&rig, "[arcnet ring]\nrate = 156.25k\necho = 3, 4 5-6\n"));
	testrig_run(&rig, RING_FORMS);
	EXPECT_EQ(1, testrig_labctl(&rig, "ring ring"));
	testrig_run(&rig, RING_FORMS);
	EXPECT_EQ(0, testrig_labctl(&rig, "ring ring"));
	EXPECT_STREQ("3 4 5 6\n", rig.out);
	testrig_close(&rig);
}

TEST(bad_rig_files)
{
	static const char *const cases[][2] = {
		{ "[arcnet ring]\nrate = 1M\n", "312.5k" },
		{ "[arcnet ring]\necho = 3-9\nnak = 9\n", "node 9 has two modes" },
		{ "[arcnet ring]\nsink = x\n", "list of node IDs" },
		{ "[arcnet ring]\n[com20019 a]\n", "node" },
		{ "[arcnet ring]\n[com20019 a]\nnode = 1\ncancel = maybe\n", "silent" },
		{ "[com20019 a]\nnode = 1\n", "arcnet" },
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(cases); i++) {
		struct testrig rig;

		ASSERT_FALSE(testrig_open(&rig, cases[i][0]));
		EXPECT_NE(NULL, strstr(rig.error, cases[i][1]))
			TH_LOG("%s", rig.error);
		testrig_close(&rig);
	}
}

TEST_HARNESS_MAIN
