/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Formats, such as "%2U%F", which give the bytes of a variable, message or
 * packet their types. Only fip_format_parse() allocates. Part of <fip.h>.
 */
#ifndef FIP_FORMAT_H
#define FIP_FORMAT_H

/* The most bytes that a format may describe. */
#define FIP_FORMAT_MAX_SIZE	512
/* Holds the text of any field. */
#define FIP_FIELD_TEXT_SIZE	(4 * FIP_FORMAT_MAX_SIZE + 1)

struct fip_format;

enum fip_field_type {
	FIP_FIELD_BYTE,		/* in @bits; written in hex */
	FIP_FIELD_CHAR,		/* in @bytes */
	FIP_FIELD_STRING,	/* in @bytes, padded with zeros */
	FIP_FIELD_UNSIGNED,	/* in @bits */
	FIP_FIELD_SIGNED,	/* in @integer */
	FIP_FIELD_REAL,		/* in @real; @size tells float from double */
};

struct fip_field {
	enum fip_field_type type;
	size_t size;
	const uint8_t *bytes;	/* within the data that was decoded */
	uint64_t bits;
	int64_t integer;
	double real;
};

int fip_format_parse(const char *text, struct fip_format **format);
void fip_format_free(struct fip_format *format);

/* In bytes, and in fields. "%3U" has three fields and "%3S" one. */
size_t fip_format_size(const struct fip_format *format);
size_t fip_format_fields(const struct fip_format *format);

/*
 * Encodes one word for each field, and pads with zeros up to @capacity. Any
 * other number of words is read as one line, in which a full stop ends a short
 * string. Returns the format's size; or -EINVAL, -ERANGE for a value that its
 * type cannot hold, or -EMSGSIZE if @capacity is too small, with @bytes untouched.
 */
int fip_format_encode(const struct fip_format *format, const char *const *words, size_t num_words,
		      uint8_t *bytes, size_t capacity);

/* Field @index of @bytes. Gives -EMSGSIZE if they are fewer than the format's size. */
int fip_format_decode(const struct fip_format *format, const uint8_t *bytes, size_t length,
		      size_t index, struct fip_field *field);

/*
 * Writes the word that encodes to the same bytes, and returns @text. It is safe
 * on a terminal, and does not depend on the locale.
 */
const char *fip_field_text(const struct fip_field *field, char text[FIP_FIELD_TEXT_SIZE]);

/*
 * Writes a character, or a string without its padding, as UTF-8 with no escapes.
 * Bytes that are not UTF-8 count as Latin-1. Returns the length, since a zero
 * byte may be among them.
 */
size_t fip_field_utf8(const struct fip_field *field, char text[FIP_FIELD_TEXT_SIZE]);

#endif
