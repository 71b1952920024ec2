// SPDX-License-Identifier: GPL-2.0-only
/*
 * Scanning: Var7 listens to one identifier after another, as timetable.c chooses them.
 * The time spent on one identifier is a visit. A look is one reading of IRQSA, by the
 * interrupt handler or by the card's thread.
 *
 * The chip does not say whose value it has stored. An answer to the old identifier can
 * be under way when we move on, and is then stored as if it were the new one's. So the
 * synchronisation identifier moves along with Var7's, and its interrupt is the
 * witness that the arbiter has polled the new identifier:
 *
 *   1. The chip may get the new identifier in the middle of a poll (an ID_DAT frame),
 *      and match half of each. So it is blind, that is not believed, for as long as the
 *      rest of that frame can last. A look then discards all causes.
 *   2. A later sync cause shows that the new identifier has been polled, and so that
 *      every earlier transaction is over. So does the passing of the longest one.
 *   3. Only a value that a still later look finds is taken.
 *
 * That rests on the order of the looks, and not on how soon any of them comes. The witness
 * is given the next identifier as soon as it has spoken, so that step 1 usually takes no
 * time. The station's own synchronisation identifier is one more stop on the way.
 *
 * The manual leaves open whether the chip follows these registers at once, or only when
 * it is started. Until that is known, it is started with one identifier and then given
 * another, of which one is wanted and the other a decoy that brings no value. They change
 * places until the wanted one is heard, which shows the chip's kind.
 */

#include <linux/delay.h>
#include <linux/slab.h>

#include "card.h"
#include "fip_pci.h"

/* A presence variable has another PDU type, so the chip never stores it. */
#define VALUE_DECOY_PAGE	0x1400
/* This is the last of the identifiers for network management, which no service uses. */
#define SYNC_DECOY		0x1fff

/* These are in bit times. An identifier's first byte is followed by 32 more bits. */
#define BLIND_BITS		34
#define ID_FRAME_BITS		64
#define ANSWER_BITS(length)	(72 + 8 * (length))
#define LONGEST_SILENCE_BITS	250
#define MARGIN_BITS		32

/* A shorter wait than this is not worth a timer. */
#define LONGEST_SPIN_US		40
/* IRQSA is read at least this often, which bounds a time stamp's error if an interrupt is lost. */
#define LOOK_PERIOD_MS		10
/* The chip's promptness cannot have lapsed this soon after a value. */
#define SURELY_PROMPT_MS	40

static struct microfip_chip *microfip_scan_chip(struct microfip *mf)
{
	return &mf->chips[mf->setup->places[MICROFIP_VAR_GLOBAL].chip];
}

static unsigned int microfip_number_at(const struct microfip *mf, const struct microfip_stop *stop)
{
	return MICROFIP_NUM_VARS + (stop - mf->setup->timetable->stops);
}

static void microfip_write_id(const struct microfip_chip *chip, unsigned int reg, u16 *held, u16 id)
{
	if ((*held ^ id) & 0xff)
		microfip_write(chip, reg, id & 0xff);
	if ((*held ^ id) >> 8)
		microfip_write(chip, reg + 1, id >> 8);
	*held = id;
}

static bool microfip_shows_value(struct microfip *mf)
{
	return microfip_chip_flags(mf, MICROFIP_VAR_GLOBAL);
}

/* The identifiers have just changed, and a read has made sure that the writes have arrived. */
static void microfip_scan_go_blind(struct microfip *mf)
{
	mf->scan.blind_until = ktime_add(ktime_get(), mf->setup->timetable->times.blind);
}

static void microfip_scan_conclude(struct microfip *mf, enum microfip_outcome outcome, ktime_t now)
{
	mf->scan.outcome = outcome;
	mf->scan.phase = MICROFIP_SCAN_CONCLUDED;
	microfip_note_job(mf, MICROFIP_JOB_SCAN, now);
}

static void microfip_scan_note_poll(struct microfip *mf, bool has_value, ktime_t now)
{
	struct microfip_scan *scan = &mf->scan;
	const struct microfip_visit *visit = &scan->visit;
	bool moves_on = scan->method == FIP_SCAN_LIVE && visit->next;

	scan->phase = MICROFIP_SCAN_POLLED;
	scan->polled = now;
	if (visit->stop == mf->setup->timetable->sync)
		microfip_note_job(mf, MICROFIP_JOB_SYNC, now);

	if (moves_on)
		microfip_write_id(microfip_scan_chip(mf), SIDGL, &scan->sync_id, visit->next->id);
	scan->showed_value = microfip_shows_value(mf);
	if (moves_on)
		microfip_scan_go_blind(mf);

	if (!visit->stop->has_value) {
		microfip_scan_conclude(mf, MICROFIP_ANSWERED, now);
	} else if (has_value) {
		microfip_scan_conclude(mf, scan->is_trusted ? MICROFIP_ANSWERED_LATE :
							      MICROFIP_DOUBTFUL, now);
	} else {
		scan->deadline = ktime_add(now, visit->patience);
		fip_timer_start(&scan->timer, scan->deadline);
	}
}

