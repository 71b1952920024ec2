/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An arbiter's program, with its dates in nanoseconds. */
#ifndef LAB_WORLDFIP_PROGRAM_H
#define LAB_WORLDFIP_PROGRAM_H

#include <fip.h>

#define WF_POLL_SYNTAX	"use an identifier in hex, or msg:ID"

struct wf_instruction {
	enum fip_ba_op op;
	uint64_t argument;
};

/* All zeros is no program. */
struct wf_program {
	struct wf_instruction *instructions;
	size_t count;
};

/* These add to @program, and give 0 or -ENOMEM. */
int wf_program_add_ba(struct wf_program *program, const struct fip_ba *ba, uint64_t slot_time);
/* @word is "ID" or "msg:ID"; anything else gives -EINVAL. */
int wf_program_add_poll(struct wf_program *program, const char *word);
/* Both aperiodic windows, the wait for the end of @period, and the end of the macrocycle. */
int wf_program_close_polls(struct wf_program *program, uint64_t period);

void wf_program_release(struct wf_program *program);

#endif
