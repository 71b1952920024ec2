/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_BINIO_KIND_H
#define FIP_BINIO_KIND_H

#include "device/kinds.h"

extern const struct fip_kind_descriptor fip_binio_kind;
extern const struct fip_config_schema fip_binio_schema;

#endif
