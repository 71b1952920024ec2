// SPDX-License-Identifier: LGPL-2.1-or-later
/* Section 6.8 of the COM20019i's data sheet, "Improved Diagnostics", in plain words. */
#include <time.h>

#include "device/device.h"

#define SAMPLE_INTERVAL_NS	20000000

static const struct {
	const char *summary;
	const char *advice;
} findings[] = {
	[FIP_ARCNET_FOUND_HEALTHY] = {
		"ring is healthy",
		"The token goes round, and this card takes part.",
	},
	[FIP_ARCNET_FOUND_OFF_LINE] = {
		"ring runs without this node",
		"Another node is sending tokens. This card joins when it is used.",
	},
	[FIP_ARCNET_FOUND_NO_ACTIVITY] = {
		"no line activity",
		"The card is off the line and hears nothing. Either no node is on, or the cable is not connected.",
	},
	[FIP_ARCNET_FOUND_NO_OTHER_NODE] = {
		"no other node",
		"There is activity, but no other node's token. If others are on, check the cable and its termination, and that all have the same speed and line code and different IDs.",
	},
	[FIP_ARCNET_FOUND_NO_TOKEN] = {
		"token does not reach this node",
		"Other nodes pass the token, but not to this card. Check its transmitter, and that all nodes have the same timeouts.",
	},
	[FIP_ARCNET_FOUND_DUPLICATE_ID] = {
		"duplicate ID",
		"Another node has this card's ID. Give one of them another.",
	},
	[FIP_ARCNET_FOUND_NO_ID] = {
		"no node ID",
		"Set the card's switch, use 'ip link set address', or apply a configuration.",
	},
	[FIP_ARCNET_FOUND_NO_CHIP] = {
		"chip does not answer",
		"The card is broken, or has been pulled.",
	},
	[FIP_ARCNET_FOUND_NOISE] = {
		"activity without tokens",
		"The other nodes have another speed or line code, or the line is noisy. Joining would stop their ring, so the card stays off it. 'fipctl arc diag' tells which it is.",
	},
	[FIP_ARCNET_FOUND_NODE_LIMIT] = {
		"max_nodes is too low",
		"The card kept breaking the ring before it had formed, so it has left. Raise max_nodes, or give a node the ID 255.",
	},
};

static const char deaf_advice[] =
	"The card does not even hear itself. Its transmitter or receiver is broken.";

static bool has_ring(const struct fip_arcnet_status *status)
{
	return status->state == FIP_ARCNET_RING_UP ||
	       status->state == FIP_ARCNET_RING_RECONFIGURING;
}

static bool is_on_line(const struct fip_arcnet_status *status)
{
	return has_ring(status) || status->state == FIP_ARCNET_RING_SEARCHING;
}

static enum fip_arcnet_finding judge(const struct fip_arcnet_diagnosis *seen,
				     const struct fip_arcnet_status *status)
{
	if (status->state == FIP_ARCNET_RING_FAULT)
		return FIP_ARCNET_FOUND_NO_CHIP;
	if (!status->node_id)
		return FIP_ARCNET_FOUND_NO_ID;
	if (status->state == FIP_ARCNET_RING_DUPLICATE || (!seen->on_line && seen->own_id))
		return FIP_ARCNET_FOUND_DUPLICATE_ID;
	if (status->state == FIP_ARCNET_RING_NODE_LIMIT)
		return FIP_ARCNET_FOUND_NODE_LIMIT;
	if (!seen->activity)
		return FIP_ARCNET_FOUND_NO_ACTIVITY;
	if (!seen->token)
		return seen->on_line ? FIP_ARCNET_FOUND_NO_OTHER_NODE : FIP_ARCNET_FOUND_NOISE;
	if (!seen->on_line)
		return FIP_ARCNET_FOUND_OFF_LINE;
	/* One rotation of a busy ring may take longer than we watch. */
	return seen->own_id || has_ring(status) ? FIP_ARCNET_FOUND_HEALTHY :
						  FIP_ARCNET_FOUND_NO_TOKEN;
}

/* In a time namespace, a stamp from before the clock's zero is negative. */
static bool is_after(uint64_t stamp_ns, uint64_t since_ns)
{
	return stamp_ns && (int64_t)stamp_ns > (int64_t)since_ns;
}

static void describe(const struct fip_arcnet_status *status, uint64_t since_ns,
		     struct fip_arcnet_diagnosis *diagnosis)
{
	*diagnosis = (struct fip_arcnet_diagnosis){
		.on_line = is_on_line(status),
		.activity = is_after(status->activity_ns, since_ns),
		.token = is_after(status->token_ns, since_ns),
		.own_id = is_after(status->own_id_ns, since_ns),
	};
	diagnosis->finding = judge(diagnosis, status);
	diagnosis->summary = findings[diagnosis->finding].summary;
	diagnosis->advice = findings[diagnosis->finding].advice;
	if (diagnosis->finding == FIP_ARCNET_FOUND_NO_ACTIVITY && diagnosis->on_line)
		diagnosis->advice = deaf_advice;
}

/* Most findings rest on something not being seen, which takes the whole time to know. */
static bool is_certain(const struct fip_arcnet_diagnosis *diagnosis)
{
	switch (diagnosis->finding) {
	case FIP_ARCNET_FOUND_HEALTHY:
		return diagnosis->own_id;
	case FIP_ARCNET_FOUND_DUPLICATE_ID:
	case FIP_ARCNET_FOUND_NO_ID:
	case FIP_ARCNET_FOUND_NO_CHIP:
	case FIP_ARCNET_FOUND_NODE_LIMIT:
		return true;
	default:
		return false;
	}
}

int fip_arcnet_diagnose(struct fip_device *device, struct fip_arcnet_diagnosis *diagnosis)
{
	const struct timespec interval = { .tv_nsec = SAMPLE_INTERVAL_NS };
	struct fip_arcnet_status first, latest;
	unsigned int restarts = 0;
	int err;

	err = fip_arcnet_get_status(device, &first);
	if (err)
		return err;
	do {
		if (nanosleep(&interval, NULL))
			return fip_fail(-EINTR, "%s: interrupted", fip_device_name(device));
		err = fip_arcnet_get_status(device, &latest);
		if (err)
			return err;
		/* The same flags mean other things on the line and off it. */
		if (is_on_line(&latest) != is_on_line(&first)) {
			if (++restarts > 4)
				return fip_fail(-EAGAIN, "%s keeps joining and leaving the ring",
						fip_device_name(device));
			first = latest;
		}
		describe(&latest, first.timestamp_ns, diagnosis);
	} while (!is_certain(diagnosis) &&
		 latest.timestamp_ns - first.timestamp_ns < 2 * latest.reconfiguration_ns);
	return 0;
}
