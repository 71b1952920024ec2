// SPDX-License-Identifier: LGPL-2.1-or-later
/* Walks through a program as an arbiter would, and compares it with a configuration. */
#include <stdlib.h>

#include "device/array.h"
#include "worldfip/ba/program.h"
#include "worldfip/plan/traffic.h"

struct fip_timing {
	struct fip_timing_summary summary;
	struct fip_window *windows;
	const char **never_polled;
	size_t num_never_polled;
};

/* What a card that scans has met so far. */
struct scan_state {
	const struct fip_ba_instruction *first;
	uint64_t first_ns;
	uint64_t ready_ns;		/* for the start of the next ID_DAT */
	bool has_warned;
};

struct walk {
	struct traffic traffic;
	const struct fip_ba *program;
	struct fip_timing *timing;
	uint64_t now_ns;		/* with no aperiodic traffic */
	uint64_t latest_ns;		/* with every window in use until its date */
	size_t first_unbounded;		/* the first window since the last WAIT */
	unsigned int (*polls)[2];	/* how many ID_DAT and ID_MSG name each identifier */
	bool has_op[FIP_BA_NUM_OPS];
	struct scan_state scans[FIP_SETTINGS_NUM_ADDRESSES + 1];
};

static __printf(4, 5) void complain(const struct walk *walk, enum fip_severity severity,
				    unsigned int line, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	fip_problems_vadd(walk->traffic.problems, severity, walk->program->name, line, format,
			  args);
	va_end(args);
}

static void choose_slot_time(struct walk *walk)
{
	const struct fip_arbiter_settings *arbiter = &walk->traffic.settings->arbiter;
	const struct fip_ba *program = walk->program;

	walk->timing->summary.slot_ns = program->slot_time_ns ?: arbiter->slot_time_ns;
	if (program->slot_time_ns && arbiter->has_slot_time &&
	    program->slot_time_ns != arbiter->slot_time_ns)
		complain(walk, FIP_WARNING, program->slot_time_line,
			 "this slot time overrides the configuration's %s",
			 time_text(arbiter->slot_time_ns));
}

static void check_gap(struct walk *walk, size_t card, const struct fip_ba_instruction *instruction,
		      uint64_t start_ns)
{
	const struct fip_remote_settings *remote = walk->traffic.scanners.cards[card].remote;
	struct scan_state *scan = &walk->scans[card];

	if (start_ns >= scan->ready_ns || scan->has_warned)
		return;
	scan->has_warned = true;
	complain(walk, FIP_WARNING, instruction->line,
		 "this poll comes %s too soon for the scanning of '%s', which can miss it; put ID_DAT(0x%04x) after each scanned variable, as a plan does",
		 time_text(scan->ready_ns - start_ns), remote ? remote->name : "station",
		 walk->traffic.settings->arbiter.padding);
}

static void walk_scanners(struct walk *walk, const struct fip_ba_instruction *instruction,
			  uint64_t end_ns)
{
	const struct traffic *traffic = &walk->traffic;
	const struct fip_variable_settings *variable = traffic->ids[instruction->argument].variable;

	for (size_t i = 0; i < traffic->scanners.count; i++) {
		const struct scanner *card = &traffic->scanners.cards[i];
		bool scans = fip_scanner_scans(traffic->settings, card, variable);
		struct scan_state *scan = &walk->scans[i];

		if (!scans &&
		    !(card->station->has_sync && card->station->sync == instruction->argument))
			continue;
		check_gap(walk, i, instruction, walk->now_ns);
		if (!scan->first) {
			scan->first = instruction;
			scan->first_ns = walk->now_ns;
		}
		if (scans)
			scan->ready_ns = end_ns + fip_traffic_scan_pause_ns(traffic, variable);
	}
}

static void walk_poll(struct walk *walk, const struct fip_ba_instruction *instruction,
		      struct fip_window *window)
{
	enum fip_ba_op op = instruction->op;
	unsigned int id = instruction->argument;
	uint64_t ns = fip_traffic_poll_ns(&walk->traffic, op, id);

