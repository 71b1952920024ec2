/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a kind of device plugs its sections into the configuration format. */
#ifndef FIP_CONFIG_CONFIG_H
#define FIP_CONFIG_CONFIG_H

#include <stdio.h>

#include "config/keys.h"

/**
 * struct fip_config_schema - the sections of one kind of device
 * @read: asks for all of its section types, and reports what is wrong in them.
 *        Sets @settings unless the file has none. Fails only with -ENOMEM
 * @free: releases the settings
 * @apply: whole or not at all
 * @show: prints the device's present settings as sections
 * @name_of: optional; see fip_config_name_of()
 */
struct fip_config_schema {
	int (*read)(struct fip_ini *ini, unsigned int flags, void **settings);
	void (*free)(void *settings);
	int (*apply)(struct fip_device *device, const void *settings);
	int (*show)(struct fip_device *device, FILE *out);
	const char *(*name_of)(const void *settings, unsigned int number);
};

/* What the schema of @kind read from the file, or NULL. */
const void *fip_config_settings(const struct fip_config *config, enum fip_kind kind);

#endif
