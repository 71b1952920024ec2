// SPDX-License-Identifier: GPL-2.0-only
/*
 * Decides when each card is polled. poller.h gives the overall picture.
 *
 * Polling stands in for an interrupt, so its threads have the core's urgent priority.
 * Two rules keep them from taking the host over. All polling together gets a share of
 * one CPU, and polls begin late when that is spent. And cards take turns at their full
 * polls, so that the CPU is free whenever one of them waits for an answer.
 */
#include <linux/hrtimer.h>
#include <linux/math64.h>
#include <linux/module.h>

#include "card.h"

/* Unspent budget is kept for this long, so that a few costly polls delay no others. */
#define SAVINGS_MS		20
/* A full poll that takes longer is waiting for its card, and the next card need not wait too. */
#define LONGEST_TURN_US		3000
/* After a poll that overran its period, other tasks get this long to take card->lock. */
#define SHORTEST_PAUSE_US	50

#define WATCHED_EVENTS	(FIP_EVENT_BIT(FIP_BINIO_EVENT_INPUT) | \
			 FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT))

static unsigned int poll_budget = 30;
module_param(poll_budget, uint, 0644);
MODULE_PARM_DESC(poll_budget, "Percent of one CPU for polling all cards, 1 to 90 (default 30)");

/**
 * struct f403_scheduler - the polling of all cards
 * @thread: runs f403_scheduler_thread()
 * @woken: something has changed since that thread last looked
 * @spent_ns: is CPU time that the threads have used and that @paid_until lacks
 * @lock: protects what follows
 * @cards: lists the cards, with the one whose full poll is longest ago first
 * @paid_until: is when the budget will have paid for all that was spent
 * @held_until: is when the latest pause for the budget ends
 * @is_held: that pause is under way
 * @turn: is the card whose full poll the others wait for, or NULL
 * @turn_ends_at: is when they stop waiting for it
 */
struct f403_scheduler {
	struct task_struct *thread;
	atomic_t woken;
	atomic64_t spent_ns;

	struct rt_mutex lock;
	struct list_head cards;
	ktime_t paid_until;
	ktime_t held_until;
	bool is_held;
	struct f403_poller *turn;
	ktime_t turn_ends_at;
};

static struct f403_scheduler f403_scheduler;

#define f403_for_each_card(card) list_for_each_entry(card, &f403_scheduler.cards, poller.entry)

void f403_scheduler_wake(void)
{
	if (!atomic_xchg(&f403_scheduler.woken, true))
		wake_up_process(f403_scheduler.thread);
}

/* Charges the CPU time that the calling thread has used since *@charged_ns. */
static void f403_charge(u64 *charged_ns)
{
	u64 used_ns = READ_ONCE(current->se.sum_exec_runtime);

	/* The bounds guard against a torn read on a 32-bit machine. */
	atomic64_add(clamp_t(s64, used_ns - *charged_ns, 0, SAVINGS_MS * NSEC_PER_MSEC),
		     &f403_scheduler.spent_ns);
	*charged_ns = used_ns;
}

static bool f403_is_within_budget(ktime_t now)
{
	struct f403_scheduler *scheduler = &f403_scheduler;
	u64 cost_ns;

	/*
	 * One round of polls is always allowed after a pause. Otherwise the cost of waking up
	 * would start the next pause, and no card would ever be polled.
	 */
	if (scheduler->is_held) {
		scheduler->is_held = ktime_before(now, scheduler->held_until);
		return !scheduler->is_held;
	}

	cost_ns = div_u64(atomic64_xchg(&scheduler->spent_ns, 0) * 100,
			  clamp(READ_ONCE(poll_budget), 1U, 90U));
	scheduler->paid_until = ktime_add_ns(max(scheduler->paid_until,
						 ktime_sub_ms(now, SAVINGS_MS)), cost_ns);
	scheduler->is_held = ktime_after(scheduler->paid_until, now);
	if (scheduler->is_held)
		scheduler->held_until = scheduler->paid_until;
	return !scheduler->is_held;
}

