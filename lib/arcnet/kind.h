/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_ARCNET_KIND_H
#define FIP_ARCNET_KIND_H

#include "device/kinds.h"

extern const struct fip_kind_descriptor fip_arcnet_kind;
extern const struct fip_config_schema fip_arcnet_schema;
extern const struct fip_card_model fip_arcnet_models[];

#endif
