// SPDX-License-Identifier: GPL-2.0-or-later
#include "models/arcnet/wire.h"

#include "sim/clock.h"

#define ALERT_BITS	6
#define CHARACTER_BITS	11
#define BURST_BITS	(765 * 9)

/* The start character, source, destination twice, count and two of CRC. */
#define PACKET_OVERHEAD	7

/* Every time is a fixed number of bits, and the data sheet gives them for 312.5 kbit/s. */
static uint64_t at_rate(enum arc_rate rate, uint64_t time)
{
	return (time << ARC_312K) >> rate;
}

struct arc_timing arc_timing_for(enum arc_rate rate, enum arc_timeout timeout,
				 unsigned int reconfiguration_timer)
{
	static const uint64_t response[] = { 597600, 2387 * USEC, 4774 * USEC, 9548 * USEC };
	static const uint64_t idle[] = { 656 * USEC, 2624 * USEC, 5248 * USEC, 10496 * USEC };
	static const uint64_t patience[] = { 6720 * MSEC, 1680 * MSEC, 840 * MSEC, 420 * MSEC };
	uint64_t extension = timeout == ARC_TIMEOUT_1 ? 1 : 2;

	return (struct arc_timing) {
		.bit = at_rate(rate, 3200),
		.turnaround = at_rate(rate, 101600),
		.response = at_rate(rate, response[timeout]),
		.idle = at_rate(rate, idle[timeout]),
		.claim_step = at_rate(rate, 1168 * USEC),
		.reconfiguration = at_rate(rate, patience[reconfiguration_timer] * extension),
	};
}

unsigned int arc_bits(enum arc_kind kind, unsigned int length)
{
	switch (kind) {
	case ARC_BURST:
		return BURST_BITS;
	case ARC_TOKEN:
	case ARC_ENQUIRY:
		return ALERT_BITS + 3 * CHARACTER_BITS;
	case ARC_PACKET:
		return ALERT_BITS +
		       (PACKET_OVERHEAD + (length > ARC_MAX_SHORT) + length) * CHARACTER_BITS;
	default:
		return ALERT_BITS + CHARACTER_BITS;
	}
}

bool arc_length_is_legal(size_t length)
{
	return (length >= 1 && length <= ARC_MAX_SHORT) ||
	       (length >= ARC_MIN_LONG && length <= ARC_MAX_LONG);
}

uint8_t arc_count(unsigned int length)
{
	return (length > ARC_MAX_SHORT ? 512 : 256) - length;
}
