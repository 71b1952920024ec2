// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a format and a NUL. What follows serves both as bytes and as words. */
#include <fip.h>

#include "fuzz.h"

#define MAX_WORDS	16
#define UNTOUCHED	0x5a

/* Any bytes are written as words that are safe on a terminal, and encode to those bytes. */
static void check_round_trip(const struct fip_format *format, const uint8_t *bytes)
{
	size_t size = fip_format_size(format), count = fip_format_fields(format);
	char text[FIP_FIELD_TEXT_SIZE], *words[FIP_FORMAT_MAX_SIZE];
	uint8_t again[FIP_FORMAT_MAX_SIZE];
	struct fip_field field;

	for (size_t i = 0; i < count; i++) {
		require(!fip_format_decode(format, bytes, size, i, &field));
		if (field.type == FIP_FIELD_CHAR || field.type == FIP_FIELD_STRING)
			require(fip_field_utf8(&field, text) <= 2 * field.size);
		words[i] = strdup(fip_field_text(&field, text));
		for (const char *c = text; *c; c++)
			require((uint8_t)*c >= ' ' && *c != 0x7f);
	}
	require(fip_format_decode(format, bytes, size - 1, 0, &field) < 0);
	require(fip_format_encode(format, (const char *const *)words, count, again, size) ==
		(int)size);
	require(!memcmp(bytes, again, size));
	while (count)
		free(words[--count]);
}

static void check_words(const struct fip_format *format, const char *const *words, size_t count)
{
	size_t size = fip_format_size(format);
	uint8_t *bytes = malloc(size);

	require(bytes);
	memset(bytes, UNTOUCHED, size);
	if (fip_format_encode(format, words, count, bytes, size) < 0)
		require(bytes[0] == UNTOUCHED && !memcmp(bytes, bytes + 1, size - 1));
	free(bytes);
}

/* The values of command lines and files. */
static void check_values(const char *const *words, size_t count)
{
	char text[FIP_DURATION_TEXT_SIZE];
	uint64_t value, again;
	uint8_t bytes[8];
	uint32_t rate;

	require(fip_parse_bytes(words, count, bytes, sizeof(bytes)) <= (int)sizeof(bytes));
	for (size_t i = 0; i < count; i++) {
		if (!fip_parse_duration(words[i], &value))
			require(!fip_parse_duration(fip_duration_text(value, text), &again) &&
				again == value);
		if (!fip_parse_uint(words[i], 3, 1000, &value))
			require(value >= 3 && value <= 1000);
		if (fip_parse_rate(words[i], &rate))
			require(*fip_last_error());
	}
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size }, rest;
	char *text = take_string(&input), *words[MAX_WORDS] = {};
	struct fip_format *format;
	size_t count = 0;

	for (rest = input; rest.size && count < MAX_WORDS; count++)
		words[count] = take_string(&rest);
	check_values((const char *const *)words, count);

	if (!fip_format_parse(text, &format)) {
		uint8_t *bytes = take_bytes(&input, fip_format_size(format));

		require(fip_format_size(format) && fip_format_size(format) <= FIP_FORMAT_MAX_SIZE);
		check_round_trip(format, bytes);
		check_words(format, (const char *const *)words, count);
		fip_format_free(format);
		free(bytes);
	}
	while (count)
		free(words[--count]);
	free(text);
	return 0;
}
