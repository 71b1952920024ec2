// SPDX-License-Identifier: GPL-2.0-only
/*
 * Variables. Each consumed value is copied out of the chip when it arrives, and
 * each produced one is kept when it is written. Readers get these copies, whose
 * validity follows from their time stamps.
 *
 * The chip's valid bit has a say too. It falls when the chip's own promptness lapses,
 * which is earlier than ours after a late interrupt. On some chips it also falls when
 * an answer is rejected, and on some when the variable is turned off to be copied. So
 * a bit that has survived the copy is watched, and a value expires when it falls. A
 * bit that the copy has cleared is watched as well: if it rises again, a new value has
 * come, and its interrupt may have been lost.
 */

#include "card.h"
#include "fip_pci.h"
#include "trace.h"

/* The search takes up to one period for each scanned variable. This stands in for unknown ones. */
#define UNKNOWN_PERIOD_NS	(20 * NSEC_PER_MSEC)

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

void microfip_var_expire_if_due(struct microfip *mf, unsigned int number, ktime_t now)
{
	ktime_t expiry = microfip_var_expiry(mf, number);

	if (!ktime_before(now, expiry))
		microfip_var_expire(mf, number, expiry);
}

/* Ends a value's validity before its time. */
void microfip_var_invalidate(struct microfip *mf, unsigned int number, ktime_t now)
{
	if (mf->vars[number].value.validity == FIP_VALUE_VALID)
		microfip_var_expire(mf, number, min(now, microfip_var_expiry(mf, number)));
}

void microfip_var_update(struct microfip *mf, unsigned int number, const u8 *data, ktime_t when)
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
bool microfip_var_fetch(struct microfip *mf, unsigned int number, ktime_t arrival)
{
	bool is_valid = microfip_chip_flags(mf, number);
	u8 data[MICROFIP_MAX_VAR_LENGTH];

	if (is_valid) {
		microfip_chip_turn_off(mf, number);
		microfip_chip_copy(mf, number, data);
		microfip_chip_turn_on(mf, number);
		mf->vars[number].lost_flag = !microfip_chip_flags(mf, number);
	}
	if (!microfip_chip_is_intact(mf, mf->setup->places[number].chip))
		return false;
	if (is_valid)
		microfip_var_update(mf, number, data, arrival);
	return true;
}

/*
 * Fetches the values that wait for the card's thread, and returns a time at which the
 * copies were up to date. Without this a value could expire although its successor
 * had come. Each variable is fetched once at most, so a fast bus cannot keep us here.
 */
static ktime_t microfip_vars_catch_up(struct microfip *mf)
{
	unsigned long left = MICROFIP_FETCH_JOBS | BIT(MICROFIP_JOB_SCAN) |
			     BIT(MICROFIP_JOB_SCANNED);
	unsigned long done;
	ktime_t now;

	do {
		now = ktime_get();
		done = microfip_do_job(mf, left);
		left &= ~done;
	} while (done);
	return now;
}

/* Returns the bits in MPSSA of the variables that a chip consumes without scanning. */
static u8 microfip_watched_flags(const struct microfip *mf, unsigned int index)
{
	unsigned int number;
	u8 flags = 0;

	for (number = 1; number < MICROFIP_NUM_VARS; number += 2) {
		if (mf->vars[number].value.length && mf->setup->places[number].chip == index)
			flags |= microfip_var_bit(number);
	}
	return flags;
}

/* The driver itself has made a chip clear these @flags of MPSSA. */
void microfip_vars_note_cleared(struct microfip *mf, unsigned int index, u8 flags)
{
	unsigned int number;

	for (number = 1; number < MICROFIP_NUM_VARS; number += 2) {
		if ((flags & microfip_var_bit(number)) && mf->setup->places[number].chip == index)
			mf->vars[number].lost_flag = true;
	}
}

