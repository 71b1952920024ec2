// SPDX-License-Identifier: LGPL-2.1-or-later
/* From bytes to fields, and from fields to text. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "config/format/layout.h"
#include "device/error.h"

static void decode_number(const struct format_type *type, struct fip_field *field)
{
	uint64_t sign = UINT64_C(1) << (8 * type->size - 1);

	for (size_t i = 0; i < type->size; i++)
		field->bits |= (uint64_t)field->bytes[format_byte_position(type, i)] << 8 * i;
	if (type->kind == FIP_FIELD_SIGNED)
		field->integer = (int64_t)((field->bits ^ sign) - sign);
	if (type->kind == FIP_FIELD_REAL)
		field->real = fip_real_value(field->bits, type->size);
}

int fip_format_decode(const struct fip_format *format, const uint8_t *bytes, size_t length,
		      size_t index, struct fip_field *field)
{
	const struct format_item *item;

	if (length < format->size)
		return fip_fail(-EMSGSIZE, "the format needs %zu bytes, but the value has %zu",
				format->size, length);
	if (index >= format->num_items)
		return fip_fail(-EINVAL, "the format has only %zu fields", format->num_items);

	item = &format->items[index];
	*field = (struct fip_field){
		.type = item->type->kind,
		.size = item->size,
		.bytes = bytes + item->offset,
	};
	if (field->type != FIP_FIELD_STRING)
		decode_number(item->type, field);
	return 0;
}

static size_t unpadded_length(const struct fip_field *field)
{
	size_t length = field->size;

	while (field->type == FIP_FIELD_STRING && length && !field->bytes[length - 1])
		length--;
	return length;
}

/* The length of the valid UTF-8 sequence of several bytes at @bytes, or 0. */
static size_t read_utf8(const uint8_t *bytes, size_t available, uint32_t *code)
{
	static const uint32_t lowest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	size_t length = 0;

	while (length < 8 && bytes[0] & (0x80 >> length))
		length++;
	if (length < 2 || length > 4 || length > available)
		return 0;
	*code = bytes[0] & (0x7f >> length);
	for (size_t i = 1; i < length; i++) {
		if ((bytes[i] & 0xc0) != 0x80)
			return 0;
		*code = *code << 6 | (bytes[i] & 0x3f);
	}
	if (*code < lowest[length] || *code > 0x10ffff || (*code >= 0xd800 && *code <= 0xdfff))
		return 0;
	return length;
}

/* How many bytes at @bytes make one character that needs no escape, or 0. */
static size_t printable_length(const uint8_t *bytes, size_t available)
{
	size_t length;
	uint32_t code;

	if (*bytes < 0x80)
		return *bytes >= ' ' && *bytes != 0x7f && *bytes != '\\';
	length = read_utf8(bytes, available, &code);
	/* Neither C1 controls, nor the marks that reorder or break a line. */
	if (!length || code < 0xa0 || (code >= 0x2028 && code <= 0x202e) ||
	    (code >= 0x2066 && code <= 0x2069))
		return 0;
	return length;
}

/* Whether byte @index would be taken for a separator, or for the end of a short string. */
static bool is_syntax(const struct fip_field *field, size_t index, size_t length)
{
	if (field->bytes[index] == ' ')
		return index == 0 || index == length - 1;
	return field->bytes[index] == '.' && index == length - 1 && length < field->size;
}

static void write_characters(const struct fip_field *field, char *text)
{
	size_t length = unpadded_length(field);

	if (!length) {
		sprintf(text, "%s", field->size > 1 ? "." : "\\x00");
		return;
	}
	for (size_t i = 0; i < length;) {
		size_t plain = printable_length(field->bytes + i, length - i);

		if (plain && !is_syntax(field, i, length)) {
			text = mempcpy(text, field->bytes + i, plain);
			i += plain;
		} else {
			text += sprintf(text, "\\x%02x", field->bytes[i++]);
		}
	}
	*text = '\0';
}

const char *fip_field_text(const struct fip_field *field, char text[FIP_FIELD_TEXT_SIZE])
{
	switch (field->type) {
	case FIP_FIELD_BYTE:
		snprintf(text, FIP_FIELD_TEXT_SIZE, "%02" PRIx64, field->bits);
		break;
	case FIP_FIELD_UNSIGNED:
		snprintf(text, FIP_FIELD_TEXT_SIZE, "%" PRIu64, field->bits);
		break;
	case FIP_FIELD_SIGNED:
		snprintf(text, FIP_FIELD_TEXT_SIZE, "%" PRId64, field->integer);
		break;
	case FIP_FIELD_REAL:
		fip_real_text(field->bits, field->size, text);
		break;
	case FIP_FIELD_CHAR:
	case FIP_FIELD_STRING:
		write_characters(field, text);
		break;
	}
	return text;
}

size_t fip_field_utf8(const struct fip_field *field, char text[FIP_FIELD_TEXT_SIZE])
{
	size_t length = unpadded_length(field);
	char *end = text;

	for (size_t i = 0; i < length;) {
		const uint8_t *next = field->bytes + i;
		uint32_t code;
		size_t valid = *next < 0x80 ? 1 : read_utf8(next, length - i, &code);

		if (valid) {
			end = mempcpy(end, next, valid);
			i += valid;
		} else {
			*end++ = (char)(0xc0 | *next >> 6);
			*end++ = (char)(0x80 | (*next & 0x3f));
			i++;
		}
	}
	*end = '\0';
	return end - text;
}
