/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * As much of the kernel as the drivers' parsers need on the host, beside
 * selftests/f403/host. build.mk makes the headers that they name empty.
 */
#ifndef HOST_KERNEL_H
#define HOST_KERNEL_H

#include <assert.h>
#include <errno.h>
#include <linux/kernel.h>
#include <linux/types.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#define u64			__u64
#define ktime_t			__s64
#define atomic_t		int
#define atomic64_t		__s64
#define spinlock_t		int
#define wait_queue_head_t	int

#define __iomem
#define __printf(...)
#define module_param(...)
#define MODULE_PARM_DESC(...)

#define BITS_PER_TYPE(type)	(8 * sizeof(type))
#define READ_ONCE(place)	(place)
#define WRITE_ONCE(place, to)	((place) = (to))
#define atomic_read(place)	(*(place))
#define atomic_set(place, to)	(*(place) = (to))
#define atomic64_set(place, to)	(*(place) = (to))
#define min(a, b)		((a) < (b) ? (a) : (b))
#define clamp(n, low, high)	((n) < (low) ? (low) : min(n, high))

#define ktime_get()		0
#define ktime_add_us(time, us)	((time) + (us) * 1000LL)
#define ktime_add_ms(time, ms)	((time) + (ms) * 1000000LL)

#define wake_up(queue)		((void)(queue))

/* With one thread, waiting would be a deadlock. */
struct rt_mutex {
	bool held;
};

static inline void rt_mutex_init(struct rt_mutex *mutex)
{
	mutex->held = false;
}

static inline void rt_mutex_lock(struct rt_mutex *mutex)
{
	if (mutex->held)
		abort();
	mutex->held = true;
}

static inline void rt_mutex_unlock(struct rt_mutex *mutex)
{
	mutex->held = false;
}

static inline bool rt_mutex_trylock(struct rt_mutex *mutex)
{
	rt_mutex_lock(mutex);
	return true;
}

static inline int atomic_cmpxchg(int *place, int from, int to)
{
	return __sync_val_compare_and_swap(place, from, to);
}

#define TP_PROTO(...)			__VA_ARGS__
#define TRACE_EVENT(name, proto, ...)	static inline void trace_##name(proto) { }

/* The target defines it, so that it can fail. */
void *kmalloc(size_t size, int flags);

#define GFP_ATOMIC		0
#define __GFP_NOWARN		0
#define kfree(memory)		free(memory)

#endif
