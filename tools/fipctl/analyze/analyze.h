/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * fipctl analyze reads a file once, and keeps a fixed amount for each signal in it.
 * Times are nanoseconds on one axis, which for a single run of a log is the log's own.
 */
#ifndef FIPCTL_ANALYZE_H
#define FIPCTL_ANALYZE_H

#include "kinds.h"
#include "wall_clock.h"

#define MAX_SUBJECTS		64
#define MAX_SIGNALS		16384
#define MAX_FINDING_TYPES	16
#define NO_TIME			(-1)
/* The year 2116. Sums of two times cannot overflow. */
#define MAX_TIME_NS		(1LL << 62)
#define TIMELINE_BUCKETS	2048
#define SPAN_TEXT_SIZE		32
#define LABEL_SIZE		(FIP_NAME_SIZE + 16)

struct analysis;
struct subject;

/* What a stretch of a signal's lane in the timeline shows. */
enum paint {
	PAINT_TRAFFIC = 0x01,
	PAINT_UNANSWERED = 0x02,
	PAINT_LOW = 0x04,
	PAINT_HIGH = 0x08,
	PAINT_TROUBLE = 0x10,
	PAINT_GAP = 0x20,
};

/**
 * struct signal - an identifier, a channel or a node. A kind's own structure begins with one
 * @subject: is the device that it belongs to
 * @number: tells it from the subject's others, and orders them. The subject's own has -1
 * @code: is how people write that number, such as "0610"
 * @name: may be empty
 * @lane: has TIMELINE_BUCKETS sets of &enum paint, if a timeline is wanted
 * @tallies: counts its findings of each type, and knows the latest
 */
struct signal {
	struct subject *subject;
	int number;
	char code[12];
	char name[FIP_NAME_SIZE];
	uint8_t *lane;
	struct tally {
		const char *type;
		uint64_t count;
		size_t latest;
	} tallies[MAX_FINDING_TYPES];
};

/**
 * struct subject - a device of a log, or the wire of a recording
 * @analysis: is what it is part of
 * @kind: is its kind
 * @name: is empty for a wire
 * @self: takes the findings about the whole of it
 * @signals: are its others, sorted by number
 * @num_signals: is their number
 * @run: is the latest run of the log in which it appeared
 * @state: belongs to the kind's analyst, and starts zeroed
 */
struct subject {
	struct analysis *analysis;
	const struct kind *kind;
	char name[FIP_NAME_SIZE];
	struct signal self;
	struct signal **signals;
	size_t num_signals;
	unsigned int run;
	void *state;
};

/* @columns are keys up to a NULL. For people, "period" stands for the key "period_ns". */
struct table {
	const char *key;
	const char *const *columns;
};

/**
 * struct analyst - how one kind of board is analysed
 * @link_types: are the DLT_ values of its recordings, up to a 0
 * @state_size: is the size of a subject's state
 * @signal_size: is that of the structure that begins with a signal
 * @tables: are the parts of the report that it fills, up to an empty one
 * @read_record: takes a line of a log, whose time is analysis->now
 * @read_frame: takes a record of a recording likewise. Returns NULL, or why it cannot
 * @interrupt: ends all that is under way at @time_ns, after which nothing is known for a while
 * @conclude: follows the last @interrupt. It adds its rows and its last findings
 */
struct analyst {
	int link_types[3];
	size_t state_size;
	size_t signal_size;
	struct table tables[3];
	void (*read_record)(struct subject *subject, const char *event, json_object *record);
	const char *(*read_frame)(struct subject *subject, const uint8_t *bytes, size_t length);
	void (*interrupt)(struct subject *subject, int64_t time_ns);
	void (*conclude)(struct subject *subject);
};

/* @omitted counts those of its type and signal that came just before it and were not kept. */
struct finding {
	const struct signal *signal;
	const char *type;
	int64_t time_ns;
	int64_t timestamp_ns;
	int64_t wall_ns;
	int64_t duration_ns;
	uint64_t omitted;
	size_t order;
	char *text;
};

/**
 * struct analysis - all that is known of a file
 * @path: is its name in messages
 * @config: is from --config, or NULL
 * @plan: is that configuration's, or NULL if it has none
 * @link_type: is that of a recording, and 0 for a log
 * @records: counts those that were read
 * @is_whole: is false if a part of the file could not be read
 * @failure: says which limit the file has passed, if any
 * @start_ns: is the time of the first record
 * @now_ns: is that of the present one
 * @end_ns: is the latest of any
 * @run: counts from 1 the times that the log was started
 * @shift_ns: is added to the stamps of this run, to put them on the axis
 * @has_wall: tells whether the file has the time of day
 * @wall_offset_ns: leads from the axis to that
 * @bucket_ns: is the time for which a bucket of a lane stands, or 0 without a timeline
 * @subjects: are in the order of their appearance
 * @num_subjects: is their number
 * @num_signals: is the sum of theirs
 * @findings: are sorted by time once all is read
 * @num_findings: is their number
 * @tables: has an array of rows for each table of each kind
 */
