/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What the measurements need of a MICROFIP station: the rig's fip0, at 2.5 Mbit/s.
 * Variables go by the chip's numbers. Even ones are produced, and odd ones consumed.
 */
#ifndef BENCH_STATION_H
#define BENCH_STATION_H

#include <stdbool.h>
#include <stdint.h>

#define STATION_ADDRESS		0x01
#define STATION_VARIABLES	8
#define STATION_SILENCE_US	100
#define LONGEST_VARIABLE	120
#define LONGEST_MESSAGE		122
#define MASTER_ADDRESS		0x00

struct station_setup {
	unsigned int turnaround_us;
	uint8_t lengths[STATION_VARIABLES];	/* 0 leaves a variable unused */
	bool messages;
};

struct station_event {
	enum { STATION_VALUE, STATION_MESSAGE_SENT, STATION_MESSAGE_RECEIVED } type;
	unsigned int variable;
	uint8_t data[LONGEST_MESSAGE];
};

/* Any failure ends the program. */
struct station_driver {
	void (*start)(const struct station_setup *setup);
	void (*stop)(void);
	void (*wait)(struct station_event *event);
	void (*publish)(unsigned int variable, const uint8_t *data);
	/* Sends the longest message to the master, acknowledged. So many may be pending. */
	void (*send)(const uint8_t data[LONGEST_MESSAGE]);
	unsigned int send_depth;
};

extern const struct station_driver station_on_libfip, station_on_uio;

/* Gives the cards to uio_pci_generic, as station_on_uio does at its first start. */
void station_bind_uio(void);

static inline uint16_t variable_id(unsigned int variable)
{
	return variable << 8 | STATION_ADDRESS;
}

#endif
