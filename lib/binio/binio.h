/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the files of this folder share. */
#ifndef FIP_BINIO_BINIO_H
#define FIP_BINIO_BINIO_H

#include "config/keys.h"
#include "device/device.h"

#define binio_ioctl(device, request, arg, action) \
	fip_device_call(device, FIP_KIND_BINIO, request, arg, action)

extern const struct fip_key fip_binio_channel_keys[];
extern const struct fip_key fip_binio_card_keys[];

/* The number of "2.1", or -1. */
int fip_binio_channel_number(const char *text);

#endif
