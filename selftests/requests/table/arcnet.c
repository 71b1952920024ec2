// SPDX-License-Identifier: GPL-2.0-or-later
#include <fcntl.h>
#include <linux/fip_arcnet.h>

#include "table.h"

#define RAW_PROTOCOL	0x7f

#define ARG struct fip_arcnet_status
static const struct field status_fields[] = { RESERVED(reserved_byte), RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_line
static const struct field line_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_map
static const struct field map_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_settings
static const struct field settings_fields[] = {
	INVALID(flags, 1U << 31), INVALID(bit_rate, 0), INVALID(bit_rate, 625000),
	INVALID(node_id, FIP_ARCNET_BROADCAST), INVALID(timeout_factor, 0),
	INVALID(timeout_factor, 2), INVALID(max_nodes, 0), INVALID(max_nodes, 128),
	INVALID(nak_limit, 0), INVALID(framing, 3), INVALID(framing, UINT32_MAX),
	INVALID(line_code, 3), RESERVED(reserved),
	{}
};

#undef ARG
#define ARG struct fip_arcnet_filter
static const struct field filter_fields[] = { INVALID(flags, 2), RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_wait
static const struct field wait_fields[] = {
	INVALID(goal, 0), INVALID(goal, 4), INVALID(goal, UINT32_MAX), RESERVED(reserved), {}
};

#undef ARG
#define ARG struct fip_arcnet_send
static const struct field send_fields[] = {
	INVALID(flags, 2), INVALID(packet.source, 1), INVALID(packet.outcome, 1),
	REFUSED(packet.length, 0, EMSGSIZE),
	REFUSED(packet.length, FIP_ARCNET_MAX_SHORT + 1, EMSGSIZE),
	REFUSED(packet.length, FIP_ARCNET_MIN_LONG - 1, EMSGSIZE),
	REFUSED(packet.length, FIP_ARCNET_MAX_DATA + 1, EMSGSIZE),
	REFUSED(packet.length, UINT16_MAX, EMSGSIZE), RESERVED(reserved), RESERVED(packet.reserved),
	{}
};

#undef ARG
#define ARG struct fip_arcnet_packet
static const struct field packet_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_ring_event
static const struct field ring_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_reconfiguration_event
static const struct field reconfiguration_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_node_event
static const struct field node_fields[] = { RESERVED(reserved), {} };

#undef ARG
#define ARG struct fip_arcnet_outcome_event
static const struct field outcome_fields[] = { RESERVED(reserved), {} };

static void fill_settings(int fd, void *arg)
{
	struct fip_arcnet_settings *settings = arg;

	ioctl_error(fd, FIP_ARCNET_IOC_GET_SETTINGS, settings);
	settings->framing = FIP_ARCNET_FRAMING_RFC1201;
}

static void fill_filter(int fd, void *arg)
{
	memset(((struct fip_arcnet_filter *)arg)->protocols, 0xff, FIP_ARCNET_SET_SIZE);
}

static void fill_wait(int fd, void *arg)
{
	*(struct fip_arcnet_wait *)arg =
		(struct fip_arcnet_wait){ FIP_NO_DEADLINE, FIP_ARCNET_WAIT_RING };
}

static void fill_send(int fd, void *arg)
{
	*(struct fip_arcnet_send *)arg = (struct fip_arcnet_send){
		.deadline_ns = FIP_NO_DEADLINE,
		.packet = { .destination = 2, .length = 3, .data = { RAW_PROTOCOL } },
	};
}

static void fill_queue(int fd, void *arg)
{
	fill_send(fd, arg);
	((struct fip_arcnet_send *)arg)->flags = FIP_ARCNET_SEND_NO_WAIT;
}

/* The ring then has to form again. */
static void reset(int fd, void *arg)
{
	ioctl_error(fd, FIP_IOC_RESET, NULL);
}

static void block_settings(int fd, void *arg)
{
	((struct fip_arcnet_settings *)arg)->node_id = 7;
}

static const struct request requests[] = {
	REQUEST(FIP_ARCNET_IOC_GET_STATUS, OBSERVES, status_fields),
	REQUEST(FIP_ARCNET_IOC_GET_SETTINGS, OBSERVES, settings_fields),
	REQUEST(FIP_ARCNET_IOC_GET_MAP, OBSERVES, map_fields),
	REQUEST(FIP_ARCNET_IOC_FIND_LINE, OBSERVES, line_fields),
	REQUEST(FIP_ARCNET_IOC_SET_FILTER, OBSERVES, filter_fields, fill_filter),
	REQUEST(FIP_ARCNET_IOC_SEND, CHANGES, send_fields, fill_queue),
	REQUEST(FIP_ARCNET_IOC_SEND, CHANGES, send_fields, fill_send, reset),
	REQUEST(FIP_ARCNET_IOC_WAIT, CHANGES, wait_fields, fill_wait, reset),
	REQUEST(FIP_ARCNET_IOC_CONFIGURE, CHANGES, settings_fields, fill_settings, block_settings),
	{}
};

/* There is a ring, and a frame has gone round it. arc1 stays open until the test ends. */
static int stage(int fd)
{
	struct fip_arcnet_wait wait = { FIP_NO_DEADLINE, FIP_ARCNET_WAIT_RING };
	int peer = open("/dev/fip/arc1", O_RDWR);
	struct fip_arcnet_send sends[2] = {};

	fill_send(fd, &sends[0]);
	fill_send(fd, &sends[1]);
	return ioctl_error(peer, FIP_ARCNET_IOC_WAIT, &wait) ?:
	       ioctl_error(fd, FIP_ARCNET_IOC_WAIT, &wait) ?:
	       ioctl_error(fd, FIP_ARCNET_IOC_SEND, &sends[0]) ?:
	       ioctl_error(fd, FIP_ARCNET_IOC_SEND, &sends[1]);
}

static void describe(int fd, FILE *out)
{
	print_result(fd, FIP_ARCNET_IOC_GET_SETTINGS, out);
}

const struct board arcnet_board = {
	.device = "arc0",
	.requests = requests,
	.payloads = {
		[FIP_EVENT_STATE] = state_event_fields,
		[FIP_ARCNET_EVENT_RING] = ring_fields,
		[FIP_ARCNET_EVENT_RECONFIGURATION] = reconfiguration_fields,
		[FIP_ARCNET_EVENT_NODE] = node_fields,
		[FIP_ARCNET_EVENT_RECEIVED] = packet_fields,
		[FIP_ARCNET_EVENT_SENT] = packet_fields,
		[FIP_ARCNET_EVENT_OUTCOME] = outcome_fields,
	},
	.stage = stage,
	.describe = describe,
	.counters = { "sent", "bursts", "resets" },
};
