// SPDX-License-Identifier: LGPL-2.1-or-later
/* The requests of an ARCNET device. */
#include <string.h>

#include "device/device.h"
#include "device/names.h"

const char *fip_arcnet_state_name(unsigned int state)
{
	static const char *const names[] = {
		[FIP_ARCNET_RING_OFF] = "off",
		[FIP_ARCNET_RING_LISTENING] = "listening",
		[FIP_ARCNET_RING_SEARCHING] = "searching",
		[FIP_ARCNET_RING_UP] = "up",
		[FIP_ARCNET_RING_RECONFIGURING] = "reconfiguring",
		[FIP_ARCNET_RING_DUPLICATE] = "duplicate_id",
		[FIP_ARCNET_RING_NO_ID] = "no_id",
		[FIP_ARCNET_RING_FAULT] = "fault",
		[FIP_ARCNET_RING_NO_TOKENS] = "no_tokens",
		[FIP_ARCNET_RING_NODE_LIMIT] = "node_limit",
		[FIP_ARCNET_RING_NO_RATE] = "no_speed",
	};

	return fip_name_in(names, state);
}

const char *fip_arcnet_outcome_name(unsigned int outcome)
{
	static const char *const names[] = {
		[FIP_ARCNET_NO_OUTCOME] = "none",
		[FIP_ARCNET_ACKNOWLEDGED] = "acknowledged",
		[FIP_ARCNET_BROADCAST_SENT] = "broadcast",
		[FIP_ARCNET_NOT_ACKNOWLEDGED] = "not_acknowledged",
		[FIP_ARCNET_TOO_MANY_NAKS] = "too_many_naks",
		[FIP_ARCNET_TIMED_OUT] = "timed_out",
		[FIP_ARCNET_ABORTED] = "aborted",
	};

	return fip_name_in(names, outcome);
}

const char *fip_arcnet_chip_name(unsigned int chip)
{
	static const char *const names[] = {
		[FIP_ARCNET_COM20019I] = "com20019i",
		[FIP_ARCNET_COM20020_OLD] = "com20020_old",
		[FIP_ARCNET_COM20020_5] = "com20020_5",
		[FIP_ARCNET_COM20020] = "com20020",
		[FIP_ARCNET_COM20022] = "com20022",
	};

	return fip_name_in(names, chip);
}

static int call(struct fip_device *device, unsigned long request, void *arg, const char *action)
{
	return fip_device_call(device, FIP_KIND_ARCNET, request, arg, action);
}

int fip_arcnet_get_status(struct fip_device *device, struct fip_arcnet_status *status)
{
	int err = call(device, FIP_ARCNET_IOC_GET_STATUS, status, "read the ring's state");

	/* The first release's driver leaves these at zero, and knows only the COM20019i. */
	if (!err && !status->default_rate) {
		status->lowest_rate = FIP_ARCNET_MIN_RATE;
		status->highest_rate = 2 * FIP_ARCNET_MIN_RATE;
		status->default_rate = status->highest_rate;
		status->line_code = FIP_ARCNET_BACKPLANE;
	}
	return err;
}

int fip_arcnet_find_line(struct fip_device *device, struct fip_arcnet_line *line)
{
	return call(device, FIP_ARCNET_IOC_FIND_LINE, line, "find the ring's speed");
}

int fip_arcnet_get_settings(struct fip_device *device, struct fip_arcnet_settings *settings)
{
	return call(device, FIP_ARCNET_IOC_GET_SETTINGS, settings, "read its settings");
}

int fip_arcnet_get_map(struct fip_device *device, struct fip_arcnet_map *map)
{
	return call(device, FIP_ARCNET_IOC_GET_MAP, map, "read the map");
}

int fip_arcnet_set_filter(struct fip_device *device, const struct fip_arcnet_filter *filter)
{
	struct fip_arcnet_filter copy = *filter;

	return call(device, FIP_ARCNET_IOC_SET_FILTER, &copy, "set the filter");
}

