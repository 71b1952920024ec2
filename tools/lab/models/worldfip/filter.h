/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The KEY=VALUE arguments with which labctl picks frames. */
#ifndef LAB_WORLDFIP_FILTER_H
#define LAB_WORLDFIP_FILTER_H

#include "arguments.h"

struct wf_filter {
	uint32_t types;			/* bits by index into wf_type_names; 0 for any */
	bool has_identifier;
	uint16_t identifier;
	const struct wf_tap *sender;	/* or NULL */
};

bool wf_filter_parse(struct wf_filter *filter, const struct wf_wire *wire, struct call *call,
		     const char *argument);
bool wf_filter_matches(const struct wf_filter *filter, int type_index, uint16_t identifier,
		       const struct wf_tap *sender);

#endif
