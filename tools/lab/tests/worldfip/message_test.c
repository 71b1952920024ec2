// SPDX-License-Identifier: GPL-2.0-or-later
/* Messages between two MICROFIP cards and the master. */
#include "fixture.h"

#define TO_FIP2		0x000200
#define RECEIVED	"00 02 00 00 01 00 00 01"

static void start(struct host *host, struct testrig *rig, const char *card)
{
	host_attach(host, rig, card, 0);
	host->setup.confe = 0x0c;
	host->setup.msseg = 0x05;
	host_start(host);
	host_write(host, 6, 0);
}

/* The receiver gets @keys. */
#define OPEN_PAIR(keys) do { \
	OPEN(BUS POLLING("0600 0602 0601") CARD(1) CARD(2) keys); \
	start(&self->sender, &self->rig, "fip1"); \
	start(&self->receiver, &self->rig, "fip2"); \
} while (0)

/* Sends two bytes, and returns the sender's MSGSA a cycle later. */
static uint8_t exchange(struct host *sender, uint32_t destination, bool acknowledged)
{
	host_send(sender, destination, 2, acknowledged);
	testrig_run(sender->rig, CYCLE);
	return host_get(sender, MSGSA);
}

TEST_F(worldfip, acknowledged)
{
	OPEN_PAIR("");
	EXPECT_EQ(0x00, host_get(&self->sender, MSGSA));
	EXPECT_EQ(0x02, exchange(&self->sender, TO_FIP2, true));
	EXPECT_STREQ("ID_DAT RP_DAT_MSG ID_MSG RP_MSG_ACK RP_ACK+ RP_FIN",
		     bench_types(&self->rig, "", 6));
	EXPECT_STREQ("14 " RECEIVED, bench_last(&self->rig, "type=RP_MSG"));
	EXPECT_EQ(0x04, host_causes(&self->sender));
	EXPECT_EQ(0x08, host_causes(&self->receiver));
	EXPECT_STREQ(RECEIVED, host_receive(&self->receiver));

	EXPECT_EQ(0x02, exchange(&self->sender, TO_FIP2, true));
	EXPECT_STREQ("94 " RECEIVED, bench_last(&self->rig, "type=RP_MSG"));
	EXPECT_STREQ("b0", bench_last(&self->rig, "type=RP_ACK"));
	host_put(&self->sender, CONFA, 0x04);
	EXPECT_EQ(0x00, host_get(&self->sender, MSGSA));
	EXPECT_CLEAN();
}

TEST_F(worldfip, the_other_reading_of_the_interrupt_bits)
{
	OPEN_PAIR("message_irq_bits = same\n");
	exchange(&self->sender, TO_FIP2, true);
	EXPECT_EQ(0x04, host_causes(&self->receiver));
	exchange(&self->receiver, 0x000100, true);
	EXPECT_EQ(0x08, host_causes(&self->receiver));
}

TEST_F(worldfip, unacknowledged)
{
	OPEN_PAIR("");
	EXPECT_EQ(0x02, exchange(&self->sender, TO_FIP2, false));
	EXPECT_STREQ("ID_MSG RP_MSG_NOACK RP_FIN", bench_types(&self->rig, "", 3));
	EXPECT_STREQ(RECEIVED, host_receive(&self->receiver));
}

TEST_F(worldfip, addresses_and_segments)
{
	OPEN_PAIR("");
	EXPECT_EQ(0x02, exchange(&self->sender, 0x0f0205, true));
	EXPECT_STREQ("0f 02 05 00 01 00 00 01", host_receive(&self->receiver));
	EXPECT_EQ(0x0a, exchange(&self->sender, 0x100200, true));
	EXPECT_EQ(0x0a, exchange(&self->sender, 0x000206, true));
	EXPECT_EQ(0x0a, exchange(&self->sender, 0x000300, true));
	EXPECT_STREQ("none", host_receive(&self->receiver));
}

TEST_F(worldfip, broadcasts_need_asking_for_and_are_never_acknowledged)
{
	OPEN_PAIR("");
	exchange(&self->sender, 0xffff00, false);
	EXPECT_STREQ("none", host_receive(&self->receiver));
	host_put(&self->receiver, CONFA, 0x03);
	EXPECT_EQ(0x02, host_get(&self->receiver, CONFA));
	EXPECT_EQ(0x02, exchange(&self->sender, 0xffff00, true));
	EXPECT_STREQ("ID_MSG RP_MSG_NOACK RP_FIN", bench_types(&self->rig, "", 3));
	EXPECT_STREQ("ff ff 00 00 01 00 00 01", host_receive(&self->receiver));
	EXPECT_OUTPUT("0001.00 ffff.00 00 01", "master recv");
}

TEST_F(worldfip, a_full_receiver_refuses_and_keeps_the_first)
{
	OPEN_PAIR("");
	exchange(&self->sender, TO_FIP2, true);
	EXPECT_EQ(0x06, exchange(&self->sender, 0x010200, true));
	EXPECT_COUNTER(0, "fip1", "retries");
	EXPECT_EQ(0x11, host_get(&self->receiver, MSGSA));
	EXPECT_STREQ(RECEIVED, host_receive(&self->receiver));
	EXPECT_EQ(0x00, host_get(&self->receiver, MSGSA));
}

