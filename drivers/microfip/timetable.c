// SPDX-License-Identifier: GPL-2.0-only
/*
 * Chooses which scanned identifier to listen to. This touches no chip, and a bad
 * choice only costs values: scan.c alone decides whose a value is.
 *
 * Each identifier is a stop. One that has been heard, and whose period is known, is
 * placed: its next poll is due one period after the last. We listen to the stop that is
 * due first, so the arbiter's order and its several rates follow from the times. A stop
 * that is not where we wait for it, twice running, loses its place. If several
 * polls in a row are missed or out of place, the arbiter's program has probably changed:
 * all stops lose their places, and the timetable is adrift.
 *
 * The time in which no stop is due goes to a spare. That is a stop without a place, which
 * is searched for, or a placed one, which is audited: its period is measured anew. No other
 * poll can fall into the time of a known one, so neither costs the other stops anything.
 */

#include <linux/bitops.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "timetable.h"

/*
 * Behind a slow PCI bridge, the chip listens to another stop REACH_NS after we have planned
 * that, and MOVE_NS after a deadline at which the card's thread has yet to wake.
 */
#define REACH_NS		(20 * NSEC_PER_USEC)
#define MOVE_NS			(70 * NSEC_PER_USEC)
/* A spare is left earlier than that, because nothing is gained by cutting it fine. */
#define SPARE_LEAD_NS		(100 * NSEC_PER_USEC)
#define MILLION			1000000
#define FIRST_GUESS_NS		(20 * NSEC_PER_MSEC)
#define SHORTEST_SEARCH_NS	(5 * NSEC_PER_MSEC)
#define LONGEST_SEARCH_SHIFT	8
#define FIRST_TIMING_NS		(1LL * NSEC_PER_SEC)
#define LONGEST_TIMING_SHIFT	12
#define AUDIT_PERIOD_NS		(2LL * NSEC_PER_SEC)
/* A miss adds 2 to the doubt about a stop, or 1 if we may have been too late. */
#define DOUBT_UNTIL_LOST	4
/* A poll that is missed or far out of place adds 2 to the strays, and any that is heard takes 1. */
#define STRAYS_UNTIL_TIMED	48
#define UPSETS_UNTIL_ADRIFT	4
#define TIGHT_MISSES_UNTIL_SLOW	4
#define LOSSES_UNTIL_FAVOURED	2
/* A search or a wait that costs other stops a value is made only once in so many periods. */
#define RARELY			256
#define SOMETIMES		16

static ktime_t microfip_likely_period(const struct microfip_timetable *table,
				      const struct microfip_stop *stop)
{
	return stop->period ?: table->usual_period ?: FIRST_GUESS_NS;
}

/* Makes the next call of microfip_timetable_plan() choose another spare. */
static void microfip_drop_spare(struct microfip_timetable *table)
{
	table->spare = NULL;
	table->spare_until = 0;
	table->is_measuring = false;
	table->is_exclusive = false;
}

static void microfip_retire_spare(struct microfip_timetable *table, ktime_t now)
{
	struct microfip_stop *spare = table->spare;

	if (table->is_exclusive)
		table->next_exclusive = now + RARELY * microfip_likely_period(table, spare);
	table->has_searched = !spare->is_placed;
	if (spare->is_placed) {
		spare->audit_due = now + AUDIT_PERIOD_NS;
	} else {
		spare->searches = spare->searches % U16_MAX + 1;
		if (table->is_measuring && spare->failed_timings < LONGEST_TIMING_SHIFT)
			spare->failed_timings++;
		table->cursor = spare - table->stops + 1;
	}
	microfip_drop_spare(table);
}

/*
 * A first search comes before all else, and further ones take turns with the audits.
 * If no stop needs either, this sets the time at which one will.
 */
static struct microfip_stop *microfip_next_spare(struct microfip_timetable *table, ktime_t now)
{
	struct microfip_stop *lost = NULL, *oldest = NULL;
	unsigned int i;

