// SPDX-License-Identifier: GPL-2.0-only
/* The requests that concern a station as a whole, and the board as the core sees it. */

#include "card.h"

/* These sizes are ABI. PowerPC has only 13 bits for an ioctl's size, so none may reach 8192. */
static_assert(sizeof(struct fip_station_config) == 8160);
static_assert(sizeof(struct fip_station_setup) == 8176);
static_assert(sizeof(struct fip_var_batch) == 48);
static_assert(sizeof(struct fip_station_info) == 64);
static_assert(sizeof(struct fip_var_value) == 168);
static_assert(sizeof(struct fip_var_exchange) == 2040);
static_assert(sizeof(struct fip_msg) == 296);
static_assert(sizeof(struct fip_msg_transfer) == 312);
static_assert(sizeof(struct fip_msg_wait) == 32);
static_assert(sizeof(struct fip_media) == 64);

/* Ends a call that has tried to restart the station, and turns a failure into its error. */
static int microfip_unlock_card(struct fip_file *file, int error)
{
	struct microfip *mf = microfip_of(file);

	if (!error && microfip_has_failed(mf))
		error = microfip_refuse_state(file);
	microfip_unlock(mf);
	return error;
}

/* Planning takes long and needs no lock, so a refused configuration delays nobody. */
static int microfip_plan_for_card(struct fip_file *file, struct microfip_setup *setup)
{
	struct microfip *mf = microfip_of(file);
	int error = microfip_lock_card(file);
	u8 pin_address;

	if (error)
		return error;
	/* The address on the pins is certain only after a reset. */
	microfip_take_over(mf);
	pin_address = mf->pin_address;
	microfip_unlock(mf);
	return microfip_plan(file, setup, pin_address);
}

/* Leaves the setup that is no longer needed in @setup. */
static int microfip_replace_setup(struct fip_file *file, struct microfip_setup **setup)
{
	int error = microfip_vars_check_owners(file, GENMASK(MICROFIP_NUM_VARS - 1, 0));
	struct microfip *mf = microfip_of(file);

	if (error)
		return error;

	microfip_stop(mf);
	microfip_vars_disown(mf, file);
	swap(mf->setup, *setup);
	WRITE_ONCE(mf->is_programmed, false);
	microfip_vars_create(mf);
	fip_device_post(mf->fdev, FIP_EVENT_STATION_CONFIGURED, ktime_get(), "", 0);
	mf->should_run = true;
	microfip_restart(mf);
	return 0;
}

static int microfip_configure(struct fip_file *file, const struct fip_station_config *config,
			      const struct fip_var_config *entries, unsigned int num_entries)
{
	struct microfip_setup *setup = microfip_setup_create(config, entries, num_entries);
	int error;

	if (!setup)
		return -ENOMEM;
	error = microfip_plan_for_card(file, setup) ?: microfip_lock_card(file);
	if (!error)
		error = microfip_unlock_card(file, microfip_replace_setup(file, &setup));
	microfip_setup_free(setup);
	return error;
}

static int microfip_ioctl_configure(struct fip_file *file, void *arg)
{
	const struct fip_station_config *config = arg;
	unsigned int i;

	if (config->num_vars > FIP_STATION_MAX_VARS || config->num_more_vars)
		return fip_file_fail(file, -EINVAL, "this call takes %u variables at most",
				     FIP_STATION_MAX_VARS);
	for (i = config->num_vars; i < FIP_STATION_MAX_VARS; i++) {
		if (!fip_is_zero(config->vars[i]))
			return fip_file_fail(file, -EINVAL, "variable entry %u is malformed", i);
	}
	return microfip_configure(file, config, config->vars, config->num_vars);
}

static int microfip_ioctl_set_setup(struct fip_file *file, void *arg)
{
	const struct fip_station_setup *given = arg;

	return microfip_configure(file, &given->config, fip_array_elements(&given->vars),
				  given->vars.count);
}

static int microfip_refuse_unconfigured(struct fip_file *file)
{
	return fip_file_fail(file, -ENODATA, "the station is not configured");
}

static int microfip_ioctl_start(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	int error = microfip_lock_card(file);

	if (error)
		return error;
	if (!mf->setup) {
		error = microfip_refuse_unconfigured(file);
	} else if (!microfip_is_running(mf)) {
		mf->should_run = true;
		microfip_restart(mf);
	}
	return microfip_unlock_card(file, error);
}

static int microfip_ioctl_stop(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);

	microfip_lock(mf);
	mf->should_run = false;
	microfip_stop(mf);
	microfip_unlock(mf);
	return 0;
}

static int microfip_reset(struct fip_file *file)
{
	int error = microfip_lock_card(file);

	if (error)
		return error;
	microfip_restart(microfip_of(file));
	return microfip_unlock_card(file, 0);
}

static int microfip_ioctl_get_config(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	int error = 0;

	microfip_lock(mf);
	if (mf->setup)
		memcpy(arg, &mf->setup->config, sizeof(mf->setup->config));
	else
		error = microfip_refuse_unconfigured(file);
	microfip_unlock(mf);
	return error;
}

static int microfip_copy_setup(struct fip_file *file, struct fip_station_setup *answer)
{
	struct fip_var_config *entries = fip_array_elements(&answer->vars);
	struct microfip *mf = microfip_of(file);
	const struct microfip_setup *setup = mf->setup;
	unsigned int i;

	if (answer->vars.count < setup->num_entries)
		return fip_file_fail(file, -EMSGSIZE,
				     "it has %u variables, but there is room for %u",
				     setup->num_entries, answer->vars.count);
	answer->config = setup->config;
	answer->vars.count = setup->num_entries;
	for (i = 0; i < setup->num_entries; i++) {
		microfip_let_scan_in(mf, i);
		entries[i] = setup->entries[i];
	}
	return 0;
}

