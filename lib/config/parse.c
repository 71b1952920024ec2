// SPDX-License-Identifier: LGPL-2.1-or-later
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <fip.h>

#include "device/error.h"

#define DIGITS		"0123456789"
#define HEX_DIGITS	"0123456789abcdefABCDEF"
#define BLANKS		" \t"
#define MAX_DECIMALS	18

/* How much of a bad value a message repeats. */
#define QUOTED		"'%.64s'"

struct unit {
	const char *name;
	uint64_t factor;
};

/* The first spelling of each factor is the one that we write. */
static const struct unit duration_units[] = {
	{ "s", 1000000000 }, { "ms", 1000000 }, { "us", 1000 }, { "ns", 1 },
	{ "\u00b5s", 1000 }, { "\u03bcs", 1000 }, { "sec", 1000000000 }, { "min", 60000000000 },
};

static const char *const rate_suffixes[] = {
	"", "bit/s", "bits/s", "bit", "b/s", "bps", "baud", "Hz",
};

static const char *skip_hex_prefix(const char *text)
{
	return strncasecmp(text, "0x", 2) ? text : text + 2;
}

static bool is_all(const char *text, const char *allowed)
{
	return *text && !text[strspn(text, allowed)];
}

static int parse_integer(const char *text, const char *digits, int base, uint64_t min,
			 uint64_t max, uint64_t *value)
{
	uint64_t number;

	if (!is_all(digits, base == 16 ? HEX_DIGITS : DIGITS)) {
		if (base == 16)
			return fip_fail(-EINVAL, QUOTED " is not a hex number", text);
		return fip_fail(-EINVAL, QUOTED " is not a whole number from %" PRIu64 " to %"
				PRIu64 "%s", text, min, max,
				is_all(digits, HEX_DIGITS) ? "; hex needs 0x in front" : "");
	}
	errno = 0;
	number = strtoull(digits, NULL, base);
	if (!errno && number >= min && number <= max) {
		*value = number;
		return 0;
	}
	if (base == 16)
		return fip_fail(-ERANGE, QUOTED " is out of range: 0x%02" PRIx64 " to 0x%02" PRIx64,
				text, min, max);
	return fip_fail(-ERANGE, QUOTED " is out of range: %" PRIu64 " to %" PRIu64, text, min,
			max);
}

int fip_parse_uint(const char *text, uint64_t min, uint64_t max, uint64_t *value)
{
	const char *digits = skip_hex_prefix(text);

	return parse_integer(text, digits, digits == text ? 10 : 16, min, max, value);
}

int fip_parse_hex(const char *text, uint64_t min, uint64_t max, uint64_t *value)
{
	return parse_integer(text, skip_hex_prefix(text), 16, min, max, value);
}

int fip_parse_choice(const char *text, const char *const *choices)
{
	char list[512] = "";
	size_t length = 0;
	int i;

	for (i = 0; choices[i]; i++) {
		const char *separator = choices[i + 1] ? ", " : " or ";

		if (!strcasecmp(text, choices[i]))
			return i;
		if (length < sizeof(list))
			length += snprintf(list + length, sizeof(list) - length, "%s%s",
					   i ? separator : "", choices[i]);
	}
	return fip_fail(-EINVAL, QUOTED " is not %s", text, list);
}

int fip_parse_bool(const char *text, bool *value)
{
	static const char *const words[] = {
		"no", "yes", "off", "on", "false", "true", "0", "1", NULL
	};
	int index = fip_parse_choice(text, words);

	if (index < 0)
		return fip_fail(-EINVAL, QUOTED " is not yes or no", text);
	*value = index % 2;
	return 0;
}

/* A decimal number without rounding: @digits over ten to the power of @decimals. */
struct decimal {
	uint64_t digits;
	unsigned int decimals;
	bool overflow;
	const char *unit;
};

static void add_digits(struct decimal *number, const char *text, size_t count)
{
	while (count--)
		number->overflow |= __builtin_mul_overflow(number->digits, 10, &number->digits) ||
				    __builtin_add_overflow(number->digits, *text++ - '0',
							   &number->digits);
}

static int parse_decimal(const char *text, const char *what, struct decimal *number)
{
	size_t whole = strspn(text, DIGITS), decimals = 0;
	const char *rest = text + whole;

	*number = (struct decimal){};
	add_digits(number, text, whole);
	if (*rest == '.' || *rest == ',') {
		const char *fraction = rest + 1;

		decimals = strspn(fraction, DIGITS);
		if (*rest == ',' && decimals == 3 && whole && whole <= 3 && *text != '0')
			return fip_fail(-EINVAL, "the comma in " QUOTED
					" may mark decimals or thousands; use a point, or no mark",
					text);
		rest = fraction + decimals;
		for (number->decimals = decimals;
		     number->decimals && fraction[number->decimals - 1] == '0';)
			number->decimals--;
		add_digits(number, fraction, number->decimals);
	}
	if (!whole && !decimals)
		return fip_fail(-EINVAL, QUOTED " is not %s", text, what);

	/* Word processors put a no-break space before a unit. */
	rest += strspn(rest, BLANKS);
	if (!strncmp(rest, "\u00a0", 2))
		rest += 2;
	else if (!strncmp(rest, "\u202f", 3))
		rest += 3;
	number->unit = rest;
	return 0;
}

