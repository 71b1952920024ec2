// SPDX-License-Identifier: LGPL-2.1-or-later
#include <ctype.h>
#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/text.h"

#define DOS_END_OF_FILE	0x1a
#define MAX_WORD	64

/* Returns the length of the result, or -1. A byte becomes at most three. */
static ssize_t convert(const char *encoding, const void *data, size_t size, char *out)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	char *from = (char *)data, *to = out;
	size_t room = 3 * size, result;

	if ((intptr_t)converter == -1)
		return -1;
	result = iconv(converter, &from, &size, &to, &room);
	iconv_close(converter);
	return result == (size_t)-1 ? -1 : to - out;
}

/* Without a byte order mark, the zeros beside the first ASCII characters tell. */
static const char *utf16_flavour(const unsigned char *data, size_t size)
{
	if (size < 2)
		return NULL;
	if ((data[0] == 0xff && data[1] == 0xfe) || (data[0] && !data[1]))
		return "UTF-16LE";
	if ((data[0] == 0xfe && data[1] == 0xff) || (!data[0] && data[1]))
		return "UTF-16BE";
	return NULL;
}

/* Line by line, since a UTF-8 file may have gained a Latin-1 comment. */
static ssize_t convert_8bit(const char *data, size_t size, char *out)
{
	const char *end = data + size;
	ssize_t length = convert("UTF-8", data, size, out);

	if (length >= 0)
		return length;
	for (length = 0; data < end;) {
		const char *newline = memchr(data, '\n', end - data);
		size_t line_size = newline ? newline + 1 - data : end - data;
		ssize_t converted = convert("UTF-8", data, line_size, out + length);

		if (converted < 0)
			converted = convert("ISO-8859-1", data, line_size, out + length);
		if (converted < 0)
			return -1;
		length += converted;
		data += line_size;
	}
	return length;
}

/* Pasting from a document, and joining files, bring characters that nobody can see. */
static const struct invisible {
	const char *bytes;
	bool is_space;
} invisibles[] = {
	{ "\u00a0", true }, { "\u2009", true }, { "\u202f", true },
	{ "\u200b", false }, { "\ufeff", false },
};

static const struct invisible *invisible_at(const char *text, size_t available)
{
	for (size_t i = 0; *text & 0x80 && i < ARRAY_SIZE(invisibles); i++) {
		size_t length = strlen(invisibles[i].bytes);

		if (length <= available && !memcmp(text, invisibles[i].bytes, length))
			return &invisibles[i];
	}
	return NULL;
}

/* Returns 0, or the line of a control character that no editor would have left. */
static unsigned int normalise(char *text, size_t length)
{
	const char *from = text, *end = text + length;
	unsigned int line = 1;
	char *to = text;

	if (length && end[-1] == DOS_END_OF_FILE)
		end--;
	while (from < end) {
		const struct invisible *invisible = invisible_at(from, end - from);
		char c = *from;

		if (invisible) {
			from += strlen(invisible->bytes);
			if (invisible->is_space)
				*to++ = ' ';
			continue;
		}
		from++;
		if (c == '\r') {
			if (from < end && *from == '\n')
				continue;
			c = '\n';
		}
		if ((unsigned char)c < ' ' && !isspace(c))
			return line;
		line += c == '\n';
		*to++ = c;
	}
	*to = '\0';
	return 0;
}

char *fip_text_decode(const char *name, const void *data, size_t size,
		      struct fip_problems *problems)
{
	const char *utf16 = utf16_flavour(data, size);
	unsigned int bad_line = 0;
	ssize_t length;
	char *text;

	if (size > FIP_TEXT_MAX_SIZE) {
		fip_problems_add(problems, FIP_ERROR, name, 0, "the file is larger than %d MiB",
				 FIP_TEXT_MAX_SIZE >> 20);
		return NULL;
	}
	text = malloc(3 * size + 1);
	if (!text) {
		fip_problems_add(problems, FIP_ERROR, name, 0, "out of memory");
		return NULL;
	}
	length = utf16 ? convert(utf16, data, size, text) : convert_8bit(data, size, text);
	if (length >= 0)
		bad_line = normalise(text, length);
	if (length < 0 || bad_line) {
		fip_problems_add(problems, FIP_ERROR, name, bad_line,
				 "this is not text; save the file as UTF-8, UTF-16 or Latin-1");
		free(text);
		return NULL;
	}
	return text;
}

char *fip_text_load(const char *path, struct fip_problems *problems)
{
	char *data = malloc(FIP_TEXT_MAX_SIZE + 1), *text = NULL;
	FILE *file = data ? fopen(path, "re") : NULL;
	size_t size = 0;

	if (file)
		size = fread(data, 1, FIP_TEXT_MAX_SIZE + 1, file);
	if (!file || ferror(file))
		fip_problems_add(problems, FIP_ERROR, path, 0, "cannot read the file: %s",
				 strerror(errno));
	else
		text = fip_text_decode(path, data, size, problems);
	if (file)
		fclose(file);
	free(data);
	return text;
}

char *fip_text_trim(char *text)
{
	size_t length = strlen(text);

	while (length && strchr(FIP_TEXT_BLANKS, text[length - 1]))
		text[--length] = '\0';
	return text + strspn(text, FIP_TEXT_BLANKS);
}

static size_t smaller(size_t a, size_t b)
{
	return a < b ? a : b;
}

static bool same_letter(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours count one each. */
static size_t edit_distance(const char *a, const char *b)
{
	size_t a_length = strlen(a), b_length = strlen(b), i, j;
	unsigned char cost[MAX_WORD + 1][MAX_WORD + 1];

	if (a_length > MAX_WORD || b_length > MAX_WORD)
		return SIZE_MAX;
	for (i = 0; i <= a_length; i++) {
		for (j = 0; j <= b_length; j++) {
			size_t best = i + j;

			if (i && j) {
				best = smaller(cost[i - 1][j], cost[i][j - 1]) + 1;
				best = smaller(best, cost[i - 1][j - 1] +
						     !same_letter(a[i - 1], b[j - 1]));
			}
			if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
			    same_letter(a[i - 2], b[j - 1]))
				best = smaller(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = best;
		}
	}
	return cost[a_length][b_length];
}

const char *fip_text_closest(const char *word, const char *const *candidates, size_t count)
{
	size_t length = strlen(word), limit = 2 + length / 5, i;
	const char *closest = NULL;

	for (i = 0; i < count; i++) {
		size_t distance = edit_distance(word, candidates[i]);

		/* An abbreviation is as good as one slip. */
		if (length >= 3 && !strncasecmp(word, candidates[i], length))
			distance = smaller(distance, 1);
		if (distance < limit) {
			limit = distance;
			closest = candidates[i];
		}
	}
	return closest;
}
