// SPDX-License-Identifier: GPL-2.0-only
/* Checks, copies and dispatches every ioctl, so that no driver has to. */
#include <linux/fs.h>
#include <linux/kernel.h>
#include <linux/mm.h>
#include <linux/nsproxy.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "internal.h"

/* Every request that can wait for a bus fits, so none of them holds the file's buffer. */
#define FIP_STACK_ARGUMENT_SIZE	576

static_assert(sizeof(struct fip_info) == 184);
static_assert(sizeof(struct fip_event_header) == 32);
static_assert(sizeof(struct fip_event_buffer) == 16);
static_assert(sizeof(struct fip_state_event) == 8);
static_assert(sizeof(struct fip_subscription) == 32);
static_assert(sizeof(struct fip_reason) == 264);
static_assert(sizeof(struct fip_record) + 2 <= FIP_QUEUE_SIZE_MIN);

static int fip_ioctl_get_info(struct fip_file *file, void *arg)
{
	fip_device_get_info(file->fdev, current->nsproxy->net_ns, arg);
	return 0;
}

static int fip_ioctl_subscribe(struct fip_file *file, void *arg)
{
	return fip_queue_subscribe(file, arg);
}

static int fip_ioctl_reset(struct fip_file *file, void *arg)
{
	if (!file->fdev->board->reset)
		return fip_file_fail(file, -EOPNOTSUPP, "its board has no reset");
	return file->fdev->board->reset(file);
}

static const struct fip_ioctl fip_common_ioctls[] = {
	{ FIP_IOC_GET_INFO, false, fip_ioctl_get_info },
	{ FIP_IOC_SUBSCRIBE, false, fip_ioctl_subscribe },
	{ FIP_IOC_GET_REASON, false, fip_ioctl_get_reason },
	{ FIP_IOC_RESET, true, fip_ioctl_reset },
};

static const struct fip_ioctl *fip_ioctl_search(const struct fip_ioctl *table, unsigned int count,
						unsigned int cmd)
{
	while (count--)
		if (table[count].cmd == cmd)
			return &table[count];
	return NULL;
}

static int fip_ioctl_find(struct fip_file *file, unsigned int cmd, const struct fip_ioctl **found)
{
	struct fip_device *fdev = file->fdev;
	int err;

	err = fip_device_enter(fdev);
	if (err)
		return err;
	*found = fip_ioctl_search(fdev->board->ioctls, fdev->board->num_ioctls, cmd) ?:
		 fip_ioctl_search(fip_common_ioctls, ARRAY_SIZE(fip_common_ioctls), cmd);
	if (!*found)
		err = -ENOTTY;
	else if ((*found)->changes)
		err = fip_file_check_writable(file);
	fip_device_leave(fdev);
	return err;
}

/* Tries one byte in each page of the caller's argument, with the value that @arg has there. */
static bool fip_ioctl_can_answer(u8 __user *user_arg, const u8 *arg, size_t size)
{
	size_t at;

	for (at = 0; at < size; at += PAGE_SIZE - offset_in_page(user_arg + at))
		if (put_user(arg[at], user_arg + at))
			return false;
	return true;
}

/* The copies are made outside fip_device_enter(), since removal must not wait for a page fault. */
static int fip_ioctl_run(struct fip_file *file, const struct fip_ioctl *ioctl, unsigned int cmd,
			 void __user *user_arg, void *arg)
{
	size_t size = _IOC_SIZE(cmd);
	int err;

	if (!(_IOC_DIR(cmd) & _IOC_WRITE))
		memset(arg, 0, size);
	else if (copy_from_user(arg, user_arg, size))
		return -EFAULT;
	/* A request whose answer could not be delivered must not switch or send anything. */
	if ((_IOC_DIR(cmd) & _IOC_READ) && !fip_ioctl_can_answer(user_arg, arg, size))
		return -EFAULT;

	err = fip_device_enter(file->fdev);
	if (err)
		return err;
	err = ioctl->handle(file, arg);
	fip_device_leave(file->fdev);

	if (!err && (_IOC_DIR(cmd) & _IOC_READ) && copy_to_user(user_arg, arg, size))
		return -EFAULT;
	return err;
}

static int fip_ioctl_dispatch(struct fip_file *file, unsigned int cmd, void __user *user_arg)
{
	u8 small[FIP_STACK_ARGUMENT_SIZE] __aligned(8);
	const struct fip_ioctl *ioctl;
	void *large;
	int err;

	err = fip_ioctl_find(file, cmd, &ioctl);
	if (err)
		return err;
	if (_IOC_SIZE(cmd) <= sizeof(small))
		return fip_ioctl_run(file, ioctl, cmd, user_arg, small);

	if (_IOC_SIZE(cmd) <= sizeof(file->argument)) {
		if (rt_mutex_lock_interruptible(&file->argument_lock))
			return -ERESTARTSYS;
		err = fip_ioctl_run(file, ioctl, cmd, user_arg, file->argument);
		rt_mutex_unlock(&file->argument_lock);
		return err;
	}

	large = kmalloc(_IOC_SIZE(cmd), GFP_KERNEL);
	if (!large)
		return -ENOMEM;
	err = fip_ioctl_run(file, ioctl, cmd, user_arg, large);
	kfree(large);
	return err;
}

static int fip_ioctl_take_event(struct fip_file *file, const void __user *user_arg)
{
	struct fip_event_buffer buffer;
	ssize_t result;

	if (copy_from_user(&buffer, user_arg, sizeof(buffer)))
		return -EFAULT;
	if (buffer.reserved)
		return -EINVAL;
	result = fip_queue_take(file, u64_to_user_ptr(buffer.address), buffer.size);
	return result < 0 ? (int)result : 0;
}

long fip_file_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	struct fip_file *file = filp->private_data;
	unsigned long serial_before = READ_ONCE(file->reasons.serial);
	int err;

	if (cmd == FIP_IOC_TAKE_EVENT)
		return fip_ioctl_take_event(file, (void __user *)arg);

	err = fip_ioctl_dispatch(file, cmd, (void __user *)arg);
	if (err)
		fip_reason_conclude(file, err, serial_before);
	return err;
}
