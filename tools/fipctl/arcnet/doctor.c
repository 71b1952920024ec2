// SPDX-License-Identifier: GPL-2.0-or-later
/* The doctor's checks of a ring: libfip's diagnosis, the node limit and the counters. */
#include <inttypes.h>
#include <poll.h>
#include <string.h>

#include "arcnet.h"
#include "doctor/doctor.h"

#define VENDOR_CONTEMPORARY	"1571:"

#define SAMPLE_MS	50
/* Longer than a card listens before it joins, at the lower speed */
#define MAX_SAMPLES	(4000 / SAMPLE_MS)

static const char *check_of(enum fip_arcnet_finding finding)
{
	switch (finding) {
	case FIP_ARCNET_FOUND_HEALTHY:
	case FIP_ARCNET_FOUND_OFF_LINE:
		return NULL;
	case FIP_ARCNET_FOUND_NO_OTHER_NODE:
		return "lone-node";
	case FIP_ARCNET_FOUND_DUPLICATE_ID:
	case FIP_ARCNET_FOUND_NO_ID:
		return "node-id";
	case FIP_ARCNET_FOUND_NOISE:
		return "ring-speed";
	case FIP_ARCNET_FOUND_NODE_LIMIT:
		return "node-limit";
	case FIP_ARCNET_FOUND_NO_CHIP:
		return "device-failed";
	default:
		return "ring-broken";
	}
}

/* Returns 1 for a finding, 0 or an error. */
static int diagnose(struct checkup *checkup, struct fip_device *device)
{
	struct fip_arcnet_diagnosis diagnosis;
	int err = fip_arcnet_diagnose(device, &diagnosis);

	if (err || !check_of(diagnosis.finding))
		return err;
	add_finding(checkup, FIP_ERROR, check_of(diagnosis.finding), fip_device_name(device),
		    "%s%s", diagnosis.finding == FIP_ARCNET_FOUND_NO_OTHER_NODE ?
		    "it is alone on the line: " : "", diagnosis.summary);
	advise(checkup, "%s", diagnosis.advice);
	return 1;
}

/* Off the line, a card can hear two troubles: a node with its ID, and activity without tokens. */
static int hears_trouble(struct fip_device *device, int64_t since_ns)
{
	struct fip_arcnet_status status;
	int err;

	poll(NULL, 0, SAMPLE_MS);
	err = fip_arcnet_get_status(device, &status);
	if (err)
		return err;
	return (int64_t)status.own_id_ns > since_ns ||
	       ((int64_t)status.activity_ns > since_ns && (int64_t)status.token_ns <= since_ns);
}

/* Such a ring works until it is busy, or has to form again without its highest node. */
static int examine_node_limit(struct checkup *checkup, struct fip_device *device)
{
	struct fip_arcnet_settings settings;
	struct fip_arcnet_map map;
	unsigned int nodes = 0;
	int err;

	err = fip_arcnet_get_settings(device, &settings) ?: fip_arcnet_get_map(device, &map);
	if (err || !(map.flags & FIP_ARCNET_MAP_COMPLETE))
		return err;
	for (unsigned int id = 1; id <= FIP_ARCNET_MAX_NODE; id++)
		nodes += fip_arcnet_set_has(map.nodes, id);

	if (nodes > settings.max_nodes)
		add_finding(checkup, FIP_WARNING, "node-limit", fip_device_name(device),
			    "the ring has %u nodes, but max_nodes is %u", nodes,
			    settings.max_nodes);
	else if (settings.max_nodes == 16 && !fip_arcnet_set_has(map.nodes, FIP_ARCNET_MAX_NODE))
		add_finding(checkup, FIP_WARNING, "node-limit", fip_device_name(device),
			    "max_nodes is 16, but the ring has no node 255");
	else
		return 0;
	advise(checkup, "The card may break the ring while it waits for the token. "
	       "Raise max_nodes on every node.");
	return 0;
}

/* Only what rises during the watch counts, so that a trouble which was mended is not reported. */
static int examine_counters(struct checkup *checkup, const char *device)
{
	static const struct {
		const char *counter, *check, *what, *advice;
	} symptoms[] = {
		{ "reconfigurations", "ring-unstable", "reconfigurations of the ring",
		  "Unless a node was just switched on, check the cable and its termination, "
		  "and that all nodes have different IDs and the same timeouts." },
		{ "chip_resets", "ring-unstable", "resets of the chip that nobody asked for",
		  "Check the card and its power." },
		{ "tx_not_acknowledged", "frames-lost", "frames that nobody acknowledged",
		  "Their destination is not on the ring, or the line damages frames." },
		{ "tx_too_many_naks", "frames-lost", "frames refused for want of a buffer",
		  "Their destination is on the ring, but its host does not take the frames." },
		{ "rx_overruns", "frames-lost", "times with both receive pages full",
		  "A broadcast is then lost. Look for what delays this host's interrupts." },
		{ "rx_bad_frames", "frames-lost", "frames with an impossible length or header",
		  "A capture shows which node sends them." },
		{ "reassembly_failures", "frames-lost", "datagrams that lacked a fragment",
		  "The line damages frames, or their sender gives up on some." },
	};
	struct fip_inventory *now;
	int err;

	watch_for(watch_left(checkup, WATCH_NS));
	err = fip_inventory_read(&now);
	if (err)
		return err;
	for (size_t i = 0; i < ARRAY_SIZE(symptoms); i++) {
		uint64_t rise = counter_rise(checkup, now, device, symptoms[i].counter);

		if (!rise)
			continue;
		add_finding(checkup, FIP_WARNING, symptoms[i].check, device,
			    "%s while it was watched: %" PRIu64, symptoms[i].what, rise);
		advise(checkup, "%s", symptoms[i].advice);
	}
	fip_inventory_free(now);
	return 0;
}

static int examine_node(struct checkup *checkup, struct fip_device *device)
{
	struct fip_arcnet_status status;
	int samples = 0, result;

	while (!(result = fip_arcnet_get_status(device, &status)) &&
	       status.state == FIP_ARCNET_RING_LISTENING && samples++ < MAX_SAMPLES)
		poll(NULL, 0, SAMPLE_MS);
	if (result)
		return result;
	if (status.node_id && status.state <= FIP_ARCNET_RING_LISTENING) {
		result = hears_trouble(device, (int64_t)status.timestamp_ns);
		if (!result)
			add_not_checked(checkup, fip_device_name(device),
					"its ring, since the card has not joined");
		if (result <= 0)
			return result;
	}
	result = diagnose(checkup, device);
	if (result || status.state <= FIP_ARCNET_RING_LISTENING)
		return result < 0 ? result : 0;
	return examine_counters(checkup, fip_device_name(device)) ?:
	       examine_node_limit(checkup, device);
}

static bool explain_failure(struct checkup *checkup, struct fip_device *device)
{
	return diagnose(checkup, device) > 0;
}

static const char *guess(const struct fip_slot *slot)
{
	if (strncmp(slot->id, VENDOR_CONTEMPORARY, strlen(VENDOR_CONTEMPORARY)) != 0)
		return NULL;
	return "may be an ARCNET card, for fip_com20019 or com20020_pci";
}

const struct board_checks arcnet_checks = {
	.examine = examine_node,
	.explain_failure = explain_failure,
	.guess = guess,
	.interrupt_advice = CARRIER_INTERRUPT_ADVICE,
};
