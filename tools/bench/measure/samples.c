// SPDX-License-Identifier: GPL-2.0-or-later
#include <err.h>
#include <stdlib.h>
#include <string.h>

#include "samples.h"

int64_t *samples_new(size_t count)
{
	int64_t *samples = reallocarray(NULL, count, sizeof(*samples));

	if (!samples)
		err(EXIT_FAILURE, "cannot keep %zu samples", count);
	/* Unlike calloc(), this takes the page faults before the measurement. */
	explicit_bzero(samples, count * sizeof(*samples));
	return samples;
}

static int compare(const void *left, const void *right)
{
	const int64_t *a = left, *b = right;

	return (*a > *b) - (*a < *b);
}

double percentile(int64_t *samples, size_t count, unsigned int percent)
{
	int64_t value;

	qsort(samples, count, sizeof(*samples), compare);
	value = samples[(count * percent + 99) / 100 - 1];
	free(samples);
	return (double)value;
}
