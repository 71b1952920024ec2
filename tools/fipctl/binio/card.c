// SPDX-License-Identifier: GPL-2.0-or-later
/* Opening a card, and naming its channels. */
#include <errno.h>
#include <string.h>

#include "binio.h"

int with_card(const struct invocation *call, unsigned int flags, card_fn *work)
{
	struct card card;
	int status, err;

	status = open_device(call, FIP_KIND_BINIO, flags, &card.device);
	if (status)
		return status;
	err = fip_binio_get_config(card.device, &card.config);
	status = err ? report_failure(err) : work(call, &card);
	fip_close(card.device);
	return status;
}

int select_channels(const struct card *card, const char *word, uint32_t *mask)
{
	int number;

	if (!strcasecmp(word, "all")) {
		*mask = card->config.channels;
		return EXIT_DONE;
	}
	if (word[0] >= '1' && word[0] <= '0' + FIP_BINIO_MAX_GROUPS && !word[1]) {
		*mask = FIP_BINIO_GROUP_BITS(word[0] - '0');
		if (*mask & card->config.channels)
			return EXIT_DONE;
		return report(EXIT_BAD_USAGE, "%s has no group %s", fip_device_name(card->device),
			      word);
	}

	number = fip_binio_find_channel(card->device, word);
	if (number < 0)
		return number == -ENOENT ? report_bad_argument() : report_failure(number);
	*mask = CHANNEL_BIT(number);
	return EXIT_DONE;
}

int select_arguments(const struct invocation *call, const struct card *card, uint32_t *mask)
{
	*mask = call->argc > 1 ? 0 : card->config.channels;
	for (int i = 1; i < call->argc; i++) {
		uint32_t more = 0;
		int status = select_channels(card, call->argv[i], &more);

		if (status)
			return status;
		*mask |= more;
	}
	return EXIT_DONE;
}

json_object *channel_to_json(const struct card *card, unsigned int number)
{
	json_object *record = json_object_new_object();

	add_string(record, "channel", fip_binio_channel_text(number));
	add_name(record, card->config.channel[number].name);
	return record;
}
