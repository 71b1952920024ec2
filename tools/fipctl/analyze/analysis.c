// SPDX-License-Identifier: GPL-2.0-or-later
/* The subjects and signals of an analysis, with their lanes and their rows. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "analyze.h"

#define FIRST_BUCKET_NS	1000

struct analysis *new_analysis(const char *path, bool wants_timeline)
{
	struct analysis *analysis = calloc(1, sizeof(*analysis));

	if (!analysis)
		return NULL;
	analysis->path = path;
	analysis->is_whole = true;
	analysis->run = 1;
	analysis->bucket_ns = wants_timeline ? FIRST_BUCKET_NS : 0;
	analysis->tables = json_object_new_object();
	for (const struct kind *const *kind = kinds; *kind; kind++) {
		const struct table *table = (*kind)->analyst ? (*kind)->analyst->tables : NULL;

		for (; table && table->key; table++)
			json_object_object_add(analysis->tables, table->key,
					       json_object_new_array());
	}
	return analysis;
}

void free_analysis(struct analysis *analysis)
{
	struct signal *signal;

	for (size_t i = 0; i < analysis->num_subjects; i++) {
		struct subject *subject = &analysis->subjects[i];

		for_each_signal(signal, subject) {
			free(signal->lane);
			free(signal);
		}
		free(subject->signals);
		free(subject->self.lane);
		free(subject->state);
	}
	for (size_t i = 0; i < analysis->num_findings; i++)
		free(analysis->findings[i].text);
	free(analysis->findings);
	json_object_put(analysis->tables);
	free(analysis);
}

static void *give_up(struct analysis *analysis, const char *failure)
{
	analysis->failure = failure;
	return NULL;
}

struct subject *subject_named(struct analysis *analysis, const struct kind *kind, const char *name)
{
	struct subject *subject = analysis->subjects;

	for (; subject < analysis->subjects + analysis->num_subjects; subject++)
		if (subject->kind == kind && !strncmp(subject->name, name, FIP_NAME_SIZE - 1))
			return subject;
	if (analysis->num_subjects == MAX_SUBJECTS)
		return give_up(analysis, "it has more than 64 devices");
	*subject = (struct subject){
		.analysis = analysis,
		.kind = kind,
		.self = { .subject = subject, .number = -1 },
		.state = calloc(1, kind->analyst->state_size),
	};
	if (!subject->state)
		return give_up(analysis, "out of memory");
	snprintf(subject->name, sizeof(subject->name), "%s", name);
	analysis->num_subjects++;
	return subject;
}

static struct signal *insert_signal(struct subject *subject, size_t place, int number)
{
	struct analysis *analysis = subject->analysis;
	struct signal **list, *signal;

	if (analysis->num_signals == MAX_SIGNALS)
		return give_up(analysis, "it has more than 16384 identifiers, channels and nodes");
	list = reallocarray(subject->signals, subject->num_signals + 1, sizeof(void *));
	if (!list)
		return give_up(analysis, "out of memory");
	subject->signals = list;
	signal = calloc(1, subject->kind->analyst->signal_size);
	if (!signal)
		return give_up(analysis, "out of memory");

	memmove(list + place + 1, list + place, (subject->num_signals++ - place) * sizeof(void *));
	list[place] = signal;
	analysis->num_signals++;
	signal->subject = subject;
	signal->number = number;
	if (analysis->config)
		name_signal(signal,
			    fip_config_name_of(analysis->config, subject->kind->id, number));
	return signal;
}

void *signal_numbered(struct subject *subject, int number)
{
	size_t low = 0, high = subject->num_signals;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (subject->signals[middle]->number == number)
			return subject->signals[middle];
		if (subject->signals[middle]->number < number)
			low = middle + 1;
		else
			high = middle;
	}
	return insert_signal(subject, low, number);
}

void name_signal(struct signal *signal, const char *name)
{
	if (name && *name && strcmp(name, signal->name) != 0)
		snprintf(signal->name, sizeof(signal->name), "%s", name);
}

const char *signal_label(const struct signal *signal, char label[LABEL_SIZE])
{
	if (!*signal->name)
		return signal->code;
	snprintf(label, LABEL_SIZE, "%s (%s)", signal->name, signal->code);
	return label;
}

static void halve_lane(uint8_t *lane)
{
	for (size_t i = 0; lane && i < TIMELINE_BUCKETS; i++)
		lane[i] = i < TIMELINE_BUCKETS / 2 ? lane[2 * i] | lane[2 * i + 1] : 0;
}

/* The lanes keep their size, so a longer file gets longer buckets. */
static void widen_buckets(struct analysis *analysis)
{
	struct signal *signal;

	analysis->bucket_ns *= 2;
	for (size_t i = 0; i < analysis->num_subjects; i++) {
		halve_lane(analysis->subjects[i].self.lane);
		for_each_signal(signal, &analysis->subjects[i])
			halve_lane(signal->lane);
	}
}

void advance_to(struct analysis *analysis, int64_t time_ns)
{
	if (!analysis->records++)
		analysis->start_ns = time_ns;
	analysis->now_ns = time_ns;
	if (time_ns > analysis->end_ns)
		analysis->end_ns = time_ns;
	while (analysis->bucket_ns &&
	       (analysis->end_ns - analysis->start_ns) / analysis->bucket_ns >= TIMELINE_BUCKETS)
		widen_buckets(analysis);
}

static size_t bucket_of(const struct analysis *analysis, int64_t time_ns)
{
	if (time_ns > analysis->end_ns)
		time_ns = analysis->end_ns;
	if (time_ns < analysis->start_ns)
		return 0;
	return (time_ns - analysis->start_ns) / analysis->bucket_ns;
}

void paint(struct signal *signal, int64_t from_ns, int64_t to_ns, enum paint colour)
{
	struct analysis *analysis = signal->subject->analysis;

	if (!analysis->bucket_ns)
		return;
	if (!signal->lane)
		signal->lane = calloc(TIMELINE_BUCKETS, 1) ?: give_up(analysis, "out of memory");
	for (size_t i = bucket_of(analysis, from_ns), last = bucket_of(analysis, to_ns);
	     signal->lane && i <= last; i++)
		signal->lane[i] |= colour;
}

json_object *new_row(struct subject *subject, const char *table)
{
	json_object *row = json_object_new_object();

	add_string(row, "device", *subject->name ? subject->name : NULL);
	json_object_array_add(json_object_object_get(subject->analysis->tables, table), row);
	return row;
}

void add_count(json_object *record, const char *key, int64_t value)
{
	json_object_object_add(record, key, value < 0 ? NULL : json_object_new_int64(value));
}

void add_span(json_object *record, const char *key, double ns)
{
	add_count(record, key, ns < 0 ? -1 : llround(ns));
}
