/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The measurements. Each is written once, and reaches a board through one side's driver. */
#ifndef BENCH_H
#define BENCH_H

#include <err.h>
#include <pthread.h>
#include <stdlib.h>

#include "selftest.h"

#define ARRAY_SIZE(array)	(sizeof(array) / sizeof((array)[0]))

struct bench {
	const struct station_driver *station;
	const struct binio_driver *binio;
	bool is_peer;
	unsigned int divisor;	/* of the numbers of samples */
};

/* @variant tells apart the rows that share a function. */
typedef double measurement_fn(const struct bench *bench, unsigned int variant);

enum arcnet_cost {
	ARCNET_TX_ACCESSES,
	ARCNET_RX_ACCESSES,
	ARCNET_TX_IRQS,
};

/* The variant of a row at a high speed is its length and these flags. */
#define ARCNET_LENGTH	0x1ff
#define ARCNET_10M	0x200
#define ARCNET_LATE	0x400

measurement_fn arcnet_fast_sending, arcnet_fast_receiving, arcnet_fast_lost;
measurement_fn arcnet_rate, arcnet_rate_with_slow_irq, arcnet_isolated_frame;
measurement_fn arcnet_cpu, arcnet_lost_beside_load;
measurement_fn worldfip_read_accesses, worldfip_write_accesses, worldfip_latency;
measurement_fn worldfip_missed, worldfip_message_rate;
measurement_fn worldfip_scan_missed, worldfip_scan_beside_silence;
measurement_fn binio_write_overhead, binio_edge_latency, binio_poll_cpu;
measurement_fn binio_write_beside_load, worldfip_deadline_beside_load;
measurement_fn machine_idle, machine_irqs_off;
measurement_fn scaling_worldfip, scaling_binio, scaling_arcnet, scaling_readers;

pthread_t start_thread(void *(*run)(void *context), void *context);

/* Ends the program if @result, which is from libfip, is an error. */
void check_fip(int result);

/* Configures @name from the text of a file, and returns it open for writing. */
struct fip_device *open_configured(const char *name, const char *text);

/* Ends the program if the shell command fails. */
#define must_run(format, ...) do {						\
	if (shell(format, ##__VA_ARGS__))					\
		errx(EXIT_FAILURE, "failed: " format, ##__VA_ARGS__);		\
} while (0)

#endif
