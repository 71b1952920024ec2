/* SPDX-License-Identifier: GPL-2.0-or-later */
/* What the measurements need of an F403: the rig's binio0. Channels count from 0. */
#ifndef BENCH_BINIO_H
#define BENCH_BINIO_H

#include <stdbool.h>
#include <stdint.h>

#define BINIO_GROUPS		4
#define BINIO_GROUP_SIZE	4
#define BINIO_CHANNELS		16
#define BINIO_POLL_US		1000

struct binio_edge {
	unsigned int channel;
	bool level;
};

/* Any failure ends the program. */
struct binio_driver {
	/* Both are masks of channels. Inputs are polled only if some are watched. */
	void (*start)(uint16_t outputs, uint16_t watched);
	void (*stop)(void);
	void (*set)(unsigned int channel, bool value);
	struct binio_edge (*wait)(void);
};

extern const struct binio_driver binio_on_libfip, binio_on_8250;

#endif
