/* SPDX-License-Identifier: GPL-2.0-or-later */
/* From the UART's bytes to DSFI2 and back, with the delays and faults on the way. */
#ifndef F403_LINK_H
#define F403_LINK_H

#include "dsfi2.h"
#include "sim/recorder.h"
#include "stp.h"
#include "uart.h"

#define MAX_INJECTIONS		8
#define INJECTION_MAX_BYTES	512
#define MATCH_ANY		UINT64_MAX

#define MAX_ACKS		16
#define ACK_MAX_MESSAGE		(MAX_ACK_HEADER_SIZE + INJECTION_MAX_BYTES)
#define ACK_MAX_WIRE		STP_WIRE_SIZE(ACK_MAX_MESSAGE)

enum injection_kind {
	INJECT_NONE,
	INJECT_DROP_REQUEST,
	INJECT_DAMAGE_REQUEST,
	INJECT_DROP_ACK,
	INJECT_DAMAGE_ACK,
	INJECT_CUT_ACK,
	INJECT_LATE_ACK,
	INJECT_REPEAT_ACK,
	INJECT_WRONG_SEQUENCE,
	INJECT_WRONG_MASTER,
	INJECT_PAYLOAD,
	INJECT_NOISE,
	INJECT_ERROR,
};

struct injection {
	enum injection_kind kind;
	uint64_t instance;
	uint64_t function;
	uint64_t skip;
	uint64_t every;
	uint64_t count;		/* still to come; 0 frees the entry */
	uint64_t delay;
	uint64_t code;
	uint8_t bytes[INJECTION_MAX_BYTES];
	size_t length;
};

struct pending_ack {
	uint64_t when;
	bool survives_rst;
	uint8_t wire[ACK_MAX_WIRE];
	size_t length;
};

struct link_counters {
	uint64_t requests;
	uint64_t by_instance[DSFI2_ADDRESSES];
	uint64_t by_function[DSFI2_FUNCTIONS];
	uint64_t flash_requests;
	uint64_t acks;
	uint64_t error_acks;
	uint64_t bad_frames;
	uint64_t resets;
	uint64_t overlapped;
	uint64_t injected;
};

struct link {
	struct uart *uart;
	struct dsfi2 *dsfi2;

	uint8_t frame[STP_WIRE_SIZE(STP_MAX_MESSAGE)];	/* from its BEG, as received */
	size_t frame_length;

	struct pending_ack acks[MAX_ACKS];
	unsigned int num_acks;
	struct sim_timer ack_timer;

	struct injection injections[MAX_INJECTIONS];
	struct recorder recorder;
	struct link_counters counters;
};

void f403_link_init(struct link *link, struct uart *uart, struct dsfi2 *dsfi2);
void f403_link_reset(struct link *link);
void f403_link_receive(struct link *link, uint8_t byte);

/* False if too many wait already. */
bool f403_link_inject(struct link *link, const struct injection *injection);

#endif
