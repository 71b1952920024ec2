// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/scan.rig */
/* kernels: 6.1 6.12 latest rt */
/* The debug kernel cannot keep up with this bus, so scan_soak.c stands in there. */
/* One card follows many producers, on a chip that takes a new identifier at once or at a start. */
#include "rivals.h"
#include "scan.h"

#define GIVEN_PERIOD	"period = 20ms\npromptness = 50ms"
#define FEW		6
#define SILENT		3

#define SCAN_TEST(name)	TEST_F_TIMEOUT(scan, name, TEST_LIMIT)

FIXTURE(scan) {
	struct scanner card;
	pid_t rival;
};

FIXTURE_VARIANT(scan) {
	const char *name;
	enum fip_scan_method method;
};

FIXTURE_VARIANT_ADD(scan, live) { "fip0", FIP_SCAN_LIVE };
FIXTURE_VARIANT_ADD(scan, at_start) { "fip1", FIP_SCAN_RESTARTING };

/* The default turnaround of 20 us leaves the least gap that a stock kernel needs. */
static void widen_gap_on_preempt_rt(void)
{
	if (is_preempt_rt())
		lab("master timing 25us 0");
}

FIXTURE_SETUP(scan)
{
	widen_gap_on_preempt_rt();
	ASSERT_OK(open_scanner(&self->card, variant->name));
}

FIXTURE_TEARDOWN(scan)
{
	rival_stop(self->rival);
	close_scanner(&self->card);
	EXPECT_EQ(0, self->card.wrong);
}

static int method_of(struct fip_device *device)
{
	struct fip_station_info info;

	return fip_station_get_info(device, &info) ?: (int)info.scan_method;
}

SCAN_TEST(every_value_comes_under_its_name_beside_a_busy_task)
{
	struct fip_var_value values[PRODUCERS];

	ASSERT_OK(scan_for(&self->card, PRODUCERS, GIVEN_PERIOD, ""));
	sleep_ns(5 * CYCLE);
	EXPECT_EQ(FIP_SCAN_PROBING, method_of(self->card.device));
	poll_producers("20ms", NULL, PRODUCERS);
	EXPECT_GT(10 * CYCLE, time_to_settle(&self->card, PRODUCERS, CYCLE));
	EXPECT_EQ(variant->method, method_of(self->card.device));

	ASSERT_EQ(0, run_at_priority(80));
	/* A fork keeps the card's thread waiting, and the scan needs some cycles to recover. */
	self->rival = rival_start(&(struct rival){
		60, .delay_ns = 12 * CYCLE, .busy_ns = 2 * CYCLE, .rest_ns = PATIENCE
	});
	sleep_ns(10 * CYCLE);
	EXPECT_TRUE(hears_all(&self->card, PRODUCERS, 5 * CYCLE, 5));
	EXPECT_GT(50 * USEC, lab_counter(variant->name, "irqs_off_ns"));

	for (int i = 0; i < PRODUCERS; i++)
		values[i].id = producer_id(PRODUCERS - 1 - i);
	ASSERT_OK(fip_var_exchange(self->card.device, NULL, 0, values, PRODUCERS));
	for (int i = 0; i < PRODUCERS; i++) {
		EXPECT_EQ(producer_id(PRODUCERS - 1 - i), stamp_id(&values[i]));
		EXPECT_EQ(FIP_VALUE_VALID, values[i].validity);
		EXPECT_GT(CYCLE + MSEC, values[i].age_ns);
	}

	ASSERT_OK(fip_station_stop(self->card.device));
	EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->card.device, producer_id(PRODUCERS - 1)));
	EXPECT_EQ(FIP_SCAN_OFF, method_of(self->card.device));
}

SCAN_TEST(a_silent_producer_expires_alone_and_recovers)
{
	poll_producers("20ms", NULL, FEW);
	ASSERT_OK(scan_for(&self->card, FEW, GIVEN_PERIOD, ""));
	ASSERT_GT(SEC, time_to_settle(&self->card, FEW, CYCLE));

	lab("master withdraw %04x", producer_id(SILENT));
	clear_tally(&self->card);
	tally_after(&self->card, 15 * CYCLE);
	for (int i = 0; i < FEW; i++) {
		EXPECT_EQ(i == SILENT, self->card.expired[i]);
		/* The first silence is waited out in full, which costs the next one a value. */
		EXPECT_GE(i == SILENT + 1, self->card.missed[i]);
		EXPECT_EQ(i == SILENT ? FIP_VALUE_EXPIRED : FIP_VALUE_VALID,
			  validity_of(self->card.device, producer_id(i)));
	}

	lab("master stamp %04x %u", producer_id(SILENT), LENGTH);
	EXPECT_GT(25 * CYCLE, time_to_settle(&self->card, FEW, CYCLE));
}