	for (i = 0; i < table->num_stops; i++) {
		struct microfip_stop *stop = &table->stops[(table->cursor + i) % table->num_stops];

		if (!stop->is_placed && !stop->searches)
			return stop;
		if (!stop->is_placed)
			lost = lost ?: stop;
		else if (!oldest || stop->audit_due < oldest->audit_due)
			oldest = stop;
	}
	table->spare_until = oldest ? oldest->audit_due : now;
	if (oldest && oldest->audit_due <= now && (!lost || table->has_searched))
		return oldest;
	return lost;
}

/* @first is the stop that is due first, or NULL. */
static void microfip_renew_spare(struct microfip_timetable *table,
				 const struct microfip_stop *first, ktime_t now)
{
	struct microfip_stop *spare;
	ktime_t period;

	if (now < table->spare_until)
		return;
	if (table->spare)
		microfip_retire_spare(table, now);
	spare = microfip_next_spare(table, now);
	table->spare = spare;
	if (!spare)
		return;

	period = microfip_likely_period(table, spare);
	if (spare->is_placed) {
		table->spare_until = now + 2 * period;
	} else if (first && spare->searches && (table->lead || now >= table->next_exclusive)) {
		/* A slow host may still be busy with another stop whenever this one is polled. */
		table->is_exclusive = true;
		table->spare_until = now + min(period, first->period) - SPARE_LEAD_NS -
				     table->times.blind;
	} else {
		/* Each second search is twice as long, each fourth four times, and so on. */
		period = max_t(s64, max(period, table->usual_period), SHORTEST_SEARCH_NS);
		period <<= __ffs((spare->searches + 1) | BIT(LONGEST_SEARCH_SHIFT));
		table->spare_until = now + period + period / 4;
	}
}

static void microfip_count_loss(struct microfip_stop *stop)
{
	if (stop->losses < U16_MAX)
		stop->losses++;
}

/* Gives up on the polls of a stop that are due before @time. */
static void microfip_pass_over(struct microfip_stop *stop, ktime_t time)
{
	if (stop->due >= time)
		return;
	stop->due += (div64_s64(time - stop->due, stop->period) + 1) * stop->period;
	microfip_count_loss(stop);
}

/*
 * Returns the time from which a stop wants the chip. One that keeps losing out wants it
 * ever earlier, so a host that is too slow for the bus serves all stops in turn.
 */
static ktime_t microfip_claim_of(const struct microfip_timetable *table,
				 const struct microfip_stop *stop)
{
	const struct microfip_stop *sync = table->sync;
	ktime_t claim;

	if (stop->losses < LOSSES_UNTIL_FAVOURED)
		return stop->due;
	claim = stop->due - min(stop->losses * table->times.transaction, stop->period / 2);
	return sync && sync->is_placed && sync->due < stop->due ? max(claim, sync->due + 1) : claim;
}

/*
 * Returns how far from its due time a poll may come. That grows eightfold with each of @misses:
 * one is a lost frame, but several in a row mean that the bus is late or early.
 */
static ktime_t microfip_tolerance(const struct microfip_timetable *table, unsigned int misses)
{
	return (table->times.unanswered / 4) << (3 * misses);
}

/* Finds the two placed stops within reach that have the earliest claims. Either may be NULL. */
static void microfip_find_due(struct microfip_timetable *table, ktime_t now,
			      struct microfip_stop **first, struct microfip_stop **second)
{
	ktime_t reach = now + REACH_NS + table->lead - table->lag;
	ktime_t first_claim = KTIME_MAX, second_claim = KTIME_MAX;
	struct microfip_stop *stop;

	*first = NULL;
	*second = NULL;
	if (table->misses)
		reach += microfip_tolerance(table, table->misses - 1);
	for (stop = table->stops; stop < table->stops + table->num_stops; stop++) {
		ktime_t claim;

		if (!stop->is_placed)
			continue;
		microfip_pass_over(stop, reach);
		claim = microfip_claim_of(table, stop);
		if (claim < first_claim) {
			*second = *first;
			second_claim = first_claim;
			*first = stop;
			first_claim = claim;
		} else if (claim < second_claim) {
			*second = stop;
			second_claim = claim;
		}
	}
}

