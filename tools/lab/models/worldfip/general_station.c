// SPDX-License-Identifier: GPL-2.0-or-later
/* The master's station, which is not bound by MICROFIP's limits. */
#include <stdlib.h>
#include <string.h>

#include "master.h"

/* Without a configuration, 06xy carries the station's requests. */
#define DEFAULT_CHANNEL		0x06
#define DEFAULT_CHANNEL_LENGTH	8

static struct wf_general_station *station_of(const struct wf_node *node)
{
	return container_of(node, struct wf_general_station, node);
}

static struct wf_master *master_of(const struct wf_general_station *station)
{
	return container_of(station, struct wf_master, station);
}

static struct wf_timing timing(const struct wf_node *node)
{
	return wf_master_timing(master_of(station_of(node)));
}

bool wf_mailbox_add(struct wf_mailbox *mailbox, const struct wf_message *message)
{
	struct wf_message *copy = mailbox->count < WF_MAX_MESSAGES ? malloc(sizeof(*copy)) : NULL;

	if (!copy)
		return false;
	*copy = *message;
	TAILQ_INSERT_TAIL(&mailbox->messages, copy, link);
	mailbox->count++;
	return true;
}

void wf_mailbox_remove(struct wf_mailbox *mailbox, struct wf_message *message)
{
	TAILQ_REMOVE(&mailbox->messages, message, link);
	mailbox->count--;
	free(message);
}

static void empty_mailbox(struct wf_mailbox *mailbox)
{
	struct wf_message *message, *next;

	for (message = TAILQ_FIRST(&mailbox->messages); message; message = next) {
		next = TAILQ_NEXT(message, link);
		free(message);
	}
	TAILQ_INIT(&mailbox->messages);
	mailbox->count = 0;
}

struct wf_variable *wf_general_variable(struct wf_general_station *station, uint16_t identifier)
{
	if (!station->variables[identifier])
		station->variables[identifier] = calloc(1, sizeof(struct wf_variable));
	if (station->variables[identifier])
		station->variables[identifier]->identifier = identifier;
	return station->variables[identifier];
}

bool wf_variable_has_status(const struct wf_variable *variable, uint8_t pdu_type)
{
	return variable->settings ? variable->settings->status : pdu_type == WF_PDU_VARIABLE;
}

void wf_variable_write(struct wf_variable *variable, const uint8_t *data, size_t length,
		       uint64_t now)
{
	struct wf_value *value = &variable->offered;

	value->length = wf_pdu_build(value->pdu, data, length, WF_MPS_GOOD);
	if (variable->settings)
		value->pdu[0] = variable->settings->pdu_type;
	if (!wf_variable_has_status(variable, value->pdu[0])) {
		value->length--;
		value->pdu[1]--;
	}
	value->time = now;
	variable->production = WF_WRITTEN;
}

static void update_offer(struct wf_variable *variable, uint64_t now)
{
	uint64_t refreshment = variable->settings ? variable->settings->refreshment_ns : 0;
	struct wf_value *value = &variable->offered;
	bool has_status = wf_variable_has_status(variable, value->pdu[0]);
	size_t length = value->length - WF_PDU_HEADER - has_status;

	variable->polls++;
	if (variable->production == WF_COUNTING)
		memset(value->pdu + WF_PDU_HEADER, (uint8_t)variable->polls, length);
	else if (variable->production == WF_STAMPING)
		wf_stamp(value->pdu + WF_PDU_HEADER, length, variable->identifier, variable->polls);
	else if (variable->production == WF_WRITTEN && refreshment &&
		 now - value->time >= refreshment)
		value->pdu[value->length - 1] = WF_MPS_SIGNIFICANT;
}

static struct wf_message *next_message(const struct wf_general_station *station,
				       const struct wf_variable *channel)
{
	const struct wf_variable *wanted = channel->queue == FIP_SETTINGS_PERIODIC ? channel : NULL;
	struct wf_message *message;

	TAILQ_FOREACH(message, &station->outbox.messages, link)
		if (message->periodic_channel == wanted)
			return message;
	return NULL;
}

static void produce(struct wf_general_station *station, struct wf_variable *variable)
{
	uint8_t control = WF_RP_DAT;

	if (variable->queue == FIP_SETTINGS_APERIODIC && next_message(station, variable))
		control |= WF_WANTS_MESSAGE;
	if (variable->carries_requests && station->lists[WF_URGENT].count)
		control |= WF_WANTS_URGENT;
	else if (variable->carries_requests && station->lists[WF_NORMAL].count)
		control |= WF_WANTS_NORMAL;
	update_offer(variable, wf_node_now(&station->node));
	wf_node_reply(&station->node, control, variable->offered.pdu, variable->offered.length);
}

static bool conforms(const struct fip_variable_settings *settings, const struct wf_frame *frame)
{
	size_t length = settings->length + settings->status;

	return wf_field_length(frame) == WF_PDU_HEADER + length &&
	       wf_field(frame)[0] == settings->pdu_type && wf_field(frame)[1] == length;
}