/* Is told of every look at the scanning chip's IRQSA. @now is from before that look. */
void microfip_scan_note_causes(struct microfip *mf, u8 causes, ktime_t now)
{
	bool has_value = causes & microfip_var_bit(MICROFIP_VAR_GLOBAL);
	struct microfip_scan *scan = &mf->scan;

	lockdep_assert_held(&mf->irq_lock);

	if (scan->phase == MICROFIP_SCAN_CONCLUDED)
		return;
	scan->answered = now;
	if (scan->phase == MICROFIP_SCAN_POLLED) {
		if (has_value)
			microfip_scan_conclude(mf, MICROFIP_ANSWERED, now);
	} else if (scan->phase == MICROFIP_SCAN_BLIND) {
		if (!ktime_before(now, scan->blind_until))
			scan->phase = MICROFIP_SCAN_LISTENING;
	} else if (causes & IRQ_SYNC) {
		microfip_scan_note_poll(mf, has_value, now);
	}
	if (!ktime_before(now, scan->trusted_from))
		scan->is_trusted = true;
}

static void microfip_scan_give_ids(struct microfip *mf, u16 value_id, u16 sync_id)
{
	const struct microfip_chip *chip = microfip_scan_chip(mf);

	microfip_write_id(chip, SIDGL, &mf->scan.sync_id, sync_id);
	microfip_write_id(chip, VIDGL, &mf->scan.value_id, value_id);
}

/* Stopping may clear the valid bits of the chip's other variables, which must not expire them. */
static void microfip_scan_restart_chip(struct microfip *mf)
{
	unsigned int index = mf->setup->places[MICROFIP_VAR_GLOBAL].chip;
	const struct microfip_chip *chip = &mf->chips[index];
	u8 valid = microfip_read(chip, MPSSA);

	microfip_write(chip, CONFD, mf->setup->confd);
	microfip_write(chip, CONFD, mf->setup->confd | CONFD_ENA_IDT);
	microfip_vars_note_cleared(mf, index, valid & ~microfip_read(chip, MPSSA));
}

static void microfip_scan_probe(struct microfip *mf, u16 value_id, u16 sync_id)
{
	const struct microfip_stop *stop = mf->scan.visit.stop;
	const struct microfip_setup *setup = mf->setup;

	/* The two methods alternate from stop to stop, and each stop gets long searches in both. */
	mf->scan.tries_restarting = (stop - setup->timetable->stops + (stop->searches + 1) / 2) % 2;
	if (mf->scan.tries_restarting) {
		microfip_scan_give_ids(mf, value_id, sync_id);
		microfip_scan_restart_chip(mf);
	}
	microfip_scan_give_ids(mf, setup->places[MICROFIP_VAR_GLOBAL].id, setup->first_sync_id);
	if (!mf->scan.tries_restarting) {
		microfip_scan_restart_chip(mf);
		microfip_scan_give_ids(mf, value_id, sync_id);
	}
}

/* Gives the chip the identifier of the visit that begins. Var7 is off. */
static void microfip_scan_aim(struct microfip *mf)
{
	struct microfip_scan *scan = &mf->scan;
	const struct microfip_stop *stop = scan->visit.stop;
	u16 value_id = stop->has_value ? stop->id : mf->setup->places[MICROFIP_VAR_GLOBAL].id;
	bool is_foreseen = scan->method == FIP_SCAN_LIVE && scan->sync_id == stop->id;

	if (scan->method == FIP_SCAN_PROBING)
		microfip_scan_probe(mf, value_id, stop->id);
	else
		microfip_scan_give_ids(mf, value_id, stop->id);
	if (is_foreseen)
		return;

	if (scan->method == FIP_SCAN_RESTARTING)
		microfip_scan_restart_chip(mf);
	else
		microfip_read(microfip_scan_chip(mf), SIDGL);
	microfip_scan_go_blind(mf);
}

/* Asks for the next look that no interrupt will bring about. */
static void microfip_scan_set_timer(struct microfip *mf, ktime_t now)
{
	struct microfip_scan *scan = &mf->scan;
	ktime_t when = min(scan->deadline, ktime_add_ms(now, LOOK_PERIOD_MS));

	lockdep_assert_held(&mf->irq_lock);

	if (scan->phase == MICROFIP_SCAN_BLIND)
		when = scan->blind_until;
	else if (scan->phase == MICROFIP_SCAN_LISTENING && !scan->is_trusted)
		when = min(when, scan->trusted_from);
	if (scan->phase != MICROFIP_SCAN_CONCLUDED)
		fip_timer_start(&scan->timer, when);
}

