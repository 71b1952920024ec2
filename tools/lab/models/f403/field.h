/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A number of up to 16 bits, anywhere in a header, a payload or a block. */
#ifndef F403_FIELD_H
#define F403_FIELD_H

#include <stdint.h>

#define FIELD_MAX_WIDTH	16

/* @places starts with the least significant bit. Place n is bit n % 8 of byte n / 8. */
struct field {
	unsigned int width;
	uint16_t places[FIELD_MAX_WIDTH];
};

/* The @width bits from place @first upwards. */
static inline struct field field_at(unsigned int first, unsigned int width)
{
	struct field field = { .width = width };

	for (unsigned int i = 0; i < width; i++)
		field.places[i] = first + i;
	return field;
}

static inline unsigned int field_get(const struct field *field, const uint8_t *bytes)
{
	unsigned int value = 0;

	for (unsigned int i = 0; i < field->width; i++)
		value |= (bytes[field->places[i] / 8] >> field->places[i] % 8 & 1) << i;
	return value;
}

static inline void field_put(const struct field *field, uint8_t *bytes, unsigned int value)
{
	for (unsigned int i = 0; i < field->width; i++) {
		uint8_t *byte = &bytes[field->places[i] / 8];
		unsigned int bit = 1 << field->places[i] % 8;

		*byte = value >> i & 1 ? *byte | bit : *byte & ~bit;
	}
}

#endif
