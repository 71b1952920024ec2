// SPDX-License-Identifier: LGPL-2.1-or-later
/* From the words that people type to bytes. */
#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "config/format/layout.h"
#include "device/error.h"

#define BLANKS		" \t\r\n"
#define ESCAPE_LENGTH	4
/* Four times what the longest value needs, when it is written as fip_field_text() does. */
#define LINE_SIZE	(16 * FIP_FORMAT_MAX_SIZE)

static int parse_integer(const struct format_type *type, const char *word, uint64_t *bits)
{
	uint64_t highest = UINT64_MAX >> (64 - 8 * type->size);
	bool negative = *word == '-';
	uint64_t lowest = 0, magnitude;
	int error;

	if (type->kind == FIP_FIELD_SIGNED) {
		highest /= 2;
		lowest = highest + 1;
	}
	if (!isdigit((unsigned char)word[negative || *word == '+']))
		return fip_fail(-EINVAL, "'%.64s' is not a whole number", word);
	error = fip_parse_uint(word + (negative || *word == '+'), 0, negative ? lowest : highest,
			       &magnitude);
	if (error == -ERANGE)
		return fip_fail(error, "%.64s is out of range: %s%" PRIu64 " to %" PRIu64, word,
				lowest ? "-" : "", lowest, highest);
	if (error)
		return fip_fail(error, "'%.64s' is not a whole number", word);
	*bits = negative ? -magnitude : magnitude;
	return 0;
}

static int encode_number(const struct format_type *type, const char *word, uint8_t *bytes)
{
	uint64_t bits;
	int error;

	if (type->kind == FIP_FIELD_BYTE)
		error = fip_parse_hex(word, 0, UINT8_MAX, &bits);
	else if (type->kind == FIP_FIELD_REAL)
		error = fip_real_parse(word, type->size, &bits);
	else
		error = parse_integer(type, word, &bits);
	if (error)
		return error;

	for (size_t i = 0; i < type->size; i++)
		bytes[format_byte_position(type, i)] = bits >> 8 * i;
	return 0;
}

/* Reads one character, or one "\xNN", at @cursor. */
static uint8_t read_character(const char **cursor)
{
	const char *text = *cursor;

	if (text[0] == '\\' && text[1] == 'x' && isxdigit((unsigned char)text[2]) &&
	    isxdigit((unsigned char)text[3])) {
		char digits[] = { text[2], text[3], '\0' };

		*cursor += ESCAPE_LENGTH;
		return strtoul(digits, NULL, 16);
	}
	return *(*cursor)++;
}

static int encode_characters(const struct format_item *item, const char *word, uint8_t *bytes)
{
	bool is_string = item->type->kind == FIP_FIELD_STRING;
	const char *cursor = word;
	size_t length = 0;

	while (*cursor && length < item->size) {
		if (!strcmp(cursor, ".") && length + 1 < item->size)
			return 0;
		bytes[length++] = read_character(&cursor);
	}
	if (!is_string && (*cursor || !length))
		return fip_fail(-EINVAL, "'%.64s' is not one ASCII character", word);
	if (*cursor && strcmp(cursor, "."))
		return fip_fail(-ERANGE, "'%.64s' is longer than %zu bytes", word, item->size);
	return 0;
}

static int encode_field(const struct fip_format *format, size_t index, const char *word,
			uint8_t *bytes)
{
	const struct format_item *item = &format->items[index];
	int error;

	if (item->type->kind == FIP_FIELD_CHAR || item->type->kind == FIP_FIELD_STRING)
		error = encode_characters(item, word, bytes + item->offset);
	else
		error = encode_number(item->type, word, bytes + item->offset);
	if (error)
		return fip_fail(error, "value %zu (%%%c): %s", index + 1, item->type->letter,
				fip_last_error());
	return 0;
}

/* Within a line, a string runs to its full length, or to a full stop that ends a word. */
static size_t string_span(const char *start, size_t size)
{
	const char *cursor = start;

	for (size_t length = 0; *cursor && length < size; length++) {
		if (*cursor == '.' && strchr(BLANKS, cursor[1]))
			break;
		read_character(&cursor);
	}
	return cursor - start + strcspn(cursor, BLANKS);
}

static int join_words(const char *const *words, size_t num_words, char line[LINE_SIZE])
{
	size_t used = 0;

	for (size_t i = 0; i < num_words; i++) {
		size_t length = strlen(words[i]);

		if (length + 2 > LINE_SIZE - used)
			return fip_fail(-EINVAL, "the values take more than %d bytes", LINE_SIZE);
		if (i)
			line[used++] = ' ';
		memcpy(line + used, words[i], length);
		used += length;
	}
	line[used] = '\0';
	return 0;
}

static int encode_line(const struct fip_format *format, char *line, uint8_t *bytes)
{
	size_t wanted = format->num_items;
	const char *plural = wanted == 1 ? "" : "s";

	for (size_t i = 0; i < wanted; i++) {
		const struct format_item *item = &format->items[i];
		char *word = line + strspn(line, BLANKS);
		int error;

		if (!*word)
			return fip_fail(-EINVAL, "the format takes %zu value%s, not %zu", wanted,
					plural, i);
		if (item->type->kind == FIP_FIELD_STRING)
			line = word + string_span(word, item->size);
		else
			line = word + strcspn(word, BLANKS);
		if (*line)
			*line++ = '\0';
		error = encode_field(format, i, word, bytes);
		if (error)
			return error;
	}
	line += strspn(line, BLANKS);
	if (*line)
		return fip_fail(-EINVAL, "the format takes %zu value%s, so '%.64s' is too many",
				wanted, plural, line);
	return 0;
}

static int encode_words(const struct fip_format *format, const char *const *words,
			size_t num_words, uint8_t *bytes)
{
	char line[LINE_SIZE];
	int error = 0;

	if (num_words != format->num_items) {
		error = join_words(words, num_words, line);
		return error ?: encode_line(format, line, bytes);
	}
	for (size_t i = 0; i < num_words && !error; i++)
		error = encode_field(format, i, words[i], bytes);
	return error;
}

int fip_format_encode(const struct fip_format *format, const char *const *words, size_t num_words,
		      uint8_t *bytes, size_t capacity)
{
	uint8_t encoded[FIP_FORMAT_MAX_SIZE] = {};
	int error;

	if (format->size > capacity)
		return fip_fail(-EMSGSIZE, "the format describes %zu bytes, but only %zu fit",
				format->size, capacity);
	error = encode_words(format, words, num_words, encoded);
	if (error)
		return error;

	memcpy(bytes, encoded, format->size);
	memset(bytes + format->size, 0, capacity - format->size);
	return (int)format->size;
}
