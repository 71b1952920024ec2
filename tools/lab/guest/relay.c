// SPDX-License-Identifier: GPL-2.0-or-later
/* Runs the command, and carries its streams and a heartbeat to the launcher. */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/signalfd.h>
#include <sys/timerfd.h>
#include <sys/wait.h>
#include <unistd.h>

#include "guest/guest.h"

#define CHUNK_SIZE	32768
#define TERMINAL	"/dev/hvc0"

enum { STDOUT_PIPE, STDERR_PIPE, CHILD_SIGNALS, HEARTBEAT, WATCHED };

static char chunk[CHUNK_SIZE];

/* A first byte says that the launcher is there; before it, a read would see the end. */
static int open_input_port(void)
{
	int port = open_port("stdin", O_RDONLY);

	while (read(port, chunk, 1) != 1)
		usleep(1000);
	return port;
}

/* Through a pipe, since a port cannot be opened again as /dev/stdin. */
static int start_stdin(void)
{
	int ends[2], port;
	ssize_t length;
	pid_t feeder;

	if (pipe2(ends, O_CLOEXEC))
		die("pipe");
	feeder = fork();
	if (feeder < 0)
		die("fork");
	if (feeder) {
		close(ends[1]);
		return ends[0];
	}
	close(ends[0]);
	port = open_input_port();
	while ((length = read(port, chunk, sizeof(chunk))) > 0 && write(ends[1], chunk, length) > 0)
		;
	_exit(0);
}

static bool take_next_size(FILE *sizes, int terminal)
{
	struct winsize size;

	return fread(&size, sizeof(size), 1, sizes) == 1 && !ioctl(terminal, TIOCSWINSZ, &size);
}

/* On a terminal, the input port brings its size: first the present one, and then each new one. */
static int start_terminal(void)
{
	int terminal = open(TERMINAL, O_RDWR | O_NOCTTY | O_CLOEXEC);
	FILE *sizes = fdopen(open_input_port(), "r");
	pid_t follower;

	if (terminal < 0 || !sizes || !take_next_size(sizes, terminal))
		die(TERMINAL);
	follower = fork();
	if (follower < 0)
		die("fork");
	if (follower) {
		fclose(sizes);
		return terminal;
	}
	while (take_next_size(sizes, terminal))
		;
	_exit(0);
}

static void take_terminal(int *streams)
{
	if (ioctl(streams[STDIN_FILENO], TIOCSCTTY, 1))
		die(TERMINAL);
	streams[STDOUT_FILENO] = streams[STDIN_FILENO];
	streams[STDERR_FILENO] = streams[STDIN_FILENO];
}

static pid_t start_command(const struct job *job, int *streams)
{
	pid_t command = fork();
	sigset_t none;
	int fd;

	if (command < 0)
		die("fork");
	if (command)
		return command;

	setsid();
	if (job->on_terminal)
		take_terminal(streams);
	for (fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
		dup2(streams[fd], fd);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	execve(job->command[0], job->command, job->environment);
	die(job->command[0]);
}

/* Returns false if the pipe has nothing at present. */
static bool relay(const struct pollfd *watched, int which, int port)
{
	ssize_t length = read(watched[which].fd, chunk, sizeof(chunk));

	if (length > 0)
		send_message(port, which == STDOUT_PIPE ? MESSAGE_STDOUT : MESSAGE_STDERR, chunk,
			     length);
	return length > 0;
}

/* As the first process we inherit every orphan. Returns -1 while the command runs. */
static int reap(int signals, pid_t command)
{
	struct signalfd_siginfo signal;
	int status, result = -1;
	pid_t child;

	if (read(signals, &signal, sizeof(signal)) < 0)
		return -1;
	while ((child = waitpid(-1, &status, WNOHANG)) > 0)
		if (child == command)
			result = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	return result;
}

static int watch_children(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGCHLD);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	return signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
}

static int start_heartbeat(void)
{
	const struct itimerspec each_second = { .it_interval.tv_sec = 1, .it_value.tv_sec = 1 };
	int timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);

	if (timer < 0 || timerfd_settime(timer, 0, &each_second, NULL))
		die("timerfd");
	return timer;
}

int run_job(const struct job *job, int port)
{
	struct pollfd watched[WATCHED] = {
		[CHILD_SIGNALS] = { watch_children(), POLLIN, 0 },
		[HEARTBEAT] = { start_heartbeat(), POLLIN, 0 },
	};
	int streams[] = { job->on_terminal ? start_terminal() : start_stdin(), -1, -1 };
	int status = -1, ends[2], i;
	uint64_t beats;
	pid_t command;

	for (i = STDOUT_PIPE; i <= STDERR_PIPE; i++) {
		if (pipe2(ends, O_CLOEXEC) || fcntl(ends[0], F_SETFL, O_NONBLOCK))
			die("pipe");
		watched[i] = (struct pollfd){ ends[0], POLLIN, 0 };
		streams[STDOUT_FILENO + i] = ends[1];
	}
	command = start_command(job, streams);
	close(streams[STDIN_FILENO]);

	while (status < 0) {
		if (poll(watched, WATCHED, -1) < 0)
			continue;
		for (i = STDOUT_PIPE; i <= STDERR_PIPE; i++)
			if (watched[i].revents)
				relay(watched, i, port);
		if (watched[HEARTBEAT].revents &&
		    read(watched[HEARTBEAT].fd, &beats, sizeof(beats)) > 0)
			send_message(port, MESSAGE_ALIVE, NULL, 0);
		if (watched[CHILD_SIGNALS].revents)
			status = reap(watched[CHILD_SIGNALS].fd, command);
	}

	/* What was left in the background could keep the pipes full for ever. */
	kill(-1, SIGKILL);
	for (i = STDOUT_PIPE; i <= STDERR_PIPE; i++)
		while (relay(watched, i, port))
			;
	return status;
}
