/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rig keys that labctl can also change while the guest runs. */
#ifndef F403_OPTIONS_H
#define F403_OPTIONS_H

#include <stdint.h>

/* All of one type, so that a table of settings can fill them in. */
struct f403_options {
	uint64_t interrupt;
	uint64_t status_read_clears;
	uint64_t unlink_opens;
	uint64_t errors_by_name;
	uint64_t ack_delay;
	uint64_t geographic_address;
	uint64_t boots_factory;
};

#endif
