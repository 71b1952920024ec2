// SPDX-License-Identifier: LGPL-2.1-or-later
/* Settings as keys and values, the same in files and on command lines. */
#include <string.h>

#include "binio.h"

#define NSEC_PER_USEC	1000ULL
#define MAX_SLOT	31
#define PULSE_STEP_HZ	10

#define LETTERS		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

enum channel_key {
	KEY_NAME,
	KEY_DIRECTION,
	KEY_INITIAL,
	KEY_COMPARE,
	KEY_WATCHDOG,
	KEY_GPIO_RELEASE,
	KEY_CURRENT,
	KEY_PULSE_RATE,
	KEY_DEBOUNCE,
};

const char *const fip_binio_channel_keys[] = {
	[KEY_NAME] = "name",
	[KEY_DIRECTION] = "direction",
	[KEY_INITIAL] = "initial",
	[KEY_COMPARE] = "compare",
	[KEY_WATCHDOG] = "watchdog",
	[KEY_GPIO_RELEASE] = "gpio_release",
	[KEY_CURRENT] = "current",
	[KEY_PULSE_RATE] = "pulse_rate",
	[KEY_DEBOUNCE] = "debounce",
	NULL
};

enum card_key {
	KEY_SLOT,
	KEY_POLL,
	KEY_IDLE_POLL,
};

const char *const fip_binio_card_keys[] = {
	[KEY_SLOT] = "slot",
	[KEY_POLL] = "poll",
	[KEY_IDLE_POLL] = "idle_poll",
	NULL
};

static int parse_name(const char *text, char name[FIP_NAME_SIZE])
{
	size_t length = strlen(text);

	if (length >= FIP_NAME_SIZE)
		return fip_fail(-EINVAL, "it is longer than %d characters", FIP_NAME_SIZE - 1);
	if (length && (!strchr(LETTERS, *text) || strspn(text, LETTERS "0123456789_-") != length))
		return fip_fail(-EINVAL,
				"'%s' is not a letter and then letters, digits, '_' and '-'", text);
	if (!strcasecmp(text, "all"))
		return fip_fail(-EINVAL, "'%s' stands for every channel", text);

	memset(name, 0, FIP_NAME_SIZE);
	memcpy(name, text, length + 1);
	return 0;
}

static void assign_flag(uint32_t *flags, uint32_t flag, bool value)
{
	*flags = value ? *flags | flag : *flags & ~flag;
}

static int parse_flag(const char *text, uint32_t *flags, uint32_t flag)
{
	bool value;
	int err;

	err = fip_parse_bool(text, &value);
	if (!err)
		assign_flag(flags, flag, value);
	return err;
}

static int parse_either(const char *text, const char *without, const char *with, uint32_t *flags,
			uint32_t flag)
{
	const char *const choices[] = { without, with, NULL };
	int choice = fip_parse_choice(text, choices);

	if (choice < 0)
		return choice;
	assign_flag(flags, flag, choice);
	return 0;
}

static const char *us_text(uint32_t us, char text[FIP_DURATION_TEXT_SIZE])
{
	return fip_duration_text(us * NSEC_PER_USEC, text);
}

/* With a @min of 0 it may be "off". */
static int parse_us(const char *text, uint32_t min, uint32_t max, uint32_t step, uint32_t *us)
{
	char low[FIP_DURATION_TEXT_SIZE], high[FIP_DURATION_TEXT_SIZE];
	uint64_t ns = 0;
	uint32_t below;
	int err;

	err = !min && !strcasecmp(text, "off") ? 0 : fip_parse_duration(text, &ns);
	if (err)
		return err;
	if (ns < min * NSEC_PER_USEC || ns > max * NSEC_PER_USEC)
		return fip_fail(-ERANGE, "'%.64s' is out of range: %s to %s%s", text,
				us_text(min ?: step, low), us_text(max, high),
				min ? "" : ", or off");

	below = ns / NSEC_PER_USEC / step * step;
	if (ns != below * NSEC_PER_USEC)
		return fip_fail(-EINVAL, "'%.64s' is not possible; the nearest are %s and %s", text,
				below ? us_text(below, low) : "off", us_text(below + step, high));
	*us = below;
	return 0;
}

static int parse_current(const char *text, uint32_t *mode)
{
	const char *choices[FIP_BINIO_CURRENT_ONCE + 2] = {};
	int choice;

	for (unsigned int i = 0; i <= FIP_BINIO_CURRENT_ONCE; i++)
		choices[i] = fip_binio_current_name(i);
	choice = fip_parse_choice(text, choices);
	if (choice < 0)
		return choice;
	*mode = choice;
	return 0;
}

static int parse_pulse_rate(const char *text, uint32_t *hz)
{
	uint32_t rate;
	int err;

	err = fip_parse_rate(text, &rate);
	if (err)
		return err;
	if (rate != 1 && (!rate || rate > FIP_BINIO_PULSE_DEFAULT_HZ || rate % PULSE_STEP_HZ))
		return fip_fail(-EINVAL, "'%.64s' is not 1Hz, or 10Hz to 100Hz in steps of 10",
				text);
	*hz = rate;
	return 0;
}

