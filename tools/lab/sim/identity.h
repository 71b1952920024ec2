/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Any card can pose as another maker's carrier. */
#ifndef LAB_IDENTITY_H
#define LAB_IDENTITY_H

#include "config/keys.h"
#include "sim/fiplab.h"

/* Patterns for fnmatch(). */
#define HEX_WORD	"[[:xdigit:]][[:xdigit:]][[:xdigit:]][[:xdigit:]]"
#define ID_PAIR		HEX_WORD ":" HEX_WORD

/* Replaces the IDs that @section gives as pci_id and pci_subsystem. */
void identity_read(struct fiplab_identity *identity, struct fip_ini_section *section);

#endif
