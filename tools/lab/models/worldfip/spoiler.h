/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The orders of "labctl BUS corrupt" and "lose". */
#ifndef LAB_WORLDFIP_SPOILER_H
#define LAB_WORLDFIP_SPOILER_H

#include "filter.h"

#define WF_MAX_ORDERS	16

struct wf_order {
	struct wf_filter filter;
	bool lose;
	uint64_t count;
	uint64_t skip;
	uint64_t every;
	uint64_t percent;
	uint64_t matched;
	unsigned short random[3];
};

struct wf_spoiler {
	struct wf_order orders[WF_MAX_ORDERS];
	size_t num_orders;
	uint64_t corrupted;
	uint64_t lost;
};

/* Returns a CALL_ status. */
int wf_spoiler_order(struct wf_spoiler *spoiler, const struct wf_wire *wire, struct call *call,
		     bool lose);
void wf_spoiler_apply(struct wf_spoiler *spoiler, struct wf_transmission *transmission);

#endif