static int parse_channel_value(struct fip_binio_channel_config *channel, enum channel_key key,
			       const char *text)
{
	switch (key) {
	case KEY_NAME:
		return parse_name(text, channel->name);
	case KEY_DIRECTION:
		return parse_either(text, "input", "output", &channel->flags, FIP_BINIO_OUTPUT);
	case KEY_INITIAL:
		return parse_flag(text, &channel->flags, FIP_BINIO_INITIALLY_CLOSED);
	case KEY_COMPARE:
		return parse_flag(text, &channel->flags, FIP_BINIO_COMPARE);
	case KEY_WATCHDOG:
		return parse_us(text, 0, FIP_BINIO_WATCHDOG_MAX_US, FIP_BINIO_WATCHDOG_STEP_US,
				&channel->watchdog_us);
	case KEY_GPIO_RELEASE:
		return parse_either(text, "open", "hold", &channel->flags, FIP_BINIO_GPIO_HOLDS);
	case KEY_CURRENT:
		return parse_current(text, &channel->current_mode);
	case KEY_PULSE_RATE:
		return parse_pulse_rate(text, &channel->pulse_hz);
	default:
		return parse_us(text, 0, FIP_BINIO_DEBOUNCE_MAX_US, 1, &channel->debounce_us);
	}
}

int fip_binio_parse_channel_setting(struct fip_binio_channel_config *channel, const char *key,
				    const char *value)
{
	int index = fip_parse_choice(key, fip_binio_channel_keys);
	int err;

	if (index < 0)
		return fip_fail(index, "a channel has no such setting: %s", fip_last_error());
	err = parse_channel_value(channel, index, value);
	return err ? fip_fail(err, "%s: %s", key, fip_last_error()) : 0;
}

static int parse_slot(const char *text, struct fip_binio_config *config)
{
	bool any = !strcasecmp(text, "any");
	uint64_t slot = 0;
	int err;

	err = any ? 0 : fip_parse_uint(text, 0, MAX_SLOT, &slot);
	if (err)
		return err;
	config->slot = slot;
	assign_flag(&config->flags, FIP_BINIO_CONFIG_CHECK_SLOT, !any);
	return 0;
}

int fip_binio_parse_card_setting(struct fip_binio_config *config, const char *key,
				 const char *value)
{
	int index = fip_parse_choice(key, fip_binio_card_keys);
	int err;

	if (index < 0)
		return fip_fail(index, "the card has no such setting: %s", fip_last_error());
	if (index == KEY_SLOT)
		err = parse_slot(value, config);
	else
		err = parse_us(value, FIP_BINIO_POLL_MIN_US, FIP_BINIO_POLL_MAX_US, 1,
			       index == KEY_POLL ? &config->poll_us : &config->idle_poll_us);
	if (err)
		return fip_fail(err, "%s: %s", key, fip_last_error());
	config->flags |= FIP_BINIO_CONFIG_CARD;
	return 0;
}

void fip_binio_print_channel(FILE *out, const struct fip_binio_channel_config *channel)
{
	char text[FIP_DURATION_TEXT_SIZE];

	if (channel->name[0])
		fprintf(out, "name = %s\n", channel->name);
	fprintf(out, "direction = %s\n", channel->flags & FIP_BINIO_OUTPUT ? "output" : "input");
	if (channel->flags & FIP_BINIO_INITIALLY_CLOSED)
		fputs("initial = 1\n", out);
	if (channel->flags & FIP_BINIO_COMPARE)
		fputs("compare = yes\n", out);
	if (channel->watchdog_us)
		fprintf(out, "watchdog = %s\n", us_text(channel->watchdog_us, text));
	if (channel->flags & FIP_BINIO_GPIO_HOLDS)
		fputs("gpio_release = hold\n", out);
	if (channel->current_mode)
		fprintf(out, "current = %s\n", fip_binio_current_name(channel->current_mode));
	if (channel->pulse_hz != FIP_BINIO_PULSE_DEFAULT_HZ)
		fprintf(out, "pulse_rate = %uHz\n", channel->pulse_hz);
	if (channel->debounce_us)
		fprintf(out, "debounce = %s\n", us_text(channel->debounce_us, text));
}

void fip_binio_print_card(FILE *out, const struct fip_binio_config *config)
{
	char text[FIP_DURATION_TEXT_SIZE];

	if (config->flags & FIP_BINIO_CONFIG_CHECK_SLOT)
		fprintf(out, "slot = %u\n", config->slot);
	fprintf(out, "poll = %s\n", us_text(config->poll_us, text));
	fprintf(out, "idle_poll = %s\n", us_text(config->idle_poll_us, text));
}
