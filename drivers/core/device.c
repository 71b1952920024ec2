// SPDX-License-Identifier: GPL-2.0-only
/* A device's life: naming, publication and removal. */
#include <linux/bitmap.h>
#include <linux/module.h>
#include <linux/slab.h>

#include "internal.h"

DEFINE_MUTEX(fip_registry_lock);	/* for all that follows */
DEFINE_XARRAY_ALLOC1(fip_registry);
unsigned int fip_registry_generation = 1;

/* Every device between fip_device_alloc() and fip_device_put(). */
static LIST_HEAD(fip_allocated);
static u32 fip_next_id;

/* The lowest free minor, and the lowest free number among the board's devices. */
static int fip_device_claim_numbers(struct fip_device *fdev)
{
	DECLARE_BITMAP(numbers, FIP_MAX_DEVICES) = {};
	DECLARE_BITMAP(minors, FIP_MAX_DEVICES) = {};
	struct fip_device *other;
	unsigned int minor;
	int err;

	mutex_lock(&fip_registry_lock);
	list_for_each_entry(other, &fip_allocated, allocated) {
		__set_bit(MINOR(other->dev.devt), minors);
		if (!strcmp(other->board->prefix, fdev->board->prefix))
			__set_bit(other->number, numbers);
	}
	minor = find_first_zero_bit(minors, FIP_MAX_DEVICES);
	/* The ID is only reserved, and points at nothing until registration. */
	err = minor == FIP_MAX_DEVICES ? -ENOSPC :
	      xa_alloc_cyclic(&fip_registry, &fdev->id, NULL, xa_limit_31b, &fip_next_id,
			      GFP_KERNEL);
	if (err >= 0) {
		fdev->number = find_first_zero_bit(numbers, FIP_MAX_DEVICES);
		fdev->dev.devt = MKDEV(MAJOR(fip_first_devt), minor);
		list_add_tail(&fdev->allocated, &fip_allocated);
	}
	mutex_unlock(&fip_registry_lock);
	return min(err, 0);
}

static void fip_device_free(struct device *dev)
{
	struct fip_device *fdev = container_of(dev, struct fip_device, dev);

	pci_dev_put(fdev->pdev);
	kfree(fdev);
}

struct fip_device *fip_device_alloc(const struct fip_board *board, struct pci_dev *pdev,
				    void *priv)
{
	struct fip_device *fdev;
	int err;

	fdev = kzalloc(struct_size(fdev, counters, board->num_counters + FIP_CORE_COUNTERS),
		       GFP_KERNEL);
	if (!fdev)
		return ERR_PTR(-ENOMEM);
	fdev->board = board;
	fdev->priv = priv;
	fdev->num_board_counters = board->num_counters;
	init_rwsem(&fdev->calls);
	init_waitqueue_head(&fdev->sleepers);
	spin_lock_init(&fdev->lock);
	INIT_LIST_HEAD(&fdev->files);

	err = fip_device_claim_numbers(fdev);
	if (err) {
		kfree(fdev);
		return ERR_PTR(err);
	}
	snprintf(fdev->name, sizeof(fdev->name), "%s%u", board->prefix, fdev->number);

	fdev->pdev = pci_dev_get(pdev);
	fip_slot_init(fdev);

	device_initialize(&fdev->dev);
	fdev->dev.class = &fip_class;
	fdev->dev.parent = &pdev->dev;
	fdev->dev.release = fip_device_free;
	err = dev_set_name(&fdev->dev, "%s", fdev->name);
	if (err) {
		fip_device_put(fdev);
		return ERR_PTR(err);
	}
	pci_set_drvdata(pdev, fdev);
	return fdev;
}
EXPORT_SYMBOL_GPL(fip_device_alloc);

/* Storing into a reserved entry needs no memory, so this cannot fail. */
static void fip_device_set_listed(struct fip_device *fdev, bool listed)
{
	mutex_lock(&fip_registry_lock);
	xa_store(&fip_registry, fdev->id, listed ? fdev : NULL, GFP_KERNEL);
	fip_registry_generation++;
	mutex_unlock(&fip_registry_lock);
}

/* Ends all use of the board by files, without waiting for any to close. */
static void fip_device_shut_out(struct fip_device *fdev)
{
	WRITE_ONCE(fdev->gone, true);
	wake_up_all(&fdev->sleepers);
	fip_files_wake(fdev);

	down_write(&fdev->calls);
	fip_files_release(fdev);
	up_write(&fdev->calls);
}

