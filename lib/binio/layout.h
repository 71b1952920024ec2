/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A card's wire format as the section [layout] of a configuration. */
#ifndef FIP_BINIO_LAYOUT_H
#define FIP_BINIO_LAYOUT_H

#include "binio.h"

#define CONFIG_FIELDS_SIZE	0xf0

/* Our reading of the manual, which the driver has built in. All of it is assumed. */
void fip_binio_layout_init(struct fip_binio_layout *layout);
bool fip_binio_layout_is_built_in(const struct fip_binio_layout *layout);

/* The bits of each entry of a place, and the bytes of the payload that it lies in. */
unsigned int fip_binio_place_width(enum fip_binio_place place);
size_t fip_binio_place_room(const struct fip_binio_layout *layout, enum fip_binio_place place);

/* Returns the key that does not fit the others, with the reason in fip_last_error(); or NULL. */
const char *fip_binio_layout_check(const struct fip_binio_layout *layout);
void fip_binio_layout_read(struct fip_ini_section *section, struct fip_binio_layout *layout);
void fip_binio_layout_print(const struct fip_binio_layout *layout, FILE *out);

/* The channels' settings in a configuration, or NULL. */
const struct fip_binio_config *fip_config_binio_settings(const struct fip_config *config);

#endif
