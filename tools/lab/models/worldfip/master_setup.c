// SPDX-License-Identifier: GPL-2.0-or-later
/* Gives the master its settings and programs, from the rig file or from labctl. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "master.h"
#include "sim/list.h"
#include "worldfip/bus/bus.h"

#define DEFAULT_PERIOD	(20 * MSEC)
#define LONGEST_PERIOD	(3600 * SEC)
#define MAX_PRIORITY	15

static const struct fip_worldfip_settings default_settings = {
	.station = {
		.presence = true,
		.messages = true,
		.broadcasts = true,
		.acknowledge = true,
		.retries = 1,
	},
};

static void set_signal(struct wf_master *master, struct wf_signal signal)
{
	master->arbiter.node.signal = signal;
	master->station.node.signal = signal;
}

static void apply_settings(struct wf_master *master)
{
	const struct fip_worldfip_settings *settings = master->settings;
	const struct fip_network_settings *network = &settings->network;
	struct wf_arbiter *arbiter = &master->arbiter;
	struct wf_signal signal;

	signal.framing = network->framing == FIP_FRAMING_NFC ? WF_NFC : WF_IEC;
	wf_speed_of_rate(network->speed, &signal.speed);
	set_signal(master, signal);
	master->timing = (struct wf_timing){ network->turnaround_ns, network->silence_ns };
	if (settings->station.has_address)
		master->address = settings->station.address;
	arbiter->priority = settings->arbiter.priority;
	arbiter->padding = settings->arbiter.padding;
	arbiter->start_delay = settings->arbiter.start_delay_ns;
	arbiter->slot_time = settings->arbiter.slot_time_ns;
}

/* Takes @config over, or frees it. */
static bool adopt_config(struct wf_master *master, struct fip_config *config, const char *name,
			 struct fip_problems *problems)
{
	if (!fip_config_has(config, FIP_KIND_WORLDFIP)) {
		fip_problems_add(problems, FIP_ERROR, name, 0, "the file has no WorldFIP section");
		fip_config_free(config);
		return false;
	}
	wf_general_clear(&master->station);
	fip_worldfip_settings_release(&master->part);
	fip_config_free(master->config);
	master->config = config;
	master->settings = fip_worldfip_settings_of(config);
	apply_settings(master);
	return true;
}

/* The file that @key names, seen from the rig file; to free(). */
static char *read_path(struct fip_ini_section *section, const char *key)
{
	const char *name = fip_ini_string(section, key), *rig = section->ini->path;
	const char *slash = strrchr(rig, '/');
	char *path;

	if (!name)
		return NULL;
	if (asprintf(&path, "%.*s%s", slash && *name != '/' ? (int)(slash + 1 - rig) : 0, rig,
		     name) >= 0)
		return path;
	fip_ini_error(section, key, "out of memory");
	return NULL;
}

static bool read_station(struct wf_master *master, struct fip_ini_section *section)
{
	const struct fip_worldfip_settings *bus = master->settings;
	const char *name = fip_ini_string(section, "station");
	const struct fip_remote_settings *station;

	if (!name)
		return true;
	station = fip_settings_remote(bus, name);
	if (!station || station->type != FIP_REMOTE_GENERAL) {
		fip_ini_error(section, "station",
			      "this needs a config with a [remote %s] of the general type", name);
		return false;
	}
	if (fip_bus_part(bus, station, &master->part)) {
		fip_ini_error(section, "station", "out of memory");
		return false;
	}
	master->settings = &master->part;
	apply_settings(master);
	return true;
}

static void read_config(struct wf_master *master, struct fip_ini_section *section)
{
	struct fip_problems *problems = section->ini->problems;
	char *path = read_path(section, "config");
	struct fip_config *config;
	bool good = !path;

	master->settings = &default_settings;
	if (path && !fip_config_load(path, FIP_CONFIG_FOR_MASTER, problems, &config))
		good = adopt_config(master, config, path, problems);
	if (good)
		good = read_station(master, section);
	else
		fip_ini_string(section, "station");
	if (fip_ini_string(section, "address") || (good && !master->settings->station.has_address))
		master->address = wf_read_address(section);
	free(path);
}