static void microfip_scan_listen(struct microfip *mf)
{
	const struct microfip_place *place = &mf->setup->places[MICROFIP_VAR_GLOBAL];
	struct microfip_scan *scan = &mf->scan;
	ktime_t now = ktime_get();
	s64 blind_us = ktime_us_delta(scan->blind_until, now) + 1;

	if (ktime_before(now, scan->blind_until) && blind_us <= LONGEST_SPIN_US)
		udelay(blind_us);

	spin_lock_irq(&mf->irq_lock);
	scan->phase = MICROFIP_SCAN_BLIND;
	scan->deadline = scan->visit.give_up;
	scan->is_trusted = false;
	scan->trusted_from = KTIME_MAX;
	microfip_look(mf, place->chip);
	/* That look has also made sure that the chip has the identifiers. */
	now = ktime_get();
	scan->trusted_from = ktime_add(now, microfip_bits(mf, BLIND_BITS + LONGEST_SILENCE_BITS +
						ANSWER_BITS(place->length) + MARGIN_BITS));
	microfip_scan_set_timer(mf, now);
	spin_unlock_irq(&mf->irq_lock);
}

/* Does MICROFIP_JOB_SCANNED. Publishing a value can wait until the chip listens again. */
void microfip_scan_deliver(struct microfip *mf)
{
	struct microfip_scan *scan = &mf->scan;
	unsigned int number = scan->copy_number;

	scan->copy_number = 0;
	if (number)
		microfip_var_update(mf, number, scan->copy, scan->copy_time);
}

/* Begins the next visit. If @number is not 0, the chip holds a value of that variable. */
static void microfip_scan_move(struct microfip *mf, unsigned int number)
{
	const struct microfip_place *place = &mf->setup->places[MICROFIP_VAR_GLOBAL];
	struct microfip_scan *scan = &mf->scan;
	ktime_t answered = scan->answered;

	microfip_timetable_plan(mf->setup->timetable, ktime_get(), &scan->visit);
	microfip_chip_turn_off(mf, MICROFIP_VAR_GLOBAL);
	microfip_scan_aim(mf);
	if (number)
		microfip_chip_copy(mf, MICROFIP_VAR_GLOBAL, scan->copy);
	microfip_chip_turn_on(mf, MICROFIP_VAR_GLOBAL);
	microfip_scan_listen(mf);

	if (microfip_check_chip(mf, place->chip) && number) {
		scan->copy_number = number;
		scan->copy_time = answered;
		microfip_schedule(mf, MICROFIP_JOB_SCANNED, 0);
	}
}

/* Returns whether the visit is over. If it is, the interrupt handler leaves the scan alone. */
static bool microfip_scan_review(struct microfip *mf)
{
	struct microfip_scan *scan = &mf->scan;
	bool is_over, was_missed = false;
	ktime_t now = ktime_get();

	spin_lock_irq(&mf->irq_lock);
	if (scan->phase != MICROFIP_SCAN_CONCLUDED)
		was_missed = microfip_look(mf, mf->setup->places[MICROFIP_VAR_GLOBAL].chip);
	if (scan->phase != MICROFIP_SCAN_CONCLUDED && !ktime_before(now, scan->deadline)) {
		scan->outcome = scan->phase == MICROFIP_SCAN_POLLED ? MICROFIP_SILENT :
								      MICROFIP_UNHEARD;
		scan->phase = MICROFIP_SCAN_CONCLUDED;
	}
	microfip_scan_set_timer(mf, now);
	is_over = scan->phase == MICROFIP_SCAN_CONCLUDED;
	__clear_bit(MICROFIP_JOB_SCAN, &mf->jobs);
	spin_unlock_irq(&mf->irq_lock);

	if (was_missed)
		fip_irq_report_missed(mf->fdev);
	return is_over;
}

/* Does MICROFIP_JOB_SCAN. */
void microfip_scan_advance(struct microfip *mf)
{
	struct microfip_scan *scan = &mf->scan;
	struct microfip_timetable *table;
	unsigned int number, taken = 0;
	bool was_rejected = false;

	if (scan->method == FIP_SCAN_OFF || !microfip_scan_review(mf))
		return;
	microfip_scan_deliver(mf);
	table = mf->setup->timetable;
	number = microfip_number_at(mf, scan->visit.stop);

	if (scan->outcome == MICROFIP_ANSWERED || scan->outcome == MICROFIP_ANSWERED_LATE)
		taken = scan->visit.stop->has_value && microfip_shows_value(mf) ? number : 0;
	else if (scan->outcome == MICROFIP_SILENT && scan->showed_value)
		/* Some chips clear the valid bit when they reject an answer. */
		was_rejected = !microfip_shows_value(mf) &&
			       ktime_ms_delta(ktime_get(), scan->copy_time) < SURELY_PROMPT_MS;

	if (scan->method == FIP_SCAN_PROBING && scan->outcome != MICROFIP_UNHEARD) {
		scan->method = scan->tries_restarting ? FIP_SCAN_RESTARTING : FIP_SCAN_LIVE;
		table->moves_blind = scan->tries_restarting;
	}
	microfip_timetable_note(table, &scan->visit, scan->outcome, scan->polled);
	microfip_scan_move(mf, taken);
	if (was_rejected)
		microfip_var_invalidate(mf, number, ktime_get());
}

