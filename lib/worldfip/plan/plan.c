// SPDX-License-Identifier: LGPL-2.1-or-later
/* From periods to a table of cycles: FipDesigner User Manual, section 7.6. */
#include <stdlib.h>
#include <string.h>

#include "worldfip/ba/program.h"
#include "worldfip/plan/placement.h"
#include "worldfip/plan/plan.h"

static void add_poll(struct fip_plan *plan, const struct traffic *traffic, const char *name,
		     enum fip_ba_op op, unsigned int id, uint64_t period_ns)
{
	plan->polls[plan->summary.num_polls++] = (struct fip_poll){
		.name = name,
		.op = op,
		.id = id,
		.period_ns = period_ns,
		.duration_ns = fip_traffic_spaced_poll_ns(traffic, op, id),
		.gap_frames = fip_traffic_gap_frames(traffic, op, id),
	};
}

/*
 * Short periods go first: where they divide each other, a poll then has the same
 * ones before it in all its cycles. Messages go last, since their length varies.
 */
static int compare_polls(const void *left, const void *right)
{
	const struct fip_poll *a = left, *b = right;

	if (a->op != b->op)
		return a->op == FIP_BA_ID_DAT ? -1 : 1;
	if (a->period_ns != b->period_ns)
		return a->period_ns < b->period_ns ? -1 : 1;
	return a->id != b->id ? (int)a->id - (int)b->id : strcmp(a->name, b->name);
}

static void warn_unplanned(const struct traffic *traffic, unsigned int line, const char *name)
{
	fip_traffic_warn(traffic, line, "'%s' is left out of the plan; give it a period", name);
}

static bool is_sync(const struct traffic *traffic, unsigned int id)
{
	return traffic->sync.name && id == traffic->sync.id;
}

static int collect_polls(struct fip_plan *plan, const struct traffic *traffic)
{
	const struct fip_worldfip_settings *settings = traffic->settings;

	plan->polls = calloc(settings->num_variables + settings->num_messages +
			     traffic->num_presences + 1, sizeof(*plan->polls));
	if (!plan->polls)
		return fip_fail_no_memory();

	for (size_t i = 0; i < settings->num_variables; i++) {
		const struct fip_variable_settings *variable = &settings->variables[i];

		if (variable->period_ns)
			add_poll(plan, traffic, variable->name, FIP_BA_ID_DAT, variable->id,
				 variable->period_ns);
		else if (!traffic->ids[variable->id].listed && !is_sync(traffic, variable->id))
			warn_unplanned(traffic, variable->section->line, variable->name);
	}
	for (size_t i = 0; i < settings->num_messages; i++) {
		const struct fip_message_settings *message = &settings->messages[i];

		if (message->period_ns)
			add_poll(plan, traffic, message->name, FIP_BA_ID_MSG, message->channel->id,
				 message->period_ns);
		else if (message->mode == FIP_SETTINGS_PERIODIC)
			warn_unplanned(traffic, message->section->line, message->name);
	}
	fip_traffic_warn_of_gaps(traffic);
	if (!plan->summary.num_polls)
		return fip_traffic_fail(traffic, -EINVAL,
					"there is nothing to plan; give a variable a period");
	qsort(plan->polls, plan->summary.num_polls, sizeof(*plan->polls), compare_polls);
	return 0;
}

static int find_cycles(struct fip_plan *plan, const struct traffic *traffic)
{
	struct fip_plan_summary *summary = &plan->summary;
	uint64_t elementary = 0, cycles = 1;

	for (size_t i = 0; i < summary->num_polls; i++) {
		const struct fip_poll *poll = &plan->polls[i];
		uint64_t finer = fip_gcd(elementary, poll->period_ns);
		uint64_t period = poll->period_ns / finer;

		/* Each factor is below 2^42, and the count so far below 2^12. */
		if (elementary)
			cycles *= elementary / finer;
		if (cycles <= FIP_PLAN_MAX_CYCLES)
			cycles *= period / fip_gcd(cycles, period);
		elementary = finer;
		if (cycles > FIP_PLAN_MAX_CYCLES)
			return fip_traffic_fail(traffic, -E2BIG,
						"with the period of '%s', %s, the macrocycle has more than %d elementary cycles of %s; choose periods that are multiples of each other",
						poll->name, time_text(poll->period_ns),
						FIP_PLAN_MAX_CYCLES, time_text(elementary));
	}
	summary->elementary_ns = elementary;
	summary->macrocycle_ns = elementary * cycles;
	summary->num_cycles = cycles;
	summary->slot_ns = fip_traffic_choose_slot_time(traffic, elementary, cycles);
	return 0;
}

