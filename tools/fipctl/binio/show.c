// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl io show */
#include "binio.h"

static void add_bit(json_object *record, const char *key, bool known, bool value)
{
	json_object_object_add(record, key, known ? json_object_new_int(value) : NULL);
}

static json_object *status_to_json(const struct card *card, unsigned int number,
				   const struct fip_binio_status *status)
{
	const struct fip_binio_channel_status *channel = &status->channel[number];
	const char *position = channel->flags & FIP_BINIO_STATUS_CLOSED ? "closed" : "open";
	const char *release = channel->flags & FIP_BINIO_STATUS_HOLD ? "hold" : "open";
	bool output = channel->flags & FIP_BINIO_STATUS_OUTPUT;
	bool valid = channel->flags & FIP_BINIO_STATUS_VALID;
	json_object *record = channel_to_json(card, number);

	add_string(record, "direction", output ? "output" : "input");
	add_bit(record, "level", valid, channel->flags & FIP_BINIO_STATUS_LEVEL);
	add_bit(record, "value", output, channel->flags & FIP_BINIO_STATUS_VALUE);
	add_string(record, "switch", output && valid ? position : NULL);
	json_object_object_add(record, "faults", faults_to_json(channel->faults));
	add_string(record, "owner", channel->owner ? channel->owner_name : NULL);
	json_object_object_add(record, "pid", channel->owner_pid ?
			       json_object_new_uint64(channel->owner_pid) : NULL);
	add_bool(record, "gpio", channel->owner == FIP_BINIO_OWNER_GPIO);
	add_string(record, "release", channel->owner ? release : NULL);
	return record;
}

void add_channel_status(json_object *record, const struct card *card, uint32_t mask,
			const struct fip_binio_status *status)
{
	json_object *channels = json_object_new_array();

	for_each_channel(number, mask)
		json_object_array_add(channels, status_to_json(card, number, status));
	json_object_object_add(record, "channels", channels);
}

static void print_for_people(json_object *record)
{
	static const char *const channel_columns[] = {
		"channel", "name", "direction", "level", "value", "switch", "faults", "owner",
		"pid", NULL
	};
	static const char *const group_columns[] = {
		"group", "mode", "master", "over_35v", "faults", "present", NULL
	};

	write_table(stdout, json_object_object_get(record, "channels"), channel_columns);
	putchar('\n');
	write_table(stdout, json_object_object_get(record, "groups"), group_columns);
	putchar('\n');
	json_object_object_del(record, "channels");
	json_object_object_del(record, "groups");
}

static int show(const struct invocation *call, struct card *card)
{
	struct fip_binio_layout_status layout;
	struct fip_binio_status status;
	json_object *record;
	uint32_t mask;
	int err;

	err = select_arguments(call, card, &mask);
	if (err)
		return err;
	err = fip_binio_get_status(card->device, &status);
	if (err)
		return report_failure(err);

	record = json_object_new_object();
	add_card_status(record, &status);
	add_channel_status(record, card, mask, &status);
	if (!call->json)
		print_for_people(record);
	print_record(call, record);

	if (!fip_binio_get_layout(card->device, &layout) && *layout.problem)
		return report(EXIT_FAILED, "%s: %s; 'fipctl doctor' says what to do",
			      fip_device_name(card->device), layout.problem);
	if (!status.link_up)
		return report(EXIT_FAILED,
			      "%s: the card does not answer; this is its last known state",
			      fip_device_name(card->device));
	return EXIT_DONE;
}

static int run_show(struct invocation *call)
{
	return with_card(call, 0, show);
}

const struct command io_show_command = {
	.verb = "show",
	.arguments = "DEVICE [CHANNELS...]",
	.summary = "Show levels, outputs, owners and faults",
	.details = "LEVEL is the pin, VALUE what an output was last given, and SWITCH what came\n"
		   "of that. FAULTS stay until cleared; PRESENT are those whose cause lasts.",
	.min_args = 1,
	.max_args = ANY_ARGS,
	.run = run_show,
};
