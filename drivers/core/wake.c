// SPDX-License-Identifier: GPL-2.0-only
/*
 * Wakes the readers of a device's files.
 *
 * Waking a task costs several times as much as queueing its event, and events are
 * posted with interrupts off. So a posting wakes only a few readers itself, and
 * leaves the others on a list that is worked off with interrupts on in between.
 * There is one list for each class of reader. The urgent thread wakes those that
 * may have a deadline, and an ordinary work item wakes the rest, which therefore
 * delay no real-time program.
 */
#include <linux/poll.h>
#include <linux/sched/rt.h>

#include "internal.h"

static void fip_wake_now(struct fip_file *file)
{
	lockdep_assert_held(&file->fdev->lock);

	list_del_init(&file->to_wake);
	wake_up_interruptible_poll(&file->queue.readers,
				   fip_device_is_gone(file->fdev) ? EPOLLHUP | EPOLLERR :
								    EPOLLIN | EPOLLRDNORM);
}

static void fip_wake_listed(struct fip_device *fdev, enum fip_reader_class class)
{
	struct fip_file *file;

	do {
		spin_lock_irq(&fdev->lock);
		file = list_first_entry_or_null(&fdev->to_wake[class], struct fip_file, to_wake);
		if (file)
			fip_wake_now(file);
		spin_unlock_irq(&fdev->lock);
	} while (file);
}

static void fip_wake_urgent_readers(struct fip_timer *timer)
{
	fip_wake_listed(container_of(timer, struct fip_device, urgent_waker), FIP_READER_URGENT);
}

static void fip_wake_ordinary_readers(struct work_struct *work)
{
	fip_wake_listed(container_of(work, struct fip_device, ordinary_waker),
			FIP_READER_ORDINARY);
}

void fip_wake_init(struct fip_device *fdev)
{
	INIT_LIST_HEAD(&fdev->to_wake[FIP_READER_ORDINARY]);
	INIT_LIST_HEAD(&fdev->to_wake[FIP_READER_URGENT]);
	INIT_WORK(&fdev->ordinary_waker, fip_wake_ordinary_readers);
	fip_timer_init(&fdev->urgent_waker, fip_wake_urgent_readers);
}

/* The device must have no files left. */
void fip_wake_destroy(struct fip_device *fdev)
{
	fip_timer_disable(&fdev->urgent_waker);
	cancel_work_sync(&fdev->ordinary_waker);
}

/* A writable file is urgent. So is, for good, one that any real-time thread has read. */
void fip_wake_note_reader(struct fip_file *file)
{
	if (current->prio < MAX_RT_PRIO || fip_file_is_writable(file))
		WRITE_ONCE(file->reader_class, FIP_READER_URGENT);
}

/* @round starts out zeroed, and is shared by all the files that one posting wakes. */
void fip_wake_readers(struct fip_file *file, struct fip_wake_round *round)
{
	enum fip_reader_class class = READ_ONCE(file->reader_class);
	struct fip_device *fdev = file->fdev;
	bool is_first;

	lockdep_assert_held(&fdev->lock);

	/* A reader that is about to sleep takes the device's lock to look at its queue. */
	if (!waitqueue_active(&file->queue.readers))
		return;
	if (round->woken[class] < FIP_DIRECT_WAKES) {
		round->woken[class]++;
		fip_wake_now(file);
		return;
	}

	is_first = list_empty(&fdev->to_wake[class]);
	list_move_tail(&file->to_wake, &fdev->to_wake[class]);
	if (is_first && class == FIP_READER_URGENT)
		fip_timer_start(&fdev->urgent_waker, 0);
	else if (is_first)
		queue_work(fip_workqueue, &fdev->ordinary_waker);
}

/* The file leaves its device, so a wake-up that it is still owed cannot wait. */
void fip_wake_forget_file(struct fip_file *file)
{
	if (!list_empty(&file->to_wake))
		fip_wake_now(file);
}
