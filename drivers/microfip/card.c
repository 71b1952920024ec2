// SPDX-License-Identifier: GPL-2.0-only
/* The station's life: starting, stopping, failing, and lending the card to the PCI core. */

#include "fip_pci.h"
#include "card.h"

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

	/* A chip that was only stopped still holds the message that it has acknowledged. */
	mf->jobs &= BIT(MICROFIP_JOB_REPORT) |
		    (state == FIP_STATE_STOPPED ? BIT(MICROFIP_JOB_RECEIVE) : 0);
	microfip_vars_stop(mf, now);
	microfip_sender_stop(mf, now);
	fip_device_wake(mf->fdev);
}

/* Nothing more that the card says is believed, until it has been reset. */
void microfip_fail(struct microfip *mf, const char *why)
{
	/* Callers are to hear at once what they will when the core has removed the card. */
	WRITE_ONCE(mf->is_pulled, fip_pci_check_presence(mf->fdev) == -ENODEV);
	if (microfip_has_failed(mf))
		return;

	/* Whatever still works must stop producing and interrupting. */
	if (mf->is_ours)
		microfip_chips_reset(mf);
	mf->failure = why;
	mf->failure_is_news = true;
	fip_count(mf->fdev, MICROFIP_FAILURES);
	microfip_set_state(mf, FIP_STATE_FAILED);
}

/*
 * Returns whether the chip is still as it was set up, and fails the station if
 * not. ARCNL is never all zeros or all ones, as it would be after a reset or
 * on a card that has been pulled.
 */
bool microfip_check_chip(struct microfip *mf, unsigned int index)
{
	const struct microfip_chip *chip = &mf->chips[index];

	lockdep_assert_held(&mf->lock);

	if (microfip_has_failed(mf))
		return false;
	if (mf->is_programmed && microfip_read(chip, ARCNL) == (mf->setup->arcn & 0xff))
		return true;

	if (!microfip_chip_is_present(chip))
		microfip_fail(mf, NO_ANSWER);
	else if (mf->is_programmed)
		microfip_fail(mf, "the chip has lost its settings");
	return !microfip_has_failed(mf);
}

static bool microfip_check_chips(struct microfip *mf)
{
	unsigned int i;

	for (i = 0; i < mf->num_chips; i++) {
		if (!microfip_check_chip(mf, i))
			return false;
	}
	return true;
}

/* The error for a call that needs a running station, or 0. */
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
	lockdep_assert_held(&mf->setup_lock);

	spin_lock_irq(&mf->lock);
	if (microfip_is_running(mf)) {
		microfip_chips_stop(mf);
		/* A message may have got its outcome, or been acknowledged, a moment ago. */
		microfip_read_status(mf, ktime_get());
	}
	if (microfip_is_running(mf)) {
		microfip_command(mf, CONFA_TX_OFF);
		microfip_set_state(mf, FIP_STATE_STOPPED);
	}
	microfip_unlock(mf);

	/* Only now has that message been collected. */
	spin_lock_irq(&mf->lock);
	if (mf->is_programmed)
		microfip_command(mf, CONFA_RX_OFF);
	spin_unlock_irq(&mf->lock);
}

/* Returns whether the chips work. */
static bool microfip_reset_and_test(struct microfip *mf)
{
	u8 pin_address;
	bool works;

	spin_lock_irq(&mf->lock);
	mf->is_ours = true;
	microfip_chips_reset(mf);
	pin_address = microfip_read(&mf->chips[0], STADR);
	works = microfip_chips_test(mf);
	if (works) {
		mf->pin_address = pin_address;
		WRITE_ONCE(mf->is_pulled, false);
		microfip_set_state(mf, FIP_STATE_STOPPED);
	} else {
		microfip_fail(mf, NO_ANSWER);
	}
	microfip_unlock(mf);
	return works;
}

static void microfip_start(struct microfip *mf)
{
	bool is_prepared = microfip_chips_prepare(mf);

	spin_lock_irq(&mf->lock);
	if (is_prepared) {
		mf->is_programmed = true;
		mf->last_look = ktime_get();
		microfip_vars_start(mf);
		microfip_receiver_start(mf);
		microfip_chips_start(mf);
		if (microfip_check_chips(mf))
			microfip_set_state(mf, FIP_STATE_RUNNING);
	} else {
		microfip_fail(mf, "the chip does not keep its settings");
	}
	microfip_unlock(mf);
}

/* Resets the chips, and starts the station if it should run. The state tells the result. */
void microfip_restart(struct microfip *mf)
{
	microfip_stop(mf);
	if (microfip_reset_and_test(mf) && mf->should_run)
		microfip_start(mf);
}

/* Comes before the first write to a card. */
void microfip_take_over(struct microfip *mf)
{
	lockdep_assert_held(&mf->setup_lock);

	if (!mf->is_ours)
		microfip_reset_and_test(mf);
}

/* Finds out about a card by reading alone, for as long as nobody takes it over. */
void microfip_observe(struct microfip *mf)
{
	spin_lock_irq(&mf->lock);
	mf->pin_address = microfip_read(&mf->chips[0], STADR);
	if (microfip_chips_are_active(mf))
		microfip_fail(mf, "the chip was left running, or is not where it was described");
	spin_unlock_irq(&mf->lock);
}

/* Takes the mutex, for a call that needs the chips whatever the state. */
int microfip_lock_card(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);

	if (mutex_lock_interruptible(&mf->setup_lock))
		return -ERESTARTSYS;
	if (!mf->is_quiesced)
		return 0;
	mutex_unlock(&mf->setup_lock);
	return fip_file_fail(file, -EBUSY, "the host is suspending or resetting the card");
}

/* Looks at what the chips have no interrupt for. */
void microfip_check(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);
	const char *news = NULL;

	microfip_lock_caught_up(mf);
	if (mf->is_programmed && microfip_check_chips(mf) && microfip_is_running(mf)) {
		/* Nothing tells when netlink's listeners come and go. */
		microfip_chips_select_interrupts(mf);
		microfip_vars_tick(mf, ktime_get());
		microfip_read_status(mf, ktime_get());
	} else if (microfip_has_failed(mf) && mf->is_ours && microfip_chips_are_active(mf)) {
		/* They were out of reach when the station failed, and are still on the bus. */
		microfip_chips_reset(mf);
	}
	if (mf->failure_is_news)
		news = mf->failure;
	mf->failure_is_news = false;
	microfip_unlock(mf);

	/* Only here, since a console can keep interrupts off for milliseconds. */
	if (news)
		dev_err_ratelimited(&mf->pdev->dev, "%s: %s\n", fip_device_name(fdev), news);
}

/* Leaves the chips reset, and no timer or work pending. */
void microfip_quiesce(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);

	mutex_lock(&mf->setup_lock);
	microfip_stop(mf);
	microfip_tick_cancel(mf);
	spin_lock_irq(&mf->lock);
	if (mf->is_ours && !mf->is_quiesced)
		microfip_chips_reset(mf);
	spin_unlock_irq(&mf->lock);
	mf->is_quiesced = true;
	mutex_unlock(&mf->setup_lock);
}

void microfip_recover(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);

	mutex_lock(&mf->setup_lock);
	mf->is_quiesced = false;
	if (mf->is_ours)
		microfip_restart(mf);
	mutex_unlock(&mf->setup_lock);
}
