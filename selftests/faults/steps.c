// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig */
/* Fails the card at one register access after another, and kills a program call by call. */
#include <sys/ptrace.h>

#include "kselftest_harness.h"

#include "support/boards.h"

#define TIME_LIMIT_S	14400

FIXTURE(steps)
{
};

FOR_EACH_BOARD(steps);

FIXTURE_SETUP(steps)
{
	if (variant->board == &arcnet)
		ASSERT_EQ(0, start_peer());
	ASSERT_EQ(0, board_use(variant->board));
}

FIXTURE_TEARDOWN(steps)
{
}

/* Long calls copy bytes and wait, in steps of dozens of accesses that are all alike. */
static unsigned int next_step(unsigned int step)
{
	if (!setting("FIP_EVERY_STEP", 0))
		return 2 * step + 1;
	return step + (step < 64 ? 1 : 23);
}

static int configure(const struct board *board)
{
	struct fip_device *device;
	int err = board_configure(board, &device);

	fip_close(device);
	return err;
}

/* Runs @call with the card pulled at its @step'th access. False if it has not so many. */
static bool pull_during(struct __test_metadata *_metadata, const struct board *board,
			int (*call)(const struct board *board), unsigned int step)
{
	int err;

	ASSERT_NE(NULL, labctl("%s pull --after %u", board->name, step));
	err = call(board);
	ASSERT_NE(NULL, labctl("%s fault clear", board->name));
	if (lab_counter(board->name, "present")) {
		EXPECT_EQ(0, err);
		return false;
	}

	/* Only a bound card is watched. */
	board_write(board, "remove", "1");
	ASSERT_EQ(0, board_replace(board));
	ASSERT_EQ(0, board_use(board))
		TH_LOG("after access %u: %s", step, fip_last_error());
	return true;
}

TEST_F_TIMEOUT(steps, a_probe_survives_losing_the_card, TIME_LIMIT_S)
{
	unsigned int step = 0;

	do {
		step = next_step(step);
		ASSERT_EQ(0, board_unbind(variant->board));
	} while (pull_during(_metadata, variant->board, board_bind, step));
	EXPECT_LT(5, step);
	TH_LOG("up to access %u", step);
}

TEST_F_TIMEOUT(steps, a_configuration_survives_losing_the_card, TIME_LIMIT_S)
{
	unsigned int step = 0;

	do {
		step = next_step(step);
		ASSERT_EQ(0, board_unbind(variant->board) ?: board_bind(variant->board));
	} while (pull_during(_metadata, variant->board, configure, step));
	EXPECT_LT(10, step);
	TH_LOG("up to access %u", step);
}

/* Kills a user of the board @delay into its @call'th system call. False if it ended before. */
static bool kill_in_call(const struct board *board, unsigned int call, int64_t delay)
{
	pid_t program = fork();
	int status;

	if (!program) {
		ptrace(PTRACE_TRACEME, 0, NULL, NULL);
		raise(SIGSTOP);
		_exit(board_use(board));
	}
	waitpid(program, &status, 0);
	/* Each call stops it twice, on the way in and out. */
	for (unsigned int stop = 1; stop < 2 * call && WIFSTOPPED(status); stop++) {
		ptrace(PTRACE_SYSCALL, program, NULL, NULL);
		waitpid(program, &status, 0);
	}
	if (!WIFSTOPPED(status))
		return false;
	if (delay) {
		ptrace(PTRACE_SYSCALL, program, NULL, NULL);
		sleep_ns(delay);
	}
	kill(program, SIGKILL);
	while (waitpid(program, &status, 0) == program && WIFSTOPPED(status))
		;
	return true;
}

TEST_F_TIMEOUT(steps, a_killed_program_leaves_the_device_usable, TIME_LIMIT_S)
{
	const struct board *board = variant->board;
	unsigned int kills = 0;

	/* Before each call, and in the middle of those that wait. */
	while (kill_in_call(board, 1 + kills / 2, kills % 2 * 100 * USEC)) {
		ASSERT_TRUE(outputs_are_open());
		ASSERT_EQ(0, board_use(board))
			TH_LOG("kill %u: %s", kills, fip_last_error());
		kills++;
	}
	EXPECT_LT(10, kills);
	TH_LOG("%u kills", kills);
}

TEST_HARNESS_MAIN