/*
 * These have no period of their own, so they join once the cycles are known. A
 * presence variable is polled once in each macrocycle. The synchronisation
 * identifier opens every elementary cycle, even if it is a slower variable too.
 */
static void add_implied_polls(struct fip_plan *plan, const struct traffic *traffic)
{
	struct fip_plan_summary *summary = &plan->summary;
	struct fip_poll *polls = plan->polls, sync;
	size_t i;

	for (i = 0; i < traffic->num_presences; i++)
		add_poll(plan, traffic, traffic->presences[i].name, FIP_BA_ID_DAT,
			 traffic->presences[i].id, summary->macrocycle_ns);
	qsort(polls, summary->num_polls, sizeof(*polls), compare_polls);
	if (!traffic->sync.name)
		return;

	for (i = 0; i < summary->num_polls; i++)
		if (polls[i].op == FIP_BA_ID_DAT && is_sync(traffic, polls[i].id))
			break;
	if (i == summary->num_polls)
		add_poll(plan, traffic, traffic->sync.name, FIP_BA_ID_DAT, traffic->sync.id, 0);
	sync = polls[i];
	sync.period_ns = summary->elementary_ns;
	memmove(polls + 1, polls, i * sizeof(*polls));
	polls[0] = sync;
}

static int allocate_table(struct fip_plan *plan, const struct traffic *traffic)
{
	const struct fip_plan_summary *summary = &plan->summary;
	size_t entries = 0, instructions = 0;

	for (size_t i = 0; i < summary->num_polls; i++) {
		size_t count = summary->macrocycle_ns / plan->polls[i].period_ns;

		entries += count;
		instructions += count * (1 + plan->polls[i].gap_frames);
	}
	/* Each cycle also has its windows and a WAIT, and the program its NEXT_MACRO_2. */
	instructions += summary->num_cycles * (fip_plan_num_windows(traffic) + 1) + 1;
	if (instructions > FIP_BA_MAX_INSTRUCTIONS)
		return fip_traffic_fail(traffic, -E2BIG,
					"the program would have %zu instructions, and the most is %d; shorten the longest periods",
					instructions, FIP_BA_MAX_INSTRUCTIONS);

	plan->table = calloc(entries + 1, sizeof(struct fip_poll *));
	plan->cycles = calloc(summary->num_cycles, sizeof(*plan->cycles));
	return plan->table && plan->cycles ? 0 : fip_fail_no_memory();
}

static size_t period_in_cycles(const struct fip_plan *plan, const struct fip_poll *poll)
{
	return poll->period_ns / plan->summary.elementary_ns;
}

static int place_polls(struct fip_plan *plan)
{
	struct fip_plan_summary *summary = &plan->summary;
	struct placed_item *items = calloc(summary->num_polls, sizeof(*items));
	struct placement_result result;
	int error;

	if (!items)
		return fip_fail_no_memory();
	for (size_t i = 0; i < summary->num_polls; i++) {
		items[i].weight = (int64_t)plan->polls[i].duration_ns;
		items[i].period = period_in_cycles(plan, &plan->polls[i]);
	}
	error = fip_place(items, summary->num_polls, &result);
	if (!error) {
		for (size_t i = 0; i < summary->num_polls; i++)
			plan->polls[i].first_cycle = items[i].offset;
		summary->fullest_ns = result.fullest;
		summary->lower_bound_ns = result.lower_bound;
	}
	free(items);
	return error;
}

/* The poll's cycle after @cycle, or its first if that is NULL. NULL after its last. */
static struct fip_cycle *next_cycle(const struct fip_plan *plan, const struct fip_poll *poll,
				    const struct fip_cycle *cycle)
{
	size_t index = poll->first_cycle;

	if (cycle)
		index = cycle - plan->cycles + period_in_cycles(plan, poll);
	return index < plan->summary.num_cycles ? &plan->cycles[index] : NULL;
}

static void time_poll(const struct fip_plan *plan, struct fip_poll *poll)
{
	uint64_t earliest = UINT64_MAX, latest = 0, slot_time = plan->summary.slot_ns;
	const struct fip_cycle *cycle = NULL;

	while ((cycle = next_cycle(plan, poll, cycle))) {
		if (cycle->end_ns < earliest)
			earliest = cycle->end_ns;
		if (cycle->end_ns > latest)
			latest = cycle->end_ns;
	}
	if (plan->aligned && latest > earliest)
		poll->wait_ns = DIV_ROUND_UP(latest, slot_time) * slot_time;
	else
		poll->jitter_ns = latest - earliest;
}

static void enter_poll(struct fip_plan *plan, struct fip_poll *poll)
{
	struct fip_cycle *cycle = NULL;

	time_poll(plan, poll);
	while ((cycle = next_cycle(plan, poll, cycle))) {
		plan->table[cycle->polls - plan->table + cycle->num_polls++] = poll;
		cycle->load_ns += poll->duration_ns;
		cycle->end_ns = (poll->wait_ns ?: cycle->end_ns) + poll->duration_ns;
	}
}

