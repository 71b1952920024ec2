// SPDX-License-Identifier: GPL-2.0-only
/* The urgent thread and its timers. fip_timer.h says what they are for. */
#include <linux/module.h>
#include <uapi/linux/sched/types.h>

#include "compat_hrtimer.h"
#include "internal.h"

static struct kthread_worker *fip_urgent_worker;

/* The highest priority is left for the user's own watchdog. */
static unsigned int fip_priority = MAX_RT_PRIO - 2;

static int fip_priority_set(const char *text, const struct kernel_param *param)
{
	return param_set_uint_minmax(text, param, 1, MAX_RT_PRIO - 1);
}

static const struct kernel_param_ops fip_priority_ops = {
	.set = fip_priority_set,
	.get = param_get_uint,
};
module_param_cb(priority, &fip_priority_ops, &fip_priority, 0444);
__MODULE_PARM_TYPE(priority, "uint");
MODULE_PARM_DESC(priority, "SCHED_FIFO priority of the threads that keep time, 1 to 99");

/*
 * sched_set_fifo() would give 50, and a program above that would then delay the
 * timeouts and interrupts that it relies on itself.
 */
void fip_make_urgent(struct task_struct *task)
{
	const struct sched_attr attr = {
		.sched_policy = SCHED_FIFO,
		.sched_priority = fip_priority,
	};

	if (sched_setattr_nocheck(task, &attr))
		pr_warn("fip: cannot give %s real-time priority\n", task->comm);
}
EXPORT_SYMBOL_GPL(fip_make_urgent);

static void fip_timer_run(struct kthread_work *work)
{
	struct fip_timer *timer = container_of(work, struct fip_timer, work);

	timer->function(timer);
}

static enum hrtimer_restart fip_timer_expire(struct hrtimer *hrtimer)
{
	struct fip_timer *timer = container_of(hrtimer, struct fip_timer, hrtimer);

	kthread_queue_work(fip_urgent_worker, &timer->work);
	return HRTIMER_NORESTART;
}

void fip_timer_init(struct fip_timer *timer, void (*function)(struct fip_timer *timer))
{
	timer->function = function;
	timer->disabled = 0;
	raw_spin_lock_init(&timer->lock);
	kthread_init_work(&timer->work, fip_timer_run);
	hrtimer_setup(&timer->hrtimer, fip_timer_expire, CLOCK_MONOTONIC, HRTIMER_MODE_ABS_HARD);
}
EXPORT_SYMBOL_GPL(fip_timer_init);

void fip_timer_start(struct fip_timer *timer, ktime_t when)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&timer->lock, flags);
	if (!timer->disabled) {
		if (when)
			hrtimer_start(&timer->hrtimer, when, HRTIMER_MODE_ABS_HARD);
		else
			kthread_queue_work(fip_urgent_worker, &timer->work);
	}
	raw_spin_unlock_irqrestore(&timer->lock, flags);
}
EXPORT_SYMBOL_GPL(fip_timer_start);

void fip_timer_disable(struct fip_timer *timer)
{
	raw_spin_lock_irq(&timer->lock);
	timer->disabled++;
	raw_spin_unlock_irq(&timer->lock);

	hrtimer_cancel(&timer->hrtimer);
	kthread_cancel_work_sync(&timer->work);
}
EXPORT_SYMBOL_GPL(fip_timer_disable);

void fip_timer_enable(struct fip_timer *timer)
{
	raw_spin_lock_irq(&timer->lock);
	if (!WARN_ON_ONCE(!timer->disabled))
		timer->disabled--;
	raw_spin_unlock_irq(&timer->lock);
}
EXPORT_SYMBOL_GPL(fip_timer_enable);

int fip_urgent_start(void)
{
	fip_urgent_worker = kthread_create_worker(0, "fip-urgent");
	if (IS_ERR(fip_urgent_worker))
		return PTR_ERR(fip_urgent_worker);
	fip_make_urgent(fip_urgent_worker->task);
	/* From Linux 6.14 on, a new worker has yet to be started. */
	wake_up_process(fip_urgent_worker->task);
	return 0;
}

void fip_urgent_stop(void)
{
	kthread_destroy_worker(fip_urgent_worker);
}
