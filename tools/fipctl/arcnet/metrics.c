// SPDX-License-Identifier: GPL-2.0-or-later
/* A node's metrics: the state of its ring, and who is on it. */
#include <string.h>

#include "arcnet.h"
#include "metrics.h"

static const struct metric state = { "ring_state", "1 for the card's part in the ring." };
static const struct metric nodes = { "ring_nodes", "How many nodes the card's map has." };
static const struct metric node = { "ring_node", "A node of that map; always 1." };

static int collect(struct scrape *scrape, struct fip_device *device)
{
	struct fip_arcnet_status status;
	struct fip_arcnet_map map;
	unsigned int count = 0;
	char id[8];
	int err = fip_arcnet_get_status(device, &status) ?: fip_arcnet_get_map(device, &map);

	if (err)
		return err;
	for (unsigned int i = 0; strcmp(fip_arcnet_state_name(i), "unknown") != 0; i++)
		put_number(scrape, &state, status.state == i,
			   LABELS("state", fip_arcnet_state_name(i)));
	for (int i = 1; i <= FIP_ARCNET_MAX_NODE; i++) {
		if (!fip_arcnet_set_has(map.nodes, i))
			continue;
		snprintf(id, sizeof(id), "%d", i);
		put_number(scrape, &node, 1, LABELS("node", id));
		count++;
	}
	put_number(scrape, &nodes, count, NULL);
	return 0;
}

const struct gauges arcnet_gauges = { .collect = collect };
