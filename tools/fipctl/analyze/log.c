// SPDX-License-Identifier: GPL-2.0-or-later
/* Reading what "fipctl --json monitor" printed, and the events that all kinds share. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "analyze.h"

/* This is 36 years since a boot, and leaves room for sums with the time of day. */
#define MAX_STAMP_NS		(MAX_TIME_NS / 4)
#define MAX_LINE_SIZE		(1 << 20)
/* A file is no log if it has so many other lines before its first record. */
#define MAX_LEADING_LINES	100

/**
 * struct log - a log that is being read
 * @analysis: takes its records
 * @tokener: parses them
 * @line: has the present one, without zero bytes
 * @number: counts the lines from 1
 * @next_clock_check_ns: is when the time of day is next looked at
 * @bad_lines: counts those that were passed over
 * @first_bad_line: is the number of the first
 * @first_problem: is what was wrong with it
 * @is_cut_short: tells that the last line breaks off
 * @has_bad_time: tells that a time of day could not be read
 */
struct log {
	struct analysis *analysis;
	json_tokener *tokener;
	char *line;
	uint64_t number;
	int64_t next_clock_check_ns;
	uint64_t bad_lines;
	uint64_t first_bad_line;
	const char *first_problem;
	bool is_cut_short;
	bool has_bad_time;
};

const char *word_of(json_object *record, const char *key)
{
	json_object *value = json_object_object_get(record, key);

	return json_object_is_type(value, json_type_string) ? json_object_get_string(value) : "";
}

int64_t number_of(json_object *record, const char *key, int64_t max)
{
	json_object *value = json_object_object_get(record, key);
	int64_t number;

	if (!json_object_is_type(value, json_type_int))
		return -1;
	number = json_object_get_int64(value);
	return number >= 0 && number <= max ? number : -1;
}

bool flag_of(json_object *record, const char *key)
{
	return json_object_get_boolean(json_object_object_get(record, key));
}

static const struct kind *kind_named(const char *name)
{
	for (const struct kind *const *kind = kinds; *kind; kind++)
		if ((*kind)->analyst && !strcmp(fip_kind_name((*kind)->id), name))
			return *kind;
	return NULL;
}

static void interrupt_all(struct analysis *analysis)
{
	for (size_t i = 0; i < analysis->num_subjects; i++)
		analysis->subjects[i].kind->analyst->interrupt(&analysis->subjects[i],
							       analysis->end_ns);
}

/* After a reboot the stamps begin anew, and only the time of day tells how long it took. */
static void begin_run(struct subject *subject, int64_t stamp_ns, int64_t wall_ns)
{
	struct analysis *analysis = subject->analysis;
	int64_t time_ns = stamp_ns + analysis->shift_ns, end_ns = analysis->end_ns;

	interrupt_all(analysis);
	if (analysis->has_wall && wall_ns >= 0 &&
	    llabs(wall_ns - analysis->wall_offset_ns - time_ns) > NSEC_PER_SEC)
		time_ns = wall_ns - analysis->wall_offset_ns;
	if (time_ns < end_ns || time_ns > MAX_STAMP_NS)
		time_ns = end_ns;
	advance_to(analysis, time_ns);
	analysis->records--;
	note_finding(&subject->self, "gap", end_ns, time_ns - end_ns,
		     "the log was not running for %s", SPAN(time_ns - end_ns));
	analysis->shift_ns = time_ns - stamp_ns;
	analysis->run++;
}

static void read_gap(struct subject *subject, json_object *record)
{
	struct analysis *analysis = subject->analysis;
	int64_t since = number_of(record, "since_ns", analysis->now_ns - analysis->shift_ns);
	int64_t missed = number_of(record, "missed", INT64_MAX);
	char count[24] = "some";

	since = since < 0 ? analysis->now_ns : since + analysis->shift_ns;
	if (since < 0)
		since = 0;
	if (missed > 0)
		snprintf(count, sizeof(count), "%" PRId64, missed);
	subject->kind->analyst->interrupt(subject, since);
	note_finding(&subject->self, "gap", since, analysis->now_ns - since,
		     "the log lacks %s events in the next %s", count,
		     SPAN(analysis->now_ns - since));
}

static void read_common_event(struct subject *subject, const char *event, json_object *record)
{
	int64_t now = subject->analysis->now_ns;

	if (!strcmp(event, "gap")) {
		read_gap(subject, record);
	} else if (!strcmp(event, "removed")) {
		subject->kind->analyst->interrupt(subject, now);
		note_finding(&subject->self, "removed", now, NO_TIME,
			     "the card was pulled, or its driver let it go");
	} else if (!strcmp(event, "state") && !strcmp(word_of(record, "state"), "failed")) {
		note_finding(&subject->self, "failed", now, NO_TIME, "the board failed");
	} else if (!strcmp(event, "snapshot") && !strcmp(word_of(record, "state"), "failed") &&
		   !strcmp(word_of(record, "cause"), "start")) {
		note_finding(&subject->self, "failed", now, NO_TIME, "the board had failed before");
	}
}

/* Parsing each record's time of day would be slow, and it changes only when the clock is set. */
static void follow_clock(struct log *log, json_object *record)
{
	struct analysis *analysis = log->analysis;
	int64_t wall_ns;

	if (analysis->now_ns < log->next_clock_check_ns)
		return;
	wall_ns = parse_wall_time(word_of(record, "time"));
	if (wall_ns < 0 || wall_ns >= MAX_TIME_NS) {
		if (*word_of(record, "time") && !log->has_bad_time)
			report(EXIT_DONE, "warning: %s: line %ju: its time is not in fipctl's form",
			       analysis->path, (uintmax_t)log->number);
		log->has_bad_time |= !!*word_of(record, "time");
		return;
	}
	analysis->has_wall = true;
	analysis->wall_offset_ns = wall_ns - analysis->now_ns;
	log->next_clock_check_ns = analysis->now_ns + NSEC_PER_SEC / 10;
}

