/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the files of this folder share. */
#ifndef FIP_BINIO_BINIO_H
#define FIP_BINIO_BINIO_H

#include <stdio.h>

#include "device/device.h"

#define binio_ioctl(device, request, arg, action) \
	fip_device_call(device, FIP_KIND_BINIO, request, arg, action)

/* Both end with NULL. */
extern const char *const fip_binio_channel_keys[];
extern const char *const fip_binio_card_keys[];

/* The number of "2.1", or -1. */
int fip_binio_channel_number(const char *text);

/* As "key = value" lines, leaving out what has its default. */
void fip_binio_print_channel(FILE *out, const struct fip_binio_channel_config *channel);
void fip_binio_print_card(FILE *out, const struct fip_binio_config *config);

#endif