/* Returns when to leave whatever else we listen to, so as to be in time for @stop. */
static ktime_t microfip_leave_for(const struct microfip_timetable *table,
				  const struct microfip_stop *stop)
{
	if (!stop || !stop->is_placed)
		return KTIME_MAX;
	return microfip_claim_of(table, stop) + min_t(s64, table->error, 0) - stop->slack -
	       table->lead - SPARE_LEAD_NS - table->times.blind;
}

/* Returns until when the spare can be listened to, or 0 if that is not worth the move. */
static ktime_t microfip_spare_time(const struct microfip_timetable *table,
				   const struct microfip_stop *first, ktime_t now)
{
	ktime_t leave = microfip_leave_for(table, table->is_exclusive ? table->sync : first);

	if (!table->spare || table->spare == first)
		return 0;
	return leave - now < table->times.blind + REACH_NS ? 0 : min(leave, table->spare_until);
}

/*
 * Returns how long to wait for @stop's answer. The arbiter gives up on a silent producer before
 * its answer would have ended, or not long after. So waiting in full for a producer that has
 * been silent costs @next its value, and is done only now and then.
 */
static ktime_t microfip_patience_for(const struct microfip_timetable *table,
				     const struct microfip_stop *stop,
				     const struct microfip_stop *next)
{
	const struct microfip_bus_times *times = &table->times;
	ktime_t room;

	if (!stop->silences || !next || next->due < stop->due)
		return times->longest_answer;
	/* The next stop may not have been heard since the arbiter began to come to it earlier. */
	room = next->due - stop->due;
	if (room < times->transaction + times->blind)
		room = min(room, times->unanswered);
	room -= MOVE_NS + (table->moves_blind ? times->blind : 0);
	/* We look for the answer once more when the time is up, which is a little later. */
	if (stop->silences % (room + REACH_NS < times->answer ? SOMETIMES : RARELY) == 0)
		return times->longest_answer;
	return clamp_t(s64, room, 0, times->longest_answer);
}

/* Says what to listen to from @now on. */
void microfip_timetable_plan(struct microfip_timetable *table, ktime_t now,
			     struct microfip_visit *visit)
{
	ktime_t expected, tolerance, give_up;
	struct microfip_stop *first, *second;

	microfip_find_due(table, now, &first, &second);
	microfip_renew_spare(table, first, now);
	give_up = microfip_spare_time(table, first, now);
	/* If no stop is placed, then one is being searched for. */
	if (give_up || !first) {
		struct microfip_stop *follower = table->spare->follower;

		*visit = (struct microfip_visit){
			.stop = table->spare,
			.next = follower->is_placed ? first : follower,
			.give_up = give_up,
			.patience = table->times.longest_answer,
		};
		return;
	}

	expected = first->due + table->lag;
	tolerance = microfip_tolerance(table, table->misses) + first->slack + table->lead;
	/* An arbiter begins a cycle less exactly than it goes through one. */
	tolerance += clamp_t(s64, (expected - table->heard) / 32, 0, 2 * table->times.unanswered);
	give_up = expected + min(tolerance, first->period / 2);
	if (table->sync && table->sync->is_placed && table->sync->due > first->due)
		give_up = min(give_up, max(microfip_leave_for(table, table->sync), expected));

	*visit = (struct microfip_visit){
		.stop = first,
		.next = second,
		.give_up = give_up,
		.patience = microfip_patience_for(table, first, second),
		.is_expected = true,
		.is_tight = expected - now < table->lead + table->times.transaction / 2,
	};
}

static void microfip_lengthen_lead(struct microfip_timetable *table,
				   const struct microfip_stop *stop)
{
	table->lead = min(table->lead + table->times.unanswered,
			  microfip_likely_period(table, stop) / 4);
}

static void microfip_unplace(struct microfip_timetable *table, struct microfip_stop *stop)
{
	stop->is_placed = false;
	stop->searches = 0;
	if (!--table->num_placed) {
		table->misses = 0;
		table->upsets = 0;
		table->error = 0;
		table->lag = 0;
	}
	/* It is searched for before any spare that is in less need. */
	if (!table->spare || table->spare->is_placed || table->spare->searches)
		microfip_drop_spare(table);
}

