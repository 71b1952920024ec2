// SPDX-License-Identifier: LGPL-2.1-or-later
/* The default program of the FipDesigner User Manual, section 4.2.1.2. */
#include "worldfip/ba/program.h"
#include "worldfip/plan/traffic.h"

#define MSEC	1000000ULL

struct generator {
	struct traffic traffic;
	struct fip_ba *program;
	int error;
	uint64_t load_ns;
	uint64_t shortest_period_ns;
	bool has_message_window;
	bool has_aperiodic_window;
};

static void add(struct generator *generator, enum fip_ba_op op, unsigned int argument)
{
	if (!generator->error)
		generator->error = fip_ba_append(generator->program, op, argument, 0);
}

static void add_poll(struct generator *generator, enum fip_ba_op op, unsigned int id,
		     uint64_t period_ns)
{
	const struct traffic *traffic = &generator->traffic;

	add(generator, op, id);
	for (unsigned int left = fip_traffic_gap_frames(traffic, op, id); left; left--)
		add(generator, FIP_BA_ID_DAT, traffic->settings->arbiter.padding);
	generator->load_ns += fip_traffic_spaced_poll_ns(traffic, op, id);
	if (period_ns && (!generator->shortest_period_ns ||
			  period_ns < generator->shortest_period_ns))
		generator->shortest_period_ns = period_ns;
}

static void add_polls(struct generator *generator)
{
	const struct traffic *traffic = &generator->traffic;
	const struct fip_worldfip_settings *settings = traffic->settings;
	const struct fip_variable_settings *sync = NULL;

	if (traffic->sync.name) {
		sync = traffic->ids[traffic->sync.id].variable;
		add_poll(generator, FIP_BA_ID_DAT, traffic->sync.id, sync ? sync->period_ns : 0);
	}
	for (size_t i = 0; i < settings->num_variables; i++)
		if (&settings->variables[i] != sync)
			add_poll(generator, FIP_BA_ID_DAT, settings->variables[i].id,
				 settings->variables[i].period_ns);
	for (size_t i = 0; i < traffic->num_presences; i++)
		add_poll(generator, FIP_BA_ID_DAT, traffic->presences[i].id, 0);
	for (size_t i = 0; i < settings->num_messages; i++)
		if (settings->messages[i].mode == FIP_SETTINGS_PERIODIC)
			add_poll(generator, FIP_BA_ID_MSG, settings->messages[i].channel->id,
				 settings->messages[i].period_ns);
}

static uint64_t minimum_cycle_ns(const struct generator *generator)
{
	const struct fip_arbiter_settings *arbiter = &generator->traffic.settings->arbiter;

	return generator->load_ns + arbiter->message_window_ns + arbiter->aperiodic_window_ns;
}

/* With no period to go by, whole milliseconds that leave each window one transaction. */
static uint64_t default_cycle_ns(const struct generator *generator)
{
	const struct traffic *traffic = &generator->traffic;
	uint64_t ns = minimum_cycle_ns(generator);

	if (generator->shortest_period_ns >= ns)
		return generator->shortest_period_ns;
	if (generator->has_message_window)
		ns += traffic->longest_message_ns;
	return ((ns + traffic->longest_aperiodic_ns) / MSEC + 1) * MSEC;
}

static int add_windows(struct generator *generator, uint64_t cycle_ns)
{
	const struct traffic *traffic = &generator->traffic;
	unsigned int date;

	if (cycle_ns < minimum_cycle_ns(generator))
		return fip_traffic_fail(traffic, -ENOSPC,
					"a cycle of %s is too short; the minimum is %s",
					time_text(cycle_ns),
					time_text(minimum_cycle_ns(generator)));
	if (generator->shortest_period_ns && cycle_ns > generator->shortest_period_ns)
		fip_traffic_warn(traffic, 0,
				 "the cycle of %s is longer than a period of %s; a plan would keep each period",
				 time_text(cycle_ns), time_text(generator->shortest_period_ns));

	generator->program->slot_time_ns = fip_traffic_choose_slot_time(traffic, cycle_ns, 1);
	date = cycle_ns / generator->program->slot_time_ns;
	if (generator->has_message_window)
		add(generator, FIP_BA_SEND_MSG, date);
	if (generator->has_aperiodic_window)
		add(generator, FIP_BA_SEND_APER, date);
	/* A window ends early when it has nothing to send, so it cannot keep the cycle. */
	add(generator, FIP_BA_WAIT, date);
	add(generator, FIP_BA_NEXT_MACRO, 0);
	return generator->error;
}

static int generate(struct generator *generator, uint64_t cycle_ns, unsigned int flags)
{
	const struct traffic *traffic = &generator->traffic;
	const struct fip_arbiter_settings *arbiter = &traffic->settings->arbiter;

	generator->has_message_window = traffic->needs_message_window || arbiter->message_window_ns;
	generator->has_aperiodic_window = traffic->longest_aperiodic_ns ||
					  flags & FIP_GENERATE_APERIODIC;
	add_polls(generator);
	fip_traffic_warn_of_gaps(traffic);
	if (!generator->load_ns)
		return fip_traffic_fail(traffic, -EINVAL,
					"there is nothing to poll; add a [variable NAME] section");
	return add_windows(generator, cycle_ns ?: arbiter->cycle_ns ?: default_cycle_ns(generator));
}

int fip_ba_generate(const struct fip_config *config, uint64_t cycle_ns, unsigned int flags,
		    struct fip_problems *problems, struct fip_ba **program)
{
	struct generator generator = {};
	int error;

	if (flags & ~FIP_GENERATE_APERIODIC)
		return fip_fail(-EINVAL, "unknown flags %#x", flags);
	if (cycle_ns > FIP_BA_MAX_SLOT_NS)
		return fip_fail(-EINVAL, "a cycle lasts at most 60min");

	error = fip_traffic_init(&generator.traffic, config, problems) ?:
		fip_ba_new("the default program", &generator.program) ?:
		generate(&generator, cycle_ns, flags);
	fip_traffic_release(&generator.traffic);
	if (error)
		fip_ba_free(generator.program);
	else
		*program = generator.program;
	return error;
}
