/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The station and the rig's master together. */
#ifndef BENCH_WORLDFIP_H
#define BENCH_WORLDFIP_H

#include "bench.h"
#include "station.h"

#define USUAL_TURNAROUND_US	16

/* Leaves the arbiter stopped, and each produced variable published as zeros. */
void worldfip_start(const struct bench *bench, const struct station_setup *setup);

/* @program is the period and the identifiers, as "labctl master poll" takes them. */
void worldfip_poll(const char *program);
void worldfip_stop(const struct bench *bench);

#endif
