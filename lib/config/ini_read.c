// SPDX-License-Identifier: LGPL-2.1-or-later
/* From the text of an INI file to its sections and entries. */
#include <stdlib.h>
#include <string.h>

#include "config/keys.h"
#include "device/array.h"

/* A line with more than this before its separator is taken for prose. */
#define MAX_KEY_LENGTH	126

struct reader {
	struct fip_ini *ini;
	struct fip_ini_section *section;
	bool skipping;		/* under a heading that was refused */
	bool out_of_memory;
	unsigned int line;
	char *text;		/* the line, without comment and outer blanks */
};

static void __printf(2, 3) complain(struct reader *reader, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fip_problems_vadd(reader->ini->problems, FIP_ERROR, reader->ini->path, reader->line, format,
			  args);
	va_end(args);
}

static char *copy(struct reader *reader, const char *text)
{
	char *result = strdup(text);

	reader->out_of_memory |= !result;
	return result;
}

static char *lower_case(char *text)
{
	char *c;

	for (c = text; *c; c++)
		if (*c >= 'A' && *c <= 'Z')
			*c += 'a' - 'A';
	return text;
}

/* No value needs quotes, but other INI formats have taught people to write them. */
static char *unquote(char *value)
{
	size_t length = strlen(value);

	if (length < 2 || !strchr("\"'", *value) || value[length - 1] != *value)
		return value;
	value[length - 1] = '\0';
	return fip_text_trim(value + 1);
}

/* A comment begins the line or follows a blank or a heading. */
static void strip_comment(char *line)
{
	char *mark;

	for (mark = strpbrk(line, "#;"); mark; mark = strpbrk(mark + 1, "#;")) {
		if (mark == line || strchr(FIP_TEXT_BLANKS "]", mark[-1])) {
			*mark = '\0';
			return;
		}
	}
}

static void read_heading(struct reader *reader)
{
	char *close = strchr(reader->text, ']'), *type, *name;
	struct fip_ini_section *section;

	reader->skipping = true;
	if (!close || close[1]) {
		complain(reader, "a heading is [TYPE] or [TYPE NAME], alone on its line");
		return;
	}
	*close = '\0';
	type = fip_text_trim(reader->text + 1);
	name = type + strcspn(type, FIP_TEXT_BLANKS);
	if (*name)
		*name++ = '\0';
	name = fip_text_trim(name);
	if (strlen(name) >= FIP_INI_NAME_SIZE) {
		complain(reader, "the name '%.64s' is too long; the most is %d bytes", name,
			 FIP_INI_NAME_SIZE - 1);
		return;
	}

	section = fip_array_append(reader->ini->sections, reader->ini->num_sections);
	if (!section) {
		reader->out_of_memory = true;
		return;
	}
	section->ini = reader->ini;
	section->line = reader->line;
	section->type = copy(reader, lower_case(type));
	section->name = copy(reader, name);
	reader->section = section;
	reader->skipping = false;
}

static void read_entry(struct reader *reader)
{
	char *separator = strpbrk(reader->text, "=:"), *key = reader->text, *end = separator;
	struct fip_ini_entry *entry;

	while (end && end > key && strchr(FIP_TEXT_BLANKS, end[-1]))
		end--;
	if (!end || end == key || end - key > MAX_KEY_LENGTH) {
		complain(reader, "'%.64s' is not 'key = value'; a comment starts with # or ;",
			 reader->text);
		return;
	}
	if (reader->skipping)
		return;
	*end = '\0';
	if (!reader->section) {
		complain(reader, "'%s' comes before any [section] heading", key);
		return;
	}
	entry = fip_array_append(reader->section->entries, reader->section->num_entries);
	if (!entry) {
		reader->out_of_memory = true;
		return;
	}
	entry->line = reader->line;
	entry->key = copy(reader, lower_case(key));
	entry->value = copy(reader, unquote(fip_text_trim(separator + 1)));
}

static void read_lines(struct reader *reader, char *text)
{
	char *line;

	while (!reader->out_of_memory && (line = strsep(&text, "\n"))) {
		reader->line++;
		strip_comment(line);
		reader->text = fip_text_trim(line);
		if (*reader->text == '[')
			read_heading(reader);
		else if (*reader->text)
			read_entry(reader);
	}
}

