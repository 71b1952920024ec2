// SPDX-License-Identifier: GPL-2.0-only
/* Open files. They may outlive the board, its driver and even its module. */
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/poll.h>
#include <linux/slab.h>

#include "internal.h"

static int fip_file_link(struct fip_file *file)
{
	unsigned int kept_free = fip_file_is_writable(file) ? 0 : FIP_FILES_FOR_WRITERS;
	struct fip_device *fdev = file->fdev;
	int err = 0;

	spin_lock_irq(&fdev->lock);
	if (fdev->num_files + kept_free < FIP_MAX_FILES) {
		fdev->num_files++;
		list_add_tail(&file->link, &fdev->files);
	} else {
		err = -EUSERS;
	}
	spin_unlock_irq(&fdev->lock);
	return err;
}

static void fip_file_unlink(struct fip_file *file)
{
	struct fip_device *fdev = file->fdev;

	spin_lock_irq(&fdev->lock);
	fdev->num_files--;
	list_del_init(&file->link);
	fip_wake_forget_file(file);
	spin_unlock_irq(&fdev->lock);
}

static void fip_file_free(struct fip_file *file)
{
	fip_queue_destroy(&file->queue);
	kvfree(file);
}

static int fip_file_attach(struct fip_device *fdev, struct file *filp)
{
	const struct fip_board *board = fdev->board;
	size_t priv_size = ALIGN(board->file_size, 8);
	struct fip_file *file;
	int err;

	file = kvzalloc(struct_size(file, priv, priv_size + board->array_room), GFP_KERNEL_ACCOUNT);
	if (!file)
		return -ENOMEM;
	file->fdev = fdev;
	file->filp = filp;
	INIT_LIST_HEAD(&file->to_wake);
	fip_queue_init(&file->queue);
	spin_lock_init(&file->reasons.lock);
	rt_mutex_init(&file->argument_lock);
	rt_mutex_init(&file->array_lock);
	file->arrays = file->priv + priv_size;
	file->array_room = board->array_room;

	err = fip_file_link(file);
	if (err)
		goto err_free;
	err = board->open ? board->open(file) : 0;
	if (err)
		goto err_unlink;
	filp->private_data = file;
	return 0;

err_unlink:
	fip_file_unlink(file);
err_free:
	fip_file_free(file);
	return err;
}

static void fip_file_detach(struct fip_file *file)
{
	struct fip_device *fdev = file->fdev;

	fip_file_unlink(file);
	if (fdev->board->release)
		fdev->board->release(file);
	fip_queue_update_audience(fdev);
}

/* The VFS holds the cdev for each open file, and the cdev holds the device. */
static int fip_file_open(struct inode *inode, struct file *filp)
{
	struct fip_device *fdev = container_of(inode->i_cdev, struct fip_device, cdev);
	int err;

	err = fip_device_enter(fdev);
	if (err)
		return err;
	err = fip_file_attach(fdev, filp);
	fip_device_leave(fdev);
	return err ?: stream_open(inode, filp);
}

/* fip_device_enter() would refuse a gone device whose removal has yet to release this file. */
static int fip_file_release(struct inode *inode, struct file *filp)
{
	struct fip_file *file = filp->private_data;
	struct fip_device *fdev = file->fdev;

	down_read(&fdev->calls);
	if (!fdev->files_released)
		fip_file_detach(file);
	up_read(&fdev->calls);
	fip_file_free(file);
	return 0;
}

void fip_files_release(struct fip_device *fdev)
{
	struct fip_file *file, *next;

	lockdep_assert_held_write(&fdev->calls);

	list_for_each_entry_safe(file, next, &fdev->files, link)
		fip_file_detach(file);
	fdev->files_released = true;
}

void fip_files_wake(struct fip_device *fdev)
{
	struct fip_wake_round round = {};
	struct fip_file *file;

	spin_lock_irq(&fdev->lock);
	list_for_each_entry(file, &fdev->files, link)
		fip_wake_readers(file, &round);
	spin_unlock_irq(&fdev->lock);
}

static ssize_t fip_file_read(struct file *filp, char __user *buffer, size_t size, loff_t *offset)
{
	struct fip_file *file = filp->private_data;
	ssize_t result;

	fip_wake_note_reader(file);
	for (;;) {
		result = fip_queue_take(file, buffer, size);
		if (result != -EAGAIN || filp->f_flags & O_NONBLOCK)
			return result;
		if (wait_event_interruptible(file->queue.readers, !fip_queue_is_empty(file) ||
					     fip_device_is_gone(file->fdev)))
			return -ERESTARTSYS;
	}
}

static __poll_t fip_file_poll(struct file *filp, struct poll_table_struct *wait)
{
	struct fip_file *file = filp->private_data;
	bool is_empty;

	fip_wake_note_reader(file);
	poll_wait(filp, &file->queue.readers, wait);
	/* This takes the lock first, so we either see "gone" or fip_files_wake() sees us. */
	is_empty = fip_queue_is_empty(file);
	if (fip_device_is_gone(file->fdev))
		return EPOLLHUP | EPOLLERR;
	return is_empty ? 0 : EPOLLIN | EPOLLRDNORM;
}

const struct file_operations fip_file_operations = {
	.owner = THIS_MODULE,
	.open = fip_file_open,
	.release = fip_file_release,
	.read = fip_file_read,
	.poll = fip_file_poll,
	.unlocked_ioctl = fip_file_ioctl,
	.compat_ioctl = compat_ptr_ioctl,
};

struct fip_device *fip_file_device(const struct fip_file *file)
{
	return file->fdev;
}
EXPORT_SYMBOL_GPL(fip_file_device);

void *fip_file_priv(struct fip_file *file)
{
	return file->priv;
}
EXPORT_SYMBOL_GPL(fip_file_priv);

bool fip_file_is_writable(const struct fip_file *file)
{
	return file->filp->f_mode & FMODE_WRITE;
}
EXPORT_SYMBOL_GPL(fip_file_is_writable);
