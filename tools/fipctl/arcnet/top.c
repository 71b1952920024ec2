// SPDX-License-Identifier: GPL-2.0-or-later
/* A node in fipctl top. It has no process data, so its heading says all. */
#include "arcnet.h"
#include "top/top.h"

static const char *const summary_keys[] = { "ring", "node", "next", "nodes", NULL };

const struct panel arcnet_panel = {
	.event_types = FIP_EVENT_BIT(FIP_ARCNET_EVENT_RECEIVED) |
		       FIP_EVENT_BIT(FIP_ARCNET_EVENT_NODE) |
		       FIP_EVENT_BIT(FIP_ARCNET_EVENT_RING),
	.summary_keys = summary_keys,
};
