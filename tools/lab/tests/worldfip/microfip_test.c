// SPDX-License-Identifier: GPL-2.0-or-later
/* The MICROFIP card's variables, interrupts, ports and media, through its registers. */
#include "fixture.h"

#define ALL_OF_FIP1	"9000 0001 0101 0201 0301 0401 0501 0601 0701 1001 1401 0602"
#define VALUE		"01 02 03 04 05 06 07 08"

#define OPEN_CARD(keys) do { \
	OPEN(BUS POLLING(ALL_OF_FIP1) CARD(2) CARD(1) keys); \
	host_attach(&self->host, &self->rig, "fip1", 0); \
} while (0)

TEST_F(worldfip, identity_gives_clock_and_chips)
{
	const struct fiplab_identity *identity;

	OPEN_CARD("chips = 3\nclock = 20MHz\n");
	identity = fiplab_card_identity(self->host.card);
	EXPECT_EQ(0x1af4, identity->vendor);
	EXPECT_EQ(0x10f0, identity->device);
	EXPECT_EQ(0x0205, identity->class_code);
	EXPECT_EQ(0x1120, identity->subsystem_device);
	EXPECT_EQ(2048, identity->bars[0].size);
	EXPECT_EQ(0x01, host_get(&self->host, 2 * 512 + STADR));
	EXPECT_EQ(0xff, host_get(&self->host, 3 * 512 + STADR));

	identity = fiplab_card_identity(testrig_card(&self->rig, "fip2"));
	EXPECT_EQ(0x1100, identity->subsystem_device);
	EXPECT_EQ(512, identity->bars[0].size);
	EXPECT_CLEAN();
}

TEST_F(worldfip, presence_needs_no_start_but_identification_does)
{
	OPEN_CARD("");
	RUN(CYCLE);
	EXPECT_STREQ("", bench_last(&self->rig, "from=fip1"));

	host_prepare(&self->host);
	RUN(CYCLE);
	EXPECT_STREQ("02 50 05 80 03 00 f0 00", bench_last(&self->rig, "from=fip1 id=1401"));
	EXPECT_STREQ("", bench_last(&self->rig, "from=fip1 id=1001"));

	host_put(&self->host, CONFD, 0x86);
	RUN(CYCLE);
	EXPECT_OUTPUT("d0 d1 d2 d3 d4 d5 d6 d7", "master read 1001");
	EXPECT_EQ(0, host_get(&self->host, MSGSA));
	EXPECT_CLEAN();
}

/* The layout of figure 2.3. */
TEST_F(worldfip, variables_lie_where_cobmps_says)
{
	OPEN_CARD("");
	memcpy(self->host.setup.cobmps, "\x00\x13\x34\x00\x00\x00\x00\x28", 8);
	host_start(&self->host);
	host_write(&self->host, 2, 0x10);
	LABCTL("master write 0101 " VALUE);
	LABCTL("master write 0301 " VALUE);
	LABCTL("master write 0701 " VALUE " " VALUE);
	RUN(CYCLE);
	EXPECT_STREQ("02 40 19 10 11 12 13 14 15 16 17 18 19 1a 1b 1c 1d 1e 1f "
		     "20 21 22 23 24 25 26 27 05", bench_last(&self->rig, "id=0201"));
	EXPECT_EQ(0x90, host_get(&self->host, MPSSA));
	EXPECT_STREQ(VALUE, host_read(&self->host, 1));
	EXPECT_STREQ(VALUE " " VALUE, host_read(&self->host, 7));
	EXPECT_CLEAN();
}

TEST_F(worldfip, var7_hears_another_card)
{
	struct host producer;

	OPEN_CARD("");
	host_attach(&producer, &self->rig, "fip2", 0);
	host_start(&producer);
	host_write(&producer, 6, 1);
	self->host.setup.vidg = 0x0602;
	host_start(&self->host);
	RUN(CYCLE);
	EXPECT_STREQ("invalid", host_read(&self->host, 7));

	host_put(&self->host, CONFD, 0x87);
	LABCTL("master write 0701 ffffffffffffffff");
	RUN(CYCLE);
	EXPECT_STREQ(VALUE, host_read(&self->host, 7));
	EXPECT_COUNTER(1, "fip1", "consumed");
	EXPECT_CLEAN();
}

