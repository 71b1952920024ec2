/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Placing periodic loads in cycles so that the fullest cycle is light. The
 * problem is NP-hard, so the effort is bounded. It is counted in steps, not in
 * time, so the same input always gives the same placement.
 */
#ifndef FIP_PLAN_PLACEMENT_H
#define FIP_PLAN_PLACEMENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* It adds @weight to the cycles @offset, @offset + @period and so on. */
struct placed_item {
	int64_t weight;
	unsigned int period;
	unsigned int offset;
};

struct placement_result {
	int64_t fullest;
	int64_t lower_bound;	/* equal to @fullest if that is proved the best */
};

/* Sets each offset. The periods' least common multiple must be at most FIP_BA_MAX_DATE. */
int fip_place(struct placed_item *items, size_t count, struct placement_result *result);

/* @b may not be 0. */
static inline uint64_t fip_gcd(uint64_t a, uint64_t b)
{
	do {
		uint64_t remainder = a % b;

		a = b;
		b = remainder;
	} while (b);
	return a;
}

/* The rest is shared by the stages of the search. */

/* Items whose periods have no factor in common with any other item's. */
struct placement_group {
	struct placed_item *items;	/* the placement in work, by period and falling weight */
	size_t count;
	unsigned int cycles;
	int64_t *loads;			/* of each cycle */
	unsigned int *best_offsets;
	int64_t best;			/* the fullest cycle with those */
	int64_t lower_bound;
};

void fip_group_add(struct placement_group *group, const struct placed_item *item, int64_t weight);
/* The fullest of the cycles of an item with this @period and @offset. */
int64_t fip_group_peak(const struct placement_group *group, unsigned int period,
		       unsigned int offset);
/* Remembers the placement in work if it is the best so far. */
void fip_group_offer(struct placement_group *group);
void fip_group_clear(struct placement_group *group);

/* Each spends about @steps. */
void fip_group_anneal(struct placement_group *group, int64_t steps);
int fip_group_exhaust(struct placement_group *group, int64_t steps);

#endif
