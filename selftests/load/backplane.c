// SPDX-License-Identifier: GPL-2.0-or-later
/* 21 boards behind three bridges, on two interrupt lines, with the soak's traffic and checks. */
/* lab: --rig selftests/load/backplane.rig */
/* On the debug kernel, so many boards leave their readers too little of the one CPU. */
/* kernels: 6.1 6.12 latest rt */
#include "traffic/load.h"

#include <kselftest_harness.h>

#define EACH_KIND	7
#define BOARDS		21
#define BRIDGES		3
#define LOADS		(EACH_KIND + 2)
#define ROUNDS		3
#define TEST_LIMIT	600

static const struct {
	const char *prefix;
	const char *work;	/* a counter of the model */
} kinds[] = {
	{ "fip", "messages_received" },
	{ "binio", "requests" },
	{ "arc", "received" },
};

static const char *name_of(unsigned int board)
{
	static char name[FIP_NAME_SIZE];

	snprintf(name, sizeof(name), "%s%u", kinds[board / EACH_KIND].prefix, board % EACH_KIND);
	return name;
}

static int64_t work_of(unsigned int board)
{
	return lab_counter(name_of(board), kinds[board / EACH_KIND].work);
}

static bool outdoes(unsigned int board, int64_t work, int64_t deadline)
{
	while (work_of(board) <= work) {
		if (load_failures || now_ns() > deadline)
			return false;
		sleep_ns(20 * MSEC);
	}
	return true;
}

FIXTURE(backplane) {
};

FIXTURE_SETUP(backplane)
{
}

FIXTURE_TEARDOWN(backplane)
{
}

TEST_F(backplane, devices_are_numbered_in_the_order_of_their_slots)
{
	unsigned int behind[BRIDGES + 1] = {};

	for (unsigned int board = 0; board < BOARDS; board++) {
		struct fip_device *device;
		struct fip_info info;
		unsigned long bus;

		ASSERT_EQ(0, fip_open(name_of(board), 0, &device));
		ASSERT_EQ(0, fip_device_info(device, &info));
		fip_close(device);
		EXPECT_STREQ(labctl("%s slot", name_of(board)), info.parent);
		bus = strtoul(info.parent + strlen("0000:"), NULL, 16);
		ASSERT_LE(bus, BRIDGES);
		behind[bus]++;
	}
	for (int bus = 1; bus <= BRIDGES; bus++)
		EXPECT_EQ(BOARDS / BRIDGES, behind[bus]);
}

TEST_F_TIMEOUT(backplane, all_boards_work_at_once, TEST_LIMIT)
{
	struct load *loads[LOADS];
	int64_t before[BOARDS];

	loads[0] = load_new(&arcnet_load, 0, EACH_KIND, false, 1);
	for (int i = 0; i < EACH_KIND; i++)
		loads[1 + i] = load_new(&binio_load, i, 1, false, 1);
	loads[LOADS - 1] = load_new(&worldfip_load, 0, EACH_KIND, false, 1);
	for (int i = 0; i < LOADS; i++)
		load_run(loads[i]);

	for (int round = 0; round < ROUNDS && !load_failures; round++) {
		int64_t deadline = now_ns() + LOAD_PATIENCE;

		for (unsigned int board = 0; board < BOARDS; board++)
			before[board] = work_of(board);
		for (unsigned int board = 0; board < BOARDS; board++) {
			bool progressed = outdoes(board, before[board], deadline);

			EXPECT_TRUE(progressed) TH_LOG("%s", name_of(board));
		}
	}

	for (int i = 0; i < LOADS; i++)
		loads[i]->stopping = true;
	for (int i = 0; i < LOADS; i++)
		load_end(loads[i]);
	EXPECT_FALSE(!!load_failures);
}

TEST_HARNESS_MAIN