TEST_F(worldfip, data_shows_only_once_published)
{
	OPEN_CARD("");
	host_start(&self->host);
	RUN(CYCLE);
	EXPECT_STREQ("", bench_last(&self->rig, "from=fip1 id=0001"));
	host_write(&self->host, 0, 1);
	for (int i = 0; i < 8; i++)
		host_put(&self->host, 8 + i, 0xee);
	RUN(CYCLE);
	EXPECT_OUTPUT(VALUE, "master read 0001");
	host_put(&self->host, COBMPS, 0x11);
	RUN(CYCLE);
	EXPECT_OUTPUT("ee ee ee ee ee ee ee ee", "master read 0001");
	EXPECT_CLEAN();
}

TEST_F(worldfip, refreshment_expires_by_bank)
{
	OPEN_CARD("");
	self->host.setup.mpspr = 0x08;
	host_start(&self->host);
	host_write(&self->host, 4, 1);
	host_write(&self->host, 6, 1);
	RUN(250 * MSEC);
	EXPECT_STREQ("02 40 09 " VALUE " 05", bench_last(&self->rig, "id=0401"));
	RUN(CYCLE);
	EXPECT_STREQ("02 40 09 " VALUE " 04", bench_last(&self->rig, "id=0401"));
	EXPECT_STREQ("02 40 09 " VALUE " 05", bench_last(&self->rig, "id=0601"));

	LABCTL("fip1 supply fault");
	RUN(CYCLE);
	EXPECT_STREQ("02 40 09 " VALUE " 04", bench_last(&self->rig, "id=0601"));
}

TEST_F(worldfip, promptness_expires_by_bank)
{
	struct bench_frame last;

	OPEN_CARD("");
	self->host.setup.mpspr = 0x40;
	host_start(&self->host);
	LABCTL("master write 0301 " VALUE);
	LABCTL("master write 0501 " VALUE);
	RUN(CYCLE);
	LABCTL("master stop");
	ASSERT_EQ(1, bench_frames(&self->rig, "type=RP id=0301", &last, 1));
	RUN(last.end + 50 * MSEC - 1 - testrig_now(&self->rig));
	EXPECT_EQ(0x60, host_get(&self->host, MPSSA));
	RUN(1);
	EXPECT_EQ(0x40, host_get(&self->host, MPSSA));
	RUN(199 * MSEC);
	EXPECT_EQ(0x40, host_get(&self->host, MPSSA));
	RUN(2 * MSEC);
	EXPECT_EQ(0x00, host_get(&self->host, MPSSA));
}

TEST_F(worldfip, a_rejected_value_changes_nothing)
{
	static const char *const spoilt[] = {
		"40 09 ffffffffffffffff 04", "40 09 ffffffffffffffff 01",
		"50 09 ffffffffffffffff 05", "40 08 ffffffffffffff 05",
		"40 0a ffffffffffffffff 05", "40 0a ffffffffffffffffff 05",
	};

	OPEN_CARD("");
	self->host.setup.mpspr = 0x30;
	self->host.setup.confe = 0x10;
	host_start(&self->host);
	LABCTL("master raw 0101 40 09 " VALUE " f7");
	RUN(CYCLE);
	EXPECT_EQ(0x10, host_causes(&self->host));
	for (size_t i = 0; i < ARRAY_SIZE(spoilt); i++) {
		LABCTL("master raw 0101 %s", spoilt[i]);
		RUN(CYCLE);
	}
	EXPECT_EQ(0, host_get(&self->host, MSGSA));
	LABCTL("master write 0101 ffffffffffffffff");
	LABCTL("bus corrupt type=RP id=0101");
	RUN(CYCLE);
	EXPECT_EQ(0x20, host_get(&self->host, MSGSA));
	EXPECT_EQ(0, host_get(&self->host, MSGSA));
	EXPECT_EQ(0, host_causes(&self->host));
	EXPECT_STREQ(VALUE, host_read(&self->host, 1));
	EXPECT_COUNTER(ARRAY_SIZE(spoilt) + 1, "fip1", "rejected");
}

