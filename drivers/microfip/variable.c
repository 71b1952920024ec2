// SPDX-License-Identifier: GPL-2.0-only
/*
 * Variables. Each value is copied out of the chip when it arrives, so readers
 * need not touch the card, and its validity follows from its time stamp.
 */

#include <linux/pid.h>
#include <linux/sched.h>

#include "card.h"
#include "trace.h"

/* In bit times: half of the frame that names an identifier. */
#define LOCK_POLL_PERIOD	32

static void microfip_post_change(struct microfip *mf, unsigned int number, unsigned int event,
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
	microfip_post_change(mf, number, FIP_EVENT_VAR_EXPIRED, when);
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
		microfip_post_change(mf, number, FIP_EVENT_VAR_RECOVERED, when);

	memcpy(value->data, data, value->length);
	value->validity = FIP_VALUE_VALID;
	value->timestamp_ns = ktime_to_ns(when);
	value->updates++;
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

void microfip_var_note_arrival(struct microfip *mf, unsigned int number, ktime_t now)
{
	mf->vars[number].arrival = now;
	mf->vars[number].earliest_arrival = mf->last_look;
	__set_bit(number, &mf->jobs);
}

void microfip_var_fetch(struct microfip *mf, unsigned int number)
{
	bool is_valid = microfip_chip_flags(mf, number);
	u8 data[MICROFIP_MAX_VAR_LENGTH];

	if (is_valid)
		microfip_chip_fetch(mf, number, data);
	/* A pull or a reset in the middle of the copy would leave half a value. */
	if (microfip_check_chip(mf, mf->setup->places[number].chip) && is_valid)
		microfip_var_update(mf, number, data, mf->vars[number].arrival);
}

/*
 * The tick can be late, so whoever looks at a value calls this first.
 *
 * After a late or lost interrupt a value is older than its time stamp. So once
 * it could have lapsed, had it come right after the previous look, ask the chip.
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

void microfip_vars_tick(struct microfip *mf, ktime_t now)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		microfip_var_judge(mf, number, now);
		microfip_tick_by(mf, microfip_var_expiry(mf, number));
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

/* A new configuration has no values and no owners. */
void microfip_vars_create(struct microfip *mf)
{
	unsigned int number;

	memset(mf->vars, 0, sizeof(mf->vars));
	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		mf->vars[number].value.id = mf->setup->places[number].id;
		mf->vars[number].value.length = mf->setup->places[number].length;
	}
}

/* The chips have been reset, and produce nothing until it is written again. */
void microfip_vars_start(struct microfip *mf)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number += 2) {
		struct fip_var_value *value = &mf->vars[number].value;

		value->validity = FIP_VALUE_NEVER;
		value->timestamp_ns = 0;
		memset(value->data, 0, sizeof(value->data));
	}
}

void microfip_vars_disown(struct microfip *mf, const struct fip_file *file)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		if (mf->vars[number].owner == file)
			mf->vars[number].owner = NULL;
	}
}

/* Fails if another file owns any of @numbers. */
static int microfip_check_owners(struct fip_file *file, unsigned long numbers)
{
	struct microfip *mf = microfip_of(file);
	unsigned int number;

	lockdep_assert_held(&mf->lock);

	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS) {
		const struct microfip_var *var = &mf->vars[number];

		if (var->owner && var->owner != file)
			return fip_file_fail(file, -EBUSY, "process %d owns variable 0x%04x",
					     var->owner_pid, var->value.id);
	}
	return 0;
}

static void microfip_var_take(struct fip_file *file, unsigned int number)
{
	struct microfip_var *var = &microfip_of(file)->vars[number];

	if (!var->owner) {
		var->owner = file;
		var->owner_pid = task_tgid_vnr(current);
	}
}

int microfip_vars_check_unowned(struct fip_file *file)
{
	struct microfip *mf = microfip_of(file);
	int error;

	spin_lock_irq(&mf->lock);
	error = microfip_check_owners(file, GENMASK(MICROFIP_NUM_VARS - 1, 0));
	spin_unlock_irq(&mf->lock);
	return error;
}

/* Returns the variable's number. Needs either lock. */
static int microfip_var_find(struct fip_file *file, u16 id)
{
	struct microfip *mf = microfip_of(file);
	unsigned int number;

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

/* Finds each value's variable for @numbers. Returns BIT() of those to write, or an error. */
static int microfip_look_up(struct fip_file *file, const struct fip_var_exchange *exchange,
			    u8 *numbers)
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

static void microfip_take_snapshot(struct microfip *mf, struct fip_var_exchange *exchange,
				   const u8 *numbers)
{
	ktime_t now = ktime_get();
	unsigned int i;

	for (i = exchange->num_writes; i < exchange->num_writes + exchange->num_reads; i++) {
		struct fip_var_value *value = &exchange->values[i];

		microfip_var_judge(mf, numbers[i], now);
		*value = mf->vars[numbers[i]].value;
		if (value->validity != FIP_VALUE_NEVER)
			value->age_ns = ktime_to_ns(now) - value->timestamp_ns;
	}
}

/* Without the mutex, so that an observer never holds up a writer. */
static int microfip_only_read(struct fip_file *file, struct fip_var_exchange *exchange)
{
	struct microfip *mf = microfip_of(file);
	u8 numbers[FIP_EXCHANGE_MAX_VALUES];
	int error;

	microfip_lock_caught_up(mf);
	error = microfip_look_up(file, exchange, numbers);
	if (!error)
		microfip_take_snapshot(mf, exchange, numbers);
	spin_unlock_irq(&mf->lock);
	return error;
}

/*
 * Claims all of @numbers, or none. Gives -EAGAIN while the chip has one locked,
 * until @deadline, which the first such answer sets. Only publishing locks a
 * variable, so they stay free for as long as the caller holds the mutex.
 */
static int microfip_claim_unlocked(struct fip_file *file, unsigned long numbers, ktime_t *deadline)
{
	struct microfip *mf = microfip_of(file);
	unsigned int number;
	int error;

	error = microfip_refuse_state(file) ?: microfip_check_owners(file, numbers);
	if (error)
		return error;

	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS) {
		const struct microfip_place *place = &mf->setup->places[number];

		if (!microfip_chip_flags(mf, number))
			continue;
		if (!microfip_check_chip(mf, place->chip))
			return microfip_refuse_state(file);
		if (!*deadline)
			*deadline = ktime_add(ktime_get(), microfip_bits(mf, MICROFIP_TRANSACTION));
		if (ktime_before(ktime_get(), *deadline))
			return -EAGAIN;
		return fip_file_fail(file, -EIO, "the chip keeps 0x%04x locked", place->id);
	}
	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS)
		microfip_var_take(file, number);
	return 0;
}

