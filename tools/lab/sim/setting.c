// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "device/error.h"
#include "sim/setting.h"

int setting_parse_duration(const char *text, uint64_t *ns)
{
	int error = fip_parse_duration(text, ns);

	if (!error && *ns > MAX_DURATION)
		return fip_fail(-ERANGE, "'%s' is longer than an hour", text);
	return error;
}

static int parse_value(const struct setting *setting, const char *text)
{
	int result;
	bool flag;

	switch (setting->kind) {
	case AS_NUMBER:
		return fip_parse_uint(text, setting->min, setting->max, setting->value);
	case AS_COUNT:
		*setting->value = COUNT_ALL;
		if (!strcasecmp(text, "all"))
			return 0;
		return fip_parse_uint(text, 1, UINT32_MAX, setting->value);
	case AS_DURATION:
		return setting_parse_duration(text, setting->value);
	case AS_BOOL:
		result = fip_parse_bool(text, &flag);
		if (!result)
			*setting->value = flag;
		return result;
	case AS_CHOICE:
		result = fip_parse_choice(text, setting->choices);
		if (result < 0)
			return result;
		*setting->value = result;
		return 0;
	case AS_CUSTOM:
		return setting->parse(text, setting->value);
	default:
		*setting->text = text;
		return 0;
	}
}

const char *setting_value(const char *word, const char *key)
{
	size_t length = strlen(key);

	if (strncasecmp(word, key, length) || word[length] != '=')
		return NULL;
	return word + length + 1;
}

const struct setting *setting_find(const struct setting *settings, const char *word)
{
	for (const struct setting *setting = settings; setting->key; setting++)
		if (setting_value(word, setting->key))
			return setting;
	return NULL;
}

static int refuse_key(const struct setting *settings, const char *word)
{
	fip_set_error("'%s' is not KEY=VALUE with one of the keys", word);
	for (const struct setting *setting = settings; setting->key; setting++)
		fip_set_error("%s%s %s", fip_last_error(), setting == settings ? "" : ",",
			      setting->key);
	return -EINVAL;
}

static int parse_word(const struct setting *settings, const char *word)
{
	const struct setting *setting = setting_find(settings, word);

	if (!setting)
		return refuse_key(settings, word);
	if (parse_value(setting, setting_value(word, setting->key)))
		return fip_fail(-EINVAL, "%s: %s", setting->key, fip_last_error());
	return 0;
}

bool call_parse_setting(struct call *call, const char *word, const struct setting *settings)
{
	if (!parse_word(settings, word))
		return true;
	call_refuse(call);
	return false;
}

bool call_parse_settings(struct call *call, int first, const struct setting *settings)
{
	for (int i = first; i < call->argc; i++)
		if (!call_parse_setting(call, call->argv[i], settings))
			return false;
	return true;
}

void settings_read(struct fip_ini_section *section, const struct setting *settings)
{
	for (const struct setting *setting = settings; setting->key; setting++) {
		const char *text = fip_ini_string(section, setting->key);

		if (text && parse_value(setting, text))
			fip_ini_error(section, setting->key, "%s: %s", setting->key,
				      fip_last_error());
	}
}
