// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl arc send and recv. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "arcnet.h"
#include "values.h"

/* Once there is a ring. Only one that is then lost, or is huge and busy, takes so long. */
#define SEND_PATIENCE_NS	60000000000LL

static int parse_destination(const char *text, uint8_t *destination)
{
	uint64_t node_id = FIP_ARCNET_BROADCAST;

	if (strcasecmp(text, "broadcast") != 0 &&
	    fip_parse_uint(text, 0, FIP_ARCNET_MAX_NODE, &node_id))
		return report(EXIT_BAD_USAGE,
			      "'%s' is not a node: give 1 to 255, 0x01 to 0xff, or 0 or 'broadcast'",
			      text);
	*destination = node_id;
	return EXIT_DONE;
}

/* Before the device is opened, since joining stalls the ring. */
static int parse_packet(const struct invocation *call, struct fip_arcnet_packet *packet)
{
	uint8_t bytes[2 * FIP_ARCNET_MAX_DATA];
	struct fip_format *format = NULL;
	size_t length = 0;
	int status;

	status = parse_destination(call->argv[1], &packet->destination) ?:
		 parse_format(option_value(call, "format"), &format) ?:
		 parse_value(call, 2, format, bytes, sizeof(bytes), &length);
	fip_format_free(format);
	if (status)
		return status;
	if (!length || length > FIP_ARCNET_MAX_DATA ||
	    (length > FIP_ARCNET_MAX_SHORT && length < FIP_ARCNET_MIN_LONG))
		return report(EXIT_BAD_USAGE,
			      "the wire carries 1 to 253 or 257 to 508 bytes, not %zu", length);
	packet->length = length;
	memcpy(packet->data, bytes, length);
	return EXIT_DONE;
}

static int transmit(const struct invocation *call, struct fip_device *device,
		    const struct fip_arcnet_packet *packet)
{
	enum fip_arcnet_outcome outcome = FIP_ARCNET_NO_OUTCOME;
	int64_t deadline_ns = timeout_deadline(call);
	json_object *record;
	int err;

	err = wait_for_ring(call, device);
	if (err == -ETIMEDOUT)
		outcome = FIP_ARCNET_TIMED_OUT;
	else if (!err)
		err = fip_arcnet_send(device, packet->destination, packet->data, packet->length,
				      time_left(deadline_ns, SEND_PATIENCE_NS), &outcome);

	if (outcome) {
		record = json_object_new_object();
		add_string(record, "device", fip_device_name(device));
		add_uint(record, "destination", packet->destination);
		add_uint(record, "length", packet->length);
		add_string(record, "outcome", fip_arcnet_outcome_name(outcome));
		print_outcome(call, record);
	}
	return err ? report_failure(err) : EXIT_DONE;
}

static int send_packet(struct invocation *call)
{
	struct fip_arcnet_packet packet = {};
	struct fip_device *device = NULL;
	int status;

	status = parse_packet(call, &packet) ?:
		 open_device(call, FIP_KIND_ARCNET, FIP_OPEN_WRITE, &device) ?:
		 transmit(call, device, &packet);
	fip_close(device);
	return status;
}

static int parse_protocols(const char *list, struct fip_arcnet_filter *filter)
{
	char *copy, *rest, *word;
	int status = EXIT_DONE;
	uint64_t protocol;

	if (!list) {
		memset(filter->protocols, 0xff, sizeof(filter->protocols));
		return EXIT_DONE;
	}
	copy = strdup(list);
	if (!copy)
		return report(EXIT_FAILED, "out of memory");
	for (rest = copy; !status && (word = strsep(&rest, ","));) {
		if (fip_parse_hex(word, 0, UINT8_MAX, &protocol))
			status = report(EXIT_BAD_USAGE, "--protocol: %s", fip_last_error());
		else
			fip_arcnet_set_add(filter->protocols, protocol);
	}
	free(copy);
	return status;
}

struct reception {
	struct fip_device *device;
	struct fip_format *format;
	int status;
};