/* Acts on a chip's valid bits. Returns whether that has brought an overdue interrupt to light. */
static bool microfip_vars_ask_chip(struct microfip *mf, unsigned int index, ktime_t now)
{
	u8 watched = microfip_watched_flags(mf, index);
	u8 flags = watched ? microfip_read(&mf->chips[index], MPSSA) : 0;
	bool is_overdue = false;
	unsigned int number;

	for (number = 1; number < MICROFIP_NUM_VARS; number += 2) {
		if (!(watched & microfip_var_bit(number)))
			continue;
		if (mf->vars[number].lost_flag)
			is_overdue |= flags & microfip_var_bit(number);
		else if (!(flags & microfip_var_bit(number)))
			microfip_var_invalidate(mf, number, now);
	}
	if (!is_overdue)
		return false;

	spin_lock_irq(&mf->irq_lock);
	is_overdue = microfip_look(mf, index);
	spin_unlock_irq(&mf->irq_lock);
	if (is_overdue)
		fip_irq_report_missed(mf->fdev);
	return is_overdue;
}

/*
 * Fetches the waiting values and acts on the chips' valid bits. Returns the time against which
 * the caller is to check the values' lifetimes.
 */
ktime_t microfip_vars_refresh(struct microfip *mf)
{
	ktime_t now = microfip_vars_catch_up(mf);
	unsigned int i;

	for (i = 0; i < mf->num_chips && microfip_is_running(mf); i++) {
		if (microfip_vars_ask_chip(mf, i, now))
			now = microfip_vars_catch_up(mf);
	}
	return now;
}

void microfip_vars_tick(struct microfip *mf)
{
	ktime_t now = microfip_vars_refresh(mf), next = KTIME_MAX;
	unsigned int number;

	for (number = 0; number < mf->num_vars && microfip_is_running(mf); number++) {
		struct microfip_var *var = &mf->vars[number];

		microfip_let_scan_in(mf, number);
		microfip_var_expire_if_due(mf, number, now);
		if (!ktime_before(now, var->first_due)) {
			fip_count(mf->fdev, MICROFIP_VARS_MISSING);
			microfip_var_post(mf, number, FIP_EVENT_VAR_MISSING, var->first_due);
			var->first_due = KTIME_MAX;
		}
		next = min3(next, var->first_due, microfip_var_expiry(mf, number));
		if (number < MICROFIP_NUM_VARS && number % 2 && var->value.length)
			next = min(next, microfip_next_look(now));
	}
	microfip_tick_by(mf, next);
}

void microfip_vars_stop(struct microfip *mf, ktime_t now)
{
	unsigned int number;

	for (number = 0; number < mf->num_vars; number++)
		microfip_var_invalidate(mf, number, now);
}

/* A new configuration has no values and no owners. */
void microfip_vars_create(struct microfip *mf)
{
	const struct microfip_setup *setup = mf->setup;
	unsigned int number;

	mf->vars = setup->vars;
	mf->num_vars = MICROFIP_NUM_VARS + setup->num_scanned;
	for (number = 0; number < mf->num_vars; number++) {
		if (number == MICROFIP_VAR_GLOBAL && setup->num_scanned)
			continue;
		mf->vars[number].value.id = setup->places[number].id;
		mf->vars[number].value.length = setup->places[number].length;
	}
}

/*
 * Returns how long the search for a scanned variable may take, since any may be found last.
 * Each gets a different time, so that their FIP_EVENT_VAR_MISSING do not all come at once.
 */
static u64 microfip_time_to_find(const struct microfip *mf, unsigned int number)
{
	u64 period_ns = mf->setup->places[number].period_ns ?: UNKNOWN_PERIOD_NS;

	return mf->num_vars * period_ns + (u64)number * NSEC_PER_MSEC;
}

/* The chips have been reset, so they produce nothing until it is written again. */
void microfip_vars_start(struct microfip *mf)
{
	ktime_t now = ktime_get();
	unsigned int number;

	for (number = 0; number < mf->num_vars; number++) {
		const struct microfip_place *place = &mf->setup->places[number];
		struct microfip_var *var = &mf->vars[number];

		var->first_due = KTIME_MAX;
		var->lost_flag = false;
		if (microfip_is_produced(number)) {
			var->value.validity = FIP_VALUE_NEVER;
			var->value.timestamp_ns = 0;
			memset(var->value.data, 0, sizeof(var->value.data));
		} else if (var->value.length) {
			var->first_due = ktime_add_ns(now, place->lifetime_ns);
			if (number >= MICROFIP_NUM_VARS)
				var->first_due += microfip_time_to_find(mf, number);
		}
	}
}
