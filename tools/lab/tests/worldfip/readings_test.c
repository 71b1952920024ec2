// SPDX-License-Identifier: GPL-2.0-or-later
/* The MICROFIP card under each reading of its manual, and the producers that test a scanner. */
#include "fixture.h"

#define VALUE		"01 02 03 04 05 06 07 08"
#define FIRST_OF_3010	"30 10 00 00 00 01 41 41"
#define FIRST_OF_3111	"31 11 00 00 00 01 43 43"
#define FIRST_OF_3011	"30 11 00 00 00 01 42 42"

/* From the start of ID_DAT, at 1 Mbit/s with 8 bytes. */
#define HIGH_BYTE_END	(32 * USEC)
#define LOW_BYTE_END	(40 * USEC)
#define ID_END		(64 * USEC)
#define ANSWER_END	(220 * USEC)

#define START(keys) do { \
	testrig_close(&self->rig); \
	OPEN(BUS POLLING("0600 0101 0601 1401") CARD(2) CARD(1) keys); \
	host_attach(&self->host, &self->rig, "fip1", 0); \
	self->host.setup.mpspr = 0x30; \
	host_start(&self->host); \
} while (0)

/* Var7 and the synchronisation are set to 3010, and the ID_DAT of @polled begins. */
#define BEGIN_POLL(keys, polled) do { \
	testrig_close(&self->rig); \
	OPEN(BUS MASTER CARD(1) keys); \
	host_attach(&self->host, &self->rig, "fip1", 0); \
	self->host.setup.confd = 0x07; \
	self->host.setup.confe = 0x82; \
	self->host.setup.vidg = 0x3010; \
	self->host.setup.sidg = 0x3010; \
	host_start(&self->host); \
	LABCTL("master stamp " polled " 8"); \
	LABCTL("master poll 10ms " polled); \
	LABCTL("master start now"); \
	RUN(150 * USEC); \
} while (0)

static void put_identifier(struct host *host, unsigned int offset, uint16_t identifier)
{
	host_put(host, offset, identifier & 0xff);
	host_put(host, offset + 1, identifier >> 8);
}

/* What Var7 holds at the end of the transaction, if it moves to 3111 after @delay. */
static const char *move_after(struct host *host, uint64_t delay)
{
	testrig_run(host->rig, delay);
	put_identifier(host, VIDGL, 0x3111);
	testrig_run(host->rig, ANSWER_END - delay);
	return host_read(host, 7);
}

TEST_F(worldfip, the_end_of_the_identifier_decides)
{
	BEGIN_POLL("", "3010");
	EXPECT_STREQ("invalid", move_after(&self->host, ID_END - 1));
	BEGIN_POLL("", "3010");
	EXPECT_STREQ(FIRST_OF_3010, move_after(&self->host, ID_END));
	BEGIN_POLL("", "3111");
	EXPECT_STREQ(FIRST_OF_3111, move_after(&self->host, ID_END - 1));
	BEGIN_POLL("", "3111");
	EXPECT_STREQ("invalid", move_after(&self->host, ID_END));
	EXPECT_CLEAN();
}

TEST_F(worldfip, each_byte_can_be_compared_as_it_arrives)
{
	BEGIN_POLL("id_match = bytewise\n", "3111");
	EXPECT_STREQ(FIRST_OF_3111, move_after(&self->host, HIGH_BYTE_END - 1));
	BEGIN_POLL("id_match = bytewise\n", "3011");
	EXPECT_STREQ(FIRST_OF_3011, move_after(&self->host, HIGH_BYTE_END));
	BEGIN_POLL("id_match = bytewise\n", "3010");
	EXPECT_STREQ("invalid", move_after(&self->host, LOW_BYTE_END - 1));

	BEGIN_POLL("id_match = bytewise\n", "3010");
	RUN(LOW_BYTE_END);
	put_identifier(&self->host, VIDGL, 0x5555);
	put_identifier(&self->host, SIDGL, 0x5555);
	EXPECT_STREQ(FIRST_OF_3010, move_after(&self->host, 0));
	EXPECT_EQ(0x82, host_causes(&self->host));
	RUN(CYCLE);
	EXPECT_EQ(0x00, host_causes(&self->host));
}

