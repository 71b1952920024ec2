// SPDX-License-Identifier: GPL-2.0-or-later
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "device/error.h"
#include "parse.h"

#define MAX_VOLTS	1000
#define WORD_SIZE	32

int f403_parse_channels(const struct f403 *f403, const char *text, unsigned int *channels)
{
	unsigned int group = text[0] - '1';

	if (!strcmp(text, "all")) {
		*channels = f403_all_channels(f403);
		return 0;
	}
	if (group < f403->num_groups && !text[1]) {
		*channels = channels_of_group(group);
		return 0;
	}
	if (group < f403->num_groups && text[1] == '.') {
		unsigned int channel = text[2] - '1';

		if (channel < GROUP_CHANNELS && !text[3]) {
			*channels = BIT(GROUP_CHANNELS * group + channel);
			return 0;
		}
	}
	return fip_fail(-EINVAL, "'%s' is not a channel (1.1 to %u.%d), a group or 'all'", text,
			f403->num_groups, GROUP_CHANNELS);
}

int f403_parse_groups(const struct f403 *f403, const char *text, unsigned int *channels)
{
	if (strchr(text, '.') || f403_parse_channels(f403, text, channels))
		return fip_fail(-EINVAL, "'%s' is not a group (1 to %u) or 'all'", text,
				f403->num_groups);
	return 0;
}

/* Parses the channels in front of @separator, and returns what follows it, or NULL. */
static const char *parse_first_half(const struct f403 *f403, const char *text, char separator,
				    const char *example, unsigned int *channels)
{
	const char *middle = strchr(text, separator);
	char word[WORD_SIZE];

	if (!middle) {
		fip_set_error("'%s' is not of the form %s", text, example);
		return NULL;
	}
	snprintf(word, sizeof(word), "%.*s", (int)(middle - text), text);
	return f403_parse_channels(f403, word, channels) ? NULL : middle + 1;
}

int f403_parse_level(const struct f403 *f403, const char *text, unsigned int *channels,
		     unsigned int *levels)
{
	unsigned int named;
	const char *level = parse_first_half(f403, text, '=', "1.1=1", &named);
	bool high;

	if (!level || fip_parse_bool(level, &high))
		return -EINVAL;
	*channels |= named;
	*levels = high ? *levels | named : *levels & ~named;
	return 0;
}

int f403_parse_volts(const char *text, uint32_t *millivolts)
{
	char *end;
	double volts = strtod(text, &end);

	if (end == text || (*end && strcasecmp(end, "V")) || !(volts >= 0 && volts <= MAX_VOLTS))
		return fip_fail(-EINVAL, "'%s' is not a voltage from 0 to %d", text, MAX_VOLTS);
	*millivolts = lround(volts * 1000);
	return 0;
}

static int parse_wire(struct f403 *f403, const char *text, bool join)
{
	unsigned int from, to, partner = 0;
	const char *other_end = parse_first_half(f403, text, '-', "1.1-2.1", &from);

	if (!other_end || f403_parse_channels(f403, other_end, &to))
		return -EINVAL;
	if (from & to || __builtin_popcount(from) != __builtin_popcount(to))
		return fip_fail(-EINVAL, "'%s' does not join two channels or two groups", text);
	if (!join)
		return 0;
	for_each_channel(channel, from) {
		partner = next_channel(to, partner);
		f403_pins_join(&f403->pins, BIT(channel) | BIT(partner));
		partner++;
	}
	return 0;
}

int f403_parse_wires(struct f403 *f403, char *const *words, int count)
{
	for (int i = 0; i < count; i++) {
		if (parse_wire(f403, words[i], false))
			return -EINVAL;
	}
	for (int i = 0; i < count; i++)
		parse_wire(f403, words[i], true);
	return 0;
}
