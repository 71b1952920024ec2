/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_SLOT_SLOT_H
#define FIP_SLOT_SLOT_H

#include "config/keys.h"
#include "device/error.h"
#include "device/kinds.h"

#define FIP_SLOT_LINKS		"/dev/fip/by-slot"
#define FIP_PCI_DEVICES		"/sys/bus/pci/devices"
#define FIP_NO_DRIVER		"none"

#define FIP_PCI_ADDRESS_SIZE	20
#define FIP_PCI_ID_SIZE		10
#define FIP_PLACE_SIZE		128
#define FIP_MODULE_NAME_SIZE	64
#define FIP_MAX_CARRIER_KEYS	16

/* A module parameter, spelt as the kernel reads it. */
struct fip_carrier_setting {
	const char *key;
	char value[16];
};

/* A [slot] section. Its texts are empty where the file is silent. */
struct fip_slot_rule {
	char name[FIP_INI_NAME_SIZE];
	char at[FIP_PLACE_SIZE];	/* a place, or a whole PCI address */
	char id[FIP_PCI_ID_SIZE];
	char driver[FIP_MODULE_NAME_SIZE];
	struct fip_carrier_setting carrier[FIP_MAX_CARRIER_KEYS];
	size_t carrier_size;
	unsigned int line;
};

/* Problems go to those of @ini. free() @rules, whatever the result. */
int fip_slot_rules_read(struct fip_ini *ini, struct fip_slot_rule **rules, size_t *count);

struct fip_pci_card {
	char address[FIP_PCI_ADDRESS_SIZE];
	char place[FIP_PLACE_SIZE];
	char id[FIP_PCI_ID_SIZE];
	char driver[FIP_MODULE_NAME_SIZE];	/* as its folder in sysfs is called, or "" */
	char module[FIP_MODULE_NAME_SIZE];	/* the same for a driver without one */
	char override[FIP_MODULE_NAME_SIZE];
	const char *own_module;			/* the one of ours that takes it unasked */
	const char *known_module;		/* that one, or one that takes it when asked */
	const char *model;			/* its maker and name, for the latter */
};

/* False if there is no such card. */
bool fip_pci_card_read(const char *address, struct fip_pci_card *card);
/* Whether @name is this whole PCI address, or what lspci shows of it. */
bool fip_pci_address_is(const char *address, const char *name);

static inline bool fip_module_is_ours(const char *module)
{
	return fip_kind_with_module(module);
}

/* The first line of a file, or "". */
void fip_sysfs_read(char *text, size_t size, const char *format, ...) __printf(3, 4);
/* Returns a negative errno, and leaves the message to the caller. */
int fip_sysfs_write(const char *text, const char *format, ...) __printf(2, 3);

/* @rule is NULL for a card that has none. */
int fip_pci_card_bind(const char *address, const char *module, const struct fip_slot_rule *rule);

/* Whether @name is a PCI address, a place, a link that udev made or a path of this device. */
bool fip_slot_leads_to(const char *name, const struct fip_info *info);

#endif
