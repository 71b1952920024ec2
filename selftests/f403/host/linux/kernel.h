/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HOST_LINUX_KERNEL_H
#define HOST_LINUX_KERNEL_H

#include <stdarg.h>
#include <stdio.h>

#ifndef ARRAY_SIZE
#define ARRAY_SIZE(array)		(sizeof(array) / sizeof(*(array)))
#endif

static inline const void *memchr_inv(const void *start, int byte, size_t length)
{
	for (const unsigned char *next = start; length--; next++)
		if (*next != byte)
			return next;
	return NULL;
}

#endif
