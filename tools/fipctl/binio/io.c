// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl io: set, get and clear. */
#include <stdlib.h>
#include <string.h>

#include "binio.h"

static void add_rows(json_object *list, const struct card *card, uint32_t mask, const char *key,
		     uint32_t bits)
{
	for_each_channel(number, mask) {
		json_object *row = channel_to_json(card, number);

		add_uint(row, key, !!(bits & CHANNEL_BIT(number)));
		json_object_array_add(list, row);
	}
}

static int parse_assignment(const struct card *card, const char *word, uint32_t *mask,
			    uint32_t *values)
{
	const char *equals = strchr(word, '=');
	uint32_t more = 0, conflicts;
	char *channels;
	bool value;
	int status;

	if (!equals)
		return report(EXIT_BAD_USAGE, "'%s' has no value; write 1.1=1 or 1.1=0", word);
	if (fip_parse_bool(equals + 1, &value))
		return report(EXIT_BAD_USAGE, "%s: the value is 1 for closed or 0 for open", word);
	channels = strndup(word, equals - word);
	if (!channels)
		return report(EXIT_FAILED, "out of memory");
	status = select_channels(card, channels, &more);
	free(channels);
	if (status)
		return status;

	conflicts = more & *mask & (value ? ~*values : *values);
	if (conflicts)
		return report(EXIT_BAD_USAGE, "%s is given both 0 and 1",
			      fip_binio_channel_text(__builtin_ctz(conflicts)));
	*mask |= more;
	*values |= value ? more : 0;
	return EXIT_DONE;
}

static int check_outputs(const struct card *card, uint32_t mask)
{
	const char *device = fip_device_name(card->device);

	for_each_channel(number, mask) {
		const char *channel = fip_binio_channel_text(number);

		if (!(card->config.channel[number].flags & FIP_BINIO_OUTPUT))
			return report(EXIT_FAILED,
				      "%s: %s is an input; make it an output with: fipctl io config %s %s direction=output",
				      device, channel, device, channel);
	}
	return EXIT_DONE;
}

static int set(const struct invocation *call, struct card *card)
{
	uint32_t mask = 0, values = 0;
	json_object *list;
	int err = 0;

	for (int i = 1; !err && i < call->argc; i++)
		err = parse_assignment(card, call->argv[i], &mask, &values);
	err = err ?: check_outputs(card, mask);
	if (err)
		return err;

	err = fip_binio_claim(card->device, mask, FIP_BINIO_CLAIM_HOLD) ?:
	      fip_binio_set(card->device, mask, values);
	if (err)
		return report_failure(err);

	list = json_object_new_array();
	add_rows(list, card, mask, "value", values);
	print_outcome(call, list);
	return EXIT_DONE;
}

static void print_levels(json_object *list)
{
	for (size_t i = 0; i < json_object_array_length(list); i++) {
		json_object *row = json_object_array_get_idx(list, i);
		json_object *level = json_object_object_get(row, "level");

		printf("%s%d", i ? " " : "", json_object_get_int(level));
	}
	putchar('\n');
}

static int get(const struct invocation *call, struct card *card)
{
	uint32_t mask, levels;
	json_object *list;
	int err;

	err = select_arguments(call, card, &mask);
	if (err)
		return err;
	err = fip_binio_get(card->device, mask, &levels);
	if (err)
		return report_failure(err);

	/* In the order of the arguments. */
	list = json_object_new_array();
	if (call->argc == 1)
		add_rows(list, card, mask, "level", levels);
	for (int i = 1; !err && i < call->argc; i++) {
		err = select_channels(card, call->argv[i], &mask);
		add_rows(list, card, mask, "level", levels);
	}
	if (!err && !call->json)
		print_levels(list);
	print_outcome(call, list);
	return err;
}

static uint32_t whole_groups(uint32_t mask)
{
	for (int group = 1; group <= FIP_BINIO_MAX_GROUPS; group++)
		if (~mask & FIP_BINIO_GROUP_BITS(group))
			mask &= ~FIP_BINIO_GROUP_BITS(group);
	return mask;
}

/* Another master's groups are passed over unless they are named. */
static int own_channels(struct card *card, uint32_t *mask)
{
	struct fip_binio_status status;
	int err;

	err = fip_binio_get_status(card->device, &status);
	for (int i = 0; !err && i < FIP_BINIO_MAX_GROUPS; i++)
		if (status.group[i].mode == FIP_BINIO_MODE_PASSIVE)
			*mask &= ~FIP_BINIO_GROUP_BITS(i + 1);
	return err;
}

static int clear_faults(const struct invocation *call, struct card *card)
{
	uint32_t mask, groups, remaining, more = 0;
	uint32_t faults = FIP_BINIO_CHANNEL_FAULTS;
	json_object *record, *lasting;
	int err;

	err = select_arguments(call, card, &mask);
	if (err)
		return err;
	if (mask == card->config.channels) {
		faults |= FIP_BINIO_CARD_FAULTS;
		err = own_channels(card, &mask);
	}

	groups = whole_groups(mask);
	err = err ?: fip_binio_clear(card->device, mask, faults, &remaining);
	if (!err && groups)
		err = fip_binio_clear(card->device, groups, FIP_BINIO_GROUP_FAULTS, &more);
	if (err)
		return report_failure(err);

	remaining |= more;
	lasting = faults_to_json(remaining);
	for (size_t i = 0; i < json_object_array_length(lasting); i++)
		report(EXIT_FAILED,
		       "%s: cannot clear %s while its cause lasts; see 'fipctl io show %s'",
		       fip_device_name(card->device),
		       json_object_get_string(json_object_array_get_idx(lasting, i)),
		       fip_device_name(card->device));
	record = json_object_new_object();
	json_object_object_add(record, "remaining", lasting);
	print_outcome(call, record);
	return remaining ? EXIT_FAILED : EXIT_DONE;
}

static int run_set(struct invocation *call)
{
	return with_card(call, FIP_OPEN_WRITE, set);
}

static int run_get(struct invocation *call)
{
	return with_card(call, 0, get);
}

static int run_clear(struct invocation *call)
{
	return with_card(call, FIP_OPEN_WRITE, clear_faults);
}

static const struct command set_command = {
	.verb = "set",
	.arguments = "DEVICE CHANNELS=0|1...",
	.summary = "Close (1) or open (0) outputs",
	.details = "They stay so after the command, until a watchdog or a fault opens them.\n"
		   CHANNELS_HELP,
	.min_args = 2,
	.max_args = ANY_ARGS,
	.run = run_set,
};

static const struct command get_command = {
	.verb = "get",
	.arguments = "DEVICE [CHANNELS...]",
	.summary = "Read the levels at the pins",
	.details = CHANNELS_HELP,
	.min_args = 1,
	.max_args = ANY_ARGS,
	.run = run_get,
};

static const struct command clear_command = {
	.verb = "clear",
	.arguments = "DEVICE [CHANNELS...]",
	.summary = "Clear faults",
	.details = "Clears the channels' faults, the supply's of each whole group among them, and\n"
		   "with all channels the card's too. An output that a fault opened stays open\n"
		   "until it is set again.\n" CHANNELS_HELP,
	.min_args = 1,
	.max_args = ANY_ARGS,
	.run = run_clear,
};

static const struct command *const commands[] = {
	&io_show_command, &io_config_command, &set_command, &get_command, &clear_command,
	&io_watch_command, &io_layout_command, &io_discover_command, NULL
};

const struct object io_object = { "io", commands };
