// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdlib.h>

#include <kselftest_harness.h>

#include "device/macros.h"
#include "worldfip/plan/placement.h"

/* A multiple of every period below. */
#define CYCLES		60
#define MAX_ITEMS	200

static const unsigned int periods[] = { 1, 2, 3, 4, 5, 6, 10, 12 };

static int64_t fullest_cycle(const struct placed_item *items, size_t count)
{
	int64_t loads[CYCLES] = {}, fullest = 0;

	for (size_t i = 0; i < count; i++)
		for (unsigned int at = items[i].offset; at < CYCLES; at += items[i].period)
			loads[at] += items[i].weight;
	for (int cycle = 0; cycle < CYCLES; cycle++)
		if (loads[cycle] > fullest)
			fullest = loads[cycle];
	return fullest;
}

/* Tries every placement, with none of the planner's short cuts. */
static int64_t lightest_by_brute_force(struct placed_item *items, size_t count)
{
	int64_t lightest = INT64_MAX;
	size_t carry = 0;

	for (size_t i = 0; i < count; i++)
		items[i].offset = 0;
	while (carry < count) {
		int64_t fullest = fullest_cycle(items, count);

		if (fullest < lightest)
			lightest = fullest;
		for (carry = 0; carry < count && ++items[carry].offset == items[carry].period;)
			items[carry++].offset = 0;
	}
	return lightest;
}

static void make_items(struct placed_item *items, size_t count, long num_lengths)
{
	for (size_t i = 0; i < count; i++) {
		items[i].weight = 176 + 8 * (1 + random() % num_lengths);
		items[i].period = periods[random() % ARRAY_SIZE(periods)];
	}
}

static bool is_small(const struct placed_item *items, size_t count)
{
	uint64_t placements = 1;

	for (size_t i = 0; i < count; i++)
		placements *= items[i].period;
	return placements <= 10000;
}

TEST(small_cases_are_as_light_as_brute_force_finds)
{
	srandom(4);
	for (int round = 0; round < 400; round++) {
		struct placed_item items[9];
		struct placement_result result;
		size_t count = 2 + round % 8;

		/* Few lengths make equal items, which the search treats specially. */
		do
			make_items(items, count, round % 3 ? 125 : 2);
		while (!is_small(items, count));

		ASSERT_EQ(0, fip_place(items, count, &result));
		for (size_t i = 0; i < count; i++)
			ASSERT_LT(items[i].offset, items[i].period);
		ASSERT_EQ(fullest_cycle(items, count), result.fullest);
		ASSERT_EQ(lightest_by_brute_force(items, count), result.fullest);
		ASSERT_EQ(result.fullest, result.lower_bound);
	}
}

/* Pieces cut from six equal cycles: too many for an exhaustive search, but the best is known. */
TEST(a_hidden_perfect_packing_is_nearly_found)
{
	const int64_t full = 20000;

	srandom(4);
	for (int round = 0; round < 3; round++) {
		struct placed_item items[MAX_ITEMS];
		struct placement_result result;
		size_t count = 0;

		for (int cycle = 0; cycle < 6; cycle++) {
			for (int64_t left = full; left; left -= items[count++].weight) {
				items[count].weight = left < 5000 ? left : 2000 + random() % 1000;
				items[count].period = 6;
			}
		}
		ASSERT_EQ(0, fip_place(items, count, &result));
		EXPECT_EQ(fullest_cycle(items, count), result.fullest);
		EXPECT_EQ(full, result.lower_bound);
		EXPECT_LE(result.fullest, full + full / 1000);
	}
}

TEST(large_cases_come_close_to_the_bound_and_repeat)
{
	struct placed_item items[MAX_ITEMS], again[MAX_ITEMS];
	struct placement_result result;

	srandom(4);
	make_items(items, MAX_ITEMS, 125);
	memcpy(again, items, sizeof(items));
	ASSERT_EQ(0, fip_place(items, MAX_ITEMS, &result));
	EXPECT_EQ(fullest_cycle(items, MAX_ITEMS), result.fullest);
	EXPECT_LE(result.fullest, result.lower_bound + result.lower_bound / 500);
	ASSERT_EQ(0, fip_place(again, MAX_ITEMS, &result));
	EXPECT_EQ(0, memcmp(items, again, sizeof(items)));
}

TEST_HARNESS_MAIN
