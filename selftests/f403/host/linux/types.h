/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The headers of this folder stand in for the kernel's, so that the parsers compile on the host. */
#ifndef HOST_LINUX_TYPES_H
#define HOST_LINUX_TYPES_H

#include_next <linux/types.h>
#include <stdbool.h>
#include <stddef.h>

#define u8	__u8
#define u16	__u16
#define u32	__u32

#endif
