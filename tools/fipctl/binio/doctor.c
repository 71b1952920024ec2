// SPDX-License-Identifier: GPL-2.0-or-later
/* The doctor's checks of a binary I/O card: its supplies, latched faults and polling. */
#include <string.h>

#include "binio.h"
#include "doctor/doctor.h"

#define POLLING_WATCH_NS	(NSEC_PER_SEC / 4)
#define ID_WITHOUT_TABLE	"1a88:4432"

static void report_unpowered(struct checkup *checkup, const char *name, unsigned int group,
			     bool has_outputs)
{
	add_finding(checkup, has_outputs ? FIP_ERROR : FIP_WARNING, "group-unpowered", name,
		    "group %u is unpowered: its supply is absent or under 15.8 V", group);
	advise(checkup, "Its outputs stay open, and its inputs may read 0. Each group has its own "
	       "supply on the front connector. Connect that, then clear the fault.");
	suggest(checkup, "fipctl io clear %s %u", name, group);
}

/* @target is what "io clear" takes. */
static void report_faults(struct checkup *checkup, const char *name, const char *what,
			  const char *target, uint32_t faults)
{
	for (; faults; faults &= faults - 1) {
		add_finding(checkup, FIP_ERROR, "io-fault", name, "%s%s has the fault '%s'", what,
			    target, fip_binio_fault_name(faults & -faults));
		advise(checkup, "It stays until it is cleared, even if its cause has gone. An "
		       "output that it opened stays open until it is written again.");
		suggest(checkup, "fipctl io clear %s%s%s", name, *target ? " " : "", target);
	}
}

static void examine_group(struct checkup *checkup, const char *name,
			  const struct fip_binio_status *status, unsigned int group)
{
	const struct fip_binio_group_status *supply = &status->group[group - 1];
	uint32_t unpowered = supply->present & FIP_BINIO_FAULT_UNDERVOLTAGE;
	bool has_outputs = false;
	unsigned int i;
	char number[12];

	for (i = FIP_BINIO_CHANNEL(group, 1); i < FIP_BINIO_CHANNEL(group + 1, 1); i++) {
		has_outputs |= status->channel[i].flags & FIP_BINIO_STATUS_OUTPUT;
		report_faults(checkup, name, "channel ", fip_binio_channel_text(i),
			      status->channel[i].faults);
	}
	if (unpowered)
		report_unpowered(checkup, name, group, has_outputs);
	snprintf(number, sizeof(number), "%u", group);
	report_faults(checkup, name, "group ", number, supply->faults & ~unpowered);
}

static int examine_polling(struct checkup *checkup, const char *name)
{
	struct fip_inventory *now;
	int err;

	watch_for(watch_left(checkup, POLLING_WATCH_NS));
	err = fip_inventory_read(&now);
	if (err)
		return err;
	if (counter_rise(checkup, now, name, "polls_stretched")) {
		add_finding(checkup, FIP_WARNING, "polls-stretched", name,
			    "its inputs are polled less often than its configuration asks");
		advise(checkup, "Polling all F403s would take more of a CPU than fip_f403's "
		       "parameter poll_budget allows. Edges come later, and short pulses merge. "
		       "Lengthen 'poll' on the cards that can bear it, or raise the budget.");
	}
	fip_inventory_free(now);
	return 0;
}

static int examine_card(struct checkup *checkup, struct fip_device *device)
{
	const char *name = fip_device_name(device);
	struct fip_binio_status status;
	unsigned int group;
	int err;

	err = fip_binio_get_status(device, &status);
	if (err)
		return err;
	for (group = 1; group <= status.num_channels / FIP_BINIO_GROUP_SIZE; group++)
		examine_group(checkup, name, &status, group);
	report_faults(checkup, name, "the card", "", status.faults);
	return examine_polling(checkup, name);
}

static bool explain_failure(struct checkup *checkup, struct fip_device *device)
{
	const char *name = fip_device_name(device);
	struct fip_binio_layout_status layout;
	struct fip_binio_info info;

	if (fip_binio_get_info(device, &info))
		return false;
	if (!fip_binio_get_layout(device, &layout) && *layout.problem) {
		add_finding(checkup, FIP_ERROR, "layout-unproven", name,
			    "the card's wire format is not the one in force: %s", layout.problem);
		advise(checkup,
		       "The driver closes no switch meanwhile. The manual leaves the format "
		       "open, but the card can tell it. Unplug the front connectors, and let "
		       "fipctl learn it. If the card was only late, 'fipctl dev reset' tries again.");
		suggest(checkup, "fipctl io discover %s --output layout.ini", name);
		suggest(checkup, "fipctl io layout %s layout.ini", name);
	} else if (info.num_channels) {
		add_finding(checkup, FIP_ERROR, "device-failed", name,
			    "the card does not answer requests, so its outputs are out of control");
		advise(checkup, "Only a watchdog opens them now. The driver keeps trying, and "
		       "carries on by itself once the card answers. Check the card and its power.");
	} else {
		add_finding(checkup, FIP_ERROR, "device-failed", name,
			    "the card's firmware offers no channels");
		advise(checkup, "Write the F403's own image with 'fipctl flash write', then switch "
		       "the card off and on.");
	}
	return true;
}

/* The manual gives no subsystem ID for this form, and other cards of MEN's may have it too. */
static const char *guess(const struct fip_slot *slot)
{
	if (strncmp(slot->id, ID_WITHOUT_TABLE, strlen(ID_WITHOUT_TABLE)) != 0)
		return NULL;
	return "may be an F403, for fip_f403";
}

const struct board_checks binio_checks = {
	.examine = examine_card,
	.explain_failure = explain_failure,
	.guess = guess,
};
