/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The WorldFIP parts of a rig, and what all stations among them share. */
#ifndef LAB_WORLDFIP_STATION_H
#define LAB_WORLDFIP_STATION_H

#include "arguments.h"
#include "sim/part.h"

extern const struct part_type wf_bus_type;
extern const struct part_type wf_master_type;
extern const struct part_type microfip_card_type;
extern const struct part_type microfip_agent_type;
extern const struct part_type nanofip_type;
extern const struct replayer microfip_replayer;

struct wf_station {
	struct part part;
	struct wf_tap tap;
	struct wf_wire unplugged;	/* stands in for a bus that the rig lacks */
};

struct wf_wire *wf_bus_wire(struct part *bus);

/* events.c */
extern const struct part_events wf_bus_events;
bool wf_bus_announce(struct part *bus, const struct wf_frame *frame);

/* Reads the keys "bus" and "media". */
void wf_station_create(struct wf_station *station, struct fip_ini_section *section,
		       unsigned int default_media);
uint8_t wf_read_address(struct fip_ini_section *section);
void wf_read_speed(struct fip_ini_section *section, enum wf_speed *speed);
/* Reads the keys "speed" and "framing". */
void wf_read_signal(struct fip_ini_section *section, struct wf_signal *signal);
/* Whether @key has the second of two values, rather than the first or none. */
bool wf_read_either(struct fip_ini_section *section, const char *key, const char *first,
		    const char *second);

int wf_station_line(struct part *part, struct call *call);

#define WF_LINE_COMMAND { \
	"line", "ok|silent|babble|cut|watchdog|tx-error [1|2] | speed RATE | framing iec|nfc" \
	" | late TIME", \
	"Give the station a fault, or end them all", 1, 2, wf_station_line }

#endif
