// SPDX-License-Identifier: GPL-2.0-or-later
/* Names and strings come from files and wires. They stay text, on a terminal and in JSON. */
#include <stdlib.h>
#include <string.h>

#include "fipctl.h"

/* The length of the valid UTF-8 character at @text, or 0. */
static size_t character_length(const unsigned char *text)
{
	static const uint32_t smallest[] = { [2] = 0x80, [3] = 0x800, [4] = 0x10000 };
	size_t length, i;
	uint32_t code;

	if (*text < 0x80)
		return 1;
	if (*text < 0xc0 || *text > 0xf4)
		return 0;
	length = 2 + (*text >= 0xe0) + (*text >= 0xf0);
	code = *text & (0x7f >> length);
	for (i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < smallest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
		return 0;
	return length;
}

static bool is_control(const unsigned char *text)
{
	return *text < ' ' || *text == 0x7f || (text[0] == 0xc2 && text[1] < 0xa0);
}

void print_text(FILE *stream, const char *text)
{
	const unsigned char *next = (const unsigned char *)text;

	while (*next) {
		size_t length = character_length(next);

		if (length && !is_control(next)) {
			fwrite(next, length, 1, stream);
			next += length;
		} else {
			fprintf(stream, "\\x%02x", *next++);
		}
	}
}

/* JSON must be UTF-8, so a stray byte is read as Latin-1. */
json_object *text_to_json(const char *text)
{
	const unsigned char *next = (const unsigned char *)text;
	char *valid = malloc(2 * strlen(text) + 1), *end = valid;
	json_object *string;

	if (!valid)
		return NULL;
	while (*next) {
		size_t length = character_length(next);

		if (length) {
			end = mempcpy(end, next, length);
			next += length;
		} else {
			*end++ = (char)(0xc0 | *next >> 6);
			*end++ = (char)(0x80 | (*next++ & 0x3f));
		}
	}
	string = json_object_new_string_len(valid, (int)(end - valid));
	free(valid);
	return string;
}
