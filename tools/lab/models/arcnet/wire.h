/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What travels on an ARCNET line, and for how long (COM20019i data sheet, 4.2 to 4.6). */
#ifndef LAB_ARCNET_WIRE_H
#define LAB_ARCNET_WIRE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define ARC_BROADCAST		0
#define ARC_MAX_ID		255
#define ARC_MAX_SHORT		253
#define ARC_MIN_LONG		257
#define ARC_MAX_LONG		508

struct arc_packet {
	uint8_t source;
	uint8_t destination;
	uint16_t length;
	uint8_t data[ARC_MAX_LONG];
};

enum arc_kind {
	ARC_TOKEN,
	ARC_ENQUIRY,
	ARC_READY,	/* the ACK that answers an enquiry */
	ARC_NAK,
	ARC_PACKET,
	ARC_ACK,
	ARC_BURST,
	ARC_KINDS
};

/* Each is twice the one before. */
enum arc_rate { ARC_156K, ARC_312K, ARC_625K, ARC_1M25, ARC_2M5, ARC_5M, ARC_10M, ARC_RATES };

#define ARC_SLOWEST_RATE	156250

/* ARC_ANY_CODE is the lab's own: such a node and those of either code understand each other. */
enum arc_line_code { ARC_DIPULSE, ARC_BACKPLANE, ARC_ANY_CODE };

/* In the order of their length. */
enum arc_timeout { ARC_TIMEOUT_1, ARC_TIMEOUT_4, ARC_TIMEOUT_8, ARC_TIMEOUT_16 };

/* Nanoseconds. */
struct arc_timing {
	uint64_t bit;
	uint64_t turnaround;
	uint64_t response;
	uint64_t idle;
	uint64_t claim_step;
	uint64_t reconfiguration;
};

/* @reconfiguration_timer is the value of the chip's RCNTM bits. */
struct arc_timing arc_timing_for(enum arc_rate rate, enum arc_timeout timeout,
				 unsigned int reconfiguration_timer);

/* @length matters only for ARC_PACKET. */
unsigned int arc_bits(enum arc_kind kind, unsigned int length);

bool arc_length_is_legal(size_t length);

/* The count character: where the data begins in its page of 256 or 512 bytes. */
uint8_t arc_count(unsigned int length);

#endif
