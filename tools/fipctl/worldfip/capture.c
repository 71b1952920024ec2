// SPDX-License-Identifier: GPL-2.0-or-later
/* A station reports values and messages, not frames. These are rebuilt, and marked so. */
#include <pcap/dlt.h>
#include <string.h>

#include "capture.h"
#include "frame.h"
#include "worldfip.h"

/* MICROFIP tells when it has sent this variable of its own, and no other. */
#define REPORTED_VARIABLE	0x06

struct frame {
	uint8_t bytes[HEADER_SIZE + 16 + FIP_MSG_DATA_SIZE];
	size_t length;
};

/* What the events so far have said about the station. */
static struct {
	bool is_known;
	uint8_t header[HEADER_SIZE];
	struct fip_var_value reported;
} station;

static void learn_network(struct fip_device *device)
{
	static const uint32_t rates[] = RECORD_RATES;
	uint8_t flags = FLAG_REBUILT, speed = UNKNOWN_SPEED;
	struct fip_station_config config;
	size_t i;

	if (!fip_station_get_config(device, &config)) {
		flags |= config.framing == FIP_FRAMING_NFC ? FLAG_NFC : 0;
		for (i = 0; i < ARRAY_SIZE(rates); i++)
			if (config.bit_rate == rates[i])
				speed = i;
	}
	memcpy(station.header, (uint8_t[]){ LAYOUT_VERSION, flags, speed, 0 }, HEADER_SIZE);
	station.reported.length = 0;
	station.is_known = true;
}

static void append(struct frame *frame, const uint8_t *bytes, size_t length)
{
	memcpy(frame->bytes + frame->length, bytes, length);
	frame->length += length;
}

static void append_word(struct frame *frame, uint16_t word)
{
	append(frame, (uint8_t[]){ word >> 8, word }, 2);
}

static void begin(struct frame *frame, uint8_t control)
{
	frame->length = 0;
	append(frame, station.header, HEADER_SIZE);
	append(frame, &control, 1);
}

static void finish(struct frame *frame, struct capture *capture, const struct fip_event *event)
{
	append_word(frame,
		    frame_check_sequence(frame->bytes + HEADER_SIZE, frame->length - HEADER_SIZE));
	capture_frame(capture, event, frame->bytes, frame->length);
}

static void record_question(struct capture *capture, const struct fip_event *event, uint16_t id)
{
	struct frame frame;

	begin(&frame, ID_DAT);
	append_word(&frame, id);
	finish(&frame, capture, event);
}

static void record_value(struct capture *capture, const struct fip_event *event,
			 const struct fip_var_value *value)
{
	uint8_t status = value->validity == FIP_VALUE_VALID ? STATUS_GOOD : STATUS_STALE;
	struct frame frame;

	if (!value->length || value->length > sizeof(value->data))
		return;
	record_question(capture, event, value->id);
	begin(&frame, RP_DAT);
	append(&frame, (uint8_t[]){ PDU_VARIABLE, value->length + 1 }, 2);
	append(&frame, value->data, value->length);
	append(&frame, &status, 1);
	finish(&frame, capture, event);
}

/* If the variable was written again since, the write before this event has the value. */
static void record_sent(struct capture *capture, struct fip_device *device,
			const struct fip_event *event, uint16_t id)
{
	struct fip_var_value *value = &station.reported, present;

	if (!fip_var_read(device, id, &present) &&
	    present.timestamp_ns <= event->header.timestamp_ns)
		*value = present;
	if (value->length)
		record_value(capture, event, value);
	else
		record_question(capture, event, id);
}

static void record_message(struct capture *capture, const struct fip_event *event,
			   const struct fip_msg *msg)
{
	struct frame frame;

	if (msg->outcome == FIP_MSG_TIMED_OUT || msg->outcome == FIP_MSG_CANCELLED ||
	    msg->length > sizeof(msg->data))
		return;
	begin(&frame, msg->flags & FIP_MSG_ACKNOWLEDGED ? RP_MSG_ACK : RP_MSG_NOACK);
	append_word(&frame, msg->destination.lsap);
	append(&frame, &msg->destination.segment, 1);
	append_word(&frame, msg->source.lsap);
	append(&frame, &msg->source.segment, 1);
	append(&frame, msg->data, msg->length);
	finish(&frame, capture, event);
}

static void record(struct capture *capture, struct fip_device *device,
		   const struct fip_event *event)
{
	union {
		struct fip_var_ref ref;
		struct fip_var_value value;
		struct fip_msg msg;
	} payload;

	memcpy(&payload, event->payload, sizeof(payload));
	if (!station.is_known || event->header.lost ||
	    event->header.type == FIP_EVENT_STATION_CONFIGURED)
		learn_network(device);

	switch (event->header.type) {
	case FIP_EVENT_VAR_WRITTEN:
		if (payload.value.id >> 8 == REPORTED_VARIABLE)
			station.reported = payload.value;
		else
			record_value(capture, event, &payload.value);
		break;
	case FIP_EVENT_VAR_RECEIVED:
		record_value(capture, event, &payload.value);
		break;
	case FIP_EVENT_VAR_SENT:
		record_sent(capture, device, event, payload.ref.id);
		break;
	case FIP_EVENT_MSG_RECEIVED:
	case FIP_EVENT_MSG_DONE:
		record_message(capture, event, &payload.msg);
		break;
	}
}

const struct tap worldfip_tap = {
	.link_type = DLT_USER0,
	.event_types = FIP_EVENT_BIT(FIP_EVENT_STATION_CONFIGURED) |
		       FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED) |
		       FIP_EVENT_BIT(FIP_EVENT_VAR_WRITTEN) |
		       FIP_EVENT_BIT(FIP_EVENT_VAR_SENT) |
		       FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED) |
		       FIP_EVENT_BIT(FIP_EVENT_MSG_DONE),
	.record = record,
};
