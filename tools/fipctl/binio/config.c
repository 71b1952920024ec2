// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl io config */
#include <stdlib.h>
#include <string.h>

#include "binio.h"

static bool is_setting(const char *word)
{
	return strchr(word, '=');
}

static json_object *settings_to_json(const struct card *card, unsigned int number)
{
	const struct fip_binio_channel_config *channel = &card->config.channel[number];
	json_object *record = channel_to_json(card, number);

	add_string(record, "direction", channel->flags & FIP_BINIO_OUTPUT ? "output" : "input");
	add_uint(record, "initial", !!(channel->flags & FIP_BINIO_INITIALLY_CLOSED));
	add_bool(record, "compare", channel->flags & FIP_BINIO_COMPARE);
	add_uint(record, "watchdog_us", channel->watchdog_us);
	add_string(record, "gpio_release", channel->flags & FIP_BINIO_GPIO_HOLDS ? "hold" : "open");
	add_string(record, "current", fip_binio_current_name(channel->current_mode));
	add_uint(record, "pulse_rate_hz", channel->pulse_hz);
	add_uint(record, "debounce_us", channel->debounce_us);
	return record;
}

static json_object *channels_to_json(const struct card *card, uint32_t mask)
{
	json_object *list = json_object_new_array();

	for_each_channel(number, mask)
		json_object_array_add(list, settings_to_json(card, number));
	return list;
}

static json_object *card_settings_to_json(const struct fip_binio_config *config)
{
	json_object *record = json_object_new_object();

	json_object_object_add(record, "slot", config->flags & FIP_BINIO_CONFIG_CHECK_SLOT ?
			       json_object_new_uint64(config->slot) : NULL);
	add_uint(record, "poll_us", config->poll_us);
	add_uint(record, "idle_poll_us", config->idle_poll_us);
	return record;
}

static int list_settings(const struct invocation *call, struct card *card)
{
	static const char *const columns[] = {
		"channel", "name", "direction", "initial", "compare", "watchdog_us", "gpio_release",
		"current", "pulse_rate_hz", "debounce_us", NULL
	};
	uint32_t mask;
	int status;

	status = select_arguments(call, card, &mask);
	if (!status)
		print_table(call, channels_to_json(card, mask), columns);
	return status;
}

/* For the channels of config->channels, or for the card if there are none. */
static int parse_setting(struct fip_binio_config *config, const char *word)
{
	const char *value = strchr(word, '=') + 1;
	char *key = strndup(word, value - 1 - word);
	struct fip_binio_channel_config spare = {};
	int status = EXIT_DONE;

	if (!key)
		return report(EXIT_FAILED, "out of memory");

	if (!config->channels && !fip_binio_parse_channel_setting(&spare, key, value))
		status = report(EXIT_BAD_USAGE,
				"%s is a channel's setting; name one, such as 1.1", key);
	else if (!config->channels && fip_binio_parse_card_setting(config, key, value))
		status = report_bad_argument();

	for_each_channel(number, config->channels) {
		struct fip_binio_channel_config *channel = &config->channel[number];

		if (!status && fip_binio_parse_channel_setting(channel, key, value))
			status = report_bad_argument();
	}
	free(key);
	return status;
}

static int parse_arguments(const struct invocation *call, struct card *card, uint32_t *mask)
{
	int i, status = EXIT_DONE;

	*mask = 0;
	for (i = 1; !status && !is_setting(call->argv[i]); i++) {
		uint32_t more = 0;

		status = select_channels(card, call->argv[i], &more);
		*mask |= more;
	}

	card->config.channels = *mask;
	for (; !status && i < call->argc; i++) {
		if (!is_setting(call->argv[i]))
			return report(EXIT_BAD_USAGE, "'%s' is not KEY=VALUE; channels come first",
				      call->argv[i]);
		status = parse_setting(&card->config, call->argv[i]);
	}
	return status;
}

static int change_settings(const struct invocation *call, struct card *card)
{
	uint32_t mask;
	int err;

	err = parse_arguments(call, card, &mask);
	if (err)
		return err;
	if (mask)
		card->config.flags = option_value(call, "force") ? FIP_BINIO_CONFIG_FORCE : 0;

	err = fip_binio_set_config(card->device, &card->config);
	if (err)
		return report_failure(err);
	print_outcome(call, mask ? channels_to_json(card, mask) :
				   card_settings_to_json(&card->config));
	return EXIT_DONE;
}

static int run_config(struct invocation *call)
{
	for (int i = 1; i < call->argc; i++)
		if (is_setting(call->argv[i]))
			return with_card(call, FIP_OPEN_WRITE, change_settings);
	return with_card(call, 0, list_settings);
}

const struct command io_config_command = {
	.verb = "config",
	.arguments = "DEVICE [CHANNELS...] [KEY=VALUE...]",
	.summary = "Change settings, or list them",
	.details = "A channel has:\n"
		   "  name=NAME  direction=input|output  initial=0|1  compare=yes|no\n"
		   "  watchdog=8ms..120ms|off  gpio_release=open|hold  debounce=TIME|off\n"
		   "  current=low|high|pulsed|once  pulse_rate=1Hz|10Hz..100Hz\n"
		   "Without channels, the keys are the card's: poll=TIME  idle_poll=TIME  slot=N|any\n"
		   "A new direction, current, comparison or watchdog relinks the whole group. That\n"
		   "restarts its watchdogs and may open its other outputs for a moment.",
	.min_args = 1,
	.max_args = ANY_ARGS,
	.options = {
		{ "force", NULL, "Despite a closed output, another master or a guessed layout" },
	},
	.run = run_config,
};
