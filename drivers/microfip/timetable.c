// SPDX-License-Identifier: GPL-2.0-only
/*
 * Chooses which scanned identifier to listen to. This touches no chip, and a bad
 * choice only costs values: scan.c alone decides whose a value is.
 *
 * Each identifier is a stop. One that has been heard, and whose period is known, is
 * placed: its next poll is expected one period after the last. We listen to the stop
 * that is due first, so the arbiter's order and its several rates follow from the times.
 * A stop that is missed three times running loses its place.
 *
 * The time in which no stop is due goes to a spare. That is a stop without a place,
 * which is searched for, or else a placed one, which is audited in case it is polled
 * more often than we think. No other poll can fall into the time of a known one, so a
 * search finds its stop without costing the others anything.
 */

#include <linux/bitops.h>
#include <linux/math64.h>
#include <linux/minmax.h>

#include "timetable.h"

/* From a deadline until the chip listens to another stop takes about this long on a slow bridge. */
#define MOVE_NS			(70 * NSEC_PER_USEC)
/* A spare is left earlier than that, because nothing is gained by cutting it fine. */
#define SPARE_LEAD_NS		(100 * NSEC_PER_USEC)
#define FIRST_GUESS_NS		(20 * NSEC_PER_MSEC)
#define SHORTEST_SEARCH_NS	(5 * NSEC_PER_MSEC)
#define AUDIT_PERIOD_NS		(4LL * NSEC_PER_SEC)
#define MISSES_UNTIL_LOST	3
#define LOSSES_UNTIL_FAVOURED	2
#define LONGEST_SEARCH_SHIFT	8
/* What costs the other stops a value is done only once in so many periods. */
#define RARELY			128
#define SOMETIMES		16

static bool microfip_times_agree(const struct microfip_timetable *table, ktime_t a, ktime_t b)
{
	return abs(a - b) < table->times.unanswered / 2;
}

static ktime_t microfip_likely_period(const struct microfip_timetable *table,
				      const struct microfip_stop *stop)
{
	return stop->period ?: table->usual_period ?: FIRST_GUESS_NS;
}

/* Has the next plan choose another spare. */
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

	if (spare->is_placed)
		spare->audit_due = now + AUDIT_PERIOD_NS;
	else
		spare->searches = spare->searches % U16_MAX + 1;
	if (table->is_exclusive)
		table->next_exclusive = now + RARELY * microfip_likely_period(table, spare);
	table->cursor = spare - table->stops + 1;
	microfip_drop_spare(table);
}

/* Those that have not been searched for yet come first. If none needs it, this says until when. */
static struct microfip_stop *microfip_next_spare(struct microfip_timetable *table, ktime_t now)
{
	struct microfip_stop *other = NULL;
	unsigned int i;

	table->spare_until = KTIME_MAX;
	for (i = 0; i < table->num_stops; i++) {
		struct microfip_stop *stop = &table->stops[(table->cursor + i) % table->num_stops];

		if (!stop->is_placed && !stop->searches)
			return stop;
		if (!stop->is_placed || stop->audit_due <= now)
			other = other ?: stop;
		else
			table->spare_until = min(table->spare_until, stop->audit_due);
	}
	return other;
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
	} else if (first && spare->searches && now >= table->next_exclusive) {
		/* A slow host may still be busy with another stop whenever this one is polled. */
		table->is_exclusive = true;
		table->spare_until = now + min(period, first->period) - SPARE_LEAD_NS -
				     table->times.blind;
	} else {
		/* Each second search is twice as long, each fourth four times, and so on. */
		period = max_t(s64, period, SHORTEST_SEARCH_NS);
		period <<= __ffs((spare->searches + 1) | BIT(LONGEST_SEARCH_SHIFT));
		table->spare_until = now + period + period / 4;
	}
}

static void microfip_count_loss(struct microfip_stop *stop)
{
	if (stop->losses < U16_MAX)
		stop->losses++;
}

/* The bus may still lag, or may have caught up, so each use of the lag takes the safe case. */
static ktime_t microfip_latest_poll(const struct microfip_timetable *table,
				    const struct microfip_stop *stop)
{
	return stop->due + max_t(s64, table->lag, 0) + stop->slack;
}

