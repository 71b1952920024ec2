/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What turns netlink's events into a log: names, the time of day, snapshots and marks for gaps. */
#ifndef FIPCTL_LOG_H
#define FIPCTL_LOG_H

#include <sys/queue.h>

#include "kinds.h"
#include "wall_clock.h"

/* One of the things that a device reports in every cycle, and what it has said this time. */
struct cyclic_value {
	uint32_t key;
	const void *bytes;
	size_t length;
};

/**
 * struct logbook - what the log adds for one kind of board
 * @reread_on: are the events that may be the first sign of a new configuration
 * @names_size: is the size of what @read_names fills
 * @read_names: optional; keeps what @annotate needs, from an observer's handle
 * @annotate: optional; adds names and decoded values to the record of an event
 * @list_signals: optional; gives an array with a record for each variable or channel
 * @is_cyclic: optional; tells whether --changes may leave the event out, and fills @value
 */
struct logbook {
	uint64_t reread_on;
	size_t names_size;
	void (*read_names)(struct fip_device *device, void *names);
	void (*annotate)(const void *names, const struct fip_event *event, json_object *record);
	json_object *(*list_signals)(struct fip_device *device);
	bool (*is_cyclic)(const struct fip_event *event, struct cyclic_value *value);
};

/**
 * struct logged_device - a device of which the log has heard
 * @link: is in the log's list
 * @source: is its name, kind and ID
 * @names: belongs to its logbook
 * @config: is its configuration as last read, or NULL
 * @is_readable: tells whether it could be opened then
 * @read_ns: is when that was
 * @snapshot_ns: is the time of its latest snapshot
 * @has_gap: tells that events were lost since
 * @groups: has the number and the time of its latest event, for state and for data
 * @held: has the latest of each cyclic value, with --changes
 * @num_held: is their number
 */
struct logged_device {
	TAILQ_ENTRY(logged_device) link;
	struct fip_event_source source;
	void *names;
	char *config;
	bool is_readable;
	int64_t read_ns;
	int64_t snapshot_ns;
	bool has_gap;
	struct {
		uint64_t seqno;
		int64_t time_ns;
	} groups[2];
	struct held_value *held;
	size_t num_held;
};

/**
 * struct event_log - a log that is being written; the first five members are the caller's
 * @call: is the command
 * @only: is NULL, or the name of the one device to show, which may change
 * @is_whole: asks for snapshots and gaps beside the events
 * @changes_only: leaves out values that have not changed
 * @snapshot_period_ns: is the time between snapshots, or 0
 * @devices: are those that are there now
 * @clock: gives the time of day
 * @latest_ns: is the time of the latest event of any device
 * @behind_ns: has the times at which the socket was found to have overflowed, or 0
 * @next_chores_ns: is when log_chores() next has work
 */
struct event_log {
	const struct invocation *call;
	const char *only;
	bool is_whole;
	bool changes_only;
	int64_t snapshot_period_ns;

	TAILQ_HEAD(, logged_device) devices;
	struct wall_clock clock;
	int64_t latest_ns;
	int64_t behind_ns[2];
	int64_t next_chores_ns;
};

/* log.c */
void begin_log(struct event_log *log);
void end_log(struct event_log *log);
/* Takes the events of all devices. Returns whether it has printed this one. */
bool log_event(struct event_log *log, const struct fip_event_source *source,
	       const struct fip_event *event);
/* Call these when the monitor has lost events, and while none comes. */
void log_overflow(struct event_log *log);
void log_idle(struct event_log *log);

/* records.c */
const struct logbook *logbook_of(const struct logged_device *device);
/* @repeats of its kind were left out just before it. */
void print_logged_event(struct event_log *log, const struct logged_device *device, bool is_data,
			const struct fip_event *event, uint64_t repeats);
/* @missed is 0 if the number is not known. */
void print_gap(struct event_log *log, const struct logged_device *device, int64_t since_ns,
	       int64_t until_ns, uint64_t missed);
/* Without @in_full it is one record, and has no configuration and no signals. */
void print_snapshot(struct event_log *log, struct logged_device *device, const char *cause,
		    bool in_full);

/* changes.c */
/* Prints the event unless it repeats the last of its kind, and returns whether it did. */
bool print_if_changed(struct event_log *log, struct logged_device *device,
		      const struct fip_event *event);
/* Prints the last of each row of repeats that has broken off by @time_ns. */
void print_last_repeats(struct event_log *log, struct logged_device *device, int64_t time_ns);
/* Prints them all, so that each value's next event is printed too. */
void forget_values(struct event_log *log, struct logged_device *device);

#endif