TEST_F(worldfip, a_variable_that_is_off_misses_updates)
{
	OPEN_CARD("");
	host_start(&self->host);
	LABCTL("master count 0101 8");
	RUN(CYCLE);
	host_put(&self->host, CONFB, 0xe0);
	RUN(CYCLE);
	EXPECT_STREQ("01 01 01 01 01 01 01 01", host_read(&self->host, 1));
	EXPECT_COUNTER(1, "fip1", "missed");
	RUN(CYCLE);
	EXPECT_STREQ("03 03 03 03 03 03 03 03", host_read(&self->host, 1));
}

TEST_F(worldfip, data_after_the_silence_time_is_ignored)
{
	OPEN_CARD("");
	self->host.setup.confd = 0x00;
	host_start(&self->host);
	LABCTL("master write 0101 " VALUE);
	LABCTL("master timing 91us 150us");
	RUN(CYCLE);
	EXPECT_STREQ("invalid", host_read(&self->host, 1));
	LABCTL("master timing 90us 150us");
	RUN(CYCLE);
	EXPECT_STREQ(VALUE, host_read(&self->host, 1));
}

TEST_F(worldfip, causes_are_latched_then_cleared)
{
	struct host *host = &self->host;

	OPEN_CARD("");
	host->setup.confe = 0x43;
	host->setup.sidg = 0x9000;
	host_start(host);
	LABCTL("master write 0101 " VALUE);
	RUN(CYCLE);
	EXPECT_TRUE(host->card->irq_raised);
	host_put(host, IRQSA, 0);
	host_write(host, 6, 1);
	LABCTL("master write 0501 " VALUE);
	RUN(CYCLE);
	EXPECT_EQ(0x02, host_get(host, IRQSA));
	EXPECT_TRUE(host->card->irq_raised);
	EXPECT_EQ(0x43, host_causes(host));
	EXPECT_FALSE(host->card->irq_raised);
	EXPECT_CLEAN();
}

TEST_F(worldfip, publishing_during_its_transaction_locks_a_variable)
{
	struct bench_frame answer;

	OPEN_CARD("");
	host_start(&self->host);
	host_write(&self->host, 2, 1);
	EXPECT_EQ(0, host_get(&self->host, MPSSA));
	RUN(CYCLE);
	ASSERT_EQ(1, bench_frames(&self->rig, "type=RP id=0201", &answer, 1));
	RUN(CYCLE);
	ASSERT_EQ(1, bench_frames(&self->rig, "type=RP id=0201", &answer, 1));
	RUN(answer.start + CYCLE - testrig_now(&self->rig));
	host_write(&self->host, 2, 0x80);
	RUN(answer.end - answer.start - 1);
	EXPECT_EQ(0x02, host_get(&self->host, MPSSA));
	RUN(1);
	EXPECT_EQ(0, host_get(&self->host, MPSSA));
	EXPECT_OUTPUT(VALUE, "master read 0201");
	EXPECT_CLEAN();
}

TEST_F(worldfip, the_other_reading_always_locks)
{
	OPEN_CARD("locking = always\n");
	host_start(&self->host);
	host_write(&self->host, 6, 1);
	RUN((64 + 20 + 136) * USEC - 1);
	EXPECT_EQ(0x08, host_get(&self->host, MPSSA));
	RUN(1);
	EXPECT_EQ(0, host_get(&self->host, MPSSA));
}