static int scale(const char *text, struct decimal number, uint64_t factor, uint64_t max,
		 uint64_t *value)
{
	uint64_t divisor = 1, product;

	for (; number.decimals && factor % 10 == 0; number.decimals--)
		factor /= 10;
	if (number.decimals > MAX_DECIMALS)
		return fip_fail(-ERANGE, QUOTED " has too many decimals", text);
	while (number.decimals--)
		divisor *= 10;

	if (number.overflow || __builtin_mul_overflow(number.digits, factor, &product) ||
	    product / divisor > max)
		return fip_fail(-ERANGE, QUOTED " is too large", text);
	if (product % divisor)
		return fip_fail(-ERANGE, QUOTED " has too many decimals", text);
	*value = product / divisor;
	return 0;
}

int fip_parse_duration(const char *text, uint64_t *ns)
{
	static const char what[] = "a time such as 20ms; the units are ns, us, ms, s and min";
	struct decimal number;
	size_t i;
	int err;

	err = parse_decimal(text, what, &number);
	if (err)
		return err;
	if (!*number.unit && (number.digits || number.overflow))
		return fip_fail(-EINVAL, QUOTED " needs a unit: ns, us, ms, s or min", text);
	for (i = 0; i < ARRAY_SIZE(duration_units); i++)
		if (!*number.unit || !strcasecmp(number.unit, duration_units[i].name))
			return scale(text, number, duration_units[i].factor, INT64_MAX, ns);
	return fip_fail(-EINVAL, QUOTED " is not %s", text, what);
}

int fip_parse_rate(const char *text, uint32_t *per_second)
{
	static const char what[] = "a rate such as 2.5M, 31.25k or 1 Mbit/s";
	uint64_t factor = 1, value;
	struct decimal number;
	size_t i;
	int err;

	err = parse_decimal(text, what, &number);
	if (err)
		return err;
	if (*number.unit && strchr("kKmM", *number.unit))
		factor = strchr("kK", *number.unit++) ? 1000 : 1000000;
	for (i = 0; i < ARRAY_SIZE(rate_suffixes); i++) {
		if (strcasecmp(number.unit, rate_suffixes[i]))
			continue;
		if (factor == 1 && number.decimals)
			return fip_fail(-EINVAL, QUOTED " needs k or M after it", text);
		err = scale(text, number, factor, UINT32_MAX, &value);
		if (!err)
			*per_second = value;
		return err;
	}
	return fip_fail(-EINVAL, QUOTED " is not %s", text, what);
}

static unsigned int hex_value(char digit)
{
	return digit <= '9' ? digit - '0' : (digit | 0x20) - 'a' + 10;
}

/* Goes on counting past @capacity, so that the message can say how many there were. */
static int parse_byte_run(const char *run, size_t length, uint8_t *bytes, size_t capacity,
			  size_t *count)
{
	const char *digits = skip_hex_prefix(run), *end = run + length;
	size_t num_digits = end - digits;
	int shown = length < 64 ? (int)length : 64;

	if (!num_digits || strspn(digits, HEX_DIGITS) != num_digits)
		return fip_fail(-EINVAL, "'%.*s' is not a hex byte such as a0", shown, run);
	if (num_digits > 1 && num_digits % 2)
		return fip_fail(-EINVAL, "'%.*s' is not whole hex bytes; a byte is 00 to ff",
				shown, run);

	for (; digits < end; (*count)++) {
		unsigned int byte = hex_value(*digits++);

		if (digits < end)
			byte = byte << 4 | hex_value(*digits++);
		if (*count < capacity)
			bytes[*count] = byte;
	}
	return 0;
}

int fip_parse_bytes(const char *const *words, size_t num_words, uint8_t *bytes, size_t capacity)
{
	static const char separators[] = BLANKS "\n";
	size_t i, count = 0;

	for (i = 0; i < num_words; i++) {
		const char *run = words[i];

		for (run += strspn(run, separators); *run; run += strspn(run, separators)) {
			size_t length = strcspn(run, separators);
			int err = parse_byte_run(run, length, bytes, capacity, &count);

			if (err)
				return err;
			run += length;
		}
	}
	if (count > capacity)
		return fip_fail(-ERANGE, "%zu bytes are too many; the most is %zu", count,
				capacity);
	return (int)count;
}

const char *fip_duration_text(uint64_t ns, char text[FIP_DURATION_TEXT_SIZE])
{
	const struct unit *unit = duration_units;

	while (ns % unit->factor)
		unit++;
	snprintf(text, FIP_DURATION_TEXT_SIZE, "%" PRIu64 "%s", ns / unit->factor, unit->name);
	return text;
}
