/* SPDX-License-Identifier: GPL-2.0-or-later */
/* WorldFIP frames: their types, their check sequence and their time on the wire. */
#ifndef LAB_WORLDFIP_FRAME_H
#define LAB_WORLDFIP_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define WF_FCS_SIZE		2
#define WF_FRAME_OVERHEAD	(1 + WF_FCS_SIZE)
#define WF_MAX_PDU		128
#define WF_MAX_FIELD		256
#define WF_MAX_LIST		64
/* Far more than the protocol allows, so that a test can send too much. */
#define WF_FRAME_ROOM		1024

#define WF_PDU_VARIABLE		0x40
#define WF_PDU_IDENTIFICATION	0x52
#define WF_PDU_HEADER		2

#define WF_MPS_REFRESHED	0x01
#define WF_MPS_SIGNIFICANT	0x04
#define WF_MPS_GOOD		(WF_MPS_REFRESHED | WF_MPS_SIGNIFICANT)

/* High bytes of identifiers whose low byte is a station's address. */
#define WF_IDENTIFICATION	0x10
#define WF_PRESENCE		0x14
#define WF_IDENTIFICATION_SIZE	8

enum wf_speed {
	WF_31K25,
	WF_1M,
	WF_2M5,
	WF_SPEEDS,
	WF_NO_CLOCK = WF_SPEEDS,
	WF_SPEED_UNSET,
};

enum wf_framing {
	WF_IEC,
	WF_NFC,
	WF_FRAMING_UNSET,
};

struct wf_signal {
	enum wf_speed speed;
	enum wf_framing framing;
};

#define WF_SIGNAL_UNSET	((struct wf_signal){ WF_SPEED_UNSET, WF_FRAMING_UNSET })

/* Control bytes. */
enum wf_type {
	WF_RP_DAT = 0x02,
	WF_ID_DAT = 0x03,
	WF_RP_MSG_NOACK = 0x04,
	WF_ID_MSG = 0x05,
	WF_RP_RQ2 = 0x08,
	WF_ID_RQ2 = 0x09,
	WF_RP_NAK = 0x10,
	WF_RP_MSG_ACK = 0x14,
	WF_RP_RQ1 = 0x28,
	WF_ID_RQ1 = 0x29,
	WF_RP_ACK = 0x30,
	WF_RP_FIN = 0x40,
};

/* The requests that an RP_DAT can carry. */
#define WF_WANTS_MESSAGE	0x04
#define WF_WANTS_NORMAL		0x08
#define WF_WANTS_URGENT		0x28
/* In acknowledged messages and their acknowledgements. */
#define WF_PARITY		0x80

/* Control byte, data field and FCS. */
struct wf_frame {
	size_t length;
	uint8_t bytes[WF_FRAME_ROOM];
};

struct wf_type_name {
	unsigned int type;
	const char *name;
};

#define WF_TYPES	17
extern const struct wf_type_name wf_type_names[WF_TYPES];
extern const char *const wf_framing_names[];
extern const uint8_t wf_presence_pdu[7];

void wf_frame_build(struct wf_frame *frame, uint8_t control, const uint8_t *field, size_t length);
/* The bits of the FCS that are wrong. */
uint16_t wf_frame_fcs_error(const struct wf_frame *frame);

/* The control byte without the bits that receivers ignore. */
unsigned int wf_frame_type(const struct wf_frame *frame);
/* Into wf_type_names, or -1. */
int wf_frame_type_index(const struct wf_frame *frame);
bool wf_frame_is_identifier(const struct wf_frame *frame);
bool wf_frame_is_data(const struct wf_frame *frame);

static inline const uint8_t *wf_field(const struct wf_frame *frame)
{
	return frame->bytes + 1;
}

static inline size_t wf_field_length(const struct wf_frame *frame)
{
	return frame->length > WF_FRAME_OVERHEAD ? frame->length - WF_FRAME_OVERHEAD : 0;
}

static inline uint16_t wf_get16(const uint8_t *bytes)
{
	return bytes[0] << 8 | bytes[1];
}

static inline void wf_put16(uint8_t *bytes, uint16_t value)
{
	bytes[0] = value >> 8;
	bytes[1] = value & 0xff;
}

/* Writes a variable's PDU, status byte included, and returns its length. */
size_t wf_pdu_build(uint8_t *pdu, const uint8_t *data, size_t length, uint8_t status);
/* Fills @data with a value that tells whose it is, which update it is, and whether it is torn. */
void wf_stamp(uint8_t *data, size_t length, uint16_t identifier, uint32_t update);
/* Whether the frame answers with a variable of @length bytes and a status byte. */
bool wf_frame_has_variable(const struct wf_frame *frame, size_t length);
/* Whether the status byte of such a frame says refreshed and significant. */
bool wf_frame_is_fresh(const struct wf_frame *frame);

bool wf_speed_of_rate(uint32_t bits_per_second, enum wf_speed *speed);
bool wf_speed_parse(const char *text, enum wf_speed *speed);
uint64_t wf_bit_time(enum wf_speed speed);
/* Of a frame of @length bytes from control byte to FCS. */
uint64_t wf_frame_time(struct wf_signal signal, size_t length);
uint64_t wf_identifier_time(struct wf_signal signal);

#define WF_SPEED_CHOICES	"31.25k, 1M or 2.5M"

#endif
