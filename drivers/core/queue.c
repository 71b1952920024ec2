// SPDX-License-Identifier: GPL-2.0-only
/* The event queue of one open file. */
#include <linux/log2.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "internal.h"

void fip_queue_init(struct fip_queue *queue)
{
	queue->oldest = 1;
	init_waitqueue_head(&queue->readers);
	rt_mutex_init(&queue->read_lock);
}

void fip_queue_destroy(struct fip_queue *queue)
{
	kvfree(queue->memory);
}

/* Call this with fip_device.calls held, after a change to the files or their subscriptions. */
void fip_queue_update_audience(struct fip_device *fdev)
{
	struct fip_file *file;
	u64 types = 0;
	bool changed;

	spin_lock_irq(&fdev->lock);
	list_for_each_entry(file, &fdev->files, link)
		types |= file->queue.event_types;
	changed = types != fdev->subscribed_types;
	fdev->subscribed_types = types;
	spin_unlock_irq(&fdev->lock);

	if (changed && fdev->board->audience_changed)
		fdev->board->audience_changed(fdev);
}

static int fip_subscription_check(struct fip_file *file, const struct fip_subscription *wanted)
{
	u64 unknown = wanted->event_types & ~fip_board_event_types(file->fdev->board);
	u32 size = wanted->queue_size ?: FIP_QUEUE_SIZE_DEFAULT;

	if (!fip_is_zero(wanted->reserved))
		return fip_file_fail_reserved(file);
	if (unknown)
		return fip_file_fail(file, -EINVAL, "it sends no events of type %u",
				     (unsigned int)__ffs64(unknown));
	if (!is_power_of_2(size) || size < FIP_QUEUE_SIZE_MIN || size > FIP_QUEUE_SIZE_MAX)
		return fip_file_fail(file, -EINVAL,
				     "a queue's size is a power of two from %u to %u",
				     FIP_QUEUE_SIZE_MIN, FIP_QUEUE_SIZE_MAX);
	return 0;
}

int fip_queue_subscribe(struct fip_file *file, const struct fip_subscription *subscription)
{
	u32 size = subscription->queue_size ?: FIP_QUEUE_SIZE_DEFAULT, present_size;
	struct fip_queue *queue = &file->queue;
	struct fip_device *fdev = file->fdev;
	void *memory = NULL;
	int err;

	err = fip_subscription_check(file, subscription);
	if (err)
		return err;
	if (!READ_ONCE(queue->memory)) {
		memory = kvmalloc(size, GFP_KERNEL_ACCOUNT);
		if (!memory)
			return -ENOMEM;
	}

	spin_lock_irq(&fdev->lock);
	if (!queue->memory && !kfifo_init(&queue->fifo, memory, size)) {
		WRITE_ONCE(queue->memory, memory);
		memory = NULL;
	}
	present_size = kfifo_size(&queue->fifo);
	if (subscription->queue_size && size != present_size)
		err = -EBUSY;
	else
		queue->event_types = subscription->event_types;
	spin_unlock_irq(&fdev->lock);

	kvfree(memory);
	if (err)
		return fip_file_fail(file, err, "the queue has its size already: %u", present_size);
	fip_queue_update_audience(fdev);
	return 0;
}

/* Builds the record that fip_queue_add() then copies for each file. */
void fip_queue_prepare(struct fip_device *fdev, const struct fip_posting *event)
{
	struct fip_record *record = &fdev->posting;

	lockdep_assert_held(&fdev->lock);

	record->header = (struct fip_event_header){
		.timestamp_ns = ktime_to_ns(event->timestamp),
		.type = event->type,
		.length = event->length,
		.reserved = fdev->board->event_stamps[event->type],
	};
	memcpy(record->payload, event->payload, event->length);
}

void fip_queue_add(struct fip_file *file)
{
	struct fip_record *record = &file->fdev->posting;
	size_t size = sizeof(record->header) + record->header.length;
	struct fip_queue *queue = &file->queue;

	lockdep_assert_held(&file->fdev->lock);

	record->header.seqno = ++queue->last_posted;
	/* The reader finds the gap in the sequence numbers. */
	while (kfifo_avail(&queue->fifo) < size) {
		kfifo_skip(&queue->fifo);
		queue->oldest++;
		atomic64_inc(fip_core_counter(file->fdev, FIP_EVENTS_LOST));
	}
	kfifo_in(&queue->fifo, (u8 *)record, size);
}

bool fip_queue_is_empty(struct fip_file *file)
{
	return kfifo_is_empty_spinlocked(&file->queue.fifo, &file->fdev->lock);
}

/* The reader may be in another time namespace than the file's opener, so this is done last. */
static void fip_record_convert_times(struct fip_record *record)
{
	__u64 *stamp = (__u64 *)(record->payload + record->header.reserved);

	record->header.timestamp_ns = fip_caller_time(ns_to_ktime(record->header.timestamp_ns));
	if (record->header.reserved)
		*stamp = fip_caller_time(ns_to_ktime(*stamp));
	record->header.reserved = 0;
}

/* The record leaves the queue only once the reader has it, so a fault loses nothing. */
static ssize_t fip_queue_copy_oldest(struct fip_file *file, void __user *buffer, size_t room)
{
	struct fip_record *record = &file->queue.reading;
	struct fip_queue *queue = &file->queue;
	struct fip_device *fdev = file->fdev;
	size_t size;

	spin_lock_irq(&fdev->lock);
	size = kfifo_out_peek(&queue->fifo, (u8 *)record, sizeof(*record));
	spin_unlock_irq(&fdev->lock);
	if (!size)
		return -EAGAIN;
	if (size > room)
		return -EMSGSIZE;

	record->header.lost = record->header.seqno - queue->last_read - 1;
	fip_record_convert_times(record);
	if (copy_to_user(buffer, record, size))
		return -EFAULT;
	queue->last_read = record->header.seqno;

	spin_lock_irq(&fdev->lock);
	if (queue->oldest == queue->last_read) {
		kfifo_skip(&queue->fifo);
		queue->oldest++;
	} else {
		/* An overflow during the copy counted it as lost, but the reader has it. */
		atomic64_dec(fip_core_counter(fdev, FIP_EVENTS_LOST));
	}
	spin_unlock_irq(&fdev->lock);
	return (ssize_t)size;
}

/* This never waits for an event, but gives -EAGAIN. */
ssize_t fip_queue_take(struct fip_file *file, void __user *buffer, size_t size)
{
	ssize_t result;

	if (fip_device_is_gone(file->fdev))
		return -ENODEV;
	if (rt_mutex_lock_interruptible(&file->queue.read_lock))
		return -ERESTARTSYS;
	result = fip_queue_copy_oldest(file, buffer, size);
	rt_mutex_unlock(&file->queue.read_lock);
	return result;
}

/* Returns how many of the @count buffers of @size bytes it has filled, or the first one's error. */
int fip_queue_take_many(struct fip_file *file, u8 __user *buffers, size_t size, unsigned int count)
{
	ssize_t result = 0;
	int taken;

	/* The lock is taken for each record, so another thread waits for one copy at most. */
	for (taken = 0; taken < count; taken++, buffers += size) {
		result = fip_queue_take(file, buffers, size);
		if (result < 0)
			break;
		cond_resched();
	}
	return taken ?: (int)result;
}
