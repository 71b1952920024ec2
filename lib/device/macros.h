/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The kernel's everyday macros, for our userspace. */
#ifndef FIP_DEVICE_MACROS_H
#define FIP_DEVICE_MACROS_H

#include <stddef.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array)	(sizeof(array) / sizeof(*(array)))
#endif
#define BIT(n)			(1U << (n))
#define DIV_ROUND_UP(n, d)	(((n) + (d) - 1) / (d))

#define container_of(pointer, type, member) \
	((type *)(void *)((char *)(pointer) - offsetof(type, member)))

#ifndef __printf
#define __printf(text, first)	__attribute__((__format__(printf, text, first)))
#endif

#endif
