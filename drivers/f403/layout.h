/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Everything about the bytes on the link that the F403 User Manual's text leaves
 * open: header bits, the CRC's orders, and a group's registers and payloads.
 * These are our choices, and none was checked on a card. To correct one, change
 * this file alone. Documentation/assumptions.md says how to check each.
 *
 * Bit n of a four-bit field belongs to channel n + 1.
 */
#ifndef F403_LAYOUT_H
#define F403_LAYOUT_H

#include <linux/bitfield.h>
#include <linux/bits.h>
#include <linux/string.h>
#include <linux/types.h>

#include "compat_unaligned.h"

/* Words in payloads are little-endian, as the register space is. */

static inline u16 f403_layout_get16(const u8 *bytes)
{
	return get_unaligned_le16(bytes);
}

static inline u32 f403_layout_get32(const u8 *bytes)
{
	return get_unaligned_le32(bytes);
}

static inline void f403_layout_put32(u8 *bytes, u32 value)
{
	put_unaligned_le32(value, bytes);
}

/* STP's CRC: most significant bit first, over unstuffed bytes, and sent high byte first. */

#define STP_CRC_SIZE		2
#define STP_CRC_POLYNOMIAL	0x39b7
#define STP_CRC_START		0xffff

static inline void f403_layout_crc(const u8 *message, size_t length, u8 bytes[STP_CRC_SIZE])
{
	u16 crc = STP_CRC_START;

	for (size_t i = 0; i < length; i++) {
		crc ^= message[i] << 8;
		for (int bit = 0; bit < 8; bit++)
			crc = crc << 1 ^ (crc & BIT(15) ? STP_CRC_POLYNOMIAL : 0);
	}
	put_unaligned_be16(crc, bytes);
}

/* DSFI2's headers */

#define DSFI2_REQ_SIZE		3
#define DSFI2_ACK_SIZE		2

#define DSFI2_IS_REQ		BIT(7)
#define DSFI2_REQ_INSTANCE	GENMASK(6, 2)
#define DSFI2_ACK_ERR		GENMASK(6, 3)
#define DSFI2_ACK_INT		BIT(2)
#define DSFI2_MSGID		GENMASK(1, 0)

struct dsfi2_req_header {
	u8 instance;
	u8 function;
	u8 master;
	u8 msgid;
};

struct dsfi2_ack_header {
	u8 error;
	bool interrupt;
	u8 master;
	u8 msgid;
};

static inline u8 f403_layout_next_msgid(u8 msgid)
{
	return (msgid + 1) & FIELD_MAX(DSFI2_MSGID);
}

static inline void f403_layout_put_req(u8 bytes[DSFI2_REQ_SIZE], const struct dsfi2_req_header *req)
{
	bytes[0] = DSFI2_IS_REQ | FIELD_PREP(DSFI2_REQ_INSTANCE, req->instance) |
		   FIELD_PREP(DSFI2_MSGID, req->msgid);
	bytes[1] = req->function;
	bytes[2] = req->master;
}

/* Returns false if the message is no acknowledge. */
static inline bool f403_layout_get_ack(const u8 *message, size_t length,
				       struct dsfi2_ack_header *ack)
{
	if (length < DSFI2_ACK_SIZE || message[0] & DSFI2_IS_REQ)
		return false;

	ack->error = FIELD_GET(DSFI2_ACK_ERR, message[0]);
	ack->interrupt = message[0] & DSFI2_ACK_INT;
	ack->msgid = FIELD_GET(DSFI2_MSGID, message[0]);
	ack->master = message[1];
	return true;
}

/* The handler */

#define HANDLER_GPIN_IMAGE		GENMASK(4, 3)	/* as enum fip_binio_image */
#define HANDLER_GPIN_WATCHDOG		BIT(5)
#define HANDLER_STATUS_SLOT		0x60		/* in GetStatusVariables */
#define HANDLER_SLOT			GENMASK(4, 0)

/* A group's configuration block, whose size and interrupt mask the manual does fix */

#define DSFI2_CONFIG_SIZE		256
#define DSFI2_CONFIG_MASK		0xf0

