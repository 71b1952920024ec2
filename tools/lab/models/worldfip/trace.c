// SPDX-License-Identifier: GPL-2.0-or-later
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include <pcap/dlt.h>

#include "trace.h"

#define DEFAULT_LINES	20

/* The header of a record; see "Recordings" in Documentation/lab-worldfip.md. */
#define RECORD_VERSION	1
#define RECORD_NFC	0x01
#define RECORD_GARBLED	0x02
#define RECORD_LOST	0x04
#define RECORD_PADDING	0x08

struct record {
	uint8_t version;
	uint8_t flags;
	uint8_t speed;
	uint8_t media;
	uint8_t frame[WF_FRAME_ROOM];
};

static void add_record(struct recorder *recorder, const struct wf_transmission *transmission)
{
	const struct wf_frame *frame = &transmission->frame;
	struct record record;

	record.version = RECORD_VERSION;
	record.flags = (transmission->signal.framing == WF_NFC ? RECORD_NFC : 0) |
		       (transmission->garbled ? RECORD_GARBLED : 0) |
		       (transmission->lost ? RECORD_LOST : 0) |
		       (transmission->padding ? RECORD_PADDING : 0);
	record.speed = transmission->signal.speed;
	record.media = transmission->media;
	memcpy(record.frame, frame->bytes, frame->length);
	recorder_add(recorder, transmission->start, &record,
		     offsetof(struct record, frame) + frame->length);
}

static const char *fate_of(const struct wf_transmission *transmission)
{
	if (transmission->lost)
		return "lost";
	if (transmission->garbled)
		return "garbled";
	return transmission->bad_fcs ? "bad-fcs" : "ok";
}

void wf_trace_add(struct wf_trace *trace, const struct wf_transmission *transmission)
{
	const struct wf_frame *frame = &transmission->frame;
	struct wf_trace_entry *entry;

	add_record(&trace->recorder, transmission);
	if (transmission->collided)
		trace->collisions++;
	if (transmission->padding) {
		trace->padding++;
		return;
	}

	entry = &trace->entries[trace->num_entries++ % WF_TRACE_DEPTH];
	entry->start = transmission->start;
	entry->end = transmission->end;
	entry->sender = transmission->sender->tap;
	entry->fate = fate_of(transmission);
	entry->type_index = wf_frame_type_index(frame);
	entry->identifier = transmission->identifier;
	entry->length = frame->length < sizeof(entry->bytes) ? frame->length : sizeof(entry->bytes);
	memcpy(entry->bytes, frame->bytes, entry->length);
	if (entry->type_index >= 0)
		trace->by_type[entry->type_index]++;
}

void wf_trace_print_stats(const struct wf_trace *trace, struct call *call)
{
	call_print_counter(call, "frames", trace->num_entries + trace->padding);
	call_print_counter(call, "padding", trace->padding);
	call_print_counter(call, "collisions", trace->collisions);
	for (int i = 0; i < WF_TYPES; i++) {
		char name[16] = "";

		for (size_t at = 0; wf_type_names[i].name[at]; at++)
			name[at] = (char)tolower(wf_type_names[i].name[at]);
		call_print_counter(call, name, trace->by_type[i]);
	}
}

static const struct wf_trace_entry *matching(const struct wf_trace *trace, uint64_t number,
					     const struct wf_filter *filter)
{
	const struct wf_trace_entry *entry = &trace->entries[number % WF_TRACE_DEPTH];

	if (!wf_filter_matches(filter, entry->type_index, entry->identifier, entry->sender))
		return NULL;
	return entry;
}

static void print_entry(const struct wf_trace_entry *entry, struct call *call)
{
	fprintf(call->out, "%" PRIu64 " %" PRIu64 " %s %s %04x %s", entry->start, entry->end,
		entry->sender->name,
		entry->type_index < 0 ? "unknown" : wf_type_names[entry->type_index].name,
		entry->identifier, entry->fate);
	wf_print_bytes(call, entry->bytes, entry->length, true);
}

int wf_trace_print_frames(const struct wf_trace *trace, const struct wf_wire *wire,
			  struct call *call)
{
	uint64_t wanted = DEFAULT_LINES, number = trace->num_entries;
	struct wf_filter filter = { 0 };

	for (int i = 0; i < call->argc; i++) {
		const char *argument = call->argv[i];

		if (isdigit((unsigned char)*argument) ?
		    !call_parse_uint(call, argument, 1, WF_TRACE_DEPTH, &wanted) :
		    !wf_filter_parse(&filter, wire, call, argument))
			return CALL_BAD_USAGE;
	}
	while (wanted && number && trace->num_entries - number < WF_TRACE_DEPTH)
		if (matching(trace, --number, &filter))
			wanted--;
	for (; number < trace->num_entries; number++) {
		const struct wf_trace_entry *entry = matching(trace, number, &filter);

		if (entry)
			print_entry(entry, call);
	}
	return CALL_DONE;
}

int wf_trace_record(struct wf_trace *trace, struct call *call)
{
	return recorder_command(&trace->recorder, DLT_USER0, call);
}
