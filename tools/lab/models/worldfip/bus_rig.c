// SPDX-License-Identifier: GPL-2.0-or-later
/* Turns a description of a bus into a rig. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "bus_rig.h"
#include "device/error.h"
#include "sim/rig.h"
#include "worldfip/bus/bus.h"

#define BUS_NAME	"bus0"
#define MASTER_NAME	"master"
#define LAST_CODE	7

struct description {
	const struct fip_worldfip_settings *bus;
	const char *path;	/* for the rig's masters */
	bool has_arbiter;
	bool needs_master;	/* beside the [remote] stations */
	unsigned int master_address;	/* past the last if none is free */
};

static const struct fip_variable_settings *variable_at(const struct fip_worldfip_settings *bus,
						       unsigned int page,
						       const struct fip_remote_settings *station)
{
	for (size_t i = 0; i < bus->num_variables; i++)
		if (bus->variables[i].id == (page << 8 | station->address))
			return &bus->variables[i];
	return NULL;
}

static void print_card(const struct fip_remote_settings *card, FILE *out)
{
	fprintf(out, "chips = %u\nline_driver = %s\nturnaround = measured\n", card->microfip.chips,
		card->microfip.line_driver == FIP_LINE_CREOL ? "creol" : "fieldrive");
}

static void print_nanofip(const struct fip_worldfip_settings *bus,
			  const struct fip_remote_settings *agent, FILE *out)
{
	const struct fip_variable_settings *value = variable_at(bus, FIP_BUS_PRODUCED_PAGE, agent);

	fprintf(out, "mode = %s\nnostat = %s\nstamp = yes\n",
		agent->nanofip.standalone ? "standalone" : "memory",
		agent->nanofip.nostat ? "yes" : "no");
	if (value)
		fprintf(out, "length = %u\n", value->length - !agent->nanofip.nostat);
}

/* The times of codes 0 to 6 go in even steps of bit times. */
static uint64_t code_of(uint64_t bits, unsigned int first, unsigned int step)
{
	return bits < first || (bits - first) / step > LAST_CODE ? LAST_CODE :
								   (bits - first) / step;
}

static void print_standalone(const struct fip_worldfip_settings *bus,
			     const struct fip_remote_settings *agent, FILE *out)
{
	const struct fip_variable_settings *orders = variable_at(bus, FIP_BUS_ORDER_PAGE, agent);
	uint64_t bit_ns = fip_settings_bit_ns(&bus->network);

	fprintf(out, "turnaround_code = %" PRIu64 "\nsilence_code = %" PRIu64 "\n",
		code_of(agent->turnaround_ns / bit_ns, 10, 10),
		code_of(bus->network.silence_ns / bit_ns, 90, 20));
	fprintf(out, "turnaround = measured\nstart = %s\n",
		orders && fip_settings_consumes(bus, agent, orders) ? "remote" : "power-on");
}

static void print_master(const struct description *description, bool is_arbiter, FILE *out)
{
	char *const *programs = description->bus->arbiter.programs;

	fprintf(out, "config = \"%s\"\n", description->path);
	if (!is_arbiter)
		fputs("start = no\n", out);
	else if (programs[0] || programs[1])
		fputs("start = elected\n", out);
	else
		fputs("plan = yes\nstart = elected\n", out);
}

static void print_station(const struct description *description,
			  const struct fip_remote_settings *station, FILE *out)
{
	static const char *const parts[] = {
		[FIP_REMOTE_GENERAL] = "worldfip-master",
		[FIP_REMOTE_CARD] = "microfip-card",
		[FIP_REMOTE_NANOFIP] = "nanofip",
		[FIP_REMOTE_STANDALONE] = "microfip-agent",
	};

	fprintf(out, "\n[%s %s]\naddress = 0x%02x\n", parts[station->type], station->name,
		station->address);
	switch (station->type) {
	case FIP_REMOTE_GENERAL:
		fprintf(out, "station = %s\n", station->name);
		print_master(description, station->is_arbiter, out);
		break;
	case FIP_REMOTE_CARD:
		print_card(station, out);
		break;
	case FIP_REMOTE_NANOFIP:
		print_nanofip(description->bus, station, out);
		break;
	case FIP_REMOTE_STANDALONE:
		print_standalone(description->bus, station, out);
		break;
	}
}