TEST_F(worldfip, the_end_of_the_answer_can_decide)
{
	BEGIN_POLL("id_match = answer-end\n", "3111");
	EXPECT_STREQ(FIRST_OF_3111, move_after(&self->host, ANSWER_END - 1));
	BEGIN_POLL("id_match = answer-end\n", "3010");
	EXPECT_STREQ("invalid", move_after(&self->host, ANSWER_END - 1));
}

TEST_F(worldfip, half_an_identifier_matches)
{
	BEGIN_POLL("", "3011");
	host_put(&self->host, VIDGL, 0x11);
	EXPECT_STREQ(FIRST_OF_3011, move_after(&self->host, ID_END));
}

TEST_F(worldfip, turning_off_and_on_does_not_drop_an_awaited_answer)
{
	BEGIN_POLL("", "3010");
	RUN(ID_END);
	host_put(&self->host, CONFB, 0x00);
	host_put(&self->host, CONFD, 0x07);
	put_identifier(&self->host, VIDGL, 0x3111);
	host_put(&self->host, CONFD, 0x87);
	host_put(&self->host, CONFB, 0x80);
	EXPECT_STREQ(FIRST_OF_3010, move_after(&self->host, 0));
	EXPECT_CLEAN();
}

static const char *turn_on_after_the_identifier(struct host *host)
{
	host_put(host, CONFB, 0x00);
	testrig_run(host->rig, ID_END);
	host_put(host, CONFB, 0x80);
	return move_after(host, 0);
}

TEST_F(worldfip, being_on_for_the_answer_can_be_enough)
{
	BEGIN_POLL("", "3010");
	EXPECT_STREQ("invalid", turn_on_after_the_identifier(&self->host));
	BEGIN_POLL("enabled_at = answer\n", "3010");
	EXPECT_STREQ(FIRST_OF_3010, turn_on_after_the_identifier(&self->host));
}

TEST_F(worldfip, identifiers_can_wait_for_the_next_start)
{
	BEGIN_POLL("global_id = at_start\n", "3010");
	put_identifier(&self->host, SIDGL, 0x3111);
	EXPECT_STREQ(FIRST_OF_3010, move_after(&self->host, 0));
	EXPECT_EQ(0x82, host_causes(&self->host));
	EXPECT_EQ(0x11, host_get(&self->host, VIDGL));

	LABCTL("master stamp 3111 8");
	LABCTL("master poll 10ms 3111");
	RUN(CYCLE);
	EXPECT_EQ(0x00, host_causes(&self->host));
	host_put(&self->host, CONFD, 0x07);
	host_put(&self->host, CONFD, 0x87);
	EXPECT_STREQ(FIRST_OF_3010, host_read(&self->host, 7));
	RUN(CYCLE);
	EXPECT_EQ(0x82, host_causes(&self->host));
	EXPECT_STREQ("31 11 00 00 00 02 44 44", host_read(&self->host, 7));
	EXPECT_CLEAN();
}

TEST_F(worldfip, a_bad_frame_can_clear_the_valid_bit)
{
	START("bad_frame = invalidates\n");
	LABCTL("master write 0101 " VALUE);
	RUN(CYCLE);
	LABCTL("bus lose type=RP id=0101");
	RUN(CYCLE);
	EXPECT_STREQ(VALUE, host_read(&self->host, 1));
	LABCTL("bus corrupt type=RP id=0101");
	RUN(CYCLE);
	EXPECT_STREQ("invalid", host_read(&self->host, 1));
	RUN(CYCLE);
	EXPECT_STREQ(VALUE, host_read(&self->host, 1));
	LABCTL("master raw 0101 40 09 " VALUE " 04");
	RUN(CYCLE);
	EXPECT_STREQ("invalid", host_read(&self->host, 1));
}

