/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the C selftests share, beside kselftest_harness.h. */
#ifndef SELFTEST_H
#define SELFTEST_H

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

#ifndef __printf
#define __printf(text, first)	__attribute__((__format__(printf, text, first)))
#endif

#define USEC	1000LL
#define MSEC	(1000 * USEC)
#define SEC	(1000 * MSEC)

/* Runs a shell command, such as "labctl ...", and returns its exit status. */
int shell(const char *format, ...) __printf(1, 2);

/* What it prints, without the last newline, until the next call; NULL if it fails. */
const char *shell_output(const char *format, ...) __printf(1, 2);

/* One line of "labctl PART stats", or -1. */
int64_t lab_counter(const char *part, const char *name);

/* For sysfs. Returns 0 or a negative errno. */
int write_file(const char *path, const char *text);

/* The number in an environment variable, or else @usual. */
unsigned long setting(const char *name, unsigned long usual);

/* An ioctl's errno, or 0. */
int ioctl_error(int fd, unsigned long request, void *arg);

int64_t now_ns(void);
void sleep_ns(int64_t ns);

/* Gives the signal a handler that does nothing. @flags is 0 or SA_RESTART. */
void catch_signal(int number, int flags);
/* Such a signal comes once; or again and again, without SA_RESTART, until @ns is 0. */
void signal_after(int64_t ns, int flags);
void signal_every(int64_t ns);

/* Waits, for 5 s at most, until the process sleeps interruptibly. */
bool wait_until_asleep(pid_t pid);

bool is_preempt_rt(void);

struct binding {
	char driver[128];
	char address[32];
};

/* Unbinds the board of a device such as "fip0". These return 0 or an errno. */
int unbind_device(const char *device, struct binding *binding);
int bind_device(const struct binding *binding);
/* Both in turn, for a device in its first state. */
int rebind_device(const char *device);

/* Binds each unbound card that a driver of ours takes only when asked. Returns as libfip does. */
int take_offered_cards(void);

#endif
