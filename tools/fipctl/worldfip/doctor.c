// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Whether there is an arbiter. MICROFIP has no flag for activity on the bus, so
 * that shows only when it names an identifier that the chip reports.
 */
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "doctor/doctor.h"
#include "worldfip.h"

#define CLASS_WORLDFIP		"0x0205"
#define REPORTED_PRODUCED	0x06	/* the high byte of 06xy */
#define LONGEST_WATCH_NS	(10ULL * NSEC_PER_SEC)
/* The driver looks for line errors each 250 ms, rounded up to the kernel's tick. */
#define SHORTEST_WATCH_NS	(NSEC_PER_SEC / 3)

/* What would show an arbiter. */
struct witnesses {
	bool is_sure;		/* needs nobody but the arbiter */
	bool consumes;		/* needs a producer too */
	int64_t watch_ns;
};

static bool is_reported_when_sent(struct fip_device *device, uint16_t id)
{
	struct fip_var_value value;

	return id >> 8 == REPORTED_PRODUCED && !fip_var_read(device, id, &value) &&
	       value.validity != FIP_VALUE_NEVER;
}

static int find_witnesses(struct fip_device *device, struct witnesses *witnesses)
{
	struct fip_station_config config;
	int i, err;

	err = fip_station_get_config(device, &config);
	if (err)
		return err;
	*witnesses = (struct witnesses){
		.is_sure = config.flags & FIP_STATION_SYNC,
		.watch_ns = WATCH_NS,
	};
	for (i = 0; i < config.num_vars; i++) {
		const struct fip_var_config *var = &config.vars[i];
		uint64_t gap_ns = var->period_ns ? 2 * var->period_ns : var->lifetime_ns;

		if (var->direction == FIP_VAR_CONSUMED)
			witnesses->consumes = true;
		else if (is_reported_when_sent(device, var->id))
			witnesses->is_sure = true;
		else
			continue;
		gap_ns = MIN(gap_ns, LONGEST_WATCH_NS);
		witnesses->watch_ns = MAX(witnesses->watch_ns, (int64_t)gap_ns);
	}
	return 0;
}

static void report_silence(struct checkup *checkup, const char *name,
			   const struct witnesses *witnesses, bool has_line_errors)
{
	if (has_line_errors) {
		add_finding(checkup, FIP_ERROR, "bus-garbled", name,
			    "there is traffic on the bus, but the station understands none of it");
		advise(checkup, "Give it the speed and framing of the arbiter, in [network]. If "
		       "those agree, check the cable and its termination.");
		return;
	}
	add_finding(checkup, witnesses->is_sure ? FIP_ERROR : FIP_WARNING, "no-arbiter", name, "%s",
		    witnesses->is_sure ? "no arbiter polls this station" :
		    "nothing arrives: there is no arbiter, or nobody produces its variables");
	advise(checkup, "MICROFIP cannot be the arbiter. Check that other equipment on the bus is, "
	       "that its program has this station's identifiers, and the cable.");
	if (!witnesses->is_sure)
		advise(checkup, "To tell the two apart, set 'sync' in [station] to an identifier "
		       "that the arbiter polls.");
}

static int examine_station(struct checkup *checkup, struct fip_device *device)
{
	const char *name = fip_device_name(device);
	struct fip_media before, after;
	struct witnesses witnesses;
	struct fip_event event;
	struct fip_info info;
	int64_t left_ns;
	int err;

	err = fip_device_info(device, &info);
	if (!err && info.state != FIP_STATE_RUNNING)
		add_not_checked(checkup, name, "its bus, since the station is stopped");
	if (err || info.state != FIP_STATE_RUNNING)
		return err;
	err = find_witnesses(device, &witnesses) ?: fip_media_get(device, &before);
	if (err)
		return err;
	if (!witnesses.is_sure && !witnesses.consumes) {
		add_not_checked(checkup, name, "its bus, since only 'sync', a consumed variable or "
				"a written 06xy would show an arbiter");
		return 0;
	}

	left_ns = watch_left(checkup, witnesses.watch_ns);
	err = fip_read_event(device, &event, MAX(left_ns, SHORTEST_WATCH_NS));
	if (err != -ETIMEDOUT)
		return err;
	err = fip_media_get(device, &after);
	if (!err)
		report_silence(checkup, name, &witnesses, after.line_errors > before.line_errors);
	return err;
}

static const char *guess(const struct fip_slot *slot)
{
	char class[16];

	read_line(class, sizeof(class), PCI_DEVICES "/%s/class", slot->pci);
	if (strncmp(class, CLASS_WORLDFIP, strlen(CLASS_WORLDFIP)) != 0)
		return NULL;
	return "is a WorldFIP controller, perhaps for fip_microfip";
}

const struct board_checks worldfip_checks = {
	.event_types = FIP_EVENT_BIT(FIP_EVENT_VAR_RECEIVED) | FIP_EVENT_BIT(FIP_EVENT_VAR_SENT) |
		       FIP_EVENT_BIT(FIP_EVENT_SYNC) | FIP_EVENT_BIT(FIP_EVENT_MSG_RECEIVED),
	.examine = examine_station,
	.guess = guess,
	.interrupt_advice = CARRIER_INTERRUPT_ADVICE,
};
