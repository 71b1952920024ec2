/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Values as people write them, the same in files and on command lines. Each
 * function takes the whole of its text or fails, with -EINVAL or -ERANGE.
 * Part of <fip.h>.
 */
#ifndef FIP_PARSE_H
#define FIP_PARSE_H

#define FIP_DURATION_TEXT_SIZE	32

/* Decimal, or hex after 0x. A leading zero never means octal. */
int fip_parse_uint(const char *text, uint64_t min, uint64_t max, uint64_t *value);

/* Hex, with or without 0x. */
int fip_parse_hex(const char *text, uint64_t min, uint64_t max, uint64_t *value);

/* yes, on, true or 1; no, off, false or 0. */
int fip_parse_bool(const char *text, bool *value);

/* Returns the index of @text in @choices, which ends with NULL. Any letter case. */
int fip_parse_choice(const char *text, const char *const *choices);

/* "20ms", "20 ms", "0.02s", "20000us"; also ns, µs and min. Only 0 needs no unit. */
int fip_parse_duration(const char *text, uint64_t *ns);

/* A bit rate or a frequency: "2.5M", "2,5M", "2.5 Mbit/s", "31.25k", "40MHz", "312500". */
int fip_parse_rate(const char *text, uint32_t *per_second);

/* Hex bytes in any number of words: "01 a0", "0x01", "01a0". Returns their number. */
int fip_parse_bytes(const char *const *words, size_t num_words, uint8_t *bytes, size_t capacity);

/* Writes @ns exactly, as fip_parse_duration() reads it, and returns @text. */
const char *fip_duration_text(uint64_t ns, char text[FIP_DURATION_TEXT_SIZE]);

#endif
