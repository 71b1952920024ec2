/* SPDX-License-Identifier: GPL-2.0-or-later */
/* CERN's nanoFIP, as released in 2011 or as its functional specification 1.2 describes it. */
#ifndef LAB_WORLDFIP_NANOFIP_H
#define LAB_WORLDFIP_NANOFIP_H

#include "wire.h"

#define NANOFIP_MAX_DATA	124
#define NANOFIP_PIN_BYTES	2
#define NANOFIP_LENGTH_CHOICES	"2, 8, 16, 32, 64 or 124"

enum nanofip_variable {
	NANOFIP_VAR1,
	NANOFIP_VAR2,
	NANOFIP_VAR3,
	NANOFIP_JTAG_ORDER,
	NANOFIP_RESET_ORDER,
	NANOFIP_NOTHING,
};

struct nanofip_straps {
	uint8_t address;
	enum wf_speed speed;
	bool draft;
	bool standalone;
	bool nostat;
	unsigned int length;
	uint8_t constructor;
	uint8_t model;
};

struct nanofip_consumed {
	bool ready;
	uint8_t memory[WF_MAX_PDU];
};

struct nanofip {
	struct wf_node node;
	struct nanofip_straps straps;
	bool keep_refreshed;		/* the user logic raises VAR3_ACC before every poll */
	bool stamps;			/* it also writes a stamp first */
	bool tdo;

	enum nanofip_variable awaited;
	uint64_t awaited_since;
	bool producing;
	bool refreshed;
	uint8_t status;
	struct nanofip_consumed consumed[2];
	uint8_t produced[NANOFIP_MAX_DATA];

	struct {
		uint64_t produced;
		uint64_t consumed;
		uint64_t rejected;
		uint64_t resets;
		uint64_t rston;
	} counters;
};

bool nanofip_is_length(unsigned int length);
/* @chip starts zeroed. */
void nanofip_init(struct nanofip *chip, struct wf_tap *tap, const struct nanofip_straps *straps);
void nanofip_reset(struct nanofip *chip);
struct wf_timing nanofip_timing(const struct nanofip *chip);

/* The user logic's side. */
size_t nanofip_produced_length(const struct nanofip *chip);
void nanofip_write(struct nanofip *chip, const uint8_t *data, size_t length, bool with_access);
/* Raises VARx_ACC. */
void nanofip_access(struct nanofip *chip, enum nanofip_variable variable);
/* Of Var1 or Var2. Gives NULL while the ready output is low. */
const uint8_t *nanofip_read(const struct nanofip *chip, enum nanofip_variable variable,
			    size_t *length);

#endif
