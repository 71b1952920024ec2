/* SPDX-License-Identifier: GPL-2.0-or-later */
/* As much of the kernel as the driver's timetable needs. Its other headers are empty. */
#ifndef HOST_KTIME_H
#define HOST_KTIME_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

#define u8			uint8_t
#define u16			uint16_t
#define s64			int64_t
#define ktime_t			int64_t

#define U8_MAX			UINT8_MAX
#define U16_MAX			UINT16_MAX
#define KTIME_MAX		INT64_MAX
#define NSEC_PER_USEC		1000L
#define NSEC_PER_MSEC		1000000L
#define NSEC_PER_SEC		1000000000L

#define BIT(bit)		(1UL << (bit))
#define __ffs(word)		__builtin_ctzl(word)
#define abs(n)			llabs(n)
#define div64_s64(a, b)		((a) / (b))
#define min(a, b)		((a) < (b) ? (a) : (b))
#define max(a, b)		((a) > (b) ? (a) : (b))
#define min_t(type, a, b)	min((type)(a), (type)(b))
#define max_t(type, a, b)	max((type)(a), (type)(b))
#define clamp_t(type, n, low, high)	max_t(type, low, min_t(type, n, high))

#endif
