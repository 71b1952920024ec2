/* SPDX-License-Identifier: GPL-2.0-or-later */
/*
 * What an emulator sees of the lab: a rig, its PCI cards and labctl's mailbox.
 * QEMU is compiled against this header alone, so it includes no other of ours.
 */
#ifndef FIPLAB_H
#define FIPLAB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FIPLAB_NEVER	UINT64_MAX
#define FIPLAB_BARS	6

struct fiplab_rig;
struct fiplab_card;

/* A size of 0 leaves the BAR out. */
struct fiplab_bar {
	uint32_t size;
	bool io;
};

struct fiplab_identity {
	uint16_t vendor;
	uint16_t device;
	uint16_t subsystem_vendor;
	uint16_t subsystem_device;
	uint16_t class_code;
	uint8_t revision;
	struct fiplab_bar bars[FIPLAB_BARS];
};

/* Receives each violation, as one line without its newline. */
typedef void fiplab_report_fn(void *context, const char *message);
typedef void fiplab_irq_fn(void *context, bool level);

/**
 * struct fiplab_slot - what a card asks of its place in the machine, which outlasts it
 * @insert: the card is back, with its configuration space as after power-on
 * @address: the bus number times 256, plus the device and function
 */
struct fiplab_slot {
	void (*insert)(struct fiplab_slot *slot);
	unsigned int (*address)(struct fiplab_slot *slot);
};

/* On failure returns NULL and a message, a line for each problem, to free(). */
struct fiplab_rig *fiplab_rig_load(const char *path, char **error);
void fiplab_rig_free(struct fiplab_rig *rig);
void fiplab_rig_on_violation(struct fiplab_rig *rig, fiplab_report_fn *report, void *context);
/* For "labctl instructions". @count gives a negative number if the machine does not count. */
void fiplab_rig_count_instructions(struct fiplab_rig *rig, int64_t (*count)(void));

/* Times are nanoseconds since power-on. Advance the rig before any access. */
void fiplab_rig_advance(struct fiplab_rig *rig, uint64_t now);
uint64_t fiplab_rig_deadline(const struct fiplab_rig *rig);

/* Replaces labctl's request in @mailbox with the reply. */
void fiplab_rig_serve(struct fiplab_rig *rig, void *mailbox, size_t size);

/* The machine is going off: runs what "labctl at-power-off" asked for, printing on stderr. */
void fiplab_rig_power_off(struct fiplab_rig *rig);

struct fiplab_card *fiplab_rig_card(struct fiplab_rig *rig, const char *name);
const struct fiplab_identity *fiplab_card_identity(const struct fiplab_card *card);

/* Returns false if the card is in a slot already. A NULL @irq takes it out. */
bool fiplab_card_plug(struct fiplab_card *card, fiplab_irq_fn *irq, void *context);
void fiplab_card_set_slot(struct fiplab_card *card, struct fiplab_slot *slot);
struct fiplab_slot *fiplab_card_slot(const struct fiplab_card *card);

/* A removed card has no power until "labctl CARD plug". Its configuration must read as ones. */
void fiplab_card_remove(struct fiplab_card *card);
bool fiplab_card_is_present(const struct fiplab_card *card);
void fiplab_card_cycle_power(struct fiplab_card *card);
void fiplab_card_reset(struct fiplab_card *card);

/* How long each access is to stall the CPU. */
uint64_t fiplab_card_access_time(const struct fiplab_card *card);
/* The CPU had interrupts off for so long, and accessed the card meanwhile. */
void fiplab_card_note_irqs_off(struct fiplab_card *card, uint64_t duration);

uint32_t fiplab_card_read(struct fiplab_card *card, unsigned int bar, uint32_t offset,
			  unsigned int size);
void fiplab_card_write(struct fiplab_card *card, unsigned int bar, uint32_t offset,
		       unsigned int size, uint32_t value);

#endif
