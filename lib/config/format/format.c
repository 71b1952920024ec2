// SPDX-License-Identifier: LGPL-2.1-or-later
/* The types of the FipDesigner User Manual, section 4.3.3, and strings of them. */
#include <stdlib.h>
#include <string.h>

#include "config/format/layout.h"
#include "device/error.h"

#define BLANKS	" \t"

static const struct format_type types[] = {
	{ 'H', 1, false, FIP_FIELD_BYTE },
	{ 'C', 1, false, FIP_FIELD_CHAR },
	{ 'S', 1, false, FIP_FIELD_STRING },
	{ 'K', 2, true, FIP_FIELD_UNSIGNED },
	{ 'U', 2, false, FIP_FIELD_UNSIGNED },
	{ 'Z', 2, true, FIP_FIELD_SIGNED },
	{ 'I', 2, false, FIP_FIELD_SIGNED },
	{ 'D', 4, true, FIP_FIELD_UNSIGNED },
	{ 'V', 4, false, FIP_FIELD_UNSIGNED },
	{ 'T', 4, true, FIP_FIELD_SIGNED },
	{ 'L', 4, false, FIP_FIELD_SIGNED },
	{ 'O', 8, true, FIP_FIELD_UNSIGNED },
	{ 'P', 8, false, FIP_FIELD_UNSIGNED },
	{ 'Q', 8, true, FIP_FIELD_SIGNED },
	{ 'X', 8, false, FIP_FIELD_SIGNED },
	{ 'W', 4, true, FIP_FIELD_REAL },
	{ 'F', 4, false, FIP_FIELD_REAL },
	{ 'J', 8, true, FIP_FIELD_REAL },
	{ 'G', 8, false, FIP_FIELD_REAL },
};

static const struct format_type *find_type(char letter)
{
	if (letter >= 'a' && letter <= 'z')
		letter += 'A' - 'a';
	for (size_t i = 0; i < ARRAY_SIZE(types); i++)
		if (types[i].letter == letter)
			return &types[i];
	return NULL;
}

static void add_item(struct fip_format *format, const struct format_type *type, size_t size)
{
	format->items[format->num_items++] = (struct format_item){ type, format->size, size };
	format->size += size;
}

/* Reads one "%[count]type" at @cursor. */
static int parse_specification(const char **cursor, struct fip_format *format)
{
	const char *start = *cursor;
	const struct format_type *type;
	unsigned long count = 1;
	size_t digits;

	if (*start != '%')
		return fip_fail(-EINVAL, "expected %% before '%.16s', as in %%2U%%F", start);
	digits = strspn(start + 1, "0123456789");
	if (digits)
		count = strtoul(start + 1, NULL, 10);
	type = find_type(start[1 + digits]);
	if (!type)
		return fip_fail(-EINVAL,
				"no known type in '%.16s'; the types are H C S K U Z I D V T L O P Q X W F J G",
				start);
	if (type->kind == FIP_FIELD_STRING && !digits)
		return fip_fail(-EINVAL, "a string needs its length, as in %%8S");
	if (!count)
		return fip_fail(-EINVAL, "a count must be at least 1");
	if (count > (FIP_FORMAT_MAX_SIZE - format->size) / type->size)
		return fip_fail(-EINVAL, "it describes more than %d bytes", FIP_FORMAT_MAX_SIZE);

	if (type->kind == FIP_FIELD_STRING)
		add_item(format, type, count);
	else
		while (count--)
			add_item(format, type, type->size);
	*cursor = start + digits + 2;
	return 0;
}

int fip_format_parse(const char *text, struct fip_format **format)
{
	const char *cursor = text + strspn(text, BLANKS);
	struct fip_format *parsed;

	if (!*cursor)
		return fip_fail(-EINVAL, "the format is empty; write one such as %%2U%%F");
	parsed = malloc(sizeof(*parsed) + FIP_FORMAT_MAX_SIZE * sizeof(*parsed->items));
	if (!parsed)
		return fip_fail_no_memory();
	parsed->size = 0;
	parsed->num_items = 0;

	for (; *cursor; cursor += strspn(cursor, BLANKS)) {
		if (parse_specification(&cursor, parsed)) {
			free(parsed);
			return fip_fail(-EINVAL, "bad format '%.64s': %s", text, fip_last_error());
		}
	}
	*format = parsed;
	return 0;
}

void fip_format_free(struct fip_format *format)
{
	free(format);
}

size_t fip_format_size(const struct fip_format *format)
{
	return format->size;
}

size_t fip_format_fields(const struct fip_format *format)
{
	return format->num_items;
}
