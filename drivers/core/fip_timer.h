/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Work that must be done on time, whatever else the host runs.
 *
 * Any real-time task can starve a work queue. On PREEMPT_RT it can starve an
 * ordinary timer too, which expires in a thread of the lowest real-time priority.
 * So the core has one urgent thread, whose priority is its "priority" parameter,
 * and a fip_timer runs its function there. The function must be short and must
 * not wait for a card, because all cards share the thread. It must not do an
 * observer's work either, because the thread preempts the users' programs.
 */
#ifndef FIP_TIMER_H
#define FIP_TIMER_H

#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/spinlock.h>

/**
 * struct fip_timer - a function that the urgent thread calls at a given time
 * @function: is called with interrupts enabled, and never twice at once
 * @hrtimer: queues @work from the hardware interrupt, also on PREEMPT_RT
 * @work: calls @function
 * @lock: orders a start against a change of @disabled
 * @disabled: counts the callers that do not want the timer to be started
 */
struct fip_timer {
	void (*function)(struct fip_timer *timer);
	struct hrtimer hrtimer;
	struct kthread_work work;
	raw_spinlock_t lock;
	unsigned int disabled;
};

void fip_timer_init(struct fip_timer *timer, void (*function)(struct fip_timer *timer));

/*
 * Calls the function at @when on CLOCK_MONOTONIC, instead of any time that was
 * set before. A @when of 0 calls it at once and leaves a set time as it is. The
 * function may already be on its way for the earlier time, so it has to check
 * what is due. This can be called from any context.
 */
void fip_timer_start(struct fip_timer *timer, ktime_t when);

/*
 * Stops the timer and waits for its function, even one that starts the timer
 * again. Starts are then ignored until the matching fip_timer_enable().
 */
void fip_timer_disable(struct fip_timer *timer);
void fip_timer_enable(struct fip_timer *timer);

static inline void fip_timer_cancel(struct fip_timer *timer)
{
	fip_timer_disable(timer);
	fip_timer_enable(timer);
}

/* Gives a driver's own thread the priority of the urgent thread. This may sleep. */
void fip_make_urgent(struct task_struct *task);

#endif
