// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reads, prints and copies the values that a table of keys describes. */
#include <inttypes.h>
#include <string.h>

#include "config/keys.h"
#include "device/error.h"

#define MAX_KEYS	32

union number {
	uint8_t u8;
	uint16_t u16;
	uint32_t u32;
	uint64_t u64;
};

/* Of a longer array this gives the first byte, which tells whether a name is empty. */
static uint64_t get(struct fip_member field, const void *base)
{
	union number number = {};
	uint64_t value;

	memcpy(&number, base + field.offset, field.size > sizeof(number) ? 1 : field.size);
	value = field.size == 8 ? number.u64 : field.size == 4 ? number.u32 :
		field.size == 2 ? number.u16 : number.u8;
	return field.flag ? !!(value & field.flag) : value;
}

static void put(struct fip_member field, void *base, uint64_t value)
{
	union number number;

	if (field.flag)
		value = (get((struct fip_member){ field.offset, field.size, 0 }, base) &
			 ~field.flag) | (value ? field.flag : 0);
	number = field.size == 8 ? (union number){ .u64 = value } :
		 field.size == 4 ? (union number){ .u32 = value } :
		 field.size == 2 ? (union number){ .u16 = value } : (union number){ .u8 = value };
	if (field.size <= sizeof(number))
		memcpy(base + field.offset, &number, field.size);
}

static int parse_duration(const struct fip_key *key, const char *text, uint64_t *ns)
{
	char min[FIP_DURATION_TEXT_SIZE], max[FIP_DURATION_TEXT_SIZE];
	int err = fip_parse_duration(text, ns);

	if (!err && (*ns < key->min || *ns > key->max))
		return fip_fail(-ERANGE, "'%.64s' is out of range: %s to %s", text,
				fip_duration_text(key->min, min), fip_duration_text(key->max, max));
	return err;
}

/* A negative result is an error, after which @value means nothing. */
static int parse(const struct fip_key *key, const char *text, uint64_t *value)
{
	uint32_t rate = 0;
	bool on = false;
	int result;

	switch (key->type) {
	case FIP_KEY_UINT:
		return fip_parse_uint(text, key->min, key->max, value);
	case FIP_KEY_HEX:
		return fip_parse_hex(text, key->min, key->max, value);
	case FIP_KEY_BOOL:
		result = fip_parse_bool(text, &on);
		*value = on;
		return result;
	case FIP_KEY_CHOICE:
		result = fip_parse_choice(text, key->words);
		*value = key->min + result;
		return result;
	case FIP_KEY_RATE:
		result = fip_parse_rate(text, &rate);
		*value = rate;
		return result;
	default:
		*value = FIP_KEY_NEVER;
		if (key->type == FIP_KEY_LIFETIME && !strcasecmp(text, "never"))
			return 0;
		return parse_duration(key, text, value);
	}
}

static int set(const struct fip_key *key, const char *text, void *settings)
{
	bool is_given = !key->unset || strcasecmp(text, key->unset);
	uint64_t value = key->fallback;
	int result = is_given ? (key->parse ?: parse)(key, text, &value) : 0;

	if (result < 0)
		return result;
	if (key->type == FIP_KEY_NAME)
		strncpy(settings + key->field.offset, text, key->field.size);
	else
		put(key->field, settings, value);
	put(key->given, settings, is_given);
	return 0;
}

bool fip_key_read_value(const struct fip_key *key, struct fip_ini_section *section, void *settings)
{
	const char *text = fip_ini_string(section, key->name);

	return text && !key->is_deferred &&
	       fip_ini_judge(section, key->name, set(key, text, settings));
}

void fip_key_read(const struct fip_key *key, struct fip_ini_section *section, void *settings)
{
	put(key->field, settings, key->fallback);
	if (!key->is_required || fip_ini_require(section, key->name))
		fip_key_read_value(key, section, settings);
}

