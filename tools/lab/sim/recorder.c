// SPDX-License-Identifier: GPL-2.0-or-later
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#include "sim/clock.h"
#include "sim/recorder.h"
#include "sim/transfer.h"

#define SNAP_LENGTH		65535
#define RECORD_HEADER_SIZE	16

/* What may wait in memory. A recording that has its file is taken from there as it grows. */
#define MAX_WAITING		(TRANSFER_MAX_SIZE - (1 << 20))

void recorder_add(struct recorder *recorder, uint64_t time, const void *frame, size_t length)
{
	struct pcap_pkthdr header = {
		.ts = { .tv_sec = (time_t)(time / SEC), .tv_usec = (suseconds_t)(time % SEC) },
		.caplen = length,
		.len = length,
	};

	if (!recorder->dumper)
		return;
	if (recorder->dropped || RECORD_HEADER_SIZE + length > recorder->room) {
		recorder->dropped++;
		return;
	}
	recorder->room -= RECORD_HEADER_SIZE + length;
	pcap_dump((unsigned char *)recorder->dumper, &header, frame);
}

void recorder_discard(struct recorder *recorder)
{
	if (recorder->dumper)
		pcap_dump_close(recorder->dumper);
	free(recorder->data);
	free(recorder->name);
	free(recorder->path);
	memset(recorder, 0, sizeof(*recorder));
}

static int start_recording(struct recorder *recorder, int link_type, struct call *call)
{
	pcap_t *pcap;

	recorder_discard(recorder);
	pcap = pcap_open_dead_with_tstamp_precision(link_type, SNAP_LENGTH,
						    PCAP_TSTAMP_PRECISION_NANO);
	if (!pcap)
		return call_fail(call, "out of memory");
	recorder->memory = open_memstream(&recorder->data, &recorder->size);
	if (recorder->memory)
		recorder->dumper = pcap_dump_fopen(pcap, recorder->memory);
	pcap_close(pcap);
	recorder->room = MAX_WAITING;
	return recorder->dumper ? CALL_DONE : call_fail(call, "cannot start a recording");
}

static int deliver(struct recorder *recorder, struct call *call)
{
	int status;

	fflush(recorder->memory);
	if (!recorder->size)
		return CALL_DONE;
	status = call_append_file(call, recorder->path, recorder->delivered, recorder->data,
				  recorder->size);
	recorder->delivered += recorder->size;
	recorder->room = MAX_WAITING;
	rewind(recorder->memory);
	return status;
}

/* Only the guest can reach its files, so labctl stays behind and comes back for more. */
static int follow_up(struct recorder *recorder, const char *name, struct call *call)
{
	if (!recorder->name || strcmp(name, recorder->name) != 0)
		return CALL_DONE;
	call->lasts = REPLY_LASTS_BEHIND;
	return deliver(recorder, call);
}

static int start_to_file(struct recorder *recorder, int link_type, const char *name,
			 struct call *call)
{
	const char *path = call_create_file(call, name);

	if (!path || start_recording(recorder, link_type, call))
		return CALL_FAILED;
	recorder->name = strdup(name);
	recorder->path = strdup(path);
	if (recorder->name && recorder->path)
		return follow_up(recorder, name, call);
	recorder_discard(recorder);
	return call_fail(call, "out of memory");
}

static int check_dropped(const struct recorder *recorder, const char *path, struct call *call)
{
	if (!recorder->dropped)
		return CALL_DONE;
	return call_fail(call, "%s lacks the last %" PRIu64 " frames: only %d MiB can wait for it",
			 path, recorder->dropped, MAX_WAITING >> 20);
}

static int stop_to_file(struct recorder *recorder, const char *name, struct call *call)
{
	int status;

	if (name && strcmp(name, recorder->name) != 0)
		return call_bad_usage(call, "the recording goes to %s; use 'record stop' alone",
				      recorder->path);
	status = deliver(recorder, call) ?: check_dropped(recorder, recorder->path, call);
	recorder_discard(recorder);
	return status;
}

/* The bytes stay until the next start, so that a stop can be repeated with a better path. */
static int stop_in_memory(struct recorder *recorder, const char *path, struct call *call)
{
	if (!recorder->dumper && !recorder->data)
		return call_fail(call, "nothing was recorded; use 'record start' first");
	if (!path)
		return call_bad_usage(call, "it has no file yet; use 'record stop FILE'");
	if (recorder->dumper)
		pcap_dump_close(recorder->dumper);
	recorder->dumper = NULL;
	return call_write_file(call, path, recorder->data, recorder->size) ?:
	       check_dropped(recorder, path, call);
}

int recorder_command(struct recorder *recorder, int link_type, struct call *call)
{
	const char *name = call->argc > 1 ? call->argv[1] : NULL;

	if (!strcmp(call->argv[0], "stop"))
		return recorder->name ? stop_to_file(recorder, name, call) :
					stop_in_memory(recorder, name, call);
	if (strcmp(call->argv[0], "start") != 0)
		return call_bad_usage(call, "use 'record start FILE', and later 'record stop'");
	if (name && call->follows_up)
		return follow_up(recorder, name, call);
	if (recorder->name)
		return call_fail(call, "a recording goes to %s already; stop it first",
				 recorder->path);
	return name ? start_to_file(recorder, link_type, name, call) :
		      start_recording(recorder, link_type, call);
}