static void read_line(struct wf_master *master, struct fip_ini_section *section)
{
	struct wf_signal signal = master->arbiter.node.signal;
	struct wf_timing timing;

	wf_read_signal(section, &signal);
	/* The configuration's times are those for its own speed. */
	if (signal.speed != master->arbiter.node.signal.speed) {
		master->timing = (struct wf_timing){ };
		master->arbiter.start_delay = 0;
	}
	set_signal(master, signal);
	fip_ini_duration(section, "turnaround", USEC, WF_LONGEST_GAP, &master->timing.turnaround);
	fip_ini_duration(section, "silence", USEC, WF_LONGEST_GAP, &master->timing.silence);
	timing = wf_master_timing(master);
	if (timing.turnaround >= timing.silence)
		fip_ini_error(section, "turnaround", WF_TIMING_ADVICE);
}

/* Frees @ba. */
static int load_ba(struct wf_arbiter *arbiter, unsigned int sequence, struct fip_ba *ba)
{
	struct wf_program program = { };
	int error = wf_program_add_ba(&program, ba, arbiter->slot_time);

	fip_ba_free(ba);
	if (error)
		wf_program_release(&program);
	else
		wf_arbiter_load(arbiter, sequence, &program);
	return error;
}

static void read_program(struct wf_master *master, struct fip_ini_section *section,
			 unsigned int sequence, const char *key)
{
	const struct fip_worldfip_settings *whole =
		master->config ? fip_worldfip_settings_of(master->config) : &default_settings;
	char *own_path = read_path(section, key);
	const char *path = own_path ?: whole->arbiter.programs[sequence];
	struct fip_ba *ba;

	if (path && !fip_ba_load(path, section->ini->problems, &ba) &&
	    load_ba(&master->arbiter, sequence, ba))
		fip_ini_error(section, key, "out of memory");
	free(own_path);
}

static void read_plan(struct wf_master *master, struct fip_ini_section *section)
{
	struct fip_plan *plan = NULL;
	bool plans = false;
	struct fip_ba *ba;

	if (!fip_ini_bool(section, "plan", &plans) || !plans)
		return;
	if (!fip_ini_string(section, "config"))
		fip_ini_error(section, "plan", "there is nothing to plan; add config");
	else if (fip_ini_string(section, "poll") || fip_ini_string(section, "program"))
		fip_ini_error(section, "plan", "plan fills sequence 1; remove poll and program");
	else if (master->config &&
		 !fip_plan_make(master->config, 0, section->ini->problems, &plan) &&
		 (fip_plan_program(plan, &ba) || load_ba(&master->arbiter, 0, ba)))
		fip_ini_error(section, "plan", "out of memory");
	fip_plan_free(plan);
}

struct polling {
	struct wf_arbiter *arbiter;
	uint64_t period;
};

static int load_polls(void *context, char *const *words, int count)
{
	const struct polling *polling = context;
	struct wf_program program = { };
	int error = wf_program_add_polls(&program, polling->period, words, count);

	if (error)
		wf_program_release(&program);
	else
		wf_arbiter_load(polling->arbiter, 0, &program);
	return error;
}

static void read_polls(struct wf_master *master, struct fip_ini_section *section)
{
	struct polling polling = { &master->arbiter, DEFAULT_PERIOD };
	bool polls = fip_ini_string(section, "poll");

	if (fip_ini_duration(section, "period", 0, LONGEST_PERIOD, &polling.period) && !polls)
		fip_ini_error(section, "period", "period belongs with poll; add that or remove it");
	if (polls && fip_ini_string(section, "program"))
		fip_ini_error(section, "poll", "poll and program both fill sequence 1; keep one");
	list_read(section, "poll", load_polls, &polling);
}