TEST_F(worldfip, more_than_128_bytes_overrun_the_receiver)
{
	OPEN_PAIR("");
	LABCTL("master send 0002 %0*d", 2 * 123, 0);
	LABCTL("master send 0002 01");
	RUN(2 * CYCLE);
	EXPECT_EQ(0x10, host_get(&self->receiver, MSGSA));
	EXPECT_EQ(0x08, host_causes(&self->receiver));
	EXPECT_COUNTER(2, "master", "messages_refused");
	EXPECT_STREQ("none", host_receive(&self->receiver));

	LABCTL("master send 0002 %0*d", 2 * 122, 0);
	RUN(CYCLE);
	EXPECT_EQ(3 * 128 - 1, strlen(host_receive(&self->receiver)));
}

TEST_F(worldfip, a_retry_mends_any_one_spoilt_frame_without_repeating_the_message)
{
	static const char *const faults[] = {
		"lose type=RP_ACK", "corrupt type=RP_ACK",
		"lose type=RP_MSG", "corrupt type=RP_MSG",
	};

	OPEN_PAIR("");
	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		LABCTL("bus %s", faults[i]);
		EXPECT_EQ(0x02, exchange(&self->sender, TO_FIP2, true) & 0x1f);
		EXPECT_EQ(0x01, host_get(&self->receiver, MSGSA) & 0x1f);
		EXPECT_STREQ(RECEIVED, host_receive(&self->receiver));
		EXPECT_COUNTER(i + 1, "fip1", "retries");
	}
	EXPECT_COUNTER(4, "fip2", "messages_received");
	EXPECT_COUNTER(2, "fip2", "repeats");
	EXPECT_COUNTER(0, "bus", "collisions");
}

TEST_F(worldfip, without_retries_a_lost_acknowledgement_is_an_error)
{
	OPEN_PAIR("");
	self->sender.setup.confa = 0;
	LABCTL("bus lose type=RP_ACK");
	EXPECT_EQ(0x0a, exchange(&self->sender, TO_FIP2, true));
	EXPECT_STREQ("ID_MSG RP_MSG_ACK RP_ACK+ RP_FIN", bench_types(&self->rig, "", 4));
	EXPECT_STREQ(RECEIVED, host_receive(&self->receiver));
}

TEST_F(worldfip, a_lost_invitation_is_asked_for_again)
{
	OPEN_PAIR("");
	LABCTL("bus lose type=ID_MSG");
	EXPECT_EQ(0x00, exchange(&self->sender, TO_FIP2, true));
	RUN(CYCLE);
	EXPECT_EQ(0x02, host_get(&self->sender, MSGSA));
}

TEST_F(worldfip, periodic_messages_need_no_request)
{
	OPEN_PAIR("");
	LABCTL("master poll 10ms msg:0601");
	RUN(CYCLE);
	EXPECT_STREQ("ID_MSG RP_FIN", bench_types(&self->rig, "", 2));
	EXPECT_EQ(0x02, exchange(&self->sender, 0x000000, true));
	EXPECT_OUTPUT("0001.00 0000.00 00 01", "master recv");
}

/* Returns what arrives of the first message after the sender's reset. */
static const char *send_across_a_reset(struct host *sender, struct host *receiver)
{
	exchange(sender, TO_FIP2, true);
	host_receive(receiver);
	start(sender, sender->rig, "fip1");
	return exchange(sender, TO_FIP2, true) == 0x02 ? host_receive(receiver) : "unacknowledged";
}

TEST_F(worldfip, a_reset_of_the_sender_loses_nothing)
{
	OPEN_PAIR("");
	EXPECT_STREQ(RECEIVED, send_across_a_reset(&self->sender, &self->receiver));
}

TEST_F(worldfip, a_lasting_memory_takes_the_next_message_for_a_retry)
{
	OPEN_PAIR("retry_memory = lasting\n");
	EXPECT_STREQ("none", send_across_a_reset(&self->sender, &self->receiver));
}

static void send_until(struct host *sender, const char *last_types)
{
	host_send(sender, TO_FIP2, 2, true);
	for (uint64_t time = 0; time < CYCLE; time += USEC) {
		testrig_run(sender->rig, USEC);
		if (!strcmp(last_types, bench_types(sender->rig, "", 2)))
			break;
	}
}

TEST_F(worldfip, a_receiver_that_misses_one_whole_message_takes_the_next_for_a_retry)
{
	OPEN_PAIR("");
	send_until(&self->sender, "RP_ACK+ RP_FIN");
	LABCTL("fip2 line cut");
	RUN(CYCLE / 2);
	EXPECT_STREQ(RECEIVED, host_receive(&self->receiver));
	EXPECT_EQ(0x0a, exchange(&self->sender, TO_FIP2, true));

	send_until(&self->sender, "ID_MSG RP_MSG_ACK");
	LABCTL("fip2 line ok");
	RUN(CYCLE);
	EXPECT_EQ(0x02, host_get(&self->sender, MSGSA));
	EXPECT_STREQ("none", host_receive(&self->receiver));
}

TEST_HARNESS_MAIN
