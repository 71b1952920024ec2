/* SPDX-License-Identifier: GPL-2.0-only */
/* STP, the framing on the card's UART (F403 User Manual, 4.6). Touches no hardware. */
#ifndef F403_STP_H
#define F403_STP_H

#include "layout.h"

#define STP_BEG		0xc5
#define STP_END		0xc0
#define STP_ESC		0xdb
#define STP_RST		0xa5

#define STP_CRC_SIZE	2
#define STP_MAX_MESSAGE	(DSFI2_REQ_SIZE + DSFI2_CONFIG_SIZE)
#define STP_MAX_FRAME	(2 * (STP_MAX_MESSAGE + STP_CRC_SIZE) + 2)

/* A layout's CRC. The tables give what the register's high byte and a new byte each add. */
struct stp_crc {
	u16 start;
	u8 padding;
	u8 options;
	u16 of_register[256];
	u16 of_byte[256];
};

enum stp_state {
	STP_OUTSIDE,
	STP_INSIDE,
	STP_ESCAPED,
	STP_SPOILED,
};

/* Starts out zeroed. */
struct stp_decoder {
	enum stp_state state;
	size_t length;
	u8 message[STP_MAX_MESSAGE + STP_CRC_SIZE];
};

enum stp_result {
	STP_MORE,
	STP_MESSAGE,	/* in the decoder, until the next BEG */
	STP_DAMAGED,
};

void f403_stp_prepare(struct stp_crc *crc, const struct fip_binio_layout *layout);
/* @length is at most STP_MAX_MESSAGE. Returns the length of the frame. */
size_t f403_stp_encode(const struct stp_crc *crc, const u8 *message, size_t length,
		       u8 frame[STP_MAX_FRAME]);
enum stp_result f403_stp_decode(const struct stp_crc *crc, struct stp_decoder *decoder, u8 byte);

#endif