/* It keeps every value that passes, so that labctl can read any identifier. */
static void keep_value(struct wf_general_station *station, const struct wf_frame *frame)
{
	struct wf_variable *variable = wf_general_variable(station, station->awaited);
	size_t length = wf_field_length(frame);

	if (!variable || length > WF_MAX_FIELD ||
	    (variable->settings && !conforms(variable->settings, frame)))
		return;
	memcpy(variable->seen.pdu, wf_field(frame), length);
	variable->seen.length = length;
	variable->seen.time = wf_node_now(&station->node);
	variable->seen_control = frame->bytes[0];
	variable->updates++;
	wf_master_announce_value(master_of(station), variable);
}

static void send_message(struct wf_general_station *station, const struct wf_variable *channel)
{
	struct wf_message *message = next_message(station, channel);

	if (!message) {
		wf_node_reply(&station->node, WF_RP_FIN, NULL, 0);
		return;
	}
	station->event_when_sent = message->event;
	wf_sender_begin(&station->sender, message->bytes, message->length, message->acknowledged,
			message->retries);
	if (!--message->copies)
		wf_mailbox_remove(&station->outbox, message);
}

static void send_list(struct wf_general_station *station, enum wf_urgency urgency)
{
	struct wf_queue *list = &station->lists[urgency];
	size_t count = list->count < WF_MAX_LIST ? list->count : WF_MAX_LIST;
	uint8_t field[2 * WF_MAX_LIST];

	if (!count)
		return;
	for (size_t i = 0; i < count; i++)
		wf_put16(field + 2 * i, list->identifiers[i]);
	list->count -= count;
	memmove(list->identifiers, list->identifiers + count, list->count * sizeof(uint16_t));
	wf_node_reply(&station->node, urgency == WF_URGENT ? WF_RP_RQ1 : WF_RP_RQ2, field,
		      2 * count);
}

static void on_identifier(struct wf_general_station *station, unsigned int type,
			  uint16_t identifier)
{
	struct wf_variable *variable = station->variables[identifier];

	station->awaiting = type == WF_ID_DAT;
	station->awaited = identifier;
	station->awaited_since = wf_node_now(&station->node);
	if (!variable)
		return;
	if (type == WF_ID_DAT && variable->production != WF_WITHDRAWN)
		produce(station, variable);
	else if (type == WF_ID_MSG && variable->queue != FIP_SETTINGS_NO_QUEUE)
		send_message(station, variable);
	else if ((type == WF_ID_RQ1 || type == WF_ID_RQ2) && variable->carries_requests)
		send_list(station, type == WF_ID_RQ1 ? WF_URGENT : WF_NORMAL);
}

static void receive(struct wf_node *node, const struct wf_reception *reception)
{
	struct wf_general_station *station = station_of(node);
	const struct wf_frame *frame = reception->frame;
	bool awaiting = station->awaiting;

	station->awaiting = false;
	master_of(station)->media.rx_errors |= reception->errors;
	if (reception->quality != WF_INTACT)
		return;
	wf_sender_receive(&station->sender, frame);
	wf_receiver_receive(&station->receiver, frame);
	if (wf_frame_is_identifier(frame))
		on_identifier(station, wf_frame_type(frame), wf_get16(wf_field(frame)));
	else if (awaiting && wf_frame_is_data(frame) &&
		 reception->start - station->awaited_since <= timing(node).silence)
		keep_value(station, frame);
}

static void sent(struct wf_node *node)
{
	struct wf_general_station *station = station_of(node);
	const struct wf_transmission *own = &node->transmission;

	if (station->awaiting && !own->lost && !own->bad_fcs && !own->garbled)
		keep_value(station, &own->frame);
	station->awaiting = false;
	wf_master_check_media(master_of(station));
	wf_sender_sent(&station->sender);
}

static void silence(struct wf_node *node)
{
	wf_sender_silence(&station_of(node)->sender);
}

static uint64_t calm_until(const struct wf_node *node)
{
	return wf_sender_calm_until(&station_of(node)->sender);
}

static void message_done(struct wf_sender *sender, enum wf_outcome outcome)
{
	struct wf_general_station *station = station_of(sender->node);

	station->outcomes[outcome]++;
	if (station->event_when_sent)
		wf_master_post_event(master_of(station), station->event_when_sent);
}

static bool takes_message(const struct wf_general_station *station, const uint8_t *message)
{
	const struct wf_variable *variable = station->variables[wf_get16(message)];
	const struct wf_master *master = master_of(station);
	const struct fip_worldfip_settings *settings = master->settings;

	if (!settings->station.messages ||
	    !wf_message_in_segment(message, settings->station.segment))
		return false;
	if (wf_get16(message) == WF_BROADCAST)
		return settings->station.broadcasts;
	if (variable && variable->settings)
		return variable->settings->receive_messages;
	for (size_t i = 0; i < settings->num_messages; i++)
		if (!settings->messages[i].sent && !settings->messages[i].is_remote &&
		    settings->messages[i].destination.id == wf_get16(message))
			return true;
	return wf_message_is_for(message, master->address);
}

