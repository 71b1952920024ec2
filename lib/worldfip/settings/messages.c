// SPDX-License-Identifier: LGPL-2.1-or-later
/* [message NAME] and [list NAME], which both travel on a variable's request. */
#include <stdlib.h>

#include "worldfip/settings/reader.h"

#define MAX_EVENT	251

static bool read_address(struct settings_reader *reader, struct fip_ini_section *section,
			 const char *key, const char *segment_key,
			 struct fip_address_settings *address)
{
	address->segment = reader->settings->station.segment;
	fip_ini_hex(section, segment_key, 0, MAX_SEGMENT, &address->segment);
	return fip_ini_require(section, key) &&
	       fip_settings_find_id(reader, section, key, fip_ini_string(section, key),
				    &address->id);
}

static void read_length(struct settings_reader *reader, struct fip_message_settings *message)
{
	struct fip_ini_section *section = message->section;
	uint32_t format_size;

	message->format = fip_settings_format(reader, section, &format_size);
	message->length = FIP_SETTINGS_MAX_MESSAGE;
	message->has_length = fip_ini_uint(section, "length", 0, FIP_SETTINGS_MAX_MESSAGE,
					   &message->length);
	if (format_size > message->length) {
		fip_ini_error(section, "format",
			      "the format takes %u bytes, but the message holds %u; shorten it",
			      format_size, message->length);
	} else if (format_size && !message->has_length) {
		message->has_length = true;
		message->length = format_size;
	}
}

/* An end of a message at this station is one of its variables, or ends in its address. */
static void check_local_end(struct settings_reader *reader,
			    const struct fip_message_settings *message)
{
	const struct fip_station_settings *station = &reader->settings->station;
	uint32_t id = message->sent ? message->source.id : message->destination.id;
	const struct fip_variable_settings *variable = reader->variable_by_id[id];
	const char *key = message->sent ? "source" : "destination";
	struct fip_ini_section *section = message->section;

	if (!message->sent && id == FIP_SETTINGS_BROADCAST) {
		if (station->messages && !station->broadcasts)
			fip_ini_error(section, key, "this needs broadcasts = yes in [station]");
	} else if (!variable) {
		if (station->has_address && (id & 0xff) != station->address)
			fip_ini_error(section, key,
				      "0x%04x is not at this station; name one of its variables, or end with its address, 0x%02x",
				      id, station->address);
	} else if (message->sent) {
		if (variable->direction != FIP_SETTINGS_PRODUCED && !variable->broken)
			fip_ini_error(section, key,
				      "'%s' is not produced here; name a produced variable as the source",
				      variable->name);
	} else if (station->messages && !variable->receive_messages && !variable->broken) {
		fip_ini_error(section, key,
			      "'%s' takes no messages; give it receive_messages = yes",
			      variable->name);
	}
}

static void read_channel(struct settings_reader *reader, struct fip_message_settings *message,
			 const char *mode)
{
	struct fip_ini_section *section = message->section;
	const char *name = fip_ini_string(section, "channel");
	const struct fip_variable_settings *channel = reader->first_queue[message->mode];
	uint32_t id;

	if (name) {
		if (!fip_settings_find_id(reader, section, "channel", name, &id))
			return;
		channel = reader->variable_by_id[id];
	} else if (message->mode == FIP_SETTINGS_PERIODIC && reader->num_periodic_queues > 1) {
		fip_ini_error(section, NULL,
			      "several variables have a periodic queue; pick one with channel");
		return;
	}
	if (channel && channel->send_messages == message->mode)
		message->channel = channel;
	else if (reader->settings->station.messages)
		fip_ini_error(section, "channel",
			      "the message has no channel; give %s send_messages = %s",
			      name ? "that variable" : "a produced variable", mode);
}

static void read_sending(struct settings_reader *reader, struct fip_message_settings *message)
{
	static const char *const modes[] = { "aperiodic", "periodic", NULL };
	struct fip_ini_section *section = message->section;
	unsigned int periodic;

	periodic = fip_ini_duration(section, "period", USEC, LONGEST_TIME, &message->period_ns);
	fip_ini_choice(section, "mode", modes, &periodic);
	message->mode = periodic ? FIP_SETTINGS_PERIODIC : FIP_SETTINGS_APERIODIC;
	if (message->period_ns && !periodic)
		fip_ini_error(section, "period", "an aperiodic message has no period; remove it");
	read_channel(reader, message, modes[periodic]);
	fip_ini_uint(section, "event", 1, MAX_EVENT, &message->event);
}