static int compare_headings(const struct fip_ini_section *a, const struct fip_ini_section *b)
{
	return strcmp(a->type, b->type) ?: strcasecmp(a->name, b->name);
}

static int by_heading_and_line(const void *a, const void *b)
{
	const struct fip_ini_section *first = a, *second = b;

	return compare_headings(first, second) ?: (int)first->line - (int)second->line;
}

static int by_line(const void *a, const void *b)
{
	const struct fip_ini_section *first = a, *second = b;

	return (int)first->line - (int)second->line;
}

static int by_key_and_line(const void *a, const void *b)
{
	const struct fip_ini_entry *first = a, *second = b;

	return strcmp(first->key, second->key) ?: (int)first->line - (int)second->line;
}

/* Sorting finds repeats without comparing each with all, which a large file could not afford. */
static void check_repeated_keys(struct reader *reader, struct fip_ini_section *section)
{
	struct fip_ini_entry *entries = section->entries;
	size_t i;

	if (!entries)
		return;
	qsort(entries, section->num_entries, sizeof(*entries), by_key_and_line);
	for (i = 1; i < section->num_entries; i++) {
		if (strcmp(entries[i].key, entries[i - 1].key))
			continue;
		entries[i].used = true;
		reader->line = entries[i].line;
		complain(reader, "'%s' was already given on line %u; keep one", entries[i].key,
			 entries[i - 1].line);
	}
}

static void check_repeats(struct reader *reader)
{
	struct fip_ini_section *sections = reader->ini->sections;
	size_t count = reader->ini->num_sections, i;

	if (!sections)
		return;
	qsort(sections, count, sizeof(*sections), by_heading_and_line);
	for (i = 0; i < count; i++) {
		check_repeated_keys(reader, &sections[i]);
		if (!i || compare_headings(&sections[i], &sections[i - 1]))
			continue;
		reader->line = sections[i].line;
		complain(reader, "duplicate section [%.64s%s%s], first on line %u; %s",
			 sections[i].type, *sections[i].name ? " " : "", sections[i].name,
			 sections[i - 1].line,
			 *sections[i].name ? "rename one, or merge them" : "merge them");
	}
	qsort(sections, count, sizeof(*sections), by_line);
}

static void check_version(struct fip_ini *ini)
{
	struct fip_ini_section *file = fip_ini_single(ini, "file");
	uint32_t version = FIP_INI_VERSION;

	fip_ini_uint(file, "version", 1, UINT32_MAX, &version);
	if (version > FIP_INI_VERSION)
		fip_ini_error(file, "version",
			      "the file has format version %u, and this fipstack reads up to %d; upgrade it",
			      version, FIP_INI_VERSION);
}

/* Takes over @text. */
static struct fip_ini *parse_text(const char *name, char *text, struct fip_problems *problems)
{
	struct reader reader = {};

	if (!text)
		return NULL;
	reader.ini = calloc(1, sizeof(*reader.ini));
	if (reader.ini) {
		reader.ini->problems = problems;
		reader.ini->path = copy(&reader, name);
		read_lines(&reader, text);
	}
	free(text);
	if (!reader.ini || reader.out_of_memory) {
		fip_problems_add(problems, FIP_ERROR, name, 0, "out of memory");
		fip_ini_free(reader.ini);
		return NULL;
	}
	check_repeats(&reader);
	check_version(reader.ini);
	return reader.ini;
}

struct fip_ini *fip_ini_load(const char *path, struct fip_problems *problems)
{
	return parse_text(path, fip_text_load(path, problems), problems);
}

struct fip_ini *fip_ini_parse(const char *name, const void *data, size_t size,
			      struct fip_problems *problems)
{
	return parse_text(name, fip_text_decode(name, data, size, problems), problems);
}

static void free_section(struct fip_ini_section *section)
{
	size_t i;

	for (i = 0; i < section->num_entries; i++) {
		free(section->entries[i].key);
		free(section->entries[i].value);
	}
	free(section->entries);
	free(section->known_keys);
	free(section->type);
	free(section->name);
}

void fip_ini_free(struct fip_ini *ini)
{
	size_t i;

	if (!ini)
		return;
	for (i = 0; i < ini->num_sections; i++)
		free_section(&ini->sections[i]);
	free(ini->sections);
	free(ini->known_types);
	free(ini->path);
	free(ini);
}
