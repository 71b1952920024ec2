// SPDX-License-Identifier: GPL-2.0-or-later
#include <errno.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "rivals.h"

/* Reading the clock is slow to emulate, so some microseconds pass between two readings. */
#define TURNS_PER_READING	2000

int run_at_priority(int priority)
{
	const struct sched_param parameters = { .sched_priority = priority };

	return sched_setscheduler(0, priority ? SCHED_FIFO : SCHED_OTHER, &parameters) ? errno : 0;
}

void compute_for(int64_t ns)
{
	for (int64_t end = now_ns() + ns; now_ns() < end;)
		for (int turn = 0; turn < TURNS_PER_READING; turn++)
			asm("nop");
}

static void take_turn(const struct rival *rival)
{
	int64_t end = now_ns() + (rival->busy_ns ?: SEC);

	if (!rival->work)
		compute_for(end - now_ns());
	while (rival->work && now_ns() < end)
		rival->work(rival->context);
	if (rival->rest_ns)
		sleep_ns(rival->rest_ns);
}

/* The parent may have the higher priority, so the child ends the pipe to let it go on. */
pid_t rival_start(const struct rival *rival)
{
	int ready[2];
	char failed;
	pid_t pid;

	if (pipe(ready))
		return -1;
	pid = fork();
	if (!pid) {
		if (prctl(PR_SET_PDEATHSIG, SIGKILL) || setpriority(PRIO_PROCESS, 0, rival->nice) ||
		    run_at_priority(rival->priority))
			_exit(write(ready[1], "!", 1) != 1);
		close(ready[1]);
		if (rival->delay_ns)
			sleep_ns(rival->delay_ns);
		for (;;)
			take_turn(rival);
	}
	close(ready[1]);
	if (pid > 0 && read(ready[0], &failed, 1)) {
		rival_stop(pid);
		pid = -1;
	}
	close(ready[0]);
	return pid;
}

/* A rival that others starve could not even die, so it gets the top priority for that. */
void rival_stop(pid_t pid)
{
	if (pid <= 0)
		return;
	kill(pid, SIGKILL);
	sched_setscheduler(pid, SCHED_FIFO, &(struct sched_param){ .sched_priority = 99 });
	waitpid(pid, NULL, 0);
}
