// SPDX-License-Identifier: GPL-2.0-or-later
#include <dlfcn.h>
#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "process.h"
#include "sim/clock.h"

#define TIME_TO_END	(3 * SEC)
#define CANNOT_RUN	127

static LIST_HEAD(, process) running;

static uint64_t host_time(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * SEC + now.tv_nsec;
}

/* The emulator never frees its rig. This lets each program finish the files that it writes. */
static void __attribute__((destructor)) stop_all(void)
{
	while (!LIST_EMPTY(&running))
		process_stop(LIST_FIRST(&running), 0);
}

/* Our Python packages are in build/python, and this code is in a file of build/lab. */
static char *python_path(void)
{
	const char *others = getenv("PYTHONPATH") ?: "";
	char file[PATH_MAX], *variable;
	Dl_info library;

	if (!dladdr(&running, &library))
		return NULL;
	snprintf(file, sizeof(file), "%s", library.dli_fname);
	if (asprintf(&variable, "PYTHONPATH=%s/python%s%s", dirname(dirname(file)),
		     *others ? ":" : "", others) < 0)
		return NULL;
	return variable;
}

/* After fork() in a program with threads, so it allocates nothing. */
static void __attribute__((noreturn)) become(char *const *command, int socket)
{
	sigset_t none;

	/* In a group of its own it gets no Ctrl-C, and its children can be ended with it. */
	setpgid(0, 0);
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	signal(SIGPIPE, SIG_DFL);
	dup2(socket, STDIN_FILENO);
	dup2(socket, STDOUT_FILENO);
	close_range(STDERR_FILENO + 1, UINT_MAX, 0);
	execv(command[0], command);
	_exit(CANNOT_RUN);
}

static int fork_command(struct process *process, char *const *command)
{
	int ends[2], error;
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		return -errno;
	pid = fork();
	if (!pid)
		become(command, ends[1]);
	error = -errno;
	close(ends[1]);
	if (pid < 0) {
		close(ends[0]);
		return error;
	}
	process->pid = pid;
	process->socket = ends[0];
	LIST_INSERT_HEAD(&running, process, link);
	return 0;
}

/* env(1) sets the variables, and says why if the program cannot be run. */
int process_start(struct process *process, char *const *argv)
{
	/* With a fixed seed, Python goes through a set in the same order in every run. */
	static const char *const prefix[] = {
		"/usr/bin/env", "PYTHONHASHSEED=0", "FIP_LAB_PLANT=1",
	};
	char *path = python_path(), **command, **rest;
	size_t count = 0;
	int error = -ENOMEM;

	while (argv[count])
		count++;
	command = calloc(1, sizeof(prefix) + (count + 2) * sizeof(*command));
	if (command && path) {
		rest = mempcpy(command, prefix, sizeof(prefix));
		*rest++ = path;
		memcpy(rest, argv, count * sizeof(*command));
		error = fork_command(process, command);
	}
	free(command);
	free(path);
	return error;
}

void process_set_timeout(struct process *process, uint64_t duration)
{
	process->deadline = host_time() + duration;
}

static int wait_for(const struct process *process, short events)
{
	struct pollfd wanted = { .fd = process->socket, .events = events };
	uint64_t now;

	while ((now = host_time()) < process->deadline)
		if (poll(&wanted, 1, (int)((process->deadline - now) / MSEC) + 1) > 0)
			return 0;
	return -ETIMEDOUT;
}

int process_write(struct process *process, const char *text, size_t length)
{
	while (length) {
		ssize_t sent = send(process->socket, text, length, MSG_NOSIGNAL | MSG_DONTWAIT);

		if (sent >= 0) {
			text += sent;
			length -= sent;
		} else if (errno != EAGAIN) {
			return -EPIPE;
		} else if (wait_for(process, POLLOUT)) {
			return -ETIMEDOUT;
		}
	}
	return 0;
}

int process_read_line(struct process *process, char **line)
{
	char *end;

	process->length -= process->taken;
	memmove(process->input, process->input + process->taken, process->length);
	process->taken = 0;
	while (!(end = memchr(process->input, '\n', process->length))) {
		size_t room = sizeof(process->input) - process->length;
		ssize_t received;

		if (!room)
			return -EMSGSIZE;
		if (wait_for(process, POLLIN))
			return -ETIMEDOUT;
		received = recv(process->socket, process->input + process->length, room,
				MSG_DONTWAIT);
		if (received <= 0)
			return -EPIPE;
		process->length += received;
	}
	*end = '\0';
	process->taken = end + 1 - process->input;
	*line = process->input;
	return 0;
}

static bool has_ended(pid_t pid)
{
	siginfo_t info = {};

	return waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) || info.si_pid;
}

int process_stop(struct process *process, int signal)
{
	int status = 0;

	if (!process->pid)
		return 0;
	LIST_REMOVE(process, link);
	if (signal)
		kill(process->pid, signal);
	close(process->socket);
	process_set_timeout(process, TIME_TO_END);
	while (!has_ended(process->pid) && host_time() < process->deadline)
		usleep(1000);
	/* It is not reaped yet, so the number of its group cannot be anyone else's. */
	kill(-process->pid, SIGKILL);
	kill(process->pid, SIGKILL);
	TEMP_FAILURE_RETRY(waitpid(process->pid, &status, 0));
	process->pid = 0;
	return status;
}