struct analysis {
	const char *path;
	const struct fip_config *config;
	const struct fip_plan *plan;
	int link_type;
	uint64_t records;
	bool is_whole;
	const char *failure;
	int64_t start_ns;
	int64_t now_ns;
	int64_t end_ns;
	unsigned int run;
	int64_t shift_ns;
	bool has_wall;
	int64_t wall_offset_ns;
	int64_t bucket_ns;
	struct subject subjects[MAX_SUBJECTS];
	size_t num_subjects;
	size_t num_signals;
	struct finding *findings;
	size_t num_findings;
	json_object *tables;
};

/* input.c: reads and concludes @file, and closes it. Returns the exit status. */
int analyze_file(struct analysis *analysis, FILE *file);
/* log.c and recording.c, likewise but for the conclusion */
int read_log(struct analysis *analysis, FILE *file);
int read_recording(struct analysis *analysis, FILE *file);

/* These read what a log may lack, or have with the wrong type. They then give "", -1 or false. */
const char *word_of(json_object *record, const char *key);
int64_t number_of(json_object *record, const char *key, int64_t max);
bool flag_of(json_object *record, const char *key);

/* analysis.c. What gives NULL has set analysis->failure. */
struct analysis *new_analysis(const char *path, bool wants_timeline);
void free_analysis(struct analysis *analysis);
struct subject *subject_named(struct analysis *analysis, const struct kind *kind, const char *name);
/* Finds or makes it. The caller fills in the code of a new one. */
void *signal_numbered(struct subject *subject, int number);
void name_signal(struct signal *signal, const char *name);
/* "sensor (0610)", or just the code. */
const char *signal_label(const struct signal *signal, char label[LABEL_SIZE]);
void advance_to(struct analysis *analysis, int64_t time_ns);
void paint(struct signal *signal, int64_t from_ns, int64_t to_ns, enum paint colour);
/* A new row of a table, which has "device" already. */
json_object *new_row(struct subject *subject, const char *table);
/* These add null for a negative value. */
void add_count(json_object *record, const char *key, int64_t value);
void add_span(json_object *record, const char *key, double ns);

#define for_each_signal(item, subject)							\
	for (size_t item##_at = 0; item##_at < (subject)->num_signals &&		\
	     ((item) = (void *)(subject)->signals[item##_at]); item##_at++)

/* findings.c: @type is a constant. @duration_ns is NO_TIME for an instant. */
void note_finding(struct signal *signal, const char *type, int64_t time_ns, int64_t duration_ns,
		  const char *format, ...) __printf(5, 6);
void sort_findings(struct analysis *analysis);

/* Three digits and a unit, such as "20.0 ms". */
const char *span_text(double ns, char text[SPAN_TEXT_SIZE]);
#define SPAN(ns)	span_text((double)(ns), (char[SPAN_TEXT_SIZE]) { })
#define LABEL(signal)	signal_label(signal, (char[LABEL_SIZE]) { })

/* rhythm.c */

#define RHYTHM_WINDOW	8

/**
 * struct rhythm - the intervals of something that may be periodic; all zeros at first
 * @is_running: tells whether @last_ns is known
 * @last_ns: is when it last came
 * @window: has the latest intervals
 * @seen: counts those that went into @window
 * @count: counts the intervals that were not late
 * @sum_ns: is their sum
 * @least_ns: is the shortest of them, or 0
 * @most_ns: is the longest
 * @has_averages: tells that some were only known as a sum, which hides their jitter
 */
struct rhythm {
	bool is_running;
	int64_t last_ns;
	double window[RHYTHM_WINDOW];
	uint64_t seen;
	double count;
	double sum_ns;
	double least_ns;
	double most_ns;
	bool has_averages;
};

/* The longest interval that is normal at present, or 0 if there is no steady rhythm. */
double usual_interval(const struct rhythm *rhythm);
/*
 * It has come @times since the last call, evenly, and the last of them at @time_ns. If that
 * is late, this returns the interval that was usual, and otherwise 0.
 */
double beat(struct rhythm *rhythm, int64_t time_ns, int64_t times);
/* Both are negative if they are not known. */
double period_of(const struct rhythm *rhythm);
double jitter_of(const struct rhythm *rhythm);

/* These two call beat(), or stop the rhythm, and note if @signal was late or fell silent. */
void hear_from(struct signal *signal, const char *who, struct rhythm *rhythm, int64_t times);
void stop_hearing(struct signal *signal, const char *who, struct rhythm *rhythm, int64_t time_ns);

/* summary.c and timeline.c */
#define MAX_FINDINGS_SHOWN	100
void print_summary(const struct invocation *call, const struct analysis *analysis);
/* The time of day, or else the seconds of the file's own clock. */
const char *finding_time_text(const struct finding *finding, char text[WALL_TIME_TEXT_SIZE]);
void draw_analysis(FILE *out, const struct analysis *analysis);

#endif
