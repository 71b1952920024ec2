// SPDX-License-Identifier: GPL-2.0-only
/*
 * The card's lock and its thread.
 *
 * Copying a value or a message takes up to 130 register accesses of about 1 us
 * each, which is too long to keep interrupts off. So the chips and the driver's
 * state belong to whoever holds an rt_mutex. Its holder waits for nothing but
 * the card's accesses, and runs at the priority of the most urgent waiter.
 *
 * The interrupt handler, the timer and the core's periodic check must not sleep.
 * They only note a job under the spinlock, and wake the card's thread. That has
 * the core's urgent priority, and takes the mutex for one job at a time.
 *
 * There is one shortcut, which saves a switch of tasks on the way to a waiting
 * program: while nobody has the mutex, the handler may do a short job itself.
 * It holds the spinlock meanwhile, which keeps microfip_lock() from returning.
 */

#include "card.h"

void microfip_lock(struct microfip *mf)
{
	rt_mutex_lock(&mf->lock);
	spin_lock_irq(&mf->irq_lock);
	mf->is_locked = true;
	spin_unlock_irq(&mf->irq_lock);
}

void microfip_unlock(struct microfip *mf)
{
	spin_lock_irq(&mf->irq_lock);
	mf->is_locked = false;
	spin_unlock_irq(&mf->irq_lock);
	rt_mutex_unlock(&mf->lock);
}

/* Leaves a job to the card's thread. If the job is already waiting, it keeps its time. */
void microfip_schedule(struct microfip *mf, enum microfip_job job, ktime_t now)
{
	spin_lock_irq(&mf->irq_lock);
	if (!__test_and_set_bit(job, &mf->jobs))
		mf->causes[job] = now;
	spin_unlock_irq(&mf->irq_lock);
	kthread_queue_work(mf->thread, &mf->work);
}

/* Forgets the waiting jobs, apart from those in the mask @kept. */
void microfip_drop_jobs(struct microfip *mf, unsigned long kept)
{
	spin_lock_irq(&mf->irq_lock);
	mf->jobs &= kept;
	spin_unlock_irq(&mf->irq_lock);
}

/* Makes sure that a tick comes no later than @when. */
void microfip_tick_by(struct microfip *mf, ktime_t when)
{
	if (microfip_is_running(mf) && ktime_before(when, mf->next_tick)) {
		mf->next_tick = when;
		fip_timer_start(&mf->timer, when);
	}
}

static void microfip_timer_expired(struct fip_timer *timer)
{
	microfip_schedule(container_of(timer, struct microfip, timer), MICROFIP_JOB_TICK, 0);
}

/* Each part does what is due, and asks for a tick at its own next deadline. */
static void microfip_tick(struct microfip *mf)
{
	mf->next_tick = KTIME_MAX;
	if (!microfip_is_running(mf))
		return;
	microfip_sender_tick(mf);
	microfip_vars_tick(mf);
	microfip_media_tick(mf);
}

/* Does the most urgent waiting job of those in @mask. Returns its bit, or 0 if there is none. */
unsigned long microfip_do_job(struct microfip *mf, unsigned long mask)
{
	enum microfip_job job;
	ktime_t cause;

	lockdep_assert_held(&mf->lock);

	spin_lock_irq(&mf->irq_lock);
	mask &= mf->jobs;
	if (!mask) {
		spin_unlock_irq(&mf->irq_lock);
		return 0;
	}
	job = __ffs(mask);
	cause = mf->causes[job];
	__clear_bit(job, &mf->jobs);
	spin_unlock_irq(&mf->irq_lock);

	switch (job) {
	case MICROFIP_JOB_SCAN:
		microfip_scan_advance(mf);
		break;
	case MICROFIP_JOB_SCANNED:
		microfip_scan_deliver(mf);
		break;
	case MICROFIP_JOB_TICK:
		microfip_tick(mf);
		break;
	case MICROFIP_JOB_SYNC:
	case MICROFIP_JOB_VAR_SENT:
		microfip_post_identifier(mf, job, cause);
		break;
	case MICROFIP_JOB_STATUS:
		microfip_read_status(mf, cause);
		break;
	case MICROFIP_JOB_RECEIVE:
		microfip_receiver_collect(mf, cause);
		break;
	case MICROFIP_JOB_LOAD:
		microfip_sender_load(mf);
		break;
	case MICROFIP_JOB_REPORT:
		microfip_sender_report(mf);
		break;
	case MICROFIP_JOB_CHECK:
		microfip_check_card(mf);
		break;
	default:
		if (!microfip_var_fetch(mf, microfip_fetched_by(job), cause))
			microfip_check_chips(mf);
	}
	return BIT(job);
}

/*
 * A loop over many variables calls this at each @step, so that a waiting scan job does not miss
 * the next identifier on the bus.
 */
void microfip_let_scan_in(struct microfip *mf, unsigned int step)
{
	/* A job that this look misses is found by the next. */
	if (step % 8 == 7 && (data_race(mf->jobs) & BIT(MICROFIP_JOB_SCAN)))
		microfip_do_job(mf, BIT(MICROFIP_JOB_SCAN));
}

static void microfip_work(struct kthread_work *work)
{
	struct microfip *mf = container_of(work, struct microfip, work);

	/* Whoever adds a job after this look queues the work again. */
	while (data_race(mf->jobs)) {
		microfip_lock(mf);
		microfip_do_job(mf, MICROFIP_ALL_JOBS);
		microfip_unlock(mf);
	}
}

int microfip_jobs_start(struct microfip *mf)
{
	mf->thread = kthread_create_worker(0, "microfip/%s", fip_device_name(mf->fdev));
	if (IS_ERR(mf->thread))
		return PTR_ERR(mf->thread);
	fip_make_urgent(mf->thread->task);
	/* From Linux 6.14 on, a new worker has yet to be started. */
	wake_up_process(mf->thread->task);

	kthread_init_work(&mf->work, microfip_work);
	fip_timer_init(&mf->timer, microfip_timer_expired);
	mf->next_tick = KTIME_MAX;
	return 0;
}

/* The interrupt and the core's periodic check must have ended. */
void microfip_jobs_stop(struct microfip *mf)
{
	fip_timer_disable(&mf->timer);
	fip_timer_disable(&mf->scan.timer);
	kthread_destroy_worker(mf->thread);
	flush_work(&mf->log_failure);
}
