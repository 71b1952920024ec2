// SPDX-License-Identifier: LGPL-2.1-or-later
/* Splits the items into groups, and runs the stages of the search on each. */
#include <stdlib.h>
#include <string.h>

#include "device/error.h"
#include "worldfip/plan/placement.h"

/* A step is about one update of one cycle's load. */
#define ANNEALING_STEPS		30000000
#define QUICK_PROOF_STEPS	200000
#define PROOF_STEPS		10000000

void fip_group_add(struct placement_group *group, const struct placed_item *item, int64_t weight)
{
	for (unsigned int cycle = item->offset; cycle < group->cycles; cycle += item->period)
		group->loads[cycle] += weight;
}

int64_t fip_group_peak(const struct placement_group *group, unsigned int period,
		       unsigned int offset)
{
	int64_t peak = 0;

	for (unsigned int cycle = offset; cycle < group->cycles; cycle += period)
		if (group->loads[cycle] > peak)
			peak = group->loads[cycle];
	return peak;
}

void fip_group_offer(struct placement_group *group)
{
	int64_t fullest = fip_group_peak(group, 1, 0);

	if (fullest >= group->best)
		return;
	group->best = fullest;
	for (size_t i = 0; i < group->count; i++)
		group->best_offsets[i] = group->items[i].offset;
}

void fip_group_clear(struct placement_group *group)
{
	memset(group->loads, 0, group->cycles * sizeof(*group->loads));
}

static int compare_by_period(const void *left, const void *right)
{
	const struct placed_item *a = *(void *const *)left, *b = *(void *const *)right;

	if (a->period != b->period)
		return a->period < b->period ? -1 : 1;
	if (a->weight != b->weight)
		return a->weight > b->weight ? -1 : 1;
	return (a > b) - (a < b);
}

static int compare_by_weight(const void *left, const void *right)
{
	const struct placed_item *a = *(void *const *)left, *b = *(void *const *)right;

	if (a->weight != b->weight)
		return a->weight > b->weight ? -1 : 1;
	return (a > b) - (a < b);
}

/* Puts each item in turn where its fullest cycle is lightest. */
static void place_greedily(struct placement_group *group, struct placed_item **order, size_t count)
{
	fip_group_clear(group);
	for (size_t i = 0; i < count; i++) {
		struct placed_item *item = order[i];
		int64_t lightest = INT64_MAX;

		for (unsigned int offset = 0; offset < item->period; offset++) {
			int64_t peak = fip_group_peak(group, item->period, offset);

			if (peak < lightest) {
				lightest = peak;
				item->offset = offset;
			}
		}
		fip_group_add(group, item, item->weight);
	}
	fip_group_offer(group);
}

/*
 * No cycle can be lighter than the average. Nor than an item together with the
 * average of those whose periods are coprime to its own, which it meets evenly.
 */
static int64_t find_lower_bound(const struct placement_group *group)
{
	int64_t cycles = group->cycles, bound = 0;

	for (size_t i = 0; i <= group->count; i++) {
		const struct placed_item *pivot = i < group->count ? &group->items[i] : NULL;
		int64_t total = pivot ? pivot->weight * cycles : 0;

		if (pivot && i && pivot[-1].period == pivot->period)
			continue;
		for (size_t other = 0; other < group->count; other++) {
			const struct placed_item *item = &group->items[other];

			if (!pivot || fip_gcd(item->period, pivot->period) == 1)
				total += item->weight * (cycles / item->period);
		}
		if (DIV_ROUND_UP(total, cycles) > bound)
			bound = DIV_ROUND_UP(total, cycles);
	}
	return bound;
}

static int search(struct placement_group *group, struct placed_item **order, size_t all_items)
{
	size_t count = group->count;
	double share = (double)count / (double)all_items;
	int error;

	group->best = INT64_MAX;
	group->lower_bound = find_lower_bound(group);
	for (size_t i = 0; i < count; i++)
		order[i] = &group->items[i];
	place_greedily(group, order, count);
	qsort(order, count, sizeof(struct placed_item *), compare_by_weight);
	place_greedily(group, order, count);

	error = fip_group_exhaust(group, QUICK_PROOF_STEPS);
	if (error)
		return error;
	fip_group_anneal(group, (int64_t)(ANNEALING_STEPS * share));
	return fip_group_exhaust(group, (int64_t)(PROOF_STEPS * share));
}

/* Weights are counted in their common unit, which sharpens the lower bound. */
static int place_group(struct placed_item **members, size_t count, size_t all_items,
		       struct placement_result *result)
{
	struct placement_group group = { .count = count, .cycles = 1 };
	struct placed_item **order = calloc(count, sizeof(struct placed_item *));
	int error = -ENOMEM;
	int64_t unit = 0;

	for (size_t i = 0; i < count; i++) {
		unit = fip_gcd(unit, members[i]->weight);
		group.cycles *= members[i]->period / fip_gcd(group.cycles, members[i]->period);
	}
	group.items = calloc(count, sizeof(*group.items));
	group.best_offsets = calloc(count, sizeof(*group.best_offsets));
	group.loads = calloc(group.cycles, sizeof(*group.loads));

	if (order && group.items && group.best_offsets && group.loads) {
		for (size_t i = 0; i < count; i++) {
			group.items[i] = *members[i];
			group.items[i].weight /= unit;
		}
		error = search(&group, order, all_items);
		for (size_t i = 0; i < count; i++)
			members[i]->offset = group.best_offsets[i];
		result->fullest += group.best * unit;
		result->lower_bound += group.lower_bound * unit;
	}
	free(group.loads);
	free(group.best_offsets);
	free(group.items);
	free(order);
	return error;
}

/* Moves the group of the first item to the front, and returns its size. */
static size_t gather_group(struct placed_item **items, size_t count)
{
	uint64_t cycles = items[0]->period;
	size_t size = 1, earlier_size;

	do {
		earlier_size = size;
		for (size_t i = size; i < count; i++) {
			struct placed_item *item = items[i];
			uint64_t common = fip_gcd(cycles, item->period);

			if (common == 1)
				continue;
			cycles *= item->period / common;
			items[i] = items[size];
			items[size++] = item;
		}
	} while (size > earlier_size);

	qsort(items, size, sizeof(struct placed_item *), compare_by_period);
	return size;
}

/*
 * By the Chinese remainder theorem, the fullest cycles of groups with coprime
 * periods meet somewhere. So each group is placed alone, and the results add up.
 */
int fip_place(struct placed_item *items, size_t count, struct placement_result *result)
{
	struct placed_item **movable = calloc(count + 1, sizeof(struct placed_item *));
	size_t num_movable = 0;
	int error = 0;

	if (!movable)
		return fip_fail_no_memory();
	*result = (struct placement_result){};
	for (size_t i = 0; i < count; i++) {
		items[i].offset = 0;
		if (items[i].period > 1)
			movable[num_movable++] = &items[i];
		else
			result->fullest += items[i].weight;
	}
	result->lower_bound = result->fullest;

	for (size_t done = 0, size; done < num_movable && !error; done += size) {
		size = gather_group(movable + done, num_movable - done);
		error = place_group(movable + done, size, num_movable, result);
	}
	free(movable);
	return error ? fip_fail_no_memory() : 0;
}
