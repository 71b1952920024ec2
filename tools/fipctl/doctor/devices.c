// SPDX-License-Identifier: GPL-2.0-or-later
/* Opens every device as an observer, and has each examined within one shared watch. */
#include <poll.h>
#include <stdlib.h>
#include <string.h>

#include "doctor.h"

struct patient {
	const struct fip_info *info;
	const struct board_checks *checks;
	struct fip_device *device;	/* NULL if it cannot be opened */
};

int64_t watch_left(const struct checkup *checkup, int64_t usual_ns)
{
	int64_t watch_ns = checkup->timeout_ns == FIP_FOREVER ? usual_ns : checkup->timeout_ns;
	int64_t passed_ns = monotonic_ns() - checkup->began_ns;

	return watch_ns > passed_ns ? watch_ns - passed_ns : 0;
}

static void admit(struct checkup *checkup, struct patient *patient, const struct fip_info *info)
{
	patient->info = info;
	patient->checks = kind_of(info->kind)->checks;
	if (!examine_access(checkup, info->name)) {
		add_not_checked(checkup, "buses and channels", "their devices cannot be opened");
	} else if (!patient->checks) {
		add_not_checked(checkup, info->name, "this fipctl has no checks for its kind");
	} else if (fip_open(info->name, 0, &patient->device) ||
		   fip_subscribe(patient->device, patient->checks->event_types, 0)) {
		add_finding(checkup, FIP_ERROR, "device-unusable", info->name, "%s",
			    fip_last_error());
		advise(checkup, "Look for programs that keep it open too often, and for a sandbox "
		       "that forbids it.");
		fip_close(patient->device);
		patient->device = NULL;
	}
}

static void report_failed(struct checkup *checkup, const struct fip_info *info)
{
	add_finding(checkup, FIP_ERROR, "device-failed", info->name,
		    "the device has failed: its board does not answer, or has lost its settings");
	advise(checkup, "The kernel's log says when and why. Check the card and its power, then "
	       "reset it, which also resets its outputs.");
	suggest(checkup, "fipctl dev reset %s", info->name);
}

static void examine(struct checkup *checkup, const struct patient *patient)
{
	const struct fip_info *info = patient->info;

	if (info->state == FIP_STATE_FAILED) {
		if (!patient->device || !patient->checks->explain_failure ||
		    !patient->checks->explain_failure(checkup, patient->device))
			report_failed(checkup, info);
	} else if (patient->device && patient->checks->examine(checkup, patient->device)) {
		add_not_checked(checkup, info->name, "%s", fip_last_error());
	}
}

void watch_for(int64_t ns)
{
	poll(NULL, 0, (int)(ns / NSEC_PER_MSEC));
}

static uint64_t counter_of(const struct fip_inventory *inventory, const char *device,
			   const char *name)
{
	const struct fip_counter *counters;
	size_t i;

	counters = fip_inventory_counters(inventory, fip_inventory_find(inventory, device), &i);
	while (i--)
		if (!strcmp(counters[i].name, name))
			return counters[i].value;
	return 0;
}

uint64_t counter_rise(const struct checkup *checkup, const struct fip_inventory *now,
		      const char *device, const char *counter)
{
	uint64_t before = counter_of(checkup->at_start, device, counter);
	uint64_t after = counter_of(now, device, counter);

	return after > before ? after - before : 0;
}

void examine_devices(struct checkup *checkup)
{
	struct fip_inventory *inventory;
	struct patient *patients;
	size_t count, i;

	if (fip_inventory_read(&inventory)) {
		add_not_checked(checkup, "the devices", "%s", fip_last_error());
		return;
	}
	count = fip_inventory_count(inventory);
	patients = calloc(count + 1, sizeof(*patients));
	if (patients) {
		for (i = 0; i < count; i++)
			admit(checkup, &patients[i], fip_inventory_info(inventory, i));
		checkup->began_ns = monotonic_ns();
		checkup->at_start = inventory;
		for (i = 0; i < count; i++)
			examine(checkup, &patients[i]);
		/* Some interrupts come only while there is a subscriber. */
		examine_interrupts(checkup, inventory);
		for (i = 0; i < count; i++)
			fip_close(patients[i].device);
	} else {
		add_not_checked(checkup, "the devices", "out of memory");
	}
	free(patients);
	fip_inventory_free(inventory);
}
