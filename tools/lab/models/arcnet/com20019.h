/* SPDX-License-Identifier: GPL-2.0-or-later */
/* Microchip's COM20019i 3.3V, after its data sheet, and its siblings where they differ. */
#ifndef LAB_ARCNET_COM20019_H
#define LAB_ARCNET_COM20019_H

#include "models/arcnet/segment.h"
#include "sim/card.h"

#define COM20019_REGISTERS	8
#define COM20019_RAM_SIZE	2048
#define COM20019_CHAIN_DEPTH	2

enum com20019_revision { COM20019_REVISION_B, COM20019_REVISION_C };
enum com20019_cancel { COM20019_CANCEL_REPORTED, COM20019_CANCEL_SILENT };
enum com20019_nak_count { COM20019_NAKS_PER_PACKET, COM20019_NAKS_RUNNING };

enum com20019_signature {
	COM20019_SIGNATURE_INSTANT,
	COM20019_SIGNATURE_IDLE,
	COM20019_SIGNATURE_LATE,
	COM20019_SIGNATURE_NEVER,
};

enum com20019_kind {
	CHIP_COM20020_OLD,
	CHIP_COM20020,
	CHIP_COM20020_5,
	CHIP_COM20022,
	CHIP_COM20019,
};

/**
 * struct com20019_traits - what tells the kinds of chip apart
 * @undivided_rate: with prescaler 0 and no multiplier
 * @top_rate: above @undivided_rate if it has the multiplier, and below if it needs the prescaler
 * @has_setup2: and register 5, through which that is reached
 * @has_bus_control: sub-addresses 5 and 6
 */
struct com20019_traits {
	enum arc_rate undivided_rate;
	enum arc_rate top_rate;
	bool has_setup2;
	bool has_bus_control;
};

extern const struct com20019_traits com20019_kinds[];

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
	uint64_t emptied_at;	/* when TA or RI rose, in the host's time */
	bool seen_empty;	/* the host has read the status since */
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
	void (*interrupt_changed)(struct part *part);
	bool interrupting;

	/* The owner's to set. */
	enum com20019_kind kind;
	struct com20019 *neighbour;	/* the card's other chip, if it has two */
	bool converts_to_backplane;	/* the card does, whatever the chip sends */
	enum com20019_nak_count nak_count;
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

	bool multiplier_changed;	/* since the last hardware reset */
	bool clock_stopped;
	/* The host's time is the clock's, plus what its accesses would take at the least. */
	uint64_t access_credit;
	uint64_t clock_stopped_at;
	uint64_t last_command_at;

	bool odd_register_written;
	bool bus_detected;
	bool reset_known;	/* the host asked for the latest one, or has seen POR */
	bool host_misled;	/* as in struct card_faults, but about this chip alone */
	unsigned int owed_steps;	/* before the host knows the chip again after an upset */
	struct com20019_counters counters;
};

void com20019_init(struct com20019 *chip, struct part *part, struct arc_segment *segment,
		   void (*interrupt_changed)(struct part *part));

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
