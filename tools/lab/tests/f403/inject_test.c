// SPDX-License-Identifier: GPL-2.0-or-later
/* Faults on the link, and its recording. */
#include <pcap/pcap.h>

#include "fixture.h"

#define LINK		"c5 80 00 01 d7 6a c0"
#define LINKED		"c5 00 01 01 dd ba c0"

TEST_F(f403, each_kind_spoils_one_exchange)
{
	static const struct {
		const char *command;
		const char *answer;
		const char *state;
	} cases[] = {
		{ "inject drop-request", "silence", "unlinked" },
		{ "inject damage-request", "silence", "unlinked" },
		{ "inject error code=11", "b", "unlinked" },
		{ "inject drop-ack", "silence", "configure" },
		{ "inject damage-ack", "garbled", "configure" },
		{ "inject cut-ack", "garbled", "configure" },
		{ "inject wrong-sequence", "foreign", "configure" },
		{ "inject wrong-master", "foreign", "configure" },
		{ "inject payload", "0", "configure" },
		{ "inject payload bytes=c0ffee", "0 c0 ff ee", "configure" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		LAB(cases[i].command);
		EXPECT_CALL(cases[i].answer, 1, 0, "") TH_LOG("%s", cases[i].command);
		EXPECT_LAB(cases[i].state, "show 1 state") TH_LOG("%s", cases[i].command);
		LAB("release 1");
		EXPECT_CALL("4", 1, 3, "");
	}
	EXPECT_EQ(ARRAY_SIZE(cases), f403_counter(&self->host, "injected"));
}

TEST_F(f403, every_error_code)
{
	for (int code = 1; code <= 15; code++) {
		char command[32], answer[2];

		snprintf(command, sizeof(command), "inject error code=%d", code);
		snprintf(answer, sizeof(answer), "%x", code);
		LAB(command);
		EXPECT_CALL(answer, 0, 36, "");
	}
	EXPECT_EQ(15, f403_counter(&self->host, "error_acks"));
	EXPECT_EQ(15, f403_counter(&self->host, "requests_function_36"));
}

TEST_F(f403, repeats_and_noise)
{
	LAB("inject repeat-ack");
	EXPECT_ACK(LINK, LINKED " " LINKED);
	LAB("release 0");
	LAB("inject noise bytes=c5db");
	EXPECT_ACK(LINK, "c5 db " LINKED);
}

TEST_F(f403, a_late_answer_survives_rst_and_holds_up_the_next)
{
	LAB("inject late-ack delay=60ms");
	EXPECT_ACK(LINK, "");
	WAIT(50 * MSEC);
	EXPECT_ACK("a5 c5 87 08 01 bb 45 c0", "");
	WAIT(9950 * USEC - 1);
	EXPECT_STREQ("", f403_receive(&self->host));
	WAIT(1);
	EXPECT_STREQ(LINKED " c5 03 01 7c 00 00 00 00 01 00 00 01 f8 a2 c0",
		     f403_receive(&self->host));
}

/* The first character of each of ten answers. */
static const char *outcomes(struct host *host, unsigned int instance, unsigned int function)
{
	static char text[11];

	for (int i = 0; i < 10; i++)
		text[i] = f403_call(host, instance, function, "")[0];
	return text;
}

TEST_F(f403, keys_choose_the_exchanges)
{
	LAB("inject drop-ack instance=2 function=8 skip=1 every=3 count=2");
	EXPECT_STREQ("0000000000", outcomes(&self->host, 1, 8));
	EXPECT_STREQ("4444444444", outcomes(&self->host, 2, 3));
	EXPECT_STREQ("000s00s000", outcomes(&self->host, 2, 8));
	LAB("inject drop-ack every=3");
	EXPECT_STREQ("00s00s00s0", outcomes(&self->host, 2, 8));
	LAB("inject none");
	LAB("inject drop-request count=all");
	EXPECT_STREQ("ssssssssss", outcomes(&self->host, 2, 8));
	LAB("inject none");
	EXPECT_STREQ("0000000000", outcomes(&self->host, 2, 8));
}

TEST_F(f403, eight_wait_in_order)
{
	char command[32];

	for (int code = 1; code <= 8; code++) {
		snprintf(command, sizeof(command), "inject error code=%d", code);
		LAB(command);
	}
	EXPECT_LAB("exit 1", "inject drop-ack");
	EXPECT_CALL("1", 0, 8, "");
	LAB("inject drop-ack");
	EXPECT_STREQ("2345678s00", outcomes(&self->host, 0, 8));
}

TEST_F(f403, a_recording_has_each_frame_with_its_direction_and_time)
{
	static const struct {
		unsigned int microseconds;
		size_t length;
		const char *bytes;
	} records[] = {
		{ 10000, 8, "\x00\xc5\x80\x00\x01\xd7\x6a\xc0" },
		{ 10050, 8, "\x01\xc5\x00\x01\x01\xdd\xba\xc0" },
		{ 10050, 3, "\x00\xc5\x80" },
		{ 10050, 2, "\x00\xa5" },
		{ 10050, 8, "\x00\xc5\x80\x00\x00\xd7\x6a\xc0" },
	};
	char error[PCAP_ERRBUF_SIZE];
	struct pcap_pkthdr *header;
	const uint8_t *bytes;
	pcap_t *pcap;

	LAB("record start");
	LAB("inject damage-request skip=1");
	EXPECT_ACK(LINK, LINKED);
	EXPECT_ACK("c5 80 a5 " LINK, "");
	ASSERT_EQ(0, testrig_labctl(&self->host.test, "binio0 record stop " HOST_FILE));

	pcap = pcap_open_offline(HOST_FILE, error);
	ASSERT_NE(NULL, pcap);
	EXPECT_EQ(DLT_USER1, pcap_datalink(pcap));
	for (size_t i = 0; i < ARRAY_SIZE(records); i++) {
		ASSERT_EQ(1, pcap_next_ex(pcap, &header, &bytes));
		EXPECT_EQ(records[i].microseconds, header->ts.tv_usec);
		ASSERT_EQ(records[i].length, header->caplen);
		EXPECT_EQ(0, memcmp(records[i].bytes, bytes, header->caplen));
	}
	EXPECT_EQ(PCAP_ERROR_BREAK, pcap_next_ex(pcap, &header, &bytes));
	pcap_close(pcap);
}

TEST_HARNESS_MAIN