static void refuse_sending_keys(struct fip_ini_section *section, bool has_direction)
{
	static const char *const keys[] = { "mode", "period", "channel", "event" };

	for (size_t i = 0; i < ARRAY_SIZE(keys); i++)
		if (fip_ini_string(section, keys[i]) && has_direction)
			fip_ini_error(section, keys[i], "%s is for a sent message; remove it",
				      keys[i]);
}

static void read_acknowledge(struct settings_reader *reader, struct fip_message_settings *message)
{
	bool broadcast = message->destination.id == FIP_SETTINGS_BROADCAST;

	message->acknowledge = reader->settings->station.acknowledge && !broadcast;
	fip_ini_bool(message->section, "acknowledge", &message->acknowledge);
	if (message->acknowledge && broadcast)
		fip_ini_error(message->section, "acknowledge",
			      "a broadcast cannot be acknowledged; set acknowledge = no");
}

static void read_message(struct settings_reader *reader, struct fip_message_settings *message)
{
	static const char *const directions[] = { "received", "sent", NULL };
	struct fip_ini_section *section = message->section;
	const char *station = fip_ini_string(section, "station");
	unsigned int sent = false;
	bool has_direction;

	has_direction = fip_ini_require(section, "direction") &&
			fip_ini_choice(section, "direction", directions, &sent);
	message->sent = sent;
	message->broken = !has_direction;
	message->broken |= !read_address(reader, section, "source", "source_segment",
					 &message->source);
	message->broken |= !read_address(reader, section, "destination", "destination_segment",
					 &message->destination);
	read_length(reader, message);
	read_acknowledge(reader, message);
	if (sent)
		read_sending(reader, message);
	else
		refuse_sending_keys(section, has_direction);

	if (station)
		fip_settings_find_remote(reader, section, "station", station);
	if (!reader->settings->station.messages)
		fip_ini_error(section, NULL, "a message needs messages = yes in [station]");
	if (!message->broken)
		check_local_end(reader, message);
}

void fip_settings_read_messages(struct settings_reader *reader)
{
	struct fip_worldfip_settings *settings = reader->settings;
	struct fip_ini_section *section;

	settings->messages = fip_settings_array(reader, "message", sizeof(*settings->messages));
	if (!settings->messages)
		return;
	fip_ini_for_each(section, reader->ini, "message") {
		struct fip_message_settings *message;

		message = &settings->messages[settings->num_messages++];
		message->section = section;
		message->line = section->line;
		message->name = fip_settings_name(reader, section);
		read_message(reader, message);
	}
}

static void add_to_list(struct fip_list_settings *list, uint32_t id)
{
	for (size_t i = 0; i < list->num_ids; i++) {
		if (list->ids[i] == id) {
			fip_ini_warning(list->section, "variables",
					"0x%04x is listed twice, and is asked for once", id);
			return;
		}
	}
	list->ids[list->num_ids++] = id;
}

static void read_list_ids(struct settings_reader *reader, struct fip_list_settings *list)
{
	struct fip_ini_section *section = list->section;
	const char *items = fip_ini_string(section, "variables");
	size_t position = 0, count = 0;
	char *item;
	uint32_t id;

	if (!fip_ini_require(section, "variables"))
		return;
	while ((item = fip_settings_next_item(reader, items, &position))) {
		if (++count <= FIP_SETTINGS_MAX_LIST &&
		    fip_settings_find_id(reader, section, "variables", item, &id))
			add_to_list(list, id);
		free(item);
	}
	if (!count || count > FIP_SETTINGS_MAX_LIST)
		fip_ini_error(section, "variables", "list from 1 to %d variables, not %zu",
			      FIP_SETTINGS_MAX_LIST, count);
}

void fip_settings_read_lists(struct settings_reader *reader)
{
	struct fip_worldfip_settings *settings = reader->settings;
	struct fip_ini_section *section;

	settings->lists = fip_settings_array(reader, "list", sizeof(*settings->lists));
	if (!settings->lists)
		return;
	fip_ini_for_each(section, reader->ini, "list") {
		struct fip_list_settings *list = &settings->lists[settings->num_lists++];

		list->section = section;
		list->name = fip_settings_name(reader, section);
		fip_ini_bool(section, "urgent", &list->urgent);
		read_list_ids(reader, list);
		if (!reader->has_requester)
			fip_ini_error(section, NULL,
				      "nothing can ask for this list; give a produced variable requests = yes");
	}
}