static void print_packet(const struct invocation *call, struct reception *reception,
			 const struct fip_event *event, const struct fip_arcnet_packet *packet)
{
	json_object *record;

	if (check_length(reception->format, packet->data, packet->length))
		reception->status = EXIT_FAILED;
	if (!call->json && !option_value(call, "verbose")) {
		print_value(reception->format, packet->data, packet->length);
		return;
	}
	record = event_to_json(fip_device_name(reception->device), FIP_KIND_ARCNET, event);
	add_value(record, reception->format, packet->data, packet->length);
	print_event(call, record);
}

/* A refused join ends the stream, whenever it comes. */
static int show_packet(const struct invocation *call, const struct fip_event *event, void *context)
{
	struct reception *reception = context;
	struct fip_arcnet_packet packet;

	if (!fip_arcnet_event_packet(event, &packet))
		return fip_arcnet_wait(reception->device, FIP_ARCNET_WAIT_JOINED, 0);
	print_packet(call, reception, event, &packet);
	return STREAM_SHOWN;
}

static int follow_packets(const struct invocation *call, struct reception *reception,
			  const struct fip_arcnet_filter *filter, bool joins)
{
	uint64_t events = FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED);
	struct fip_device *device = reception->device;
	int err;

	if (joins)
		events |= FIP_EVENT_BIT(FIP_EVENT_STATE);
	err = fip_arcnet_set_filter(device, filter) ?: fip_subscribe(device, events, 0);
	if (!err && joins)
		err = fip_arcnet_wait(device, FIP_ARCNET_WAIT_JOINED, 0);
	if (err && err != -ETIMEDOUT)
		return report_failure(err);
	return run_stream(call, &(struct stream){
		STREAM_OF(device), .show = show_packet, .context = reception,
	}) ?: reception->status;
}

static int receive_packets(struct invocation *call)
{
	unsigned int flags = option_value(call, "passive") ? 0 : FIP_OPEN_WRITE;
	struct fip_arcnet_filter filter = {};
	struct reception reception = {};
	int status;

	if (option_value(call, "overheard"))
		filter.flags = FIP_ARCNET_FILTER_OVERHEARD;
	status = parse_protocols(option_value(call, "protocol"), &filter) ?:
		 parse_format(option_value(call, "format"), &reception.format) ?:
		 open_device(call, FIP_KIND_ARCNET, flags, &reception.device) ?:
		 follow_packets(call, &reception, &filter, flags & FIP_OPEN_WRITE);
	fip_close(reception.device);
	fip_format_free(reception.format);
	return status;
}

static const struct command send_command = {
	.verb = "send",
	.arguments = "DEVICE NODE VALUE...",
	.summary = "Send one frame, and wait for its outcome",
	.details = "NODE is decimal, hex after 0x, or 'broadcast'.\n"
		   "VALUE is the data field, from the protocol ID on.\n"
		   "Joins the ring, and without --timeout waits about 5 s for it.",
	.min_args = 3,
	.max_args = ANY_ARGS,
	.options = { FORMAT_OPTION },
	.run = send_packet,
};

static const struct command recv_command = {
	.verb = "recv",
	.arguments = "DEVICE",
	.summary = "Print the frames that arrive",
	.details = "Joins the ring, and prints each data field from the protocol ID on.",
	.min_args = 1,
	.max_args = 1,
	.is_stream = true,
	.options = {
		FORMAT_OPTION,
		{ "protocol", "ID,...", "Only these protocol IDs, in hex" },
		{ "verbose", NULL, "Also the time, source and destination" },
		{ "passive", NULL, "Do not join; see frames only while something else has" },
		{ "overheard", NULL, "Also frames for others, while the interface is promiscuous" },
	},
	.run = receive_packets,
};

static const struct command *const commands[] = {
	&send_command, &recv_command, &arc_map_command, &arc_diag_command, NULL
};

const struct object arc_object = { "arc", commands };
