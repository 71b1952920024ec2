/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The card never speaks first, so it has to be asked for news.
 *
 * One scheduler thread decides when each card is polled, and keeps all cards within
 * a budget of CPU time. It asks a card that has nothing under way with a probe, which
 * is a single short request. Only if that finds news does the card's own thread make
 * a full poll. A card that does not answer therefore holds up no other.
 */
#ifndef F403_POLLER_H
#define F403_POLLER_H

#include <linux/kthread.h>

#include "fip_timer.h"

struct f403_card;

/**
 * struct f403_poller - the polling of one card
 * @period_us: is the time between polls while anyone watches
 * @idle_period_us: is that time while nobody does
 * @gpio_watchers: has the lines whose edges or debounced levels are wanted
 * @watched: someone watched when the scheduler last looked
 * @nudge: sets @wants_attention, some time after a write's answer had the INT bit
 * @nudged: @nudge has been started
 * @wants_attention: the next poll comes after @period_us, even if nobody watches
 * @worker: is the card's thread
 * @work: makes a full poll in that thread
 * @busy: @work is queued or running. The members from here to @cpu_ns belong to the
 *        card's thread while this is set, and to the scheduler otherwise
 * @ended_at: is when the latest full poll ended
 * @retry_at: is the earliest time for another recovery
 * @audit_at: is when the next audit is due, which looks for what raises no flag
 * @audits: counts the audits, so that the instances take turns
 * @cpu_ns: is the CPU time of the card's thread that has been charged to the budget
 * @entry: is in the scheduler's list. Only the scheduler uses this and what follows
 * @began_at: is when the latest poll of either kind began
 * @answer_at: is when the answer to a probe is due, or 0 if there is no probe
 * @waiting: a full poll is due, and waits for its turn
 * @held: it was waiting when the budget ran out
 */
struct f403_poller {
	u32 period_us;
	u32 idle_period_us;
	unsigned long gpio_watchers;
	bool watched;
	struct fip_timer nudge;
	bool nudged;
	bool wants_attention;
	struct kthread_worker *worker;
	struct kthread_work work;

	bool busy;
	ktime_t ended_at;
	ktime_t retry_at;
	ktime_t audit_at;
	unsigned int audits;
	u64 cpu_ns;

	struct list_head entry;
	ktime_t began_at;
	ktime_t answer_at;
	bool waiting;
	bool held;
};

/* Asks for a poll at the next tick. One at once would hold up the writer that calls this. */
static inline void f403_poller_nudge(struct f403_poller *poller)
{
	if (READ_ONCE(poller->watched) || READ_ONCE(poller->nudged))
		return;
	WRITE_ONCE(poller->nudged, true);
	fip_timer_start(&poller->nudge, ktime_add_ns(ktime_get(), TICK_NSEC));
}

/* poller.c */

/* Tells whether a probe can stand in for a full poll. This does not wait for card->lock. */
bool f403_can_probe(struct f403_card *card, ktime_t now);
/* Makes a full poll, after a recovery if one is due. It never closes an output. */
void f403_poll(struct f403_card *card);

/* scheduler.c */

void f403_poller_init(struct f403_poller *poller);
int f403_scheduler_start(void);
void f403_scheduler_stop(void);
int f403_scheduler_add(struct f403_card *card);
/* This waits for a poll that is under way. It may be called again, or without an add. */
void f403_scheduler_remove(struct f403_card *card);
/* Says that a card's period or the state of its link may have changed, from any context. */
void f403_scheduler_wake(void);

#endif
