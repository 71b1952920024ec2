// SPDX-License-Identifier: GPL-2.0-only
/*
 * Variables. Each consumed value is copied out of the chip when it arrives, and
 * each produced one is kept when it is written. Readers get these copies, whose
 * validity follows from their time stamps.
 */

#include <linux/pid.h>
#include <linux/sched/signal.h>
#include <linux/sched.h>

#include "card.h"
#include "trace.h"

/* A writer looks at a locked variable again after so many bit times, half an identifier's frame. */
#define LOCK_POLL_PERIOD	32

static void microfip_var_post(struct microfip *mf, unsigned int number, unsigned int event,
			      ktime_t when)
{
	struct fip_var_ref ref = { .id = mf->vars[number].value.id };

	fip_device_post(mf->fdev, event, when, &ref, sizeof(ref));
}

static ktime_t microfip_var_expiry(const struct microfip *mf, unsigned int number)
{
	const struct fip_var_value *value = &mf->vars[number].value;
	u64 lifetime_ns = mf->setup->places[number].lifetime_ns;

	if (value->validity != FIP_VALUE_VALID || !lifetime_ns)
		return KTIME_MAX;
	return ns_to_ktime(value->timestamp_ns + lifetime_ns);
}

static void microfip_var_expire(struct microfip *mf, unsigned int number, ktime_t when)
{
	mf->vars[number].value.validity = FIP_VALUE_EXPIRED;
	fip_count(mf->fdev, MICROFIP_VARS_EXPIRED);
	microfip_var_post(mf, number, FIP_EVENT_VAR_EXPIRED, when);
}

static void microfip_var_expire_if_due(struct microfip *mf, unsigned int number, ktime_t now)
{
	ktime_t expiry = microfip_var_expiry(mf, number);

	if (!ktime_before(now, expiry))
		microfip_var_expire(mf, number, expiry);
}

static void microfip_var_update(struct microfip *mf, unsigned int number, const u8 *data,
				ktime_t when)
{
	struct fip_var_value *value = &mf->vars[number].value;

	microfip_var_expire_if_due(mf, number, when);
	if (value->validity == FIP_VALUE_EXPIRED)
		microfip_var_post(mf, number, FIP_EVENT_VAR_RECOVERED, when);

	memcpy(value->data, data, value->length);
	value->validity = FIP_VALUE_VALID;
	value->timestamp_ns = ktime_to_ns(when);
	value->updates++;
	mf->vars[number].first_due = KTIME_MAX;
	microfip_tick_by(mf, microfip_var_expiry(mf, number));

	if (microfip_is_produced(number)) {
		trace_microfip_var_written(mf, value);
		fip_count(mf->fdev, MICROFIP_VARS_WRITTEN);
		fip_device_post(mf->fdev, FIP_EVENT_VAR_WRITTEN, when, value, sizeof(*value));
	} else {
		trace_microfip_var_received(mf, value);
		fip_count(mf->fdev, MICROFIP_VARS_RECEIVED);
		fip_device_post(mf->fdev, FIP_EVENT_VAR_RECEIVED, when, value, sizeof(*value));
	}
}

/* Tells whether fetching a value now would take only one block and post only one event. */
bool microfip_var_is_quick(const struct microfip *mf, unsigned int number, ktime_t now)
{
	const struct fip_var_value *value = &mf->vars[number].value;

	return value->length == MICROFIP_BLOCK_SIZE && value->validity != FIP_VALUE_EXPIRED &&
	       ktime_before(now, microfip_var_expiry(mf, number));
}

/*
 * Takes a value that has arrived out of its chip. Returns false if the chip has been
 * reset or pulled, which could have left half a value. The interrupt handler calls
 * this too, so failing the station is left to the caller.
 */
bool microfip_var_fetch(struct microfip *mf, unsigned int number,
			const struct microfip_cause *arrival)
{
	bool is_valid = microfip_chip_flags(mf, number);
	u8 data[MICROFIP_MAX_VAR_LENGTH];

	if (is_valid)
		microfip_chip_fetch(mf, number, data);
	if (!microfip_chip_is_intact(mf, mf->setup->places[number].chip))
		return false;
	if (is_valid) {
		mf->vars[number].earliest_arrival = arrival->earliest;
		microfip_var_update(mf, number, data, arrival->time);
	}
	return true;
}

