// SPDX-License-Identifier: GPL-2.0-only
/*
 * What happens without a caller. The interrupt handler notes all causes and
 * does one long job itself, which usually is all, so that a value reaches its
 * reader with no thread in between. The tick covers what has no interrupt.
 */

#include "microfip.h"

#define POLL_PERIOD_MS	100

/* Reading MSGSA clears its line error, so everyone reads it here. It may fail the station. */
void microfip_read_status(struct microfip *mf, ktime_t now)
{
	u8 status = microfip_read(&mf->chips[0], MSGSA);

	if (status == 0xff && !microfip_check_chip(mf, 0))
		return;

	microfip_media_note_status(mf, status, now);
	microfip_sender_note_status(mf, status, now);
	microfip_receiver_note_status(mf, status, now);
}

static void post_identifier(struct microfip *mf, unsigned int event, u16 id, ktime_t now)
{
	struct fip_var_ref ref = { .id = id };

	fip_device_post(mf->fdev, event, now, &ref, sizeof(ref));
}

static void note_causes(struct microfip *mf, u8 causes, ktime_t now)
{
	const struct microfip_setup *setup = mf->setup;
	unsigned int number;

	for (number = 1; number < MICROFIP_NUM_VARS; number += 2) {
		if (causes & microfip_var_bit(number))
			microfip_var_note_arrival(mf, number, now);
	}
	if (causes & IRQ_SYNC)
		post_identifier(mf, FIP_EVENT_SYNC, setup->config.sync_id, now);
	if (causes & IRQ_VAR6)
		post_identifier(mf, FIP_EVENT_VAR_SENT, setup->places[MICROFIP_VAR_MESSAGES].id,
				now);
	if (causes & IRQ_MESSAGES)
		microfip_read_status(mf, now);
}

/* Returns whether the chip was asking for the interrupt. */
static bool acknowledge_chip(struct microfip *mf, unsigned int index)
{
	const struct microfip_chip *chip = &mf->chips[index];
	u8 causes;

	/* Chip 0 can hold a cause that was disabled a moment ago. */
	if (index && !chip->confe)
		return false;

	microfip_write(chip, IRQSA, 0);
	causes = microfip_read(chip, IRQSA);
	if (!causes || (causes == 0xff && !microfip_check_chip(mf, index)))
		return false;

	note_causes(mf, causes & chip->confe, ktime_get());
	return true;
}

static void do_one_job(struct microfip *mf)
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
	else
		microfip_var_fetch(mf, job);
}

irqreturn_t microfip_interrupt(int irq, void *data)
{
	irqreturn_t result = IRQ_NONE;
	struct microfip *mf = data;
	unsigned int i;

	spin_lock(&mf->lock);
	for (i = 0; i < mf->num_chips && microfip_is_running(mf); i++) {
		if (acknowledge_chip(mf, i))
			result = IRQ_HANDLED;
	}
	if (result == IRQ_HANDLED) {
		do_one_job(mf);
		if (mf->jobs)
			result = IRQ_WAKE_THREAD;
	} else if (mf->state == FIP_STATE_FAILED && microfip_chips_have_returned(mf)) {
		/* Left alone, they would get the line disabled for all cards that share it. */
		microfip_chips_reset(mf);
		result = IRQ_HANDLED;
	}
	spin_unlock(&mf->lock);
	return result;
}

void microfip_do_jobs(struct microfip *mf)
{
	bool more;

	do {
		spin_lock_irq(&mf->lock);
		do_one_job(mf);
		more = mf->jobs;
		spin_unlock_irq(&mf->lock);
	} while (more);
}

irqreturn_t microfip_interrupt_thread(int irq, void *data)
{
	microfip_do_jobs(data);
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

static void poll_chips(struct microfip *mf, ktime_t now)
{
	unsigned int i;

	mf->next_poll = ktime_add_ms(now, POLL_PERIOD_MS);
	for (i = 0; i < mf->num_chips; i++) {
		if (!microfip_check_chip(mf, i))
			return;
	}
	/* Nothing tells when netlink's listeners come and go. */
	microfip_chips_select_interrupts(mf);
	microfip_read_status(mf, now);
}

static void tick(struct work_struct *work)
{
	struct microfip *mf = container_of(work, struct microfip, tick);
	ktime_t now;

	spin_lock_irq(&mf->lock);
	now = ktime_get();
	mf->next_tick = KTIME_MAX;
	if (microfip_is_running(mf) && !ktime_before(now, mf->next_poll))
		poll_chips(mf, now);
	if (microfip_is_running(mf)) {
		microfip_tick_by(mf, mf->next_poll);
		microfip_vars_tick(mf, now);
		microfip_sender_tick(mf, now);
	}
	spin_unlock_irq(&mf->lock);

	microfip_do_jobs(mf);
}

static enum hrtimer_restart queue_tick(struct hrtimer *timer)
{
	struct microfip *mf = container_of(timer, struct microfip, timer);

	queue_work(system_highpri_wq, &mf->tick);
	return HRTIMER_NORESTART;
}

void microfip_tick_start(struct microfip *mf)
{
	mf->next_tick = KTIME_MAX;
	mf->next_poll = ktime_add_ms(ktime_get(), POLL_PERIOD_MS);
	microfip_tick_by(mf, mf->next_poll);
}

void microfip_tick_init(struct microfip *mf)
{
	INIT_WORK(&mf->tick, tick);
	hrtimer_init(&mf->timer, CLOCK_MONOTONIC, HRTIMER_MODE_ABS);
	mf->timer.function = queue_tick;
}
