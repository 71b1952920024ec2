// SPDX-License-Identifier: LGPL-2.1-or-later
/* Asking an INI file for sections and values, and finding what nobody asked for. */
#include <stdio.h>
#include <string.h>

#include "config/ini.h"
#include "device/array.h"
#include "device/error.h"

/* Only suggestions suffer if there is no memory for this. */
static void remember(const char ***words, size_t *count, const char *word)
{
	const char **last;
	size_t i;

	for (i = 0; i < *count; i++)
		if (!strcmp((*words)[i], word))
			return;
	last = fip_array_append(*words, *count);
	if (last)
		*last = word;
}

struct fip_ini_section *fip_ini_next(struct fip_ini *ini, const char *type,
				     struct fip_ini_section *after)
{
	size_t i = after ? after - ini->sections + 1 : 0;

	if (!after)
		remember(&ini->known_types, &ini->num_known_types, type);
	for (; i < ini->num_sections; i++) {
		if (!strcmp(ini->sections[i].type, type)) {
			ini->sections[i].used = true;
			return &ini->sections[i];
		}
	}
	return NULL;
}

static void pass_over(struct fip_ini_section *section)
{
	size_t i;

	for (i = 0; i < section->num_entries; i++)
		section->entries[i].used = true;
}

struct fip_ini_section *fip_ini_single(struct fip_ini *ini, const char *type)
{
	struct fip_ini_section *first = NULL, *section;

	fip_ini_for_each(section, ini, type) {
		if (*section->name && !section->name_refused) {
			fip_ini_error(section, NULL, "[%s] takes no name; remove '%s'", type,
				      section->name);
			section->name_refused = true;
		}
		/* A second one has been reported, as a duplicate or for its name. */
		if (first)
			pass_over(section);
		else
			first = section;
	}
	return first;
}

static struct fip_ini_entry *find_entry(struct fip_ini_section *section, const char *key)
{
	size_t i;

	for (i = 0; key && i < section->num_entries; i++)
		if (!strcmp(section->entries[i].key, key))
			return &section->entries[i];
	return NULL;
}

unsigned int fip_ini_line(struct fip_ini_section *section, const char *key)
{
	const struct fip_ini_entry *entry = find_entry(section, key);

	return entry ? entry->line : section->line;
}

static void __printf(4, 0) report(struct fip_ini_section *section, const char *key,
				  enum fip_severity severity, const char *format, va_list args)
{
	fip_problems_vadd(section->ini->problems, severity, section->ini->path,
			  fip_ini_line(section, key), format, args);
}

void fip_ini_error(struct fip_ini_section *section, const char *key, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report(section, key, FIP_ERROR, format, args);
	va_end(args);
}

void fip_ini_warning(struct fip_ini_section *section, const char *key, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	report(section, key, FIP_WARNING, format, args);
	va_end(args);
}

static void report_unknown(struct fip_ini *ini, unsigned int line, const char *what,
			   const char *word, const char **known, size_t num_known)
{
	const char *closest = fip_text_closest(word, known, num_known);
	char remedy[768] = "; remove it";
	size_t i, length = 0;

	if (closest)
		snprintf(remedy, sizeof(remedy), "; did you mean '%s'?", closest);
	for (i = 0; !closest && i < num_known && length < sizeof(remedy); i++)
		length += snprintf(remedy + length, sizeof(remedy) - length, "%s %s",
				   i ? "," : "; known here:", known[i]);
	fip_problems_add(ini->problems, FIP_ERROR, ini->path, line, "unknown %s '%.64s'%s", what,
			 word, remedy);
}

void fip_ini_check_unused(struct fip_ini *ini)
{
	size_t i, j;

	for (i = 0; i < ini->num_sections; i++) {
		struct fip_ini_section *section = &ini->sections[i];

		if (!section->used) {
			report_unknown(ini, section->line, "section", section->type,
				       ini->known_types, ini->num_known_types);
			continue;
		}
		for (j = 0; j < section->num_entries; j++)
			if (!section->entries[j].used)
				report_unknown(ini, section->entries[j].line, "key",
					       section->entries[j].key, section->known_keys,
					       section->num_known_keys);
	}
}

const char *fip_ini_string(struct fip_ini_section *section, const char *key)
{
	struct fip_ini_entry *entry;

	if (!section)
		return NULL;
	remember(&section->known_keys, &section->num_known_keys, key);
	entry = find_entry(section, key);
	if (!entry)
		return NULL;
	entry->used = true;
	return entry->value;
}

bool fip_ini_require(struct fip_ini_section *section, const char *key)
{
	if (fip_ini_string(section, key))
		return true;
	if (section)
		fip_ini_error(section, NULL, "[%s%s%s] needs a line '%s = ...'", section->type,
			      *section->name ? " " : "", section->name, key);
	return false;
}

bool fip_ini_judge(struct fip_ini_section *section, const char *key, int result)
{
	if (result < 0)
		fip_ini_error(section, key, "%s: %s", key, fip_last_error());
	find_entry(section, key)->is_good = result >= 0;
	return result >= 0;
}

bool fip_ini_is_good(struct fip_ini_section *section, const char *key)
{
	const struct fip_ini_entry *entry = section ? find_entry(section, key) : NULL;

	return entry && entry->is_good;
}

bool fip_ini_bytes(struct fip_ini_section *section, const char *key, uint8_t *bytes,
		   size_t capacity, size_t *length)
{
	const char *text = fip_ini_string(section, key);
	uint8_t *parsed;
	int count;

	if (!text)
		return false;
	parsed = malloc(capacity + 1);
	count = parsed ? fip_parse_bytes(&text, 1, parsed, capacity) : fip_fail_no_memory();
	if (count >= 0) {
		memcpy(bytes, parsed, count);
		*length = count;
	}
	free(parsed);
	return fip_ini_judge(section, key, count);
}