/*
 * Fetches the values that wait for the card's thread, and returns a time at which the
 * copies were up to date. Without this a value could expire although its successor
 * had come. Each variable is fetched once at most, so a fast bus cannot keep us here.
 */
static ktime_t microfip_vars_catch_up(struct microfip *mf)
{
	unsigned long left = MICROFIP_FETCH_JOBS, done;
	ktime_t now;

	do {
		now = ktime_get();
		done = microfip_do_job(mf, left);
		left &= ~done;
	} while (done);
	return now;
}

/*
 * Brings a value's validity up to date. After a late or lost interrupt a value is
 * older than its time stamp says. So the chip is asked as soon as the value could
 * have lapsed, had it come right after the handler's previous look.
 */
static void microfip_var_judge(struct microfip *mf, unsigned int number, ktime_t now)
{
	const struct microfip_place *place = &mf->setup->places[number];
	const struct microfip_var *var = &mf->vars[number];

	microfip_var_expire_if_due(mf, number, now);
	if (microfip_is_produced(number) || var->value.validity != FIP_VALUE_VALID ||
	    ktime_before(now, ktime_add_ns(var->earliest_arrival, place->lifetime_ns)))
		return;
	if (!microfip_chip_flags(mf, number))
		microfip_var_expire(mf, number, now);
}

void microfip_vars_tick(struct microfip *mf)
{
	ktime_t now = microfip_vars_catch_up(mf);
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS && microfip_is_running(mf); number++) {
		struct microfip_var *var = &mf->vars[number];

		microfip_var_judge(mf, number, now);
		if (!ktime_before(now, var->first_due)) {
			fip_count(mf->fdev, MICROFIP_VARS_MISSING);
			microfip_var_post(mf, number, FIP_EVENT_VAR_MISSING, var->first_due);
			var->first_due = KTIME_MAX;
		}
		microfip_tick_by(mf, min(var->first_due, microfip_var_expiry(mf, number)));
	}
}

void microfip_vars_stop(struct microfip *mf, ktime_t now)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		if (mf->vars[number].value.validity == FIP_VALUE_VALID)
			microfip_var_expire(mf, number, min(now, microfip_var_expiry(mf, number)));
	}
}

static void microfip_var_disown(struct microfip_var *var)
{
	put_pid(var->owner_pid);
	var->owner_pid = NULL;
	var->owner = NULL;
}

/* A new configuration has no values and no owners. */
void microfip_vars_create(struct microfip *mf)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		struct microfip_var *var = &mf->vars[number];

		microfip_var_disown(var);
		memset(&var->value, 0, sizeof(var->value));
		var->value.id = mf->setup->places[number].id;
		var->value.length = mf->setup->places[number].length;
	}
}

/* The chips have been reset, so they produce nothing until it is written again. */
void microfip_vars_start(struct microfip *mf)
{
	ktime_t now = ktime_get();
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		const struct microfip_place *place = &mf->setup->places[number];
		struct microfip_var *var = &mf->vars[number];

		var->first_due = KTIME_MAX;
		if (microfip_is_produced(number)) {
			var->value.validity = FIP_VALUE_NEVER;
			var->value.timestamp_ns = 0;
			memset(var->value.data, 0, sizeof(var->value.data));
		} else if (place->length) {
			var->first_due = ktime_add_ns(now, place->lifetime_ns);
		}
	}
}

void microfip_vars_disown(struct microfip *mf, const struct fip_file *file)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		if (mf->vars[number].owner == file)
			microfip_var_disown(&mf->vars[number]);
	}
}

/* Fails if another file owns any of the variables in the mask @numbers. */
int microfip_vars_check_owners(struct fip_file *file, unsigned long numbers)
{
	struct microfip *mf = microfip_of(file);
	unsigned int number;

	lockdep_assert_held(&mf->lock);

	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS) {
		const struct microfip_var *var = &mf->vars[number];

		if (!var->owner || var->owner == file)
			continue;
		if (!pid_vnr(var->owner_pid))
			return fip_file_fail(file, -EBUSY,
					     "a process in another container owns variable 0x%04x",
					     var->value.id);
		return fip_file_fail(file, -EBUSY, "process %d owns variable 0x%04x",
				     pid_vnr(var->owner_pid), var->value.id);
	}
	return 0;
}