static int microfip_ioctl_get_setup(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	int error;

	microfip_lock(mf);
	error = mf->setup ? microfip_copy_setup(file, arg) : microfip_refuse_unconfigured(file);
	microfip_unlock(mf);
	return error;
}

static int microfip_ioctl_get_info(struct fip_file *file, void *arg)
{
	struct microfip *mf = microfip_of(file);
	struct fip_station_info *info = arg;

	info->clock_hz = mf->clock_hz;
	info->chips = mf->num_chips;
	info->max_var_length = MICROFIP_MAX_VAR_LENGTH;
	info->max_msg_length = MICROFIP_MAX_MSG_LENGTH;
	info->queue_depth = MICROFIP_QUEUE_DEPTH;

	microfip_lock(mf);
	info->pin_address = mf->pin_address;
	info->is_configured = !!mf->setup;
	info->address = mf->setup ? mf->setup->address : mf->pin_address;
	info->send_queued = mf->sender.queued;
	info->receive_queued = mf->receiver.queued;
	info->scan_method = mf->scan.method;
	microfip_unlock(mf);
	return 0;
}

static int microfip_open(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);

	microfip_lock(mf);
	mf->num_files++;
	microfip_unlock(mf);
	return 0;
}

static void microfip_release(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);

	microfip_lock(mf);
	mf->num_files--;
	microfip_vars_disown(mf, file);
	microfip_sender_forget_file(mf, file);
	microfip_unlock(mf);
}

static void microfip_audience_changed(struct fip_device *fdev)
{
	struct microfip *mf = fip_device_priv(fdev);

	microfip_lock(mf);
	if (microfip_is_running(mf))
		microfip_chips_select_interrupts(mf);
	microfip_unlock(mf);
}

static const struct fip_ioctl_array microfip_batch_arrays[FIP_IOCTL_MAX_ARRAYS] = {
	{ offsetof(struct fip_var_batch, writes), sizeof(struct fip_var_value),
	  FIP_STATION_MAX_VARS },
	{ offsetof(struct fip_var_batch, reads), sizeof(struct fip_var_value),
	  FIP_SETUP_MAX_VARS, .is_answer = true },
};

static const struct fip_ioctl_array microfip_get_setup_arrays[FIP_IOCTL_MAX_ARRAYS] = {
	{ offsetof(struct fip_station_setup, vars), sizeof(struct fip_var_config),
	  FIP_SETUP_MAX_VARS, .is_answer = true },
};

static const struct fip_ioctl_array microfip_set_setup_arrays[FIP_IOCTL_MAX_ARRAYS] = {
	{ offsetof(struct fip_station_setup, vars), sizeof(struct fip_var_config),
	  FIP_SETUP_MAX_VARS },
};

static const struct fip_ioctl microfip_ioctls[] = {
	{ FIP_IOC_VAR_EXCHANGE, false, microfip_ioctl_exchange },
	{ FIP_IOC_VAR_BATCH, false, microfip_ioctl_batch, microfip_batch_arrays },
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
	{ FIP_IOC_STATION_GET_INFO, false, microfip_ioctl_get_info },
	{ FIP_IOC_STATION_GET_CONFIG, false, microfip_ioctl_get_config },
	{ FIP_IOC_STATION_CONFIGURE, true, microfip_ioctl_configure },
	{ FIP_IOC_STATION_GET_SETUP, false, microfip_ioctl_get_setup, microfip_get_setup_arrays },
	{ FIP_IOC_STATION_SET_SETUP, true, microfip_ioctl_set_setup, microfip_set_setup_arrays },
	{ FIP_IOC_STATION_STOP, true, microfip_ioctl_stop },
	{ FIP_IOC_STATION_START, true, microfip_ioctl_start },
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
	[MICROFIP_VARS_MISSING] = "variables_missing",
};

const struct fip_board microfip_board = {
	.kind = FIP_KIND_WORLDFIP,
	.prefix = "fip",
	.state_events = GENMASK_ULL(FIP_EVENT_VAR_MISSING, FIP_EVENT_STATION_CONFIGURED),
	.data_events = GENMASK_ULL(FIP_EVENT_MSG_DONE, FIP_EVENT_VAR_RECEIVED),
	.event_stamps = {
		[FIP_EVENT_VAR_RECEIVED] = offsetof(struct fip_var_value, timestamp_ns),
		[FIP_EVENT_VAR_WRITTEN] = offsetof(struct fip_var_value, timestamp_ns),
		[FIP_EVENT_MSG_RECEIVED] = offsetof(struct fip_msg, timestamp_ns),
		[FIP_EVENT_MSG_DONE] = offsetof(struct fip_msg, timestamp_ns),
	},
	.counters = microfip_counters,
	.num_counters = ARRAY_SIZE(microfip_counters),
	.ioctls = microfip_ioctls,
	.num_ioctls = ARRAY_SIZE(microfip_ioctls),
	.array_room = (FIP_STATION_MAX_VARS + FIP_SETUP_MAX_VARS) * sizeof(struct fip_var_value),
	.open = microfip_open,
	.release = microfip_release,
	.reset = microfip_reset,
	.audience_changed = microfip_audience_changed,
	.check = microfip_check,
	.quiesce = microfip_quiesce,
	.recover = microfip_recover,
};
