// SPDX-License-Identifier: LGPL-2.1-or-later
/* The keys of a card and of its channels, the same in files and on command lines. */
#include <string.h>

#include "binio.h"
#include "device/names.h"

#define NSEC_PER_USEC	1000ULL
#define MAX_SLOT	31
#define PULSE_STEP_HZ	10

#define LETTERS		"abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"

static int check_name(const struct fip_key *key, const char *text, uint64_t *unused)
{
	size_t length = strlen(text);

	if (length >= FIP_NAME_SIZE)
		return fip_fail(-EINVAL, "it is longer than %d characters", FIP_NAME_SIZE - 1);
	if (length && (!strchr(LETTERS, *text) || strspn(text, LETTERS "0123456789_-") != length))
		return fip_fail(-EINVAL,
				"'%s' is not a letter and then letters, digits, '_' and '-'", text);
	if (!strcasecmp(text, "all"))
		return fip_fail(-EINVAL, "'%s' stands for every channel", text);
	return 0;
}

static const char *us_text(uint32_t us, char text[FIP_DURATION_TEXT_SIZE])
{
	return fip_duration_text(us * NSEC_PER_USEC, text);
}

static int parse_steps(const struct fip_key *key, const char *text, uint32_t step, uint64_t *us)
{
	char low[FIP_DURATION_TEXT_SIZE], high[FIP_DURATION_TEXT_SIZE];
	uint64_t ns;
	int err;

	err = fip_parse_duration(text, &ns);
	if (err)
		return err;
	if (ns < key->min * NSEC_PER_USEC || ns > key->max * NSEC_PER_USEC)
		return fip_fail(-ERANGE, "'%.64s' is out of range: %s to %s%s", text,
				us_text(key->min ?: step, low), us_text(key->max, high),
				key->unset ? ", or off" : "");

	*us = ns / NSEC_PER_USEC / step * step;
	if (ns != *us * NSEC_PER_USEC)
		return fip_fail(-EINVAL, "'%.64s' is not possible; the nearest are %s and %s", text,
				*us ? us_text(*us, low) : "off", us_text(*us + step, high));
	return 0;
}

static int parse_us(const struct fip_key *key, const char *text, uint64_t *us)
{
	return parse_steps(key, text, 1, us);
}

static int parse_watchdog(const struct fip_key *key, const char *text, uint64_t *us)
{
	return parse_steps(key, text, FIP_BINIO_WATCHDOG_STEP_US, us);
}

static int parse_pulse_rate(const struct fip_key *key, const char *text, uint64_t *hz)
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

/* These are in the order of enum fip_binio_current. */
static const char *const currents[] = { "low", "high", "pulsed", "once", NULL };

const char *fip_binio_current_name(unsigned int current_mode)
{
	return fip_name_in(currents, current_mode);
}

#define CHANNEL(member)	.field = FIP_MEMBER(struct fip_binio_channel_config, member)
#define FLAG(flag)	.field = FIP_FLAG(struct fip_binio_channel_config, flags, flag)
#define CARD(member)	.field = FIP_MEMBER(struct fip_binio_config, member)
#define POLL_PERIOD	FIP_RANGE(MICROSECONDS, FIP_BINIO_POLL_MIN_US, FIP_BINIO_POLL_MAX_US)

const struct fip_key fip_binio_channel_keys[] = {
	{ "name", FIP_KEY_NAME, CHANNEL(name), .parse = check_name },
	{ "direction", FIP_CHOICE("input", "output"), FLAG(FIP_BINIO_OUTPUT),
	  .is_always_shown = true },
	{ "initial", FIP_KEY_BOOL, FIP_WORDS("0", "1"), FLAG(FIP_BINIO_INITIALLY_CLOSED) },
	{ "compare", FIP_KEY_BOOL, FLAG(FIP_BINIO_COMPARE) },
	{ "watchdog", FIP_RANGE(MICROSECONDS, 0, FIP_BINIO_WATCHDOG_MAX_US), CHANNEL(watchdog_us),
	  .parse = parse_watchdog, .unset = "off" },
	{ "gpio_release", FIP_CHOICE("open", "hold"), FLAG(FIP_BINIO_GPIO_HOLDS) },
	{ "current", FIP_KEY_CHOICE, .words = currents, CHANNEL(current_mode) },
	{ "pulse_rate", FIP_KEY_RATE, CHANNEL(pulse_hz), .parse = parse_pulse_rate,
	  .fallback = FIP_BINIO_PULSE_DEFAULT_HZ },
	{ "debounce", FIP_RANGE(MICROSECONDS, 0, FIP_BINIO_DEBOUNCE_MAX_US), CHANNEL(debounce_us),
	  .parse = parse_us, .unset = "off" },
	{}
};

const struct fip_key fip_binio_card_keys[] = {
	{ "slot", FIP_RANGE(UINT, 0, MAX_SLOT), CARD(slot), .unset = "any",
	  .given = FIP_FLAG(struct fip_binio_config, flags, FIP_BINIO_CONFIG_CHECK_SLOT) },
	{ "poll", POLL_PERIOD, CARD(poll_us), .parse = parse_us },
	{ "idle_poll", POLL_PERIOD, CARD(idle_poll_us), .parse = parse_us },
	{}
};

int fip_binio_parse_channel_setting(struct fip_binio_channel_config *channel, const char *key,
				    const char *value)
{
	return fip_keys_set(fip_binio_channel_keys, "a channel", key, value, channel);
}

int fip_binio_parse_card_setting(struct fip_binio_config *config, const char *key,
				 const char *value)
{
	int err = fip_keys_set(fip_binio_card_keys, "the card", key, value, config);

	if (!err)
		config->flags |= FIP_BINIO_CONFIG_CARD;
	return err;
}
