/* SPDX-License-Identifier: GPL-2.0-only */
/* When the arbiter polls each scanned identifier, and so which to listen to. See timetable.c. */
#ifndef MICROFIP_TIMETABLE_H
#define MICROFIP_TIMETABLE_H

#include <linux/ktime.h>
#include <linux/types.h>

/**
 * struct microfip_stop - an identifier to listen to
 * @due: is when its next poll is due, if @is_placed
 * @period: is the time from one poll to the next, or 0 while that is unknown
 * @slack: is the margin around @due, which follows how much its polls have strayed lately
 * @lifetime: is its promptness
 * @last_poll: is when it was last heard
 * @audit_due: is when to measure its period again
 * @follower: is the stop that came after it when all went well
 * @id: is the identifier
 * @searches: counts the searches for it that have failed since it was last heard
 * @silences: counts its latest polls, as long as nobody has answered them
 * @losses: counts its latest polls, as long as they were missed or passed over
 * @doubt: grows with each poll for which we listened in vain, until it loses its place
 * @strays: grows if its polls keep coming at other times than they are due
 * @failed_timings: counts the times in a row that its period could not be measured
 * @has_value: it is a variable, and not only the synchronisation identifier
 * @is_placed: @due and @period are known
 * @is_proven: it has been polled when it was due since it was placed
 * @needs_timing: its period cannot be believed, and is measured when it is found
 * @seems_slower: the latest audit has measured a longer period
 * @was_late: its latest awaited poll came after it was due
 */
struct microfip_stop {
	ktime_t due;
	ktime_t period;
	ktime_t slack;
	ktime_t lifetime;
	ktime_t last_poll;
	ktime_t audit_due;
	struct microfip_stop *follower;
	u16 id;
	u16 searches;
	u16 silences;
	u16 losses;
	u8 doubt;
	u8 strays;
	u8 failed_timings;
	bool has_value;
	bool is_placed;
	bool is_proven;
	bool needs_timing;
	bool seems_slower;
	bool was_late;
};

/**
 * struct microfip_bus_times - how long things take on the bus
 * @answer: runs from the end of an identifier to that of its answer, at the usual turnaround
 * @longest_answer: is the same for the slowest producer that the station accepts
 * @transaction: is a scanned variable's whole transaction
 * @unanswered: is that of an identifier that nobody answers
 * @blind: is how long the chip cannot be believed after it has got another identifier
 */
struct microfip_bus_times {
	ktime_t answer;
	ktime_t longest_answer;
	ktime_t transaction;
	ktime_t unanswered;
	ktime_t blind;
};

/**
 * struct microfip_timetable - all the stops of a station
 * @times: are those of its bus
 * @sync: is the stop of the synchronisation identifier, or NULL
 * @moves_blind: each move to another stop takes @times.blind, even one that was foreseen
 * @is_adrift: all stops have lost their places at once, and none has been timed since
 * @usual_period: is the period that was last measured, and the guess for unknown ones
 * @heard: is when the latest poll came
 * @error: is how much later than it was due the latest awaited poll came
 * @lag: is @error, or 0 if that is negative. The next polls are awaited that much longer
 * @misses: counts the polls that were missed since an awaited one last came
 * @upsets: counts those that were missed or came as a surprise, since one came on time
 * @first_missed: is the stop of the first of @misses, while that is not 0
 * @tight_misses: counts the misses for which we may have been too late, since a success
 * @lead: is how much earlier than usual we must listen, while interrupts are late
 * @num_placed: is the number of stops that are placed
 * @latest: is the placed stop that was heard last, unless one was missed since
 * @spare: is the stop to listen to while no other is due, or NULL
 * @spare_until: is when to choose another
 * @is_measuring: @spare has been heard, and its next poll gives its period
 * @has_searched: the previous spare was a stop without a place
 * @is_exclusive: the search for @spare comes before the stops that are due, except @sync
 * @next_exclusive: is the earliest time for another search of that kind
 * @cursor: is where choosing a stop to search for begins
 * @num_stops: is the number of @stops
 * @stops: are in the order of the configuration
 */
struct microfip_timetable {
	struct microfip_bus_times times;
	struct microfip_stop *sync;
	bool moves_blind;
	bool is_adrift;
	ktime_t usual_period;
	ktime_t heard;
	ktime_t error;
	ktime_t lag;
	unsigned int misses;
	unsigned int upsets;
	struct microfip_stop *first_missed;
	unsigned int tight_misses;
	ktime_t lead;
	unsigned int num_placed;
	struct microfip_stop *latest;
	struct microfip_stop *spare;
	ktime_t spare_until;
	bool is_measuring;
	bool has_searched;
	bool is_exclusive;
	ktime_t next_exclusive;
	unsigned int cursor;
	unsigned int num_stops;
	struct microfip_stop stops[];
};

/**
 * struct microfip_visit - a time of listening to one stop
 * @stop: is that stop
 * @next: is the one that will probably follow, or NULL
 * @give_up: is when to move on if it has not been polled
 * @patience: is how long after its poll to wait for the answer
 * @is_expected: the stop is due, and not just a spare
 * @is_tight: it is due so soon that we may be too late for it
 */
struct microfip_visit {
	struct microfip_stop *stop;
	struct microfip_stop *next;
	ktime_t give_up;
	ktime_t patience;
	bool is_expected;
	bool is_tight;
};

enum microfip_outcome {
	MICROFIP_UNHEARD,	/* it was not polled */
	MICROFIP_SILENT,	/* it was polled, and no value came */
	MICROFIP_ANSWERED,	/* it was polled, and its value came */
	MICROFIP_ANSWERED_LATE,	/* likewise, but we learnt of both at once */
	MICROFIP_DOUBTFUL,	/* likewise, and the value may be another identifier's */
};

void microfip_timetable_plan(struct microfip_timetable *table, ktime_t now,
			     struct microfip_visit *visit);
void microfip_timetable_note(struct microfip_timetable *table, const struct microfip_visit *visit,
			     enum microfip_outcome outcome, ktime_t polled);

#endif
