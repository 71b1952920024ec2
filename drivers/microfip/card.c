// SPDX-License-Identifier: GPL-2.0-only
/*
 * The station's life. It is in one of three states:
 *
 *   Stopped  The chips answer no identifier but that of presence. A station starts
 *            out so, and returns here on a stop, a suspend or a PCI reset.
 *   Running  A configuration, a start or a reset has programmed and started the chips.
 *   Failed   A chip has lost its settings or shown something impossible. The chips
 *            are reset, and nothing they say is believed until the next restart.
 *
 * Leaving the running state expires all values and cancels all waiting messages.
 */

#include <linux/delay.h>

#include "card.h"
#include "fip_pci.h"

#define NO_ANSWER	"the card does not answer"

static void microfip_set_state(struct microfip *mf, enum fip_state state)
{
	ktime_t now = ktime_get();

	lockdep_assert_held(&mf->lock);

	WRITE_ONCE(mf->state, state);
	fip_device_set_state(mf->fdev, state);
	microfip_media_note_state(mf);
	if (state == FIP_STATE_RUNNING)
		return;

	microfip_scan_stop(mf);
	/* A chip that was only stopped still holds the message that it has acknowledged. */
	microfip_drop_jobs(mf, BIT(MICROFIP_JOB_REPORT) |
			       (state == FIP_STATE_STOPPED ? BIT(MICROFIP_JOB_RECEIVE) : 0));
	mf->next_tick = KTIME_MAX;
	microfip_vars_stop(mf, now);
	microfip_sender_stop(mf, now);
	fip_device_wake(mf->fdev);
}

void microfip_fail(struct microfip *mf, const char *why)
{
	lockdep_assert_held(&mf->lock);

	/* Callers get ENODEV at once, as they will when the core has removed the card. */
	mf->is_pulled = fip_pci_check_presence(mf->fdev) == -ENODEV;
	if (microfip_has_failed(mf))
		return;

	/* Whatever still works must stop producing and interrupting. */
	if (mf->is_ours)
		microfip_chips_reset(mf);
	WRITE_ONCE(mf->failure, why);
	WRITE_ONCE(mf->failure_is_news, true);
	fip_count(mf->fdev, MICROFIP_FAILURES);
	microfip_set_state(mf, FIP_STATE_FAILED);
}

/* Returns whether the chip is still as it was set up, and fails the station if not. */
bool microfip_check_chip(struct microfip *mf, unsigned int index)
{
	lockdep_assert_held(&mf->lock);

	if (microfip_has_failed(mf))
		return false;
	if (mf->is_programmed && microfip_chip_is_intact(mf, index))
		return true;

	if (!microfip_chip_is_present(&mf->chips[index]))
		microfip_fail(mf, NO_ANSWER);
	else if (mf->is_programmed)
		microfip_fail(mf, "the chip has lost its settings");
	return !microfip_has_failed(mf);
}

bool microfip_check_chips(struct microfip *mf)
{
	unsigned int i;

	for (i = 0; i < mf->num_chips; i++) {
		if (!microfip_check_chip(mf, i))
			return false;
	}
	return true;
}

/* Returns the error for a call that needs a running station, or 0 if it runs. */
int microfip_refuse_state(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);

	lockdep_assert_held(&mf->lock);

	if (microfip_is_running(mf))
		return 0;
	if (!microfip_has_failed(mf))
		return fip_file_fail(file, -ENETDOWN,
				     "the station is stopped; configure or start it");
	return mf->is_pulled ? -ENODEV : fip_file_fail(file, -EIO, "%s; try a reset", mf->failure);
}

void microfip_stop(struct microfip *mf)
{
	lockdep_assert_held(&mf->lock);

	if (microfip_is_running(mf)) {
		microfip_chips_stop(mf);
		/*
		 * The program did not ask for a suspend, so a message that is on the wire
		 * gets the time to finish. It would otherwise arrive and count as cancelled.
		 */
		if (mf->is_quiesced && mf->sender.loaded)
			fsleep(ktime_to_us(microfip_bits(mf, MICROFIP_TRANSACTION)));
		/* A message may have got its outcome, or been acknowledged, a moment ago. */
		microfip_read_status(mf, ktime_get());
	}
	if (microfip_is_running(mf)) {
		microfip_command(mf, CONFA_TX_OFF);
		microfip_set_state(mf, FIP_STATE_STOPPED);
	}

	/* Turning the receiver off discards its message, so that is collected first. */
	while (microfip_do_job(mf, BIT(MICROFIP_JOB_RECEIVE) | BIT(MICROFIP_JOB_REPORT)))
		;
	if (mf->is_programmed)
		microfip_command(mf, CONFA_RX_OFF);
}

