/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What MICROFIP has both under a host and stand-alone: its codes for times, and its pins. */
#ifndef LAB_WORLDFIP_MICROFIP_PINS_H
#define LAB_WORLDFIP_MICROFIP_PINS_H

#include "station.h"

#define MICROFIP_PORTS	2

struct microfip_port {
	const struct sim_clock *clock;
	bool input;
	bool inverted;
	uint64_t filter;
	uint8_t levels;
	uint8_t filtered;
	uint64_t changed_at[8];
};

struct microfip_pins {
	struct microfip_port ports[MICROFIP_PORTS];
	bool supply_fault;
};

struct wf_timing microfip_timing(enum wf_speed speed, unsigned int turnaround_code,
				 unsigned int silence_code, bool measured);
/* The key "turnaround". */
bool microfip_read_measured(struct fip_ini_section *section);
uint64_t microfip_promptness(unsigned int code);

void microfip_port_set_filter(struct microfip_port *port, unsigned int code);
/* A value is the pins' levels after inversion. Writing to an input does nothing. */
uint8_t microfip_port_read(struct microfip_port *port);
void microfip_port_write(struct microfip_port *port, uint8_t value);

void microfip_pins_create(struct microfip_pins *pins, const struct sim_clock *clock,
			  struct fip_ini_section *section);

/* The bodies of the verbs "drive", "pins" and "supply". */
int microfip_pins_drive(struct microfip_pins *pins, struct call *call);
int microfip_pins_print(const struct microfip_pins *pins, struct call *call);
int microfip_pins_supply(struct microfip_pins *pins, struct call *call);

#endif
