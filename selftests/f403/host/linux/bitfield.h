/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HOST_LINUX_BITFIELD_H
#define HOST_LINUX_BITFIELD_H

static inline unsigned long field_get(unsigned long mask, unsigned long word)
{
	return (word & mask) >> __builtin_ctzl(mask);
}

static inline unsigned long field_prep(unsigned long mask, unsigned long value)
{
	return value << __builtin_ctzl(mask) & mask;
}

#define FIELD_GET(mask, word)	field_get(mask, word)
#define FIELD_PREP(mask, value)	field_prep(mask, value)
#define FIELD_MAX(mask)		field_get(mask, ~0UL)

#endif
