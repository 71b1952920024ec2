// SPDX-License-Identifier: GPL-2.0-or-later
/* A card and its events as records. */
#include <string.h>

#include "binio.h"

json_object *faults_to_json(uint32_t faults)
{
	json_object *list = json_object_new_array();

	for (uint32_t fault = 1; fault; fault <<= 1)
		if (faults & fault)
			json_object_array_add(list, text_to_json(fip_binio_fault_name(fault)));
	return list;
}

static json_object *groups_to_json(uint32_t channels)
{
	json_object *list = json_object_new_array();

	for (int group = 1; group <= FIP_BINIO_MAX_GROUPS; group++)
		if (channels & FIP_BINIO_GROUP_BITS(group))
			json_object_array_add(list, json_object_new_int(group));
	return list;
}

static void describe_input(const void *payload, json_object *record)
{
	struct fip_binio_input_event input;

	memcpy(&input, payload, sizeof(input));
	add_string(record, "event", "input");
	add_string(record, "channel", fip_binio_channel_text(input.channel));
	add_uint(record, "level", input.level);
	add_bool(record, "pulse", input.flags & FIP_BINIO_INPUT_PULSE);
}

static void describe_fault(const void *payload, json_object *record)
{
	struct fip_binio_fault_event fault;

	memcpy(&fault, payload, sizeof(fault));
	add_string(record, "event", "fault");
	if (fault.scope == FIP_BINIO_SCOPE_CHANNEL)
		add_string(record, "channel", fip_binio_channel_text(fault.index));
	else if (fault.scope == FIP_BINIO_SCOPE_GROUP)
		add_uint(record, "group", fault.index + 1);
	json_object_object_add(record, "raised", faults_to_json(fault.raised));
	json_object_object_add(record, "cleared", faults_to_json(fault.cleared));
	json_object_object_add(record, "faults", faults_to_json(fault.faults));
	if (fault.scope != FIP_BINIO_SCOPE_CHANNEL)
		json_object_object_add(record, "present", faults_to_json(fault.present));
}

static void describe_link(const void *payload, json_object *record)
{
	static const char *const causes[] = {
		[FIP_BINIO_LINK_SILENCE] = "silence",
		[FIP_BINIO_LINK_RESET] = "reset",
		[FIP_BINIO_LINK_GROUPS] = "groups",
	};
	struct fip_binio_link_event link;

	memcpy(&link, payload, sizeof(link));
	add_string(record, "event", "link");
	add_string(record, "link", link.up ? "up" : "down");
	add_string(record, "cause",
		   link.cause < ARRAY_SIZE(causes) ? causes[link.cause] : "unknown");
	json_object_object_add(record, "active", groups_to_json(link.active));
	json_object_object_add(record, "passive", groups_to_json(link.passive));
	add_string(record, "image", fip_binio_image_name(link.image));
}

static bool describe_event(const struct fip_event *event, json_object *record)
{
	switch (event->header.type) {
	case FIP_BINIO_EVENT_INPUT:
		describe_input(event->payload, record);
		return true;
	case FIP_BINIO_EVENT_FAULT:
		describe_fault(event->payload, record);
		return true;
	case FIP_BINIO_EVENT_LINK:
		describe_link(event->payload, record);
		return true;
	default:
		return false;
	}
}

void add_card_status(json_object *record, const struct fip_binio_status *status)
{
	json_object *groups = json_object_new_array();

	add_string(record, "link", status->link_up ? "up" : "down");
	json_object_object_add(record, "faults", faults_to_json(status->faults));
	json_object_object_add(record, "present", faults_to_json(status->present));

	for (unsigned int i = 0; i < status->num_channels / FIP_BINIO_GROUP_SIZE; i++) {
		const struct fip_binio_group_status *group = &status->group[i];
		json_object *row = json_object_new_object();

		add_uint(row, "group", i + 1);
		add_string(row, "mode", fip_binio_mode_name(group->mode));
		add_uint(row, "master", group->master_id);
		add_bool(row, "over_35v", group->flags & FIP_BINIO_GROUP_OVER_35V);
		json_object_object_add(row, "faults", faults_to_json(group->faults));
		json_object_object_add(row, "present", faults_to_json(group->present));
		json_object_array_add(groups, row);
	}
	json_object_object_add(record, "groups", groups);
}

void add_firmware(json_object *record, const struct fip_binio_info *info)
{
	char revision[24];

	snprintf(revision, sizeof(revision), "%u.%u", info->major, info->minor);
	add_string(record, "firmware", info->firmware);
	add_string(record, "revision", revision);
	add_string(record, "image", fip_binio_image_name(info->image));
}

static void describe_device(struct fip_device *device, json_object *record)
{
	struct fip_binio_status status;
	struct fip_binio_info info;

	if (fip_binio_get_status(device, &status) || fip_binio_get_info(device, &info))
		return;
	add_firmware(record, &info);
	add_uint(record, "slot", info.slot);
	add_uint(record, "num_channels", info.num_channels);
	add_card_status(record, &status);
}

const struct board_view binio_view = {
	.describe_event = describe_event,
	.describe_device = describe_device,
};
