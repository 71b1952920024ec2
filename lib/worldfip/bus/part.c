// SPDX-License-Identifier: LGPL-2.1-or-later
/* One station's part of a bus. */
#include <stdlib.h>

#include "device/error.h"
#include "worldfip/bus/bus.h"

static enum fip_settings_direction direction_at(const struct fip_worldfip_settings *bus,
						const struct fip_remote_settings *station,
						const struct fip_variable_settings *variable)
{
	/* A station answers for its presence and identification without being told to. */
	if (variable->producer == station)
		return fip_settings_is_management(variable, station) ? FIP_SETTINGS_REMOTE :
								       FIP_SETTINGS_PRODUCED;
	return fip_settings_consumes(bus, station, variable) ? FIP_SETTINGS_CONSUMED :
							       FIP_SETTINGS_REMOTE;
}

static void add_variable(struct fip_worldfip_settings *part,
			 const struct fip_variable_settings *whole,
			 enum fip_settings_direction direction)
{
	struct fip_variable_settings *variable = &part->variables[part->num_variables++];
	bool messages = part->station.messages;

	*variable = *whole;
	variable->direction = direction;
	variable->requests = false;
	variable->receive_messages = messages && direction != FIP_SETTINGS_REMOTE;
	variable->send_messages = FIP_SETTINGS_NO_QUEUE;
	if (direction != FIP_SETTINGS_CONSUMED)
		variable->promptness_ns = 0;
	if (direction != FIP_SETTINGS_PRODUCED)
		variable->refreshment_ns = 0;
	else if (messages && variable->id >> 8 == FIP_BUS_PRODUCED_PAGE)
		variable->send_messages = FIP_SETTINGS_APERIODIC;
}

static void open_channel(struct fip_worldfip_settings *part, struct fip_message_settings *message)
{
	for (size_t i = 0; message->channel && i < part->num_variables; i++)
		if (part->variables[i].section == message->channel->section)
			part->variables[i].send_messages = message->mode;
}

static void add_message(struct fip_worldfip_settings *part,
			const struct fip_message_settings *whole, bool sent)
{
	struct fip_message_settings *message = &part->messages[part->num_messages++];

	*message = *whole;
	message->is_remote = false;
	message->sent = sent;
	if (sent) {
		open_channel(part, message);
		return;
	}
	message->mode = FIP_SETTINGS_NO_QUEUE;
	message->channel = NULL;
	message->period_ns = 0;
	message->event = 0;
}

int fip_bus_part(const struct fip_worldfip_settings *bus, const struct fip_remote_settings *station,
		 struct fip_worldfip_settings *part)
{
	*part = (struct fip_worldfip_settings){
		.present = true,
		.path = bus->path,
		.network = bus->network,
		.arbiter = {
			.priority = station->priority,
			.padding = bus->arbiter.padding,
			.start_delay_ns = bus->arbiter.start_delay_ns,
			.slot_time_ns = bus->arbiter.slot_time_ns,
		},
		.station = station->station,
		.microfip = station->microfip,
		.variables = calloc(bus->num_variables + 1, sizeof(*part->variables)),
		.messages = calloc(bus->num_messages + 1, sizeof(*part->messages)),
	};
	if (!part->variables || !part->messages)
		return fip_fail_no_memory();
	part->network.turnaround_ns = station->turnaround_ns;
	if (fip_ini_is_good(station->section, "turnaround"))
		part->network.turnaround_section = station->section;

	for (size_t i = 0; i < bus->num_variables; i++) {
		const struct fip_variable_settings *variable = &bus->variables[i];
		enum fip_settings_direction direction = direction_at(bus, station, variable);

		if (direction != FIP_SETTINGS_REMOTE || station->type == FIP_REMOTE_GENERAL)
			add_variable(part, variable, direction);
	}
	for (size_t i = 0; i < bus->num_messages; i++) {
		const struct fip_message_settings *message = &bus->messages[i];

		if (message->sender == station || message->receiver == station)
			add_message(part, message, message->sender == station);
	}
	return 0;
}

static int compare_turns(const void *left, const void *right, void *context)
{
	const struct fip_variable_settings *a = left, *b = right;
	const uint32_t *turns = context;

	if (turns[a->id] != turns[b->id])
		return turns[a->id] < turns[b->id] ? -1 : 1;
	return a->section->line < b->section->line ? -1 : 1;
}

int fip_bus_order_part(struct fip_worldfip_settings *part, const struct fip_plan *plan)
{
	uint32_t *turns = calloc(FIP_SETTINGS_NUM_IDS, sizeof(*turns)), turn = 0;
	const struct fip_cycle *cycle;

	if (!turns)
		return fip_fail_no_memory();
	for (size_t i = 0; (cycle = fip_plan_cycle(plan, i)); i++) {
		for (size_t place = 0; place < cycle->num_polls; place++) {
			const struct fip_poll *poll = cycle->polls[place];

			if (poll->op == FIP_BA_ID_DAT && !turns[poll->id])
				turns[poll->id] = ++turn;
		}
	}
	qsort_r(part->variables, part->num_variables, sizeof(*part->variables), compare_turns,
		turns);
	free(turns);
	return 0;
}
