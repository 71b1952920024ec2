// SPDX-License-Identifier: LGPL-2.1-or-later
/* The sections of slots.conf. Reading them needs no card. */
#include <ctype.h>
#include <regex.h>
#include <stdio.h>

#include "device/array.h"
#include "slot/slot.h"

#define FUNCTION	"[01][0-9a-f]\\.[0-7]"
#define SHORT_ADDRESS	"[0-9a-f]{2}:" FUNCTION
#define ADDRESS		"[0-9a-f]{4,5}:" SHORT_ADDRESS

#define MODULE_LIST_SIZE	256

/* The keys that every carrier has. A kind's descriptor has the others. */
static const struct fip_carrier_key common_keys[] = {
	{ "bar", FIP_CARRIER_NUMBER, 0, 5 },
	{ "offset", FIP_CARRIER_NUMBER, 0, UINT32_MAX },
	{ "stride", FIP_CARRIER_NUMBER, 1, 8 },
	{ "clock_hz", FIP_CARRIER_NUMBER, 10000000, 40000000 },
	{ "gate_bar", FIP_CARRIER_NUMBER, 0, 5 },
	{ "gate_offset", FIP_CARRIER_NUMBER, 0, UINT32_MAX },
	{ "gate_size", FIP_CARRIER_NUMBER, 1, 4 },
	{ "gate_mask", FIP_CARRIER_NUMBER, 0, UINT32_MAX },
	{}
};

static const struct fip_carrier_key *find_key(const struct fip_carrier_key *keys, const char *name)
{
	while (keys->key && strcmp(keys->key, name) != 0)
		keys++;
	return keys->key ? keys : NULL;
}

/* NULL if the driver of @kind, which may be NULL itself, has no such key. */
static const struct fip_carrier_key *key_of(const struct fip_kind_descriptor *kind,
					    const char *name)
{
	if (!kind || !kind->carrier_keys)
		return NULL;
	return find_key(kind->carrier_keys, name) ?: find_key(common_keys, name);
}

/* Our modules that have the key @name, or all of them if that is NULL, for a message. */
static const char *list_modules(const char *name, const char *separator,
				char list[MODULE_LIST_SIZE])
{
	size_t length = 0;

	*list = '\0';
	fip_for_each_kind(kind)
		if ((!name || key_of(kind, name)) && length < MODULE_LIST_SIZE)
			length += snprintf(list + length, MODULE_LIST_SIZE - length, "%s%s",
					   length ? separator : "", kind->module);
	return list;
}

static bool matches(const char *text, const char *pattern)
{
	regex_t regex;
	bool result;

	if (regcomp(&regex, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB))
		return false;
	result = !regexec(&regex, text, 0, NULL, 0);
	regfree(&regex);
	return result;
}

/* Copies the value in lower case, if it has the form that @pattern and @form describe. */
static void read_word(struct fip_ini_section *section, const char *key, const char *pattern,
		      const char *form, char *word, size_t size)
{
	const char *text = fip_ini_string(section, key);

	if (!text)
		return;
	if (strlen(text) >= size || !matches(text, pattern)) {
		fip_ini_error(section, key, "%s: '%.64s' is not %s", key, text, form);
		return;
	}
	while (*text)
		*word++ = (char)tolower((unsigned char)*text++);
}

static bool looks_like_a_device(const char *name)
{
	fip_for_each_kind(kind) {
		size_t length = strlen(kind->device_prefix);

		if (!strncasecmp(name, kind->device_prefix, length) &&
		    matches(name + length, "^[0-9]+$"))
			return true;
	}
	return false;
}

/* It names a link and a file, and stands where a device's name or a place may. */
static void read_name(struct fip_ini_section *section, struct fip_slot_rule *rule)
{
	if (!matches(section->name, "^[a-z0-9][a-z0-9_-]*$"))
		fip_ini_error(section, NULL,
			      "a slot needs a name of letters, digits, - and _, as in [slot doors]");
	else if (looks_like_a_device(section->name) || matches(section->name, "^pci-"))
		fip_ini_error(section, NULL,
			      "'%s' looks like a device or a place; choose another name",
			      section->name);
	snprintf(rule->name, sizeof(rule->name), "%s", section->name);
}

