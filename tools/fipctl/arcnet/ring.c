// SPDX-License-Identifier: GPL-2.0-or-later
/* fipctl arc map: who is on the ring. */
#include <errno.h>

#include "arcnet.h"

/* This is time for the card to join, and for a few others that do the same. */
#define RECONFIGURATIONS_TO_WAIT	10
/* However fast the ring is, those others listen first. */
#define LEAST_PATIENCE_NS		(2 * NSEC_PER_SEC)

int64_t time_left(int64_t deadline_ns, int64_t otherwise_ns)
{
	int64_t left_ns = deadline_ns - monotonic_ns();

	if (deadline_ns == FIP_FOREVER)
		return otherwise_ns;
	return left_ns > 0 ? left_ns : 0;
}

int wait_for_ring(const struct invocation *call, struct fip_device *device)
{
	struct fip_arcnet_status status;
	int64_t patience_ns;
	int err;

	if (call->timeout_ns != FIP_FOREVER)
		return fip_arcnet_wait(device, FIP_ARCNET_WAIT_RING, call->timeout_ns);

	err = fip_arcnet_wait(device, FIP_ARCNET_WAIT_JOINED, FIP_FOREVER) ?:
	      fip_arcnet_get_status(device, &status);
	if (err)
		return err;
	err = fip_arcnet_wait(device, FIP_ARCNET_WAIT_RING, (int64_t)status.reconfiguration_ns);
	if (err != -ETIMEDOUT)
		return err;
	err = fip_arcnet_get_status(device, &status);
	if (err)
		return err;

	patience_ns = (RECONFIGURATIONS_TO_WAIT - 1) * (int64_t)status.reconfiguration_ns;
	/* A chip may hold back the burst with which it joins until its lost-token time is up. */
	if (!status.own_reconfigurations)
		patience_ns += (int64_t)status.token_timeout_ns;
	if (patience_ns < LEAST_PATIENCE_NS)
		patience_ns = LEAST_PATIENCE_NS;
	return fip_arcnet_wait(device, FIP_ARCNET_WAIT_RING, patience_ns);
}

/* A card that finds no ring has a map too: itself. */
static int refresh_map(const struct invocation *call, struct fip_device *device)
{
	int64_t deadline_ns = timeout_deadline(call);
	int err = wait_for_ring(call, device);

	if (err && (err != -ETIMEDOUT || deadline_ns != FIP_FOREVER))
		return err;
	return fip_arcnet_wait(device, FIP_ARCNET_WAIT_MAP, time_left(deadline_ns, FIP_FOREVER));
}

static void print_map(const struct invocation *call, struct fip_device *device,
		      const struct fip_arcnet_status *status, const struct fip_arcnet_map *map)
{
	json_object *record = json_object_new_object();
	json_object *nodes = nodes_to_json(map);

	add_string(record, "device", fip_device_name(device));
	add_string(record, "ring", fip_arcnet_state_name(status->state));
	add_node_id(record, "node", status->node_id);
	add_node_id(record, "next", status->next_id);
	add_bool(record, "complete", map->flags & FIP_ARCNET_MAP_COMPLETE);
	json_object_object_add(record, "nodes", nodes);

	if (!call->json && json_object_array_length(nodes)) {
		print_field(stdout, nodes);
		putchar('\n');
	}
	print_outcome(call, record);
}

static int show_map(struct invocation *call)
{
	bool is_passive = option_value(call, "passive");
	struct fip_arcnet_status status;
	struct fip_arcnet_map map;
	struct fip_device *device;
	int exit_status, err;

	exit_status = open_device(call, FIP_KIND_ARCNET, is_passive ? 0 : FIP_OPEN_WRITE, &device);
	if (exit_status)
		return exit_status;
	err = is_passive ? 0 : refresh_map(call, device);
	if (!err)
		err = fip_arcnet_get_map(device, &map) ?: fip_arcnet_get_status(device, &status);
	if (err)
		exit_status = report_failure(err);
	else
		print_map(call, device, &status, &map);
	fip_close(device);
	return exit_status;
}

const struct command arc_map_command = {
	.verb = "map",
	.arguments = "DEVICE",
	.summary = "List the nodes of the ring",
	.details = "Joins the ring and probes every ID, which takes up to 510 token rotations.",
	.min_args = 1,
	.max_args = 1,
	.options = { { "passive", NULL, "Do not join or probe; show what the card knows now" } },
	.run = show_map,
};
