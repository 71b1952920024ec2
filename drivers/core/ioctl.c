// SPDX-License-Identifier: GPL-2.0-only
/* Checks, copies and dispatches every ioctl, so that no driver has to. */
#include <linux/fs.h>
#include <linux/kernel.h>
#include <linux/mm.h>
#include <linux/nsproxy.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "internal.h"

/* Every request with a deadline fits on the stack, so none sleeps holding the file's buffer. */
#define FIP_STACK_ARGUMENT_SIZE	576

static_assert(sizeof(struct fip_info) == 184);
static_assert(sizeof(struct fip_event_header) == 32);
static_assert(sizeof(struct fip_event_buffer) == 16);
static_assert(sizeof(struct fip_event_buffers) == 24);
static_assert(sizeof(struct fip_array) == 16);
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

/* Outside fip_device_enter() the board's module may go, so its table entry is copied here. */
struct fip_request {
	int (*handle)(struct fip_file *file, void *arg);
	struct fip_arrays arrays;
};

static int fip_ioctl_find(struct fip_file *file, unsigned int cmd, struct fip_request *request)
{
	struct fip_device *fdev = file->fdev;
	const struct fip_ioctl *found;
	int err;

	err = fip_device_enter(fdev);
	if (err)
		return err;
	found = fip_ioctl_search(fdev->board->ioctls, fdev->board->num_ioctls, cmd) ?:
		fip_ioctl_search(fip_common_ioctls, ARRAY_SIZE(fip_common_ioctls), cmd);
	if (found) {
		request->handle = found->handle;
		if (found->arrays)
			memcpy(request->arrays.layout, found->arrays,
			       sizeof(request->arrays.layout));
		err = found->changes ? fip_file_check_writable(file) : 0;
	}
	fip_device_leave(fdev);
	return found ? err : -ENOTTY;
}

static int fip_ioctl_call(struct fip_file *file, const struct fip_request *request, void *arg)
{
	int err = fip_device_enter(file->fdev);

	if (err)
		return err;
	err = request->handle(file, arg);
	fip_device_leave(file->fdev);
	return err;
}

/* The copies are made outside fip_device_enter(), since removal must not wait for a page fault. */
static int fip_ioctl_run(struct fip_file *file, struct fip_request *request, unsigned int cmd,
			 void __user *user_arg, void *arg)
{
	struct fip_arrays *arrays = &request->arrays;
	size_t size = _IOC_SIZE(cmd);
	int err;

	if (!(_IOC_DIR(cmd) & _IOC_WRITE))
		memset(arg, 0, size);
	else if (copy_from_user(arg, user_arg, size))
		return -EFAULT;
	/* A request whose answer could not be delivered must not switch or send anything. */
	if ((_IOC_DIR(cmd) & _IOC_READ) && !fip_user_can_take(user_arg, arg, size))
		return -EFAULT;

	if (arrays->layout[0].element_size)
		err = fip_arrays_fetch(file, arrays, arg) ?:
		      fip_arrays_return(file, arrays, arg, fip_ioctl_call(file, request, arg));
	else
		err = fip_ioctl_call(file, request, arg);

	if (!err && (_IOC_DIR(cmd) & _IOC_READ) && copy_to_user(user_arg, arg, size))
		return -EFAULT;
	return err;
}

static int fip_ioctl_dispatch(struct fip_file *file, unsigned int cmd, void __user *user_arg)
{
	u8 small[FIP_STACK_ARGUMENT_SIZE] __aligned(8);
	struct fip_request request = {};
	void *large;
	int err;

	err = fip_ioctl_find(file, cmd, &request);
	if (err)
		return err;
	if (_IOC_SIZE(cmd) <= sizeof(small))
		return fip_ioctl_run(file, &request, cmd, user_arg, small);

	if (_IOC_SIZE(cmd) <= sizeof(file->argument)) {
		if (rt_mutex_lock_interruptible(&file->argument_lock))
			return -ERESTARTSYS;
		err = fip_ioctl_run(file, &request, cmd, user_arg, file->argument);
		rt_mutex_unlock(&file->argument_lock);
		return err;
	}

	large = kmalloc(_IOC_SIZE(cmd), GFP_KERNEL);
	if (!large)
		return -ENOMEM;
	err = fip_ioctl_run(file, &request, cmd, user_arg, large);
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

static int fip_ioctl_take_events(struct fip_file *file, const void __user *user_arg)
{
	struct fip_event_buffers buffers;

	if (copy_from_user(&buffers, user_arg, sizeof(buffers)))
		return -EFAULT;
	if (!fip_is_zero(buffers.reserved) || !buffers.count || buffers.count > FIP_TAKE_MAX_EVENTS)
		return -EINVAL;
	return fip_queue_take_many(file, u64_to_user_ptr(buffers.address), buffers.size,
				   buffers.count);
}

long fip_file_ioctl(struct file *filp, unsigned int cmd, unsigned long arg)
{
	struct fip_file *file = filp->private_data;
	unsigned long serial_before = READ_ONCE(file->reasons.serial);
	int err;

	if (cmd == FIP_IOC_TAKE_EVENT)
		return fip_ioctl_take_event(file, (void __user *)arg);
	if (cmd == FIP_IOC_TAKE_EVENTS)
		return fip_ioctl_take_events(file, (void __user *)arg);

	err = fip_ioctl_dispatch(file, cmd, (void __user *)arg);
	if (err)
		fip_reason_conclude(file, err, serial_before);
	return err;
}
