/* SPDX-License-Identifier: GPL-2.0-or-later */
/* How a kind of board plugs into fipctl. All of a kind's code is in the folder named after it. */
#ifndef FIPCTL_KINDS_H
#define FIPCTL_KINDS_H

#include "fipctl.h"

/**
 * struct board_view - how the commands common to all boards show one kind
 * @describe_event: optional; adds "event", a name such as "input", and the payload's
 *                  fields to @record. Returns false for an unknown type
 * @describe_device: optional; adds to what "dev show" prints, from an observer's handle
 */
struct board_view {
	bool (*describe_event)(const struct fip_event *event, json_object *record);
	void (*describe_device)(struct fip_device *device, json_object *record);
};

/**
 * struct kind - all that fipctl knows about one kind of board
 * @id: the kind that its devices report
 * @objects: its commands, in the order of the help text, up to a NULL
 * @view: optional; its events and details, for "monitor", "top" and "dev show"
 * @tap: optional; how "capture" records it, from capture.h
 * @panel: optional; what "top" shows of it, from top/top.h
 * @checks: optional; what "doctor" examines, from doctor/doctor.h
 * @logbook: optional; what "monitor" adds to its events, from log/log.h
 * @gauges: optional; what "metrics" reads beside its counters, from metrics.h
 * @analyst: optional; how "analyze" reads its logs and recordings, from analyze/analyze.h
 */
struct kind {
	enum fip_kind id;
	const struct object *const *objects;
	const struct board_view *view;
	const struct tap *tap;
	const struct panel *panel;
	const struct board_checks *checks;
	const struct logbook *logbook;
	const struct gauges *gauges;
	const struct analyst *analyst;
};

/* Every kind, up to a NULL. */
extern const struct kind *const kinds[];

/* A kind that this fipctl does not know gets a descriptor whose members are all NULL. */
const struct kind *kind_of(unsigned int id);

#endif
