/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef FIPCTL_CRC_H
#define FIPCTL_CRC_H

#include <stddef.h>
#include <stdint.h>

/* The remainder starts as all ones, and takes each byte's high bit first. */
static inline uint16_t crc16(uint16_t polynomial, const uint8_t *bytes, size_t length)
{
	uint16_t crc = 0xffff;

	for (size_t i = 0; i < length; i++) {
		crc ^= bytes[i] << 8;
		for (int bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & 0x8000 ? polynomial : 0);
	}
	return crc;
}

#endif
