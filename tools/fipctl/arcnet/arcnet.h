/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the files of "fipctl arc" share. */
#ifndef FIPCTL_ARCNET_H
#define FIPCTL_ARCNET_H

#include "kinds.h"

/* view.c */

/* An ID of 0, which no node has, becomes null. */
void add_node_id(json_object *record, const char *key, uint8_t node_id);
void add_ring_status(json_object *record, const struct fip_arcnet_status *status);
json_object *nodes_to_json(const struct fip_arcnet_map *map);

/* ring.c */

extern const struct command arc_map_command;

/* Waits for the token to go round, for --timeout or long enough. Returns a negative errno. */
int wait_for_ring(const struct invocation *call, struct fip_device *device);
/* What is left of --timeout, which ends at @deadline_ns; @otherwise_ns if there is none. */
int64_t time_left(int64_t deadline_ns, int64_t otherwise_ns);

/* diag.c */
extern const struct command arc_diag_command;

/* kind.c, and the parts that it lists */
extern const struct kind arcnet_kind;
extern const struct object arc_object;
extern const struct board_view arcnet_view;
extern const struct tap arcnet_tap;
extern const struct panel arcnet_panel;
extern const struct board_checks arcnet_checks;
extern const struct logbook arcnet_logbook;
extern const struct gauges arcnet_gauges;
extern const struct analyst arcnet_analyst;

#endif
