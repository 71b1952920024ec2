// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/microfip/scan.rig */
/*
 * No scanned value appears under another's identifier, under any reading of the manual,
 * while interrupts are late, frames are lost and the program changes. The programs poll
 * one identifier twice running, so that answers are under way whenever the card moves on.
 * FIP_SCAN_SEED and FIP_SCAN_ROUNDS make other and longer runs.
 */
#include "scan.h"

#define SCANNED		5
/* Half a change of identifier names one of these. */
#define ON_THE_BUS	8
#define LONGEST_PROGRAM	12

FIXTURE(soak) {
	struct scanner card;
};

FIXTURE_VARIANT(soak) {
	const char *name;
};

FIXTURE_VARIANT_ADD(soak, live) { "fip0" };
FIXTURE_VARIANT_ADD(soak, at_start) { "fip1" };
FIXTURE_VARIANT_ADD(soak, live_bytewise) { "fip2" };
FIXTURE_VARIANT_ADD(soak, at_start_bytewise) { "fip3" };
FIXTURE_VARIANT_ADD(soak, live_at_the_answer) { "fip4" };

FIXTURE_SETUP(soak)
{
	ASSERT_OK(open_scanner(&self->card, variant->name));
}

FIXTURE_TEARDOWN(soak)
{
	close_scanner(&self->card);
}

static unsigned int below(unsigned int limit)
{
	return lrand48() % limit;
}

static void change_program(void)
{
	unsigned int order[LONGEST_PROGRAM], count = 2 + below(LONGEST_PROGRAM - 1);
	char period[16];

	for (unsigned int i = 0; i < count; i++)
		order[i] = i && below(2) ? order[i - 1] : below(ON_THE_BUS);
	snprintf(period, sizeof(period), "%ums", below(3) ? 0 : 4 + below(4));
	poll_producers(period, order, count);
}

static void change_faults(const char *card)
{
	unsigned int producer = producer_id(below(SCANNED));

	lab("bus0 ok");
	if (below(2))
		lab("bus0 %s chance=%u seed=%u", below(2) ? "lose" : "corrupt", 1 + below(10),
		    below(1000));
	if (below(4))
		lab("master stamp %04x %u", producer, LENGTH);
	else
		lab("master withdraw %04x", producer);
	lab("%s fault irq-lost %s", card, below(16) ? "off" : "on");
}

TEST_F_TIMEOUT(soak, no_value_has_a_wrong_name, 24 * 3600)
{
	unsigned long rounds = setting("FIP_SCAN_ROUNDS", 12);
	unsigned int total = 0;

	srand48((long)setting("FIP_SCAN_SEED", 1));
	for (unsigned int i = 0; i < ON_THE_BUS; i++)
		lab("master stamp %04x %u", producer_id(i), LENGTH);
	change_program();
	ASSERT_OK(scan_for(&self->card, SCANNED, "promptness = 20ms", ""));

	for (unsigned long round = 0; round < rounds; round++) {
		change_program();
		change_faults(variant->name);
		for (int step = 0; step < 16; step++) {
			lab("%s irq-delay %uus", variant->name,
			    below(8) ? below(160) : below(2000));
			tally_after(&self->card, 3 * MSEC);
		}
	}
	for (unsigned int i = 0; i < SCANNED; i++)
		total += self->card.received[i];
	TH_LOG("%u values", total);
	/* This only shows that there were values to judge. */
	EXPECT_LT(4 * rounds, total);

	lab("bus0 ok");
	lab("%s irq-delay 0", variant->name);
	lab("%s fault clear", variant->name);
	for (unsigned int i = 0; i < SCANNED; i++)
		lab("master stamp %04x %u", producer_id(i), LENGTH);
	lab("master timing 60us 150us");
	poll_producers("20ms", NULL, SCANNED);
	EXPECT_GT(10 * SEC, time_to_settle(&self->card, SCANNED, CYCLE));
	lab("master timing 0 0");
	EXPECT_EQ(0, self->card.wrong);
}

TEST_HARNESS_MAIN
