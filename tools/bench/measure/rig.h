/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * labctl's commands, straight through the mailbox. The selftests' labctl() takes
 * a lock and allocates, which would show in times of a few microseconds.
 */
#ifndef BENCH_RIG_H
#define BENCH_RIG_H

#include <pcap/pcap.h>

#include "selftest.h"

/* The lab's clock advances so much for each instruction. */
#define INSTRUCTION_NS	2

/* What a card's model has counted. */
struct card_cost {
	int64_t accesses;
	int64_t interrupts;
};

/* These are for one thread at a time, and end the program if a command fails. */
void rig_connect(void);

/* Returns what the command prints, which lasts until the next one. */
const char *rig_call(const char *format, ...) __printf(1, 2);

/* The number on the line of @text that starts with @name. */
int64_t rig_field(const char *text, const char *name);

/* The models' clock, within 0.1 us of the call. */
int64_t rig_now(void);

/* Those that the CPU has executed, for anything at all. */
int64_t rig_instructions(void);

/* Sleeps for @ns, and returns how many percent of that the CPU was busy. */
double rig_cpu_share(int64_t ns);

/* The longest time with interrupts off that touched @card, since its "access-time". */
double rig_irqs_off_us(const char *card);

struct card_cost rig_card_cost(const char *card);
struct card_cost rig_card_cost_since(const char *card, struct card_cost before);

/* Ends "record start" on @wire. Close the result before the next command. */
pcap_t *rig_recording(const char *wire);

/* The same, for the rate in a second of the frames that @counts accepts. */
double rig_recorded_rate(const char *wire, bool (*counts)(const uint8_t *frame));

#endif
