// SPDX-License-Identifier: GPL-2.0-only
/*
 * What the chips report: the causes of an interrupt in IRQSA, and the flags of
 * the messages and the media in MSGSA. jobs.c explains who acts on them.
 */

#include <linux/percpu.h>

#include "card.h"
#include "trace.h"

/*
 * The handler does a job itself only if that keeps interrupts off for well under
 * 50 us. Posting an event takes longer for each open file, and the handlers of all
 * cards on a line run in one stretch, so only one of them gets to do a job in it.
 */
#define MICROFIP_SHORTCUT_FILES		4
#define MICROFIP_SHORTCUT_DISTANCE_US	50

static DEFINE_PER_CPU(ktime_t, microfip_next_shortcut);

/* Reading MSGSA clears its line error flag, so only this reads it. Gives 0 if the card fails. */
static u8 microfip_read_flags(struct microfip *mf, ktime_t now)
{
	u8 status = microfip_read(&mf->chips[0], MSGSA);

	lockdep_assert_held(&mf->lock);

	/* Both errors at once are rare, but a pulled card shows them, since it reads all ones. */
	if ((status & MSGSA_ERA_MST) && (status & MSGSA_ERR_MST) && !microfip_check_chip(mf, 0))
		return 0;
	microfip_media_note_status(mf, status, now);
	return status;
}

/* Acts on all the flags of MSGSA, and returns them. This may fail the station. */
u8 microfip_read_status(struct microfip *mf, ktime_t now)
{
	u8 status = microfip_read_flags(mf, now);

	microfip_sender_note_status(mf, status, now);
	microfip_receiver_note_status(mf, status, now);
	return status;
}

/* Checks that a command has cleared these @flags of MSGSA, and fails the station if not. */
bool microfip_flags_are_clear(struct microfip *mf, u8 flags)
{
	if (microfip_read_flags(mf, ktime_get()) & flags)
		microfip_fail(mf, "the chip has a flag that does not clear");
	return !microfip_has_failed(mf);
}

/* Does MICROFIP_JOB_SYNC or MICROFIP_JOB_VAR_SENT. */
void microfip_post_identifier(struct microfip *mf, enum microfip_job job, ktime_t when)
{
	bool is_sync = job == MICROFIP_JOB_SYNC;
	struct fip_var_ref ref = {
		.id = is_sync ? mf->setup->config.sync_id :
				mf->setup->places[MICROFIP_VAR_MESSAGES].id,
	};

	trace_microfip_identifier(mf, ref.id);
	fip_device_post(mf->fdev, is_sync ? FIP_EVENT_SYNC : FIP_EVENT_VAR_SENT, when, &ref,
			sizeof(ref));
}

/* The chip keeps only a variable's latest value, so a job that still waits gets the new time. */
void microfip_note_job(struct microfip *mf, enum microfip_job job, ktime_t now)
{
	lockdep_assert_held(&mf->irq_lock);

	mf->causes[job] = now;
	__set_bit(job, &mf->jobs);
}

static void microfip_note_causes(struct microfip *mf, u8 causes, ktime_t now)
{
	unsigned int number;

	for (number = 1; number < MICROFIP_NUM_VARS; number += 2) {
		if (causes & microfip_var_bit(number))
			microfip_note_job(mf, microfip_job_to_fetch(number), now);
	}
	if (causes & IRQ_SYNC)
		microfip_note_job(mf, MICROFIP_JOB_SYNC, now);
	if (causes & IRQ_VAR6)
		microfip_note_job(mf, MICROFIP_JOB_VAR_SENT, now);
	if (causes & IRQ_MESSAGES)
		microfip_note_job(mf, MICROFIP_JOB_STATUS, now);
}

/* Returns whether the chip was asking for the interrupt. */
static bool microfip_acknowledge_chip(struct microfip *mf, unsigned int index, ktime_t now)
{
	const struct microfip_chip *chip = &mf->chips[index];
	u8 causes, wanted;

	/* Chip 0 can hold a cause that was disabled a moment ago. */
	if (!chip->is_started || (index && !chip->confe))
		return false;

	microfip_write(chip, IRQSA, 0);
	causes = microfip_read(chip, IRQSA);
	/* A card that has been pulled seems to have every cause at once. */
	if (causes == 0xff && !microfip_chip_is_intact(mf, index)) {
		microfip_note_job(mf, MICROFIP_JOB_CHECK, now);
		return false;
	}
	wanted = causes & chip->confe;
	if (microfip_scans_with(mf, index)) {
		microfip_scan_note_causes(mf, wanted, now);
		wanted &= ~(microfip_var_bit(MICROFIP_VAR_GLOBAL) | IRQ_SYNC);
	}
	microfip_note_causes(mf, wanted, now);
	return causes;
}

/* Reads a chip's causes without waiting for its interrupt, and returns whether it had any. */
bool microfip_look(struct microfip *mf, unsigned int index)
{
	bool has_causes = microfip_acknowledge_chip(mf, index, ktime_get());

	lockdep_assert_held(&mf->irq_lock);

	if (mf->jobs)
		kthread_queue_work(mf->thread, &mf->work);
	return has_causes;
}

/* Does the one waiting job at once if it is short, and returns whether it has. */
static bool microfip_take_shortcut(struct microfip *mf, ktime_t now)
{
	enum microfip_job job = __ffs(mf->jobs);

	lockdep_assert_held(&mf->irq_lock);

	if (mf->is_locked || mf->jobs != BIT(job) || mf->num_files > MICROFIP_SHORTCUT_FILES ||
	    ktime_before(now, this_cpu_read(microfip_next_shortcut)))
		return false;

	if (job == MICROFIP_JOB_SYNC || job == MICROFIP_JOB_VAR_SENT)
		microfip_post_identifier(mf, job, mf->causes[job]);
	else if (!(mf->jobs & MICROFIP_FETCH_JOBS) ||
		 !microfip_var_is_quick(mf, microfip_fetched_by(job), now) ||
		 !microfip_var_fetch(mf, microfip_fetched_by(job), mf->causes[job]))
		return false;

	mf->jobs = 0;
	this_cpu_write(microfip_next_shortcut, ktime_add_us(now, MICROFIP_SHORTCUT_DISTANCE_US));
	return true;
}

irqreturn_t microfip_interrupt(int irq, void *data)
{
	struct microfip *mf = data;
	bool is_ours = false;
	unsigned int i;
	ktime_t now;

	spin_lock(&mf->irq_lock);
	now = ktime_get();
	for (i = 0; i < mf->num_chips; i++)
		is_ours |= microfip_acknowledge_chip(mf, i, now);

	if (mf->jobs && !microfip_take_shortcut(mf, now))
		kthread_queue_work(mf->thread, &mf->work);
	spin_unlock(&mf->irq_lock);
	return IRQ_RETVAL(is_ours);
}
