/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the commands of fipctl share. They use libfip's public interface alone. */
#ifndef FIPCTL_H
#define FIPCTL_H

#include <limits.h>
#include <stdio.h>

#include <fip.h>
#include <json-c/json.h>

#define __printf(text, first)	__attribute__((__format__(printf, text, first)))
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))

#define NSEC_PER_MSEC	1000000
#define NSEC_PER_SEC	1000000000LL

#define ANY_ARGS	INT_MAX
#define MAX_OPTIONS	12

enum exit_status {
	EXIT_DONE,
	EXIT_FAILED,
	EXIT_BAD_USAGE,		/* or a bad file */
	EXIT_TIMED_OUT,
};

/* "--NAME", or "--NAME VALUE" if @value, the word that the help shows, is set. */
struct command_option {
	const char *name;
	const char *value;
	const char *help;
};

struct invocation;

/**
 * struct command - a verb
 * @verb: its name; "" for the only command of an object that stands alone
 * @arguments: for the help text, such as "DEVICE VAR VALUE..."
 * @summary: for the help text, one line
 * @details: optional; more lines for the command's own help
 * @min_args: fewest arguments
 * @max_args: most arguments, or ANY_ARGS
 * @is_stream: takes --count
 * @options: its own options
 * @run: returns an &enum exit_status
 */
struct command {
	const char *verb;
	const char *arguments;
	const char *summary;
	const char *details;
	int min_args;
	int max_args;
	bool is_stream;
	struct command_option options[MAX_OPTIONS];
	int (*run)(struct invocation *call);
};

/* @commands ends with NULL. */
struct object {
	const char *name;
	const struct command *const *commands;
};

/* Options may stand anywhere on the line. A negative number is an argument. */
struct invocation {
	const struct object *object;
	const struct command *command;
	int argc;
	const char **argv;
	bool json;
	int64_t timeout_ns;	/* --timeout, or FIP_FOREVER */
	uint64_t count;		/* --count, or 0 */
	const char *option_values[MAX_OPTIONS];
};

/* The value of one of the command's own options: "" for a flag, NULL if not given. */
const char *option_value(const struct invocation *call, const char *name);

/* report.c: each prints "fipctl: " and a line on stderr, and returns the exit status. */
int report(enum exit_status status, const char *format, ...) __printf(2, 3);
/* fip_last_error(), for a library call that returned @error. */
int report_failure(int error);
/* fip_last_error(), for an argument that the library could not parse. */
int report_bad_argument(void);
/* Each problem as "FILE:LINE: error: MESSAGE"; EXIT_BAD_USAGE if any is an error. */
int report_problems(const struct fip_problems *problems);
json_object *problems_to_json(const struct fip_problems *problems);
const char *severity_name(enum fip_severity severity);

/* Looks the first argument up through netlink, without opening it. Returns the exit status. */
int find_device(const struct invocation *call, struct fip_info *info);
/* Its index in a new @inventory, to free; or a negative errno, which is not reported. */
int look_up_device(const struct invocation *call, struct fip_inventory **inventory);

/* Opens the first argument, which must be of @kind unless that is 0. Returns the exit status. */
int open_device(const struct invocation *call, enum fip_kind kind, unsigned int flags,
		struct fip_device **device);

/* files.c: the path "-" is standard output, which check_output() refuses with --json. */
bool is_stdout(const char *path);
int check_output(const struct invocation *call, const char *path);
/* Refuses a terminal too. */
int check_binary_output(const struct invocation *call, const char *path);
FILE *open_output(const char *path);
/* Reports whatever went wrong, also an @out of NULL. Returns the exit status. */
int close_output(const char *path, FILE *out);

/* sysfs.c: the start of the file whose path is formatted. 0 or false if it cannot be read. */
#define PCI_DEVICES	"/sys/bus/pci/devices"
size_t read_bytes(void *bytes, size_t size, const char *format, ...) __printf(3, 4);
bool read_line(char *line, size_t size, const char *format, ...) __printf(3, 4);

/* Declares @key and @value. */
#define for_each_field	json_object_object_foreach

/* A field as a string, or NULL. */
static inline const char *text_of(json_object *record, const char *key)
{
	return json_object_get_string(json_object_object_get(record, key));
}

/* output.c: building records. Keys are lower case with underscores, times end in _ns or _us. */
void add_string(json_object *record, const char *key, const char *value);	/* NULL: null */
/* "name", which is null if @name is NULL or empty. */
void add_name(json_object *record, const char *name);
void add_uint(json_object *record, const char *key, uint64_t value);
void add_bool(json_object *record, const char *key, bool value);
/* As a string of hex bytes, "01 a0 ff". */
void add_bytes(json_object *record, const char *key, const void *bytes, size_t length);

