// SPDX-License-Identifier: GPL-2.0-only
/* The station's life: configuring, starting, stopping and failing. */

#include <linux/module.h>
#include <linux/pci.h>
#include <linux/slab.h>

#include "microfip.h"

/* PowerPC has only 13 bits for the size of an ioctl. */
static_assert(sizeof(struct fip_station_config) == 8160);
static_assert(sizeof(struct fip_station_info) == 64);
static_assert(sizeof(struct fip_var_value) == 168);
static_assert(sizeof(struct fip_var_exchange) == 2040);
static_assert(sizeof(struct fip_msg) == 296);
static_assert(sizeof(struct fip_msg_transfer) == 312);
static_assert(sizeof(struct fip_msg_wait) == 32);
static_assert(sizeof(struct fip_media) == 64);

static void set_state(struct microfip *mf, enum fip_state state)
{
	ktime_t now = ktime_get();

	lockdep_assert_held(&mf->lock);

	WRITE_ONCE(mf->state, state);
	fip_device_set_state(mf->fdev, state);
	microfip_media_note_state(mf);
	if (state != FIP_STATE_RUNNING) {
		mf->jobs = 0;
		microfip_vars_stop(mf, now);
		microfip_sender_stop(mf, now);
		fip_device_wake(mf->fdev);
	}
}

static void fail(struct microfip *mf)
{
	if (mf->state == FIP_STATE_FAILED)
		return;

	/* Whatever still works must stop producing and interrupting. */
	microfip_chips_reset(mf);
	fip_count(mf->fdev, MICROFIP_FAILURES);
	set_state(mf, FIP_STATE_FAILED);
	dev_err_ratelimited(&mf->pdev->dev, "%s: the card is gone, or has lost its settings\n",
			    fip_device_name(mf->fdev));
}

/*
 * Returns whether the chip is still as it was set up, and fails the station if
 * not. ARCNL is never all zeros or all ones, as it would be after a reset or
 * on a card that has been pulled.
 */
bool microfip_check_chip(struct microfip *mf, unsigned int index)
{
	const struct microfip_chip *chip = &mf->chips[index];
	bool works;

	lockdep_assert_held(&mf->lock);

	if (microfip_is_running(mf))
		works = microfip_read(chip, ARCNL) == (mf->setup->arcn & 0xff);
	else
		works = microfip_chip_is_present(chip);
	if (!works)
		fail(mf);
	return works;
}

/* The error for a call that needs a running station, or 0. */
int microfip_refuse_state(struct fip_file *file, enum fip_state state)
{
	if (state == FIP_STATE_RUNNING)
		return 0;
	if (state == FIP_STATE_FAILED)
		return fip_file_fail(file, -EIO,
				     "the card is gone, or has lost its settings; try a reset");
	return fip_file_fail(file, -ENETDOWN, "the station is stopped; configure or start it");
}

static void stop_locked(struct microfip *mf)
{
	if (!microfip_is_running(mf))
		return;
	microfip_chips_stop(mf);

	/* A message may have got its outcome, or been acknowledged, a moment ago. */
	microfip_read_status(mf, ktime_get());
	if (__test_and_clear_bit(MICROFIP_JOB_RECEIVE, &mf->jobs))
		microfip_receiver_collect(mf);

	if (microfip_is_running(mf)) {
		microfip_command(mf, CONFA_TX_OFF | CONFA_RX_OFF);
		set_state(mf, FIP_STATE_STOPPED);
	}
}

static void stop(struct microfip *mf)
{
	spin_lock_irq(&mf->lock);
	stop_locked(mf);
	spin_unlock_irq(&mf->lock);
}

static void reset_chips(struct microfip *mf)
{
	spin_lock_irq(&mf->lock);
	microfip_chips_reset(mf);
	spin_unlock_irq(&mf->lock);
}