static void microfip_var_own(struct fip_file *file, unsigned int number)
{
	struct microfip_var *var = &microfip_of(file)->vars[number];

	if (!var->owner) {
		var->owner = file;
		var->owner_pid = get_pid(task_tgid(current));
	}
}

/* Returns the number of the variable with this identifier, or an error. */
static int microfip_var_find(struct fip_file *file, u16 id)
{
	struct microfip *mf = microfip_of(file);
	unsigned int number;

	lockdep_assert_held(&mf->lock);

	if (!mf->setup)
		return fip_file_fail(file, -ENOENT, "the station is not configured");
	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		if (mf->setup->places[number].length && mf->setup->places[number].id == id)
			return number;
	}
	return fip_file_fail(file, -ENOENT, "the station has no variable 0x%04x", id);
}

static int microfip_var_find_produced(struct fip_file *file, u16 id)
{
	int number = microfip_var_find(file, id);

	if (number >= 0 && !microfip_is_produced(number))
		return fip_file_fail(file, -EINVAL, "the station consumes 0x%04x", id);
	return number;
}

/*
 * Checks an exchange, and puts the number of each value's variable into @numbers.
 * Returns a mask of the variables to write, or an error.
 */
static int microfip_exchange_look_up(struct fip_file *file,
				     const struct fip_var_exchange *exchange, u8 *numbers)
{
	struct microfip *mf = microfip_of(file);
	unsigned long written = 0;
	unsigned int i;

	for (i = 0; i < exchange->num_writes + exchange->num_reads; i++) {
		const struct fip_var_value *value = &exchange->values[i];
		bool is_write = i < exchange->num_writes;
		int number = is_write ? microfip_var_find_produced(file, value->id) :
					microfip_var_find(file, value->id);

		if (number < 0)
			return number;
		if (!fip_is_zero(value->reserved))
			return fip_file_fail_reserved(file);
		numbers[i] = number;
		if (!is_write)
			continue;

		if (value->length != mf->setup->places[number].length)
			return fip_file_fail(file, -EMSGSIZE, "0x%04x has %u bytes, not %u",
					     value->id, mf->setup->places[number].length,
					     value->length);
		if (__test_and_set_bit(number, &written))
			return fip_file_fail(file, -EINVAL, "0x%04x is given twice", value->id);
	}
	return (int)written;
}

static void microfip_exchange_read(struct microfip *mf, struct fip_var_exchange *exchange,
				   const u8 *numbers)
{
	ktime_t now = microfip_vars_catch_up(mf);
	unsigned int i;

	for (i = exchange->num_writes; i < exchange->num_writes + exchange->num_reads; i++) {
		struct fip_var_value *value = &exchange->values[i];

		microfip_var_judge(mf, numbers[i], now);
		*value = mf->vars[numbers[i]].value;
		if (value->validity != FIP_VALUE_NEVER)
			value->age_ns = ktime_to_ns(now) - value->timestamp_ns;
		value->timestamp_ns = fip_caller_time(ns_to_ktime(value->timestamp_ns));
	}
}

/*
 * Claims all the variables in the mask @numbers, or none. Gives -EAGAIN while a chip
 * has one of them locked, until @deadline, which the first such answer sets. Only
 * publishing locks a variable, so they stay free for as long as we hold the card's lock.
 */
static int microfip_exchange_claim(struct fip_file *file, unsigned long numbers, ktime_t *deadline)
{
	struct microfip *mf = microfip_of(file);
	/* This is judged first, so that being preempted cannot make a short lock look long. */
	bool is_overdue = *deadline && !ktime_before(ktime_get(), *deadline);
	unsigned int number;
	int error;

	error = microfip_refuse_state(file) ?: microfip_vars_check_owners(file, numbers);
	if (error)
		return error;

	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS) {
		const struct microfip_place *place = &mf->setup->places[number];

		if (!microfip_chip_flags(mf, number))
			continue;
		if (!microfip_check_chip(mf, place->chip))
			return microfip_refuse_state(file);
		if (is_overdue)
			return fip_file_fail(file, -EIO, "the chip keeps 0x%04x locked", place->id);
		if (!*deadline)
			*deadline = ktime_add(ktime_get(), microfip_bits(mf, MICROFIP_TRANSACTION));
		return -EAGAIN;
	}
	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS)
		microfip_var_own(file, number);
	return 0;
}

