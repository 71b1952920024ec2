/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Records a wire in memory, for "labctl NAME record start|stop FILE". */
#ifndef LAB_RECORDER_H
#define LAB_RECORDER_H

#include "sim/call.h"

struct pcap_dumper;

/* All zeros is a recorder at rest. */
struct recorder {
	struct pcap_dumper *dumper;
	char *data;
	size_t size;
	size_t room;
	uint64_t dropped;
};

/* Does nothing unless a recording runs. @time becomes the pcap's time stamp. */
void recorder_add(struct recorder *recorder, uint64_t time, const void *frame, size_t length);

/* The body of a "record" verb with 1 or 2 arguments. @link_type is a DLT_ value. */
int recorder_command(struct recorder *recorder, int link_type, struct call *call);

void recorder_discard(struct recorder *recorder);

#endif
