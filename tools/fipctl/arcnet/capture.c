// SPDX-License-Identifier: GPL-2.0-or-later
/* ARCNET frames as they were on the wire: unlike tcpdump's, fragments stay apart. */
#include <pcap/dlt.h>
#include <string.h>

#include "arcnet.h"
#include "capture.h"

#define HEADER_SIZE	4

static void record(struct capture *capture, struct fip_device *device,
		   const struct fip_event *event)
{
	uint8_t bytes[HEADER_SIZE + FIP_ARCNET_MAX_DATA] = {};
	struct fip_arcnet_packet packet;

	if (!fip_arcnet_event_packet(event, &packet))
		return;
	/* After any other outcome the frame may never have left the chip. */
	if (event->header.type == FIP_ARCNET_EVENT_SENT &&
	    packet.outcome != FIP_ARCNET_ACKNOWLEDGED &&
	    packet.outcome != FIP_ARCNET_BROADCAST_SENT)
		return;

	bytes[0] = packet.source;
	bytes[1] = packet.destination;
	/* Where the data starts in the chip's page; a long frame has 0 before it. */
	bytes[packet.length > FIP_ARCNET_MAX_SHORT ? 3 : 2] = -packet.length;
	memcpy(bytes + HEADER_SIZE, packet.data, packet.length);
	capture_frame(capture, event, bytes, HEADER_SIZE + packet.length);
}

const struct tap arcnet_tap = {
	.link_type = DLT_ARCNET_LINUX,
	.event_types = FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED) |
		       FIP_EVENT_BIT(FIP_ARCNET_EVENT_SENT),
	.record = record,
};
