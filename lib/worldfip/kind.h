/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_WORLDFIP_KIND_H
#define FIP_WORLDFIP_KIND_H

#include "device/kinds.h"

extern const struct fip_kind_descriptor fip_worldfip_kind;
extern const struct fip_config_schema fip_worldfip_schema;

#endif