static void read_place(struct fip_ini_section *section, struct fip_slot_rule *rule)
{
	char at[FIP_PLACE_SIZE - sizeof("0000:")] = "";

	fip_ini_require(section, "at");
	read_word(section, "at",
		  "^(pci-" ADDRESS "(-" FUNCTION ")*|" ADDRESS "|" SHORT_ADDRESS ")$",
		  "a place such as pci-0000:00:09.0-03.0, nor a PCI address; see 'fipctl slot list --all'",
		  at, sizeof(at));
	snprintf(rule->at, sizeof(rule->at), "%s%s",
		 matches(at, "^" SHORT_ADDRESS) ? "0000:" : "", at);
}

static void read_driver(struct fip_ini_section *section, struct fip_slot_rule *rule)
{
	char modules[MODULE_LIST_SIZE], *dash;

	read_word(section, "driver", "^[a-z0-9][a-z0-9_-]*$", "a module's name, nor 'none'",
		  rule->driver, sizeof(rule->driver));
	while ((dash = strchr(rule->driver, '-')))
		*dash = '_';
	if (!strncmp(rule->driver, "fip_", 4) && !fip_module_is_ours(rule->driver))
		fip_ini_error(section, "driver", "driver: ours are %s, not '%s'",
			      list_modules(NULL, ", ", modules), rule->driver);
}

static long long read_carrier_value(struct fip_ini_section *section,
				    const struct fip_carrier_key *key)
{
	uint32_t number;
	bool on;

	if (key->type == FIP_CARRIER_SWITCH)
		return fip_ini_bool(section, key->key, &on) ? on : -1;
	if (key->type == FIP_CARRIER_NUMBER_OR_ABSENT &&
	    !strcmp(fip_ini_string(section, key->key), "-1"))
		return -1;
	return fip_ini_uint(section, key->key, key->min, key->max, &number) ? number : -1LL;
}

/* A key of another driver is an error of its own, which is clearer than an unknown key. */
static void read_carrier_keys(struct fip_ini_section *section, const struct fip_carrier_key *keys,
			      struct fip_slot_rule *rule)
{
	const struct fip_kind_descriptor *kind = fip_kind_with_module(rule->driver);
	const struct fip_carrier_key *key, *own;
	struct fip_carrier_setting *setting;
	char modules[MODULE_LIST_SIZE];

	for (key = keys; key && key->key; key++) {
		if (!fip_ini_string(section, key->key))
			continue;
		own = key_of(kind, key->key);
		if (!own) {
			fip_ini_error(section, key->key,
				      "%s: describes a carrier, so it needs 'driver = %s'",
				      key->key, list_modules(key->key, "' or 'driver = ", modules));
		} else if (own == key && rule->carrier_size < FIP_MAX_CARRIER_KEYS) {
			setting = &rule->carrier[rule->carrier_size++];
			setting->key = key->key;
			snprintf(setting->value, sizeof(setting->value), "%lld",
				 read_carrier_value(section, key));
		}
	}
}

static void read_rule(struct fip_ini_section *section, struct fip_slot_rule *rule)
{
	rule->line = section->line;
	read_name(section, rule);
	read_place(section, rule);
	read_word(section, "id", "^[0-9a-f]{4}:[0-9a-f]{4}$",
		  "a vendor and a device such as 10b5:9050", rule->id, sizeof(rule->id));
	read_driver(section, rule);
	read_carrier_keys(section, common_keys, rule);
	fip_for_each_kind(kind)
		read_carrier_keys(section, kind->carrier_keys, rule);
	if (rule->carrier_size && !fip_ini_string(section, "id"))
		fip_ini_error(section, NULL,
			      "a carrier needs a line 'id = VENDOR:DEVICE', so that no other card in the slot is taken for it");
}

int fip_slot_rules_read(struct fip_ini *ini, struct fip_slot_rule **rules, size_t *count)
{
	struct fip_slot_rule *rule, *other;
	struct fip_ini_section *section;

	fip_ini_for_each(section, ini, "slot") {
		rule = fip_array_append(*rules, *count);
		if (!rule)
			return fip_fail_no_memory();
		read_rule(section, rule);
		for (other = *rules; strcmp(other->at, rule->at) != 0; other++)
			;
		if (other != rule && *rule->at)
			fip_ini_error(section, "at", "at: [slot %s] on line %u is there already",
				      other->name, other->line);
	}
	fip_ini_check_unused(ini);
	return 0;
}
