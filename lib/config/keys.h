/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Tables of keys. A table describes one type of section, and ends with an
 * empty row. Each row gives a key's name, its values and the member that holds
 * it. That is all that is needed to read the key from a file or a KEY=VALUE
 * argument, to suggest it for a misspelt one, and to print it again. Keys are
 * read and printed in the table's order.
 *
 * Rules that involve several keys are checked by the table's user afterwards.
 */
#ifndef FIP_CONFIG_KEYS_H
#define FIP_CONFIG_KEYS_H

#include <stdio.h>

#include "config/ini.h"

/* A member of a structure or, if @flag is set, that bit of it. A @size of 0 means no member. */
struct fip_member {
	uint16_t offset;
	uint16_t size;
	uint32_t flag;
};

#define FIP_FLAG(type, member, flag) \
	{ offsetof(type, member), sizeof(((type *)0)->member), flag }
#define FIP_MEMBER(type, member)		FIP_FLAG(type, member, 0)

/* The value of a FIP_KEY_LIFETIME that says "never". */
#define FIP_KEY_NEVER	UINT64_MAX

enum fip_key_type {
	FIP_KEY_UINT,
	FIP_KEY_HEX,
	FIP_KEY_BOOL,
	FIP_KEY_CHOICE,		/* one of @words, of which the first has the value @min */
	FIP_KEY_RATE,
	FIP_KEY_DURATION,	/* in nanoseconds */
	FIP_KEY_LIFETIME,	/* a duration, or "never" */
	FIP_KEY_MICROSECONDS,	/* a duration in microseconds, which needs @parse */
	FIP_KEY_NAME,		/* an array of characters, whose length @parse must check */
	FIP_KEY_TEXT,		/* a pointer to characters, which must be @is_deferred */
	FIP_KEY_BYTES,		/* an array of 8 bytes, which must be @is_deferred */
};

/**
 * struct fip_key - a row of a table
 * @name: the key, in lower case
 * @type: how its value is written
 * @is_required: leaving the key out is an error
 * @is_deferred: the table's user parses the value, since it depends on other keys
 * @is_always_shown: the key is printed even if its value is @fallback
 * @min: the lowest value
 * @max: the highest value
 * @words: the choices, up to a NULL. A FIP_KEY_BOOL prints these in place of no and yes
 * @parse: if set, it replaces the type's parser. It fails as fip_parse_uint() does
 * @unset: if set, a word such as "off" that means the same as leaving the key out
 * @fallback: the value if the key is left out or bad
 * @field: the member that holds the value
 * @given: optionally, a member that says whether the key has a value. Such a
 *         key is printed only if it has one
 * @device: for a kind whose driver takes another structure, the member there
 * @device_given: the counterpart of @given there
 */
struct fip_key {
	const char *name;
	enum fip_key_type type;
	bool is_required, is_deferred, is_always_shown;
	uint64_t min, max;
	const char *const *words;
	int (*parse)(const struct fip_key *key, const char *text, uint64_t *value);
	const char *unset;
	uint64_t fallback;
	struct fip_member field, given, device, device_given;
};

#define FIP_RANGE(kind, low, high)	.type = FIP_KEY_##kind, .min = (low), .max = (high)
#define FIP_WORDS(...)			.words = (const char *const[]){ __VA_ARGS__, NULL }
#define FIP_CHOICE(...)			.type = FIP_KEY_CHOICE, FIP_WORDS(__VA_ARGS__)
#define FIP_DEFERRED(kind)		.type = FIP_KEY_##kind, .is_deferred = true

/*
 * These store the values of @section, which may be NULL, in @settings, and
 * report the bad ones. fip_ini_is_good() then tells which keys had good values.
 */
void fip_key_read(const struct fip_key *key, struct fip_ini_section *section, void *settings);
void fip_keys_read(const struct fip_key *keys, struct fip_ini_section *section, void *settings);

/* Sets the key called @name, or fails and changes nothing. @owner is for the message. */
int fip_keys_set(const struct fip_key *keys, const char *owner, const char *name, const char *text,
		 void *settings);

/* Prints @settings as "key = value" lines. */
void fip_keys_print(const struct fip_key *keys, const void *settings, FILE *out);

/* These copy between @field and @device. A key that the device lacks gets its @fallback. */
void fip_keys_to_device(const struct fip_key *keys, const void *settings, void *device);
void fip_keys_from_device(const struct fip_key *keys, const void *device, void *settings);

/* Getters, as "config/ini.h" describes them, for a key that is in no table. */
bool fip_key_read_value(const struct fip_key *key, struct fip_ini_section *section, void *settings);

#define fip_ini_get(section, key, result, ...) \
	fip_key_read_value(&(struct fip_key){ key, .field.size = sizeof(*(result)), __VA_ARGS__ }, \
			   section, result)
#define fip_ini_uint(s, key, min, max, v)     fip_ini_get(s, key, v, FIP_RANGE(UINT, min, max))
#define fip_ini_hex(s, key, min, max, v)      fip_ini_get(s, key, v, FIP_RANGE(HEX, min, max))
#define fip_ini_duration(s, key, min, max, v) fip_ini_get(s, key, v, FIP_RANGE(DURATION, min, max))
#define fip_ini_bool(s, key, v)		      fip_ini_get(s, key, v, .type = FIP_KEY_BOOL)
#define fip_ini_rate(s, key, v)		      fip_ini_get(s, key, v, .type = FIP_KEY_RATE)
#define fip_ini_choice(s, key, choices, v) \
	fip_ini_get(s, key, v, .type = FIP_KEY_CHOICE, .words = (choices))

#endif