SCAN_TEST(an_identifier_that_is_not_polled_is_missing_and_found_later)
{
	struct station_event event;
	struct fip_device *observer;

	ASSERT_OK(fip_open(variant->name, 0, &observer));
	ASSERT_OK(fip_subscribe(observer, FIP_EVENT_BIT(FIP_EVENT_VAR_MISSING), 0));
	poll_producers("20ms", NULL, FEW - 1);
	ASSERT_OK(scan_for(&self->card, FEW, GIVEN_PERIOD, ""));
	ASSERT_EQ(FIP_EVENT_VAR_MISSING, next_event(observer, &event));
	EXPECT_EQ(producer_id(FEW - 1), event.ref.id);
	EXPECT_TRUE(hears_all(&self->card, FEW - 1, 20 * CYCLE, 20));
	EXPECT_EQ(-ETIMEDOUT, fip_read_event(observer, &(struct fip_event){}, 0));

	poll_producers("20ms", NULL, FEW);
	EXPECT_GT(5 * CYCLE, time_to_settle(&self->card, FEW, CYCLE));
	fip_close(observer);
}

/* timetable.c has many more such changes. */
SCAN_TEST(the_order_and_the_period_are_learnt_and_learnt_again)
{
	static const unsigned int backwards[FEW] = { 5, 4, 3, 2, 1, 0 };
	static const unsigned int mixed[FEW] = { 2, 5, 0, 3, 1, 4 };

	poll_producers("20ms", backwards, FEW);
	ASSERT_OK(scan_for(&self->card, FEW, "", ""));
	EXPECT_GT(SEC / 2, time_to_settle(&self->card, FEW, CYCLE));
	poll_producers("33ms", mixed, FEW);
	sleep_ns(CYCLE);
	EXPECT_GT(2 * SEC, time_to_settle(&self->card, FEW, 33 * MSEC));
}

/* In each 10 ms the first two are polled, then every second time the next two, and so on. */
SCAN_TEST(several_periods_are_followed)
{
	FILE *out = fopen("/tmp/rates.ba", "w");

	ASSERT_NE(NULL, out);
	fputs("BEGIN\n", out);
	for (int cycle = 0; cycle < 4; cycle++) {
		for (int i = 0; i < FEW; i++)
			if (cycle % (1 << i / 2) == 0)
				fprintf(out, "ID_DAT(0x%04x);\n", producer_id(i));
		fprintf(out, "WAIT(0x%x);\n", 100 * (cycle + 1));
	}
	fputs("NEXT_MACRO_2();\nEND\n", out);
	fclose(out);
	ASSERT_EQ(0, shell("labctl master load /tmp/rates.ba"));
	start_arbiter();

	ASSERT_OK(scan_for(&self->card, FEW, "", ""));
	EXPECT_GT(2 * SEC, time_to_settle(&self->card, FEW, 40 * MSEC));
	EXPECT_TRUE(hears_all(&self->card, FEW, 400 * MSEC, 10));
	EXPECT_EQ(40, self->card.received[0]);
}

SCAN_TEST(the_rest_of_the_station_works_meanwhile)
{
	uint16_t address = variant->method == FIP_SCAN_LIVE ? 0x01 : 0x02;
	struct fip_msg msg = message_to(0x0000, 8, FIP_MSG_ACKNOWLEDGED);
	char sections[256], before[32];
	int64_t produced;

	snprintf(sections, sizeof(sections),
		 "[station]\nsync = 9000\n[variable out]\nid = 06%02x\ndirection = produced\nlength = 8\n[variable in]\nid = 05%02x\ndirection = consumed\nlength = 16\n",
		 address, address);
	snprintf(before, sizeof(before), "20ms 9000 05%02x 06%02x", address, address);
	lab("master write 05%02x %s", address, hex(ramp(7), 16));
	poll_producers(before, NULL, FEW);
	ASSERT_OK(scan_for(&self->card, FEW, GIVEN_PERIOD, sections));
	ASSERT_OK(fip_var_write(self->card.device, 0x0600 | address, ramp(1), 8));
	ASSERT_GT(SEC, time_to_settle(&self->card, FEW, CYCLE));

	produced = lab_counter(variant->name, "produced");
	EXPECT_TRUE(hears_all(&self->card, FEW, 20 * CYCLE, 20));
	EXPECT_LE(20, self->card.syncs);
	EXPECT_GE(21, self->card.syncs);
	EXPECT_LE(produced + 20, lab_counter(variant->name, "produced"));
	EXPECT_TRUE(has_value(self->card.device, 0x0500 | address, ramp(7), 16));
	ASSERT_OK(fip_msg_send(self->card.device, &msg, PATIENCE));
}