static const char *read_record(struct log *log, json_object *record)
{
	const char *event = word_of(record, "event"), *kind_name = word_of(record, "kind");
	int64_t stamp_ns = number_of(record, "timestamp_ns", MAX_STAMP_NS), wall_ns;
	const struct kind *kind = kind_named(kind_name);
	struct analysis *analysis = log->analysis;
	struct subject *subject;

	if (!*event || !*kind_name || !*word_of(record, "device") || stamp_ns < 0)
		return "it lacks one of device, kind, event and timestamp_ns";
	if (!kind)
		return "this fipctl does not know its kind of device";
	subject = subject_named(analysis, kind, word_of(record, "device"));
	if (!subject)
		return NULL;

	if (subject->run == analysis->run && !strcmp(event, "snapshot") &&
	    !strcmp(word_of(record, "cause"), "start")) {
		wall_ns = parse_wall_time(word_of(record, "time"));
		begin_run(subject, stamp_ns, wall_ns < MAX_TIME_NS ? wall_ns : -1);
		log->next_clock_check_ns = 0;
	}
	if (stamp_ns + analysis->shift_ns < 0 || stamp_ns + analysis->shift_ns > MAX_STAMP_NS)
		return "its time is out of range";
	subject->run = analysis->run;
	advance_to(analysis, stamp_ns + analysis->shift_ns);
	follow_clock(log, record);
	read_common_event(subject, event, record);
	kind->analyst->read_record(subject, event, record);
	return NULL;
}

/* What journalctl or mosquitto_sub puts before a record is passed over. */
static const char *read_line_of(struct log *log)
{
	const char *text = log->line, *start = strchr(text, '{'), *problem;
	const char *end = text + strlen(text);
	json_object *record;

	if (!text[strspn(text, " \t\r")] || !strncmp(text, "-- ", 3) ||
	    (!start && strstr(text, "fipctl: ")))
		return NULL;
	if (!start)
		return "it is not JSON";
	/* A crash can take just the end of a line, and the next run then goes on in it. */
	do {
		json_tokener_reset(log->tokener);
		record = json_tokener_parse_ex(log->tokener, start, (int)(end - start));
		if (!record && json_tokener_get_error(log->tokener) == json_tokener_continue)
			return "its record does not end on that line";
		if (!record)
			return json_tokener_error_desc(json_tokener_get_error(log->tokener));
		problem = read_record(log, record);
		json_object_put(record);
		start = strchr(start + json_tokener_get_parse_end(log->tokener), '{');
	} while (start && !problem && !log->analysis->failure);
	return problem;
}

/* Gives the byte that ended the line, or 0 if it is too long. Zeros are what a crash leaves. */
static int take_line(struct log *log, FILE *file)
{
	size_t length = 0;
	int byte;

	log->number++;
	for (size_t taken = 0; (byte = getc_unlocked(file)) != EOF && byte != '\n'; taken++) {
		if (taken == MAX_LINE_SIZE - 1)
			return 0;
		if (byte)
			log->line[length++] = (char)byte;
	}
	log->line[length] = '\0';
	return byte;
}

static int read_lines(struct log *log, FILE *file)
{
	struct analysis *analysis = log->analysis;
	const char *problem;
	int end;

	do {
		end = take_line(log, file);
		if (!end)
			return report(EXIT_BAD_USAGE,
				      "cannot read %s: line %" PRIu64 " is longer than 1 MiB",
				      analysis->path, log->number);
		problem = read_line_of(log);
		if (problem && end == EOF && analysis->records) {
			log->is_cut_short = true;
		} else if (problem && !log->bad_lines++) {
			log->first_bad_line = log->number;
			log->first_problem = problem;
		}
	} while (end != EOF && !analysis->failure &&
		 (analysis->records || log->bad_lines < MAX_LEADING_LINES));
	if (ferror(file))
		return report(EXIT_BAD_USAGE, "cannot read %s: %s", analysis->path,
			      strerror(errno));
	return EXIT_DONE;
}

static int judge_lines(const struct log *log)
{
	struct analysis *analysis = log->analysis;

	if (!analysis->records && !log->bad_lines)
		return report(EXIT_BAD_USAGE, "cannot read %s: it has no records", analysis->path);
	if (!analysis->records)
		return report(EXIT_BAD_USAGE,
			      "cannot read %s: it is neither pcap nor a log of 'fipctl --json monitor'; line %ju: %s",
			      analysis->path, (uintmax_t)log->first_bad_line, log->first_problem);
	if (log->bad_lines)
		report(EXIT_DONE,
		       "warning: %s: passed over line %" PRIu64 " (%s) and %" PRIu64 " more",
		       analysis->path, log->first_bad_line, log->first_problem, log->bad_lines - 1);
	if (log->is_cut_short)
		report(EXIT_DONE, "warning: %s is cut short in line %" PRIu64, analysis->path,
		       log->number);
	analysis->is_whole = !log->bad_lines && !log->is_cut_short;
	return EXIT_DONE;
}

int read_log(struct analysis *analysis, FILE *file)
{
	struct log log = {
		.analysis = analysis,
		.tokener = json_tokener_new(),
		.line = malloc(MAX_LINE_SIZE),
	};
	int status;

	if (log.tokener && log.line)
		status = read_lines(&log, file) ?: judge_lines(&log);
	else
		status = report(EXIT_FAILED, "out of memory");
	if (log.tokener)
		json_tokener_free(log.tokener);
	free(log.line);
	fclose(file);
	return status;
}