TEST_F(worldfip, cascaded_chips_share_an_address_and_an_interrupt)
{
	struct host second;

	OPEN_CARD("chips = 2\n");
	host_attach(&second, &self->rig, "fip1", 1);
	memcpy(self->host.setup.cobmps, "\xf1\0\0\0\0\0\0\0", 8);
	memcpy(second.setup.cobmps, "\0\x11\xe2\0\0\0\0\0", 8);
	second.setup.confe = 0x10;
	host_start(&self->host);
	host_start(&second);
	host_write(&self->host, 0, 0);
	host_write(&second, 2, 0);
	LABCTL("master write 0101 " VALUE);
	RUN(CYCLE);
	EXPECT_EQ(3 * 120 - 1, strlen(bench_output(&self->rig, "master read 0001")));
	EXPECT_EQ(3 * 112 - 1, strlen(bench_output(&self->rig, "master read 0201")));
	EXPECT_OUTPUT("80 03 00 f0 00", "master read 1401");
	EXPECT_COUNTER(0, "bus", "collisions");
	EXPECT_EQ(0, host_causes(&self->host));
	EXPECT_TRUE(second.card->irq_raised);
	EXPECT_EQ(0x10, host_causes(&second));
	EXPECT_FALSE(second.card->irq_raised);
	EXPECT_STREQ(VALUE, host_read(&second, 1));
	EXPECT_CLEAN();
}

TEST_F(worldfip, ports_invert_and_filter_each_pin)
{
	OPEN_CARD("invert_a = yes\n");
	host_put(&self->host, PIA + 3, 0x0f);
	host_put(&self->host, PIB, 0xff);
	EXPECT_OUTPUT("f0 00", "fip1 pins");
	EXPECT_EQ(0x0f, host_get(&self->host, PIA));
	EXPECT_REFUSAL(1, "port a is an output", "fip1 drive a 01");

	host_put(&self->host, MPSPR, 0x02);
	LABCTL("fip1 drive b 03");
	RUN(3 * MSEC);
	LABCTL("fip1 drive b 05");
	EXPECT_EQ(0x00, host_get(&self->host, PIB));
	RUN(MSEC);
	EXPECT_EQ(0x01, host_get(&self->host, PIB + 7));
	RUN(3 * MSEC);
	EXPECT_EQ(0x05, host_get(&self->host, PIB));
	EXPECT_CLEAN();
}

TEST_F(worldfip, a_watchdog_holds_its_medium_until_reset)
{
	OPEN_CARD("");
	host_start(&self->host);
	LABCTL("fip1 line watchdog");
	RUN(2 * SEC);
	EXPECT_STREQ("", bench_last(&self->rig, "from=fip1"));
	EXPECT_EQ(0xc0, host_get(&self->host, MSGSA));
	host_put(&self->host, RESM2, 0);
	EXPECT_EQ(0x40, host_get(&self->host, MSGSA));
	RUN(CYCLE);
	EXPECT_OUTPUT("80 03 00 f0 00", "master read 1401");
	host_put(&self->host, RES12, 0);
	EXPECT_EQ(0x00, host_get(&self->host, MSGSA));
}

TEST_F(worldfip, media_restart_by_policy)
{
	OPEN_CARD("");
	self->host.setup.confa = 0x10;
	host_start(&self->host);
	LABCTL("fip1 line watchdog 1");
	RUN(CYCLE);
	EXPECT_EQ(0x00, host_get(&self->host, MSGSA));

	LABCTL("master stop");
	LABCTL("fip1 line watchdog 1");
	RUN(2 * SEC);
	EXPECT_EQ(0x40, host_get(&self->host, MSGSA));

	host_put(&self->host, CONFA, 0x20);
	host_put(&self->host, CONFA, 0x00);
	LABCTL("fip1 line watchdog 1");
	RUN(SEC - 1);
	EXPECT_EQ(0x40, host_get(&self->host, MSGSA));
	RUN(1);
	EXPECT_EQ(0x00, host_get(&self->host, MSGSA));
}

