// SPDX-License-Identifier: GPL-2.0-only
/*
 * Variables. Each value is copied out of the chip when it arrives, so readers
 * never touch the card, and its validity follows from its time stamp.
 */

#include <linux/delay.h>
#include <linux/pid.h>
#include <linux/sched.h>

#include "microfip.h"

/* In bit times: half of the frame that names an identifier. */
#define LOCK_POLL_PERIOD	32

static void post_change(struct microfip *mf, unsigned int number, unsigned int event, ktime_t when)
{
	struct fip_var_ref ref = { .id = mf->vars[number].value.id };

	fip_device_post(mf->fdev, event, when, &ref, sizeof(ref));
}

static ktime_t expiry_of(const struct microfip *mf, unsigned int number)
{
	const struct fip_var_value *value = &mf->vars[number].value;
	u64 lifetime_ns = mf->setup->places[number].lifetime_ns;

	if (value->validity != FIP_VALUE_VALID || !lifetime_ns)
		return KTIME_MAX;
	return ns_to_ktime(value->timestamp_ns + lifetime_ns);
}

static void expire(struct microfip *mf, unsigned int number, ktime_t when)
{
	mf->vars[number].value.validity = FIP_VALUE_EXPIRED;
	fip_count(mf->fdev, MICROFIP_VARS_EXPIRED);
	post_change(mf, number, FIP_EVENT_VAR_EXPIRED, when);
}

/* The tick can be late, so whoever looks at a value calls this first. */
static void expire_if_due(struct microfip *mf, unsigned int number, ktime_t now)
{
	ktime_t expiry = expiry_of(mf, number);

	if (!ktime_before(now, expiry))
		expire(mf, number, expiry);
}

static void update(struct microfip *mf, unsigned int number, const u8 *data, ktime_t when)
{
	struct fip_var_value *value = &mf->vars[number].value;
	bool is_produced = microfip_is_produced(number);

	expire_if_due(mf, number, when);
	if (value->validity == FIP_VALUE_EXPIRED)
		post_change(mf, number, FIP_EVENT_VAR_RECOVERED, when);

	memcpy(value->data, data, value->length);
	value->validity = FIP_VALUE_VALID;
	value->timestamp_ns = ktime_to_ns(when);
	value->updates++;
	microfip_tick_by(mf, expiry_of(mf, number));

	fip_count(mf->fdev, is_produced ? MICROFIP_VARS_WRITTEN : MICROFIP_VARS_RECEIVED);
	fip_device_post(mf->fdev, is_produced ? FIP_EVENT_VAR_WRITTEN : FIP_EVENT_VAR_RECEIVED,
			when, value, sizeof(*value));
}

void microfip_var_note_arrival(struct microfip *mf, unsigned int number, ktime_t now)
{
	mf->vars[number].arrival = now;
	__set_bit(number, &mf->jobs);
}

void microfip_var_fetch(struct microfip *mf, unsigned int number)
{
	unsigned int chip = mf->setup->places[number].chip;
	u8 data[MICROFIP_MAX_VAR_LENGTH];

	if (!(microfip_read(&mf->chips[chip], MPSSA) & microfip_var_bit(number)))
		return;
	microfip_chip_fetch(mf, number, data);

	/* If the card was pulled meanwhile, the value ends in ones. */
	if (microfip_check_chip(mf, chip))
		update(mf, number, data, mf->vars[number].arrival);
}

void microfip_vars_tick(struct microfip *mf, ktime_t now)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		/* Its next value is about to be fetched, and update() judges the gap by that. */
		if (test_bit(number, &mf->jobs))
			continue;
		expire_if_due(mf, number, now);
		microfip_tick_by(mf, expiry_of(mf, number));
	}
}

void microfip_vars_stop(struct microfip *mf, ktime_t now)
{
	unsigned int number;

	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		if (mf->vars[number].value.validity == FIP_VALUE_VALID)
			expire(mf, number, min(now, expiry_of(mf, number)));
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

/* Fails if another file owns any of @numbers. Otherwise takes them all, if asked to. */
static int check_owners(struct fip_file *file, unsigned long numbers, bool take)
{
	struct microfip *mf = microfip_of(file);
	unsigned int number;
	pid_t owner_pid;

	spin_lock_irq(&mf->lock);
	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS) {
		if (mf->vars[number].owner && mf->vars[number].owner != file)
			goto busy;
	}
	for_each_set_bit(number, &numbers, MICROFIP_NUM_VARS) {
		if (take && !mf->vars[number].owner) {
			mf->vars[number].owner = file;
			mf->vars[number].owner_pid = task_tgid_vnr(current);
		}
	}
	spin_unlock_irq(&mf->lock);
	return 0;

busy:
	owner_pid = mf->vars[number].owner_pid;
	spin_unlock_irq(&mf->lock);
	return fip_file_fail(file, -EBUSY, "process %d owns variable 0x%04x", owner_pid,
			     mf->setup->places[number].id);
}

int microfip_vars_check_unowned(struct fip_file *file)
{
	return check_owners(file, GENMASK(MICROFIP_NUM_VARS - 1, 0), false);
}

/* Returns the variable's number. */
static int find(struct fip_file *file, u16 id)
{
	struct microfip *mf = microfip_of(file);
	unsigned int number;

	lockdep_assert_held(&mf->setup_lock);

	if (!mf->setup)
		return fip_file_fail(file, -ENOENT, "the station is not configured");
	for (number = 0; number < MICROFIP_NUM_VARS; number++) {
		if (mf->setup->places[number].length && mf->setup->places[number].id == id)
			return number;
	}
	return fip_file_fail(file, -ENOENT, "the station has no variable 0x%04x", id);
}