	if (!walk->polls[id][op == FIP_BA_ID_MSG]++ && !fip_traffic_knows(&walk->traffic, op, id))
		complain(walk, FIP_WARNING, instruction->line,
			 "the configuration has no %s 0x%04x, so it is timed as bringing no data",
			 op == FIP_BA_ID_MSG ? "periodic message on" : "variable", id);
	if (op == FIP_BA_ID_DAT)
		walk_scanners(walk, instruction, walk->now_ns + ns);
	window->num_polls++;
	window->load_ns += ns;
	walk->timing->summary.load_ns += ns;
	walk->now_ns += ns;
	walk->latest_ns += ns;
}

/* The polls since the last WAIT have until @end_ns. */
static void bound_polls(struct walk *walk, uint64_t end_ns)
{
	for (; walk->first_unbounded < walk->timing->summary.num_windows; walk->first_unbounded++) {
		struct fip_window *window = &walk->timing->windows[walk->first_unbounded];

		if (window->op == FIP_BA_ID_DAT && end_ns > window->start_ns)
			window->length_ns = end_ns - window->start_ns;
	}
}

static void walk_wait(struct walk *walk, struct fip_window *window, uint64_t date_ns)
{
	bound_polls(walk, date_ns);
	if (walk->now_ns > date_ns) {
		window->overrun_ns = walk->now_ns - date_ns;
		walk->timing->summary.num_overruns++;
		complain(walk, FIP_ERROR, window->line,
			 "overrun: the WAIT for %s is reached %s late; poll less before it, or give it a later date",
			 time_text(date_ns), time_text(window->overrun_ns));
		return;
	}
	if (walk->latest_ns > date_ns)
		complain(walk, FIP_WARNING, window->line,
			 "if the windows before it are used in full, the WAIT for %s is reached %s late; end them earlier",
			 time_text(date_ns), time_text(walk->latest_ns - date_ns));
	walk->now_ns = date_ns;
}

static void walk_date(struct walk *walk, struct fip_window *window, uint64_t date_ns)
{
	if (date_ns > walk->now_ns)
		window->length_ns = date_ns - walk->now_ns;

	if (window->op == FIP_BA_WAIT) {
		walk_wait(walk, window, date_ns);
		/* One late cycle is reported once. */
		walk->latest_ns = walk->now_ns;
	} else if (!window->length_ns) {
		complain(walk, FIP_WARNING, window->line,
			 "this window never opens: it ends at %s, but is reached at %s",
			 time_text(date_ns), time_text(walk->now_ns));
	} else if (date_ns > walk->latest_ns) {
		walk->latest_ns = date_ns;
	}
}

static int walk_program(struct walk *walk)
{
	struct fip_timing *timing = walk->timing;
	struct fip_window *window = NULL;

	for (const struct fip_ba_instruction *instruction = walk->program->instructions;
	     instruction->op != FIP_BA_NEXT_MACRO; instruction++) {
		enum fip_ba_op op = instruction->op == FIP_BA_ID_MSG ? FIP_BA_ID_DAT :
								       instruction->op;

		walk->has_op[instruction->op] = true;
		if (!window || op != FIP_BA_ID_DAT || window->op != op) {
			window = fip_array_append(timing->windows, timing->summary.num_windows);
			if (!window)
				return fip_fail_no_memory();
			window->op = op;
			window->line = instruction->line;
			window->start_ns = walk->now_ns;
		}
		if (op == FIP_BA_ID_DAT)
			walk_poll(walk, instruction, window);
		else if (fip_ba_takes_date(op))
			walk_date(walk, window, instruction->argument * timing->summary.slot_ns);
	}
	bound_polls(walk, walk->now_ns);
	timing->summary.macrocycle_ns = walk->now_ns;
	/* The next macrocycle follows at once. */
	for (size_t i = 0; i < walk->traffic.scanners.count; i++)
		check_gap(walk, i, walk->scans[i].first, walk->now_ns + walk->scans[i].first_ns);
	return 0;
}

