// SPDX-License-Identifier: LGPL-2.1-or-later

#include <string.h>
#include <strings.h>

#include "worldfip/station.h"

static const struct outcome {
	const char *name;
	int error;
	const char *meaning;
} outcomes[] = {
	[FIP_MSG_PENDING] = { "pending" },
	[FIP_MSG_SENT] = { "sent" },
	[FIP_MSG_REFUSED] = { "refused", -ECONNREFUSED,
		"was refused: the destination has no room for it" },
	[FIP_MSG_UNANSWERED] = { "unanswered", -EHOSTUNREACH,
		"was unanswered: no station acknowledged it" },
	[FIP_MSG_TIMED_OUT] = { "timed_out", -ETIMEDOUT,
		"timed out: the arbiter gave it no turn. Is there one, and was 06xy written?" },
	[FIP_MSG_CANCELLED] = { "cancelled", -ECANCELED, "was cancelled: the station stopped" },
};

const char *fip_msg_outcome_name(unsigned int outcome)
{
	return outcome < ARRAY_SIZE(outcomes) ? outcomes[outcome].name : "unknown";
}

static int transfer(struct fip_device *device, unsigned long request,
		    struct fip_msg_transfer *arg, struct fip_msg *msg, const char *action)
{
	int error = fip_station_call(device, request, arg, action);

	if (!error)
		*msg = arg->msg;
	return error;
}

int fip_msg_queue(struct fip_device *device, struct fip_msg *msg, int64_t timeout_ns)
{
	struct fip_msg_transfer arg = { .deadline_ns = fip_deadline(timeout_ns), .msg = *msg };

	return transfer(device, FIP_IOC_MSG_SEND, &arg, msg, "send a message");
}

int fip_msg_receive(struct fip_device *device, struct fip_msg *msg, int64_t timeout_ns)
{
	struct fip_msg_transfer arg = { .deadline_ns = fip_deadline(timeout_ns) };

	return transfer(device, FIP_IOC_MSG_RECEIVE, &arg, msg, "receive a message");
}

int fip_msg_wait(struct fip_device *device, uint64_t number, int64_t timeout_ns)
{
	struct fip_msg_wait wait = { .number = number, .deadline_ns = fip_deadline(timeout_ns) };
	int error = fip_station_call(device, FIP_IOC_MSG_WAIT, &wait, "wait for a message to go");

	return error ?: (int)wait.outcome;
}

int fip_msg_send(struct fip_device *device, struct fip_msg *msg, int64_t timeout_ns)
{
	char destination[FIP_MSG_ADDRESS_TEXT_SIZE];
	int result;

	result = fip_msg_queue(device, msg, timeout_ns) ?:
		 fip_msg_wait(device, msg->number, FIP_FOREVER);
	if (result < 0)
		return result;

	msg->outcome = result;
	if (result == FIP_MSG_SENT)
		return 0;
	fip_msg_address_text(&msg->destination, destination);
	if ((size_t)result >= ARRAY_SIZE(outcomes) || !outcomes[result].error)
		return fip_fail(-EIO, "%s: the message to %s was not sent", fip_device_name(device),
				destination);
	return fip_fail(outcomes[result].error, "%s: the message to %s %s", fip_device_name(device),
			destination, outcomes[result].meaning);
}

const struct fip_msg_label *fip_msg_label_of(const struct fip_station_config *config,
					     enum fip_msg_direction direction,
					     const struct fip_msg *msg)
{
	size_t i;

	for (i = 0; i < config->num_labels && i < FIP_STATION_MAX_LABELS; i++) {
		const struct fip_msg_label *label = &config->labels[i];
		bool is_outgoing = direction == FIP_MSG_OUTGOING;
		const struct fip_msg_address *far = is_outgoing ? &msg->destination : &msg->source;

		/* The station's own end is the same in either of its segments. */
		if (label->direction == direction && label->source.lsap == msg->source.lsap &&
		    label->destination.lsap == msg->destination.lsap &&
		    (is_outgoing ? label->destination : label->source).segment == far->segment)
			return label;
	}
	return NULL;
}

int fip_msg_address_parse(const char *text, struct fip_msg_address *address)
{
	const char *dot = strchrnul(text, '.');
	uint64_t lsap = FIP_LSAP_BROADCAST, segment = 0;
	char word[FIP_NAME_SIZE];

	snprintf(word, sizeof(word), "%.*s", (int)(dot - text), text);
	if ((size_t)(dot - text) >= sizeof(word) ||
	    (strcasecmp(word, "broadcast") != 0 && fip_parse_hex(word, 0, UINT16_MAX, &lsap)) ||
	    (*dot && fip_parse_hex(dot + 1, 0, FIP_SEGMENT_MAX, &segment)))
		return fip_fail(-EINVAL,
				"'%s' is not a message address: give 0x0000 to 0xfffe or broadcast, and for another segment add .00 to .7f",
				text);

	*address = (struct fip_msg_address){ .lsap = lsap, .segment = segment };
	return 0;
}

const char *fip_msg_address_text(const struct fip_msg_address *address,
				 char text[FIP_MSG_ADDRESS_TEXT_SIZE])
{
	if (address->segment)
		snprintf(text, FIP_MSG_ADDRESS_TEXT_SIZE, "0x%04x.%02x", address->lsap,
			 address->segment);
	else
		snprintf(text, FIP_MSG_ADDRESS_TEXT_SIZE, "0x%04x", address->lsap);
	return text;
}
