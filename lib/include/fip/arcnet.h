/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * ARCNET cards. Part of <fip.h>; <linux/fip_arcnet.h> describes the structures.
 *
 * Opening with FIP_OPEN_WRITE makes the card join the ring. Any handle receives
 * frames by subscribing to FIP_ARCNET_EVENT_RECEIVED, and sees those that the
 * card sends as FIP_ARCNET_EVENT_SENT. Nothing here allocates.
 */
#ifndef FIP_ARCNET_H
#define FIP_ARCNET_H

#include <linux/fip_arcnet.h>

/* Lower case with underscores, such as "not_acknowledged"; or "unknown". */
const char *fip_arcnet_state_name(unsigned int state);
const char *fip_arcnet_outcome_name(unsigned int outcome);
const char *fip_arcnet_framing_name(unsigned int framing);
const char *fip_arcnet_line_code_name(unsigned int line_code);
const char *fip_arcnet_chip_name(unsigned int chip);

/* Sets of node IDs or protocol IDs, as in a map or a filter. */
static inline bool fip_arcnet_set_has(const uint8_t set[FIP_ARCNET_SET_SIZE], uint8_t id)
{
	return set[id / 8] >> (id % 8) & 1;
}

static inline void fip_arcnet_set_add(uint8_t set[FIP_ARCNET_SET_SIZE], uint8_t id)
{
	set[id / 8] |= (uint8_t)(1 << (id % 8));
}

/* For any handle. They do not block. */
int fip_arcnet_get_status(struct fip_device *device, struct fip_arcnet_status *status);
int fip_arcnet_get_settings(struct fip_device *device, struct fip_arcnet_settings *settings);
int fip_arcnet_get_map(struct fip_device *device, struct fip_arcnet_map *map);
int fip_arcnet_set_filter(struct fip_device *device, const struct fip_arcnet_filter *filter);

/* Copies the frame out of an event that has one, and returns false for any other. */
bool fip_arcnet_event_packet(const struct fip_event *event, struct fip_arcnet_packet *packet);

/* Blocks until the card has joined. If it cannot, as with -EADDRINUSE, nothing changes. */
int fip_arcnet_configure(struct fip_device *device, const struct fip_arcnet_settings *settings);

/* Needs FIP_OPEN_WRITE. -EADDRINUSE means that another node has the card's ID. */
int fip_arcnet_wait(struct fip_device *device, enum fip_arcnet_goal goal, int64_t timeout_ns);

/*
 * Sends a data field, which starts with the protocol ID, and waits for the outcome.
 * The timeout covers the wait for a ring too, so with 0 nothing is sent.
 *
 * Gives 0 if the frame was acknowledged or was a broadcast, -EHOSTUNREACH if it was
 * not acknowledged, -ENOBUFS after too many NAKs, -ETIMEDOUT, or -ECANCELED if it
 * was aborted. @outcome, unless it is NULL, tells the same, and is
 * FIP_ARCNET_NO_OUTCOME after any other error.
 */
int fip_arcnet_send(struct fip_device *device, uint8_t destination, const void *data,
		    size_t length, int64_t timeout_ns, enum fip_arcnet_outcome *outcome);

/*
 * The same without waiting, which keeps the wire full. The outcome comes as
 * FIP_ARCNET_EVENT_OUTCOME with @tag. Gives -EAGAIN at FIP_ARCNET_MAX_PENDING frames.
 */
int fip_arcnet_queue(struct fip_device *device, uint8_t destination, const void *data,
		     size_t length, int64_t timeout_ns, uint64_t tag);

enum fip_arcnet_finding {
	FIP_ARCNET_FOUND_HEALTHY,
	FIP_ARCNET_FOUND_OFF_LINE,
	FIP_ARCNET_FOUND_NO_ACTIVITY,
	FIP_ARCNET_FOUND_NO_OTHER_NODE,
	FIP_ARCNET_FOUND_NO_TOKEN,
	FIP_ARCNET_FOUND_DUPLICATE_ID,
	FIP_ARCNET_FOUND_NO_ID,
	FIP_ARCNET_FOUND_NO_CHIP,
	FIP_ARCNET_FOUND_NOISE,
	FIP_ARCNET_FOUND_NODE_LIMIT,
};

/* The strings are constants. */
struct fip_arcnet_diagnosis {
	enum fip_arcnet_finding finding;
	bool on_line;
	/* What the chip saw meanwhile, as in struct fip_arcnet_status. */
	bool activity;
	bool token;
	bool own_id;
	const char *summary;	/* such as "no other node" */
	const char *advice;	/* a sentence or two */
	uint64_t reserved[4];
};

/* For any handle. Watches the line, for as long as two reconfigurations take at most. */
int fip_arcnet_diagnose(struct fip_device *device, struct fip_arcnet_diagnosis *diagnosis);

/*
 * For any handle. Listens at each bit rate and line code until one has tokens, which takes
 * up to a few seconds and sends nothing. See FIP_ARCNET_IOC_FIND_LINE for the two highest rates.
 */
int fip_arcnet_find_line(struct fip_device *device, struct fip_arcnet_line *line);

#endif
