// SPDX-License-Identifier: GPL-2.0-or-later
/* Our side of station.h. */
#include <stdio.h>
#include <string.h>

#include <fip.h>

#include "bench.h"
#include "station.h"

static struct fip_device *device;
static struct station_setup setup;

static void start(const struct station_setup *wanted)
{
	char *text = NULL;
	size_t size;
	FILE *file = open_memstream(&text, &size);

	if (!file)
		err(EXIT_FAILURE, "cannot write a configuration");
	setup = *wanted;
	fprintf(file, "[network]\nspeed = 2.5M\nturnaround = %uus\nsilence = %uus\n",
		setup.turnaround_us, STATION_SILENCE_US);
	fprintf(file, "[station]\naddress = %x\nmessages = %d\n", STATION_ADDRESS, setup.messages);
	for (unsigned int i = 0; i < STATION_VARIABLES; i++)
		if (setup.lengths[i])
			fprintf(file, "[variable v%u]\nid = %x\ndirection = %s\nlength = %u\n", i,
				variable_id(i), i % 2 ? "consumed" : "produced", setup.lengths[i]);
	fclose(file);

	device = open_configured("fip0", text);
	free(text);
	check_fip(fip_subscribe(device, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED) |
					FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED) |
					FIP_EVENT_BIT(FIP_EVENT_MSG_DONE), 0));
}

static void stop(void)
{
	check_fip(fip_station_stop(device));
	fip_close(device);
}

static void wait_for_event(struct station_event *result)
{
	struct fip_event event;
	const struct fip_var_value *value = (const void *)event.payload;
	struct fip_msg *message = (void *)event.payload;

	check_fip(fip_read_event(device, &event, FIP_FOREVER));
	switch (event.header.type) {
	case FIP_EVENT_VAR_RECEIVED:
		result->type = STATION_VALUE;
		result->variable = value->id >> 8;
		memcpy(result->data, value->data, value->length);
		break;
	case FIP_EVENT_MSG_RECEIVED:
		result->type = STATION_MESSAGE_RECEIVED;
		check_fip(fip_msg_receive(device, message, 0));
		memcpy(result->data, message->data, message->length);
		break;
	default:
		result->type = STATION_MESSAGE_SENT;
		if (message->outcome != FIP_MSG_SENT)
			errx(EXIT_FAILURE, "a message was %s",
			     fip_msg_outcome_name(message->outcome));
	}
}

static void publish(unsigned int variable, const uint8_t *data)
{
	check_fip(fip_var_write(device, variable_id(variable), data, setup.lengths[variable]));
}

static void send_message(const uint8_t data[LONGEST_MESSAGE])
{
	struct fip_msg message = {
		.destination.lsap = MASTER_ADDRESS,
		.flags = FIP_MSG_ACKNOWLEDGED,
		.length = LONGEST_MESSAGE,
	};

	memcpy(message.data, data, LONGEST_MESSAGE);
	check_fip(fip_msg_queue(device, &message, FIP_FOREVER));
}

const struct station_driver station_on_libfip = {
	.start = start,
	.stop = stop,
	.wait = wait_for_event,
	.publish = publish,
	.send = send_message,
	.send_depth = 4,
};
