// SPDX-License-Identifier: GPL-2.0-only
#include <net/devlink.h>

const void *const probe = devlink_info_driver_name_put;
