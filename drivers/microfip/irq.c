// SPDX-License-Identifier: GPL-2.0-only
/*
 * What happens without a caller. Interrupts stay off for one long copy at most,
 * so each is a job. The handler fetches a lone variable itself, so that a value
 * reaches its reader with no thread in between. The tick covers deadlines.
 */

#include "compat_hrtimer.h"
#include "card.h"
#include "trace.h"

/* Reading MSGSA clears its line error, so everyone reads it here. Gives 0 if the card fails. */
static u8 microfip_read_flags(struct microfip *mf, ktime_t now)
{
	u8 status = microfip_read(&mf->chips[0], MSGSA);

	/* An acknowledgment cannot be both negative and missing. */
	if ((status & MSGSA_ERA_MST) && (status & MSGSA_ERR_MST)) {
		if (microfip_check_chip(mf, 0))
			microfip_fail(mf, "the chip shows an impossible state");
		return 0;
	}
	microfip_media_note_status(mf, status, now);
	return status;
}

/* Acts on MSGSA, and returns it. It may fail the station. */
u8 microfip_read_status(struct microfip *mf, ktime_t now)
{
	u8 status = microfip_read_flags(mf, now);

	microfip_sender_note_status(mf, status, now);
	microfip_receiver_note_status(mf, status, now);
	return status;
}

/* For @flags of MSGSA that a command has just cleared. Fails the station if it has not. */
bool microfip_flags_are_clear(struct microfip *mf, u8 flags)
{
	if (microfip_read_flags(mf, ktime_get()) & flags)
		microfip_fail(mf, "the chip has a flag that does not clear");
	return !microfip_has_failed(mf);
}

static void microfip_post_identifier(struct microfip *mf, unsigned int event, u16 id, ktime_t now)
{
	struct fip_var_ref ref = { .id = id };

	trace_microfip_identifier(mf, id);
	fip_device_post(mf->fdev, event, now, &ref, sizeof(ref));
}

static void microfip_note_causes(struct microfip *mf, u8 causes, ktime_t now)
{
	const struct microfip_setup *setup = mf->setup;
	unsigned int number;

	for (number = 1; number < MICROFIP_NUM_VARS; number += 2) {
		if (causes & microfip_var_bit(number))
			microfip_var_note_arrival(mf, number, now);
	}
	if (causes & IRQ_SYNC)
		microfip_post_identifier(mf, FIP_EVENT_SYNC, setup->config.sync_id, now);
	if (causes & IRQ_VAR6)
		microfip_post_identifier(mf, FIP_EVENT_VAR_SENT,
					 setup->places[MICROFIP_VAR_MESSAGES].id, now);
	if (causes & IRQ_MESSAGES)
		microfip_read_status(mf, now);
}

/* Returns the causes for which the chip was asking for the interrupt. */
static u8 microfip_acknowledge_chip(struct microfip *mf, unsigned int index, ktime_t now)
{
	const struct microfip_chip *chip = &mf->chips[index];
	u8 causes;

	/* Chip 0 can hold a cause that was disabled a moment ago. */
	if (index && !chip->confe)
		return 0;

	microfip_write(chip, IRQSA, 0);
	causes = microfip_read(chip, IRQSA);
	if (!causes || (causes == 0xff && !microfip_check_chip(mf, index)))
		return 0;

	microfip_note_causes(mf, causes & chip->confe, now);
	return causes;
}

static void microfip_do_one_job(struct microfip *mf)
{
	unsigned int job;

	if (!mf->jobs)
		return;
	job = __ffs(mf->jobs);
	__clear_bit(job, &mf->jobs);

	if (job == MICROFIP_JOB_RECEIVE)
		microfip_receiver_collect(mf);
	else if (job == MICROFIP_JOB_SEND)
		microfip_sender_load(mf);
	else if (job == MICROFIP_JOB_REPORT)
		microfip_sender_report(mf);
	else
		microfip_var_fetch(mf, job);
}

irqreturn_t microfip_interrupt(int irq, void *data)
{
	struct microfip *mf = data;
	irqreturn_t result;
	unsigned int i;
	u8 causes = 0;
	ktime_t now;

	spin_lock(&mf->lock);
	now = ktime_get();
	for (i = 0; i < mf->num_chips && microfip_is_running(mf); i++)
		causes |= microfip_acknowledge_chip(mf, i, now);
	mf->last_look = now;

	/* Any other cause has had its share of this interrupt already. */
	if (causes && !(causes & ~MICROFIP_CONSUMED_BITS) && (mf->jobs & MICROFIP_JOBS_FETCH))
		microfip_do_one_job(mf);
	result = IRQ_RETVAL(causes);
	if (mf->jobs && (causes || microfip_has_failed(mf)))
		result = IRQ_WAKE_THREAD;
	spin_unlock(&mf->lock);
	return result;
}

/* In place of spin_unlock_irq(), after anything that can leave jobs. It does them. */
void microfip_unlock(struct microfip *mf)
	__releases(&mf->lock)
{
	while (mf->jobs) {
		spin_unlock_irq(&mf->lock);
		spin_lock_irq(&mf->lock);
		microfip_do_one_job(mf);
	}
	spin_unlock_irq(&mf->lock);
}

/*
 * In place of spin_lock_irq(), before judging values. One that waits to be
 * fetched must neither be missed, nor leave the one before it to expire.
 */
void microfip_lock_caught_up(struct microfip *mf)
	__acquires(&mf->lock)
{
	spin_lock_irq(&mf->lock);
	while (mf->jobs & MICROFIP_JOBS_FETCH) {
		microfip_unlock(mf);
		spin_lock_irq(&mf->lock);
	}
}

irqreturn_t microfip_interrupt_thread(int irq, void *data)
{
	struct microfip *mf = data;

	spin_lock_irq(&mf->lock);
	microfip_unlock(mf);
	return IRQ_HANDLED;
}

/* Makes sure that the tick comes no later than @when. */
void microfip_tick_by(struct microfip *mf, ktime_t when)
{
	lockdep_assert_held(&mf->lock);

	if (microfip_is_running(mf) && ktime_before(when, mf->next_tick)) {
		mf->next_tick = when;
		hrtimer_start(&mf->timer, when, HRTIMER_MODE_ABS);
	}
}

static void microfip_tick(struct work_struct *work)
{
	struct microfip *mf = container_of(work, struct microfip, tick);
	ktime_t now;

	microfip_lock_caught_up(mf);
	now = ktime_get();
	mf->next_tick = KTIME_MAX;
	if (microfip_is_running(mf)) {
		microfip_vars_tick(mf, now);
		microfip_sender_tick(mf, now);
	}
	microfip_unlock(mf);
}

static enum hrtimer_restart microfip_queue_tick(struct hrtimer *timer)
{
	struct microfip *mf = container_of(timer, struct microfip, timer);

	queue_work(system_highpri_wq, &mf->tick);
	return HRTIMER_NORESTART;
}

/* For a station that is not running. */
void microfip_tick_cancel(struct microfip *mf)
{
	hrtimer_cancel(&mf->timer);
	cancel_work_sync(&mf->tick);
	mf->next_tick = KTIME_MAX;
}

void microfip_tick_init(struct microfip *mf)
{
	mf->next_tick = KTIME_MAX;
	INIT_WORK(&mf->tick, microfip_tick);
	hrtimer_setup(&mf->timer, microfip_queue_tick, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
}