static bool f403_poller_is_busy(const struct f403_poller *poller)
{
	/* This pairs with the release in f403_poller_work(). */
	return smp_load_acquire(&poller->busy);
}

/* Polls fall on multiples of their period, so that cards with the same one share a wake-up. */
static ktime_t f403_next_poll(struct f403_card *card)
{
	struct f403_poller *poller = &card->poller;
	u32 period_us = READ_ONCE(poller->idle_period_us);
	u64 period_ns;
	ktime_t due;

	if (poller->waiting || f403_poller_is_busy(poller))
		return KTIME_MAX;
	if (!f403_link_is_up(&card->link))
		return f403_link_is(&card->link, F403_LINK_SILENT) ? poller->retry_at : KTIME_MAX;

	if (poller->watched)
		period_us = READ_ONCE(poller->period_us);
	else if (READ_ONCE(poller->wants_attention))
		period_us = min(period_us, READ_ONCE(poller->period_us));
	period_ns = (u64)period_us * NSEC_PER_USEC;
	due = ns_to_ktime((div64_u64(poller->began_at, period_ns) + 1) * period_ns);
	if (f403_link_is(&card->link, F403_LINK_DOUBTED))
		due = min(due, poller->retry_at);
	return max(due, ktime_add_us(poller->ended_at, SHORTEST_PAUSE_US));
}

static void f403_begin_poll_if_due(struct f403_card *card, ktime_t now)
{
	struct f403_poller *poller = &card->poller;
	ktime_t due;

	WRITE_ONCE(poller->watched,
		   READ_ONCE(poller->gpio_watchers) ||
		   fip_device_is_heard(card->fdev, WATCHED_EVENTS));
	due = f403_next_poll(card);
	if (ktime_before(now, due))
		return;

	if (poller->held || ktime_before(max(due, poller->began_at), f403_scheduler.held_until))
		fip_count(card->fdev, F403_POLLS_STRETCHED);
	poller->held = false;
	poller->began_at = now;
	WRITE_ONCE(poller->wants_attention, false);
	poller->answer_at = f403_can_probe(card, now) ? f403_link_send_probe(&card->link) : 0;
	poller->waiting = !poller->answer_at;
}

static void f403_end_probe_of(struct f403_card *card)
{
	struct f403_poller *poller = &card->poller;

	if (!poller->answer_at)
		return;
	while (ktime_before(ktime_get(), poller->answer_at)) {
		set_current_state(TASK_IDLE);
		schedule_hrtimeout(&poller->answer_at, HRTIMER_MODE_ABS);
	}
	poller->answer_at = 0;
	if (f403_link_probe_was_quiet(&card->link) &&
	    ktime_before(poller->began_at, poller->audit_at))
		fip_count(card->fdev, F403_POLLS);
	else
		poller->waiting = true;
}

static void f403_poller_work(struct kthread_work *work)
{
	struct f403_card *card = container_of(work, struct f403_card, poller.work);

	f403_poll(card);
	f403_charge(&card->poller.cpu_ns);
	card->poller.ended_at = ktime_get();
	/* This hands the times above to the scheduler. */
	smp_store_release(&card->poller.busy, false);
	f403_scheduler_wake();
}

/* Starts the card's full poll if it may. Returns when to ask again, if it has to wait. */
static ktime_t f403_start_full_poll(struct f403_card *card, ktime_t now)
{
	struct f403_scheduler *scheduler = &f403_scheduler;
	struct f403_poller *poller = &card->poller;

	/* A recovery does not wait for the polls of other cards, nor they for it. */
	if (f403_link_is(&card->link, F403_LINK_TRUSTED)) {
		if (scheduler->turn && f403_poller_is_busy(scheduler->turn) &&
		    ktime_before(now, scheduler->turn_ends_at))
			return scheduler->turn_ends_at;
		scheduler->turn = poller;
		scheduler->turn_ends_at = ktime_add_us(now, LONGEST_TURN_US);
	}
	poller->waiting = false;
	poller->busy = true;
	kthread_queue_work(poller->worker, &poller->work);
	return KTIME_MAX;
}

