// SPDX-License-Identifier: GPL-2.0-or-later
#include <inttypes.h>

#include "channels.h"
#include "trace.h"

const char *const f403_signal_names[] = {
	"switch", "pin", "write", "overload", "comparison", "watchdog", NULL
};

void f403_trace_add(struct trace *trace, enum trace_signal signal, unsigned int channels,
		    unsigned int values)
{
	for_each_channel(channel, channels) {
		trace->entries[trace->count++ % TRACE_SIZE] = (struct trace_entry){
			.time = trace->clock->now,
			.channel = channel,
			.signal = signal,
			.value = values & BIT(channel),
		};
		f403_announce(trace, signal, channel, values & BIT(channel));
	}
}

uint64_t f403_trace_print(const struct trace *trace, FILE *out, unsigned int channels,
			  unsigned int signals)
{
	uint64_t lost = trace->count > TRACE_SIZE ? trace->count - TRACE_SIZE : 0;

	for (uint64_t i = lost; i < trace->count; i++) {
		const struct trace_entry *entry = &trace->entries[i % TRACE_SIZE];

		if (!(channels & BIT(entry->channel)) || !(signals & BIT(entry->signal)))
			continue;
		fprintf(out, "%" PRIu64 " %d.%d %s %d\n", entry->time,
			entry->channel / GROUP_CHANNELS + 1, entry->channel % GROUP_CHANNELS + 1,
			f403_signal_names[entry->signal], entry->value);
	}
	return lost;
}