static void microfip_pass_over(struct microfip_timetable *table, struct microfip_stop *stop,
			       ktime_t now)
{
	ktime_t overdue = now - microfip_latest_poll(table, stop);

	if (overdue <= 0)
		return;
	stop->due += (div64_s64(overdue, stop->period) + 1) * stop->period;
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

/* Finds the two placed stops with the earliest claims. Either may be NULL. */
static void microfip_find_due(struct microfip_timetable *table, ktime_t now,
			      struct microfip_stop **first, struct microfip_stop **second)
{
	ktime_t first_claim = KTIME_MAX, second_claim = KTIME_MAX;
	struct microfip_stop *stop;

	*first = NULL;
	*second = NULL;
	for (stop = table->stops; stop < table->stops + table->num_stops; stop++) {
		ktime_t claim;

		if (!stop->is_placed)
			continue;
		if (stop->due < now)
			microfip_pass_over(table, stop, now);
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
	return microfip_claim_of(table, stop) + min_t(s64, table->lag, 0) - stop->slack -
	       SPARE_LEAD_NS - table->times.blind;
}

/* Returns until when the spare can be listened to, or 0 if that is not worth the move. */
static ktime_t microfip_spare_time(const struct microfip_timetable *table,
				   const struct microfip_stop *first, ktime_t now)
{
	ktime_t leave = microfip_leave_for(table, table->is_exclusive ? table->sync : first);

	if (!table->spare || table->spare == first)
		return 0;
	/* An audit is not worth any risk, and a long wait may end early. */
	if (table->spare->is_placed)
		leave -= (leave - now) >> 3;
	return leave - now < table->times.blind + MOVE_NS / 4 ? 0 : min(leave, table->spare_until);
}

/*
 * The arbiter gives up on a silent producer before its answer would have ended, or not
 * long after. So waiting for that answer in full costs the next stop its value.
 */
static ktime_t microfip_patience_for(const struct microfip_timetable *table,
				     const struct microfip_stop *stop,
				     const struct microfip_stop *next)
{
	const struct microfip_bus_times *times = &table->times;
	ktime_t room;

	if (!stop->silences || !next || next->due < stop->due)
		return times->longest_answer;
	room = next->due - stop->due - MOVE_NS - (table->moves_blind ? times->blind : 0);
	/* We look for the answer once more when the time is up, which is a little later. */
	if (stop->silences % (room + MOVE_NS / 4 < times->answer ? SOMETIMES : RARELY) == 0)
		return times->longest_answer;
	return clamp_t(s64, room, 0, times->longest_answer);
}

/* Says what to listen to from @now on. */
void microfip_timetable_plan(struct microfip_timetable *table, ktime_t now,
			     struct microfip_visit *visit)
{
	struct microfip_stop *first, *second;
	ktime_t tolerance, give_up;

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

	/* One miss is a lost frame, but several running mean that the whole bus is late. */
	tolerance = (table->times.unanswered / 3) << min(table->misses, 16U);
	give_up = microfip_latest_poll(table, first) + min(tolerance, first->period / 2);
	if (table->sync && table->sync->is_placed && table->sync->due > first->due)
		give_up = min(give_up, max(microfip_leave_for(table, table->sync), first->due));

	*visit = (struct microfip_visit){
		.stop = first,
		.next = second,
		.give_up = give_up,
		.patience = microfip_patience_for(table, first, second),
		.is_expected = true,
	};
}

static void microfip_note_miss(struct microfip_timetable *table, struct microfip_stop *stop)
{
	table->misses++;
	table->latest = NULL;
	stop->due += stop->period;
	stop->slack = min(stop->slack + table->times.unanswered / 2, stop->period / 4);
	microfip_count_loss(stop);
	if (++stop->misses < MISSES_UNTIL_LOST)
		return;

	stop->is_placed = false;
	stop->relapses += stop->relapses < U8_MAX;
	if (!--table->num_placed)
		table->misses = 0;
	/* It is searched for before any spare that is in less need. */
	if (!table->spare || table->spare->is_placed || table->spare->searches)
		microfip_drop_spare(table);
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
	stop->due = polled + stop->period;
	stop->slack = 0;
	stop->audit_due = polled + 2 * stop->period;
	table->cursor = stop->follower - table->stops;
	microfip_drop_spare(table);
}

/* A stop tries its own period, then that of the others, and only then is timed. */
static void microfip_note_find(struct microfip_timetable *table, struct microfip_stop *stop,
			       ktime_t polled)
{
	stop->searches = 0;
	if (table->is_measuring) {
		stop->period = max(polled - stop->last_poll, table->times.unanswered);
		table->usual_period = stop->period;
	} else if (stop->relapses > 2 || !(stop->period || table->usual_period)) {
		table->is_measuring = true;
		table->is_exclusive = false;
		table->spare_until = polled + 2 * stop->lifetime;
		return;
	} else if (stop->relapses == 2 || !stop->period) {
		stop->period = table->usual_period ?: stop->period;
	}
	microfip_place(table, stop, polled);
}

/* One odd interval is a poll that has moved, and two alike are a new period. */
static void microfip_learn_period(struct microfip_timetable *table, struct microfip_stop *stop,
				  ktime_t polled)
{
	ktime_t interval = polled - stop->last_poll;
	unsigned int i;

	if (microfip_times_agree(table, interval, stop->period)) {
		stop->period += (interval - stop->period) / 8;
		stop->relapses = 0;
		return;
	}
	/* An interval in which we did not listen all along says nothing. */
	if (stop->losses > stop->misses || !microfip_times_agree(table, interval, stop->interval))
		return;

	/* If this one had more polls than we knew of, then so may the others. */
	if (stop == table->spare && interval < stop->period - stop->period / 4) {
		for (i = 0; i < table->num_stops; i++)
			table->stops[i].audit_due = min(table->stops[i].audit_due, polled);
	}
	stop->period = max(interval, table->times.unanswered);
	stop->relapses = 0;
	stop->audit_due = polled;
	table->usual_period = stop->period;
	if (!table->spare || table->spare == stop)
		table->spare_until = 0;
}

static void microfip_note_poll(struct microfip_timetable *table, const struct microfip_visit *visit,
			       bool is_late, ktime_t polled)
{
	struct microfip_stop *stop = visit->stop;
	ktime_t error = polled - stop->due;

	/* A late interrupt must not change the order of the stops. */
	if (is_late && visit->is_expected)
		error = min(error, max_t(s64, table->lag, 0) + table->times.unanswered / 4);
	if (visit->is_expected) {
		stop->slack = max(stop->slack - stop->slack / 64, min(stop->slack, 2 * abs(error)));
		if (table->latest && microfip_times_agree(table, error, 0))
			table->latest->follower = stop;
		table->lag = error;
		table->misses = 0;
	}
	table->latest = microfip_times_agree(table, error, 0) ? stop : NULL;
	microfip_learn_period(table, stop, polled);
	stop->due += error + stop->period;
}

/* Learns from how a visit has ended. @polled is when its stop was heard, if it was. */
void microfip_timetable_note(struct microfip_timetable *table, const struct microfip_visit *visit,
			     enum microfip_outcome outcome, ktime_t polled)
{
	struct microfip_stop *stop = visit->stop;

	if (outcome == MICROFIP_UNHEARD) {
		if (visit->is_expected)
			microfip_note_miss(table, stop);
		return;
	}

	if (stop->is_placed)
		microfip_note_poll(table, visit, outcome >= MICROFIP_ANSWERED_LATE, polled);
	else
		microfip_note_find(table, stop, polled);
	stop->interval = polled - stop->last_poll;
	stop->last_poll = polled;
	stop->misses = 0;
	stop->silences = outcome == MICROFIP_SILENT ? stop->silences % U16_MAX + 1 : 0;
	if (outcome == MICROFIP_DOUBTFUL)
		microfip_count_loss(stop);
	else
		stop->losses = 0;
}