static void fill_table(struct fip_plan *plan)
{
	struct fip_cycle *cycle = NULL;
	size_t used = 0;

	for (size_t i = 0; i < plan->summary.num_polls; i++)
		while ((cycle = next_cycle(plan, &plan->polls[i], cycle)))
			cycle->num_polls++;
	for (size_t i = 0; i < plan->summary.num_cycles; i++) {
		plan->cycles[i].polls = plan->table + used;
		used += plan->cycles[i].num_polls;
		plan->cycles[i].num_polls = 0;
	}
	for (size_t i = 0; i < plan->summary.num_polls; i++)
		enter_poll(plan, &plan->polls[i]);
}

int fip_plan_make(const struct fip_config *config, unsigned int flags,
		  struct fip_problems *problems, struct fip_plan **plan)
{
	struct traffic traffic;
	struct fip_plan *made;
	int error;

	if (flags & ~FIP_PLAN_ALIGNED)
		return fip_fail(-EINVAL, "unknown flags %#x", flags);
	made = calloc(1, sizeof(*made));
	if (!made)
		return fip_fail_no_memory();
	made->aligned = flags & FIP_PLAN_ALIGNED;

	error = fip_traffic_init(&traffic, config, problems) ?: collect_polls(made, &traffic) ?:
		find_cycles(made, &traffic);
	if (!error) {
		made->padding = traffic.settings->arbiter.padding;
		add_implied_polls(made, &traffic);
		error = allocate_table(made, &traffic) ?: place_polls(made);
	}
	if (!error) {
		fill_table(made);
		error = fip_plan_fit(made, &traffic);
	}
	fip_traffic_release(&traffic);
	if (error)
		fip_plan_free(made);
	else
		*plan = made;
	return error;
}

void fip_plan_free(struct fip_plan *plan)
{
	if (!plan)
		return;
	free(plan->table);
	free(plan->cycles);
	free(plan->polls);
	free(plan);
}

const struct fip_plan_summary *fip_plan_summary(const struct fip_plan *plan)
{
	return &plan->summary;
}

const struct fip_poll *fip_plan_poll(const struct fip_plan *plan, size_t index)
{
	return index < plan->summary.num_polls ? &plan->polls[index] : NULL;
}

const struct fip_cycle *fip_plan_cycle(const struct fip_plan *plan, size_t index)
{
	return index < plan->summary.num_cycles ? &plan->cycles[index] : NULL;
}

/* A @time_ns of 0 stands for no such instruction. */
static int write_dated(const struct fip_plan *plan, size_t cycle, enum fip_ba_op op,
		       uint64_t time_ns, struct fip_ba *program)
{
	uint64_t date = (cycle * plan->summary.elementary_ns + time_ns) / plan->summary.slot_ns;

	return time_ns ? fip_ba_append(program, op, date, 0) : 0;
}

static int write_cycle(const struct fip_plan *plan, size_t index, struct fip_ba *program)
{
	const struct fip_plan_summary *summary = &plan->summary;
	const struct fip_cycle *cycle = &plan->cycles[index];

	for (size_t i = 0; i < cycle->num_polls; i++) {
		const struct fip_poll *poll = cycle->polls[i];
		int error = write_dated(plan, index, FIP_BA_WAIT, poll->wait_ns, program) ?:
			    fip_ba_append(program, poll->op, poll->id, 0);

		for (unsigned int frame = 0; frame < poll->gap_frames && !error; frame++)
			error = fip_ba_append(program, FIP_BA_ID_DAT, plan->padding, 0);
		if (error)
			return error;
	}
	return write_dated(plan, index, FIP_BA_SEND_MSG, summary->message_window_end_ns, program) ?:
	       write_dated(plan, index, FIP_BA_SEND_APER, summary->aperiodic_window_end_ns,
			   program) ?:
	       write_dated(plan, index, FIP_BA_WAIT, summary->elementary_ns, program);
}

int fip_plan_program(const struct fip_plan *plan, struct fip_ba **program)
{
	struct fip_ba *made;
	int error = fip_ba_new("the planned program", &made);

	if (error)
		return error;
	made->slot_time_ns = plan->summary.slot_ns;
	for (size_t i = 0; i < plan->summary.num_cycles && !error; i++)
		error = write_cycle(plan, i, made);
	if (!error)
		error = fip_ba_append(made, FIP_BA_NEXT_MACRO, 0, 0);
	if (error)
		fip_ba_free(made);
	else
		*program = made;
	return error;
}
