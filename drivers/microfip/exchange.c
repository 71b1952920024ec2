// SPDX-License-Identifier: GPL-2.0-only
/* The requests that read, write and own variables. variable.c keeps their values. */

#include <linux/pid.h>
#include <linux/sched/signal.h>
#include <linux/sched.h>

#include "card.h"

/* A writer looks at a locked variable again after so many bit times, half an identifier's frame. */
#define LOCK_POLL_PERIOD	32

/* The values of either kind of exchange request. */
struct microfip_exchange {
	const struct fip_var_value *writes;
	unsigned int num_writes;
	struct fip_var_value *reads;
	unsigned int num_reads;
};

static void microfip_var_disown(struct microfip_var *var)
{
	put_pid(var->owner_pid);
	var->owner_pid = NULL;
	var->owner = NULL;
}

void microfip_vars_disown(struct microfip *mf, const struct fip_file *file)
{
	unsigned int number;

	for (number = 0; mf->setup && number < MICROFIP_NUM_VARS; number++) {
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

	if (!mf->setup)
		return 0;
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
	const struct microfip_place *place;

	lockdep_assert_held(&mf->lock);

	if (!mf->setup)
		return fip_file_fail(file, -ENOENT, "the station is not configured");
	place = microfip_find_place(mf->setup, id);
	if (place)
		return place - mf->setup->places;
	return fip_file_fail(file, -ENOENT, "the station has no variable 0x%04x", id);
}

static int microfip_var_find_produced(struct fip_file *file, u16 id)
{
	int number = microfip_var_find(file, id);

	if (number >= 0 && !microfip_is_produced(number))
		return fip_file_fail(file, -EINVAL, "the station consumes 0x%04x", id);
	return number;
}

/* Checks an exchange. Returns a mask of the variables to write, or an error. */
static int microfip_exchange_check(struct fip_file *file, const struct microfip_exchange *exchange)
{
	struct microfip *mf = microfip_of(file);
	unsigned long written = 0;
	unsigned int i;
	int number;

	for (i = 0; i < exchange->num_writes; i++) {
		const struct fip_var_value *value = &exchange->writes[i];

		number = microfip_var_find_produced(file, value->id);
		if (number < 0)
			return number;
		if (!fip_is_zero(value->reserved))
			return fip_file_fail_reserved(file);
		if (value->length != mf->setup->places[number].length)
			return fip_file_fail(file, -EMSGSIZE, "0x%04x has %u bytes, not %u",
					     value->id, mf->setup->places[number].length,
					     value->length);
		if (__test_and_set_bit(number, &written))
			return fip_file_fail(file, -EINVAL, "0x%04x is given twice", value->id);
	}
	for (i = 0; i < exchange->num_reads; i++) {
		microfip_let_scan_in(mf, i);
		number = microfip_var_find(file, exchange->reads[i].id);
		if (number < 0)
			return number;
	}
	return (int)written;
}

/*
 * A scanned value that arrives during the loop is left for MICROFIP_JOB_SCANNED to publish, so
 * all the values that are read belong to one instant.
 */
static void microfip_exchange_read(struct fip_file *file, const struct microfip_exchange *exchange)
{
	struct microfip *mf = microfip_of(file);
	ktime_t now = microfip_vars_refresh(mf);
	unsigned int i;

	for (i = 0; i < exchange->num_reads; i++) {
		struct fip_var_value *value = &exchange->reads[i];
		unsigned int number = microfip_var_find(file, value->id);

		/* If a scanned value is waiting, another scan job would publish it too early. */
		if (!mf->scan.copy_number)
			microfip_let_scan_in(mf, i);
		microfip_var_expire_if_due(mf, number, now);
		*value = mf->vars[number].value;
		if (value->validity != FIP_VALUE_NEVER)
			value->age_ns = max_t(s64, ktime_to_ns(now) - value->timestamp_ns, 0);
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

	/* An exchange can make four long copies under the lock, so urgent jobs run between them. */
	microfip_do_job(mf, BIT(MICROFIP_JOB_SCAN));
	microfip_do_job(mf, BIT(MICROFIP_JOB_TICK));
	if (microfip_is_running(mf)) {
		when = microfip_chip_publish(mf, number, data);
		if (microfip_check_chip(mf, mf->setup->places[number].chip))
			microfip_var_update(mf, number, data, when);
	}
	return microfip_refuse_state(file);
}

static int microfip_exchange_try(struct fip_file *file, const struct microfip_exchange *exchange,
				 ktime_t *deadline)
{
	int written = microfip_exchange_check(file, exchange), error = 0;
	unsigned int i;

	if (written < 0)
		return written;
	if (written)
		error = microfip_exchange_claim(file, written, deadline);
	for (i = 0; !error && i < exchange->num_writes; i++) {
		const struct fip_var_value *value = &exchange->writes[i];

		error = microfip_var_publish(file, microfip_var_find(file, value->id), value->data);
		cond_resched();
	}
	if (!error && exchange->num_reads)
		microfip_exchange_read(file, exchange);
	return error;
}

static int microfip_exchange(struct fip_file *file, const struct microfip_exchange *exchange)
{
	int error = exchange->num_writes ? fip_file_check_writable(file) : 0;
	struct microfip *mf = microfip_of(file);
	ktime_t deadline = 0, pause;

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

int microfip_ioctl_exchange(struct fip_file *file, void *arg)
{
	struct fip_var_exchange *request = arg;
	unsigned int i;

	if (!fip_is_zero(request->reserved))
		return fip_file_fail_reserved(file);
	if ((u64)request->num_writes + request->num_reads > FIP_EXCHANGE_MAX_VALUES)
		return fip_file_fail(file, -EINVAL, "an exchange has %u values at most",
				     FIP_EXCHANGE_MAX_VALUES);
	for (i = 0; i < request->num_reads; i++) {
		if (!fip_is_zero(request->values[request->num_writes + i].reserved))
			return fip_file_fail_reserved(file);
	}
	return microfip_exchange(file, &(struct microfip_exchange){
		.writes = request->values,
		.num_writes = request->num_writes,
		.reads = request->values + request->num_writes,
		.num_reads = request->num_reads,
	});
}

int microfip_ioctl_batch(struct fip_file *file, void *arg)
{
	const struct fip_var_batch *request = arg;

	if (!fip_is_zero(request->reserved))
		return fip_file_fail_reserved(file);
	return microfip_exchange(file, &(struct microfip_exchange){
		.writes = fip_array_elements(&request->writes),
		.num_writes = request->writes.count,
		.reads = fip_array_elements(&request->reads),
		.num_reads = request->reads.count,
	});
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