static void check_period(const struct walk *walk, const char *name, unsigned int line,
			 unsigned int polls, uint64_t period_ns)
{
	const struct fip_timing_summary *summary = &walk->timing->summary;
	uint64_t interval_ns = summary->macrocycle_ns / polls;

	/* An overrun stretches every period, and has its own error. */
	if (period_ns && interval_ns > period_ns && !summary->num_overruns)
		fip_traffic_warn(&walk->traffic, line,
				 "'%s' has a period of %s, but is polled every %s on average", name,
				 time_text(period_ns), time_text(interval_ns));
}

/* A promptness that is shorter than the period has had its warning in the configuration. */
static void check_promptness(const struct walk *walk, const struct fip_variable_settings *variable,
			     unsigned int polls)
{
	const struct fip_timing_summary *summary = &walk->timing->summary;
	uint64_t interval_ns = summary->macrocycle_ns / polls;

	if (variable->promptness_ns && interval_ns > variable->promptness_ns &&
	    !variable->period_ns && !summary->num_overruns)
		fip_traffic_warn(&walk->traffic, variable->section->line,
				 "'%s' expires after %s, but is polled every %s on average",
				 variable->name, time_text(variable->promptness_ns),
				 time_text(interval_ns));
}

static int check_variables(struct walk *walk)
{
	const struct fip_worldfip_settings *settings = walk->traffic.settings;
	struct fip_timing *timing = walk->timing;

	for (size_t i = 0; i < settings->num_variables; i++) {
		const struct fip_variable_settings *variable = &settings->variables[i];
		unsigned int polls = walk->polls[variable->id][0];
		const char **name;

		if (fip_traffic_has_bare_queue(&walk->traffic, variable) &&
		    !walk->polls[variable->id][1])
			fip_traffic_warn(&walk->traffic, variable->section->line,
					 "the periodic queue of '%s' is never served; add ID_MSG(0x%04x) to the program",
					 variable->name, variable->id);
		if (polls) {
			check_period(walk, variable->name, variable->section->line, polls,
				     variable->period_ns);
			check_promptness(walk, variable, polls);
		}
		if (polls || (walk->traffic.ids[variable->id].listed && !variable->period_ns &&
			      walk->has_op[FIP_BA_SEND_APER]))
			continue;
		fip_traffic_warn(&walk->traffic, variable->section->line,
				 "'%s' is never polled; add ID_DAT(0x%04x) to the program",
				 variable->name, variable->id);
		name = fip_array_append(timing->never_polled, timing->num_never_polled);
		if (!name)
			return fip_fail_no_memory();
		*name = variable->name;
	}
	return 0;
}

static void check_message(const struct walk *walk, const struct fip_message_settings *message)
{
	unsigned int id = message->channel->id;

	if (walk->polls[id][1])
		check_period(walk, message->name, message->section->line, walk->polls[id][1],
			     message->period_ns);
	else if (message->mode == FIP_SETTINGS_PERIODIC)
		fip_traffic_warn(&walk->traffic, message->section->line,
				 "'%s' is never sent; add ID_MSG(0x%04x) to the program",
				 message->name, id);
	else if (!walk->has_op[FIP_BA_SEND_MSG])
		fip_traffic_warn(&walk->traffic, message->section->line,
				 "'%s' is never sent; add a SEND_MSG window to the program",
				 message->name);
}