void fip_keys_read(const struct fip_key *keys, struct fip_ini_section *section, void *settings)
{
	for (; keys->name; keys++)
		fip_key_read(keys, section, settings);
}

int fip_keys_set(const struct fip_key *keys, const char *owner, const char *name, const char *text,
		 void *settings)
{
	const char *names[MAX_KEYS + 1] = {};
	int index, err;

	for (index = 0; index < MAX_KEYS && keys[index].name; index++)
		names[index] = keys[index].name;
	index = fip_parse_choice(name, names);
	if (index < 0)
		return fip_fail(index, "%s has no such setting: %s", owner, fip_last_error());
	err = set(&keys[index], text, settings);
	return err ? fip_fail(err, "%s: %s", name, fip_last_error()) : 0;
}

/* A later kernel may report a value for which there is no word here. */
static const char *word_of(const char *const *words, uint64_t index)
{
	while (*words && index--)
		words++;
	return *words ?: "unknown";
}

/* printf()'s %g would do, but for the decimal comma of some locales. */
static void print_rate(unsigned int rate, FILE *out)
{
	unsigned int unit = rate >= 1000000 ? 1000000 : rate >= 1000 ? 1000 : 1;

	fprintf(out, "%u%s", rate / unit, rate % unit ? "." : "");
	for (unsigned int digit = unit; rate % digit; digit /= 10)
		fprintf(out, "%u", rate % digit / (digit / 10));
	fputs(unit == 1 ? "Hz" : unit == 1000 ? "k" : "M", out);
}

static void print_value(const struct fip_key *key, const void *settings, FILE *out)
{
	uint64_t value = get(key->field, settings);
	const void *member = settings + key->field.offset;
	char text[FIP_DURATION_TEXT_SIZE];

	switch (key->type) {
	case FIP_KEY_UINT:
		fprintf(out, "%" PRIu64, value);
		break;
	case FIP_KEY_HEX:
		fprintf(out, "0x%0*" PRIx64, key->max > UINT8_MAX ? 4 : 2, value);
		break;
	case FIP_KEY_BOOL:
	case FIP_KEY_CHOICE:
		fputs(key->words ? word_of(key->words, value - key->min) : value ? "yes" : "no",
		      out);
		break;
	case FIP_KEY_RATE:
		print_rate(value, out);
		break;
	case FIP_KEY_DURATION:
	case FIP_KEY_LIFETIME:
		fputs(value == FIP_KEY_NEVER ? "never" : fip_duration_text(value, text), out);
		break;
	case FIP_KEY_MICROSECONDS:
		fputs(fip_duration_text(value * 1000, text), out);
		break;
	case FIP_KEY_NAME:
	case FIP_KEY_TEXT:
		fputs(key->type == FIP_KEY_NAME ? member : *(const char *const *)member, out);
		break;
	case FIP_KEY_BYTES:
		for (size_t i = 0; i < key->field.size; i++)
			fprintf(out, i ? " %02x" : "%02x", ((const uint8_t *)member)[i]);
		break;
	}
}

void fip_keys_print(const struct fip_key *keys, const void *settings, FILE *out)
{
	for (const struct fip_key *key = keys; key->name; key++) {
		if (key->given.size ? !get(key->given, settings) :
		    !key->is_always_shown && get(key->field, settings) == key->fallback)
			continue;
		fprintf(out, "%s = ", key->name);
		print_value(key, settings, out);
		fputc('\n', out);
	}
}

void fip_keys_to_device(const struct fip_key *keys, const void *settings, void *device)
{
	for (; keys->name; keys++) {
		put(keys->device, device, get(keys->field, settings));
		put(keys->device_given, device, get(keys->given, settings));
	}
}

void fip_keys_from_device(const struct fip_key *keys, const void *device, void *settings)
{
	for (; keys->name; keys++) {
		put(keys->field, settings,
		    keys->device.size ? get(keys->device, device) : keys->fallback);
		put(keys->given, settings, get(keys->device_given, device));
	}
}