static void print_rig(const struct description *description, FILE *out)
{
	const struct fip_worldfip_settings *bus = description->bus;

	fprintf(out, "[worldfip-bus " BUS_NAME "]\nspeed = %u\nframing = %s\n", bus->network.speed,
		bus->network.framing == FIP_FRAMING_NFC ? "nfc" : "iec");
	for (size_t i = 0; i < bus->num_remotes; i++)
		print_station(description, &bus->remotes[i], out);
	if (!description->needs_master)
		return;
	fprintf(out, "\n[worldfip-master " MASTER_NAME "]\naddress = 0x%02x\n",
		description->master_address);
	print_master(description, !description->has_arbiter || bus->arbiter.enabled, out);
}

static void survey(struct description *description)
{
	const struct fip_worldfip_settings *bus = description->bus;
	bool taken[FIP_SETTINGS_NUM_ADDRESSES] = {};
	unsigned int address = 0;

	for (size_t i = 0; i < bus->num_remotes; i++) {
		description->has_arbiter |= bus->remotes[i].is_arbiter;
		taken[bus->remotes[i].address] = true;
	}
	description->needs_master = !description->has_arbiter || !bus->is_whole_bus;
	while (address < ARRAY_SIZE(taken) && taken[address])
		address++;
	description->master_address = bus->station.has_address ? bus->station.address : address;
}

static void check_names(const struct description *description)
{
	const struct fip_worldfip_settings *bus = description->bus;

	for (size_t i = 0; i < bus->num_remotes; i++) {
		const struct fip_remote_settings *station = &bus->remotes[i];

		if (rig_check_name(station->section) &&
		    (!strcasecmp(station->name, BUS_NAME) ||
		     (description->needs_master && !strcasecmp(station->name, MASTER_NAME))))
			fip_ini_error(station->section, NULL,
				      "the lab adds a part called '%s'; choose another name%s",
				      station->name, description->has_arbiter ? "" :
				      ", or give the arbiter a priority");
	}
}

/* Here, so that a fault is reported in the user's file and not in the rig. */
static int check_programs(const struct fip_config *config, struct fip_problems *problems)
{
	char *const *programs = fip_worldfip_settings_of(config)->arbiter.programs;
	struct fip_plan *plan = NULL;
	int error = 0;

	if (!programs[0] && !programs[1])
		error = fip_plan_make(config, 0, problems, &plan);
	fip_plan_free(plan);
	return error;
}

static int refuse(const char *path, struct fip_problems *problems, const char *reason)
{
	fip_problems_add(problems, FIP_ERROR, path, 0, "%s", reason);
	return fip_problems_fail(problems, path);
}

static bool fits_a_rig(const char *path)
{
	return path && !strpbrk(path, "\"\r\n") && !strstr(path, " #") && !strstr(path, " ;");
}

static int convert(const struct fip_config *config, const char *path, const char *full_path,
		   FILE *out, struct fip_problems *problems)
{
	struct description description = {
		.bus = fip_worldfip_settings_of(config),
		.path = full_path,
	};
	int error;

	if (!description.bus || !description.bus->has_types)
		return refuse(path, problems,
			      "this describes no bus; give each station a [remote NAME] with a type");
	if (!fits_a_rig(full_path))
		return refuse(path, problems,
			      "a rig cannot name this file; give it a path without quotes or comment marks");
	survey(&description);
	if (description.needs_master && description.master_address > UINT8_MAX)
		return refuse(path, problems,
			      "no address is left for the arbiter; give a general station a priority");
	check_names(&description);
	error = check_programs(config, problems);
	if (!error && fip_problems_errors(problems))
		error = fip_problems_fail(problems, path);
	if (!error)
		print_rig(&description, out);
	return error;
}

int wf_print_bus_rig(const char *path, FILE *out, struct fip_problems *problems)
{
	char *full_path = realpath(path, NULL);
	struct fip_config *config = NULL;
	int error = fip_config_load(path, FIP_CONFIG_FOR_MASTER, problems, &config) ?:
		    convert(config, path, full_path, out, problems);

	free(full_path);
	fip_config_free(config);
	return error;
}
