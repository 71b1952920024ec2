// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The master polls back to back. Each station produces a variable and sends
 * messages for the next one, and consumes a variable that counts the master's polls.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "counters.h"
#include "load.h"

#define VALUE_SIZE	16
#define MAX_MESSAGE	122
#define PRODUCED(index)	(0x0601 + (index))
#define COUNTING(index)	(0x0501 + (index))

struct station {
	uint32_t written;
	uint32_t latest_heard;
	uint64_t updates[2];		/* of the master's variable, and of the neighbour's */
	uint32_t refused;
	uint32_t overruns;
	bool stalled;			/* it takes no messages until its queue has overflowed */
	bool has_overflowed;
};

struct worldfip_load {
	struct load load;
	struct station stations[LOAD_MAX_BOARDS];
};

static struct station *station_of(struct load *load, unsigned int index)
{
	return &((struct worldfip_load *)load)->stations[index];
}

static void publish(struct load *load, unsigned int index)
{
	uint8_t data[VALUE_SIZE];

	payload_fill(data, sizeof(data), index, ++station_of(load, index)->written);
	load_call(fip_var_write(load->boards[index].device, PRODUCED(index), data,
				sizeof(data)));
}

static void set_up(struct load *load)
{
	char polled[LOAD_MAX_BOARDS * sizeof(" 0601 0501")], *end = polled;

	load_lab("master stop");
	for (unsigned int i = 0; i < load->num_boards; i++) {
		load_configure(load, i,
			       "[station]\n"
			       "[variable own]\nid = %04x\ndirection = produced\nlength = %d\n"
			       "[variable count]\nid = %04x\ndirection = consumed\nlength = %d\n"
			       "[variable peer]\nid = %04x\ndirection = consumed\nlength = %d\n",
			       PRODUCED(i), VALUE_SIZE, COUNTING(i), VALUE_SIZE,
			       PRODUCED(load_previous(load, i)), VALUE_SIZE);
		load_subscribe(load, i, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED) |
			       FIP_EVENT_BIT(FIP_EVENT_MSG_DONE) |
			       FIP_EVENT_BIT(FIP_EVENT_MSG_OVERRUN), 0);
		publish(load, i);
		load_lab("master count %04x %d", COUNTING(i), VALUE_SIZE);
		end += sprintf(end, " %04x %04x", PRODUCED(i), COUNTING(i));
		station_of(load, i)->stalled = load->hostile;
	}
	load_lab("master poll 0%s", polled);
	if (load->hostile) {
		load_lab("bus0 corrupt chance=1 seed=%u", load_random(load, INT32_MAX));
		load_lab("bus0 lose chance=1 seed=%u", load_random(load, INT32_MAX));
	}
	load_lab("master start now");
}

static void send_messages(struct load *load, unsigned int index)
{
	struct ledger *ledger = &load->boards[index].outgoing;

	while (ledger_has_room(ledger)) {
		struct fip_msg msg = {
			.destination.lsap = load_next(load, index) + 1,
			.flags = FIP_MSG_ACKNOWLEDGED,
			.length = PAYLOAD_MIN + load_random(load, MAX_MESSAGE - PAYLOAD_MIN + 1),
		};

		payload_fill(msg.data, msg.length, index, ++ledger->queued);
		load_call(fip_msg_queue(load->boards[index].device, &msg, LOAD_PATIENCE));
	}
}

static void take_messages(struct load *load, unsigned int index)
{
	struct fip_msg msg;
	int result;

	while ((result = fip_msg_receive(load->boards[index].device, &msg, 0)) != -ETIMEDOUT &&
	       load_call(result))
		ledger_arrive(load, load_previous(load, index), msg.data, msg.length);
}

static void step(struct load *load)
{
	for (unsigned int i = 0; i < load->num_boards; i++)
		send_messages(load, i);
	load_take_events(load, 10 * MSEC);
}

static void on_value(struct load *load, unsigned int index, const struct fip_var_value *value)
{
	struct station *station = station_of(load, index);
	unsigned int sender = load_previous(load, index);
	const char *name = load->boards[index].name;
	bool from_peer = value->id == PRODUCED(sender);
	uint32_t number;

	load_check(value->updates == ++station->updates[from_peer],
		   "%s: an update of %04x was skipped or repeated", name, value->id);
	if (!from_peer) {
		load_check(!memcmp(value->data, value->data + 1, VALUE_SIZE - 1),
			   "%s: the master's value is torn", name);
		return;
	}
	number = payload_number(value->data, value->length, sender);
	load_check(number && number >= station->latest_heard,
		   "%s: the value after number %u is damaged or older", name,
		   station->latest_heard);
	station->latest_heard = number;
	if (!load->stopping)
		publish(load, sender);
}

