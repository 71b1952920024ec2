/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Microchip's COM20019i 3.3V, after its data sheet. */
#ifndef LAB_ARCNET_COM20019_H
#define LAB_ARCNET_COM20019_H

#include "models/arcnet/segment.h"
#include "sim/card.h"

#define COM20019_REGISTERS	8
#define COM20019_RAM_SIZE	2048
#define COM20019_CHAIN_DEPTH	2

enum com20019_revision { COM20019_REVISION_B, COM20019_REVISION_C };
enum com20019_cancel { COM20019_CANCEL_REPORTED, COM20019_CANCEL_SILENT };
enum com20019_signature { COM20019_SIGNATURE_INSTANT, COM20019_SIGNATURE_LATE };

struct com20019_order {
	uint16_t page;		/* its address */
	bool takes_broadcasts;
	bool cancelled;
};

/* The commands and the uncleared results of one direction, oldest first. */
struct com20019_chain {
	const char *name;
	struct com20019_order orders[COM20019_CHAIN_DEPTH];
	unsigned int num_orders;
	bool results[COM20019_CHAIN_DEPTH];	/* TMA */
	unsigned int num_results;
	uint64_t chained;
};

struct com20019_counters {
	uint64_t sent;
	uint64_t acknowledged;
	uint64_t cancelled;
	uint64_t received;
	uint64_t naks_sent;
	uint64_t naks_received;
	uint64_t missed;
	uint64_t bursts;
	uint64_t resets;
};

struct com20019 {
	struct arc_node node;	/* its id is the Node ID register */
	struct part *part;
	void (*drive_interrupt)(struct part *part, bool level);

	/* The owner's to set. */
	enum com20019_revision revision;
	enum com20019_cancel cancel;
	enum com20019_signature signature;
	bool deaf;

	uint8_t flags;		/* POR, RECON and the unchained TMA */
	uint8_t diagnostic;
	uint8_t mask;
	uint8_t configuration;
	uint8_t sub_address;	/* without the two bits that the configuration holds */
	uint8_t setup1;
	uint8_t setup2;
	uint8_t tentative_id;
	uint8_t next_id;
	bool long_packets;

	uint8_t pointer_high;
	uint8_t pointer_mode;
	uint16_t pointer;
	bool pointer_loaded;
	uint8_t prefetched;
	uint8_t ram[COM20019_RAM_SIZE];

	struct com20019_chain transmit;
	struct com20019_chain receive;
	unsigned int naks;
	uint8_t flags_if_answered;
	struct sim_timer signature_timer;

	bool odd_register_written;
	bool bus_detected;
	bool reset_known;	/* the host asked for the latest one, or has seen POR */
	unsigned int owed_steps;	/* before the host knows the chip again after an upset */
	struct com20019_counters counters;
};

void com20019_init(struct com20019 *chip, struct part *part, struct arc_segment *segment,
		   void (*drive_interrupt)(struct part *part, bool level));

/* The reset pin. */
void com20019_reset(struct com20019 *chip);
void com20019_power_on(struct com20019 *chip);
void com20019_update_interrupt(struct com20019 *chip);

/* A reset of either kind that the host has not asked for. */
void com20019_upset(struct com20019 *chip, bool hard);

uint8_t com20019_read(struct com20019 *chip, unsigned int address);
void com20019_write(struct com20019 *chip, unsigned int address, uint8_t value);

/* What a read of the status register would give. */
uint8_t com20019_status(const struct com20019 *chip);

#endif
