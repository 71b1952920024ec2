// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig */
/* lab: once --rig selftests/faults/shared.rig --acpi-routing */
/* A card whose interrupt is stuck or lost goes on working, and so does its neighbour. */
#include "kselftest_harness.h"

#include "support/boards.h"

FIXTURE(interrupt)
{
	struct fip_device *device;
	struct fip_device *bystander;
};

FOR_EACH_BOARD(interrupt);

FIXTURE_SETUP(interrupt)
{
	int line = board_interrupt(variant->board);
	const struct board *bystander = &bystanders[board_interrupt(&bystanders[0]) != line];

	/* An earlier test's station would go on interrupting. */
	ASSERT_EQ(0, board_unbind(&worldfip) ?: board_bind(&worldfip));
	ASSERT_EQ(0, board_unbind(variant->board) ?: board_bind(variant->board));
	ASSERT_EQ(0, start_peer());
	ASSERT_EQ(0, board_configure(bystander, &self->bystander));
	ASSERT_EQ(0, board_configure(variant->board, &self->device));
}

FIXTURE_TEARDOWN(interrupt)
{
	labctl("%s fault clear", variant->board->name);
	fip_close(self->device);
	fip_close(self->bystander);
}

static void work_for_a_second(struct __test_metadata *_metadata, const struct board *board,
			      struct fip_device *device)
{
	for (int64_t end = now_ns() + SEC; now_ns() < end; sleep_ns(50 * MSEC)) {
		ASSERT_EQ(0, board->work(device))
			TH_LOG("%s", fip_last_error());
	}
}

static void expect_interrupts(struct __test_metadata *_metadata, const struct board *board,
			      struct fip_device *device)
{
	const char *name = fip_device_name(device);
	int64_t before;

	work_for_a_second(_metadata, board, device);
	before = driver_counter(name, "interrupts");
	work_for_a_second(_metadata, board, device);
	EXPECT_LT(before + 5, driver_counter(name, "interrupts"));
}

TEST_F(interrupt, a_stuck_one_is_masked_until_it_lets_go)
{
	const struct board *board = variant->board;

	ASSERT_NE(NULL, labctl("%s fault irq-stuck on", board->name));
	work_for_a_second(_metadata, board, self->device);
	EXPECT_EQ(1, driver_counter(board->name, "interrupt_storms"));
	expect_interrupts(_metadata, &worldfip, self->bystander);

	ASSERT_NE(NULL, labctl("%s fault irq-stuck off", board->name));
	expect_interrupts(_metadata, board, self->device);
	EXPECT_EQ(0, driver_counter(fip_device_name(self->bystander), "interrupt_storms"));
}

TEST_F(interrupt, a_card_that_holds_the_line_can_be_bound_again)
{
	const struct board *board = variant->board;

	ASSERT_NE(NULL, labctl("%s fault irq-stuck on", board->name));
	ASSERT_EQ(0, board_unbind(board) ?: board_bind(board));
	EXPECT_EQ(0, board_use(board));
	expect_interrupts(_metadata, &worldfip, self->bystander);
}

TEST_F(interrupt, lost_ones_are_counted_and_made_up_for)
{
	const struct board *board = variant->board;

	/* A neighbour's interrupts would serve this card too. */
	ASSERT_EQ(0, fip_station_stop(self->bystander));
	work_for_a_second(_metadata, board, self->device);
	EXPECT_EQ(0, driver_counter(board->name, "interrupts_missed"));

	ASSERT_NE(NULL, labctl("%s fault irq-lost on", board->name));
	work_for_a_second(_metadata, board, self->device);
	work_for_a_second(_metadata, board, self->device);
	EXPECT_LT(0, driver_counter(board->name, "interrupts_missed"));

	ASSERT_NE(NULL, labctl("%s fault irq-lost off", board->name));
	expect_interrupts(_metadata, board, self->device);
}

/* With garbage in its status, the driver takes each of the interrupts for real work. */
TEST(a_flood_of_claimed_interrupts_is_masked_too)
{
	struct fip_device *device;

	ASSERT_EQ(0, board_unbind(&worldfip) ?: board_bind(&worldfip));
	ASSERT_EQ(0, board_configure(&worldfip, &device));
	ASSERT_NE(NULL, labctl("fip1 fault garbage 1"));
	ASSERT_NE(NULL, labctl("fip1 fault irq-stuck on"));
	EXPECT_TRUE(eventually(driver_counter("fip1", "interrupt_storms") > 0));
	/*
	 * Unclaimed ones would have been masked after 64. On PREEMPT_RT the card's thread
	 * gets to run and fails the station, which then claims no more.
	 */
	EXPECT_LE(is_preempt_rt() ? 100 : 1000, driver_counter("fip1", "interrupts"));
	EXPECT_GT(3000, driver_counter("fip1", "interrupts"));
	for (size_t i = 0; i < ARRAY_SIZE(bystanders); i++)
		EXPECT_EQ(0, board_use(&bystanders[i]));

	ASSERT_NE(NULL, labctl("fip1 fault clear"));
	ASSERT_EQ(0, fip_device_reset(device));
	expect_interrupts(_metadata, &worldfip, device);
	fip_close(device);
}

TEST_HARNESS_MAIN
