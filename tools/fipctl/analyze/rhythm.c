// SPDX-License-Identifier: GPL-2.0-or-later
/* Learning the period of a signal from its latest intervals, and noticing when it fails. */
#include <math.h>

#include "analyze.h"

#define INTERVALS_TO_LEARN	3
/* In units of the usual interval. */
#define LATE			1.5
#define SILENT			3.5
/* A program may poll unevenly. Intervals that differ by more than this factor are no rhythm. */
#define UNEVEN			4

/* Leaving out the longest and the shortest keeps one mishap from hiding the next. */
double usual_interval(const struct rhythm *rhythm)
{
	size_t count = rhythm->seen < RHYTHM_WINDOW ? rhythm->seen : RHYTHM_WINDOW, place;
	double sorted[RHYTHM_WINDOW];

	if (count < INTERVALS_TO_LEARN)
		return 0;
	for (size_t i = 0; i < count; i++) {
		for (place = i; place && sorted[place - 1] > rhythm->window[i]; place--)
			sorted[place] = sorted[place - 1];
		sorted[place] = rhythm->window[i];
	}
	return sorted[count - 2] <= UNEVEN * sorted[1] ? sorted[count - 2] : 0;
}

static void count_interval(struct rhythm *rhythm, double interval, int64_t times)
{
	rhythm->count += (double)times;
	rhythm->sum_ns += interval * (double)times;
	rhythm->has_averages |= times > 1;
	rhythm->least_ns = rhythm->least_ns ? fmin(rhythm->least_ns, interval) : interval;
	rhythm->most_ns = fmax(rhythm->most_ns, interval);
}

/* The first intervals were counted before anything was known, and one may have been late. */
static void recount(struct rhythm *rhythm)
{
	double usual = usual_interval(rhythm);

	if (!usual || rhythm->most_ns <= LATE * usual)
		return;
	rhythm->count--;
	rhythm->sum_ns -= rhythm->most_ns;
	rhythm->most_ns = usual;
}

double beat(struct rhythm *rhythm, int64_t time_ns, int64_t times)
{
	double interval = (double)(time_ns - rhythm->last_ns) / (double)times;
	bool is_measured = rhythm->is_running && interval > 0;
	bool is_learning = rhythm->seen < INTERVALS_TO_LEARN;
	double usual = usual_interval(rhythm);
	bool is_late = usual && interval > LATE * usual;

	rhythm->is_running = true;
	rhythm->last_ns = time_ns;
	if (!is_measured)
		return 0;
	for (int64_t i = 0; i < times && i < RHYTHM_WINDOW; i++)
		rhythm->window[rhythm->seen++ % RHYTHM_WINDOW] = interval;
	if (!is_late)
		count_interval(rhythm, interval, times);
	if (is_learning)
		recount(rhythm);
	return is_late ? usual : 0;
}

double period_of(const struct rhythm *rhythm)
{
	return rhythm->count ? rhythm->sum_ns / rhythm->count : -1;
}

double jitter_of(const struct rhythm *rhythm)
{
	return rhythm->count > 1 && !rhythm->has_averages ? rhythm->most_ns - rhythm->least_ns : -1;
}

void hear_from(struct signal *signal, const char *who, struct rhythm *rhythm, int64_t times)
{
	int64_t now = signal->subject->analysis->now_ns, last = rhythm->last_ns;
	double usual = beat(rhythm, now, times);
	int64_t due = last + (int64_t)usual;

	if (usual && (double)(now - last) < SILENT * usual * (double)times)
		note_finding(signal, "late", due, now - due, "%s was %s late; it comes every %s",
			     who, SPAN(now - due), SPAN(usual));
	else if (usual)
		note_finding(signal, "silent", due, now - due,
			     "%s fell silent for %s; it had come every %s", who, SPAN(now - due),
			     SPAN(usual));
}

void stop_hearing(struct signal *signal, const char *who, struct rhythm *rhythm, int64_t time_ns)
{
	double usual = rhythm->is_running ? usual_interval(rhythm) : 0;
	int64_t due;

	rhythm->is_running = false;
	if (!usual || (double)(time_ns - rhythm->last_ns) < SILENT * usual)
		return;
	due = rhythm->last_ns + (int64_t)usual;
	note_finding(signal, "silent", due, time_ns - due,
		     "%s fell silent, and had not come back %s later; it had come every %s", who,
		     SPAN(time_ns - due), SPAN(usual));
}
