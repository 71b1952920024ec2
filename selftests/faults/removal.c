// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig --real-time */
/*
 * Takes each board from under its users, on two CPUs. FIP_REMOVALS is the number
 * of removals, and FIP_SEED chooses their moments.
 */
#include "kselftest_harness.h"

#include "support/users.h"

#define NUM_BOARDS	3
#define TIME_LIMIT_S	14400

enum way { UNBIND, UNPLUG, PULL, NUM_WAYS };

struct removal {
	const struct board *board;
	enum way way;
	unsigned int accesses;
	int result;
};

FIXTURE(removal)
{
	struct fip_device *bystander;
};

FOR_EACH_BOARD(removal);

FIXTURE_SETUP(removal)
{
	int line = board_interrupt(variant->board);
	const struct board *bystander = &bystanders[board_interrupt(&bystanders[0]) != line];

	ASSERT_EQ(line, board_interrupt(bystander));
	ASSERT_EQ(0, board_use(&bystanders[0]));
	ASSERT_EQ(0, board_configure(bystander, &self->bystander));
	if (variant->board == &arcnet)
		ASSERT_EQ(0, start_peer());
}

FIXTURE_TEARDOWN(removal)
{
	fip_close(self->bystander);
}

static void *remove_board(void *context)
{
	struct removal *removal = context;
	const struct board *board = removal->board;

	if (removal->way == UNBIND)
		removal->result = board_unbind(board);
	else if (removal->way == UNPLUG)
		removal->result = board_unplug(board);
	else
		removal->result = !labctl("%s pull --after %u", board->name, removal->accesses);
	return NULL;
}

static void remove_under_users(struct __test_metadata *_metadata, struct removal *removal,
			       int64_t moment)
{
	const struct board *board = removal->board;
	pthread_t remover;

	for_each_user(board) {
		ASSERT_EQ(0, user_start(user, board))
			TH_LOG("%s: %s", user->name, fip_last_error());
	}
	sleep_ns(moment);
	ASSERT_EQ(0, pthread_create(&remover, NULL, remove_board, removal));

	/* Loads come first, even while gpiolib keeps the removal waiting. */
	for_each_user(board) {
		if (user->holds_up_removal) {
			ASSERT_TRUE(eventually(next_user(NULL, board)->ended));
			ASSERT_TRUE(outputs_are_open());
			ASSERT_TRUE(eventually(user_interrupt(user)));
		}
	}
	for_each_user(board) {
		ASSERT_TRUE(eventually(user->ended))
			TH_LOG("'%s' never got ENODEV", user->name);
	}
	pthread_join(remover, NULL);
	ASSERT_EQ(0, removal->result);
	for_each_user(board)
		user_finish(user);
}

TEST_F_TIMEOUT(removal, users_get_enodev_and_the_next_card_works, TIME_LIMIT_S)
{
	unsigned long rounds = (setting("FIP_REMOVALS", 9) + NUM_BOARDS - 1) / NUM_BOARDS;
	const char *bystander = fip_device_name(self->bystander);
	const struct board *board = variant->board;

	srandom(setting("FIP_SEED", 1));
	for (unsigned long round = 0; round < rounds; round++) {
		struct removal removal = { board, round % NUM_WAYS, 1 + random() % 200, -1 };
		/* Mostly early, and sometimes late enough for every stage of a flash write. */
		int64_t moment = random() % (random() % 4 ? 60 * MSEC : 400 * MSEC);

		ASSERT_EQ(0, board_use(board))
			TH_LOG("round %lu: %s", round, fip_last_error());
		remove_under_users(_metadata, &removal, round ? moment : SEC);
		ASSERT_EQ(0, worldfip.work(self->bystander));
		ASSERT_EQ(0, removal.way == UNBIND ? board_bind(board) : board_replace(board));
	}
	EXPECT_EQ(0, board_use(board));

	for_each_user(board) {
		EXPECT_LT(0, user->steps)
			TH_LOG("'%s' never succeeded", user->name);
	}
	EXPECT_STREQ("intact", labctl("binio0 flash show factory"));
	EXPECT_EQ(0, driver_counter(bystander, "interrupt_storms"));
	EXPECT_LT(0, driver_counter(bystander, "interrupts"));
	TH_LOG("%lu removals", rounds);
}

TEST_HARNESS_MAIN