static int microfip_var_publish(struct fip_file *file, unsigned int number, const u8 *data)
{
	struct microfip *mf = microfip_of(file);

	if (microfip_is_running(mf)) {
		microfip_chip_publish(mf, number, data);
		if (microfip_check_chip(mf, mf->setup->places[number].chip))
			microfip_var_update(mf, number, data, ktime_get());
	}
	return microfip_refuse_state(file);
}

static int microfip_try_to_write(struct fip_file *file, struct fip_var_exchange *exchange,
				 ktime_t *deadline)
{
	struct microfip *mf = microfip_of(file);
	u8 numbers[FIP_EXCHANGE_MAX_VALUES];
	int written, error;
	unsigned int i;

	lockdep_assert_held(&mf->setup_lock);

	written = microfip_look_up(file, exchange, numbers);
	if (written < 0)
		return written;

	spin_lock_irq(&mf->lock);
	error = microfip_claim_unlocked(file, written, deadline);
	microfip_unlock(mf);

	for (i = 0; !error && i < exchange->num_writes; i++) {
		spin_lock_irq(&mf->lock);
		error = microfip_var_publish(file, numbers[i], exchange->values[i].data);
		microfip_unlock(mf);
	}
	if (!error && exchange->num_reads) {
		microfip_lock_caught_up(mf);
		microfip_take_snapshot(mf, exchange, numbers);
		spin_unlock_irq(&mf->lock);
	}
	return error;
}

static int microfip_write_and_read(struct fip_file *file, struct fip_var_exchange *exchange)
{
	struct microfip *mf = microfip_of(file);
	ktime_t deadline = 0, pause;
	int error;

	for (;;) {
		if (mutex_lock_interruptible(&mf->setup_lock))
			return -ERESTARTSYS;
		error = microfip_try_to_write(file, exchange, &deadline);
		if (error != -EAGAIN)
			break;
		pause = microfip_bits(mf, LOCK_POLL_PERIOD);
		mutex_unlock(&mf->setup_lock);

		error = wait_event_interruptible_hrtimeout(*fip_device_waitqueue(mf->fdev),
							   fip_device_is_gone(mf->fdev), pause);
		if (error != -ETIME)
			return error ?: -ENODEV;
	}
	mutex_unlock(&mf->setup_lock);
	return error;
}

int microfip_ioctl_exchange(struct fip_file *file, void *arg)
{
	struct fip_var_exchange *exchange = arg;

	if (!fip_is_zero(exchange->reserved))
		return fip_file_fail_reserved(file);
	if ((u64)exchange->num_writes + exchange->num_reads > FIP_EXCHANGE_MAX_VALUES)
		return fip_file_fail(file, -EINVAL, "an exchange has %u values at most",
				     FIP_EXCHANGE_MAX_VALUES);
	if (!exchange->num_writes)
		return microfip_only_read(file, exchange);
	return fip_file_check_writable(file) ?: microfip_write_and_read(file, exchange);
}

static int microfip_var_claim(struct fip_file *file, unsigned int number)
{
	int error = microfip_check_owners(file, BIT(number));

	if (!error)
		microfip_var_take(file, number);
	return error;
}

static int microfip_var_release(struct fip_file *file, unsigned int number)
{
	struct microfip_var *var = &microfip_of(file)->vars[number];

	if (var->owner != file)
		return fip_file_fail(file, -EPERM, "this file does not own it");
	var->owner = NULL;
	return 0;
}

static int microfip_change_owner(struct fip_file *file, const struct fip_var_ref *ref,
				 int (*change)(struct fip_file *file, unsigned int number))
{
	struct microfip *mf = microfip_of(file);
	int result;

	if (!fip_is_zero(ref->reserved))
		return fip_file_fail_reserved(file);

	if (mutex_lock_interruptible(&mf->setup_lock))
		return -ERESTARTSYS;
	result = microfip_var_find_produced(file, ref->id);
	if (result >= 0) {
		spin_lock_irq(&mf->lock);
		result = change(file, result);
		spin_unlock_irq(&mf->lock);
	}
	mutex_unlock(&mf->setup_lock);
	return result;
}

int microfip_ioctl_claim(struct fip_file *file, void *arg)
{
	return microfip_change_owner(file, arg, microfip_var_claim);
}

int microfip_ioctl_release(struct fip_file *file, void *arg)
{
	return microfip_change_owner(file, arg, microfip_var_release);
}
