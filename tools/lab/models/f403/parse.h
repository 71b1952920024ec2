/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * The words that rig files and labctl share. Each function returns 0, or a
 * negative errno with the cause in fip_last_error().
 */
#ifndef F403_PARSE_H
#define F403_PARSE_H

#include <fip.h>

#include "f403.h"

/* "2.1", "2" or "all" into a set. f403_parse_groups() refuses the first. */
int f403_parse_channels(const struct f403 *f403, const char *text, unsigned int *channels);
int f403_parse_groups(const struct f403 *f403, const char *text, unsigned int *channels);

/* "1.1=1" or "2=0", added to the sets. */
int f403_parse_level(const struct f403 *f403, const char *text, unsigned int *channels,
		     unsigned int *levels);

int f403_parse_volts(const char *text, uint32_t *millivolts);

/* Joins the pins of each "1.1-2.1" or "1-2", or of none if one is bad. */
int f403_parse_wires(struct f403 *f403, char *const *words, int count);

#endif