/* Returns whether the chips work. */
static bool microfip_reset_and_test(struct microfip *mf)
{
	u8 pin_address;

	mf->is_ours = true;
	microfip_chips_reset(mf);
	pin_address = microfip_read(&mf->chips[0], STADR);
	if (!microfip_chips_test(mf)) {
		microfip_fail(mf, NO_ANSWER);
		return false;
	}
	mf->pin_address = pin_address;
	mf->is_pulled = false;
	/* The reset may have left the line drivers held, so that not even presence is answered. */
	if (mf->wiring.media_on_port_a)
		microfip_chip_set_port_a(mf, 0);
	microfip_set_state(mf, FIP_STATE_STOPPED);
	return true;
}

static void microfip_start(struct microfip *mf)
{
	if (!microfip_chips_prepare(mf)) {
		microfip_fail(mf, "the chip does not keep its settings");
		return;
	}
	WRITE_ONCE(mf->is_programmed, true);
	microfip_vars_start(mf);
	microfip_receiver_start(mf);
	microfip_chips_start(mf);
	if (microfip_check_chips(mf)) {
		microfip_set_state(mf, FIP_STATE_RUNNING);
		/* Nothing is due sooner, and each tick arranges the next. */
		microfip_tick_by(mf, ktime_add_ms(ktime_get(), 1));
		microfip_scan_start(mf);
	}
}

/* Resets the chips, and starts the station if it should run. The state tells the result. */
void microfip_restart(struct microfip *mf)
{
	microfip_stop(mf);
	if (microfip_reset_and_test(mf) && mf->should_run)
		microfip_start(mf);
}

/* Call this before writing to a card that may so far only have been observed. */
void microfip_take_over(struct microfip *mf)
{
	lockdep_assert_held(&mf->lock);

	if (!mf->is_ours)
		microfip_reset_and_test(mf);
}

/* Finds out about a card by reading alone, for as long as nobody takes it over. */
void microfip_observe(struct microfip *mf)
{
	lockdep_assert_held(&mf->lock);

	mf->pin_address = microfip_read(&mf->chips[0], STADR);
	if (microfip_chips_are_active(mf))
		microfip_fail(mf, "the chip was left running, or is not where it was described");
}

/* Takes the lock for a call that touches the chips even if the station is not running. */
int microfip_lock_card(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);

	microfip_lock(mf);
	if (!mf->is_quiesced)
		return 0;
	microfip_unlock(mf);
	return fip_file_fail(file, -EBUSY, "the host is suspending or resetting the card");
}

/* A console can take milliseconds for a line, so this is left to an ordinary work item. */
static void microfip_log_failure(struct work_struct *work)
{
	struct microfip *mf = container_of(work, struct microfip, log_failure);

	dev_err_ratelimited(&mf->pdev->dev, "%s: %s\n", fip_device_name(mf->fdev),
			    READ_ONCE(mf->failure));
}

/* Does MICROFIP_JOB_CHECK, which polls for the changes that raise no interrupt. */
void microfip_check_card(struct microfip *mf)
{
	lockdep_assert_held(&mf->lock);

	if (mf->is_quiesced)
		return;
	if (mf->is_programmed && microfip_check_chips(mf) && microfip_is_running(mf)) {
		/* Some interrupts serve only listeners, and netlink's come and go unannounced. */
		microfip_chips_select_interrupts(mf);
		microfip_vars_tick(mf);
		microfip_media_refresh(mf);
	} else if (microfip_has_failed(mf) && mf->is_ours && microfip_chips_are_active(mf)) {
		/* The reset at the failure did not reach the chips, which are still on the bus. */
		microfip_chips_reset(mf);
	}
	if (mf->failure_is_news && !mf->is_pulled)
		schedule_work(&mf->log_failure);
	WRITE_ONCE(mf->failure_is_news, false);
}

/* A card without a configuration has nothing to lose, so its thread is left asleep. */
void microfip_check(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);

	if (READ_ONCE(mf->is_programmed) || microfip_has_failed(mf) ||
	    READ_ONCE(mf->failure_is_news))
		microfip_schedule(mf, MICROFIP_JOB_CHECK, 0);
}

/* Leaves the chips reset. No job touches them until microfip_recover(). */
void microfip_quiesce(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);

	microfip_lock(mf);
	if (!mf->is_quiesced) {
		mf->is_quiesced = true;
		microfip_stop(mf);
		if (mf->is_ours)
			microfip_chips_reset(mf);
	}
	microfip_unlock(mf);
}

void microfip_recover(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);

	microfip_lock(mf);
	mf->is_quiesced = false;
	if (mf->is_ours)
		microfip_restart(mf);
	microfip_unlock(mf);
}

/* Prepares a card that has its device. microfip_jobs_stop() undoes it. */
int microfip_init(struct microfip *mf)
{
	rt_mutex_init(&mf->lock);
	spin_lock_init(&mf->irq_lock);
	INIT_WORK(&mf->log_failure, microfip_log_failure);
	microfip_scan_init(&mf->scan);
	microfip_sender_init(&mf->sender);
	return microfip_jobs_start(mf);
}
