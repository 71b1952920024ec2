// SPDX-License-Identifier: GPL-2.0-or-later
/* The F403's rows. */
#include <string.h>

#include "bench.h"
#include "binio.h"
#include "rig.h"
#include "samples.h"

#define ACK_DELAY	(50 * USEC)
/* With a fixed delay, a driver that spins would meet the answer at one phase of its loop. */
#define ACK_SWEEP	(2 * USEC)
#define WRITES		2000
#define EDGES		10000
/* The golden ratio of the poll period spreads the edges evenly over that period. */
#define EDGE_GAP	1618034LL
#define FIRST_EDGE	(10 * MSEC)

double binio_write_overhead(const struct bench *bench, unsigned int variant)
{
	size_t count = WRITES / bench->divisor;
	int64_t *samples = samples_new(count);

	bench->binio->start(1, 0);
	for (size_t i = 0; i < count; i++) {
		bool value = !(i % 2);
		long long delay = ACK_DELAY + (long long)(i * ACK_SWEEP / count);
		int64_t called;

		rig_call("binio0 set ack_delay=%lldns", delay);
		sleep_ns(MSEC);
		called = now_ns();
		bench->binio->set(0, value);
		samples[i] = now_ns() - called - delay;
		if (*rig_call("binio0 switch 1.1") != '0' + value)
			errx(EXIT_FAILURE, "a write returned before its output was set");
	}
	rig_call("binio0 set ack_delay=%lldns", ACK_DELAY);
	bench->binio->stop();
	return percentile(samples, count, MEDIAN) / USEC;
}

/* One pulse on each channel in turn, until there are enough. */
static void schedule_edges(size_t count)
{
	for (unsigned int channel = 0; channel < BINIO_CHANNELS; channel++)
		rig_call("binio0 pulse %u.%u width=%lldns period=%lldns delay=%lldns count=%zu",
			 channel / BINIO_GROUP_SIZE + 1, channel % BINIO_GROUP_SIZE + 1, EDGE_GAP,
			 2 * EDGE_GAP * BINIO_CHANNELS, FIRST_EDGE + 2 * EDGE_GAP * channel,
			 (count / 2 + BINIO_CHANNELS - 1 - channel) / BINIO_CHANNELS);
}

double binio_edge_latency(const struct bench *bench, unsigned int variant)
{
	size_t count = EDGES / bench->divisor;
	int64_t *samples = samples_new(count);
	const char *trace;

	bench->binio->start(0, UINT16_MAX);
	rig_call("binio0 trace clear");
	schedule_edges(count);
	for (size_t i = 0; i < count; i++) {
		struct binio_edge edge = bench->binio->wait();

		samples[i] = rig_now();
		if (edge.channel != i / 2 % BINIO_CHANNELS || edge.level == i % 2)
			errx(EXIT_FAILURE, "edge %zu was lost, or came out of order", i);
	}
	bench->binio->stop();

	/* Each line starts with the time of an edge. */
	trace = rig_call("binio0 trace all pin");
	for (size_t i = 0; i < count; i++) {
		if (!*trace)
			errx(EXIT_FAILURE, "only %zu edges were driven", i);
		samples[i] -= strtoll(trace, NULL, 10);
		trace = strchrnul(trace, '\n') + 1;
	}
	return percentile(samples, count, WORST) / MSEC;
}
