/* SPDX-License-Identifier: GPL-2.0-or-later */
/* STP: framing, stuffing and CRC (F403 User Manual, 4.6). */
#ifndef F403_STP_H
#define F403_STP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define STP_BEG		0xc5
#define STP_END		0xc0
#define STP_RST		0xa5

#define STP_MAX_MESSAGE		259
#define STP_CRC_SIZE		2
#define STP_WIRE_SIZE(length)	(2 + 2 * ((length) + STP_CRC_SIZE))

struct stp_message {
	uint8_t bytes[STP_MAX_MESSAGE + STP_CRC_SIZE];
	size_t length;
};

/* How a byte enters the CRC's register. */
enum crc_feed {
	FEED_AT_TOP,	/* the usual form, which tables use */
	FEED_AT_BOTTOM,	/* a plain shift register */
	FEED_AS_FSOE,	/* the two tables of Safety over EtherCAT, which has this polynomial */
};

/* The register starts as all ones, and shifts towards its top bit. */
struct stp_crc {
	const char *core;
	enum crc_feed feed;
	unsigned int zeros_appended;
	uint16_t polynomial;
	bool mirrors_input;
	bool mirrors_output;
	bool inverted;
	bool low_byte_first;
	bool covers_beg;
	bool covers_escapes;
};

#define CRC_USUAL	0
#define CRC_CORES	6

extern const struct stp_crc f403_stp_crc_cores[CRC_CORES];

/* The byte that is sent first is the result's high byte. */
uint16_t f403_stp_crc(const struct stp_crc *crc, const uint8_t *message, size_t length);

/* Returns the frame's length. The caller passes @crc so that it can be wrong. */
size_t f403_stp_encode(const uint8_t *message, size_t length, uint16_t crc, uint8_t *wire);

/* @wire runs from BEG to END. False for a bad escape, length or CRC. */
bool f403_stp_decode(const struct stp_crc *crc, const uint8_t *wire, size_t length,
		     struct stp_message *message);

#endif
