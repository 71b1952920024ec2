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

uint16_t f403_stp_crc(const uint8_t *bytes, size_t length);

/* Returns the frame's length. The caller passes @crc so that it can be wrong. */
size_t f403_stp_encode(const uint8_t *message, size_t length, uint16_t crc, uint8_t *wire);

/* @wire runs from BEG to END. False for a bad escape, length or CRC. */
bool f403_stp_decode(const uint8_t *wire, size_t length, struct stp_message *message);

#endif