/* text.c: control characters become escapes, so that no string can drive the terminal. */
void print_text(FILE *stream, const char *text);
json_object *text_to_json(const char *text);

/* A field of a record as people read it: "-" for null, "yes", lists with spaces. */
void print_field(FILE *stream, json_object *value);
/* Each field as " key=value". */
void print_pairs(FILE *stream, json_object *record);
/* What print_table() shows people, leaving @rows to the caller. */
void write_table(FILE *stream, json_object *rows, const char *const *columns);

/* These print on stdout and release @value. With --json it is printed as one line. */
void print_json(json_object *value);
/* Otherwise as "key: value" lines, */
void print_record(const struct invocation *call, json_object *value);
/* or, for an array of records, as aligned @columns, which are keys up to a NULL. */
void print_table(const struct invocation *call, json_object *value, const char *const *columns);
/* For a command that is silent when it succeeds: prints @value only with --json. */
void print_outcome(const struct invocation *call, json_object *value);

/* dev.c: a device as "dev list" shows it, and print_outcome() with that. */
json_object *device_to_json(const struct fip_info *info);
json_object *counters_to_json(const struct fip_inventory *inventory, size_t index);
int print_device_outcome(const struct invocation *call, struct fip_device *device);

/* events.c */

/* "device", "seqno", "timestamp_ns" and "lost", then what the board's view adds. */
json_object *event_to_json(const char *device, unsigned int kind, const struct fip_event *event);

/* Prints and releases such a record: "TIME DEVICE EVENT key=value..." or JSON. */
void print_event(const struct invocation *call, json_object *record);
void write_event(FILE *stream, json_object *record);
void report_lost_events(const char *device, const struct fip_event *event);

/* stream.c */

/* What a stream has made of an event. A negative errno ends it with fip_last_error(). */
enum stream_verdict {
	STREAM_PASSED,
	STREAM_SHOWN,
	STREAM_FAILED,		/* it cannot go on, and the reason has been reported */
};

/**
 * struct stream - a source of events, and what to do with them
 * @name: for messages
 * @fd: is readable when an event waits
 * @read: takes an event without waiting. Returns 0 or a negative errno, of which
 *        -ETIMEDOUT means that there was none
 * @source: is passed to @read
 * @show: prints the event or passes over it, and returns a verdict
 * @check: optional; is called a few times a second while no event comes, for what
 *         can change without one. Returns a verdict
 * @context: is passed to @show and @check
 */
struct stream {
	const char *name;
	int fd;
	int (*read)(void *source, struct fip_event *event);
	void *source;
	int (*show)(const struct invocation *call, const struct fip_event *event, void *context);
	int (*check)(const struct invocation *call, void *context);
	void *context;
};

/* The first members of a stream, for a subscribed device. Its losses are reported. */
#define STREAM_OF(device)						\
	.name = fip_device_name(device), .fd = fip_device_fd(device),	\
	.read = read_device_event, .source = (device)
int read_device_event(void *device, struct fip_event *event);

/*
 * Runs until --count events were shown (0), a signal asks to stop (0), none was shown for
 * --timeout (3), or the source or the output fails (1). Returns that exit status.
 */
int run_stream(const struct invocation *call, const struct stream *stream);

/* wait.c */

/* From here on SIGINT, SIGTERM and SIGHUP interrupt a wait and make stop_was_asked() true. */
void catch_stop_signals(void);
bool stop_was_asked(void);

/*
 * Waits until @fd, which may be -1, can be read. Returns 0, -ETIMEDOUT at @deadline_ns,
 * or -EINTR if a signal asks to stop or nobody reads the output any more.
 */
int wait_for_input(int fd, int64_t deadline_ns);
/* When --timeout from now ends, or FIP_FOREVER. */
int64_t timeout_deadline(const struct invocation *call);
int64_t monotonic_ns(void);

/* sink.c: where a stream goes, which is standard output unless it names a file. */
void redirect_sink(FILE *file, const char *path);
int sink_fd(void);
/* Returns false once the output has failed. */
bool flush_sink(void);
/* Call this when poll() gives an error or a hangup for sink_fd(). */
void sink_has_closed(void);
/* Reports a failure of the output, and returns the exit status of the whole command. */
int finish_output(int status);

#endif