static enum wf_verdict offer_message(struct wf_receiver *receiver, const uint8_t *bytes,
				     size_t length)
{
	struct wf_general_station *station = station_of(receiver->node);
	struct wf_message message = { .length = length };

	if (!takes_message(station, bytes))
		return WF_NOT_OURS;
	if (station->inbox_policy == WF_INBOX_REFUSE || length > sizeof(message.bytes))
		return WF_DECLINED;
	memcpy(message.bytes, bytes, length);
	if (station->inbox_policy == WF_INBOX_KEEP && !wf_mailbox_add(&station->inbox, &message))
		return WF_DECLINED;
	station->received++;
	wf_master_announce_message(master_of(station), &message);
	return WF_ACCEPTED;
}

static const struct wf_node_ops node_ops = {
	.receive = receive,
	.sent = sent,
	.silence = silence,
	.timing = timing,
	.calm_until = calm_until,
};

bool wf_general_init(struct wf_general_station *station, struct wf_tap *tap)
{
	wf_node_init(&station->node, tap, &node_ops);
	station->sender = (struct wf_sender){ .node = &station->node, .done = message_done };
	station->receiver = (struct wf_receiver){ .node = &station->node, .offer = offer_message };
	TAILQ_INIT(&station->outbox.messages);
	TAILQ_INIT(&station->inbox.messages);
	station->variables = calloc(WF_IDENTIFIERS, sizeof(struct wf_variable *));
	return station->variables;
}

void wf_general_clear(struct wf_general_station *station)
{
	for (size_t i = 0; i < WF_IDENTIFIERS && station->variables; i++) {
		if (station->variables[i]) {
			free(station->variables[i]);
			station->variables[i] = NULL;
		}
	}
	empty_mailbox(&station->outbox);
	empty_mailbox(&station->inbox);
	station->lists[WF_URGENT].count = 0;
	station->lists[WF_NORMAL].count = 0;
}

static bool offer_raw(struct wf_general_station *station, uint8_t high_byte, const uint8_t *pdu,
		      size_t length)
{
	struct wf_variable *variable;

	variable = wf_general_variable(station, high_byte << 8 | master_of(station)->address);
	if (!variable)
		return false;
	memcpy(variable->offered.pdu, pdu, length);
	variable->offered.length = length;
	variable->production = WF_RAW;
	return true;
}

static bool add_management(struct wf_general_station *station)
{
	const struct fip_station_settings *settings = &master_of(station)->settings->station;
	uint8_t pdu[WF_PDU_HEADER + WF_IDENTIFICATION_SIZE] = {
		WF_PDU_IDENTIFICATION, WF_IDENTIFICATION_SIZE
	};

	memcpy(pdu + WF_PDU_HEADER, settings->identification, WF_IDENTIFICATION_SIZE);
	return offer_raw(station, WF_IDENTIFICATION, pdu, sizeof(pdu)) &&
	       (!settings->presence ||
		offer_raw(station, WF_PRESENCE, wf_presence_pdu, sizeof(wf_presence_pdu)));
}

static bool add_variable(struct wf_general_station *station,
			 const struct fip_variable_settings *settings)
{
	struct wf_variable *variable = wf_general_variable(station, settings->id);
	const uint8_t zeros[WF_MAX_PDU] = { 0 };

	if (!variable)
		return false;
	variable->settings = settings;
	variable->queue = settings->send_messages;
	variable->carries_requests = settings->requests;
	if (settings->direction != FIP_SETTINGS_PRODUCED)
		return true;
	/* Until it is written, it is neither refreshed nor significant. */
	wf_variable_write(variable, zeros, settings->length, 0);
	variable->offered.pdu[variable->offered.length - 1] = 0;
	variable->production = WF_RAW;
	return true;
}

static bool add_default_channel(struct wf_general_station *station)
{
	const uint8_t zeros[DEFAULT_CHANNEL_LENGTH] = { 0 };
	struct wf_variable *variable;

	variable = wf_general_variable(station, DEFAULT_CHANNEL << 8 | master_of(station)->address);
	if (!variable)
		return false;
	variable->queue = FIP_SETTINGS_APERIODIC;
	variable->carries_requests = true;
	wf_variable_write(variable, zeros, sizeof(zeros), 0);
	return true;
}

bool wf_general_configure(struct wf_general_station *station)
{
	const struct fip_worldfip_settings *settings = master_of(station)->settings;

	if (!add_management(station) || (!settings->present && !add_default_channel(station)))
		return false;
	for (size_t i = 0; i < settings->num_variables; i++)
		if (settings->variables[i].direction != FIP_SETTINGS_REMOTE &&
		    !add_variable(station, &settings->variables[i]))
			return false;
	return true;
}
