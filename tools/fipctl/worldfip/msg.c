// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl msg: a station's messages. */
#include <errno.h>
#include <string.h>
#include <strings.h>

#include "worldfip.h"

#define DEFAULT_SEND_TIMEOUT_NS	5000000000LL

static const struct fip_msg_label *find_outgoing(const struct fip_station_config *config,
						 const char *name)
{
	size_t i;

	for (i = 0; i < config->num_labels; i++) {
		const struct fip_msg_label *label = &config->labels[i];

		if (label->direction == FIP_MSG_OUTGOING && *name && !strcasecmp(label->name, name))
			return label;
	}
	return NULL;
}

static int choose_source(const struct invocation *call, struct fip_device *device,
			 struct fip_msg *msg)
{
	const char *text = option_value(call, "source");
	struct fip_station_info info;
	uint64_t lsap;
	int err;

	if (!text)
		return EXIT_DONE;
	err = fip_station_get_info(device, &info);
	if (err)
		return report_failure(err);
	if (fip_parse_hex(text, 0, FIP_LSAP_MAX, &lsap) || (lsap & 0xff) != info.address)
		return report(EXIT_BAD_USAGE,
			      "--source: %s sends from 0x00%02x to 0x0f%02x, not '%s'",
			      fip_device_name(device), info.address, info.address, text);
	msg->source.lsap = lsap;
	return EXIT_DONE;
}

static int choose_acknowledgment(const struct invocation *call, struct fip_msg *msg)
{
	bool with = option_value(call, "ack"), without = option_value(call, "no-ack");

	if (with && without)
		return report(EXIT_BAD_USAGE, "give --ack or --no-ack, not both");
	if (with && msg->destination.lsap == FIP_LSAP_BROADCAST)
		return report(EXIT_BAD_USAGE, "a broadcast cannot be acknowledged");
	if (with)
		msg->flags = FIP_MSG_ACKNOWLEDGED;
	else if (without || msg->destination.lsap == FIP_LSAP_BROADCAST)
		msg->flags = 0;
	return EXIT_DONE;
}

static int address_message(const struct invocation *call, const struct station *station,
			   const struct fip_msg_label *label, struct fip_msg *msg)
{
	if (label) {
		msg->destination = label->destination;
		msg->source = label->source;
		msg->flags = label->flags & FIP_MSG_ACKNOWLEDGED;
	} else if (fip_msg_address_parse(call->argv[1], &msg->destination)) {
		return report_bad_argument();
	} else if (station->config.flags & FIP_STATION_ACKNOWLEDGE) {
		msg->flags = FIP_MSG_ACKNOWLEDGED;
	}
	return choose_source(call, station->device, msg) ?: choose_acknowledgment(call, msg);
}

static int fill_message(const struct invocation *call, struct fip_device *device,
			const struct fip_msg_label *label, const struct fip_format *format,
			struct fip_msg *msg)
{
	struct fip_station_info info;
	size_t length, most;
	int err;

	err = fip_station_get_info(device, &info);
	if (err)
		return report_failure(err);
	if (parse_value(call, 2, format, msg->data, sizeof(msg->data), &length))
		return EXIT_BAD_USAGE;
	most = label ? label->length : info.max_msg_length;
	if (length > most)
		return report(EXIT_BAD_USAGE, "the message holds %zu bytes at most, not %zu", most,
			      length);
	msg->length = length;
	return EXIT_DONE;
}

static void print_message(const struct station *station, const struct fip_msg_label *label,
			  const struct fip_msg *msg, const struct fip_format *format)
{
	json_object *record = json_object_new_object();

	add_string(record, "device", fip_device_name(station->device));
	add_uint(record, "timestamp_ns", msg->timestamp_ns ?: (uint64_t)monotonic_ns());
	add_name(record, label ? label->name : NULL);
	add_message(record, msg, format);
	print_json(record);
}

static int send_message(struct invocation *call, struct station *station)
{
	const struct fip_msg_label *label = find_outgoing(&station->config, call->argv[1]);
	int64_t timeout_ns = call->timeout_ns;
	struct fip_format *format = NULL;
	struct fip_msg msg = {};
	int err, status;

	if (timeout_ns == FIP_FOREVER)
		timeout_ns = DEFAULT_SEND_TIMEOUT_NS;
	status = require_configured(station) ?: address_message(call, station, label, &msg) ?:
		 choose_format(call, label ? label->format : NULL, &format) ?:
		 fill_message(call, station->device, label, format, &msg);
	if (!status) {
		err = fip_msg_send(station->device, &msg, timeout_ns);
		if (call->json && msg.outcome != FIP_MSG_PENDING)
			print_message(station, label, &msg, format);
		status = err ? report_failure(err) : EXIT_DONE;
	}
	fip_format_free(format);
	return status;
}