SCAN_TEST(a_reset_chip_fails_the_station_until_it_is_started_again)
{
	poll_producers("20ms", NULL, FEW);
	ASSERT_OK(scan_for(&self->card, FEW, GIVEN_PERIOD, ""));
	ASSERT_GT(SEC, time_to_settle(&self->card, FEW, CYCLE));
	lab("%s fault reset --after 40", variant->name);
	ASSERT_TRUE(eventually(state_of(self->card.device) == FIP_STATE_FAILED));
	EXPECT_EQ(FIP_VALUE_EXPIRED, validity_of(self->card.device, producer_id(0)));
	ASSERT_OK(fip_device_reset(self->card.device));
	EXPECT_GT(SEC, time_to_settle(&self->card, FEW, CYCLE));
}

/* With such slow accesses, the interrupts during an exchange last until further values come. */
TEST(an_exchange_reads_all_its_values_at_one_instant)
{
	static struct fip_var_value values[FIP_SCAN_MAX_VARS];
	static struct scanner card;
	unsigned int torn = 0, changed = 0;
	int64_t previous = 0;

	ASSERT_OK(open_scanner(&card, "fip0"));
	poll_producers("0", NULL, 1);
	ASSERT_OK(scan_for(&card, 1, "", ""));
	sleep_ns(5 * CYCLE);

	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		values[i].id = producer_id(0);
	for (int round = 0; round < 400; round++) {
		/* A fixed pace could keep missing the one phase of the bus that matters. */
		if (round % 25 == 0)
			lab("fip0 access-time %dus", 18 + round / 25);
		ASSERT_OK(fip_var_exchange(card.device, NULL, 0, values, ARRAY_SIZE(values)));
		torn += !!memcmp(values[0].data, values[ARRAY_SIZE(values) - 1].data, LENGTH);
		changed += values[0].timestamp_ns != previous;
		previous = values[0].timestamp_ns;
	}
	EXPECT_EQ(0, torn);
	EXPECT_LT(100, changed);
	close_scanner(&card);
}

TEST(the_most_variables_are_scanned_and_shown)
{
	static struct fip_var_config vars[FIP_SETUP_MAX_VARS];
	static struct fip_station_config config;
	static struct scanner card;
	char *shown;

	ASSERT_OK(open_scanner(&card, "fip0"));
	widen_gap_on_preempt_rt();
	poll_producers("100ms", NULL, FIP_SCAN_MAX_VARS);
	ASSERT_OK(scan_for(&card, FIP_SCAN_MAX_VARS, "period = 100ms", ""));
	if (is_preempt_rt()) {
		unsigned int received = 0;

		/* That kernel misses a few of so many values, so 99% of ten cycles are enough. */
		tally_after(&card, 2 * SEC);
		clear_tally(&card);
		tally_after(&card, SEC);
		for (int i = 0; i < FIP_SCAN_MAX_VARS; i++) {
			EXPECT_LE(5, card.received[i]);
			received += card.received[i];
		}
		EXPECT_LE(10 * FIP_SCAN_MAX_VARS * 99 / 100, received);
	} else {
		EXPECT_GT(SEC, time_to_settle(&card, FIP_SCAN_MAX_VARS, 100 * MSEC));
	}
	EXPECT_EQ(0, card.wrong);
	ASSERT_OK(fip_station_stop(card.device));

	ASSERT_OK(fip_config_show(card.device, &shown));
	EXPECT_NE(NULL, strstr(shown, "scan = yes\n"));
	EXPECT_NE(NULL, strstr(shown, "[variable v254]\n"));
	EXPECT_EQ(NULL, strchr(shown, '#'));
	free(shown);

	/* A program that knows only eight variables must not drop the others by accident. */
	ASSERT_OK(fip_station_get_config(card.device, &config));
	EXPECT_EQ(FIP_SCAN_MAX_VARS, config.num_vars + config.num_more_vars);
	EXPECT_EQ(-EINVAL, fip_station_configure(card.device, &config));
	EXPECT_EQ(-EMSGSIZE, fip_station_get_setup(card.device, &config, vars, PRODUCERS));
	ASSERT_EQ(FIP_SCAN_MAX_VARS,
		  fip_station_get_setup(card.device, &config, vars, ARRAY_SIZE(vars)));
	EXPECT_EQ(200, fip_var_find_in(vars, FIP_SCAN_MAX_VARS, "V200"));

	vars[FIP_SCAN_MAX_VARS] = vars[0];
	vars[FIP_SCAN_MAX_VARS].id = 0x4000;
	EXPECT_EQ(-EINVAL,
		  fip_station_set_setup(card.device, &config, vars, FIP_SCAN_MAX_VARS + 1));
	EXPECT_REASON("255 variables at most");
	vars[9].length = 16;
	EXPECT_EQ(-EINVAL, fip_station_set_setup(card.device, &config, vars, 10));
	EXPECT_REASON("one length");
	vars[1].lifetime_ns = 0;
	EXPECT_EQ(-EINVAL, fip_station_set_setup(card.device, &config, vars, 2));
	EXPECT_REASON("from 1 ms");
	close_scanner(&card);
}

TEST_HARNESS_MAIN
