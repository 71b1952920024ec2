// SPDX-License-Identifier: LGPL-2.1-or-later
#include <poll.h>
#include <string.h>
#include <time.h>

#include "device/device.h"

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

int fip_wait_readable(int fd, int64_t deadline_ns, const char *name)
{
	struct pollfd wanted = { .fd = fd, .events = POLLIN };
	struct timespec left = {};
	int ready;

	if (deadline_ns != FIP_FOREVER) {
		int64_t left_ns = deadline_ns - now_ns();

		if (left_ns > 0) {
			left.tv_sec = left_ns / NSEC_PER_SEC;
			left.tv_nsec = left_ns % NSEC_PER_SEC;
		}
	}
	ready = ppoll(&wanted, 1, deadline_ns == FIP_FOREVER ? NULL : &left, NULL);
	if (ready < 0)
		return fip_fail(-errno, "%s: cannot wait: %m", name);
	if (!ready)
		return fip_fail(-ETIMEDOUT, "%s: timed out waiting for an event", name);
	return 0;
}
