/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef BENCH_SAMPLES_H
#define BENCH_SAMPLES_H

#include <stddef.h>
#include <stdint.h>

#define MEDIAN	50
#define WORST	100

/* Zeroed room, which percentile() frees. */
int64_t *samples_new(size_t count);

/* By nearest rank. */
double percentile(int64_t *samples, size_t count, unsigned int percent);

#endif