static int find_produced(struct fip_file *file, u16 id)
{
	int number = find(file, id);

	if (number >= 0 && !microfip_is_produced(number))
		return fip_file_fail(file, -EINVAL, "the station consumes 0x%04x", id);
	return number;
}

/* Finds each value's variable for @numbers, and claims those that are written. */
static int prepare_exchange(struct fip_file *file, const struct fip_var_exchange *exchange,
			    u8 *numbers)
{
	struct microfip *mf = microfip_of(file);
	enum fip_state state = READ_ONCE(mf->state);
	unsigned long written = 0;
	unsigned int i;

	for (i = 0; i < exchange->num_writes + exchange->num_reads; i++) {
		const struct fip_var_value *value = &exchange->values[i];
		bool is_write = i < exchange->num_writes;
		int number = is_write ? find_produced(file, value->id) : find(file, value->id);

		if (number < 0)
			return number;
		if (!fip_is_zero(value->reserved))
			return -EINVAL;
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

	if (!written)
		return 0;
	return microfip_refuse_state(file, state) ?: check_owners(file, written, true);
}

static int try_publish(struct microfip *mf, unsigned int number, const u8 *data)
{
	unsigned int chip = mf->setup->places[number].chip;

	if (!microfip_is_running(mf))
		return -EIO;
	if (microfip_read(&mf->chips[chip], MPSSA) & microfip_var_bit(number))
		return microfip_check_chip(mf, chip) ? -EAGAIN : -EIO;

	microfip_chip_publish(mf, number, data);
	update(mf, number, data, ktime_get());
	return 0;
}

static int publish(struct fip_file *file, unsigned int number, const u8 *data)
{
	struct microfip *mf = microfip_of(file);
	unsigned long pause_us = LOCK_POLL_PERIOD * mf->setup->bit_ns / NSEC_PER_USEC;
	unsigned int tries;
	int error;

	for (tries = 0; tries <= MICROFIP_TRANSACTION / LOCK_POLL_PERIOD; tries++) {
		spin_lock_irq(&mf->lock);
		error = try_publish(mf, number, data);
		spin_unlock_irq(&mf->lock);
		if (error != -EAGAIN)
			return error ? microfip_refuse_state(file, FIP_STATE_FAILED) : 0;
		usleep_range(pause_us, 2 * pause_us);
	}
	return fip_file_fail(file, -EIO, "the chip keeps 0x%04x locked",
			     mf->setup->places[number].id);
}

static void take_snapshot(struct microfip *mf, struct fip_var_value *values, const u8 *numbers,
			  unsigned int count)
{
	unsigned int i;
	ktime_t now;

	/* A reader that an event woke must not miss a value that came before the event. */
	if (READ_ONCE(mf->jobs))
		microfip_do_jobs(mf);

	spin_lock_irq(&mf->lock);
	now = ktime_get();
	for (i = 0; i < count; i++) {
		struct fip_var_value *value = &values[i];

		expire_if_due(mf, numbers[i], now);
		*value = mf->vars[numbers[i]].value;
		if (value->validity != FIP_VALUE_NEVER)
			value->age_ns = ktime_to_ns(now) - value->timestamp_ns;
	}
	spin_unlock_irq(&mf->lock);
}

int microfip_ioctl_exchange(struct fip_file *file, void *arg)
{
	struct fip_var_exchange *exchange = arg;
	struct microfip *mf = microfip_of(file);
	u8 numbers[FIP_EXCHANGE_MAX_VALUES];
	unsigned int i;
	int error;

	if ((u64)exchange->num_writes + exchange->num_reads > FIP_EXCHANGE_MAX_VALUES ||
	    !fip_is_zero(exchange->reserved))
		return -EINVAL;
	if (exchange->num_writes && !fip_file_is_writable(file))
		return fip_file_fail(file, -EBADF, "it was opened read-only, to observe");

	down_read(&mf->setup_lock);
	error = prepare_exchange(file, exchange, numbers);
	for (i = 0; !error && i < exchange->num_writes; i++)
		error = publish(file, numbers[i], exchange->values[i].data);
	if (!error && exchange->num_reads)
		take_snapshot(mf, exchange->values + exchange->num_writes,
			      numbers + exchange->num_writes, exchange->num_reads);
	up_read(&mf->setup_lock);
	return error;
}

static int claim(struct fip_file *file, unsigned int number)
{
	return check_owners(file, BIT(number), true);
}

static int release(struct fip_file *file, unsigned int number)
{
	struct microfip *mf = microfip_of(file);
	bool is_owner;

	spin_lock_irq(&mf->lock);
	is_owner = mf->vars[number].owner == file;
	if (is_owner)
		mf->vars[number].owner = NULL;
	spin_unlock_irq(&mf->lock);

	return is_owner ? 0 : fip_file_fail(file, -EPERM, "this file does not own it");
}

static int change_owner(struct fip_file *file, const struct fip_var_ref *ref,
			int (*change)(struct fip_file *file, unsigned int number))
{
	struct microfip *mf = microfip_of(file);
	int result;

	if (!fip_is_zero(ref->reserved))
		return -EINVAL;

	down_read(&mf->setup_lock);
	result = find_produced(file, ref->id);
	if (result >= 0)
		result = change(file, result);
	up_read(&mf->setup_lock);
	return result;
}

int microfip_ioctl_claim(struct fip_file *file, void *arg)
{
	return change_owner(file, arg, claim);
}

int microfip_ioctl_release(struct fip_file *file, void *arg)
{
	return change_owner(file, arg, release);
}