/* Resets the chips of a station that is not running, and starts it if @run. */
static int restart(struct fip_file *file, bool run)
{
	struct microfip *mf = microfip_of(file);
	bool works;

	lockdep_assert_held_write(&mf->setup_lock);

	reset_chips(mf);
	works = microfip_chips_test(mf);
	if (works && run)
		microfip_chips_prepare(mf);

	spin_lock_irq(&mf->lock);
	if (!works) {
		fail(mf);
	} else if (run) {
		microfip_vars_start(mf);
		microfip_receiver_start(mf);
		microfip_chips_start(mf);
		set_state(mf, FIP_STATE_RUNNING);
		microfip_tick_start(mf);
	} else {
		set_state(mf, FIP_STATE_STOPPED);
	}
	spin_unlock_irq(&mf->lock);

	return works ? 0 : fip_file_fail(file, -EIO, "the card does not answer");
}

/* Returns the setup that is no longer needed. */
static struct microfip_setup *replace_setup(struct microfip *mf, struct microfip_setup *setup)
{
	spin_lock_irq(&mf->lock);
	swap(mf->setup, setup);
	microfip_vars_create(mf);
	fip_device_post(mf->fdev, FIP_EVENT_STATION_CONFIGURED, ktime_get(), "", 0);
	spin_unlock_irq(&mf->lock);
	return setup;
}

static int ioctl_configure(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct microfip_setup *setup;
	int error;

	setup = kzalloc(sizeof(*setup), GFP_KERNEL);
	if (!setup)
		return -ENOMEM;
	memcpy(&setup->config, arg, sizeof(setup->config));

	error = microfip_plan(file, setup);
	if (error)
		goto free;

	down_write(&mf->setup_lock);
	error = microfip_vars_check_unowned(file);
	if (!error) {
		stop(mf);
		setup = replace_setup(mf, setup);
		mf->should_run = true;
		error = restart(file, true);
	}
	up_write(&mf->setup_lock);
free:
	kfree(setup);
	return error;
}

static int refuse_unconfigured(struct fip_file *file)
{
	return fip_file_fail(file, -ENODATA, "the station is not configured");
}

static int ioctl_start(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	int error = 0;

	down_write(&mf->setup_lock);
	if (!mf->setup) {
		error = refuse_unconfigured(file);
	} else if (READ_ONCE(mf->state) != FIP_STATE_RUNNING) {
		mf->should_run = true;
		error = restart(file, true);
	}
	up_write(&mf->setup_lock);
	return error;
}

static int ioctl_stop(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);

	down_write(&mf->setup_lock);
	mf->should_run = false;
	stop(mf);
	up_write(&mf->setup_lock);
	return 0;
}

static int microfip_reset(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);
	int error;

	down_write(&mf->setup_lock);
	stop(mf);
	error = restart(file, mf->should_run);
	up_write(&mf->setup_lock);
	return error;
}

static int ioctl_get_config(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	int error = 0;

	down_read(&mf->setup_lock);
	if (mf->setup)
		memcpy(arg, &mf->setup->config, sizeof(mf->setup->config));
	else
		error = refuse_unconfigured(file);
	up_read(&mf->setup_lock);
	return error;
}

static int ioctl_get_info(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_station_info *info = arg;

	info->clock_hz = mf->clock_hz;
	info->chips = mf->num_chips;
	info->pin_address = mf->pin_address;
	info->max_var_length = MICROFIP_MAX_VAR_LENGTH;
	info->max_msg_length = MICROFIP_MAX_MSG_LENGTH;
	info->queue_depth = MICROFIP_QUEUE_DEPTH;

	spin_lock_irq(&mf->lock);
	info->is_configured = !!mf->setup;
	info->address = mf->setup ? mf->setup->address : mf->pin_address;
	info->send_queued = mf->sender.queued;
	info->receive_queued = mf->receiver.queued;
	spin_unlock_irq(&mf->lock);
	return 0;
}

static void microfip_release(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);

	spin_lock_irq(&mf->lock);
	microfip_vars_disown(mf, file);
	microfip_sender_forget_file(mf, file);
	spin_unlock_irq(&mf->lock);
}

static void microfip_audience_changed(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);
	unsigned long flags;

	spin_lock_irqsave(&mf->lock, flags);
	if (microfip_is_running(mf))
		microfip_chips_select_interrupts(mf);
	spin_unlock_irqrestore(&mf->lock, flags);
}

