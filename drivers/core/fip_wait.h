/* SPDX-License-Identifier: GPL-2.0-only */
/* How a board's operation waits for the outside world, so that removal can end the wait. */
#ifndef FIP_WAIT_H
#define FIP_WAIT_H

#include <linux/hrtimer.h>
#include <linux/sched.h>
#include <linux/wait.h>

#include "fip_core.h"

/* True from the start of fip_device_unregister(). */
bool fip_device_is_gone(const struct fip_device *fdev);
wait_queue_head_t *fip_device_waitqueue(struct fip_device *fdev);

/* Makes the sleepers in fip_wait_event() look at their conditions again. */
static inline void fip_device_wake(struct fip_device *fdev)
{
	wake_up_interruptible_all(fip_device_waitqueue(fdev));
}

/* For a request's deadline_ns, of which FIP_NO_DEADLINE gives KTIME_MAX. */
static inline ktime_t fip_deadline(u64 deadline_ns)
{
	return ns_to_ktime(min_t(u64, deadline_ns, KTIME_MAX));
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
 * Gives 0, -ENODEV, -ETIMEDOUT or, so that a signal acts as on poll(), -ERESTARTNOHAND.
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
