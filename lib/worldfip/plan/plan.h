/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_PLAN_PLAN_H
#define FIP_PLAN_PLAN_H

#include "worldfip/plan/traffic.h"

struct fip_plan {
	struct fip_plan_summary summary;
	bool aligned;
	unsigned int padding;
	struct fip_poll *polls;		/* in the order of the wire */
	struct fip_cycle *cycles;
	const struct fip_poll **table;	/* the polls of each cycle in turn */
};

/* fit.c: places the windows, or explains why the cycles overflow. */
int fip_plan_fit(struct fip_plan *plan, const struct traffic *traffic);
unsigned int fip_plan_num_windows(const struct traffic *traffic);

#endif
