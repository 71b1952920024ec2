// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig */
/* A board after suspend to RAM and after a PCI reset. shutdown.sh sees it on the way down. */
#include <sched.h>

#include "kselftest_harness.h"

#include "support/boards.h"

FIXTURE(power)
{
	struct fip_device *device;
};

FOR_EACH_BOARD(power);

FIXTURE_SETUP(power)
{
	ASSERT_EQ(0, start_peer());
	ASSERT_EQ(0, board_configure(variant->board, &self->device));
	ASSERT_EQ(0, variant->board->work(self->device));
	ASSERT_EQ(variant->board != &binio, outputs_are_open());
}

FIXTURE_TEARDOWN(power)
{
	fip_close(self->device);
}

static void expect_recovery(struct __test_metadata *_metadata, const struct board *board,
			    struct fip_device *device)
{
	struct fip_info info;
	int64_t produced;

	/* The kernel brings back no output and no value by itself. */
	EXPECT_TRUE(outputs_are_open());
	sleep_ns(2 * SEC);
	EXPECT_TRUE(outputs_are_open());
	if (board == &worldfip) {
		produced = lab_counter(board->name, "produced");
		sleep_ns(100 * MSEC);
		EXPECT_EQ(produced, lab_counter(board->name, "produced"));
	}

	/* The file that was open goes on, with the configuration that it gave. */
	ASSERT_EQ(0, fip_device_info(device, &info));
	EXPECT_EQ(FIP_STATE_RUNNING, info.state);
	EXPECT_EQ(0, board->work(device))
		TH_LOG("%s", fip_last_error());
	EXPECT_EQ(0, driver_counter(board->name, "interrupts_missed"));
}

TEST_F(power, it_recovers_from_suspend)
{
	ASSERT_EQ(0, write_file("/sys/power/state", "mem"));
	expect_recovery(_metadata, variant->board, self->device);
}

TEST_F(power, it_recovers_from_a_pci_reset)
{
	ASSERT_EQ(0, board_write(variant->board, "reset", "1"));
	expect_recovery(_metadata, variant->board, self->device);
}

TEST_F(power, a_card_that_is_swapped_unnoticed_comes_back_as_a_new_device)
{
	const struct board *board = variant->board;
	struct fip_info info;

	/* Nothing may look in between: an empty slot is forgotten until someone rescans. */
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 99 }));
	ASSERT_NE(NULL, labctl("%s pull", board->name));
	ASSERT_NE(NULL, labctl("%s plug", board->name));
	ASSERT_EQ(0, sched_setscheduler(0, SCHED_OTHER, &(struct sched_param){ 0 }));
	ASSERT_TRUE(eventually(fip_device_info(self->device, &info) == -ENODEV));
	EXPECT_TRUE(eventually(!take_offered_cards() && !board_use(board)));
}

TEST_HARNESS_MAIN