struct reception {
	struct station *station;
	/* A message that does not suit its format is still printed, in hex. */
	int status;
};

static void show_message(const struct invocation *call, struct reception *reception,
			 const struct fip_msg *msg)
{
	const struct station *station = reception->station;
	const struct fip_msg_label *label;
	struct fip_format *format;

	label = fip_msg_label_of(&station->config, FIP_MSG_INCOMING, msg);
	choose_format(call, label ? label->format : NULL, &format);
	if (call->json)
		print_message(station, label, msg, format);
	else
		print_value(format, msg->data, msg->length);
	if (check_length(format, msg->data, msg->length))
		reception->status = EXIT_FAILED;
	fip_format_free(format);
}

/* Events only wake the reader: the messages themselves wait in the station's queue. */
static int drain_events(struct station *station)
{
	struct fip_event event;
	int err;

	while (!(err = fip_read_event(station->device, &event, 0))) {
		if (event.header.type == FIP_EVENT_STATION_CONFIGURED || event.header.lost)
			read_station_config(station);
		if (event.header.type == FIP_EVENT_MSG_OVERRUN)
			report(EXIT_DONE, "%s: overrun: at least one message could not be taken",
			       fip_device_name(station->device));
	}
	return err == -ETIMEDOUT ? 0 : err;
}

/* Returns 1 for a message, 0 when it is time to stop, or a negative errno. */
static int next_message(struct station *station, int64_t deadline_ns, struct fip_msg *msg)
{
	/* A message that is taken cannot be put back, so first see that somebody will read it. */
	int err = wait_for_input(-1, 0);
	bool is_late = false;

	while (err != -EINTR) {
		err = drain_events(station) ?: fip_msg_receive(station->device, msg, 0);
		if (err != -EINTR && (err != -ETIMEDOUT || is_late))
			return err ?: 1;
		err = wait_for_input(fip_device_fd(station->device), deadline_ns);
		is_late = err == -ETIMEDOUT;
	}
	return 0;
}

static int receive_messages(struct invocation *call, struct station *station)
{
	uint64_t wanted = call->count ?: option_value(call, "follow") ? UINT64_MAX : 1;
	struct reception reception = { .station = station };
	struct fip_format *format;
	struct fip_msg msg = {};
	int result;

	result = choose_format(call, NULL, &format);
	fip_format_free(format);
	if (result || require_configured(station))
		return result ?: EXIT_FAILED;

	catch_stop_signals();
	result = fip_subscribe(station->device,
			       FIP_EVENT_BIT(FIP_EVENT_STATE) |
			       FIP_EVENT_BIT(FIP_EVENT_STATION_CONFIGURED) |
			       FIP_EVENT_BIT(FIP_EVENT_MSG_OVERRUN) |
			       FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED), 0);
	while (result >= 0 && wanted-- && !stop_was_asked() && flush_sink()) {
		result = next_message(station, timeout_deadline(call), &msg);
		if (result > 0)
			show_message(call, &reception, &msg);
	}
	return result < 0 ? report_failure(result) : reception.status;
}

static int run_send(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, send_message);
}

static int run_receive(struct invocation *call)
{
	return with_station(call, FIP_OPEN_WRITE, receive_messages);
}

static const struct command send_command = {
	.verb = "send",
	.arguments = "DEVICE DESTINATION [VALUE...]",
	.summary = "Send a WorldFIP message, and wait for its outcome",
	.details = "DESTINATION is a message's name from the configuration, \"broadcast\", or an\n"
		   "address such as 0x0002, or 0x0002.05 in segment 5. The default timeout is 5s.",
	.min_args = 2,
	.max_args = ANY_ARGS,
	.options = {
		FORMAT_OPTION,
		HEX_OPTION,
		{ "ack", NULL, "Ask for an acknowledgment, whatever is configured" },
		{ "no-ack", NULL, "Ask for none" },
		{ "source", "ADDRESS", "The access point to send from; 0x00xy by default" },
	},
	.run = run_send,
};

static const struct command receive_command = {
	.verb = "recv",
	.arguments = "DEVICE",
	.summary = "Take the oldest message, or wait for one, and print it",
	.details = "--json adds its addresses.",
	.min_args = 1,
	.max_args = 1,
	.is_stream = true,
	.options = {
		FORMAT_OPTION,
		HEX_OPTION,
		{ "follow", NULL, "Go on after the first" },
	},
	.run = run_receive,
};

static const struct command *const commands[] = { &send_command, &receive_command, NULL };

const struct object msg_object = { "msg", commands };
