/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef FIP_COMPAT_UNALIGNED_H
#define FIP_COMPAT_UNALIGNED_H

#ifdef FIP_HAVE_LINUX_UNALIGNED
#include <linux/unaligned.h>
#else
#include <asm/unaligned.h>
#endif

#endif
