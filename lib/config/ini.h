/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * The INI files of configurations and rigs: "[type name]" sections of
 * "key = value" lines. Types, keys and names match in any letter case.
 *
 * A reader asks for each key that it knows. A getter returns true if the key
 * is there and good. Otherwise it leaves the result alone, so that a default
 * survives, and has reported any bad value. Reading goes on after an error, so
 * that one run shows every problem.
 */
#ifndef FIP_CONFIG_INI_H
#define FIP_CONFIG_INI_H

#include <stdbool.h>
#include <stdint.h>

#include "config/text.h"

#define FIP_INI_NAME_SIZE	FIP_NAME_SIZE
#define FIP_INI_VERSION		1

struct fip_ini_entry {
	char *key;
	char *value;
	unsigned int line;
	bool used;
	bool is_good;
};

struct fip_ini_section {
	struct fip_ini *ini;
	char *type;		/* in lower case */
	char *name;		/* "" if there is none; fits FIP_INI_NAME_SIZE */
	unsigned int line;
	bool used;
	bool name_refused;
	struct fip_ini_entry *entries;	/* sorted by key */
	size_t num_entries;
	const char **known_keys;
	size_t num_known_keys;
};

struct fip_ini {
	char *path;
	struct fip_problems *problems;
	struct fip_ini_section *sections;
	size_t num_sections;
	const char **known_types;
	size_t num_known_types;
};

/*
 * Both return NULL only if nothing could be read; either way @problems, which
 * must outlive the result, says what is wrong. Repeated sections and keys are
 * errors. An optional "[file]" section with "version = 1" is handled here.
 */
struct fip_ini *fip_ini_load(const char *path, struct fip_problems *problems);
struct fip_ini *fip_ini_parse(const char *name, const void *data, size_t size,
			      struct fip_problems *problems);
void fip_ini_free(struct fip_ini *ini);

/* The next section of @type after @after, or the first. @type and keys must be constants. */
struct fip_ini_section *fip_ini_next(struct fip_ini *ini, const char *type,
				     struct fip_ini_section *after);

#define fip_ini_for_each(section, ini, type) \
	for (section = fip_ini_next(ini, type, NULL); section; \
	     section = fip_ini_next(ini, type, section))

/* The section of a @type that takes no name, or NULL. Getters accept that NULL. */
struct fip_ini_section *fip_ini_single(struct fip_ini *ini, const char *type);

/* Reports the sections and keys that nobody asked for, with suggestions. */
void fip_ini_check_unused(struct fip_ini *ini);

/* The line of @key, or of the heading if @key is NULL or absent. */
unsigned int fip_ini_line(struct fip_ini_section *section, const char *key);

/* These report a problem at that line. */
void fip_ini_error(struct fip_ini_section *section, const char *key, const char *format, ...)
		   __printf(3, 4);
void fip_ini_warning(struct fip_ini_section *section, const char *key, const char *format, ...)
		     __printf(3, 4);

/* The value as written, or NULL. */
const char *fip_ini_string(struct fip_ini_section *section, const char *key);
/* Reports a key that is missing. */
bool fip_ini_require(struct fip_ini_section *section, const char *key);

/* Takes the @result of parsing the value of @key, and reports fip_last_error() if it is bad. */
bool fip_ini_judge(struct fip_ini_section *section, const char *key, int result);
/* Whether @key is there, and its value has been judged good. */
bool fip_ini_is_good(struct fip_ini_section *section, const char *key);

/* A getter of hex bytes. Those of other values are in "config/keys.h". */
bool fip_ini_bytes(struct fip_ini_section *section, const char *key, uint8_t *bytes,
		   size_t capacity, size_t *length);

#endif
