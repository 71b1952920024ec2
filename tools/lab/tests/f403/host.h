/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The host's side of an F403 named binio0, for the model's tests. Bytes are
 * written as hex, "c5 00*3 c0", and a returned text lasts until the next call.
 */
#ifndef F403_TESTS_HOST_H
#define F403_TESTS_HOST_H

#include "tests/testrig.h"

enum { RBR = 0, THR = 0, IER, IIR, FCR = IIR, LCR, MCR, LSR, MSR, SCR };

struct host {
	struct testrig test;
	struct fiplab_card *card;
	unsigned int uart_bar;
	uint32_t uart_offset;
	unsigned int master;
	unsigned int sequence;
	bool interrupt;		/* INT in the latest acknowledge */
	char text[4096];
};

/* @keys are the lines of the rig's section. Waits until the card has powered up. */
bool f403_open(struct host *host, const char *keys);
void f403_close(struct host *host);
void f403_wait(struct host *host, uint64_t duration);

uint8_t f403_in(struct host *host, unsigned int reg);
void f403_out(struct host *host, unsigned int reg, uint8_t value);

/* Bytes on the wire. f403_exchange() sends, waits 50 us and receives. */
void f403_send(struct host *host, const char *wire);
const char *f403_receive(struct host *host);
const char *f403_exchange(struct host *host, const char *wire);

/* Frames a message and sends it. */
void f403_send_message(struct host *host, const char *message);

/* The error code and the payload, "0 7c 00"; or "silence", "garbled" or "foreign". */
const char *f403_call(struct host *host, unsigned int instance, unsigned int function,
		      const char *payload);

struct group_setup {
	uint8_t out;
	uint8_t direction;
	uint8_t compare;
	uint16_t watchdog;
	uint32_t interrupt_mask;
};

/* Unlinks, links and configures an instance; f403_start() also makes it operational. */
bool f403_configure(struct host *host, unsigned int instance, struct group_setup setup);
bool f403_start(struct host *host, unsigned int instance, struct group_setup setup);

/* What "labctl binio0 ..." prints, less the last newline; or "exit N". */
const char *f403_lab(struct host *host, const char *arguments);
uint64_t f403_counter(struct host *host, const char *name);

/* Whether exactly one violation, of @rule, has happened since the last call. */
bool f403_violated(struct host *host, const char *rule);

#endif
