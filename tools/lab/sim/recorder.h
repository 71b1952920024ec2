/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records a wire, for "labctl NAME record". */
#ifndef LAB_RECORDER_H
#define LAB_RECORDER_H

#include "sim/call.h"

#define RECORDER_ARGUMENTS	"start [FILE] | stop [FILE]"

struct pcap_dumper;

/**
 * struct recorder - all zeros is a recorder at rest
 * @dumper: writes to @memory while a recording runs
 * @memory: is a stream into @data
 * @data: has what has not gone to the file yet
 * @size: is its length, once @memory is flushed
 * @room: is what more it may take
 * @dropped: counts the frames that found no room
 * @name: is the file as it was given at the start, or NULL if the stop is to name it
 * @path: is that file's whole path in the guest
 * @delivered: counts the bytes that have gone to it
 */
struct recorder {
	struct pcap_dumper *dumper;
	FILE *memory;
	char *data;
	size_t size;
	size_t room;
	uint64_t dropped;
	char *name;
	char *path;
	uint64_t delivered;
};

/* Does nothing unless a recording runs. @time becomes the pcap's time stamp. */
void recorder_add(struct recorder *recorder, uint64_t time, const void *frame, size_t length);

/* The body of a "record" verb with 1 or 2 arguments. @link_type is a DLT_ value. */
int recorder_command(struct recorder *recorder, int link_type, struct call *call);

void recorder_discard(struct recorder *recorder);

#endif
