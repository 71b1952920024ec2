/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HOST_LINUX_BITOPS_H
#define HOST_LINUX_BITOPS_H

#define __ffs(word)	((unsigned long)__builtin_ctzl(word))
#define hweight32(word)	__builtin_popcount(word)

#endif
