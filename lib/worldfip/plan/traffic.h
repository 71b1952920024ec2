/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a configuration puts on the wire, and how long that takes. */
#ifndef FIP_PLAN_TRAFFIC_H
#define FIP_PLAN_TRAFFIC_H

#include "device/error.h"
#include "worldfip/plan/scanners.h"

/* What the configuration says of one identifier. */
struct id_traffic {
	const struct fip_variable_settings *variable;
	uint64_t message_ns;	/* the longest periodic message on this channel, or 0 */
	bool listed;		/* an aperiodic list asks for it, so it needs no period */
};

/* An identifier that a key relies on, where a variable would have a section of its own. */
struct implied_poll {
	const char *name;
	unsigned int id;
	unsigned int line;
};

struct traffic {
	const struct fip_worldfip_settings *settings;
	struct fip_problems *problems;
	struct fip_problems *own_problems;	/* if the caller has no list */
	struct id_traffic *ids;
	struct scanners scanners;
	struct implied_poll sync;	/* its name is NULL if there is none */
	struct implied_poll presences[UINT8_MAX + 1];	/* those that are not variables too */
	size_t num_presences;
	unsigned int own_presence_line;	/* of the key that wants this station's polled, or 0 */
	/* Received messages count too, since a window is all that the file can give them. */
	bool needs_message_window;
	/* The longest transaction in each kind of window; 0 if none is configured. */
	uint64_t longest_message_ns;
	uint64_t longest_aperiodic_ns;
};

int fip_traffic_init(struct traffic *traffic, const struct fip_config *config,
		     struct fip_problems *problems);
void fip_traffic_release(struct traffic *traffic);

/* The time from the start of an ID_DAT or ID_MSG to the start of the next. */
uint64_t fip_traffic_poll_ns(const struct traffic *traffic, enum fip_ba_op op, unsigned int id);
/* If not, that time is the one for a poll that brings no data. */
bool fip_traffic_knows(const struct traffic *traffic, enum fip_ba_op op, unsigned int id);

/* How long after that time a card that scans @variable needs until the next ID_DAT may start. */
uint64_t fip_traffic_scan_pause_ns(const struct traffic *traffic,
				   const struct fip_variable_settings *variable);
/*
 * How many polls of the padding identifier must follow this one for that. A WAIT would take less
 * time, but gives no pause at all once a silent station or a padding frame has made it late.
 */
unsigned int fip_traffic_gap_frames(const struct traffic *traffic, enum fip_ba_op op,
				    unsigned int id);
/* The time of the poll with those. */
uint64_t fip_traffic_spaced_poll_ns(const struct traffic *traffic, enum fip_ba_op op,
				    unsigned int id);

/* Whether the variable has a periodic queue for which the file describes no message. */
bool fip_traffic_has_bare_queue(const struct traffic *traffic,
				const struct fip_variable_settings *variable);

/* Warns of what the file relies on, but says too little of for a program to be made for it. */
void fip_traffic_warn_of_gaps(const struct traffic *traffic);

/* A slot time in which @num_cycles of @cycle_ns have their dates. */
uint64_t fip_traffic_choose_slot_time(const struct traffic *traffic, uint64_t cycle_ns,
				      size_t num_cycles);

/* Problems of the configuration's file. An error also sets fip_last_error(). */
void fip_traffic_warn(const struct traffic *traffic, unsigned int line, const char *format, ...)
		      __printf(3, 4);
void fip_traffic_error(const struct traffic *traffic, const char *format, ...) __printf(2, 3);

#define fip_traffic_fail(traffic, error, ...)	(fip_traffic_error(traffic, __VA_ARGS__), (error))

/* For a message's arguments: the text lasts until the end of the block. */
#define time_text(ns)	fip_duration_text(ns, (char [FIP_DURATION_TEXT_SIZE]) { "" })

#endif