/* The search begins with @first. */
static void microfip_go_adrift(struct microfip_timetable *table, const struct microfip_stop *first)
{
	unsigned int i;

	table->cursor = first - table->stops;
	table->is_adrift = true;
	microfip_drop_spare(table);
	for (i = 0; i < table->num_stops; i++) {
		if (table->stops[i].is_placed)
			microfip_unplace(table, &table->stops[i]);
	}
}

static void microfip_note_miss(struct microfip_timetable *table, const struct microfip_visit *visit)
{
	struct microfip_stop *stop = visit->stop;

	stop->due += stop->period;
	microfip_count_loss(stop);
	table->latest = NULL;
	table->tight_misses += visit->is_tight && stop->is_proven;
	stop->strays += 2;
	if (visit->is_tight && (table->lead || table->tight_misses >= TIGHT_MISSES_UNTIL_SLOW)) {
		microfip_lengthen_lead(table, stop);
		return;
	}

	/* A guessed period is likely to be wrong, which says nothing about the bus. */
	if (!stop->is_proven && !visit->is_tight) {
		stop->doubt = DOUBT_UNTIL_LOST;
	} else {
		if (!table->misses++)
			table->first_missed = stop;
		table->upsets++;
	}
	stop->doubt += visit->is_tight ? 1 : 2;
	stop->audit_due = 0;
	if (!table->spare)
		microfip_drop_spare(table);

	if (table->misses && table->upsets >= UPSETS_UNTIL_ADRIFT) {
		microfip_go_adrift(table, table->first_missed);
	} else if (stop->doubt >= DOUBT_UNTIL_LOST) {
		stop->needs_timing = !stop->is_proven;
		microfip_unplace(table, stop);
	}
}

static void microfip_place(struct microfip_timetable *table, struct microfip_stop *stop,
			   ktime_t polled)
{
	unsigned int i;

	/* The bus has come to life, so the searches that failed meanwhile mean nothing. */
	if (!table->num_placed++) {
		for (i = 0; i < table->num_stops; i++)
			table->stops[i].searches = 0;
		table->next_exclusive = polled + RARELY * stop->period;
	}
	stop->is_placed = true;
	stop->is_proven = false;
	stop->due = polled + stop->period;
	stop->slack = 0;
	stop->audit_due = 0;
	table->cursor = stop->follower - table->stops;
	microfip_drop_spare(table);
}

static void microfip_start_measuring(struct microfip_timetable *table, ktime_t polled)
{
	struct microfip_stop *stop = table->spare;
	/* It may never be polled again, and the other lost stops wait meanwhile. */
	ktime_t patience = min_t(s64, stop->lifetime, FIRST_TIMING_NS << stop->failed_timings);

	table->is_measuring = true;
	table->is_exclusive = false;
	table->spare_until = polled + 2 * max(patience, stop->period);
}

static bool microfip_is_near(ktime_t measured, ktime_t period)
{
	return abs(measured - period) < period / 32;
}

/*
 * Stops keep their order only if their periods divide each other exactly, so a @period that
 * is near a multiple or a fraction of @other is rounded to that.
 */
static ktime_t microfip_round_period(ktime_t period, ktime_t other)
{
	ktime_t nearest;

	if (period > other)
		nearest = other * div64_s64(period + other / 2, other);
	else
		nearest = div64_s64(other, div64_s64(other + period / 2, period));
	return microfip_is_near(period, nearest) ? nearest : period;
}

static ktime_t microfip_trim_period(ktime_t period, ktime_t measured_one, s64 ppm)
{
	/* Any period is near some multiple of a much shorter one, so that would prove nothing. */
	if (period < 5 * measured_one && 5 * period > measured_one)
		period = microfip_round_period(period, measured_one);
	return period + div64_s64(period * ppm, MILLION);
}

/*
 * All periods come from the arbiter's one clock, so they are trimmed together. They are also
 * rounded anew, or two that disagree would correct each other back and forth for ever.
 */
static void microfip_trim_periods(struct microfip_timetable *table, ktime_t period, ktime_t change)
{
	s64 ppm = div64_s64(change * MILLION, period);
	unsigned int i;

	for (i = 0; i < table->num_stops; i++)
		table->stops[i].period = microfip_trim_period(table->stops[i].period, period, ppm);
	table->usual_period = microfip_trim_period(table->usual_period, period, ppm);
}

