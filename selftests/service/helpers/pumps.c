// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * An application with a weakness. It runs a pump while the door is shut, and changes to the
 * spare when it no longer hears the pressure. It gives up if that trips too, and says why.
 */
#include <err.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include <fip.h>

#define PUMP	FIP_BINIO_BIT(3, 1)
#define SPARE	FIP_BINIO_BIT(3, 2)
#define DOOR	FIP_BINIO_BIT(4, 1)

static struct fip_device *station, *card;
static bool is_blind, is_shut;
static unsigned int pressure, orders, door_moves;

static void must(int result)
{
	if (result < 0)
		errx(2, "%s", fip_last_error());
}

static void hear_station(void)
{
	struct fip_var_value value;
	struct fip_event event;

	must(fip_read_event(station, &event, 0));
	memcpy(&value, event.payload, sizeof(value));
	if (event.header.type == FIP_EVENT_VAR_RECEIVED)
		pressure = value.data[1];
	orders += event.header.type == FIP_EVENT_MSG_RECEIVED;
	is_blind |= event.header.type == FIP_EVENT_VAR_EXPIRED;
}

static void hear_card(void)
{
	struct fip_binio_input_event input;
	struct fip_binio_fault_event fault;
	struct fip_event event;

	must(fip_read_event(card, &event, 0));
	memcpy(&input, event.payload, sizeof(input));
	memcpy(&fault, event.payload, sizeof(fault));
	if (event.header.type == FIP_BINIO_EVENT_INPUT) {
		is_shut = input.level;
		door_moves++;
	}
	if (event.header.type == FIP_BINIO_EVENT_FAULT && fault.raised)
		errx(1, "%s on %s, %s, at pressure %u after %u orders and %u moves of the door",
		     fip_binio_fault_name(fault.raised), fip_binio_channel_text(fault.index),
		     is_blind ? "blind" : "seeing", pressure, orders, door_moves);
}

int main(void)
{
	struct pollfd inputs[2] = { { .events = POLLIN }, { .events = POLLIN } };
	uint32_t running = 0, wanted;

	must(fip_open("fip0", 0, &station));
	must(fip_open("binio0", FIP_OPEN_WRITE, &card));
	must(fip_subscribe(station, FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED) |
			   FIP_EVENT_BIT(FIP_EVENT_VAR_EXPIRED) |
			   FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED), 0));
	must(fip_binio_claim(card, PUMP | SPARE, 0));
	must(fip_binio_watch(card, DOOR, NULL));
	inputs[0].fd = fip_device_fd(station);
	inputs[1].fd = fip_device_fd(card);

	while (poll(inputs, 2, 3000) > 0) {
		if (inputs[0].revents)
			hear_station();
		if (inputs[1].revents)
			hear_card();
		wanted = !is_shut ? 0 : is_blind ? SPARE : PUMP;
		if (wanted != running)
			must(fip_binio_set(card, PUMP | SPARE, wanted));
		running = wanted;
	}
	return 0;
}
