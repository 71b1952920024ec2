// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * fipctl io watch. Channels can be renamed at any time, and no event tells of that. So the
 * names are read again for each event, and now and then while a name is waited for.
 */
#include <ctype.h>
#include <string.h>

#include "binio.h"

/**
 * struct watch - the channels that are watched
 * @card: has the latest names
 * @numbered: has those that were given by number or by group, which never change
 * @named: has those that bear the names among the arguments at present
 * @num_names: is the number of arguments that are names
 * @num_found: is how many of those the card had at the latest look
 */
struct watch {
	struct card *card;
	uint32_t numbered;
	uint32_t named;
	int num_names;
	int num_found;
};

static bool is_name(const char *word)
{
	return isalpha((unsigned char)*word) && strcasecmp(word, "all") != 0;
}

static uint32_t channels_called(const struct card *card, const char *name)
{
	for_each_channel(number, card->config.channels)
		if (!strcasecmp(card->config.channel[number].name, name))
			return CHANNEL_BIT(number);
	return 0;
}

static void report_lost_names(const struct invocation *call, const struct card *card)
{
	for (int i = 1; i < call->argc; i++)
		if (is_name(call->argv[i]) && !channels_called(card, call->argv[i]))
			report(EXIT_FAILED, "%s: the new configuration has no channel '%s'",
			       fip_device_name(card->device), call->argv[i]);
}

static int follow_names(const struct invocation *call, void *context)
{
	struct watch *watch = context;
	int err, found = 0;

	err = fip_binio_get_config(watch->card->device, &watch->card->config);
	if (err)
		return err;
	watch->named = 0;
	for (int i = 1; i < call->argc; i++) {
		uint32_t mask = channels_called(watch->card, call->argv[i]);

		watch->named |= is_name(call->argv[i]) ? mask : 0;
		found += is_name(call->argv[i]) && mask;
	}
	if (found < watch->num_found)
		report_lost_names(call, watch->card);
	watch->num_found = found;
	return watch->num_names && !found && !watch->numbered ? STREAM_FAILED : STREAM_PASSED;
}

static bool concerns(const struct fip_event *event, uint32_t mask)
{
	union {
		struct fip_binio_input_event input;
		struct fip_binio_fault_event fault;
	} payload;

	memcpy(&payload, event->payload, sizeof(payload));
	if (event->header.type == FIP_BINIO_EVENT_INPUT)
		return mask & CHANNEL_BIT(payload.input.channel);
	if (event->header.type != FIP_BINIO_EVENT_FAULT)
		return true;
	if (payload.fault.scope == FIP_BINIO_SCOPE_CHANNEL)
		return mask & CHANNEL_BIT(payload.fault.index);
	return payload.fault.scope != FIP_BINIO_SCOPE_GROUP ||
	       mask & FIP_BINIO_GROUP_BITS(payload.fault.index + 1);
}

static int show_event(const struct invocation *call, const struct fip_event *event, void *context)
{
	struct watch *watch = context;
	const struct card *card = watch->card;
	json_object *record;
	const char *channel;
	int verdict;

	verdict = follow_names(call, watch);
	if (verdict != STREAM_PASSED || !concerns(event, watch->numbered | watch->named))
		return verdict;

	record = event_to_json(fip_device_name(card->device), FIP_KIND_BINIO, event);
	channel = text_of(record, "channel");
	for_each_channel(number, channel ? card->config.channels : 0) {
		const char *name = card->config.channel[number].name;

		if ((*name || call->json) && !strcmp(channel, fip_binio_channel_text(number)))
			add_name(record, name);
	}
	print_event(call, record);
	return STREAM_SHOWN;
}

static int watch_channels(const struct invocation *call, struct card *card)
{
	struct watch watch = { .card = card };
	int err;

	if (call->argc == 1)
		watch.numbered = card->config.channels;
	for (int i = 1; i < call->argc; i++) {
		uint32_t mask = 0;
		int status = select_channels(card, call->argv[i], &mask);

		if (status)
			return status;
		if (is_name(call->argv[i]))
			watch.num_found = ++watch.num_names;
		else
			watch.numbered |= mask;
	}

	/* A name can move to any channel, whose first edge there must not be missed. */
	err = fip_binio_watch(card->device,
			      watch.num_names ? card->config.channels : watch.numbered, NULL);
	if (err)
		return report_failure(err);
	return run_stream(call, &(struct stream){
		STREAM_OF(card->device), .show = show_event,
		.check = watch.num_names ? follow_names : NULL, .context = &watch,
	});
}

static int run_watch(struct invocation *call)
{
	return with_card(call, 0, watch_channels);
}

const struct command io_watch_command = {
	.verb = "watch",
	.arguments = "DEVICE [CHANNELS...]",
	.summary = "Print edges, faults and changes of the link",
	.details = CHANNELS_HELP,
	.min_args = 1,
	.max_args = ANY_ARGS,
	.is_stream = true,
	.run = run_watch,
};
