// SPDX-License-Identifier: LGPL-2.1-or-later
/* Branch and bound, which settles small groups and proves its result the best. */
#include <errno.h>
#include <stdlib.h>

#include "device/macros.h"
#include "worldfip/plan/placement.h"

#define STEPS_PER_TRY	4

/* The items in the order of the search, and how far each one's offset need be tried. */
struct level {
	struct placed_item *item;
	unsigned int num_offsets;
	int64_t fullest;	/* with the items up to this one in place */
};

/* Items that bring the most load go first, since they prune the most. */
static int compare_levels(const void *left, const void *right)
{
	const struct placed_item *a = ((const struct level *)left)->item;
	const struct placed_item *b = ((const struct level *)right)->item;
	int64_t difference = b->weight * a->period - a->weight * b->period;

	return difference ? (difference > 0) - (difference < 0) : (a > b) - (a < b);
}

/*
 * Turning the whole macrocycle by a multiple of the earlier items' periods
 * leaves them in place, so only some offsets of the next item differ in effect.
 */
static void prepare_levels(struct placement_group *group, struct level *levels)
{
	uint64_t cycles = 1;

	for (size_t i = 0; i < group->count; i++)
		levels[i].item = &group->items[i];
	qsort(levels, group->count, sizeof(*levels), compare_levels);
	for (size_t i = 0; i < group->count; i++) {
		levels[i].num_offsets = fip_gcd(cycles, levels[i].item->period);
		cycles *= levels[i].item->period / levels[i].num_offsets;
	}
}

/* Equal items can trade places, so only their rising orders are tried. */
static unsigned int first_offset(const struct level *levels, size_t depth)
{
	const struct placed_item *item = levels[depth].item;
	const struct placed_item *before = depth ? levels[depth - 1].item : NULL;

	if (before && before->period == item->period && before->weight == item->weight)
		return before->offset;
	return 0;
}

/* Finds the next offset at which the item could still be part of a better placement. */
static bool advance(struct placement_group *group, struct level *level, int64_t fullest,
		    int64_t *steps)
{
	struct placed_item *item = level->item;

	for (; item->offset < level->num_offsets && fullest < group->best; item->offset++) {
		int64_t peak = fip_group_peak(group, item->period, item->offset) + item->weight;

		*steps -= STEPS_PER_TRY + group->cycles / item->period;
		if (peak < group->best) {
			level->fullest = peak > fullest ? peak : fullest;
			return true;
		}
	}
	return false;
}

/* Returns whether every placement that could beat the best was tried. */
static bool explore(struct placement_group *group, struct level *levels, int64_t steps)
{
	size_t depth = 0;

	levels[0].item->offset = 0;
	while (steps > 0 && group->best > group->lower_bound) {
		struct placed_item *item = levels[depth].item;

		if (advance(group, &levels[depth], depth ? levels[depth - 1].fullest : 0, &steps)) {
			fip_group_add(group, item, item->weight);
			steps -= 2 * group->cycles / item->period;
			if (++depth < group->count) {
				levels[depth].item->offset = first_offset(levels, depth);
				continue;
			}
			fip_group_offer(group);
			steps -= group->cycles;
		}
		if (!depth--)
			return true;
		item = levels[depth].item;
		fip_group_add(group, item, -item->weight);
		item->offset++;
	}
	return false;
}

int fip_group_exhaust(struct placement_group *group, int64_t steps)
{
	struct level *levels = calloc(group->count, sizeof(*levels));

	if (!levels)
		return -ENOMEM;
	prepare_levels(group, levels);
	fip_group_clear(group);
	if (explore(group, levels, steps))
		group->lower_bound = group->best;
	free(levels);
	return 0;
}