/* Does what is due, and returns when to look again. */
static ktime_t f403_schedule(void)
{
	struct f403_scheduler *scheduler = &f403_scheduler;
	ktime_t now = ktime_get(), next = KTIME_MAX;
	struct f403_card *card;

	if (!list_empty(&scheduler->cards) && !f403_is_within_budget(now)) {
		f403_for_each_card(card)
			card->poller.held |= card->poller.waiting;
		return scheduler->held_until;
	}

	/* The first cards answer while the later ones are being asked. */
	f403_for_each_card(card)
		f403_begin_poll_if_due(card, now);
	f403_for_each_card(card)
		f403_end_probe_of(card);
	f403_for_each_card(card)
		next = min(next, card->poller.waiting ? f403_start_full_poll(card, now) :
							f403_next_poll(card));
	if (scheduler->turn)
		list_move_tail(&scheduler->turn->entry, &scheduler->cards);
	return next;
}

static int f403_scheduler_thread(void *unused)
{
	struct f403_scheduler *scheduler = &f403_scheduler;
	u64 charged_ns = 0;
	ktime_t next;

	while (!kthread_should_stop()) {
		atomic_xchg(&scheduler->woken, false);
		f403_charge(&charged_ns);
		rt_mutex_lock(&scheduler->lock);
		next = f403_schedule();
		rt_mutex_unlock(&scheduler->lock);

		set_current_state(TASK_IDLE);
		if (!atomic_read(&scheduler->woken) && !kthread_should_stop())
			schedule_hrtimeout(next == KTIME_MAX ? NULL : &next, HRTIMER_MODE_ABS);
		__set_current_state(TASK_RUNNING);
	}
	return 0;
}

static void f403_poller_attend(struct fip_timer *timer)
{
	struct f403_poller *poller = container_of(timer, struct f403_poller, nudge);

	WRITE_ONCE(poller->nudged, false);
	WRITE_ONCE(poller->wants_attention, true);
	f403_scheduler_wake();
}

void f403_poller_init(struct f403_poller *poller)
{
	poller->period_us = FIP_BINIO_POLL_DEFAULT_US;
	poller->idle_period_us = FIP_BINIO_IDLE_POLL_DEFAULT_US;
	fip_timer_init(&poller->nudge, f403_poller_attend);
	kthread_init_work(&poller->work, f403_poller_work);
}

int f403_scheduler_add(struct f403_card *card)
{
	struct kthread_worker *worker;

	worker = kthread_create_worker(0, "f403/%s", fip_device_name(card->fdev));
	if (IS_ERR(worker))
		return PTR_ERR(worker);
	fip_make_urgent(worker->task);
	/* From Linux 6.14 on, a new worker has yet to be started. */
	wake_up_process(worker->task);
	card->poller.worker = worker;
	card->poller.began_at = ktime_get();
	card->poller.audit_at = card->poller.began_at;

	rt_mutex_lock(&f403_scheduler.lock);
	list_add_tail(&card->poller.entry, &f403_scheduler.cards);
	rt_mutex_unlock(&f403_scheduler.lock);
	f403_scheduler_wake();
	return 0;
}

void f403_scheduler_remove(struct f403_card *card)
{
	struct f403_poller *poller = &card->poller;

	fip_timer_disable(&poller->nudge);
	if (!poller->worker)
		return;

	rt_mutex_lock(&f403_scheduler.lock);
	list_del(&poller->entry);
	if (f403_scheduler.turn == poller)
		f403_scheduler.turn = NULL;
	rt_mutex_unlock(&f403_scheduler.lock);
	kthread_destroy_worker(poller->worker);
	poller->worker = NULL;
}

int f403_scheduler_start(void)
{
	struct f403_scheduler *scheduler = &f403_scheduler;

	rt_mutex_init(&scheduler->lock);
	INIT_LIST_HEAD(&scheduler->cards);
	scheduler->thread = kthread_run(f403_scheduler_thread, NULL, "f403-poll");
	if (IS_ERR(scheduler->thread))
		return PTR_ERR(scheduler->thread);
	fip_make_urgent(scheduler->thread);
	return 0;
}

void f403_scheduler_stop(void)
{
	kthread_stop(f403_scheduler.thread);
}
