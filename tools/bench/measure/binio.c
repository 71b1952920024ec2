// SPDX-License-Identifier: GPL-2.0-or-later
/* The F403's rows. */
#include <string.h>

#include <fip.h>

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
#define POLL_TIME	(2 * SEC)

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

static void *wait_for_no_edge(void *context)
{
	const struct binio_driver *binio = context;

	binio->wait();
	errx(EXIT_FAILURE, "a quiet input had an edge");
}

static int64_t accesses_of(unsigned int cards)
{
	int64_t accesses = 0;
	char name[16];

	for (unsigned int i = 0; i < cards; i++) {
		snprintf(name, sizeof(name), "binio%u", i);
		accesses += rig_card_cost(name).accesses;
	}
	return accesses;
}

/* The peer drives only one card, so its figure is that card's times @cards. */
double binio_poll_cpu(const struct bench *bench, unsigned int cards)
{
	unsigned int polled = bench->is_peer ? 1 : cards;
	struct fip_device *device;
	int64_t accesses, ns = POLL_TIME / bench->divisor;
	char name[16];
	double share;

	for (unsigned int i = 0; i < polled; i++)
		rig_call("binio%u access-time 1us", i);
	bench->binio->start(0, UINT16_MAX);
	start_thread(wait_for_no_edge, (void *)bench->binio);
	for (unsigned int i = 1; i < polled; i++) {
		snprintf(name, sizeof(name), "binio%u", i);
		check_fip(fip_open(name, 0, &device));
		check_fip(fip_binio_watch(device, UINT16_MAX, NULL));
	}
	sleep_ns(100 * MSEC);
	accesses = accesses_of(polled);
	share = rig_cpu_share(ns);
	/* The CPU executes nothing while it waits for an access. */
	share += 100.0 * USEC * (double)(accesses_of(polled) - accesses) / (double)ns;
	return share * cards / polled;
}
