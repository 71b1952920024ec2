/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Making and timing arbiter programs for the WorldFIP sections of a
 * configuration, best loaded with FIP_CONFIG_FOR_MASTER. None of this needs a
 * device. Errors and warnings are added to @problems, unless that is NULL.
 * A result points into its configuration, so free it first. Part of <fip.h>.
 */
#ifndef FIP_PLAN_H
#define FIP_PLAN_H

#define FIP_PLAN_MAX_CYCLES	FIP_BA_MAX_DATE

struct fip_plan;
struct fip_timing;

/* The structures below belong to the plan or timing that gave them, and may grow. */

/* A variable or a periodic message. */
struct fip_poll {
	const char *name;
	enum fip_ba_op op;		/* FIP_BA_ID_DAT or FIP_BA_ID_MSG */
	unsigned int id;
	unsigned int first_cycle;	/* counted from 0 */
	uint64_t period_ns;
	uint64_t duration_ns;		/* of one transaction, with its turnarounds and gap */
	uint64_t jitter_ns;		/* how far its start moves within its cycles */
	uint64_t wait_ns;		/* if not 0, a WAIT holds it until so far into the cycle */
	unsigned int gap_frames;	/* padding frames that follow it, for a card that scans */
};

struct fip_cycle {
	const struct fip_poll *const *polls;	/* in the order of the wire */
	size_t num_polls;
	uint64_t load_ns;
	uint64_t end_ns;			/* of its last poll, from the cycle's start */
};

struct fip_plan_summary {
	uint64_t elementary_ns;
	uint64_t macrocycle_ns;
	uint64_t slot_ns;
	uint64_t fullest_ns;
	uint64_t lower_bound_ns;	/* no plan's fullest cycle is lighter */
	/* From the start of each cycle; 0 where there is no such window. */
	uint64_t message_window_end_ns;
	uint64_t aperiodic_window_end_ns;
	size_t num_cycles;
	size_t num_polls;
};

/* For fip_plan_make(): spend free time on WAITs, so that no poll has jitter. */
#define FIP_PLAN_ALIGNED	0x1

/*
 * Polls everything that has a period at that period, with the fullest cycle as
 * light as a bounded search can make it. One configuration always gives one plan.
 * Fails with -ENOSPC if a cycle overflows, -E2BIG beyond FIP_PLAN_MAX_CYCLES or
 * FIP_BA_MAX_INSTRUCTIONS, and -EINVAL if there is nothing to plan.
 */
int fip_plan_make(const struct fip_config *config, unsigned int flags,
		  struct fip_problems *problems, struct fip_plan **plan);
void fip_plan_free(struct fip_plan *plan);

const struct fip_plan_summary *fip_plan_summary(const struct fip_plan *plan);
/* NULL past the last. */
const struct fip_poll *fip_plan_poll(const struct fip_plan *plan, size_t index);
const struct fip_cycle *fip_plan_cycle(const struct fip_plan *plan, size_t index);

/* Free @program with fip_ba_free(). */
int fip_plan_program(const struct fip_plan *plan, struct fip_ba **program);

/* For fip_ba_generate(): a window for aperiodic variables, even with no list configured. */
#define FIP_GENERATE_APERIODIC	0x1

/*
 * FipDesigner's default program: one cycle that polls everything once. A
 * @cycle_ns of 0 is the configuration's cycle, or else its shortest period.
 * Fails with -ENOSPC if the cycle is too short.
 */
int fip_ba_generate(const struct fip_config *config, uint64_t cycle_ns, unsigned int flags,
		    struct fip_problems *problems, struct fip_ba **program);

/* A row of ID_DAT and ID_MSG, whose @op is FIP_BA_ID_DAT; or one other instruction. */
struct fip_window {
	enum fip_ba_op op;
	unsigned int line;
	size_t num_polls;
	/* From the start of the macrocycle, on a bus with no aperiodic traffic. */
	uint64_t start_ns;
	uint64_t length_ns;	/* until its date; for polls, until that of the next WAIT */
	uint64_t load_ns;	/* what the polls take */
	uint64_t overrun_ns;	/* how long after its date a WAIT is reached */
};

struct fip_timing_summary {
	uint64_t slot_ns;
	uint64_t macrocycle_ns;
	uint64_t load_ns;
	size_t num_windows;
	size_t num_overruns;
};

/*
 * Works out when each part of @program runs. An overrun is an error in
 * @problems, but there is a result all the same.
 */
int fip_timing_make(const struct fip_ba *program, const struct fip_config *config,
		    struct fip_problems *problems, struct fip_timing **timing);
void fip_timing_free(struct fip_timing *timing);

const struct fip_timing_summary *fip_timing_summary(const struct fip_timing *timing);
/* NULL past the last. */
const struct fip_window *fip_timing_window(const struct fip_timing *timing, size_t index);
/* The names of the variables that neither the program nor an aperiodic list polls. */
const char *fip_timing_never_polled(const struct fip_timing *timing, size_t index);

#endif
