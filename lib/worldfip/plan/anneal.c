// SPDX-License-Identifier: LGPL-2.1-or-later
/*
 * Simulated annealing. The fullest cycle alone is too flat a cost to steer by,
 * so the cost is the sum of the squares of each cycle's load above the lower bound.
 */
#include <math.h>

#include "worldfip/plan/placement.h"

#define STEPS_PER_MOVE	24
/* Each round starts from the best placement so far, and cools in stages. */
#define NUM_ROUNDS	4
#define NUM_STAGES	32
#define COOLING		0.01
/* So many temperatures uphill, a move has no chance worth a random number. */
#define HOPELESS	16
/* Items this close in the group's order mostly have one period and similar weights. */
#define NUM_NEIGHBOURS	8
#define RANDOM_RANGE	0x1000000

struct annealer {
	struct placement_group *group;
	uint64_t random;
	int64_t steps;
	int num_full;		/* cycles that are as full as the best placement's fullest */
};

/* A generator of our own, since rand() belongs to the program. The constants are Knuth's. */
static unsigned int random_below(struct annealer *annealer, uint32_t limit)
{
	annealer->random = annealer->random * 6364136223846793005ULL + 1442695040888963407ULL;
	return (annealer->random >> 32) * limit >> 32;
}

static double cost_of(int64_t load, int64_t lower_bound)
{
	double excess = (double)(load > lower_bound ? load - lower_bound : 0);

	return excess * excess;
}

/* Adds @weight to the item's cycles, and returns the change in cost. */
static double add(struct annealer *annealer, const struct placed_item *item, int64_t weight)
{
	const struct placement_group group = *annealer->group;
	double change = 0;
	int steps = 0;

	for (unsigned int cycle = item->offset; cycle < group.cycles; cycle += item->period) {
		int64_t before = group.loads[cycle], after = before + weight;

		change += cost_of(after, group.lower_bound) - cost_of(before, group.lower_bound);
		annealer->num_full += (after >= group.best) - (before >= group.best);
		group.loads[cycle] = after;
		steps++;
	}
	annealer->steps -= steps;
	return change;
}

static double move(struct annealer *annealer, struct placed_item *item, unsigned int offset)
{
	double change;

	if (offset == item->offset)
		return 0;
	change = add(annealer, item, -item->weight);
	item->offset = offset;
	return change + add(annealer, item, item->weight);
}

static void count_full_cycles(struct annealer *annealer)
{
	const struct placement_group *group = annealer->group;

	annealer->num_full = 0;
	for (unsigned int cycle = 0; cycle < group->cycles; cycle++)
		annealer->num_full += group->loads[cycle] >= group->best;
	annealer->steps -= group->cycles + (int64_t)group->count;
}

/* The item to trade places with, which is the item itself if it is to move alone. */
static size_t pick_partner(struct annealer *annealer, size_t index)
{
	size_t count = annealer->group->count;

	switch (random_below(annealer, 4)) {
	case 0:
		return index;
	case 1:
		return random_below(annealer, count);
	default:
		return (index + 1 + random_below(annealer, NUM_NEIGHBOURS)) % count;
	}
}

static bool accepts(struct annealer *annealer, double change, double temperature)
{
	if (change <= 0)
		return true;
	return change < HOPELESS * temperature &&
	       random_below(annealer, RANDOM_RANGE) < RANDOM_RANGE * exp(-change / temperature);
}

static void try_move(struct annealer *annealer, double temperature)
{
	struct placement_group *group = annealer->group;
	size_t index = random_below(annealer, group->count);
	struct placed_item *a = &group->items[index];
	struct placed_item *b = &group->items[pick_partner(annealer, index)];
	unsigned int old_a = a->offset, old_b = b->offset;
	double change;

	annealer->steps -= STEPS_PER_MOVE;
	if (a == b) {
		change = move(annealer, a, random_below(annealer, a->period));
	} else {
		/* Items of different periods trade what their offsets have in common. */
		unsigned int common = fip_gcd(a->period, b->period);

		change = move(annealer, a, old_a - old_a % common + old_b % common);
		change += move(annealer, b, old_b - old_b % common + old_a % common);
	}

	if (!annealer->num_full) {
		fip_group_offer(group);
		count_full_cycles(annealer);
	} else if (!accepts(annealer, change, temperature)) {
		move(annealer, b, old_b);
		move(annealer, a, old_a);
	}
}

/* Goes back to the best placement, and returns the temperature to start from. */
static double restart(struct annealer *annealer)
{
	struct placement_group *group = annealer->group;
	double total_weight = 0, scale;

	fip_group_clear(group);
	for (size_t i = 0; i < group->count; i++) {
		struct placed_item *item = &group->items[i];

		item->offset = group->best_offsets[i];
		fip_group_add(group, item, item->weight);
		total_weight += (double)item->weight;
	}
	count_full_cycles(annealer);
	scale = fmin(total_weight / (double)group->count,
		     (double)(group->best - group->lower_bound));
	return scale * scale;
}

void fip_group_anneal(struct placement_group *group, int64_t steps)
{
	struct annealer annealer = { .group = group, .random = 1 };

	for (int round = 0; round < NUM_ROUNDS; round++) {
		double hottest = restart(&annealer);

		for (int stage = 0; stage < NUM_STAGES; stage++) {
			double temperature = hottest * pow(COOLING, stage / (NUM_STAGES - 1.0));

			annealer.steps += steps / NUM_ROUNDS / NUM_STAGES;
			while (annealer.steps > 0 && group->best > group->lower_bound)
				try_move(&annealer, temperature);
		}
	}
}
