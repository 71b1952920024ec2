/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the parts of "fipctl ba" share. */
#ifndef FIPCTL_BA_H
#define FIPCTL_BA_H

#include <stdio.h>

#include "fipctl.h"

/* For printf()'s arguments: the text lasts until the end of the block. */
#define time_text(ns)	fip_duration_text(ns, (char [FIP_DURATION_TEXT_SIZE]) { "" })

static inline double percent_of(uint64_t part, uint64_t whole)
{
	return whole ? 100.0 * (double)part / (double)whole : 0;
}

/* views.c */
void add_plan(json_object *record, const struct fip_plan *plan);
void print_plan(const struct fip_plan *plan);
void add_timing(json_object *record, const struct fip_timing *timing);
void print_timing(const struct fip_timing *timing);

/* timeline.c: an SVG picture. */
void write_timeline(FILE *out, const char *title, const struct fip_plan *plan);

#endif
