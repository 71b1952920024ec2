/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Open devices and their events. Part of <fip.h>. */
#ifndef FIP_DEVICE_H
#define FIP_DEVICE_H

#define FIP_FOREVER	(-1)

/* For fip_open(). Without it the handle only observes. */
#define FIP_OPEN_WRITE	0x1

struct fip_device;

/* What happened on a device. @header.type and the device's kind tell the payload. */
struct fip_event {
	struct fip_event_header header;
	unsigned char payload[FIP_EVENT_MAX_PAYLOAD];
};

const char *fip_version(void);

/* Why this thread's latest failed call failed. Good until the next one fails. */
const char *fip_last_error(void);

/* "worldfip", "binio", "arcnet"; "stopped", "starting", "running", "failed"; or "unknown". */
const char *fip_kind_name(unsigned int kind);
const char *fip_state_name(unsigned int state);

/* The word for a type of event on a device of @kind, such as "expired"; or "unknown". */
const char *fip_event_name(unsigned int kind, unsigned int type);

/* @name is a device's name ("fip0"), its PCI address, or a path. Free with fip_close(). */
int fip_open(const char *name, unsigned int flags, struct fip_device **device);
void fip_close(struct fip_device *device);

/* Readable when an event waits. It belongs to the handle. */
int fip_device_fd(const struct fip_device *device);
const char *fip_device_name(const struct fip_device *device);
enum fip_kind fip_device_kind(const struct fip_device *device);
int fip_device_info(struct fip_device *device, struct fip_info *info);
int fip_device_reset(struct fip_device *device);

/*
 * Chooses the events that the handle queues, as FIP_EVENT_BIT() of each type.
 * A new handle has none. @queue_size is in bytes, and 0 is the default.
 */
int fip_subscribe(struct fip_device *device, uint64_t event_types, size_t queue_size);

/* Waits for the next event. Allocates nothing. */
int fip_read_event(struct fip_device *device, struct fip_event *event, int64_t timeout_ns);

/* Waits likewise, then takes up to @count of those that wait in one call. Returns how many. */
int fip_read_events(struct fip_device *device, struct fip_event *events, size_t count,
		    int64_t timeout_ns);

#endif
