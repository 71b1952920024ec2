// SPDX-License-Identifier: GPL-2.0-or-later
#include <inttypes.h>
#include <pcap/pcap.h>
#include <stdlib.h>
#include <string.h>

#include "sim/clock.h"
#include "sim/mailbox.h"
#include "sim/recorder.h"

#define SNAP_LENGTH		65535
#define RECORD_HEADER_SIZE	16

/* The whole recording travels through the mailbox, beside a little text. */
#define MAX_RECORDING		(MAILBOX_SIZE - (1 << 20))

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
	*recorder = (struct recorder){};
}

static int start_recording(struct recorder *recorder, int link_type, struct call *call)
{
	pcap_t *pcap;
	FILE *memory;

	recorder_discard(recorder);
	pcap = pcap_open_dead_with_tstamp_precision(link_type, SNAP_LENGTH,
						    PCAP_TSTAMP_PRECISION_NANO);
	if (!pcap)
		return call_fail(call, "out of memory");
	memory = open_memstream(&recorder->data, &recorder->size);
	if (memory)
		recorder->dumper = pcap_dump_fopen(pcap, memory);
	pcap_close(pcap);
	recorder->room = MAX_RECORDING;
	return recorder->dumper ? CALL_DONE : call_fail(call, "cannot start a recording");
}

/* The bytes stay until the next start, so that a stop can be repeated with a better path. */
static int stop_recording(struct recorder *recorder, const char *path, struct call *call)
{
	if (recorder->dumper)
		pcap_dump_close(recorder->dumper);
	recorder->dumper = NULL;
	if (!recorder->data)
		return call_fail(call, "nothing was recorded; use 'record start' first");
	if (call_write_file(call, path, recorder->data, recorder->size))
		return CALL_FAILED;
	if (recorder->dropped)
		return call_fail(call, "%s lacks the last %" PRIu64 " frames: the limit is %d MiB",
				 path, recorder->dropped, MAX_RECORDING >> 20);
	return CALL_DONE;
}

int recorder_command(struct recorder *recorder, int link_type, struct call *call)
{
	if (call->argc == 1 && !strcmp(call->argv[0], "start"))
		return start_recording(recorder, link_type, call);
	if (call->argc == 2 && !strcmp(call->argv[0], "stop"))
		return stop_recording(recorder, call->argv[1], call);
	return call_bad_usage(call, "use 'record start', and later 'record stop FILE'");
}
