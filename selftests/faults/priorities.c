// SPDX-License-Identifier: GPL-2.0-or-later
/* lab: --rig selftests/faults/shared.rig --real-time */
/* kernels: debug rt */
/*
 * Mixes priorities, observers and faults on two CPUs, for lockdep and KASAN to
 * judge. The host's speed decides how far each thread gets, so the test itself
 * checks only that all of them got on, and that the boards work afterwards.
 */
#include <fcntl.h>
#include <glob.h>

#include "kselftest_harness.h"

#include "rivals.h"
#include "support/users.h"

#define TIME_LIMIT_S	600

static const char *const faults[] = { "irq-stuck on", "irq-lost on", "reset", "busy on" };
static const int priorities[] = { 80, 0, 10, 50 };

static void read_alarms(void)
{
	glob_t alarms;
	char text[8];

	if (glob("/sys/class/hwmon/*/*_alarm", 0, NULL, &alarms))
		return;
	for (size_t i = 0; i < alarms.gl_pathc; i++) {
		int fd = open(alarms.gl_pathv[i], O_RDONLY);

		if (read(fd, text, sizeof(text)) < 0)
			i = alarms.gl_pathc;
		close(fd);
	}
	globfree(&alarms);
}

/* A request of another kind of board is refused in libfip, so one observer suits all. */
static void observe(void *context)
{
	const struct board *board = context;
	struct fip_inventory *inventory;
	struct fip_device *device;
	struct fip_event event;
	struct fip_info info;
	uint32_t levels;

	if (!fip_inventory_read(&inventory))
		fip_inventory_free(inventory);
	read_alarms();
	if (fip_open(board->name, 0, &device))
		return;
	if (!fip_device_info(device, &info) && !fip_subscribe(device, info.event_types, 0))
		fip_read_event(device, &event, 20 * MSEC);
	fip_binio_get(device, OUTPUT, &levels);
	fip_var_read(device, 0x0610, &(struct fip_var_value){});
	fip_arcnet_get_status(device, &(struct fip_arcnet_status){});
	fip_close(device);
}

FIXTURE(priorities)
{
	pid_t rivals[7];
};

FOR_EACH_BOARD(priorities);

FIXTURE_SETUP(priorities)
{
	ASSERT_EQ(0, start_peer() ?: board_use(&bystanders[0]) ?: board_use(variant->board));
	self->rivals[0] = rival_start(&(struct rival){
		30, .busy_ns = 5 * MSEC, .rest_ns = 20 * MSEC,
	});
	for (size_t i = 1; i < ARRAY_SIZE(self->rivals); i++)
		self->rivals[i] = rival_start(&(struct rival){
			.priority = i % 2 ? 0 : 20, .nice = 19, .busy_ns = MSEC,
			.rest_ns = 50 * MSEC, .work = observe, .context = (void *)variant->board,
		});
	for (size_t i = 0; i < ARRAY_SIZE(self->rivals); i++)
		ASSERT_LT(0, self->rivals[i]);
}

FIXTURE_TEARDOWN(priorities)
{
	for (size_t i = 0; i < ARRAY_SIZE(self->rivals); i++)
		rival_stop(self->rivals[i]);
}

TEST_F_TIMEOUT(priorities, faults_strike_users_and_observers_of_every_priority, TIME_LIMIT_S)
{
	const struct board *board = variant->board;
	size_t count = 0;

	for_each_user(board) {
		struct sched_param wanted = { priorities[count++ % ARRAY_SIZE(priorities)] };

		/* gpiolib would keep the unbinding waiting for this one. */
		if (user->holds_up_removal)
			continue;
		ASSERT_EQ(0, user_start(user, board))
			TH_LOG("%s: %s", user->name, fip_last_error());
		if (wanted.sched_priority)
			ASSERT_EQ(0, pthread_setschedparam(user->thread, SCHED_FIFO, &wanted));
	}
	for_each_user(board) {
		ASSERT_TRUE(user->holds_up_removal || eventually(user->steps))
			TH_LOG("'%s' never succeeded", user->name);
	}

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++) {
		ASSERT_NE(NULL, labctl("%s fault %s", board->name, faults[i]));
		sleep_ns(300 * MSEC);
		ASSERT_NE(NULL, labctl("%s fault clear", board->name));
		sleep_ns(100 * MSEC);
	}
	ASSERT_EQ(0, board_write(board, "reset", "1"));

	ASSERT_EQ(0, board_unbind(board));
	EXPECT_TRUE(outputs_are_open());
	for_each_user(board) {
		if (user->holds_up_removal)
			continue;
		ASSERT_TRUE(eventually(user->ended))
			TH_LOG("'%s' never got ENODEV", user->name);
		user_finish(user);
	}
	ASSERT_EQ(0, board_bind(board));
	EXPECT_TRUE(eventually(!board_use(board)));
}

TEST_HARNESS_MAIN
