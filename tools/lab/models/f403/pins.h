/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The field side: switches, wires, loads and whatever drives the pins from outside. */
#ifndef F403_PINS_H
#define F403_PINS_H

#include "channels.h"
#include "options.h"
#include "trace.h"

struct pulse_train {
	uint64_t width;
	uint64_t period;
	uint64_t count;
	uint64_t delay;
};

struct pin {
	struct pins *pins;
	unsigned int bit;
	unsigned int wire;	/* the pins joined to this one, itself included */
	uint64_t switched_at;
	struct sim_timer switching_timer;
	struct sim_timer pulse_timer;
	struct pulse_train train;
};

/* The unsigned int members are sets of channels. */
struct pins {
	const struct f403_options *options;
	struct trace *trace;
	void (*changed)(void *context);
	void *context;

	unsigned int fitted;		/* has a switch */
	unsigned int closed;
	unsigned int conducting;	/* follows @closed after the switching time */
	unsigned int driven;
	unsigned int pulsing;
	unsigned int overloaded;
	unsigned int stuck_low;
	unsigned int stuck_high;
	unsigned int levels;
	struct pin pin[MAX_CHANNELS];
	uint64_t closures;
	uint64_t overlaps;
};

void f403_pins_init(struct pins *pins, struct sim_clock *clock, struct trace *trace,
		    void (*changed)(void *context), void *context);

/* The levels follow later, so this never calls back. */
void f403_pins_set_switches(struct pins *pins, unsigned int channels, unsigned int closed);

void f403_pins_drive(struct pins *pins, unsigned int channels, unsigned int levels);
void f403_pins_pulse(struct pins *pins, unsigned int channels, const struct pulse_train *train);

/* After these, or after changing a set of faults, call f403_pins_settle(). */
void f403_pins_join(struct pins *pins, unsigned int channels);
void f403_pins_part(struct pins *pins, unsigned int channels);
void f403_pins_settle(struct pins *pins);

#endif
