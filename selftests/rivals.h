/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Tasks that compete for the CPU, as on a busy host. Tests and benchmarks share them. */
#ifndef SELFTEST_RIVALS_H
#define SELFTEST_RIVALS_H

#include "selftest.h"

/**
 * struct rival - a process that takes CPU time
 * @priority: is its SCHED_FIFO priority, or 0 for an ordinary process
 * @nice: is the nice value of an ordinary one
 * @delay_ns: passes before it begins
 * @busy_ns: is how long it computes at a time; 0 means without a pause
 * @rest_ns: is how long it sleeps in between
 * @work: is optional, and is called again and again instead of computing
 * @context: is passed to @work
 *
 * Emulating a busy CPU is slow, so keep a rival for no longer than the test needs.
 */
struct rival {
	int priority;
	int nice;
	int64_t delay_ns;
	int64_t busy_ns;
	int64_t rest_ns;
	void (*work)(void *context);
	void *context;
};

/*
 * Forks the rival, which inherits the caller's files and dies with the calling
 * thread. Returns its process ID once it has its priority, or -1.
 */
pid_t rival_start(const struct rival *rival);

/* Kills the rival and waits for it. A @pid that is not positive is passed over. */
void rival_stop(pid_t pid);

/* Gives the calling thread a SCHED_FIFO priority, or none for 0. Returns 0 or an errno. */
int run_at_priority(int priority);

/* Keeps the CPU busy until so much time has passed. */
void compute_for(int64_t ns);

#endif