#define BINIO_CHANNELS			4
#define BINIO_ALL			GENMASK(3, 0)

#define BINIO_CONFIG_VALUES		0x00
#define BINIO_CONFIG_OUTPUTS		0x80
#define BINIO_CONFIG_COMPARE		0x81
#define BINIO_CONFIG_CURRENT		0x82
#define BINIO_CONFIG_PULSE		0x84
#define BINIO_CONFIG_WATCHDOG		0x86

/* Its interrupt status and mask */
#define BINIO_IRQ_INPUTS		GENMASK(3, 0)
#define BINIO_IRQ_FAULTS		GENMASK(11, 4)
#define BINIO_IRQ_ALL			(BINIO_IRQ_INPUTS | BINIO_IRQ_FAULTS)

/* Masks of channels, and for each channel the codes of the manual's table 12. */
struct binio_setup {
	u8 outputs;
	u8 compare;
	u8 current_mode[BINIO_CHANNELS];
	u8 pulse[BINIO_CHANNELS];
	u8 watchdog[BINIO_CHANNELS];
};

static inline void f403_layout_put_setup(u8 block[DSFI2_CONFIG_SIZE],
					 const struct binio_setup *setup, u8 values, u32 interrupts)
{
	u16 pulse = 0, watchdog = 0;

	memset(block, 0, DSFI2_CONFIG_SIZE);
	for (int i = 0; i < BINIO_CHANNELS; i++) {
		block[BINIO_CONFIG_CURRENT] |= setup->current_mode[i] << 2 * i;
		pulse |= setup->pulse[i] << 4 * i;
		watchdog |= setup->watchdog[i] << 4 * i;
	}
	block[BINIO_CONFIG_VALUES] = values;
	block[BINIO_CONFIG_OUTPUTS] = setup->outputs;
	block[BINIO_CONFIG_COMPARE] = setup->compare;
	put_unaligned_le16(pulse, block + BINIO_CONFIG_PULSE);
	put_unaligned_le16(watchdog, block + BINIO_CONFIG_WATCHDOG);
	f403_layout_put32(block + DSFI2_CONFIG_MASK, ~interrupts);
}

static inline void f403_layout_get_setup(const u8 block[DSFI2_CONFIG_SIZE],
					 struct binio_setup *setup)
{
	setup->outputs = block[BINIO_CONFIG_OUTPUTS] & BINIO_ALL;
	setup->compare = block[BINIO_CONFIG_COMPARE] & BINIO_ALL;
	for (int i = 0; i < BINIO_CHANNELS; i++) {
		setup->current_mode[i] = block[BINIO_CONFIG_CURRENT] >> 2 * i & 0x3;
		setup->pulse[i] = f403_layout_get16(block + BINIO_CONFIG_PULSE) >> 4 * i & 0xf;
		setup->watchdog[i] = f403_layout_get16(block + BINIO_CONFIG_WATCHDOG) >> 4 * i &
				     0xf;
	}
}

/* A group's payloads. Levels and values are one byte, with a bit for each channel. */

/* SetOutputValue's request */
struct binio_one_value {
	u8 channel;		/* from 0 */
	u8 value;
};

/* GetChannelError's reply */
struct binio_channel_errors {
	u8 overload;
	u8 compare;
	u8 watchdog;
};

/* GetError's reply */
struct binio_errors {
	u8 channels;
	u8 supply;
};

/* ClearError's request, in which a 1 clears */
struct binio_latches {
	struct binio_channel_errors channels;
	u8 supply;
};

/* The supply's bits in those two, and in GetVsvStatus's one byte */
#define BINIO_SUPPLY_OVERVOLTAGE	BIT(0)
#define BINIO_SUPPLY_MONITOR		BIT(1)
#define BINIO_SUPPLY_UNDERVOLTAGE	BIT(2)
#define BINIO_SUPPLY_LOGIC_OVERVOLTAGE	BIT(3)
#define BINIO_SUPPLY_OVER_35V		BIT(4)	/* GetVsvStatus only */

#endif
