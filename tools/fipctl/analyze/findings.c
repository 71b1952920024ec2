// SPDX-License-Identifier: GPL-2.0-or-later
/* Findings. Of those of one type and one signal, the first few and the latest are kept. */
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "analyze.h"

#define FIRST_KEPT	10
#define GROWTH		256

const char *span_text(double ns, char text[SPAN_TEXT_SIZE])
{
	static const struct {
		const char *name;
		double ns;
		double limit;
	} units[] = {
		{ "us", 1e3, 999.5 }, { "ms", 1e6, 999.5 }, { "s", 1e9, 119.5 },
		{ "min", 60e9, 119.5 }, { "h", 3600e9, 0 },
	};
	size_t i = 0;
	double value;

	while (units[i].limit && ns / units[i].ns >= units[i].limit)
		i++;
	value = ns / units[i].ns;
	snprintf(text, SPAN_TEXT_SIZE, "%.*f %s", !value ? 0 : (value < 99.95) + (value < 9.995),
		 value, units[i].name);
	return text;
}

static struct tally *tally_of(struct signal *signal, const char *type)
{
	struct tally *tally = signal->tallies;

	while (tally < signal->tallies + MAX_FINDING_TYPES - 1 && tally->type &&
	       strcmp(tally->type, type) != 0)
		tally++;
	tally->type = type;
	return tally;
}

static struct finding *place_for(struct analysis *analysis, struct tally *tally)
{
	struct finding *list = analysis->findings;

	if (tally->count > FIRST_KEPT) {
		free(list[tally->latest].text);
		return &list[tally->latest];
	}
	if (!(analysis->num_findings % GROWTH))
		list = reallocarray(list, analysis->num_findings + GROWTH, sizeof(*list));
	if (!list)
		return NULL;
	analysis->findings = list;
	tally->latest = analysis->num_findings++;
	return &list[tally->latest];
}

void note_finding(struct signal *signal, const char *type, int64_t time_ns, int64_t duration_ns,
		  const char *format, ...)
{
	struct analysis *analysis = signal->subject->analysis;
	struct tally *tally = tally_of(signal, type);
	struct finding *finding = NULL;
	va_list args;
	char *text;

	va_start(args, format);
	if (vasprintf(&text, format, args) < 0)
		text = NULL;
	va_end(args);
	if (text)
		finding = place_for(analysis, tally);
	if (!finding) {
		analysis->failure = "out of memory";
		free(text);
		return;
	}
	*finding = (struct finding){
		.signal = signal,
		.type = type,
		.time_ns = time_ns,
		.timestamp_ns = time_ns - analysis->shift_ns,
		.wall_ns = analysis->has_wall ? time_ns + analysis->wall_offset_ns : NO_TIME,
		.duration_ns = duration_ns,
		.omitted = tally->count > FIRST_KEPT ? tally->count - FIRST_KEPT : 0,
		.order = tally->latest,
		.text = text,
	};
	tally->count++;
	paint(signal, time_ns, duration_ns > 0 ? time_ns + duration_ns : time_ns,
	      strcmp(type, "gap") ? PAINT_TROUBLE : PAINT_GAP);
}

static int compare_findings(const void *first, const void *second)
{
	const struct finding *a = first, *b = second;

	if (a->time_ns != b->time_ns)
		return a->time_ns < b->time_ns ? -1 : 1;
	return (a->order > b->order) - (a->order < b->order);
}

void sort_findings(struct analysis *analysis)
{
	if (analysis->findings)
		qsort(analysis->findings, analysis->num_findings, sizeof(*analysis->findings),
		      compare_findings);
}
