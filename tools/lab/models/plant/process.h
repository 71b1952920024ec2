/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A program on the host, with which the lab exchanges lines while the models' clock stands. */
#ifndef LAB_PLANT_PROCESS_H
#define LAB_PLANT_PROCESS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/queue.h>
#include <sys/types.h>

#define PROCESS_LINE_SIZE	65536

/* All zeros is one that does not run. */
struct process {
	pid_t pid;
	int socket;		/* its standard input and output */
	uint64_t deadline;	/* on the host's clock, for the calls below */
	size_t length;		/* of what @input holds */
	size_t taken;		/* of that, as the latest line */
	char input[PROCESS_LINE_SIZE];

	LIST_ENTRY(process) link;
};

/*
 * These give a negative errno if they fail: -ETIMEDOUT at the deadline, -EPIPE if the
 * program has gone, and -EMSGSIZE for a line that is too long.
 */
int process_start(struct process *process, char *const *argv);
void process_set_timeout(struct process *process, uint64_t duration);
int process_write(struct process *process, const char *text, size_t length);
/* The line has no newline, and lasts until the next call. */
int process_read_line(struct process *process, char **line);

/*
 * Ends its input, sends it @signal unless that is 0, and gives it a moment before it is
 * killed with its children. Returns its status as waitpid() gives it.
 */
int process_stop(struct process *process, int signal);

#endif