TEST_F(worldfip, reading_can_clear_the_valid_bit)
{
	START("turning_off = invalidates\n");
	LABCTL("master write 0101 " VALUE);
	for (int i = 0; i < 2; i++) {
		RUN(CYCLE);
		EXPECT_STREQ(VALUE, host_read(&self->host, 1));
		EXPECT_STREQ("invalid", host_read(&self->host, 1));
	}
}

TEST_F(worldfip, a_transmitter_that_is_off_can_be_empty)
{
	START("empty_when_off = yes\n");
	EXPECT_EQ(0x02, host_get(&self->host, MSGSA));
	host_send(&self->host, 0, 2, true);
	EXPECT_EQ(0x00, host_get(&self->host, MSGSA));
}

static uint8_t send_to_master(struct host *host)
{
	host_write(host, 6, 0);
	host_send(host, 0, 2, true);
	testrig_run(host->rig, CYCLE);
	return host_get(host, MSGSA);
}

TEST_F(worldfip, a_refused_retry_can_set_both_errors)
{
	START("send_errors = both\n");
	LABCTL("master inbox refuse");
	LABCTL("bus lose type=RP_MSG");
	EXPECT_EQ(0x0e, send_to_master(&self->host));
	EXPECT_EQ(0x06, send_to_master(&self->host));
	START("");
	LABCTL("master inbox refuse");
	LABCTL("bus lose type=RP_MSG");
	EXPECT_EQ(0x06, send_to_master(&self->host));
}

TEST_F(worldfip, the_master_can_have_any_address)
{
	START("");
	LABCTL("master configure %s", bench_file("[message reply]\ndirection = received\n"
						 "source = 0001\ndestination = 3000\n"));
	host_write(&self->host, 6, 0);
	host_send(&self->host, 0x300000, 2, true);
	RUN(CYCLE);
	EXPECT_OUTPUT("0001.00 3000.00 00 01", "master recv");
}

TEST_F(worldfip, a_low_level_holds_a_line_driver_in_reset)
{
	START("medium_reset = port-a-level\n");
	host_put(&self->host, CONFA, 0x20);
	LABCTL("master write 0101 " VALUE);
	LABCTL("fip1 line watchdog");
	RUN(CYCLE);
	EXPECT_STREQ("", bench_last(&self->rig, "from=fip1"));
	EXPECT_STREQ("invalid", host_read(&self->host, 1));
	EXPECT_EQ(0x00, host_get(&self->host, MSGSA));

	host_put(&self->host, PIA, 0x03);
	LABCTL("fip1 line watchdog 2");
	host_put(&self->host, RES12, 0);
	RUN(2 * SEC);
	EXPECT_STREQ(VALUE, host_read(&self->host, 1));
	EXPECT_STRNE("", bench_last(&self->rig, "from=fip1"));
	EXPECT_EQ(0x80, host_get(&self->host, MSGSA));
	host_put(&self->host, PIA, 0x01);
	EXPECT_EQ(0x00, host_get(&self->host, MSGSA));
}

TEST_F(worldfip, an_inverted_port_leaves_the_line_drivers_running)
{
	START("medium_reset = port-a-level\ninvert_a = yes\n");
	LABCTL("fip1 line watchdog 1");
	host_start(&self->host);
	EXPECT_EQ(0x40, host_get(&self->host, MSGSA));
	host_put(&self->host, PIA, 0x01);
	EXPECT_EQ(0x00, host_get(&self->host, MSGSA));
}

