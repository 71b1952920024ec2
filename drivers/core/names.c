// SPDX-License-Identifier: GPL-2.0-only
/*
 * Gives each device its name and its minor number.
 *
 * A script that commands "fip0" must not reach another bus after the cards were
 * plugged in again in another order. So a name belongs to the address of the
 * first card that was registered under it, until fip_core is unloaded.
 */
#include <linux/bitmap.h>

#include "internal.h"

/**
 * struct fip_name - a name in use, or one that is kept for its card
 * @prefix: is the board's. It is a copy, because the driver may be unloaded
 * @number: follows the prefix
 * @address: is the name of the parent device, or empty while the entry is free
 * @channel: is the device's on that parent
 * @in_use: a device has the name now
 * @is_kept: the name has been published, and so outlasts its device
 */
struct fip_name {
	char prefix[FIP_TRACE_NAME_SIZE];
	unsigned int number;
	char address[FIP_NAME_SIZE];
	unsigned int channel;
	bool in_use;
	bool is_kept;
};

/* The index is the minor number. fip_registry_lock protects the array. */
static struct fip_name fip_names[FIP_MAX_DEVICES];

#define fip_for_each_name(name) \
	for ((name) = fip_names; (name) < fip_names + FIP_MAX_DEVICES; (name)++)

static struct fip_name *fip_name_find_kept(const char *prefix, const char *address,
					   unsigned int channel)
{
	struct fip_name *name;

	fip_for_each_name(name)
		if (!name->in_use && !strcmp(name->address, address) &&
		    name->channel == channel && !strcmp(name->prefix, prefix))
			return name;
	return NULL;
}

/* A kept name is given up only when there is no other room. */
static struct fip_name *fip_name_find_room(void)
{
	struct fip_name *name, *kept = NULL;

	fip_for_each_name(name) {
		if (!name->address[0])
			return name;
		if (!name->in_use)
			kept = name;
	}
	return kept;
}

static struct fip_name *fip_name_create(const char *prefix, const char *address,
					unsigned int numbers_to_leave)
{
	DECLARE_BITMAP(taken, FIP_MAX_DEVICES) = {};
	struct fip_name *name = fip_name_find_room(), *other;
	unsigned int number;

	if (!name)
		return NULL;
	*name = (struct fip_name){};
	fip_for_each_name(other)
		if (!strcmp(other->prefix, prefix))
			__set_bit(other->number, taken);
	for_each_clear_bit(number, taken, FIP_MAX_DEVICES) {
		name->number = number;
		if (!numbers_to_leave--)
			break;
	}
	strscpy(name->prefix, prefix, sizeof(name->prefix));
	strscpy(name->address, address, sizeof(name->address));
	return name;
}

/* A new card leaves the lowest @numbers_to_leave free numbers to cards that are yet to come. */
int fip_name_claim(struct fip_device *fdev, unsigned int numbers_to_leave)
{
	const char *prefix = fdev->board->prefix, *address = dev_name(fdev->dev.parent);
	struct fip_name *name;

	lockdep_assert_held(&fip_registry_lock);

	name = fip_name_find_kept(prefix, address, fdev->channel) ?:
	       fip_name_create(prefix, address, numbers_to_leave);
	if (!name)
		return -ENOSPC;
	name->channel = fdev->channel;
	name->in_use = true;
	snprintf(fdev->name, sizeof(fdev->name), "%s%u", prefix, name->number);
	fdev->dev.devt = MKDEV(MAJOR(fip_first_devt), name - fip_names);
	return 0;
}

void fip_name_keep(struct fip_device *fdev)
{
	lockdep_assert_held(&fip_registry_lock);

	fip_names[MINOR(fdev->dev.devt)].is_kept = true;
}

void fip_name_release(struct fip_device *fdev)
{
	struct fip_name *name = &fip_names[MINOR(fdev->dev.devt)];

	lockdep_assert_held(&fip_registry_lock);

	name->in_use = false;
	if (!name->is_kept)
		*name = (struct fip_name){};
}
