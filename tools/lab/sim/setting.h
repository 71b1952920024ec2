/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tables of KEY=VALUE, for labctl's arguments and for the rig keys that labctl can change. */
#ifndef LAB_SETTING_H
#define LAB_SETTING_H

#include "config/keys.h"
#include "sim/call.h"
#include "sim/clock.h"

#define COUNT_ALL	UINT64_MAX
#define MAX_DURATION	(3600 * SEC)

enum setting_kind { AS_NUMBER, AS_COUNT, AS_DURATION, AS_BOOL, AS_CHOICE, AS_CUSTOM, AS_TEXT };

/* A table ends with an empty entry. */
struct setting {
	const char *key;
	enum setting_kind kind;
	uint64_t *value;
	uint64_t min;
	uint64_t max;
	const char *const *choices;
	int (*parse)(const char *text, uint64_t *value);	/* like a fip_parse_ function */
	const char **text;
};

/* What follows "@key=" in @word, or NULL. */
const char *setting_value(const char *word, const char *key);
/* The entry that @word assigns to, or NULL. */
const struct setting *setting_find(const struct setting *settings, const char *word);
/* As AS_DURATION, for a custom parser. */
int setting_parse_duration(const char *text, uint64_t *ns);

/* On false these have printed the cause: return CALL_BAD_USAGE. */
bool call_parse_setting(struct call *call, const char *word, const struct setting *settings);
/* From argument @first to the last. */
bool call_parse_settings(struct call *call, int first, const struct setting *settings);

void settings_read(struct fip_ini_section *section, const struct setting *settings);

#endif
