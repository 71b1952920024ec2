/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An arbiter's program, with its dates in nanoseconds. */
#ifndef LAB_WORLDFIP_PROGRAM_H
#define LAB_WORLDFIP_PROGRAM_H

#include <fip.h>

struct wf_instruction {
	enum fip_ba_op op;
	uint64_t argument;
};

/* All zeros is no program. */
struct wf_program {
	struct wf_instruction *instructions;
	size_t count;
};

/* These add to @program, and give 0 or a negative errno with the cause in fip_last_error(). */
int wf_program_add_ba(struct wf_program *program, const struct fip_ba *ba, uint64_t slot_time);
/* A macrocycle of @period: each "ID" or "msg:ID", then both aperiodic windows. */
int wf_program_add_polls(struct wf_program *program, uint64_t period, char *const *words,
			 int count);

void wf_program_release(struct wf_program *program);

#endif
