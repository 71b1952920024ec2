/* SPDX-License-Identifier: GPL-2.0-only */
/* The Chameleon table, in which MEN's FPGAs list their cores. Touches no hardware. */
#ifndef F403_CHAMELEON_H
#define F403_CHAMELEON_H

#include <linux/types.h>

#define CHAMELEON_SIZE		512
#define CHAMELEON_NAME_SIZE	12
#define CHAMELEON_NO_IRQ	63

struct chameleon_table {
	u8 revision;
	u8 minor_revision;
	u8 model;
	char name[CHAMELEON_NAME_SIZE + 1];
	const u8 *bytes;
	size_t next;
};

struct chameleon_unit {
	u16 device;
	u8 variant;
	u8 revision;
	u8 irq;
	u8 bar;
	u8 instance;
	u8 group;
	u32 offset;
	u32 size;
};

/* Returns false if @bytes, which must outlive @table, are no table. */
bool f403_chameleon_open(struct chameleon_table *table, const u8 bytes[CHAMELEON_SIZE]);
/* Returns false after the last. Nothing in @unit can be trusted to fit the card. */
bool f403_chameleon_next_unit(struct chameleon_table *table, struct chameleon_unit *unit);

#endif
