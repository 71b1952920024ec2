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

#define MICROFIP	"fip_microfip"
#define COM20019	"fip_com20019"

/* The drivers' parameters. Whether a value fits the card is for the driver to say. */
static const struct carrier_key {
	const char *key;
	const char *only_for;
	enum { NUMBER, NUMBER_OR_ABSENT, SWITCH } type;
	uint32_t min, max;
} carrier_keys[] = {
	{ "bar", NULL, NUMBER, 0, 5 },
	{ "offset", NULL, NUMBER, 0, UINT32_MAX },
	{ "stride", NULL, NUMBER, 1, 8 },
	{ "clock_hz", NULL, NUMBER, 10000000, 40000000 },
	{ "gate_bar", NULL, NUMBER, 0, 5 },
	{ "gate_offset", NULL, NUMBER, 0, UINT32_MAX },
	{ "gate_size", NULL, NUMBER, 1, 4 },
	{ "gate_mask", NULL, NUMBER, 0, UINT32_MAX },
	{ "chips", MICROFIP, NUMBER, 1, 4 },
	{ "media_on_port_a", MICROFIP, SWITCH, 0, 1 },
	{ "switch_offset", COM20019, NUMBER_OR_ABSENT, 0, INT32_MAX },
	{ "push_pull", COM20019, SWITCH, 0, 1 },
};

_Static_assert(ARRAY_SIZE(carrier_keys) <= FIP_MAX_CARRIER_KEYS, "a rule has room for every key");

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

/* It names a link and a file, and stands where a device's name or a place may. */
static void read_name(struct fip_ini_section *section, struct fip_slot_rule *rule)
{
	if (!matches(section->name, "^[a-z0-9][a-z0-9_-]*$"))
		fip_ini_error(section, NULL,
			      "a slot needs a name of letters, digits, - and _, as in [slot doors]");
	else if (matches(section->name, "^((fip|binio|arc)[0-9]+$|pci-)"))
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
	char *dash;

	read_word(section, "driver", "^[a-z0-9][a-z0-9_-]*$", "a module's name, nor 'none'",
		  rule->driver, sizeof(rule->driver));
	while ((dash = strchr(rule->driver, '-')))
		*dash = '_';
	if (!strncmp(rule->driver, "fip_", 4) && !fip_module_is_ours(rule->driver))
		fip_ini_error(section, "driver",
			      "driver: ours are " MICROFIP ", fip_f403 and " COM20019 ", not '%s'",
			      rule->driver);
}

static void read_carrier_key(struct fip_ini_section *section, const struct carrier_key *key,
			     struct fip_slot_rule *rule)
{
	struct fip_carrier_setting *setting = &rule->carrier[rule->carrier_size];
	const char *text = fip_ini_string(section, key->key);
	long long value = -1;
	uint32_t number;
	bool on;

	if (!text)
		return;
	if (key->only_for ? strcmp(rule->driver, key->only_for) != 0 :
	    strcmp(rule->driver, MICROFIP) != 0 && strcmp(rule->driver, COM20019) != 0) {
		fip_ini_error(section, key->key,
			      "%s: describes a carrier, so it needs 'driver = %s'",
			      key->key, key->only_for ?: MICROFIP "' or 'driver = " COM20019);
		return;
	}
	if (key->type == SWITCH) {
		if (fip_ini_bool(section, key->key, &on))
			value = on;
	} else if (key->type == NUMBER || strcmp(text, "-1") != 0) {
		if (fip_ini_uint(section, key->key, key->min, key->max, &number))
			value = number;
	}
	setting->key = key->key;
	snprintf(setting->value, sizeof(setting->value), "%lld", value);
	rule->carrier_size++;
}

static void read_rule(struct fip_ini_section *section, struct fip_slot_rule *rule)
{
	size_t i;

	rule->line = section->line;
	read_name(section, rule);
	read_place(section, rule);
	read_word(section, "id", "^[0-9a-f]{4}:[0-9a-f]{4}$",
		  "a vendor and a device such as 10b5:9050", rule->id, sizeof(rule->id));
	read_driver(section, rule);
	for (i = 0; i < ARRAY_SIZE(carrier_keys); i++)
		read_carrier_key(section, &carrier_keys[i], rule);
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
