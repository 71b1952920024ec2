// SPDX-License-Identifier: GPL-2.0-or-later
/* ARCNET's events and state as records. */
#include <string.h>

#include "arcnet.h"
#include "values.h"

void add_node_id(json_object *record, const char *key, uint8_t node_id)
{
	if (node_id)
		add_uint(record, key, node_id);
	else
		add_string(record, key, NULL);
}

static void add_packet(json_object *record, const struct fip_arcnet_packet *packet)
{
	add_uint(record, "source", packet->source);
	add_uint(record, "destination", packet->destination);
	add_uint(record, "protocol", packet->data[0]);
	add_uint(record, "length", packet->length);
	add_value(record, NULL, packet->data, packet->length);
	if (packet->outcome)
		add_string(record, "outcome", fip_arcnet_outcome_name(packet->outcome));
}

void add_ring_status(json_object *record, const struct fip_arcnet_status *status)
{
	const char revision[] = { (char)status->revision, '\0' };

	add_string(record, "ring", fip_arcnet_state_name(status->state));
	add_node_id(record, "node", status->node_id);
	add_node_id(record, "next", status->next_id);
	add_string(record, "chip", fip_arcnet_chip_name(status->chip));
	add_string(record, "revision", status->revision ? revision : NULL);
}

json_object *nodes_to_json(const struct fip_arcnet_map *map)
{
	json_object *nodes = json_object_new_array();

	for (int node_id = 1; node_id <= FIP_ARCNET_MAX_NODE; node_id++)
		if (fip_arcnet_set_has(map->nodes, node_id))
			json_object_array_add(nodes, json_object_new_int(node_id));
	return nodes;
}

static bool describe_event(const struct fip_event *event, json_object *record)
{
	union {
		struct fip_arcnet_ring_event ring;
		struct fip_arcnet_reconfiguration_event reconfiguration;
		struct fip_arcnet_node_event node;
	} payload;
	struct fip_arcnet_packet packet;

	if (fip_arcnet_event_packet(event, &packet)) {
		add_string(record, "event",
			   event->header.type == FIP_ARCNET_EVENT_SENT ? "sent" : "received");
		add_packet(record, &packet);
		return true;
	}

	memcpy(&payload, event->payload, sizeof(payload));
	switch (event->header.type) {
	case FIP_ARCNET_EVENT_RING:
		add_string(record, "event", "ring");
		add_string(record, "ring", fip_arcnet_state_name(payload.ring.state));
		add_node_id(record, "node", payload.ring.node_id);
		add_node_id(record, "next", payload.ring.next_id);
		return true;
	case FIP_ARCNET_EVENT_RECONFIGURATION:
		add_string(record, "event", "reconfiguration");
		add_bool(record, "own", payload.reconfiguration.own);
		return true;
	case FIP_ARCNET_EVENT_NODE:
		add_string(record, "event", payload.node.present ? "node_joined" : "node_left");
		add_uint(record, "node", payload.node.node_id);
		return true;
	default:
		return false;
	}
}

static void describe_device(struct fip_device *device, json_object *record)
{
	struct fip_arcnet_settings settings;
	struct fip_arcnet_status status;
	struct fip_arcnet_map map;

	if (fip_arcnet_get_status(device, &status) || fip_arcnet_get_settings(device, &settings) ||
	    fip_arcnet_get_map(device, &map))
		return;
	add_ring_status(record, &status);
	add_node_id(record, "switch", status.switch_id);
	json_object_object_add(record, "nodes", nodes_to_json(&map));
	if (status.flags & FIP_ARCNET_HAS_ROTARY)
		add_uint(record, "rotary_switch", status.rotary);
	else
		add_string(record, "rotary_switch", NULL);
	add_uint(record, "bit_rate", settings.bit_rate);
	add_uint(record, "lowest_bit_rate", status.lowest_rate);
	add_uint(record, "highest_bit_rate", status.highest_rate);
	add_string(record, "line_code", fip_arcnet_line_code_name(status.line_code));
	add_uint(record, "response_timeout_ns", status.response_timeout_ns);
	add_uint(record, "token_timeout_ns", status.token_timeout_ns);
	add_uint(record, "nak_limit", settings.nak_limit);
	add_bool(record, "promiscuous", status.flags & FIP_ARCNET_PROMISCUOUS);
}

const struct board_view arcnet_view = {
	.describe_event = describe_event,
	.describe_device = describe_device,
};
