// SPDX-License-Identifier: GPL-2.0-only
/*
 * The arrays to which a request points. They are copied before and after the board's
 * handler runs, as the argument is, so that no page fault holds up a lock or a removal.
 * Meanwhile each &struct fip_array in the argument points to the kernel's copy.
 */
#include <linux/mm.h>
#include <linux/slab.h>
#include <linux/uaccess.h>

#include "internal.h"

/* Tests that @to is writable, by writing one byte in each page with its value from @present. */
bool fip_user_can_take(u8 __user *to, const u8 *present, size_t size)
{
	size_t at;

	for (at = 0; at < size; at += PAGE_SIZE - offset_in_page(to + at))
		if (put_user(present[at], to + at))
			return false;
	return true;
}

static size_t fip_array_size(const struct fip_arrays *arrays, unsigned int index)
{
	return (size_t)arrays->given[index].count * arrays->layout[index].element_size;
}

static int fip_arrays_take_room(struct fip_file *file, struct fip_arrays *arrays, const void *arg)
{
	size_t total = 0;
	unsigned int i;

	for (i = 0; i < FIP_IOCTL_MAX_ARRAYS && arrays->layout[i].element_size; i++) {
		const struct fip_ioctl_array *layout = &arrays->layout[i];

		memcpy(&arrays->given[i], arg + layout->offset, sizeof(arrays->given[i]));
		if (arrays->given[i].reserved)
			return fip_file_fail_reserved(file);
		if (arrays->given[i].count > layout->max_count)
			return fip_file_fail(file, -EINVAL,
					     "%u entries are too many; %u is the most",
					     arrays->given[i].count, layout->max_count);
		total += fip_array_size(arrays, i);
	}

	if (total > file->array_room) {
		arrays->memory = kvmalloc(total, GFP_KERNEL_ACCOUNT);
		return arrays->memory ? 0 : -ENOMEM;
	}
	if (rt_mutex_lock_interruptible(&file->array_lock))
		return -ERESTARTSYS;
	arrays->memory = file->arrays;
	return 0;
}

static void fip_arrays_free_room(struct fip_file *file, struct fip_arrays *arrays)
{
	if (arrays->memory == file->arrays)
		rt_mutex_unlock(&file->array_lock);
	else
		kvfree(arrays->memory);
}

/* @arrays has its layout, and is zero otherwise. After a success, call fip_arrays_return(). */
int fip_arrays_fetch(struct fip_file *file, struct fip_arrays *arrays, void *arg)
{
	int err = fip_arrays_take_room(file, arrays, arg);
	u8 *elements = arrays->memory;
	unsigned int i;

	if (err)
		return err;
	for (i = 0; i < FIP_IOCTL_MAX_ARRAYS && arrays->layout[i].element_size; i++) {
		u8 __user *address = u64_to_user_ptr(arrays->given[i].address);
		struct fip_array *array = arg + arrays->layout[i].offset;
		size_t size = fip_array_size(arrays, i);

		if ((size && copy_from_user(elements, address, size)) ||
		    (arrays->layout[i].is_answer && !fip_user_can_take(address, elements, size))) {
			fip_arrays_free_room(file, arrays);
			return -EFAULT;
		}
		array->address = (uintptr_t)elements;
		elements += size;
	}
	return 0;
}

/* Gives the argument its addresses back. Returns the handler's @err, or that of a copy. */
int fip_arrays_return(struct fip_file *file, struct fip_arrays *arrays, void *arg, int err)
{
	unsigned int i;

	for (i = 0; i < FIP_IOCTL_MAX_ARRAYS && arrays->layout[i].element_size; i++) {
		struct fip_array *array = arg + arrays->layout[i].offset;
		const struct fip_array *given = &arrays->given[i];
		size_t count = min(array->count, given->count);

		if (!err && count && arrays->layout[i].is_answer &&
		    copy_to_user(u64_to_user_ptr(given->address), fip_array_elements(array),
				 count * arrays->layout[i].element_size))
			err = -EFAULT;
		array->address = given->address;
	}
	fip_arrays_free_room(file, arrays);
	return err;
}
