// SPDX-License-Identifier: GPL-2.0-or-later
/* The master's verbs for messages. */
#include <string.h>
#include <strings.h>

#include "master.h"

#define MAX_SEGMENT	0x7f
#define MAX_RETRIES	3

struct draft {
	struct wf_message message;
	struct fip_address_settings destination;
	struct fip_address_settings source;
};

static void take_configured(struct wf_master *master, struct draft *draft,
			    const struct fip_message_settings *settings)
{
	draft->destination = settings->destination;
	draft->source = settings->source;
	draft->message.acknowledged = settings->acknowledge;
	draft->message.event = settings->event;
	if (settings->mode == FIP_SETTINGS_PERIODIC)
		draft->message.periodic_channel = master->station.variables[settings->channel->id];
}

static bool parse_address(struct wf_master *master, struct call *call, const char *text,
			  struct fip_address_settings *address)
{
	uint16_t identifier;

	if (!wf_master_parse_variable(master, call, text, &identifier))
		return false;
	address->id = identifier;
	return true;
}

static bool parse_destination(struct wf_master *master, struct call *call, struct draft *draft)
{
	const struct fip_worldfip_settings *settings = master->settings;

	for (size_t i = 0; i < settings->num_messages; i++) {
		const struct fip_message_settings *message = &settings->messages[i];

		if (message->sent && !strcasecmp(message->name, call->argv[0])) {
			take_configured(master, draft, message);
			return true;
		}
	}
	return parse_address(master, call, call->argv[0], &draft->destination);
}

static bool parse_channel(struct wf_master *master, struct call *call, const char *text,
			  struct wf_message *message)
{
	const struct wf_variable *channel;
	uint16_t identifier;

	if (!wf_master_parse_variable(master, call, text, &identifier))
		return false;
	channel = master->station.variables[identifier];
	if (!channel || channel->queue == FIP_SETTINGS_NO_QUEUE) {
		call_bad_usage(call, "%s is no channel: it needs send_messages", text);
		return false;
	}
	message->periodic_channel = channel->queue == FIP_SETTINGS_PERIODIC ? channel : NULL;
	return true;
}

static bool parse_segment(struct call *call, const char *text, struct fip_address_settings *address)
{
	uint64_t segment;

	if (!wf_parse_hex(call, text, MAX_SEGMENT, &segment))
		return false;
	address->segment = segment;
	return true;
}

static bool parse_option(struct wf_master *master, struct call *call, const char *option,
			 struct draft *draft)
{
	const char *value = strchr(option, '=') + 1;

	if (setting_value(option, "segment"))
		return parse_segment(call, value, &draft->destination);
	if (setting_value(option, "source"))
		return parse_address(master, call, value, &draft->source);
	if (setting_value(option, "channel"))
		return parse_channel(master, call, value, &draft->message);
	if (setting_value(option, "retries"))
		return call_parse_uint(call, value, 0, MAX_RETRIES, &draft->message.retries);
	if (setting_value(option, "count"))
		return call_parse_uint(call, value, 1, UINT32_MAX, &draft->message.copies);
	if (setting_value(option, "ack") && !fip_parse_bool(value, &draft->message.acknowledged))
		return true;
	call_bad_usage(call,
		       "'%s' is none of ack=yes|no, segment=, source=, channel=, retries=, count=",
		       option);
	return false;
}

static bool has_aperiodic_channel(const struct fip_worldfip_settings *settings)
{
	for (size_t i = 0; i < settings->num_variables; i++)
		if (settings->variables[i].send_messages == FIP_SETTINGS_APERIODIC)
			return true;
	return !settings->present;
}

static void put_address(uint8_t *bytes, const struct fip_address_settings *address)
{
	wf_put16(bytes, address->id);
	bytes[2] = address->segment;
}

int wf_master_run_send(struct part *part, struct call *call)
{
	struct wf_master *master = wf_master_of(part);
	const struct fip_station_settings *settings = &master->settings->station;
	struct draft draft = {
		.message.acknowledged = settings->acknowledge,
		.message.retries = settings->retries,
		.message.copies = 1,
		.destination.segment = settings->segment,
		.source = { master->address, settings->segment },
	};
	struct wf_message *message = &draft.message;
	int first = 1;

	if (!parse_destination(master, call, &draft))
		return CALL_BAD_USAGE;
	for (; first < call->argc && strchr(call->argv[first], '='); first++)
		if (!parse_option(master, call, call->argv[first], &draft))
			return CALL_BAD_USAGE;
	if (!call_parse_bytes(call, first, message->bytes + WF_MESSAGE_HEADER,
			      FIP_SETTINGS_MAX_MESSAGE, &message->length))
		return CALL_BAD_USAGE;
	if (!message->periodic_channel && !has_aperiodic_channel(master->settings))
		return call_fail(call, "no configured variable has send_messages = aperiodic");

	put_address(message->bytes, &draft.destination);
	put_address(message->bytes + WF_ADDRESS_SIZE, &draft.source);
	message->length += WF_MESSAGE_HEADER;
	if (!wf_mailbox_add(&master->station.outbox, message))
		return call_fail(call, "%zu messages are waiting already",
				 master->station.outbox.count);
	return CALL_DONE;
}

int wf_master_run_recv(struct part *part, struct call *call)
{
	struct wf_mailbox *inbox = &wf_master_of(part)->station.inbox;
	struct wf_message *message = TAILQ_FIRST(&inbox->messages);
	const uint8_t *destination, *source;

	if (!message)
		return call_fail(call, "no message has arrived");
	destination = message->bytes;
	source = destination + WF_ADDRESS_SIZE;
	fprintf(call->out, "%04x.%02x %04x.%02x", wf_get16(source), source[2],
		wf_get16(destination), destination[2]);
	wf_print_bytes(call, message->bytes + WF_MESSAGE_HEADER,
		       message->length - WF_MESSAGE_HEADER, true);
	wf_mailbox_remove(inbox, message);
	return CALL_DONE;
}

int wf_master_run_inbox(struct part *part, struct call *call)
{
	static const char *const policies[] = { "keep", "refuse", "discard", NULL };
	unsigned int policy;

	if (!call_parse_choice(call, call->argv[0], policies, &policy))
		return CALL_BAD_USAGE;
	wf_master_of(part)->station.inbox_policy = policy;
	return CALL_DONE;
}
