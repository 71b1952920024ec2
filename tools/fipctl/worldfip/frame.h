/* SPDX-License-Identifier: GPL-2.0-or-later */
/* A WorldFIP frame in a recording: version, flags, speed and media, then the frame's bytes. */
#ifndef FIPCTL_WORLDFIP_FRAME_H
#define FIPCTL_WORLDFIP_FRAME_H

#include "crc.h"

#define LAYOUT_VERSION	1
#define FLAG_NFC	0x01
#define FLAG_GARBLED	0x02
#define FLAG_LOST	0x04
#define FLAG_PADDING	0x08
#define FLAG_REBUILT	0x10
/* The speed is an index into these. */
#define RECORD_RATES	{ 31250, 1000000, 2500000 }
#define UNKNOWN_SPEED	0xff
#define HEADER_SIZE	4

#define TYPE_BITS	0x3f
#define ID_DAT		0x03
#define RP_DAT		0x02
#define RP_MSG_NOACK	0x04
#define RP_MSG_ACK	0x14
#define PDU_VARIABLE	0x40
#define STATUS_GOOD	0x05
#define STATUS_STALE	0x04
#define FCS_SIZE	2

static inline uint16_t frame_check_sequence(const uint8_t *bytes, size_t length)
{
	return ~crc16(0x1dcf, bytes, length);
}

#endif
