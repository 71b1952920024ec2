// SPDX-License-Identifier: LGPL-2.1-or-later
/* Deadlines, waiting until one, and the difference between our clock and the kernel's. */
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "device/device.h"

#define NSEC_PER_MSEC	1000000
#define NSEC_PER_SEC	1000000000LL

_Static_assert((uint64_t)FIP_FOREVER == FIP_NO_DEADLINE, "a deadline suits the kernel as it is");

static int64_t now_ns(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * NSEC_PER_SEC + now.tv_nsec;
}

int64_t fip_deadline(int64_t timeout_ns)
{
	int64_t deadline;

	if (timeout_ns < 0 || __builtin_add_overflow(now_ns(), timeout_ns, &deadline))
		return FIP_FOREVER;
	return deadline;
}

/*
 * After a stop, poll() keeps its first deadline, whereas ppoll() waits for all that was left
 * before the stop. So ppoll() gets only the last fraction of a millisecond.
 */
static int poll_until(struct pollfd *wanted, int64_t deadline_ns)
{
	int64_t left_ns, left_ms;
	int ready;

	if (deadline_ns == FIP_FOREVER)
		return poll(wanted, 1, -1);
	while ((left_ns = deadline_ns - now_ns()) >= NSEC_PER_MSEC) {
		left_ms = left_ns / NSEC_PER_MSEC;
		ready = poll(wanted, 1, left_ms < INT_MAX ? (int)left_ms : INT_MAX);
		if (ready)
			return ready;
	}
	return ppoll(wanted, 1, &(struct timespec){ .tv_nsec = left_ns > 0 ? left_ns : 0 }, NULL);
}

int fip_wait_readable(int fd, int64_t deadline_ns, const char *name)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };
	int ready = poll_until(&wanted, deadline_ns);

	if (ready < 0)
		return fip_fail(-errno, "%s: cannot wait: %s", name, fip_errno_text(errno));
	if (!ready)
		return fip_fail(-ETIMEDOUT, "%s: timed out waiting for an event", name);
	return 0;
}

/* A process's timens_offsets describes the namespace of its children, which may not be its own. */
static FILE *open_offsets_of(const char *process)
{
	struct stat ours, theirs;
	char path[64];

	snprintf(path, sizeof(path), "/proc/%s/ns/time_for_children", process);
	if (stat("/proc/self/ns/time", &ours) || stat(path, &theirs) ||
	    ours.st_ino != theirs.st_ino)
		return NULL;
	snprintf(path, sizeof(path), "/proc/%s/timens_offsets", process);
	return fopen(path, "re");
}

int64_t fip_clock_offset(void)
{
	static const char name[] = "monotonic";
	char parent[16], line[64], *rest;
	int64_t offset_ns = 0;
	FILE *offsets;

	snprintf(parent, sizeof(parent), "%d", getppid());
	offsets = open_offsets_of("self") ?: open_offsets_of(parent);
	if (!offsets)
		return 0;
	/* A line has the name of a clock, seconds and nanoseconds. */
	while (fgets(line, sizeof(line), offsets)) {
		if (!strncmp(line, name, strlen(name))) {
			offset_ns = strtoll(line + strlen(name), &rest, 10) * NSEC_PER_SEC;
			offset_ns += strtoll(rest, NULL, 10);
		}
	}
	fclose(offsets);
	return offset_ns;
}
