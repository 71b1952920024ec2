// SPDX-License-Identifier: GPL-2.0-or-later
#include <stddef.h>

#include "sim/clock.h"

void sim_timer_init(struct sim_timer *timer, struct sim_clock *clock,
		    void (*expired)(void *context), void *context)
{
	*timer = (struct sim_timer){ .clock = clock, .expired = expired, .context = context };
}

void sim_timer_stop(struct sim_timer *timer)
{
	if (timer->pending)
		LIST_REMOVE(timer, link);
	timer->pending = false;
}

/* The list is sorted. Most new timers are the next few on a wire, so the walk is short. */
void sim_timer_at(struct sim_timer *timer, uint64_t when)
{
	struct sim_clock *clock = timer->clock;
	struct sim_timer *other, *before = NULL;

	sim_timer_stop(timer);
	timer->when = when > clock->now ? when : clock->now;
	timer->pending = true;

	for (other = LIST_FIRST(&clock->timers); other && other->when <= timer->when;
	     other = LIST_NEXT(other, link))
		before = other;
	if (before)
		LIST_INSERT_AFTER(before, timer, link);
	else
		LIST_INSERT_HEAD(&clock->timers, timer, link);
}

void sim_timer_after(struct sim_timer *timer, uint64_t delay)
{
	uint64_t now = timer->clock->now;

	sim_timer_at(timer, delay < UINT64_MAX - now ? now + delay : UINT64_MAX);
}

void sim_clock_advance(struct sim_clock *clock, uint64_t until)
{
	struct sim_timer *timer;

	clock->until = until;
	while ((timer = LIST_FIRST(&clock->timers)) && timer->when <= until) {
		sim_timer_stop(timer);
		clock->now = timer->when;
		timer->expired(timer->context);
	}
	if (until > clock->now)
		clock->now = until;
}

uint64_t sim_clock_undisturbed_until(const struct sim_clock *clock)
{
	const struct sim_timer *timer;

	for (timer = LIST_FIRST(&clock->timers); timer && timer->when < clock->until;
	     timer = LIST_NEXT(timer, link)) {
		if (!timer->calm_until)
			return timer->when;
	}
	return clock->until;
}

uint64_t sim_clock_deadline(const struct sim_clock *clock)
{
	uint64_t deadline = UINT64_MAX;
	const struct sim_timer *timer;

	for (timer = LIST_FIRST(&clock->timers); timer && timer->when < deadline;
	     timer = LIST_NEXT(timer, link)) {
		if (!timer->calm_until || *timer->calm_until <= timer->when)
			return timer->when;
		if (*timer->calm_until < deadline)
			deadline = *timer->calm_until;
	}
	return deadline;
}
