/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How a kind of board plugs into libfip. All of a kind's code is in the folder named after it. */
#ifndef FIP_DEVICE_KINDS_H
#define FIP_DEVICE_KINDS_H

#include <fip.h>

/**
 * struct fip_carrier_key - a key of slots.conf that describes a carrier
 * @key: its name, which is also that of the driver's parameter
 * @type: a number, a number or -1 for a part that is absent, or yes and no
 * @min: the least number
 * @max: the greatest. Whether a value fits the card is for the driver to say
 */
struct fip_carrier_key {
	const char *key;
	enum { FIP_CARRIER_NUMBER, FIP_CARRIER_NUMBER_OR_ABSENT, FIP_CARRIER_SWITCH } type;
	uint32_t min, max;
};

/* A card that a driver knows, but takes only when it is asked to. */
struct fip_card_model {
	const char *pci_alias;
	const char *name;
};

/**
 * struct fip_kind_descriptor - all that the common parts of libfip know about one kind
 * @id: the kind that its devices report
 * @name: what fip_kind_name() gives
 * @device_prefix: its devices are called this and a number, so no slot may be
 * @module: the module of its driver
 * @pci_aliases: the driver's table of IDs as patterns, up to a NULL, for when the
 *               module is not loaded. A test compares the two
 * @models: optional; the other cards that its driver knows, up to one without a name
 * @carrier_keys: NULL if its cards describe themselves. Otherwise the keys that it
 *                has beside those of every carrier, up to one without a name
 * @event_names: for each type of event of its own, what fip_event_name() gives
 * @event_stamps: for each type of event, the offset of a time stamp in its payload, or 0
 * @schema: optional; its sections of a configuration, from config/config.h
 */
struct fip_kind_descriptor {
	enum fip_kind id;
	const char *name;
	const char *device_prefix;
	const char *module;
	const char *const *pci_aliases;
	const struct fip_card_model *models;
	const struct fip_carrier_key *carrier_keys;
	const char *event_names[64];
	uint16_t event_stamps[64];
	const struct fip_config_schema *schema;
};

/* Every kind, up to a NULL. */
extern const struct fip_kind_descriptor *const fip_kinds[];

/* Declares @kind, and @kind_at for its place in the list. */
#define fip_for_each_kind(kind)								\
	for (const struct fip_kind_descriptor *const *kind##_at = fip_kinds, *(kind);	\
	     ((kind) = *kind##_at); kind##_at++)

/* Both give NULL if there is none. */
const struct fip_kind_descriptor *fip_kind_with_id(unsigned int id);
const struct fip_kind_descriptor *fip_kind_with_module(const char *module);

#endif
