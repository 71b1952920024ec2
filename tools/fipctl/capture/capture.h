/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fipctl capture: a device's events become records in the layouts of the lab's recordings. */
#ifndef FIPCTL_CAPTURE_H
#define FIPCTL_CAPTURE_H

#include "fipctl.h"

struct capture;

/**
 * struct tap - how one kind of device is captured
 * @kind: that kind
 * @link_type: of the file, a DLT_ value
 * @event_types: the events that stand for frames
 * @record: calls capture_frame() for each frame of @event
 */
struct tap {
	enum fip_kind kind;
	int link_type;
	uint64_t event_types;
	void (*record)(struct capture *capture, struct fip_device *device,
		       const struct fip_event *event);
};

extern const struct tap worldfip_tap, binio_tap, arcnet_tap;

void capture_frame(struct capture *capture, const struct fip_event *event, const uint8_t *frame,
		   size_t length);

#endif