int fip_device_register(struct fip_device *fdev)
{
	int err;

	cdev_init(&fdev->cdev, &fip_file_operations);
	fdev->cdev.owner = THIS_MODULE;
	/* What udev starts must find the device in netlink too. */
	dev_set_uevent_suppress(&fdev->dev, true);
	err = cdev_device_add(&fdev->cdev, &fdev->dev);
	if (err) {
		/* A node made by hand could be opened for a moment. */
		fip_device_shut_out(fdev);
		return err;
	}
	fip_device_set_listed(fdev, true);
	fip_device_announce(fdev, true);
	dev_set_uevent_suppress(&fdev->dev, false);
	kobject_uevent(&fdev->dev.kobj, KOBJ_ADD);
	fip_slot_start_watching(fdev);
	return 0;
}
EXPORT_SYMBOL_GPL(fip_device_register);

void fip_device_unregister(struct fip_device *fdev)
{
	fip_device_set_listed(fdev, false);
	fip_device_shut_out(fdev);
	fip_slot_stop_watching(fdev);
	cdev_device_del(&fdev->cdev, &fdev->dev);
	fip_device_announce(fdev, false);
}
EXPORT_SYMBOL_GPL(fip_device_unregister);

/* Files may keep the structure, but not its name: a board that returns gets it back. */
void fip_device_put(struct fip_device *fdev)
{
	mutex_lock(&fip_registry_lock);
	list_del(&fdev->allocated);
	xa_erase(&fip_registry, fdev->id);
	mutex_unlock(&fip_registry_lock);
	put_device(&fdev->dev);
}
EXPORT_SYMBOL_GPL(fip_device_put);

/* Until fip_device_leave(), the board and its driver stay. */
int fip_device_enter(struct fip_device *fdev)
{
	if (fip_device_is_gone(fdev))
		return -ENODEV;
	down_read(&fdev->calls);
	if (!fip_device_is_gone(fdev))
		return 0;
	up_read(&fdev->calls);
	return -ENODEV;
}

void fip_device_leave(struct fip_device *fdev)
{
	up_read(&fdev->calls);
}

void fip_device_get_info(struct fip_device *fdev, struct fip_info *info)
{
	*info = (struct fip_info){
		.kind = fdev->board->kind,
		.state = READ_ONCE(fdev->state),
		.id = fdev->id,
		.ifindex = READ_ONCE(fdev->ifindex),
		.event_types = fip_board_event_types(fdev->board),
		.features = fdev->board->features,
	};
	strscpy(info->name, fdev->name, sizeof(info->name));
	strscpy(info->driver, dev_driver_string(fdev->dev.parent), sizeof(info->driver));
	strscpy(info->parent, dev_name(fdev->dev.parent), sizeof(info->parent));
}

void *fip_device_priv(const struct fip_device *fdev)
{
	return fdev->priv;
}
EXPORT_SYMBOL_GPL(fip_device_priv);

const char *fip_device_name(const struct fip_device *fdev)
{
	return fdev->name;
}
EXPORT_SYMBOL_GPL(fip_device_name);

void fip_device_set_ifindex(struct fip_device *fdev, int ifindex)
{
	WRITE_ONCE(fdev->ifindex, ifindex);
}
EXPORT_SYMBOL_GPL(fip_device_set_ifindex);

bool fip_device_is_gone(const struct fip_device *fdev)
{
	return READ_ONCE(fdev->gone);
}
EXPORT_SYMBOL_GPL(fip_device_is_gone);

wait_queue_head_t *fip_device_waitqueue(struct fip_device *fdev)
{
	return &fdev->sleepers;
}
EXPORT_SYMBOL_GPL(fip_device_waitqueue);

void fip_count_add(struct fip_device *fdev, unsigned int counter, u64 amount)
{
	if (!WARN_ON_ONCE(counter >= fdev->num_board_counters))
		atomic64_add((s64)amount, &fdev->counters[counter]);
}
EXPORT_SYMBOL_GPL(fip_count_add);

u64 fip_count_read(const struct fip_device *fdev, unsigned int counter)
{
	if (WARN_ON_ONCE(counter >= fdev->num_board_counters))
		return 0;
	return atomic64_read(&fdev->counters[counter]);
}
EXPORT_SYMBOL_GPL(fip_count_read);
