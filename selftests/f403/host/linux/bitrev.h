/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HOST_LINUX_BITREV_H
#define HOST_LINUX_BITREV_H

#include <linux/types.h>

static inline u16 bitrev16(u16 value)
{
	u16 result = 0;

	for (int i = 0; i < 16; i++)
		result = result << 1 | (value >> i & 1);
	return result;
}

#define bitrev8(value)	(bitrev16(value) >> 8)

#endif