static int microfip_var_publish(struct fip_file *file, unsigned int number, const u8 *data)
{
	struct microfip *mf = microfip_of(file);
	ktime_t when;

	/* An exchange can hold the lock for four long copies, which no deadline may wait for. */
	microfip_do_job(mf, BIT(MICROFIP_JOB_TICK));
	if (microfip_is_running(mf)) {
		when = microfip_chip_publish(mf, number, data);
		if (microfip_check_chip(mf, mf->setup->places[number].chip))
			microfip_var_update(mf, number, data, when);
	}
	return microfip_refuse_state(file);
}

static int microfip_exchange_try(struct fip_file *file, struct fip_var_exchange *exchange,
				 ktime_t *deadline)
{
	u8 numbers[FIP_EXCHANGE_MAX_VALUES];
	int written, error = 0;
	unsigned int i;

	written = microfip_exchange_look_up(file, exchange, numbers);
	if (written < 0)
		return written;
	if (written)
		error = microfip_exchange_claim(file, written, deadline);
	for (i = 0; !error && i < exchange->num_writes; i++) {
		error = microfip_var_publish(file, numbers[i], exchange->values[i].data);
		cond_resched();
	}
	if (!error && exchange->num_reads)
		microfip_exchange_read(microfip_of(file), exchange, numbers);
	return error;
}

int microfip_ioctl_exchange(struct fip_file *file, void *arg)
{
	struct fip_var_exchange *exchange = arg;
	struct microfip *mf = microfip_of(file);
	ktime_t deadline = 0, pause;
	int error;

	if (!fip_is_zero(exchange->reserved))
		return fip_file_fail_reserved(file);
	if ((u64)exchange->num_writes + exchange->num_reads > FIP_EXCHANGE_MAX_VALUES)
		return fip_file_fail(file, -EINVAL, "an exchange has %u values at most",
				     FIP_EXCHANGE_MAX_VALUES);
	error = exchange->num_writes ? fip_file_check_writable(file) : 0;
	if (error)
		return error;

	for (;;) {
		microfip_lock(mf);
		error = microfip_exchange_try(file, exchange, &deadline);
		pause = error == -EAGAIN ? microfip_bits(mf, LOCK_POLL_PERIOD) : 0;
		microfip_unlock(mf);
		if (!pause)
			return error;

		/* Nothing has been written yet, so a signal can safely restart the call. */
		error = wait_event_interruptible_hrtimeout(*fip_device_waitqueue(mf->fdev),
							   fip_device_is_gone(mf->fdev), pause);
		if (error != -ETIME)
			return error ?: -ENODEV;
	}
}

static int microfip_var_claim(struct fip_file *file, unsigned int number)
{
	int error = microfip_vars_check_owners(file, BIT(number));

	if (!error)
		microfip_var_own(file, number);
	return error;
}

static int microfip_var_release(struct fip_file *file, unsigned int number)
{
	struct microfip_var *var = &microfip_of(file)->vars[number];

	if (var->owner != file)
		return fip_file_fail(file, -EPERM, "this file does not own it");
	microfip_var_disown(var);
	return 0;
}

static int microfip_var_change_owner(struct fip_file *file, const struct fip_var_ref *ref,
				     int (*change)(struct fip_file *file, unsigned int number))
{
	struct microfip *mf = microfip_of(file);
	int result;

	if (!fip_is_zero(ref->reserved))
		return fip_file_fail_reserved(file);

	microfip_lock(mf);
	result = microfip_var_find_produced(file, ref->id);
	if (result >= 0)
		result = change(file, result);
	microfip_unlock(mf);
	return result;
}

int microfip_ioctl_claim(struct fip_file *file, void *arg)
{
	return microfip_var_change_owner(file, arg, microfip_var_claim);
}

int microfip_ioctl_release(struct fip_file *file, void *arg)
{
	return microfip_var_change_owner(file, arg, microfip_var_release);
}
