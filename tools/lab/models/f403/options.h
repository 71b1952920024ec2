/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The rig keys that labctl can also change while the guest runs. */
#ifndef F403_OPTIONS_H
#define F403_OPTIONS_H

#include <stdint.h>

/* Which instances answer their own functions, 32 and up, in CONFIGURE. */
enum { CONFIGURE_READS_ALL, CONFIGURE_READS_HANDLER, CONFIGURE_READS_NONE };
/* What an unlinked instance answers beside SetMasterId. */
enum { UNLINKED_READS_ALL, UNLINKED_READS_ID, UNLINKED_READS_NONE };
enum { CLEAR_ANSWER_BY_LAYOUT, CLEAR_ANSWER_STATUS, CLEAR_ANSWER_NONE };
enum { DEFAULTS_INPUTS, DEFAULTS_OUTPUTS, DEFAULTS_CLOSED };
enum { FPGA_F403, FPGA_OTHER, FPGA_BAD_BITMAP };

/* All of one type, so that a table of settings can fill them in. */
struct f403_options {
	uint64_t interrupt;
	uint64_t status_read_clears;
	uint64_t unlink_opens;
	uint64_t errors_by_name;
	uint64_t ack_delay;
	uint64_t geographic_address;
	uint64_t boots_factory;
	uint64_t layout;
	uint64_t configure_reads;
	uint64_t unlinked_reads;
	uint64_t clear_answer;
	uint64_t watchdog_bit;
	uint64_t defaults;
	uint64_t fpga;
	uint64_t close_time;
	uint64_t open_time;
};

#endif
