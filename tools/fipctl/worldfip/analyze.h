/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What fipctl analyze keeps about a WorldFIP bus, from a log or from the wire. */
#ifndef FIPCTL_WORLDFIP_ANALYZE_H
#define FIPCTL_WORLDFIP_ANALYZE_H

#include "analyze/analyze.h"

/* A row of polls that had one thing wrong. @count is 0 if there is none. */
struct bad_streak {
	int64_t count;
	int64_t since_ns;
};

/**
 * struct identifier - an identifier of the bus
 * @signal: has its number
 * @who: names it in findings
 * @polls: counts its ID_DAT frames
 * @answers: counts their answers, or in a log the values that came or went out
 * @rhythm: is that of its polls on a wire, and otherwise that of its answers
 * @unanswered: is the present row of polls without an answer
 * @unrefreshed: is that of answers whose status says so
 * @fresh: counts those with a good status
 * @has_no_status: tells that an answer has ended in a byte that is no status
 * @turnaround_sum_ns: is the sum of the gaps before its answers
 * @turnaround_max_ns: is the longest of them
 * @planned_ns: is its period in the plan, or 0
 * @is_produced: tells that the station of the log produces it
 */
struct identifier {
	struct signal signal;
	char who[LABEL_SIZE + 16];
	int64_t polls;
	int64_t answers;
	struct rhythm rhythm;
	struct bad_streak unanswered;
	struct bad_streak unrefreshed;
	int64_t fresh;
	bool has_no_status;
	double turnaround_sum_ns;
	double turnaround_max_ns;
	double planned_ns;
	bool is_produced;
};

/**
 * struct bus - a subject's state
 * @is_wire: tells a recording of the wire from what one station reported
 * @frames: counts those of a recording
 * @padding: counts those among them that only fill time
 * @damaged: counts those that no station could take, or in a log the reports of such
 * @messages: counts the messages
 * @busy_ns: is the time that frames other than padding took, with the gaps after them
 * @asked: is the identifier whose answer may come next, or NULL
 * @asked_ns: is when its poll began
 * @frame_end_ns: is when the latest frame ended, or 0
 * @longest_gap_ns: is how much of the time after that frame counts as busy
 * @is_medium_faulty: is the state of each medium in a log
 */
struct bus {
	bool is_wire;
	int64_t frames;
	int64_t padding;
	int64_t damaged;
	int64_t messages;
	double busy_ns;
	struct identifier *asked;
	int64_t asked_ns;
	int64_t frame_end_ns;
	double longest_gap_ns;
	bool is_medium_faulty[FIP_NUM_MEDIA];
};

/* analyze.c. @name may be empty. */
struct identifier *identifier_of(struct subject *subject, int id, const char *name);
/* The shortest period of any identifier, or a negative number. */
double cycle_of(struct subject *subject);

/* analyze_wire.c */
const char *read_worldfip_frame(struct subject *subject, const uint8_t *bytes, size_t length);
void end_bad_streaks(struct identifier *identifier, int64_t time_ns);

#endif
