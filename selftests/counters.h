/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef SELFTEST_COUNTERS_H
#define SELFTEST_COUNTERS_H

#include <stdint.h>

/* One line of "fipctl dev stats DEVICE", or -1. */
int64_t driver_counter(const char *device, const char *name);

#endif
