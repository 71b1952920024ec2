/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Numbers of 1 to 4 bytes in memory, whatever the host's byte order. */
#ifndef F403_BYTES_H
#define F403_BYTES_H

#include <stdint.h>

static inline uint32_t get_le(const uint8_t *bytes, unsigned int size)
{
	uint32_t value = 0;

	while (size--)
		value = value << 8 | bytes[size];
	return value;
}

static inline void put_le(uint8_t *bytes, unsigned int size, uint32_t value)
{
	for (unsigned int i = 0; i < size; i++)
		bytes[i] = value >> 8 * i;
}

static inline uint32_t get_be32(const uint8_t *bytes)
{
	return __builtin_bswap32(get_le(bytes, 4));
}

static inline void put_be32(uint8_t *bytes, uint32_t value)
{
	put_le(bytes, 4, __builtin_bswap32(value));
}

#endif
