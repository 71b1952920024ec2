/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A parsed format: where each field lies, and how it is coded. */
#ifndef FIP_FORMAT_LAYOUT_H
#define FIP_FORMAT_LAYOUT_H

#include <fip.h>

struct format_type {
	char letter;
	uint8_t size;
	bool little_endian;
	enum fip_field_type kind;
};

struct format_item {
	const struct format_type *type;
	size_t offset;
	size_t size;
};

struct fip_format {
	size_t size;
	size_t num_items;
	struct format_item items[];
};

/* Where byte @significance of a number lies within its field; 0 is the least significant. */
static inline size_t format_byte_position(const struct format_type *type, size_t significance)
{
	return type->little_endian ? significance : type->size - 1 - significance;
}

/* real.c: IEEE 754 numbers of @size 4 or 8, kept as bits so that a NaN stays the same NaN. */
double fip_real_value(uint64_t bits, size_t size);
int fip_real_parse(const char *word, size_t size, uint64_t *bits);
void fip_real_text(uint64_t bits, size_t size, char text[FIP_FIELD_TEXT_SIZE]);

#endif