TEST_F(worldfip, measured_turnarounds)
{
	static const struct {
		const char *speed;
		uint16_t arcn;
		uint64_t turnaround;
	} lines[] = {
		{ "31.25k", 0x0440, 480 * USEC }, { "1M", 0x0402, 14 * USEC },
		{ "2.5M", 0x0001, 6 * USEC },
	};
	struct bench_frame frames[2];

	START("turnaround = measured\n"
	      "[microfip-agent io]\naddress = 20\nturnaround_code = 0\nturnaround = measured\n");
	LABCTL("master poll 100ms 1401 1420");
	for (size_t i = 0; i < ARRAY_SIZE(lines); i++) {
		LABCTL("bus speed %s", lines[i].speed);
		self->host.setup.confc = 0x08 | i;
		self->host.setup.arcn = lines[i].arcn;
		host_start(&self->host);
		RUN(200 * MSEC);
		for (int agent = 0; agent < 2; agent++) {
			bench_frames(&self->rig, agent ? "id=1420" : "id=1401", frames, 2);
			EXPECT_EQ(lines[i].turnaround, frames[1].start - frames[0].end);
		}
	}
}

TEST_F(worldfip, a_reset_can_take_longer)
{
	OPEN(BUS CARD(1) "reset_wait = 10us\n");
	host_attach(&self->host, &self->rig, "fip1", 0);
	RUN(8 * USEC);
	host_put(&self->host, RESET, 0);
	EXPECT_CLEAN();
	RUN(10 * USEC - 1);
	host_get(&self->host, STADR);
	EXPECT_TRUE(strstr(self->rig.violation, "reset-wait"));
}

TEST_F(worldfip, presence_can_be_answered_from_the_reset)
{
	OPEN(BUS POLLING("1401 1001") CARD(1) "presence = from-reset\n");
	host_attach(&self->host, &self->rig, "fip1", 0);
	RUN(CYCLE);
	EXPECT_STREQ("02 50 05 80 03 00 f0 00", bench_last(&self->rig, "from=fip1"));
	host_put(&self->host, CONFC, 0);
	RUN(CYCLE);
	EXPECT_STREQ("RP_DAT ID_DAT", bench_types(&self->rig, "id=1401", 2));
}

TEST_F(worldfip, publishing_can_need_confb)
{
	START("publishing = confb\n");
	host_write(&self->host, 6, 1);
	for (int i = 0; i < 8; i++)
		host_put(&self->host, 7 * 8 + i, 0xee);
	host_put(&self->host, COBMPS + 6, 0x17);
	RUN(CYCLE);
	EXPECT_OUTPUT(VALUE, "master read 0601");
	host_put(&self->host, CONFB, 0xf8);
	RUN(CYCLE);
	EXPECT_OUTPUT("ee ee ee ee ee ee ee ee", "master read 0601");
	EXPECT_CLEAN();
}

TEST_F(worldfip, stamps_of_255_producers)
{
	static char text[32768];
	char *end = text + sprintf(text, BUS MASTER "period = 100ms\npoll = 3000");

	for (int address = 1; address <= 255; address++)
		end += sprintf(end, " 06%02x", address);
	for (int address = 1; address <= 255; address++)
		end += sprintf(end, "\n[nanofip n%d]\naddress = %02x\nnostat = yes\nstamp = yes\n",
			       address, address);
	OPEN(text);
	LABCTL("master stamp 3000 7");
	RUN(100 * MSEC);
	LABCTL("n255 line silent");
	LABCTL("master withdraw 3000");
	RUN(100 * MSEC);
	EXPECT_OUTPUT("06 01 00 00 00 02 09 09", "master read 0601");
	EXPECT_OUTPUT("06 ff 00 00 00 01 06 06", "master read 06ff");
	LABCTL("n255 line ok");
	LABCTL("master stamp 3000 7");
	LABCTL("n1 write " VALUE);
	RUN(100 * MSEC);
	EXPECT_OUTPUT("06 ff 00 00 00 03 08 08", "master read 06ff");
	EXPECT_OUTPUT("30 00 00 00 00 02 32", "master read 3000");
	EXPECT_OUTPUT(VALUE, "master read 0601");
}

TEST_HARNESS_MAIN
