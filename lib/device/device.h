/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the boards' parts of the library build on. */
#ifndef FIP_DEVICE_DEVICE_H
#define FIP_DEVICE_DEVICE_H

#include <fip.h>

#include "device/error.h"

/*
 * An ioctl on a device that must be of @kind, or of any if that is 0. On
 * failure the message is "DEVICE: cannot ACTION: " and the driver's reason.
 */
int fip_device_call(struct fip_device *device, enum fip_kind kind, unsigned long request,
		    void *arg, const char *action);

/* The CLOCK_MONOTONIC time at which @timeout_ns ends; FIP_FOREVER stays so. */
int64_t fip_deadline(int64_t timeout_ns);

/* Waits until @fd can be read or has failed. @name is for the message. */
int fip_wait_readable(int fd, int64_t deadline_ns, const char *name);

/* How far our time namespace is ahead of the kernel's CLOCK_MONOTONIC; 0 if /proc does not tell. */
int64_t fip_clock_offset(void);

#endif