static void read_start(struct wf_master *master, struct fip_ini_section *section)
{
	static const char *const starts[] = { "elected", "cold", "no", NULL };
	const struct fip_arbiter_settings *configured = &master->settings->arbiter;
	struct wf_arbiter *arbiter = &master->arbiter;
	unsigned int start = WF_START_ELECTED;
	bool has_program;

	if (!wf_arbiter_has_program(arbiter, 0) && wf_arbiter_has_program(arbiter, 1))
		arbiter->next_sequence = 1;
	has_program = wf_arbiter_has_program(arbiter, arbiter->next_sequence);
	if (!has_program ||
	    (!configured->enabled && (configured->programs[0] || configured->programs[1])))
		start = WF_START_NO;
	if (fip_ini_choice(section, "start", starts, &start) && start != WF_START_NO &&
	    !has_program && !fip_problems_errors(section->ini->problems))
		fip_ini_error(section, "start", "there is nothing to run; add poll or program");
	master->start = start;
}

void wf_master_read_rig(struct wf_master *master, struct fip_ini_section *section)
{
	read_config(master, section);
	read_line(master, section);
	fip_ini_uint(section, "priority", 0, MAX_PRIORITY, &master->arbiter.priority);
	master->arbiter.late_dates = wf_read_either(section, "dates", "exact", "late");
	master->revalidates = true;
	fip_ini_bool(section, "revalidate", &master->revalidates);
	read_program(master, section, 0, "program");
	read_program(master, section, 1, "program2");
	read_plan(master, section);
	read_polls(master, section);
	read_start(master, section);
	if (!wf_general_configure(&master->station))
		fip_ini_error(section, NULL, "out of memory");
}

int wf_master_run_configure(struct part *part, struct call *call)
{
	const struct call_file *file = call_read_file(call, call->argv[0]);
	struct wf_master *master = wf_master_of(part);
	struct fip_problems *problems;
	struct fip_config *config;

	if (!file)
		return CALL_FAILED;
	if (fip_problems_new(&problems))
		return call_fail(call, "out of memory");
	if (!fip_config_parse(file->name, file->data, file->size, FIP_CONFIG_FOR_MASTER, problems,
			      &config) &&
	    adopt_config(master, config, file->name, problems)) {
		wf_wire_stir(master->base.tap.wire);
		if (!wf_general_configure(&master->station))
			fip_problems_add(problems, FIP_ERROR, file->name, 0, "out of memory");
	}
	return wf_report_problems(call->err, problems);
}

int wf_master_run_load(struct part *part, struct call *call)
{
	const struct call_file *file;
	struct fip_problems *problems;
	uint64_t sequence = 1;
	struct fip_ba *ba;

	if (call->argc > 1 && !call_parse_uint(call, call->argv[1], 1, WF_SEQUENCES, &sequence))
		return CALL_BAD_USAGE;
	file = call_read_file(call, call->argv[0]);
	if (!file)
		return CALL_FAILED;
	if (fip_problems_new(&problems))
		return call_fail(call, "out of memory");
	if (!fip_ba_parse(file->name, file->data, file->size, problems, &ba) &&
	    load_ba(&wf_master_of(part)->arbiter, sequence - 1, ba))
		fip_problems_add(problems, FIP_ERROR, file->name, 0, "out of memory");
	return wf_report_problems(call->err, problems);
}

int wf_master_run_poll(struct part *part, struct call *call)
{
	struct polling polling = { .arbiter = &wf_master_of(part)->arbiter };
	int error;

	if (!call_parse_duration(call, call->argv[0], &polling.period))
		return CALL_BAD_USAGE;
	if (polling.period > LONGEST_PERIOD)
		return call_bad_usage(call, "the period is at most an hour");
	error = load_polls(&polling, call->argv + 1, call->argc - 1);
	if (error == -EINVAL)
		return call_refuse(call);
	return error ? call_fail(call, "out of memory") : CALL_DONE;
}