/* Gives @stop a @measured period, and returns whether it differs clearly from the old one. */
static bool microfip_set_period(struct microfip_timetable *table, struct microfip_stop *stop,
				ktime_t measured)
{
	ktime_t period = max(measured, table->times.unanswered);
	const struct microfip_stop *other = table->latest;

	if (microfip_is_near(period, stop->period)) {
		/* A lost stop corrects the periods in full, and an audit by one eighth. */
		if (abs(period - stop->period) > microfip_tolerance(table, 0))
			microfip_trim_periods(table, stop->period,
					      (period - stop->period) >> (stop->is_placed ? 3 : 0));
		return false;
	}
	if (microfip_is_near(period, table->usual_period))
		period = table->usual_period;
	else if (other && other != stop)
		period = microfip_round_period(period, other->period);
	stop->period = period;
	table->usual_period = period;
	return true;
}

/*
 * After a change of program, the stops that shared a period probably do so still. A shorter
 * one is not tried, because it does much harm if it is wrong.
 */
static void microfip_note_timing(struct microfip_timetable *table, struct microfip_stop *stop,
				 ktime_t measured)
{
	ktime_t old = stop->period;
	unsigned int i;

	microfip_set_period(table, stop, measured);
	for (i = 0; table->is_adrift && i < table->num_stops; i++) {
		if (table->stops[i].period == old)
			table->stops[i].period = stop->period;
		else if (table->stops[i].period < stop->period)
			table->stops[i].needs_timing = true;
	}
	table->is_adrift = false;
	stop->needs_timing = false;
	stop->failed_timings = 0;
}

/* A stop is timed only if there is no period to try, its own or that of the others. */
static void microfip_note_find(struct microfip_timetable *table, struct microfip_stop *stop,
			       ktime_t polled)
{
	stop->searches = 0;
	if (table->is_measuring) {
		microfip_note_timing(table, stop, polled - stop->last_poll);
	} else if (table->is_exclusive && stop->failed_timings && table->usual_period) {
		/* It is heard only at another stop's cost, so it cannot be timed as a spare. */
		stop->period = table->usual_period;
	} else if (table->is_adrift || stop->needs_timing ||
		   !(stop->period || table->usual_period)) {
		microfip_start_measuring(table, polled);
		return;
	}
	stop->period = stop->period ?: table->usual_period;
	microfip_place(table, stop, polled);
}

static void microfip_note_audit(struct microfip_timetable *table, struct microfip_stop *stop,
				ktime_t polled)
{
	ktime_t measured = polled - stop->last_poll;

	if (!table->is_measuring) {
		microfip_start_measuring(table, polled);
		return;
	}
	microfip_retire_spare(table, polled);
	if (table->lead)
		return;

	/* A longer period may only span a lost frame, so it has to be measured twice. */
	stop->seems_slower = !stop->seems_slower && measured > stop->period + stop->period / 2;
	if (stop->seems_slower || microfip_set_period(table, stop, measured))
		stop->audit_due = 0;
}

/* A poll that has moved once gets little slack, and one that keeps straying gets what it needs. */
static void microfip_allow_for(const struct microfip_timetable *table, struct microfip_stop *stop,
			       ktime_t surprise)
{
	ktime_t most = min(2 * stop->slack + table->times.unanswered / 2, stop->period / 16);

	stop->slack = max(stop->slack - stop->slack / 32, min(2 * surprise, most));
}

/* Shifts the stops that were missed just before @heard by its @error, to keep them in order. */
static void microfip_shift_missed(struct microfip_timetable *table,
				  const struct microfip_stop *heard, ktime_t error)
{
	ktime_t since = table->first_missed->due - table->first_missed->period;
	struct microfip_stop *stop;

	for (stop = table->stops; stop < table->stops + table->num_stops; stop++) {
		ktime_t was_due = stop->due - stop->period;

		if (stop != heard && stop->losses && was_due >= since && was_due < heard->due)
			stop->due += error;
	}
}

