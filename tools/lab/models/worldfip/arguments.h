/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the WorldFIP verbs of labctl read and print. A parser that fails has said why. */
#ifndef LAB_WORLDFIP_ARGUMENTS_H
#define LAB_WORLDFIP_ARGUMENTS_H

#include <fip.h>

#include "sim/setting.h"
#include "wire.h"

/* As call_parse_uint(), for hex with or without 0x. */
bool wf_parse_hex(struct call *call, const char *text, uint64_t max, uint64_t *value);
bool wf_parse_identifier(struct call *call, const char *text, uint16_t *identifier);
bool wf_parse_speed(struct call *call, const char *text, enum wf_speed *speed);
bool wf_parse_framing(struct call *call, const char *text, enum wf_framing *framing);
/* The optional argument @index, 1 or 2. Without it, both. */
bool wf_parse_media(struct call *call, int index, unsigned int *media);
/* Each after a space, but the first only if @continued; then a newline. */
void wf_print_bytes(struct call *call, const uint8_t *bytes, size_t length, bool continued);
/* Prints and frees @problems. Returns CALL_BAD_USAGE if there are errors among them. */
int wf_report_problems(FILE *out, struct fip_problems *problems);

#endif
