// SPDX-License-Identifier: LGPL-2.1-or-later
/* Whether the fullest cycle leaves room for the windows, and where they end. */
#include <stdio.h>

#include "worldfip/plan/plan.h"

#define NAMES_SIZE	400
/* A name, its identifier, and the words that close a list. */
#define NAME_ROOM	(FIP_INI_NAME_SIZE + 48)

/* Each is 0 if there is no such window. Where no time is configured, any will do. */
static uint64_t message_window_ns(const struct traffic *traffic)
{
	return traffic->settings->arbiter.message_window_ns ?: traffic->needs_message_window;
}

static uint64_t aperiodic_window_ns(const struct traffic *traffic)
{
	return traffic->settings->arbiter.aperiodic_window_ns ?: traffic->settings->num_lists > 0;
}

unsigned int fip_plan_num_windows(const struct traffic *traffic)
{
	return !!message_window_ns(traffic) + !!aperiodic_window_ns(traffic);
}

/*
 * Ends a window at least @guard_ns before *@free_ns, and moves that to the latest
 * time at which the window may open. Returns the end, or 0 for no window.
 */
static uint64_t take_window(const struct fip_plan_summary *summary, int64_t *free_ns,
			    uint64_t length_ns, uint64_t guard_ns)
{
	int64_t slot_time = (int64_t)summary->slot_ns;
	int64_t end = (*free_ns - (int64_t)guard_ns) / slot_time * slot_time;

	if (!length_ns)
		return 0;
	*free_ns = end - (int64_t)length_ns;
	return end;
}

/*
 * A transaction may start at any time before its window's date. If @guarded, the
 * windows end so early that the longest cannot hold up what follows. Returns
 * the time that is left for polls.
 */
static int64_t place_windows(struct fip_plan_summary *summary, const struct traffic *traffic,
			     bool guarded)
{
	int64_t free_ns = (int64_t)summary->elementary_ns;

	summary->aperiodic_window_end_ns = take_window(summary, &free_ns,
						       aperiodic_window_ns(traffic),
						       guarded ? traffic->longest_aperiodic_ns : 0);
	summary->message_window_end_ns = take_window(summary, &free_ns, message_window_ns(traffic),
						     guarded ? traffic->longest_message_ns : 0);
	return free_ns;
}

static void fit_windows(struct fip_plan_summary *summary, const struct traffic *traffic,
			int64_t polls_end_ns)
{
	if (place_windows(summary, traffic, true) >= polls_end_ns)
		return;
	/* The slot time is too coarse to part the two windows, so they share their end. */
	if (place_windows(summary, traffic, false) < polls_end_ns)
		summary->message_window_end_ns = summary->elementary_ns;
	fip_traffic_warn(traffic, 0,
			 "the windows last until the end of each cycle, so aperiodic traffic can delay the next one; free more time, or shorten the macrocycle");
}

static const char *list_names(const struct fip_poll *const *polls, size_t count,
			      char text[NAMES_SIZE])
{
	size_t used = 0, i;

	text[0] = '\0';
	for (i = 0; i < count && used + NAME_ROOM < NAMES_SIZE; i++)
		used += snprintf(text + used, NAMES_SIZE - used, "%s'%s' (0x%04x)", i ? ", " : "",
				 polls[i]->name, polls[i]->id);
	if (i < count)
		snprintf(text + used, NAMES_SIZE - used, " and %zu more", count - i);
	return text;
}

static int explain_overflow(const struct fip_plan *plan, const struct traffic *traffic,
			    int64_t room_ns)
{
	const struct fip_plan_summary *summary = &plan->summary;
	const struct fip_cycle *cycle = plan->cycles;
	char fitting[NAMES_SIZE], excess[NAMES_SIZE];
	int64_t left_ns = room_ns;
	size_t fit = 0;

	while (cycle->load_ns != summary->fullest_ns)
		cycle++;
	while ((left_ns -= (int64_t)cycle->polls[fit]->duration_ns) >= 0)
		fit++;

	return fip_traffic_fail(traffic, -ENOSPC,
				"no plan %s: cycle %td lasts %s%s but its polls take %s; it is overfilled by %s%s%s; lengthen periods, make them multiples of each other, or raise the speed",
				(int64_t)summary->lower_bound_ns > room_ns ? "exists" : "was found",
				cycle - plan->cycles, time_text(summary->elementary_ns),
				fip_plan_num_windows(traffic) ? ", windows included," : "",
				time_text(cycle->load_ns),
				list_names(cycle->polls + fit, cycle->num_polls - fit, excess),
				fit ? ", after " : "", list_names(cycle->polls, fit, fitting));
}

int fip_plan_fit(struct fip_plan *plan, const struct traffic *traffic)
{
	struct fip_plan_summary *summary = &plan->summary;
	int64_t room_ns = (int64_t)summary->elementary_ns -
			  (int64_t)(message_window_ns(traffic) + aperiodic_window_ns(traffic));
	const struct fip_cycle *longest = plan->cycles;

	if ((int64_t)summary->fullest_ns > room_ns)
		return explain_overflow(plan, traffic, room_ns);

	for (size_t i = 0; i < summary->num_cycles; i++)
		if (plan->cycles[i].end_ns > longest->end_ns)
			longest = &plan->cycles[i];
	if ((int64_t)longest->end_ns > room_ns)
		return fip_traffic_fail(traffic, -ENOSPC,
					"cycle %td has no room to align '%s' with a slot time of %s; accept the jitter, or make the periods multiples of each other",
					longest - plan->cycles,
					longest->polls[longest->num_polls - 1]->name,
					time_text(summary->slot_ns));
	fit_windows(summary, traffic, (int64_t)longest->end_ns);
	return 0;
}
