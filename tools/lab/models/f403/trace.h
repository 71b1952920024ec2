/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The latest changes at the channels, with their times. */
#ifndef F403_TRACE_H
#define F403_TRACE_H

#include <stdio.h>

#include "sim/clock.h"

#define TRACE_SIZE	65536

enum trace_signal {
	SIGNAL_SWITCH,
	SIGNAL_PIN,
	SIGNAL_WRITE,
	SIGNAL_OVERLOAD,
	SIGNAL_COMPARISON,
	SIGNAL_WATCHDOG,
};

extern const char *const f403_signal_names[];

struct trace_entry {
	uint64_t time;
	uint8_t channel;
	uint8_t signal;
	bool value;
};

struct trace {
	const struct sim_clock *clock;
	uint64_t count;
	struct trace_entry entries[TRACE_SIZE];
};

/* Adds an entry for each of @channels, with its bit of @values. */
void f403_trace_add(struct trace *trace, enum trace_signal signal, unsigned int channels,
		    unsigned int values);

/* events.c */
extern const struct part_events f403_events;
void f403_announce(struct trace *trace, enum trace_signal signal, unsigned int channel, bool value);

/* @signals is a set too. Returns the number of entries that were overwritten. */
uint64_t f403_trace_print(const struct trace *trace, FILE *out, unsigned int channels,
			  unsigned int signals);

#endif