static const struct fip_ioctl microfip_ioctls[] = {
	{ FIP_IOC_VAR_EXCHANGE, false, microfip_ioctl_exchange },
	{ FIP_IOC_VAR_CLAIM, true, microfip_ioctl_claim },
	{ FIP_IOC_VAR_RELEASE, true, microfip_ioctl_release },
	{ FIP_IOC_MSG_SEND, true, microfip_ioctl_send },
	{ FIP_IOC_MSG_WAIT, false, microfip_ioctl_wait },
	{ FIP_IOC_MSG_RECEIVE, true, microfip_ioctl_receive },
	{ FIP_IOC_MEDIA_GET, false, microfip_ioctl_get_media },
	{ FIP_IOC_MEDIA_CLEAR, true, microfip_ioctl_clear_media },
	{ FIP_IOC_MEDIA_RESET, true, microfip_ioctl_reset_media },
	{ FIP_IOC_PORT_GET, false, microfip_ioctl_get_port },
	{ FIP_IOC_PORT_SET, true, microfip_ioctl_set_port },
	{ FIP_IOC_STATION_GET_INFO, false, ioctl_get_info },
	{ FIP_IOC_STATION_GET_CONFIG, false, ioctl_get_config },
	{ FIP_IOC_STATION_CONFIGURE, true, ioctl_configure },
	{ FIP_IOC_STATION_STOP, true, ioctl_stop },
	{ FIP_IOC_STATION_START, true, ioctl_start },
};

static const char *const microfip_counters[MICROFIP_NUM_COUNTERS] = {
	[MICROFIP_VARS_RECEIVED] = "variables_received",
	[MICROFIP_VARS_WRITTEN] = "variables_written",
	[MICROFIP_VARS_EXPIRED] = "variables_expired",
	[MICROFIP_MSGS_SENT] = "messages_sent",
	[MICROFIP_MSGS_REFUSED] = "messages_refused",
	[MICROFIP_MSGS_UNANSWERED] = "messages_unanswered",
	[MICROFIP_MSGS_TIMED_OUT] = "messages_timed_out",
	[MICROFIP_MSGS_CANCELLED] = "messages_cancelled",
	[MICROFIP_MSGS_RECEIVED] = "messages_received",
	[MICROFIP_MSGS_MALFORMED] = "messages_malformed",
	[MICROFIP_MSG_OVERRUNS] = "message_overruns",
	[MICROFIP_LINE_ERRORS] = "line_errors",
	[MICROFIP_MEDIUM1_FAULTS] = "medium1_faults",
	[MICROFIP_MEDIUM2_FAULTS] = "medium2_faults",
	[MICROFIP_FAILURES] = "card_failures",
};

const struct fip_board microfip_board = {
	.owner = THIS_MODULE,
	.kind = FIP_KIND_WORLDFIP,
	.prefix = "fip",
	.state_events = GENMASK_ULL(FIP_EVENT_MEDIA, FIP_EVENT_STATION_CONFIGURED),
	.data_events = GENMASK_ULL(FIP_EVENT_MSG_DONE, FIP_EVENT_VAR_RECEIVED),
	.counters = microfip_counters,
	.num_counters = ARRAY_SIZE(microfip_counters),
	.ioctls = microfip_ioctls,
	.num_ioctls = ARRAY_SIZE(microfip_ioctls),
	.release = microfip_release,
	.reset = microfip_reset,
	.audience_changed = microfip_audience_changed,
};

void microfip_init(struct microfip *mf)
{
	init_rwsem(&mf->setup_lock);
	spin_lock_init(&mf->lock);
	INIT_LIST_HEAD(&mf->sender.queue);
	microfip_tick_init(mf);
}

/* Leaves the chips reset, and no timer or work pending. */
void microfip_silence(struct microfip *mf)
{
	down_write(&mf->setup_lock);
	mf->should_run = false;
	stop(mf);
	hrtimer_cancel(&mf->timer);
	cancel_work_sync(&mf->tick);
	reset_chips(mf);
	up_write(&mf->setup_lock);
}
