/* SPDX-License-Identifier: GPL-2.0-only */
/* How a board's operation waits for the outside world, so that removal can end the wait. */
#ifndef FIP_WAIT_H
#define FIP_WAIT_H

#include <linux/hrtimer.h>
#include <linux/sched.h>
#include <linux/time_namespace.h>
#include <linux/wait.h>

#include "fip_core.h"

/* This is true once the card was found missing, or fip_device_unregister() has begun. */
bool fip_device_is_gone(const struct fip_device *fdev);
wait_queue_head_t *fip_device_waitqueue(struct fip_device *fdev);

/* Makes the sleepers in fip_wait_event() look at their conditions again. */
static inline void fip_device_wake(struct fip_device *fdev)
{
	wake_up_interruptible_all(fip_device_waitqueue(fdev));
}

/* In a time namespace, the calling program's CLOCK_MONOTONIC is ahead of ours by this much. */
static inline ktime_t fip_caller_time_offset(void)
{
	struct timespec64 offset = {};

	timens_add_monotonic(&offset);
	return timespec64_to_ktime(offset);
}

/*
 * Converts a time stamp for the answer to a request. A stamp of 0 means "never" and
 * stays so. Like fip_deadline(), this works only in the calling program's context.
 */
static inline u64 fip_caller_time(ktime_t stamp)
{
	return stamp ? ktime_to_ns(stamp) + fip_caller_time_offset() : 0;
}

/* Converts a request's deadline_ns to our clock. FIP_NO_DEADLINE gives KTIME_MAX. */
static inline ktime_t fip_deadline(u64 deadline_ns)
{
	s64 deadline;

	if (deadline_ns >= KTIME_MAX ||
	    check_sub_overflow((s64)deadline_ns, fip_caller_time_offset(), &deadline))
		return KTIME_MAX;
	return ns_to_ktime(max_t(s64, deadline, 0));
}

static inline ktime_t fip_time_left(ktime_t deadline)
{
	return deadline == KTIME_MAX ? KTIME_MAX : ktime_sub(deadline, ktime_get());
}

static inline int fip_wait_result(const struct fip_device *fdev, int result)
{
	if (fip_device_is_gone(fdev))
		return -ENODEV;
	if (result == -ETIME)
		return -ETIMEDOUT;
	return result ? -ERESTARTNOHAND : 0;
}

/*
 * Sleeps until @condition holds or @deadline has come, which may be KTIME_MAX.
 * Gives 0, -ENODEV, -ETIMEDOUT or -ERESTARTNOHAND. With the last, a signal acts as it
 * does on poll(): a handler ends the call with EINTR, and a stop repeats the whole call.
 */
#define fip_wait_event(fdev, condition, deadline)					\
({											\
	struct fip_device *__fdev = (fdev);						\
	ktime_t __left = fip_time_left(deadline);					\
											\
	fip_wait_result(__fdev, __left <= 0 ? ((condition) ? 0 : -ETIME) :		\
			wait_event_interruptible_hrtimeout(*fip_device_waitqueue(__fdev), \
				fip_device_is_gone(__fdev) || (condition), __left));	\
})

#endif
