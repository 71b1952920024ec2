/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* All devices at once, through netlink, without opening any. Part of <fip.h>. */
#ifndef FIP_INVENTORY_H
#define FIP_INVENTORY_H

struct fip_inventory;
struct fip_monitor;

struct fip_counter {
	char name[FIP_NAME_SIZE];
	uint64_t value;
};

/* A snapshot of the devices, sorted by name. Needs no privilege. */
int fip_inventory_read(struct fip_inventory **inventory);
void fip_inventory_free(struct fip_inventory *inventory);
size_t fip_inventory_count(const struct fip_inventory *inventory);

/* Returns the index of the device with this name or PCI address. */
int fip_inventory_find(const struct fip_inventory *inventory, const char *name);

/* The results belong to the inventory, and are NULL past the last device. */
const struct fip_info *fip_inventory_info(const struct fip_inventory *inventory, size_t index);
const struct fip_counter *fip_inventory_counters(const struct fip_inventory *inventory,
						 size_t index, size_t *count);

/* For fip_monitor_open(). */
#define FIP_MONITOR_STATE	0x1	/* devices coming and going, states, faults */
#define FIP_MONITOR_DATA	0x2	/* process data; -EPERM without CAP_NET_ADMIN */

/* Whom a monitor's event is about. */
struct fip_event_source {
	char name[FIP_NAME_SIZE];
	uint32_t kind;
	uint32_t id;
	uint32_t group;		/* FIP_MONITOR_STATE or FIP_MONITOR_DATA */
	uint32_t reserved[5];
};

int fip_monitor_open(unsigned int groups, struct fip_monitor **monitor);
void fip_monitor_close(struct fip_monitor *monitor);
int fip_monitor_fd(const struct fip_monitor *monitor);

/*
 * Waits for the next event of any device. Sequence numbers, and the count of
 * lost events, run for each device and group. -ENOBUFS means that the monitor
 * fell behind: read the inventory to catch up, and go on.
 */
int fip_monitor_read(struct fip_monitor *monitor, struct fip_event_source *source,
		     struct fip_event *event, int64_t timeout_ns);

#endif
