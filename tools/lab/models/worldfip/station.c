// SPDX-License-Identifier: GPL-2.0-or-later
#include "station.h"

enum line_fault {
	LINE_BABBLE,
	LINE_CUT,
	LINE_WATCHDOG,
	LINE_TX_ERROR,
	LINE_SPEED,
	LINE_FRAMING,
	LINE_LATE,
	LINE_SILENT,
	LINE_OK,
};

static const char *const line_faults[] = {
	"babble", "cut", "watchdog", "tx-error", "speed", "framing", "late", "silent", "ok", NULL
};

void wf_station_create(struct wf_station *station, struct fip_ini_section *section,
		       unsigned int default_media)
{
	static const char *const media_names[] = { "1", "2", "both", NULL };
	struct part *bus = part_find_bus(&station->part, section, &wf_bus_type);
	unsigned int choice = default_media - 1;

	wf_wire_init(&station->unplugged, station->part.clock, (struct wf_signal){ WF_1M, WF_IEC });
	fip_ini_choice(section, "media", media_names, &choice);
	wf_tap_init(&station->tap, bus ? wf_bus_wire(bus) : &station->unplugged,
		    station->part.name, choice + 1);
}

uint8_t wf_read_address(struct fip_ini_section *section)
{
	uint32_t address = 0;

	fip_ini_require(section, "address");
	fip_ini_hex(section, "address", 0, UINT8_MAX, &address);
	return address;
}

void wf_read_speed(struct fip_ini_section *section, enum wf_speed *speed)
{
	uint32_t rate;

	if (fip_ini_rate(section, "speed", &rate) && !wf_speed_of_rate(rate, speed))
		fip_ini_error(section, "speed", "WorldFIP runs at " WF_SPEED_CHOICES);
}

void wf_read_signal(struct fip_ini_section *section, struct wf_signal *signal)
{
	unsigned int framing;

	wf_read_speed(section, &signal->speed);
	if (fip_ini_choice(section, "framing", wf_framing_names, &framing))
		signal->framing = framing;
}

bool wf_read_either(struct fip_ini_section *section, const char *key, const char *first,
		    const char *second)
{
	const char *const choices[] = { first, second, NULL };
	unsigned int choice = 0;

	fip_ini_choice(section, key, choices, &choice);
	return choice;
}

static int spoil_media(struct wf_tap *tap, enum line_fault fault, struct call *call)
{
	unsigned int media;

	if (!wf_parse_media(call, 1, &media))
		return CALL_BAD_USAGE;
	if (!(media & tap->fitted))
		return call_fail(call, "the station is not on medium %u", media);

	if (fault == LINE_BABBLE)
		tap->faults.babbling |= media;
	else if (fault == LINE_CUT)
		tap->faults.cut |= media;
	else if (fault == LINE_TX_ERROR)
		tap->faults.tx_errors |= media;
	else
		wf_tap_trip_watchdog(tap, media);
	return CALL_DONE;
}

static int spoil_signal(struct wf_signal *signal, enum line_fault fault, struct call *call)
{
	if (call->argc < 2)
		return call_bad_usage(call, "'line %s' needs a value", line_faults[fault]);
	if (fault == LINE_SPEED ? wf_parse_speed(call, call->argv[1], &signal->speed) :
				  wf_parse_framing(call, call->argv[1], &signal->framing))
		return CALL_DONE;
	return CALL_BAD_USAGE;
}

static int delay_answers(struct wf_tap *tap, struct call *call)
{
	uint64_t delay;

	if (call->argc < 2)
		return call_bad_usage(call, "'line late' needs a time");
	if (!call_parse_duration(call, call->argv[1], &delay))
		return CALL_BAD_USAGE;
	if (delay > SEC)
		return call_bad_usage(call, "a station answers at most 1s late");
	tap->faults.lateness = delay;
	return CALL_DONE;
}

int wf_station_line(struct part *part, struct call *call)
{
	struct wf_tap *tap = &container_of(part, struct wf_station, part)->tap;
	unsigned int fault;

	if (!call_parse_choice(call, call->argv[0], line_faults, &fault))
		return CALL_BAD_USAGE;
	wf_wire_stir(tap->wire);
	if (fault <= LINE_TX_ERROR)
		return spoil_media(tap, fault, call);
	if (fault <= LINE_FRAMING)
		return spoil_signal(&tap->faults.signal, fault, call);
	if (fault == LINE_LATE)
		return delay_answers(tap, call);
	if (call->argc > 1)
		return call_bad_usage(call, "'line %s' takes no value", line_faults[fault]);

	if (fault == LINE_SILENT)
		tap->faults.silent = true;
	else
		wf_tap_clear_faults(tap);
	return CALL_DONE;
}
