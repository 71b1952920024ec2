/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Simulated time, in nanoseconds since power-on, and timers on it. */
#ifndef LAB_CLOCK_H
#define LAB_CLOCK_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/queue.h>

#define USEC	1000ULL
#define MSEC	(1000 * USEC)
#define SEC	(1000 * MSEC)

struct sim_timer;

/* All zeros is a clock at time 0. */
struct sim_clock {
	uint64_t now;
	uint64_t until;		/* where sim_clock_advance() is going */
	uint64_t watchdogs_since;	/* when they came on, or UINT64_MAX while they are off */
	LIST_HEAD(, sim_timer) timers;
};

struct sim_timer {
	struct sim_clock *clock;
	void (*expired)(void *context);
	void *context;
	uint64_t when;
	bool pending;
	/*
	 * Optional. Before this time the timer does nothing that a guest could
	 * notice without an access, so the emulator need not wake for it.
	 */
	const uint64_t *calm_until;

	LIST_ENTRY(sim_timer) link;
};

/* How long a watchdog that was fed at @time has waited, under "labctl --watchdogs". */
static inline uint64_t sim_watchdog_age(const struct sim_clock *clock, uint64_t time)
{
	uint64_t since = time > clock->watchdogs_since ? time : clock->watchdogs_since;

	return since < clock->now ? clock->now - since : 0;
}

void sim_timer_init(struct sim_timer *timer, struct sim_clock *clock,
		    void (*expired)(void *context), void *context);

/* Both restart a pending timer. Timers due together run in the order of these calls. */
void sim_timer_at(struct sim_timer *timer, uint64_t when);
void sim_timer_after(struct sim_timer *timer, uint64_t delay);
void sim_timer_stop(struct sim_timer *timer);

/* Runs every timer due by @until, each with the clock at its own time. */
void sim_clock_advance(struct sim_clock *clock, uint64_t until);

/*
 * For a wire's timer that is running: before this time nobody can look at the wire or
 * touch it. Timers with a calm_until are other wires, which keep to themselves.
 */
uint64_t sim_clock_undisturbed_until(const struct sim_clock *clock);

/* When the clock must next be advanced, or UINT64_MAX. */
uint64_t sim_clock_deadline(const struct sim_clock *clock);

#endif