TEST_F(worldfip, port_a_can_reset_the_media)
{
	OPEN_CARD("medium_reset = port-a\n");
	host_start(&self->host);
	host_put(&self->host, PIA, 0x03);
	LABCTL("fip1 line watchdog");
	host_put(&self->host, RES12, 0);
	EXPECT_EQ(0xc0, host_get(&self->host, MSGSA));
	host_put(&self->host, PIA, 0x02);
	EXPECT_EQ(0x80, host_get(&self->host, MSGSA));
}

TEST_F(worldfip, one_medium_is_enough_but_shows_an_error)
{
	OPEN_CARD("");
	host_start(&self->host);
	LABCTL("master write 0101 " VALUE);
	LABCTL("fip1 line cut 1");
	RUN(CYCLE);
	EXPECT_STREQ(VALUE, host_read(&self->host, 1));
	EXPECT_EQ(0x20, host_get(&self->host, MSGSA));
	LABCTL("fip1 line cut 2");
	RUN(5 * CYCLE);
	EXPECT_STREQ("invalid", host_read(&self->host, 1));
}

TEST_F(worldfip, a_reset_silences_it_and_restores_the_address)
{
	OPEN_CARD("");
	self->host.setup.confe = 0x01;
	host_start(&self->host);
	host_put(&self->host, STADR, 0x02);
	host_write(&self->host, 6, 1);
	RUN(CYCLE);
	EXPECT_OUTPUT(VALUE, "master read 0602");
	EXPECT_TRUE(self->host.card->irq_raised);
	fiplab_card_reset(self->host.card);
	EXPECT_FALSE(self->host.card->irq_raised);
	RUN(CYCLE);
	EXPECT_EQ(0x01, host_get(&self->host, STADR));
	EXPECT_COUNTER(1, "fip1", "produced");
}

/* Advances as an emulator does, and returns how often it woke until the interrupt. */
static unsigned int sleep_until_interrupt(struct host *host)
{
	unsigned int wakes = 0;

	for (; !host->card->irq_raised && wakes < 1000; wakes++) {
		uint64_t deadline = fiplab_rig_deadline(host->rig->rig);

		if (deadline == FIPLAB_NEVER)
			break;
		fiplab_rig_advance(host->rig->rig, deadline);
	}
	return wakes;
}

TEST_F(worldfip, the_emulator_sleeps_through_padding_but_not_past_an_interrupt)
{
	struct bench_frame sync;

	OPEN_CARD("");
	LABCTL("master poll 100ms 9000");
	self->host.setup.sidg = 0x9000;
	host_start(&self->host);
	RUN(CYCLE * 2);
	EXPECT_EQ(FIPLAB_NEVER, fiplab_rig_deadline(self->rig.rig));

	host_put(&self->host, CONFE, 0x02);
	for (int i = 0; i < 3; i++) {
		EXPECT_GE(6, sleep_until_interrupt(&self->host));
		ASSERT_EQ(1, bench_frames(&self->rig, "id=9000", &sync, 1));
		EXPECT_EQ(sync.end, testrig_now(&self->rig));
		EXPECT_EQ(0x02, host_causes(&self->host));
	}

	RUN(MSEC);
	host_put(&self->host, SIDGL, 0x30);
	host_put(&self->host, SIDGH, 0x75);
	for (int i = 0; i < 3; i++) {
		uint64_t before = testrig_now(&self->rig);

		sleep_until_interrupt(&self->host);
		EXPECT_EQ(0x02, host_causes(&self->host));
		EXPECT_GE(214 * USEC, testrig_now(&self->rig) - before);
	}
}

TEST_F(worldfip, the_emulator_wakes_once_for_each_frame)
{
	OPEN_CARD("");
	self->host.setup.confe = 0x01;
	host_start(&self->host);
	host_write(&self->host, 0, 0);
	host_write(&self->host, 6, 0);
	RUN(200 * USEC);
	/* Eight identifiers and two answers. */
	EXPECT_EQ(10, sleep_until_interrupt(&self->host));
}

TEST_HARNESS_MAIN
