/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What a bus has carried: counters, the latest frames and a recording. */
#ifndef LAB_WORLDFIP_TRACE_H
#define LAB_WORLDFIP_TRACE_H

#include "filter.h"
#include "sim/recorder.h"

#define WF_TRACE_DEPTH	4096

struct wf_trace_entry {
	uint64_t start;
	uint64_t end;
	const struct wf_tap *sender;
	const char *fate;
	int type_index;
	uint16_t identifier;
	uint16_t length;
	uint8_t bytes[WF_MAX_FIELD + WF_FRAME_OVERHEAD];
};

/* All zeros is an empty trace. */
struct wf_trace {
	struct recorder recorder;
	uint64_t padding;
	uint64_t collisions;
	uint64_t by_type[WF_TYPES];
	uint64_t num_entries;
	struct wf_trace_entry entries[WF_TRACE_DEPTH];
};

void wf_trace_add(struct wf_trace *trace, const struct wf_transmission *transmission);
void wf_trace_print_stats(const struct wf_trace *trace, struct call *call);
/* The bodies of the verbs "frames" and "record". */
int wf_trace_print_frames(const struct wf_trace *trace, const struct wf_wire *wire,
			  struct call *call);
int wf_trace_record(struct wf_trace *trace, struct call *call);

#endif
