// SPDX-License-Identifier: GPL-2.0-or-later
/* The events for plants: a bus has the polls, and a master the values and messages. */
#include "master.h"
#include "sim/event.h"
#include "sim/rig.h"

enum { EVENT_VALUE, EVENT_MESSAGE };

/* A plant counts as one more node that can interrupt the host at the end of a frame. */
static void wake_for_frames(struct wf_wire *wire)
{
	wire->interrupters++;
	wf_wire_stir(wire);
}

bool wf_bus_announce(struct part *bus, const struct wf_frame *frame)
{
	uint16_t identifier = wf_get16(wf_field(frame));

	return wf_frame_is_identifier(frame) && wf_frame_type(frame) == WF_ID_DAT &&
	       event_announce(bus, 0, identifier, NULL, 0, "%04x", identifier);
}

static bool parse_identifier(struct part *part, struct call *call, const char *text,
			     unsigned int *identifier)
{
	uint64_t number;

	if (!wf_parse_hex(call, text, UINT16_MAX, &number))
		return false;
	*identifier = number;
	return true;
}

static void watch_bus(struct part *part)
{
	wake_for_frames(wf_bus_wire(part));
}

const struct part_events wf_bus_events = {
	.kinds = (const char *const[]){ "poll", NULL },
	.parse_subject = parse_identifier,
	.watched = watch_bus,
};

/* As "labctl master read" has it, a value counts only if it is whole and refreshed. */
void wf_master_announce_value(struct wf_master *master, const struct wf_variable *variable)
{
	const struct wf_value *value = &variable->seen;
	size_t status_size = wf_variable_has_status(variable, value->pdu[0]);

	if (value->length < WF_PDU_HEADER + status_size ||
	    value->pdu[1] != value->length - WF_PDU_HEADER ||
	    (status_size && (value->pdu[value->length - 1] & WF_MPS_GOOD) != WF_MPS_GOOD))
		return;
	event_announce(&master->base.part, EVENT_VALUE, variable->identifier,
		       value->pdu + WF_PDU_HEADER, value->length - WF_PDU_HEADER - status_size,
		       "%04x", variable->identifier);
}

void wf_master_announce_message(struct wf_master *master, const struct wf_message *message)
{
	const uint8_t *destination = message->bytes, *source = destination + WF_ADDRESS_SIZE;

	event_announce(&master->base.part, EVENT_MESSAGE, wf_get16(destination),
		       message->bytes + WF_MESSAGE_HEADER, message->length - WF_MESSAGE_HEADER,
		       "%04x.%02x %04x.%02x", wf_get16(source), source[2], wf_get16(destination),
		       destination[2]);
}

static bool parse_variable(struct part *part, struct call *call, const char *text,
			   unsigned int *subject)
{
	uint16_t identifier;

	if (!wf_master_parse_variable(wf_master_of(part), call, text, &identifier))
		return false;
	*subject = identifier;
	return true;
}

static void watch_master(struct part *part)
{
	wake_for_frames(wf_master_of(part)->base.tap.wire);
}

const struct part_events wf_master_events = {
	.kinds = (const char *const[]){ "value", "message", NULL },
	.parse_subject = parse_variable,
	.watched = watch_master,
};

int wf_master_run_names(struct part *part, struct call *call)
{
	const struct wf_master *master = wf_master_of(part);
	const struct fip_worldfip_settings *settings = master->settings;
	struct part *bus;

	rig_for_each_part(bus, part->rig)
		if (bus->type == &wf_bus_type && wf_bus_wire(bus) == master->base.tap.wire)
			fprintf(call->out, "bus\t%s\n", bus->name);
	for (size_t i = 0; i < settings->num_variables; i++) {
		const struct fip_variable_settings *variable = &settings->variables[i];

		fprintf(call->out, "variable\t%s\t%04x\t%u\t%s\n", variable->name, variable->id,
			variable->length, variable->format ?: "");
	}
	for (size_t i = 0; i < settings->num_messages; i++) {
		const struct fip_message_settings *message = &settings->messages[i];

		fprintf(call->out, "message\t%s\t%04x\t%04x\t%s\n", message->name,
			message->source.id, message->destination.id, message->format ?: "");
	}
	return CALL_DONE;
}
