/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The table that layout.c has and layout_text.c works from. */
#ifndef FIP_BINIO_LAYOUT_KEYS_H
#define FIP_BINIO_LAYOUT_KEYS_H

#include "layout.h"

enum layout_type {
	LAYOUT_DECIMAL,
	LAYOUT_HEX,
	LAYOUT_CHOICE,
	LAYOUT_OPTIONS,		/* any of the words after the first, which stands for none */
	LAYOUT_BITS,		/* "22:18", or several such runs */
	LAYOUT_POSITION,	/* "BYTE.BIT" */
	LAYOUT_PLACE,		/* one position, or four */
};

/**
 * struct layout_key - a key of [layout]
 * @name: is the key
 * @built_in: is its value in the built-in layout
 * @index: is an &enum fip_binio_place for a place, and otherwise an &enum fip_binio_number
 * @type: says how its value is written
 * @min: is the lowest number
 * @max: is the highest number, bit or byte
 * @words: has the choices or options, up to a NULL
 * @heading: is a comment on the keys from this one on, or NULL
 */
struct layout_key {
	const char *name;
	const char *built_in;
	unsigned int index;
	enum layout_type type;
	uint32_t min, max;
	const char *const *words;
	const char *heading;
};

extern const struct layout_key fip_binio_layout_keys[];

#define for_each_layout_key(key) \
	for (const struct layout_key *(key) = fip_binio_layout_keys; (key)->name; (key)++)

/* Sets the key's value, and whether it is assumed, from @text. */
int fip_binio_layout_parse(const struct layout_key *key, const char *text,
			   struct fip_binio_layout *layout);
/* Checks that the key fits the others. */
int fip_binio_layout_check_key(const struct layout_key *key, const struct fip_binio_layout *layout);
void fip_binio_layout_mark(const struct layout_key *key, struct fip_binio_layout *layout,
			   bool is_assumed);

#endif
