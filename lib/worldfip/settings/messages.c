// SPDX-License-Identifier: LGPL-2.1-or-later
/* [message NAME] and [list NAME], which both travel on a variable's request. */
#include <stdlib.h>

#include "worldfip/settings/reader.h"

/* A station without a type has no keys of its own, and is taken to be set as this one. */
static const struct fip_station_settings *station_at(const struct settings_reader *reader,
						     const struct fip_remote_settings *end)
{
	return end && end->has_type ? &end->station : &reader->settings->station;
}

static bool read_address(struct settings_reader *reader, struct fip_ini_section *section,
			 const char *key, const char *segment_key,
			 const struct fip_remote_settings *end,
			 struct fip_address_settings *address)
{
	const char *text = fip_ini_string(section, key);

	if (!fip_ini_is_good(section, segment_key))
		address->segment = station_at(reader, end)->segment;
	return text && fip_settings_find_id(reader, section, key, text, &address->id);
}

static void read_length(struct settings_reader *reader, struct fip_message_settings *message)
{
	struct fip_ini_section *section = message->section;
	uint32_t format_size;

	message->format = fip_settings_format(reader, section, &format_size);
	message->has_length = fip_ini_is_good(section, "length");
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

static void read_channel(struct settings_reader *reader, struct fip_message_settings *message)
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
			      name ? "that variable" : "a produced variable",
			      message->mode == FIP_SETTINGS_PERIODIC ? "periodic" : "aperiodic");
}

static void read_remote_channel(struct settings_reader *reader,
				struct fip_message_settings *message)
{
	const struct fip_remote_settings *sender = message->sender;
	struct fip_ini_section *section = message->section;
	const char *name = fip_ini_string(section, "channel");
	uint32_t id = FIP_SETTINGS_MESSAGE_PAGE << 8 | sender->address;
	struct fip_variable_settings *channel;

	if (name && !fip_settings_find_id(reader, section, "channel", name, &id))
		return;
	channel = reader->variable_by_id[id];
	if (!channel || channel->producer != sender) {
		fip_ini_error(section, "channel",
			      "the message has no channel; add a variable with id = 0x%04x and producer = %s",
			      id, sender->name);
	} else if (channel->send_messages && channel->send_messages != message->mode) {
		fip_ini_error(section, NULL,
			      "'%s' cannot carry both periodic and aperiodic messages; give all of them a period, or none",
			      channel->name);
	} else {
		channel->send_messages = message->mode;
		message->channel = channel;
	}
}

static void check_sending(struct settings_reader *reader, struct fip_message_settings *message)
{
	if (!message->mode)
		message->mode = message->period_ns ? FIP_SETTINGS_PERIODIC : FIP_SETTINGS_APERIODIC;
	if (message->period_ns && message->mode != FIP_SETTINGS_PERIODIC)
		fip_ini_error(message->section, "period",
			      "an aperiodic message has no period; remove it");
	if (!message->is_remote)
		read_channel(reader, message);
	else if (message->sender)
		read_remote_channel(reader, message);
}

/* The table has "direction" before the keys that only a sent message can have. */
static void read_keys(struct fip_message_settings *message)
{
	static const char *const sending_keys[] = { "mode", "period", "channel", "event", NULL };
	static const char *const own_keys[] = { "direction", "station", NULL };
	struct fip_ini_section *section = message->section;

	for (const struct fip_key *key = fip_message_keys; key->name; key++) {
		if (message->is_remote && fip_parse_choice(key->name, own_keys) >= 0) {
			if (fip_ini_string(section, key->name))
				fip_ini_error(section, key->name,
					      "a message with a sender has no %s; remove it",
					      key->name);
		} else if (message->sent || message->is_remote ||
			   fip_parse_choice(key->name, sending_keys) < 0) {
			fip_key_read(key, section, message);
		} else if (fip_ini_string(section, key->name) &&
			   fip_ini_is_good(section, "direction")) {
			fip_ini_error(section, key->name, "%s is for a sent message; remove it",
				      key->name);
		}
	}
}

static void check_acknowledge(struct settings_reader *reader, struct fip_message_settings *message)
{
	bool broadcast = message->destination.id == FIP_SETTINGS_BROADCAST;

	if (!fip_ini_is_good(message->section, "acknowledge"))
		message->acknowledge = station_at(reader, message->sender)->acknowledge &&
				       !broadcast;
	if (message->acknowledge && broadcast)
		fip_ini_error(message->section, "acknowledge",
			      "a broadcast cannot be acknowledged; set acknowledge = no");
}

/* The station that @key names, if it has messages. */
static const struct fip_remote_settings *read_end(struct settings_reader *reader,
						  struct fip_ini_section *section, const char *key)
{
	const char *name = fip_ini_string(section, key);
	const struct fip_remote_settings *end;

	end = name ? fip_settings_find_remote(reader, section, key, name) : NULL;
	if (end && fip_remote_is_agent(end))
		fip_ini_error(section, key,
			      "'%s' has no messages, as only cards and general stations do; use a variable",
			      name);
	else if (end && !end->station.messages)
		fip_ini_error(section, key, "this needs messages = yes in [remote %s]", name);
	else
		return end;
	return NULL;
}

static void read_ends(struct settings_reader *reader, struct fip_message_settings *message)
{
	struct fip_ini_section *section = message->section;

	if (message->is_remote) {
		fip_ini_require(section, "sender");
		message->sender = read_end(reader, section, "sender");
		message->receiver = read_end(reader, section, "receiver");
	} else if (message->sent) {
		message->receiver = read_end(reader, section, "station");
	} else {
		message->sender = read_end(reader, section, "station");
	}
	if (message->sender && message->sender == message->receiver)
		fip_ini_error(section, "receiver",
			      "a station does not hear its own messages; name another");
}

static void read_message(struct settings_reader *reader, struct fip_message_settings *message)
{
	struct fip_ini_section *section = message->section;

	message->is_remote = reader->settings->is_whole_bus || fip_ini_string(section, "sender") ||
			     fip_ini_string(section, "receiver");
	read_keys(message);
	read_ends(reader, message);
	message->broken = !message->is_remote && !fip_ini_is_good(section, "direction");
	message->broken |= !read_address(reader, section, "source", "source_segment",
					 message->sender, &message->source);
	message->broken |= !read_address(reader, section, "destination", "destination_segment",
					 message->receiver, &message->destination);
	read_length(reader, message);
	check_acknowledge(reader, message);
	if (message->sent || message->is_remote)
		check_sending(reader, message);
	if (message->receiver && !message->receiver->station.broadcasts &&
	    message->destination.id == FIP_SETTINGS_BROADCAST)
		fip_ini_error(section, "destination", "this needs broadcasts = yes in [remote %s]",
			      message->receiver->name);
	if (message->is_remote)
		return;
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
		message->name = fip_settings_name(section);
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

	if (!items)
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
		list->name = fip_settings_name(section);
		fip_keys_read(fip_list_keys, section, list);
		read_list_ids(reader, list);
		if (!reader->has_requester)
			fip_ini_error(section, NULL,
				      "nothing can ask for this list; give a produced variable requests = yes");
	}
}
