// SPDX-License-Identifier: LGPL-2.1-or-later
/* Floats as text that reads back to the same bits, whatever the program's locale. */
#include <float.h>
#include <inttypes.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "config/format/layout.h"
#include "device/error.h"

/* Below it every whole number is a float, so its plain digits claim no false precision. */
#define PLAIN_DIGITS_LIMIT	0x1p24

static uint64_t sign_mask(size_t size)
{
	return UINT64_C(1) << (8 * size - 1);
}

static uint64_t fraction_mask(size_t size)
{
	return (UINT64_C(1) << ((size == sizeof(float) ? FLT_MANT_DIG : DBL_MANT_DIG) - 1)) - 1;
}

static uint64_t plain_nan_fraction(size_t size)
{
	return fraction_mask(size) / 2 + 1;
}

/* The C libraries hand out a static object for "C", so this cannot fail. */
static locale_t use_c_locale(void)
{
	return uselocale(newlocale(LC_ALL_MASK, "C", NULL));
}

static void restore_locale(locale_t previous)
{
	freelocale(uselocale(previous));
}

double fip_real_value(uint64_t bits, size_t size)
{
	uint32_t narrow_bits = bits;
	float narrow;
	double wide;

	memcpy(&narrow, &narrow_bits, sizeof(narrow));
	memcpy(&wide, &bits, sizeof(wide));
	return size == sizeof(float) ? narrow : wide;
}

/* Rounds once: a float read through a double can be off by a bit. */
static uint64_t read_real(const char *word, size_t size, char **end)
{
	uint32_t narrow_bits;
	uint64_t bits;

	if (size == sizeof(float)) {
		float narrow = strtof(word, end);

		memcpy(&narrow_bits, &narrow, sizeof(narrow));
		bits = narrow_bits;
	} else {
		double wide = strtod(word, end);

		memcpy(&bits, &wide, sizeof(wide));
	}
	return bits;
}

/* "nan" or "nan(0xFRACTION)". strtod() would make a signalling one quiet. */
static int parse_nan(const char *word, size_t size, uint64_t *bits)
{
	const char *parenthesis = strchr(word, '(');
	uint64_t fraction = plain_nan_fraction(size);
	char *end;

	if (parenthesis) {
		fraction = strtoull(parenthesis + 1, &end, 16);
		if (*end != ')' || !fraction || fraction > fraction_mask(size))
			return fip_fail(-ERANGE, "'%.64s' is not a NaN of this size", word);
	}
	*bits = (sign_mask(size) - 1 - fraction_mask(size)) | fraction;
	if (*word == '-')
		*bits |= sign_mask(size);
	return 0;
}

int fip_real_parse(const char *word, size_t size, uint64_t *bits)
{
	locale_t previous = use_c_locale();
	bool out_of_range;
	double value;
	char *end;

	errno = 0;
	*bits = read_real(word, size, &end);
	out_of_range = errno == ERANGE;
	restore_locale(previous);

	if (*end == ',')
		return fip_fail(-EINVAL, "the comma in '%.64s' is ambiguous; use a decimal point",
				word);
	if (end == word || *end)
		return fip_fail(-EINVAL, "'%.64s' is not a number", word);
	value = fip_real_value(*bits, size);
	if (isnan(value))
		return parse_nan(word, size, bits);
	/* A subnormal number sets ERANGE too, but it can be stored. */
	if (out_of_range && (isinf(value) || value == 0))
		return fip_fail(-ERANGE, "%.64s is out of range: too %s for %zu bits", word,
				value == 0 ? "close to zero" : "large", 8 * size);
	return 0;
}

static void write_nan(uint64_t bits, size_t size, char text[FIP_FIELD_TEXT_SIZE])
{
	const char *sign = bits & sign_mask(size) ? "-" : "";
	uint64_t fraction = bits & fraction_mask(size);

	if (fraction == plain_nan_fraction(size))
		snprintf(text, FIP_FIELD_TEXT_SIZE, "%snan", sign);
	else
		snprintf(text, FIP_FIELD_TEXT_SIZE, "%snan(%#" PRIx64 ")", sign, fraction);
}

void fip_real_text(uint64_t bits, size_t size, char text[FIP_FIELD_TEXT_SIZE])
{
	double value = fip_real_value(bits, size);
	int digits = size == sizeof(float) ? FLT_DIG : DBL_DIG;
	locale_t previous;

	if (isnan(value)) {
		write_nan(bits, size, text);
		return;
	}
	if (fabs(value) < PLAIN_DIGITS_LIMIT && value == trunc(value))
		digits = DBL_DIG;

	previous = use_c_locale();
	do
		snprintf(text, FIP_FIELD_TEXT_SIZE, "%.*g", digits, value);
	while (read_real(text, size, NULL) != bits && ++digits <= DBL_DECIMAL_DIG);
	restore_locale(previous);
}
