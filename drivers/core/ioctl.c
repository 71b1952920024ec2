// SPDX-License-Identifier: GPL-2.0-only
/* Checks, copies and dispatches every ioctl, so that no driver has to. */
#include <linux/fs.h>
#include <linux/kernel.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "internal.h"

/* Most requests fit, and so allocate nothing. */
#define FIP_STACK_ARGUMENT_SIZE	256

static_assert(sizeof(struct fip_info) == 184);
static_assert(sizeof(struct fip_event_header) == 32);
static_assert(sizeof(struct fip_event_buffer) == 16);
static_assert(sizeof(struct fip_state_event) == 8);
static_assert(sizeof(struct fip_subscription) == 32);
static_assert(sizeof(struct fip_reason) == 264);
static_assert(sizeof(struct fip_record) + 2 <= FIP_QUEUE_SIZE_MIN);

int fip_file_fail(struct fip_file *file, int error, const char *format, ...)
{
	bool is_signal = error == -ERESTARTSYS || error == -ERESTARTNOHAND;
	struct fip_reason reason = { .error = is_signal ? EINTR : -error };
	unsigned long flags;
	va_list args;

	va_start(args, format);
	vsnprintf(reason.text, sizeof(reason.text), format, args);
	va_end(args);

	spin_lock_irqsave(&file->fdev->lock, flags);
	file->reason = reason;
	file->reasons_given++;
	spin_unlock_irqrestore(&file->fdev->lock, flags);
	return error;
}
EXPORT_SYMBOL_GPL(fip_file_fail);

int fip_file_fail_reserved(struct fip_file *file)
{
	return fip_file_fail(file, -EINVAL, "an unknown flag or a reserved field is set");
}
EXPORT_SYMBOL_GPL(fip_file_fail_reserved);

int fip_file_check_writable(struct fip_file *file)
{
	if (fip_file_is_writable(file))
		return 0;
	return fip_file_fail(file, -EBADF, "it was opened read-only, to observe");
}
EXPORT_SYMBOL_GPL(fip_file_check_writable);

static int fip_ioctl_get_reason(struct fip_file *file, void *arg)
{
	spin_lock_irq(&file->fdev->lock);
	memcpy(arg, &file->reason, sizeof(file->reason));
	spin_unlock_irq(&file->fdev->lock);
	return 0;
}

static int fip_ioctl_get_info(struct fip_file *file, void *arg)
{
	fip_device_get_info(file->fdev, arg);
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

/* The copies stand outside the entry: a page fault can last, and removal must not wait. */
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
	if ((_IOC_DIR(cmd) & _IOC_READ) && copy_to_user(user_arg, arg, size))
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
	unsigned int reasons_before = READ_ONCE(file->reasons_given);
	int err;

	if (cmd == FIP_IOC_TAKE_EVENT)
		return fip_ioctl_take_event(file, (void __user *)arg);

	err = fip_ioctl_dispatch(file, cmd, (void __user *)arg);
	/* An older failure's text must not be taken for this one's. */
	if (err && READ_ONCE(file->reasons_given) == reasons_before)
		fip_file_fail(file, err, "%s", "");
	return err;
}
