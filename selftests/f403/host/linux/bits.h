/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HOST_LINUX_BITS_H
#define HOST_LINUX_BITS_H

#define BIT(n)			(1UL << (n))
#define GENMASK(high, low)	(BIT(high) * 2 - BIT(low))

#endif
