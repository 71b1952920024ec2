/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Learning a layout from what strace saw of another program that spoke to a card. */
#ifndef FIP_BINIO_DISCOVER_TRACE_H
#define FIP_BINIO_DISCOVER_TRACE_H

#include "wire.h"

/* The set-up comes first, and more than these would tell nothing new. */
#define MAX_PAIRS	4096

/* A request, and the frame that came next. */
struct pair {
	struct message request, ack;
};

struct trace {
	struct pair *pairs;
	size_t count;
};

/* free() @trace->pairs, whatever the result. */
int fip_trace_read(const char *name, FILE *file, struct trace *trace);

/* @settings, which may be NULL, are those that the program gave the card. */
int fip_trace_learn(struct trace *trace, const struct fip_binio_config *settings,
		    struct fip_binio_layout *layout);

#endif
