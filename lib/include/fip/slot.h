/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Slots: their lasting names, and which driver takes the card in each. Part of <fip.h>. */
#ifndef FIP_SLOT_H
#define FIP_SLOT_H

#define FIP_SLOTS_FILE	"/etc/fip/slots.conf"

struct fip_slots;

/* A text that does not apply is NULL. Later releases may add fields at the end. */
struct fip_slot {
	const char *place;	/* such as "pci-0000:00:09.0-03.0" */
	const char *name;	/* from the file */
	const char *pci;	/* the card's address; NULL for an empty slot */
	const char *id;		/* its vendor and device, such as "10b5:9050" */
	const char *driver;	/* the module that held it when the list was read */
	const char *wanted;	/* the module that should, or "none" */
	const char *problem;	/* why the file's section does not suit this card */
	/* These two are for a card that one of our modules drives only when it is asked to. */
	const char *model;	/* such as "SOHARD SH ARC-PCI" */
	const char *offered;	/* that module */
};

/*
 * Lists every PCI function, and the empty slots that @file names. It needs no
 * module and no privilege. If @file is NULL it reads FIP_SLOTS_FILE, which may
 * be missing. Errors in the file give -EINVAL and are added to @problems, unless
 * that is NULL. So are warnings about sections that do not suit this machine.
 */
int fip_slots_read(const char *file, struct fip_problems *problems, struct fip_slots **slots);
void fip_slots_free(struct fip_slots *slots);

/* NULL past the last. It belongs to the list. */
const struct fip_slot *fip_slots_get(const struct fip_slots *slots, size_t index);

/* The index of the slot with this place, name or PCI address, or -ENODEV. */
int fip_slots_find(const struct fip_slots *slots, const char *name);

/*
 * Gives the card to the wanted driver, loading that and unbinding any other. A
 * card that is with it already is not disturbed, and one that it refuses goes
 * back. Needs root.
 */
int fip_slots_bind(const struct fip_slots *slots, size_t index);

#define FIP_CHANNEL_NAME_SIZE	160

/*
 * A slot's name, its place and a PCI address all stand for the card's first device.
 * This returns @card for channel 0, and otherwise @name, as in "doors.ch1".
 */
const char *fip_channel_name(const char *card, unsigned int channel,
			     char name[FIP_CHANNEL_NAME_SIZE]);

#endif
