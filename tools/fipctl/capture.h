/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fipctl capture: a device's events become records in the layouts of the lab's recordings. */
#ifndef FIPCTL_CAPTURE_H
#define FIPCTL_CAPTURE_H

#include "fipctl.h"

struct capture;

/**
 * struct tap - how one kind of device is captured
 * @link_type: of the file, a DLT_ value
 * @event_types: the events that stand for frames
 * @record: calls capture_frame() for each frame of @event
 */
struct tap {
	int link_type;
	uint64_t event_types;
	void (*record)(struct capture *capture, struct fip_device *device,
		       const struct fip_event *event);
};

void capture_frame(struct capture *capture, const struct fip_event *event, const uint8_t *frame,
		   size_t length);

#endif