/* An event does not name its kind, and other kinds use the same types, so its shape must fit. */
bool fip_arcnet_event_packet(const struct fip_event *event, struct fip_arcnet_packet *packet)
{
	bool is_sent = event->header.type == FIP_ARCNET_EVENT_SENT;

	if (!is_sent && event->header.type != FIP_ARCNET_EVENT_RECEIVED)
		return false;
	memcpy(packet, event->payload, sizeof(*packet));
	return packet->length && packet->length <= sizeof(packet->data) &&
	       event->header.length == offsetof(struct fip_arcnet_packet, data) + packet->length &&
	       packet->source && is_sent == (packet->outcome != FIP_ARCNET_NO_OUTCOME);
}

int fip_arcnet_configure(struct fip_device *device, const struct fip_arcnet_settings *settings)
{
	struct fip_arcnet_settings copy = *settings;

	return call(device, FIP_ARCNET_IOC_CONFIGURE, &copy, "apply the settings");
}

int fip_arcnet_wait(struct fip_device *device, enum fip_arcnet_goal goal, int64_t timeout_ns)
{
	struct fip_arcnet_wait wait = { .deadline_ns = fip_deadline(timeout_ns), .goal = goal };

	return call(device, FIP_ARCNET_IOC_WAIT, &wait,
		    goal == FIP_ARCNET_WAIT_MAP ? "map the ring" : "join the ring");
}

static int submit(struct fip_device *device, struct fip_arcnet_send *send, const void *data,
		  size_t length)
{
	if (length > sizeof(send->packet.data))
		return fip_fail(-EMSGSIZE, "%s: cannot send: a frame has %d bytes at most, not %zu",
				fip_device_name(device), FIP_ARCNET_MAX_DATA, length);
	send->packet.length = length;
	if (length)
		memcpy(send->packet.data, data, length);
	return call(device, FIP_ARCNET_IOC_SEND, send, "send");
}

static int error_of(struct fip_device *device, const struct fip_arcnet_packet *packet)
{
	static const struct {
		int error;
		const char *text;
	} failures[] = {
		[FIP_ARCNET_NOT_ACKNOWLEDGED] = {
			-EHOSTUNREACH, "not acknowledged; no such node, or the frame was damaged"
		},
		[FIP_ARCNET_TOO_MANY_NAKS] = {
			-ENOBUFS, "too many NAKs; the node is not taking frames out of its chip"
		},
		[FIP_ARCNET_TIMED_OUT] = { -ETIMEDOUT, "timed out" },
		[FIP_ARCNET_ABORTED] = { -ECANCELED, "aborted; the chip was reset" },
	};

	if (packet->outcome >= ARRAY_SIZE(failures))
		return fip_fail(-EIO, "%s: frame to node %u: unknown outcome %u",
				fip_device_name(device), packet->destination, packet->outcome);
	if (!failures[packet->outcome].error)
		return 0;
	return fip_fail(failures[packet->outcome].error, "%s: frame to node %u: %s",
			fip_device_name(device), packet->destination,
			failures[packet->outcome].text);
}

int fip_arcnet_send(struct fip_device *device, uint8_t destination, const void *data,
		    size_t length, int64_t timeout_ns, enum fip_arcnet_outcome *outcome)
{
	struct fip_arcnet_send send = {
		.deadline_ns = fip_deadline(timeout_ns),
		.packet.destination = destination,
	};
	int err = submit(device, &send, data, length);

	if (outcome)
		*outcome = send.packet.outcome;
	return err ?: error_of(device, &send.packet);
}

int fip_arcnet_queue(struct fip_device *device, uint8_t destination, const void *data,
		     size_t length, int64_t timeout_ns, uint64_t tag)
{
	struct fip_arcnet_send send = {
		.deadline_ns = fip_deadline(timeout_ns),
		.tag = tag,
		.flags = FIP_ARCNET_SEND_NO_WAIT,
		.packet.destination = destination,
	};

	return submit(device, &send, data, length);
}
