/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The boards of shared.rig as one kind of thing: to configure, to use, to take out and put back. */
#ifndef FAULTS_BOARDS_H
#define FAULTS_BOARDS_H

#include <fip.h>

#include "counters.h"
#include "labctl.h"
#include "selftest.h"

/* Far longer than anything takes, also in real time on a busy host. */
#define PATIENCE	(60 * SEC)

#define OUTPUT		FIP_BINIO_BIT(1, 1)

/**
 * struct board - a card, and the least that an application does with it
 * @name: of the device, and of the part in the rig
 * @driver: its PCI driver
 * @config: the text of a configuration file
 * @work: one exchange with the field. 0 only if the right data made the way
 */
struct board {
	const char *name;
	const char *driver;
	const char *config;
	int (*work)(struct fip_device *device);
};

extern const struct board worldfip, binio, arcnet, bystanders[2];

#define FOR_EACH_BOARD(fixture)							\
	FIXTURE_VARIANT(fixture) { const struct board *board; };		\
	FIXTURE_VARIANT_ADD(fixture, worldfip) { &worldfip };			\
	FIXTURE_VARIANT_ADD(fixture, binio) { &binio };				\
	FIXTURE_VARIANT_ADD(fixture, arcnet) { &arcnet }

/* Those that return an int give 0 or a negative errno. */

/* Makes arc0 join, for arc1 to talk to, and keeps it on the ring until this process ends. */
int start_peer(void);

int board_configure(const struct board *board, struct fip_device **device);
/* Opens, configures, works once and closes. */
int board_use(const struct board *board);

bool board_is_bound(const struct board *board);
int board_bind(const struct board *board);
int board_unbind(const struct board *board);
/* Writes @value to a file in the card's folder under /sys/bus/pci/devices. */
int board_write(const struct board *board, const char *attribute, const char *value);
int board_interrupt(const struct board *board);
/* The orderly way, through the slot's power switch. */
int board_unplug(const struct board *board);
/* Waits until the kernel has forgotten the old card, plugs in a new one and rescans. */
int board_replace(const struct board *board);

bool outputs_are_open(void);

/* Whether @condition came true within PATIENCE. */
#define eventually(condition)					\
({								\
	int64_t __deadline = now_ns() + PATIENCE;		\
	bool __holds;						\
								\
	while (!(__holds = (condition)) && now_ns() < __deadline) \
		sleep_ns(2 * MSEC);				\
	__holds;						\
})

#endif