static void microfip_scan_fill_timetable(struct microfip *mf)
{
	const struct microfip_setup *setup = mf->setup;
	const struct fip_station_config *config = &setup->config;
	struct microfip_timetable *table = setup->timetable;
	ktime_t answer = microfip_bits(mf, ANSWER_BITS(setup->places[MICROFIP_VAR_GLOBAL].length));
	ktime_t id_frame = microfip_bits(mf, ID_FRAME_BITS);
	unsigned int i;

	memset(table, 0, struct_size(table, stops, setup->num_scanned + 1));
	table->times = (struct microfip_bus_times){
		.answer = answer + config->turnaround_ns,
		.longest_answer = answer + config->silence_ns + microfip_bits(mf, MARGIN_BITS),
		.transaction = id_frame + answer + 2LL * config->turnaround_ns,
		.unanswered = id_frame + config->silence_ns,
		.blind = microfip_bits(mf, BLIND_BITS),
	};

	for (i = 0; i < setup->num_scanned; i++) {
		const struct microfip_place *place = &setup->places[MICROFIP_NUM_VARS + i];

		table->stops[table->num_stops++] = (struct microfip_stop){
			.id = place->id,
			.period = place->period_ns ? max_t(s64, place->period_ns,
							   table->times.transaction) : 0,
			.lifetime = place->lifetime_ns,
			.has_value = true,
		};
		if ((config->flags & FIP_STATION_SYNC) && place->id == config->sync_id)
			table->sync = &table->stops[i];
	}
	if ((config->flags & FIP_STATION_SYNC) && !table->sync) {
		table->cursor = table->num_stops++;
		table->sync = &table->stops[table->cursor];
		table->sync->id = config->sync_id;
		table->sync->lifetime = table->stops[0].lifetime;
	}
	for (i = 0; i < table->num_stops; i++)
		table->stops[i].follower = &table->stops[(i + 1) % table->num_stops];
}

/* The chips have just been started with the decoys. */
void microfip_scan_start(struct microfip *mf)
{
	struct microfip_scan *scan = &mf->scan;

	if (!mf->setup->num_scanned)
		return;
	microfip_scan_fill_timetable(mf);
	scan->method = FIP_SCAN_PROBING;
	scan->value_id = mf->setup->places[MICROFIP_VAR_GLOBAL].id;
	scan->sync_id = mf->setup->first_sync_id;
	microfip_scan_move(mf, 0);
}

/* The station has stopped running. A value that has yet to be delivered is dropped. */
void microfip_scan_stop(struct microfip *mf)
{
	spin_lock_irq(&mf->irq_lock);
	mf->scan.phase = MICROFIP_SCAN_CONCLUDED;
	spin_unlock_irq(&mf->irq_lock);
	mf->scan.method = FIP_SCAN_OFF;
	mf->scan.copy_number = 0;
}

/* Adds what scanning needs to a @setup whose variables have their places. */
int microfip_scan_plan(struct microfip_setup *setup)
{
	const struct fip_station_config *config = &setup->config;
	u16 decoy = SYNC_DECOY;

	setup->first_sync_id = config->sync_id;
	if (!setup->num_scanned)
		return 0;

	/* An identifier that the station wants to hear is polled, so it cannot be the decoy. */
	while (microfip_find_place(setup, decoy) || decoy == config->sync_id)
		decoy--;
	setup->first_sync_id = decoy;
	setup->places[MICROFIP_VAR_GLOBAL].id = VALUE_DECOY_PAGE | (setup->address ^ 0xff);
	setup->confd |= CONFD_SEL_IDG;
	setup->timetable = kvzalloc(struct_size(setup->timetable, stops, setup->num_scanned + 1),
				    GFP_KERNEL);
	return setup->timetable ? 0 : -ENOMEM;
}

static void microfip_scan_timer_expired(struct fip_timer *timer)
{
	microfip_schedule(container_of(timer, struct microfip, scan.timer), MICROFIP_JOB_SCAN, 0);
}

void microfip_scan_init(struct microfip_scan *scan)
{
	fip_timer_init(&scan->timer, microfip_scan_timer_expired);
}
