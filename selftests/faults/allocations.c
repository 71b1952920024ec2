// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig */
/* kernels: debug */
/*
 * Fails the allocations and user copies of a call, one at a time. The lab's search
 * for leaks at the end of the run judges what they leave behind.
 */
#include <fcntl.h>

#include "kselftest_harness.h"

#include "support/boards.h"

#define TIME_LIMIT_S	14400

FIXTURE(memory)
{
	int countdown;
};

FOR_EACH_BOARD(memory);

FIXTURE_SETUP(memory)
{
	ASSERT_EQ(0, shell("cd /sys/kernel/debug; echo 0 | tee fail*/verbose;"
			   "echo N >failslab/ignore-gfp-wait"));
	self->countdown = open("/proc/thread-self/fail-nth", O_RDWR);
	ASSERT_LE(0, self->countdown);
	ASSERT_EQ(0, start_peer());
	ASSERT_TRUE(board_is_bound(variant->board));
}

FIXTURE_TEARDOWN(memory)
{
	close(self->countdown);
}

static void fail_nth(int countdown, unsigned int nth)
{
	dprintf(countdown, "%u", nth);
}

/* Ends the countdown. Its own copy is what fails if the call ended just before the turn. */
static bool has_struck(int countdown)
{
	char left[16] = "";
	bool struck = pread(countdown, left, sizeof(left) - 1, 0) > 0 && left[0] == '0';

	while (write(countdown, "0", 1) < 0)
		;
	return struck;
}

/* Most of a probe's allocations are the kernel's own, for files in sysfs. */
static unsigned int next_in_probe(unsigned int nth)
{
	return nth + (setting("FIP_EVERY_STEP", 0) ? 1 : 1 + nth / 4);
}

TEST_F_TIMEOUT(memory, a_failed_probe_can_be_repeated, TIME_LIMIT_S)
{
	const struct board *board = variant->board;
	unsigned int nth, refusals = 0;
	bool struck = true;

	for (nth = 1; struck; nth = next_in_probe(nth)) {
		if (board_is_bound(board))
			ASSERT_EQ(0, board_unbind(board));
		fail_nth(self->countdown, nth);
		refusals += !!board_bind(board);
		struck = has_struck(self->countdown);
		if (!board_is_bound(board)) {
			ASSERT_EQ(0, board_bind(board))
				TH_LOG("after allocation %u", nth);
		}
	}
	EXPECT_LT(5, refusals);
	EXPECT_EQ(0, board_use(board));
	TH_LOG("%u of the probes failed, in %u allocations", refusals, nth);
}

TEST_F_TIMEOUT(memory, a_failed_configuration_can_be_repeated, TIME_LIMIT_S)
{
	const struct board *board = variant->board;
	unsigned int nth, refusals = 0;
	bool struck = true;

	for (nth = 1; struck; nth++) {
		fail_nth(self->countdown, nth);
		refusals += !!board_use(board);
		struck = has_struck(self->countdown);
		ASSERT_EQ(0, board_use(board))
			TH_LOG("after %u: %s", nth, fip_last_error());
		ASSERT_TRUE(outputs_are_open());
	}
	EXPECT_LT(3, refusals);
	TH_LOG("%u of the runs failed, in %u allocations", refusals, nth);
}

TEST_HARNESS_MAIN