static void end_stall_if_full(struct load *load, unsigned int index)
{
	struct station *station = station_of(load, index);
	struct fip_station_info info;

	if (!station->stalled ||
	    !load_call(fip_station_get_info(load->boards[index].device, &info)) ||
	    info.receive_queued < info.queue_depth)
		return;
	station->has_overflowed = true;
	station->stalled = load_random(load, 4);
}

static void on_outcome(struct load *load, unsigned int index, const struct fip_msg *msg)
{
	unsigned int receiver = load_next(load, index);
	enum fate fate = FATE_UNKNOWN;

	if (msg->outcome == FIP_MSG_SENT) {
		fate = FATE_ACKNOWLEDGED;
	} else if (msg->outcome == FIP_MSG_REFUSED) {
		fate = FATE_REFUSED;
		station_of(load, index)->refused++;
		end_stall_if_full(load, receiver);
	} else {
		load_check(msg->outcome == FIP_MSG_UNANSWERED, "%s: a message is %s",
			   load->boards[index].name, fip_msg_outcome_name(msg->outcome));
	}
	ledger_settle(load, index, payload_number(msg->data, msg->length, index), fate);
	if (!station_of(load, receiver)->stalled)
		take_messages(load, receiver);
}

static void on_event(struct load *load, unsigned int index, const struct fip_event *event)
{
	union {
		struct fip_var_value value;
		struct fip_msg msg;
	} payload;

	memcpy(&payload, event->payload, sizeof(payload));
	if (event->header.type == FIP_EVENT_VAR_RECEIVED)
		on_value(load, index, &payload.value);
	else if (event->header.type == FIP_EVENT_MSG_DONE)
		on_outcome(load, index, &payload.msg);
	else
		station_of(load, index)->overruns++;
}

/* The bus spoils single frames by itself, so this adds bursts, which defeat the retry. */
static void cause_fault(struct load *load)
{
	unsigned int index = load_random(load, load->num_boards);

	if (!load_random(load, 8))
		station_of(load, index)->stalled = true;
	load_lab("%s line cut", load->boards[index].name);
	sleep_ns(load_random(load, 3 * MSEC));
	load_lab("%s line ok", load->boards[index].name);
}

static bool has_seen_all(struct load *load)
{
	for (unsigned int i = 0; i < load->num_boards; i++)
		if (!station_of(load, i)->has_overflowed || !lab_counter(load->boards[i].name,
									 "repeats"))
			return false;
	return true;
}

static void compare_with_model(struct load *load, unsigned int index)
{
	const struct ledger *incoming = &load->boards[load_previous(load, index)].outgoing;
	const struct station *station = station_of(load, index);
	const char *name = load->boards[index].name;

	load_equal("outcomes", load->boards[index].outgoing.settled, name, "messages_sent");
	load_equal("messages arrived", incoming->arrived, name, "messages_received");
	/* The chip keeps only the latest value, and has only a flag for each of the others. */
	load_compare("values", (int64_t)(station->updates[0] + station->updates[1]), 1, name,
		     "consumed");
	load_compare("overrun events", station->overruns, station->has_overflowed, name,
		     "messages_refused");
	load_compare("line errors", driver_counter(name, "line_errors"), load->hostile, name,
		     "line_errors");
	load_compare("refusals", station_of(load, load_previous(load, index))->refused, 0,
		     name, "messages_refused");
}

static void finish(struct load *load)
{
	load_settle(load);
	load_lab("master stop");
	sleep_ns(200 * MSEC);
	load_take_events(load, 0);
	/* A full queue leaves one more message in the chip. */
	for (int round = 0; round < 2; round++) {
		for (unsigned int i = 0; i < load->num_boards; i++)
			take_messages(load, i);
		load_take_events(load, 10 * MSEC);
	}
	for (unsigned int i = 0; i < load->num_boards; i++)
		compare_with_model(load, i);
}

static int64_t frames(struct load *load)
{
	return lab_counter("bus0", "frames") - lab_counter("bus0", "padding");
}

const struct load_ops worldfip_load = {
	.prefix = "fip",
	.size = sizeof(struct worldfip_load),
	.alternates_a_bit = true,
	.start = set_up,
	.step = step,
	.on_event = on_event,
	.cause_fault = cause_fault,
	.has_seen_all = has_seen_all,
	.finish = finish,
	.frames = frames,
};
