// SPDX-License-Identifier: LGPL-2.1-or-later
/* Holds each station of a bus to the limits of its type. */
#include <stdlib.h>
#include <string.h>

#include "worldfip/bus/bus.h"
#include "worldfip/station.h"

/* The limits are worded for the file of one card, which has sections of its own for its keys. */
static void retell(const struct fip_problem *problem, const struct fip_remote_settings *station)
{
	const char *text = problem->message;
	const char *own = strstr(text, "[microfip]") ?: strstr(text, "[station]");
	struct fip_problems *problems = station->section->ini->problems;

	if (own)
		fip_problems_add(problems, problem->severity, problem->file, problem->line,
				 "station '%s': %.*s[remote %s%s", station->name, (int)(own - text),
				 text, station->name, strchr(own, ']'));
	else
		fip_problems_add(problems, problem->severity, problem->file, problem->line,
				 "station '%s': %s", station->name, text);
}

static int check_microfip(const struct fip_worldfip_settings *bus,
			  const struct fip_remote_settings *station,
			  int (*check_card)(const struct fip_worldfip_settings *part))
{
	struct fip_ini *ini = station->section->ini;
	struct fip_problems *all = ini->problems, *own = NULL;
	const struct fip_problem *problem;
	struct fip_worldfip_settings part;
	int error = fip_bus_part(bus, station, &part) ?: fip_problems_new(&own);

	ini->problems = own;
	if (!error && station->type == FIP_REMOTE_CARD)
		error = check_card(&part);
	else if (!error)
		fip_microfip_line(&part.network);
	ini->problems = all;

	for (size_t i = 0; !error && (problem = fip_problems_get(own, i)); i++)
		retell(problem, station);
	fip_problems_free(own);
	fip_worldfip_settings_release(&part);
	return error;
}

static void check_roles(const struct fip_worldfip_settings *bus,
			const struct fip_remote_settings *remote)
{
	if (remote->is_arbiter && remote->type != FIP_REMOTE_GENERAL)
		fip_ini_error(remote->section, "priority",
			      "only a general station can be the arbiter; remove this key");
	else if (remote->is_arbiter && remote->turnaround_ns != bus->network.turnaround_ns)
		fip_ini_warning(remote->section, "turnaround",
				"plans take the arbiter's turnaround from [network]; set it there");
	if (remote->station.has_sync && remote->station.sync == bus->arbiter.padding)
		fip_ini_warning(remote->section, "sync",
				"0x%04x is the padding identifier, so each padding frame is taken for sync; choose another, or set padding in [arbiter]",
				bus->arbiter.padding);
}

static void check_ends(const struct fip_worldfip_settings *bus,
		       struct fip_variable_settings *variable)
{
	const struct fip_remote_settings *producer = variable->producer;
	struct fip_ini_section *section = variable->section;

	if (variable->broken)
		return;
	if (producer && fip_settings_consumes(bus, producer, variable)) {
		fip_ini_error(section, "consumers",
			      "'%s' produces this variable, so it cannot consume it; remove it here",
			      producer->name);
		variable->broken = true;
	} else if (bus->is_whole_bus && !fip_ini_string(section, "producer") &&
		   fip_ini_string(section, "consumers")) {
		fip_ini_warning(section, NULL,
				"no station produces '%s'; name one with producer", variable->name);
	}
}

int fip_bus_check(struct fip_worldfip_settings *bus,
		  int (*check_card)(const struct fip_worldfip_settings *part))
{
	int error = 0;

	if (!bus->has_types)
		return 0;
	fip_bus_check_agents(bus);
	for (size_t i = 0; i < bus->num_variables; i++)
		check_ends(bus, &bus->variables[i]);
	for (size_t i = 0; i < fip_settings_num_stations(bus) && !error; i++) {
		const struct fip_remote_settings *remote = &bus->remotes[i];

		check_roles(bus, remote);
		if (remote->type == FIP_REMOTE_CARD || remote->type == FIP_REMOTE_STANDALONE)
			error = check_microfip(bus, remote, check_card);
	}
	return error;
}

const char *fip_bus_list_cards(const struct fip_worldfip_settings *bus,
			       char text[FIP_BUS_CARDS_SIZE])
{
	size_t used = 0;

	snprintf(text, FIP_BUS_CARDS_SIZE, "no [remote] has type = card");
	for (size_t i = 0; i < fip_settings_num_stations(bus); i++) {
		if (bus->remotes[i].type != FIP_REMOTE_CARD)
			continue;
		if (used + FIP_INI_NAME_SIZE + sizeof(", ...") >= FIP_BUS_CARDS_SIZE) {
			snprintf(text + used, FIP_BUS_CARDS_SIZE - used, ", ...");
			break;
		}
		used += snprintf(text + used, FIP_BUS_CARDS_SIZE - used, "%s%s",
				 used ? ", " : "its cards are: ", bus->remotes[i].name);
	}
	return text;
}
