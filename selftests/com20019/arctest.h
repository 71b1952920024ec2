/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the ARCNET tests in C share. The rig has arc0, node 1, and arc1, node 2, on ring0. */
#ifndef ARCTEST_H
#define ARCTEST_H

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include <fip.h>
#include <kselftest_harness.h>

#include "labctl.h"

/* A protocol ID that nobody interprets. */
#define RAW		0x7f
#define PATIENCE	(10 * SEC)

#define RECEIVED	FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED)
#define SENT		FIP_EVENT_BIT(FIP_ARCNET_EVENT_SENT)
#define OUTCOMES	FIP_EVENT_BIT(FIP_ARCNET_EVENT_OUTCOME)

#define ASSERT_OK(call)					\
do {							\
	int result_ = (call);				\
							\
	ASSERT_EQ(0, result_)				\
		TH_LOG("%s", fip_last_error());		\
} while (0)

static inline bool fits_wire(size_t length)
{
	return length && length <= FIP_ARCNET_MAX_DATA &&
	       (length <= FIP_ARCNET_MAX_SHORT || length >= FIP_ARCNET_MIN_LONG);
}

/* Bytes that are never zero, and differ with their place and with @seed. */
static inline void fill(uint8_t *bytes, size_t length, unsigned int seed)
{
	for (size_t i = 0; i < length; i++)
		bytes[i] = 1 + (i + i / 255 + 31 * seed) % 255;
}

static struct fip_inventory *inventory_at_start;

/*
 * A segment without further nodes. Joining is slow to emulate, so the cards stay as
 * they are, and counter_rise() counts from here.
 */
static inline int reset_lab(void)
{
	bool had_nodes = *labctl("ring0 nodes");
	const char *nodes;

	while (*(nodes = labctl("ring0 nodes")))
		if (!labctl("ring0 leave %ld", strtol(nodes, NULL, 10)))
			return -EIO;
	if (had_nodes)
		sleep_ns(SEC);
	return fip_inventory_read(&inventory_at_start);
}

/* Each of the further nodes from @first to @last sends @count long frames to @destination. */
static inline bool load_ring(int first, int last, int destination, int count)
{
	for (int node = first; node <= last; node++)
		if (!labctl("ring0 flood %d %d 508 %d", node, destination, count))
			return false;
	return true;
}

static inline int open_subscribed(const char *name, unsigned int flags, uint64_t events,
				  struct fip_device **device)
{
	return fip_open(name, flags, device) ?: fip_subscribe(*device, events, FIP_QUEUE_SIZE_MAX);
}

static inline int wait_for_ring(struct fip_device *device)
{
	return fip_arcnet_wait(device, FIP_ARCNET_WAIT_RING, PATIENCE);
}

static inline int next_packet(struct fip_device *device, struct fip_arcnet_packet *packet,
			      int64_t timeout_ns)
{
	struct fip_event event;
	int err;

	do
		err = fip_read_event(device, &event, timeout_ns);
	while (!err && !fip_arcnet_event_packet(&event, packet));
	return err;
}

/* Gives -1 unless the next outcome is that of @tag. */
static inline int next_outcome(struct fip_device *device, uint64_t tag)
{
	struct fip_arcnet_outcome_event payload;
	struct fip_event event;

	do {
		if (fip_read_event(device, &event, PATIENCE))
			return -1;
	} while (event.header.type != FIP_ARCNET_EVENT_OUTCOME);
	memcpy(&payload, event.payload, sizeof(payload));
	return payload.tag == tag ? (int)payload.outcome : -1;
}

static inline int64_t counter_in(const struct fip_inventory *inventory, const char *device,
				 const char *name)
{
	int index = fip_inventory_find(inventory, device);
	const struct fip_counter *counters;
	size_t count;

	if (index < 0)
		abort();
	counters = fip_inventory_counters(inventory, index, &count);
	for (size_t i = 0; i < count; i++)
		if (!strcmp(counters[i].name, name))
			return (int64_t)counters[i].value;
	abort();
}

/* How far one of the driver's counters has risen since reset_lab(). */
static inline int64_t counter_rise(const char *device, const char *name)
{
	struct fip_inventory *inventory;
	int64_t value;

	if (fip_inventory_read(&inventory))
		return -1;
	value = counter_in(inventory, device, name) - counter_in(inventory_at_start, device, name);
	fip_inventory_free(inventory);
	return value;
}

#endif
