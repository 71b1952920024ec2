// SPDX-License-Identifier: LGPL-2.1-or-later
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "device/device.h"
#include "slot/slot.h"

#define DEVICE_DIRECTORY	"/dev/fip"
#define GONE			"; its card was pulled or unbound, or its driver unloaded"
#define TOO_OLD			"the loaded driver lacks this feature; it may be older than libfip"

struct fip_device {
	int fd;
	struct fip_info info;
};

/* Netlink knows PCI addresses, and can tell what there is when a name is wrong. */
static int look_up_path(const char *name, char *path, size_t size)
{
	struct fip_inventory *inventory;
	int index;

	index = fip_inventory_read(&inventory);
	if (index)
		return fip_fail(index, "%s: %s", name, fip_last_error());
	index = fip_inventory_find(inventory, name);
	if (index >= 0)
		snprintf(path, size, DEVICE_DIRECTORY "/%s",
			 fip_inventory_info(inventory, index)->name);
	fip_inventory_free(inventory);
	return index < 0 ? index : 0;
}

static int open_node(const char *name, int mode)
{
	bool is_path = strchr(name, '/');
	char path[PATH_MAX];
	int fd, err;

	snprintf(path, sizeof(path), "%s%s", is_path ? "" : DEVICE_DIRECTORY "/", name);
	if (!is_path && access(path, F_OK))
		snprintf(path, sizeof(path), FIP_SLOT_LINKS "/%s", name);
	if (!is_path && (!*name || access(path, F_OK))) {
		err = look_up_path(name, path, sizeof(path));
		if (err)
			return err;
	}
	fd = open(path, mode | O_CLOEXEC | O_NOCTTY);
	if (fd < 0)
		return fip_fail(-errno, "cannot open %s: %m", path);
	return fd;
}

int fip_open(const char *name, unsigned int flags, struct fip_device **device)
{
	struct fip_device *opened;
	int fd, err;

	if (flags & ~FIP_OPEN_WRITE)
		return fip_fail(-EINVAL, "%s: unknown flags %#x", name, flags);
	fd = open_node(name, flags & FIP_OPEN_WRITE ? O_RDWR : O_RDONLY);
	if (fd < 0)
		return fd;
	opened = calloc(1, sizeof(*opened));
	if (!opened) {
		close(fd);
		return fip_fail_no_memory();
	}
	opened->fd = fd;
	if (ioctl(fd, FIP_IOC_GET_INFO, &opened->info)) {
		err = fip_fail(-errno, "%s is not a fipstack device: %m", name);
		fip_close(opened);
		return err;
	}
	*device = opened;
	return 0;
}

void fip_close(struct fip_device *device)
{
	if (!device)
		return;
	close(device->fd);
	free(device);
}

int fip_device_fd(const struct fip_device *device)
{
	return device->fd;
}

const char *fip_device_name(const struct fip_device *device)
{
	return device->info.name;
}

enum fip_kind fip_device_kind(const struct fip_device *device)
{
	return device->info.kind;
}

static int explain_failure(struct fip_device *device, int error, const char *action)
{
	const char *cause = fip_errno_text(error);
	struct fip_reason reason;

	if (!ioctl(device->fd, FIP_IOC_GET_REASON, &reason) && reason.error == (__u32)error &&
	    reason.text[0])
		cause = reason.text;
	else if (error == ENOTTY)
		cause = TOO_OLD;
	else if (error == EINVAL)
		cause = "a field is invalid, or the loaded driver is too old to know it";
	return fip_fail(-error, "%s: cannot %s: %s", device->info.name, action, cause);
}

int fip_device_call(struct fip_device *device, enum fip_kind kind, unsigned long request,
		    void *arg, const char *action)
{
	if (kind && device->info.kind != kind)
		return fip_fail(-ENOTTY, "%s: cannot %s: its kind is %s, not %s", device->info.name,
				action, fip_kind_name(device->info.kind), fip_kind_name(kind));
	if (ioctl(device->fd, request, arg) < 0)
		return explain_failure(device, errno, action);
	return 0;
}

int fip_device_info(struct fip_device *device, struct fip_info *info)
{
	return fip_device_call(device, 0, FIP_IOC_GET_INFO, info, "read its state");
}

int fip_device_reset(struct fip_device *device)
{
	return fip_device_call(device, 0, FIP_IOC_RESET, NULL, "reset");
}

int fip_subscribe(struct fip_device *device, uint64_t event_types, size_t queue_size)
{
	struct fip_subscription subscription = {
		.event_types = event_types,
		.queue_size = queue_size > UINT32_MAX ? UINT32_MAX : queue_size,
	};

	return fip_device_call(device, 0, FIP_IOC_SUBSCRIBE, &subscription, "subscribe to events");
}

/*
 * The descriptor blocks, since requests should. A read that must not is an
 * ioctl, so that a thread never sleeps on an event that another has taken.
 * A single event goes through the older ioctl, which every driver has.
 */
static int take_events(struct fip_device *device, struct fip_event *events, size_t count)
{
	struct fip_event_buffer one = { .address = (uintptr_t)events, .size = sizeof(*events) };
	struct fip_event_buffers many = {
		.address = one.address,
		.size = one.size,
		.count = count < FIP_TAKE_MAX_EVENTS ? count : FIP_TAKE_MAX_EVENTS,
	};
	int taken;

	if (count == 1)
		return ioctl(device->fd, FIP_IOC_TAKE_EVENT, &one) ? -errno : 1;
	taken = ioctl(device->fd, FIP_IOC_TAKE_EVENTS, &many);
	return taken < 0 ? -errno : taken;
}

int fip_read_events(struct fip_device *device, struct fip_event *events, size_t count,
		    int64_t timeout_ns)
{
	int64_t deadline = fip_deadline(timeout_ns);
	const char *name = device->info.name;
	int result;

	if (!count)
		return fip_fail(-EINVAL, "%s: cannot read events: there is no room for any", name);
	do {
		result = fip_wait_readable(device->fd, deadline, name);
		if (result)
			return result;
		result = take_events(device, events, count);
	} while (result == -EAGAIN);

	if (result < 0)
		return fip_fail(result, "%s: cannot read events: %s%s", name,
				result == -ENOTTY ? TOO_OLD : fip_errno_text(-result),
				result == -ENODEV ? GONE : "");
	/* Fields that an older driver does not send read as zero. */
	for (struct fip_event *event = events; event < events + result; event++)
		memset(event->payload + event->header.length, 0,
		       sizeof(event->payload) - event->header.length);
	return result;
}

int fip_read_event(struct fip_device *device, struct fip_event *event, int64_t timeout_ns)
{
	int result = fip_read_events(device, event, 1, timeout_ns);

	return result < 0 ? result : 0;
}
