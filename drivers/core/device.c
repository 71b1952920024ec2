// SPDX-License-Identifier: GPL-2.0-only
/* A device's life: allocation, publication and removal. */
#include <linux/module.h>
#include <linux/slab.h>

#include "internal.h"

DEFINE_RT_MUTEX(fip_registry_lock);
DEFINE_XARRAY_ALLOC1(fip_registry);
unsigned int fip_registry_generation = 1;
static u32 fip_next_id;

/* The ID is only reserved here, and points at nothing until the device is registered. */
static int fip_device_claim_numbers(struct fip_device *fdev, unsigned int numbers_to_leave)
{
	int err;

	rt_mutex_lock(&fip_registry_lock);
	err = fip_name_claim(fdev, numbers_to_leave);
	if (!err) {
		err = xa_alloc_cyclic(&fip_registry, &fdev->id, NULL, xa_limit_31b, &fip_next_id,
				      GFP_KERNEL);
		if (err < 0)
			fip_name_release(fdev);
	}
	rt_mutex_unlock(&fip_registry_lock);
	return min(err, 0);
}

static void fip_device_free(struct device *dev)
{
	struct fip_device *fdev = container_of(dev, struct fip_device, dev);

	if (fdev->bus_ops)
		fdev->bus_ops->free(fdev);
	kfree(fdev);
}

/* The bus calls this, and then sets bus_ops. fip_name_claim() explains @numbers_to_leave. */
struct fip_device *fip_device_alloc(const struct fip_board *board, struct device *parent,
				    unsigned int channel, unsigned int numbers_to_leave, void *priv)
{
	struct fip_device *fdev;
	int err;

	fdev = kzalloc(struct_size(fdev, counters, board->num_counters + FIP_CORE_COUNTERS),
		       GFP_KERNEL);
	if (!fdev)
		return ERR_PTR(-ENOMEM);
	fdev->board = board;
	fdev->priv = priv;
	fdev->channel = channel;
	fdev->num_board_counters = board->num_counters;
	init_rwsem(&fdev->calls);
	init_waitqueue_head(&fdev->sleepers);
	spin_lock_init(&fdev->lock);
	INIT_LIST_HEAD(&fdev->files);
	fip_wake_init(fdev);

	device_initialize(&fdev->dev);
	fdev->dev.class = &fip_class;
	fdev->dev.parent = parent;
	fdev->dev.release = fip_device_free;

	err = fip_device_claim_numbers(fdev, numbers_to_leave);
	if (err) {
		put_device(&fdev->dev);
		return ERR_PTR(err);
	}
	err = dev_set_name(&fdev->dev, "%s", fdev->name);
	if (err) {
		fip_device_put(fdev);
		return ERR_PTR(err);
	}
	return fdev;
}

/* Storing into a reserved entry needs no memory, so this cannot fail. */
static void fip_device_set_listed(struct fip_device *fdev, bool listed)
{
	rt_mutex_lock(&fip_registry_lock);
	xa_store(&fip_registry, fdev->id, listed ? fdev : NULL, GFP_KERNEL);
	fip_registry_generation++;
	fip_name_keep(fdev);
	rt_mutex_unlock(&fip_registry_lock);
}

/* Makes every sleeper and every later call fail with ENODEV. This does not sleep. */
void fip_device_mark_gone(struct fip_device *fdev)
{
	WRITE_ONCE(fdev->gone, true);
	wake_up_all(&fdev->sleepers);
	fip_files_wake(fdev);
}

/* Ends all use of the board by files, without waiting for any of them to be closed. */
static void fip_device_shut_out(struct fip_device *fdev)
{
	fip_device_mark_gone(fdev);
	down_write(&fdev->calls);
	fip_files_release(fdev);
	up_write(&fdev->calls);
}

int fip_device_register(struct fip_device *fdev)
{
	int err;

	cdev_init(&fdev->cdev, &fip_file_operations);
	fdev->cdev.owner = THIS_MODULE;
	/* The uevent waits, because a program that udev starts must find the device in netlink. */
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
	fdev->bus_ops->registered(fdev);
	return 0;
}
EXPORT_SYMBOL_GPL(fip_device_register);

void fip_device_unregister(struct fip_device *fdev)
{
	fip_device_set_listed(fdev, false);
	fip_device_shut_out(fdev);
	fdev->bus_ops->unregistered(fdev);
	cdev_device_del(&fdev->cdev, &fdev->dev);
	fip_device_announce(fdev, false);
}
EXPORT_SYMBOL_GPL(fip_device_unregister);

/* Open files may keep the structure, but the name is free for the board's return. */
void fip_device_put(struct fip_device *fdev)
{
	fip_wake_destroy(fdev);
	rt_mutex_lock(&fip_registry_lock);
	fip_name_release(fdev);
	xa_erase(&fip_registry, fdev->id);
	rt_mutex_unlock(&fip_registry_lock);
	put_device(&fdev->dev);
}
EXPORT_SYMBOL_GPL(fip_device_put);

/* If this gives 0, the driver stays bound until fip_device_leave(). */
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

void fip_device_get_info(struct fip_device *fdev, const struct net *net, struct fip_info *info)
{
	*info = (struct fip_info){
		.kind = fdev->board->kind,
		.state = READ_ONCE(fdev->state),
		.id = fdev->id,
		/* In another network namespace, the index would name some other interface. */
		.ifindex = READ_ONCE(fdev->net) == net ? READ_ONCE(fdev->ifindex) : 0,
		.event_types = fip_board_event_types(fdev->board),
		.features = fdev->board->features,
		.channel = fdev->channel,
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

void fip_device_set_interface(struct fip_device *fdev, const struct net *net, int ifindex)
{
	WRITE_ONCE(fdev->net, net);
	WRITE_ONCE(fdev->ifindex, ifindex);
}
EXPORT_SYMBOL_GPL(fip_device_set_interface);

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
