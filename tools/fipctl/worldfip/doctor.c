// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * The doctor's checks of a station: its arbiter, its media and its consumed variables.
 * MICROFIP has no flag for activity on the bus, so an arbiter shows only when it names
 * an identifier that the chip reports.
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
	struct station station = { .device = device };
	int err = load_station(&station);

	if (err)
		return err;
	*witnesses = (struct witnesses){
		.is_sure = station.config.flags & FIP_STATION_SYNC,
		.watch_ns = WATCH_NS,
	};
	for (size_t i = 0; i < station.num_vars; i++) {
		const struct fip_var_config *var = &station.vars[i];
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

static bool report_tripped_media(struct checkup *checkup, const char *name,
				 const struct fip_media *before, const struct fip_media *after)
{
	bool is_mute = after->state[0] == FIP_MEDIUM_FAULT && after->state[1] == FIP_MEDIUM_FAULT;

	for (unsigned int i = 0; i < FIP_NUM_MEDIA; i++) {
		if (after->state[i] != FIP_MEDIUM_FAULT &&
		    after->watchdog_faults[i] <= before->watchdog_faults[i])
			continue;
		add_finding(checkup, is_mute ? FIP_ERROR : FIP_WARNING, "medium-fault", name,
			    "the watchdog of line driver %u has tripped, so the station sends nothing on %s",
			    i + 1, is_mute ? "either medium" : "that medium");
		advise(checkup, "It trips when the station sends for too long. If it does so "
		       "again, check the card. 'medium_restart' in [microfip] resets it unasked.");
		suggest(checkup, "fipctl medium reset %s %u", name, i + 1);
	}
	return is_mute;
}

static void report_line_errors(struct checkup *checkup, const char *name)
{
	add_finding(checkup, FIP_WARNING, "line-errors", name,
		    "the station hears damaged frames");
	advise(checkup, "The chip does not tell the cause or the medium. Look for two stations "
	       "that produce one identifier, for a station that jams a medium, and at the cables "
	       "and their termination.");
}

static int report_missing_variables(struct checkup *checkup, struct fip_device *device)
{
	struct station station = { .device = device };
	struct fip_var_value value;
	int err = load_station(&station);

	for (size_t i = 0; !err && i < station.num_vars; i++) {
		const struct fip_var_config *var = &station.vars[i];

		if (var->direction != FIP_VAR_CONSUMED)
			continue;
		err = fip_var_read(device, var->id, &value);
		if (err || value.validity == FIP_VALUE_VALID)
			continue;
		add_finding(checkup, FIP_WARNING, "variable-missing", fip_device_name(device),
			    "variable %04x %s", var->id, value.validity == FIP_VALUE_NEVER ?
			    "has never arrived" : "has stopped arriving");
		advise(checkup, "Check that the arbiter polls it, and that one station produces "
		       "it, refreshed and %u bytes long. The chip drops any other frame without a "
		       "trace.", var->length);
	}
	return err;
}

static int examine_station(struct checkup *checkup, struct fip_device *device)
{
	const char *name = fip_device_name(device);
	bool can_hear, is_heard, has_line_errors;
	struct fip_media before, after;
	struct witnesses witnesses;
	struct fip_event event;
	struct fip_info info;
	int err;

	err = fip_device_info(device, &info);
	if (!err && info.state != FIP_STATE_RUNNING)
		add_not_checked(checkup, name, "its bus, since the station is stopped");
	if (err || info.state != FIP_STATE_RUNNING)
		return err;
	err = find_witnesses(device, &witnesses) ?: fip_media_get(device, &before);
	if (err)
		return err;

	watch_for(MAX(watch_left(checkup, witnesses.watch_ns), SHORTEST_WATCH_NS));
	err = fip_read_event(device, &event, 0);
	is_heard = !err;
	if (is_heard || err == -ETIMEDOUT)
		err = fip_media_get(device, &after);
	if (err)
		return err;
	has_line_errors = after.line_errors > before.line_errors;
	/* A station that cannot send says nothing of its 06xy, whatever the arbiter does. */
	can_hear = !report_tripped_media(checkup, name, &before, &after) &&
		   (witnesses.is_sure || witnesses.consumes);

	if (!is_heard && can_hear) {
		report_silence(checkup, name, &witnesses, has_line_errors);
		return 0;
	}
	if (has_line_errors)
		report_line_errors(checkup, name);
	if (is_heard)
		return report_missing_variables(checkup, device);
	add_not_checked(checkup, name, "its bus, since only 'sync', a consumed variable or "
			"a written 06xy would show an arbiter");
	return 0;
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
