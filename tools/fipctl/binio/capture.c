// SPDX-License-Identifier: GPL-2.0-or-later
/* The link to an F403: a direction byte, then the frame as on the wire. */
#include <pcap/dlt.h>
#include <string.h>

#include "binio.h"
#include "capture.h"

static void record(struct capture *capture, struct fip_device *device,
		   const struct fip_event *event)
{
	uint8_t bytes[1 + FIP_BINIO_FRAME_SIZE];
	struct fip_binio_frame_event frame;

	memcpy(&frame, event->payload, sizeof(frame));
	if (frame.length > sizeof(frame.data))
		return;
	bytes[0] = !!(frame.flags & FIP_BINIO_FRAME_RECEIVED);
	memcpy(bytes + 1, frame.data, frame.length);
	capture_frame(capture, event, bytes, 1 + frame.length);
}

const struct tap binio_tap = {
	.link_type = DLT_USER1,
	.event_types = FIP_EVENT_BIT(FIP_BINIO_EVENT_FRAME),
	.record = record,
};
