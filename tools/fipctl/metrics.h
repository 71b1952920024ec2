/* SPDX-License-Identifier: GPL-2.0-or-later */
/* fipctl metrics: how a kind of board adds its samples. */
#ifndef FIPCTL_METRICS_H
#define FIPCTL_METRICS_H

#include "fipctl.h"

struct scrape;

/* Its name lacks the "fip_" that all have. It is a counter if that ends in "_total". */
struct metric {
	const char *name;
	const char *help;
};

/* A sample of the present device. @labels are names and values in turn, up to a NULL name. */
void put_sample(struct scrape *scrape, const struct metric *metric, json_object *value,
		const char *const *labels);

#define LABELS(...)	((const char *const[]){ __VA_ARGS__, NULL })

static inline void put_number(struct scrape *scrape, const struct metric *metric, uint64_t value,
			      const char *const *labels)
{
	put_sample(scrape, metric, json_object_new_uint64(value), labels);
}

/**
 * struct gauges - the metrics of one kind of board, beside its counters
 * @collect: reads them through an observer's handle. Returns 0 or a negative errno
 */
struct gauges {
	int (*collect)(struct scrape *scrape, struct fip_device *device);
};

#endif