/* Learns from a poll for which we have waited. */
static void microfip_note_arrival(struct microfip_timetable *table, struct microfip_stop *stop,
				  ktime_t polled)
{
	ktime_t error = polled - stop->due;
	ktime_t surprise = abs(error);
	bool is_on_time, is_late = error > 0;

	/* A poll that comes right after another is as late as that one. */
	if (polled - table->heard < 2 * table->times.transaction)
		surprise = min(surprise, abs(error - table->error));
	is_on_time = surprise < microfip_tolerance(table, 0);
	if (is_on_time && table->latest)
		table->latest->follower = stop;
	/* An unsteady bus is early and late by turns, but a wrong period always errs one way. */
	if (surprise > stop->period / 128 && stop->was_late == is_late)
		stop->strays += 2;
	stop->was_late = is_late;
	table->upsets = is_on_time || surprise < stop->slack ? 0 : table->upsets + 1;

	if (table->misses && abs(error) < stop->period / 16)
		microfip_shift_missed(table, stop, error);
	/* After a miss, the bus was probably just as late for that stop already. */
	microfip_allow_for(table, table->misses ? table->first_missed : stop,
			   is_on_time ? 0 : surprise);
	table->error = error;
	table->lag = max_t(s64, error, 0);
	table->misses = 0;
	stop->is_proven = true;
}

static void microfip_note_poll(struct microfip_timetable *table, const struct microfip_visit *visit,
			       bool is_late, ktime_t polled)
{
	struct microfip_stop *stop = visit->stop;
	ktime_t likely = polled;

	/* A late interrupt must not change the order of the stops. */
	if (is_late && visit->is_expected)
		likely = min(polled, stop->due + table->lag + table->times.unanswered / 4);
	if (visit->is_expected)
		microfip_note_arrival(table, stop, likely);
	if (stop == table->spare)
		microfip_note_audit(table, stop, polled);
	stop->due = likely + stop->period;
	table->latest = stop;
}

static void microfip_note_hearing(struct microfip_timetable *table,
				  const struct microfip_visit *visit, enum microfip_outcome outcome,
				  ktime_t polled)
{
	struct microfip_stop *stop = visit->stop;

	if (visit->is_tight)
		table->tight_misses = 0;
	if (outcome == MICROFIP_DOUBTFUL)
		microfip_lengthen_lead(table, stop);
	else if (outcome == MICROFIP_ANSWERED_LATE)
		table->lead = max(table->lead - table->lead / 32, table->times.unanswered / 8);
	else
		table->lead = max_t(s64, table->lead - table->lead / 16 - NSEC_PER_USEC, 0);

	if (stop->is_placed)
		microfip_note_poll(table, visit, outcome >= MICROFIP_ANSWERED_LATE, polled);
	else
		microfip_note_find(table, stop, polled);
	table->heard = polled;
	stop->last_poll = polled;
	stop->doubt = 0;
	if (stop->strays)
		stop->strays--;
	stop->silences = outcome == MICROFIP_SILENT ? stop->silences % U16_MAX + 1 : 0;
	if (outcome == MICROFIP_DOUBTFUL)
		microfip_count_loss(stop);
	else
		stop->losses = 0;
}

/*
 * A wrong period can look like a slow host or an unsteady bus. The lead and the slack then
 * grow until the stop is heard often enough to keep its place, at the other stops' cost.
 */
static void microfip_forget_period(struct microfip_timetable *table, struct microfip_stop *stop)
{
	stop->strays = 0;
	stop->needs_timing = true;
	table->lead = 0;
	microfip_go_adrift(table, stop);
}

/* Learns from how a visit has ended. @polled is when its stop was heard, if it was. */
void microfip_timetable_note(struct microfip_timetable *table, const struct microfip_visit *visit,
			     enum microfip_outcome outcome, ktime_t polled)
{
	if (outcome != MICROFIP_UNHEARD)
		microfip_note_hearing(table, visit, outcome, polled);
	else if (visit->is_expected)
		microfip_note_miss(table, visit);

	if (visit->stop->strays >= STRAYS_UNTIL_TIMED)
		microfip_forget_period(table, visit->stop);
}
