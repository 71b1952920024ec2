/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HOST_COMPAT_UNALIGNED_H
#define HOST_COMPAT_UNALIGNED_H

#include <linux/types.h>

static inline u16 get_unaligned_le16(const u8 *bytes)
{
	return bytes[0] | bytes[1] << 8;
}

static inline u32 get_unaligned_le32(const u8 *bytes)
{
	return get_unaligned_le16(bytes) | (u32)get_unaligned_le16(bytes + 2) << 16;
}

static inline u32 get_unaligned_be32(const u8 *bytes)
{
	return __builtin_bswap32(get_unaligned_le32(bytes));
}

static inline void put_unaligned_le16(u16 value, u8 *bytes)
{
	bytes[0] = value;
	bytes[1] = value >> 8;
}

static inline void put_unaligned_be16(u16 value, u8 *bytes)
{
	put_unaligned_le16(__builtin_bswap16(value), bytes);
}

static inline void put_unaligned_le32(u32 value, u8 *bytes)
{
	put_unaligned_le16(value, bytes);
	put_unaligned_le16(value >> 16, bytes + 2);
}

#endif
