// SPDX-License-Identifier: GPL-2.0-or-later
#include <math.h>
#include <string.h>

#include "values.h"

int parse_format(const char *text, struct fip_format **format)
{
	*format = NULL;
	if (text && *text && fip_format_parse(text, format))
		return report_bad_argument();
	return EXIT_DONE;
}

int parse_value(const struct invocation *call, int first, const struct fip_format *format,
		uint8_t *bytes, size_t capacity, size_t *length)
{
	const char *const *words = call->argv + first;
	size_t num_words = call->argc - first;
	int result;

	memset(bytes, 0, capacity);
	if (format)
		result = fip_format_encode(format, words, num_words, bytes, capacity);
	else
		result = fip_parse_bytes(words, num_words, bytes, capacity);
	if (result < 0)
		return report_bad_argument();
	*length = result;
	return EXIT_DONE;
}

static void print_bytes(const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		printf("%s%02x", i ? " " : "", bytes[i]);
	putchar('\n');
}

int check_length(const struct fip_format *format, const uint8_t *bytes, size_t length)
{
	struct fip_field field;

	if (format && fip_format_decode(format, bytes, length, 0, &field))
		return report(EXIT_FAILED, "%s", fip_last_error());
	return EXIT_DONE;
}

void print_value(const struct fip_format *format, const uint8_t *bytes, size_t length)
{
	char text[FIP_FIELD_TEXT_SIZE];
	struct fip_field field;

	if (!format || length < fip_format_size(format)) {
		print_bytes(bytes, length);
		return;
	}
	for (size_t i = 0; !fip_format_decode(format, bytes, length, i, &field); i++)
		printf("%s%s", i ? " " : "", fip_field_text(&field, text));
	putchar('\n');
}

static json_object *field_to_json(const struct fip_field *field)
{
	char text[FIP_FIELD_TEXT_SIZE];
	size_t length;

	switch (field->type) {
	case FIP_FIELD_CHAR:
	case FIP_FIELD_STRING:
		length = fip_field_utf8(field, text);
		return json_object_new_string_len(text, (int)length);
	case FIP_FIELD_SIGNED:
		return json_object_new_int64(field->integer);
	case FIP_FIELD_REAL:
		/* JSON has no number for an infinity or a NaN. */
		if (!isfinite(field->real))
			return json_object_new_string(fip_field_text(field, text));
		return json_object_new_double_s(field->real, fip_field_text(field, text));
	default:
		return json_object_new_uint64(field->bits);
	}
}

void add_value(json_object *record, const struct fip_format *format, const uint8_t *bytes,
	       size_t length)
{
	json_object *fields = NULL;
	struct fip_field field;

	add_bytes(record, "data", bytes, length);
	if (!format)
		return;
	if (length >= fip_format_size(format)) {
		fields = json_object_new_array();
		for (size_t i = 0; !fip_format_decode(format, bytes, length, i, &field); i++)
			json_object_array_add(fields, field_to_json(&field));
	}
	json_object_object_add(record, "value", fields);
}
