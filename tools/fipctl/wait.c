// SPDX-License-Identifier: GPL-2.0-or-later
/* Waiting for input, until a deadline, a signal or the end of the output. */
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <sys/timerfd.h>
#include <time.h>

#include "fipctl.h"

static sig_atomic_t stop_asked;
static sigset_t stop_signals;

static void on_stop_signal(int signal)
{
	__atomic_store_n(&stop_asked, true, __ATOMIC_RELAXED);
}

void catch_stop_signals(void)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP };
	struct sigaction action = { .sa_handler = on_stop_signal }, old;
	size_t i;

	sigemptyset(&stop_signals);
	for (i = 0; i < ARRAY_SIZE(signals); i++) {
		/* nohup ignores SIGHUP on purpose. */
		if (signals[i] == SIGHUP && !sigaction(SIGHUP, NULL, &old) &&
		    old.sa_handler == SIG_IGN)
			continue;
		sigaction(signals[i], &action, NULL);
		sigaddset(&stop_signals, signals[i]);
	}
}

bool stop_was_asked(void)
{
	return __atomic_load_n(&stop_asked, __ATOMIC_RELAXED);
}

int64_t monotonic_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

int64_t timeout_deadline(const struct invocation *call)
{
	int64_t deadline;

	if (call->timeout_ns == FIP_FOREVER ||
	    __builtin_add_overflow(monotonic_ns(), call->timeout_ns, &deadline))
		return FIP_FOREVER;
	return deadline;
}

static struct timespec timespec_of(int64_t ns)
{
	return (struct timespec){ ns / NSEC_PER_SEC, ns % NSEC_PER_SEC };
}

/*
 * After Ctrl-Z, ppoll() waits for all the time that was left before it. This timer keeps the
 * deadline. Gives -1 if there is none to be had, and the wait may then end late.
 */
static int timer_for(int64_t deadline_ns)
{
	const struct itimerspec setting = { .it_value = timespec_of(deadline_ns) };
	static int timer = -1;

	if (timer < 0)
		timer = timerfd_create(CLOCK_MONOTONIC, TFD_CLOEXEC);
	return timerfd_settime(timer, TFD_TIMER_ABSTIME, &setting, NULL) ? -1 : timer;
}

int wait_for_input(int fd, int64_t deadline_ns)
{
	enum { INPUT, OUTPUT, TIMER };
	int64_t left_ns = deadline_ns == FIP_FOREVER ? 0 : deadline_ns - monotonic_ns();
	struct timespec left = timespec_of(left_ns > 0 ? left_ns : 0);
	struct pollfd fds[] = {
		[INPUT] = { .fd = fd, .events = POLLIN },
		[OUTPUT] = { .fd = sink_fd() },
		[TIMER] = { .fd = left_ns > 0 ? timer_for(deadline_ns) : -1, .events = POLLIN },
	};
	sigset_t usual;
	int ready = -1;

	/* They are blocked until the wait begins, or one just before it would be slept through. */
	sigprocmask(SIG_BLOCK, &stop_signals, &usual);
	if (!stop_was_asked())
		ready = ppoll(fds, ARRAY_SIZE(fds), deadline_ns == FIP_FOREVER ? NULL : &left,
			      &usual);
	sigprocmask(SIG_SETMASK, &usual, NULL);

	if (stop_was_asked())
		return -EINTR;
	if (fds[OUTPUT].revents) {
		sink_has_closed();
		return -EINTR;
	}
	/* Another handler, such as that of ncurses for a new size, may have made input. */
	return ready < 0 || fds[INPUT].revents ? 0 : -ETIMEDOUT;
}
