// SPDX-License-Identifier: GPL-2.0-or-later
/* libfip's diagnosis of a ring, which never joins it. */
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

/* Off the line, the only trouble that a card can hear is another node with its ID. */
static int hears_its_id(struct fip_device *device, uint64_t since_ns)
{
	struct fip_arcnet_status status;

	poll(NULL, 0, SAMPLE_MS);
	return fip_arcnet_get_status(device, &status) ?: status.own_id_ns > since_ns;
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
		result = hears_its_id(device, status.timestamp_ns);
		if (!result)
			add_not_checked(checkup, fip_device_name(device),
					"its ring, since the card has not joined");
		if (result <= 0)
			return result;
	}
	result = diagnose(checkup, device);
	return result < 0 ? result : 0;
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
