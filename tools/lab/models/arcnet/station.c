// SPDX-License-Identifier: GPL-2.0-or-later
#include "models/arcnet/station.h"

#include <stdlib.h>
#include <string.h>

#define INBOX_CAPACITY	1024
#define ECHO_BACKLOG	64
#define FLOOD_PROTOCOL	0x7f

static struct arc_station *station_of(struct arc_node *node)
{
	return container_of(node, struct arc_station, node);
}

static bool append(struct arc_parcels *parcels, const struct arc_parcel *parcel)
{
	struct arc_parcel *copy = malloc(sizeof(*copy));

	if (!copy)
		return false;
	*copy = *parcel;
	STAILQ_INSERT_TAIL(parcels, copy, link);
	return true;
}

static void finish_first(struct arc_parcels *parcels, bool dropped)
{
	struct arc_parcel *parcel = STAILQ_FIRST(parcels);

	STAILQ_REMOVE_HEAD(parcels, link);
	if (parcel->finished)
		parcel->finished(parcel->context, dropped);
	free(parcel);
}

static void drop_all(struct arc_parcels *parcels)
{
	while (!STAILQ_EMPTY(parcels))
		finish_first(parcels, true);
}

bool arc_station_send(struct arc_station *station, const struct arc_parcel *parcel)
{
	if (!append(&station->outbox, parcel))
		return false;
	station->pending += parcel->flood_count ? parcel->flood_count : 1;
	arc_segment_stir(station->node.segment);
	return true;
}

void arc_station_drop_outbox(struct arc_station *station)
{
	drop_all(&station->outbox);
	station->outbox_head_on_line = false;
	station->pending = 0;
}

static void drop_oldest_received(struct arc_station *station)
{
	finish_first(&station->inbox, true);
	station->inbox_size--;
}

bool arc_station_collect(struct arc_station *station, struct arc_packet *packet)
{
	if (STAILQ_EMPTY(&station->inbox))
		return false;
	*packet = STAILQ_FIRST(&station->inbox)->packet;
	drop_oldest_received(station);
	return true;
}

static void fill_flood_packet(struct arc_packet *packet, uint32_t number)
{
	packet->data[0] = FLOOD_PROTOCOL;
	for (unsigned int i = 1; i < packet->length; i++)
		packet->data[i] = i <= sizeof(number) ? number >> (32 - 8 * i) : number + i;
}

static bool take_turn(struct arc_node *node, struct arc_packet *packet)
{
	struct arc_station *station = station_of(node);
	const struct arc_parcel *parcel = STAILQ_FIRST(&station->outbox);

	if (!parcel)
		return false;
	*packet = parcel->packet;
	if (parcel->flood_count)
		fill_flood_packet(packet, parcel->flood_number);
	station->outbox_head_on_line = true;
	return true;
}

static void sent(struct arc_node *node, bool acknowledged)
{
	struct arc_station *station = station_of(node);
	struct arc_parcel *parcel = STAILQ_FIRST(&station->outbox);

	if (acknowledged)
		station->acknowledged++;
	else
		station->unacknowledged++;
	if (!station->outbox_head_on_line)
		return;

	station->pending--;
	if (++parcel->flood_number >= parcel->flood_count)
		finish_first(&station->outbox, false);
}

static enum arc_readiness readiness(struct arc_node *node)
{
	const struct arc_station *station = station_of(node);

	switch (station->mode) {
	case ARC_STATION_ECHO:
		return station->pending < ECHO_BACKLOG ? ARC_HAS_PAGE : ARC_HAS_NO_PAGE;
	case ARC_STATION_NAK:
		return ARC_HAS_NO_PAGE;
	case ARC_STATION_MUTE:
		return ARC_STAYS_SILENT;
	default:
		return ARC_HAS_PAGE;
	}
}

static bool receive(struct arc_node *node, const struct arc_packet *packet)
{
	struct arc_station *station = station_of(node);
	struct arc_parcel parcel = { .packet = *packet };

	if (!append(&station->inbox, &parcel))
		return false;
	if (++station->inbox_size > INBOX_CAPACITY)
		drop_oldest_received(station);
	station->received++;

	if (station->mode != ARC_STATION_ECHO || packet->destination == ARC_BROADCAST)
		return true;
	parcel.packet.destination = packet->source;
	return arc_station_send(station, &parcel);
}

static const struct arc_node_ops node_ops = {
	.take_turn = take_turn,
	.sent = sent,
	.readiness = readiness,
	.receive = receive,
};

void arc_station_join(struct arc_station *station, struct arc_segment *segment, uint8_t id)
{
	STAILQ_INIT(&station->outbox);
	STAILQ_INIT(&station->inbox);
	station->node.segment = segment;
	station->node.ops = &node_ops;
	station->node.id = id;
	arc_node_set_presence(&station->node, ARC_MEMBER);
}

void arc_station_free_packets(struct arc_station *station)
{
	drop_all(&station->outbox);
	drop_all(&station->inbox);
}

void arc_station_leave(struct arc_station *station)
{
	arc_node_set_presence(&station->node, ARC_ABSENT);
	arc_station_free_packets(station);
	memset(station, 0, sizeof(*station));
}