static void check_stations(const struct walk *walk)
{
	const struct traffic *traffic = &walk->traffic;

	if (traffic->sync.name && !walk->polls[traffic->sync.id][0])
		fip_traffic_warn(traffic, traffic->sync.line,
				 "sync is never polled, so a program that waits for it never wakes; begin each cycle with ID_DAT(0x%04x)",
				 traffic->sync.id);
	for (size_t i = 0; i < traffic->num_presences; i++) {
		const struct implied_poll *presence = &traffic->presences[i];

		if (!walk->polls[presence->id][0])
			fip_traffic_warn(traffic, presence->line,
					 "the presence of station 0x%02x is never polled; add ID_DAT(0x%04x) to the program",
					 presence->id & UINT8_MAX, presence->id);
	}
}

static void check_services(const struct walk *walk)
{
	const struct fip_worldfip_settings *settings = walk->traffic.settings;
	const struct fip_arbiter_settings *arbiter = &settings->arbiter;
	const bool *has_op = walk->has_op;

	for (size_t i = 0; i < settings->num_messages; i++) {
		const struct fip_message_settings *message = &settings->messages[i];

		if (message->channel)
			check_message(walk, message);
		else if (!has_op[FIP_BA_SEND_MSG] && !has_op[FIP_BA_ID_MSG])
			fip_traffic_warn(&walk->traffic, message->section->line,
					 "'%s' can never arrive; add a SEND_MSG window to the program, or an ID_MSG for its sender",
					 message->name);
	}
	if (arbiter->message_window_ns && !has_op[FIP_BA_SEND_MSG])
		fip_traffic_warn(&walk->traffic, fip_ini_line(arbiter->section, "message_window"),
				 "the program has no such window; add a SEND_MSG window");
	if (settings->num_lists && !has_op[FIP_BA_SEND_APER])
		complain(walk, FIP_WARNING, 0,
			 "the aperiodic lists are never served; add a SEND_APER window");
	else if (arbiter->aperiodic_window_ns && !has_op[FIP_BA_SEND_APER])
		fip_traffic_warn(&walk->traffic, fip_ini_line(arbiter->section, "aperiodic_window"),
				 "the program has no such window; add a SEND_APER window");
	if (!walk->program->slot_time_ns && !settings->arbiter.has_slot_time &&
	    (has_op[FIP_BA_WAIT] || has_op[FIP_BA_SEND_MSG] || has_op[FIP_BA_SEND_APER]))
		complain(walk, FIP_WARNING, 0,
			 "the slot time is taken to be %s; set slot_time above BEGIN or in [arbiter]",
			 time_text(settings->arbiter.slot_time_ns));
}

static int examine(struct walk *walk)
{
	int error;

	walk->timing = calloc(1, sizeof(*walk->timing));
	walk->polls = calloc(FIP_SETTINGS_NUM_IDS, sizeof(*walk->polls));
	if (!walk->timing || !walk->polls)
		return fip_fail_no_memory();

	choose_slot_time(walk);
	error = walk_program(walk);
	if (error)
		return error;
	check_stations(walk);
	check_services(walk);
	return check_variables(walk);
}

int fip_timing_make(const struct fip_ba *program, const struct fip_config *config,
		    struct fip_problems *problems, struct fip_timing **timing)
{
	struct walk walk = { .program = program };
	int error = fip_traffic_init(&walk.traffic, config, problems) ?: examine(&walk);

	fip_traffic_release(&walk.traffic);
	free(walk.polls);
	if (error)
		fip_timing_free(walk.timing);
	else
		*timing = walk.timing;
	return error;
}

void fip_timing_free(struct fip_timing *timing)
{
	if (!timing)
		return;
	free(timing->never_polled);
	free(timing->windows);
	free(timing);
}

const struct fip_timing_summary *fip_timing_summary(const struct fip_timing *timing)
{
	return &timing->summary;
}

const struct fip_window *fip_timing_window(const struct fip_timing *timing, size_t index)
{
	return index < timing->summary.num_windows ? &timing->windows[index] : NULL;
}

const char *fip_timing_never_polled(const struct fip_timing *timing, size_t index)
{
	return index < timing->num_never_polled ? timing->never_polled[index] : NULL;
}
