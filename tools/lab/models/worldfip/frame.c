// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include <fip.h>

#include "frame.h"
#include "sim/clock.h"

#define FCS_POLYNOMIAL		0x1dcf
#define TYPE_BITS		0x3f
/* Preamble and both delimiters. */
#define IEC_FRAMING_BITS	24
#define NFC_FRAMING_BITS	21

const struct wf_type_name wf_type_names[WF_TYPES] = {
	{ WF_ID_DAT, "ID_DAT" },
	{ WF_ID_MSG, "ID_MSG" },
	{ WF_ID_RQ1, "ID_RQ1" },
	{ WF_ID_RQ2, "ID_RQ2" },
	{ WF_RP_DAT, "RP_DAT" },
	{ WF_RP_DAT | WF_WANTS_MESSAGE, "RP_DAT_MSG" },
	{ WF_RP_DAT | WF_WANTS_URGENT, "RP_DAT_RQ1" },
	{ WF_RP_DAT | WF_WANTS_NORMAL, "RP_DAT_RQ2" },
	{ WF_RP_DAT | WF_WANTS_URGENT | WF_WANTS_MESSAGE, "RP_DAT_RQ1_MSG" },
	{ WF_RP_DAT | WF_WANTS_NORMAL | WF_WANTS_MESSAGE, "RP_DAT_RQ2_MSG" },
	{ WF_RP_RQ1, "RP_RQ1" },
	{ WF_RP_RQ2, "RP_RQ2" },
	{ WF_RP_MSG_ACK, "RP_MSG_ACK" },
	{ WF_RP_MSG_NOACK, "RP_MSG_NOACK" },
	{ WF_RP_ACK, "RP_ACK+" },
	{ WF_RP_NAK, "RP_ACK-" },
	{ WF_RP_FIN, "RP_FIN" },
};

const char *const wf_framing_names[] = { [WF_IEC] = "iec", [WF_NFC] = "nfc", NULL };

const uint8_t wf_presence_pdu[7] = { 0x50, 0x05, 0x80, 0x03, 0x00, 0xf0, 0x00 };

static const uint32_t rates[WF_SPEEDS] = { 31250, 1000000, 2500000 };

static uint16_t check_sequence(const uint8_t *bytes, size_t length)
{
	uint16_t remainder = 0xffff;

	for (size_t i = 0; i < length; i++) {
		remainder ^= bytes[i] << 8;
		for (int bit = 0; bit < 8; bit++)
			remainder = (remainder << 1) ^ (remainder & 0x8000 ? FCS_POLYNOMIAL : 0);
	}
	return ~remainder;
}

void wf_frame_build(struct wf_frame *frame, uint8_t control, const uint8_t *field, size_t length)
{
	frame->bytes[0] = control;
	if (length)
		memcpy(frame->bytes + 1, field, length);
	wf_put16(frame->bytes + 1 + length, check_sequence(frame->bytes, 1 + length));
	frame->length = length + WF_FRAME_OVERHEAD;
}

uint16_t wf_frame_fcs_error(const struct wf_frame *frame)
{
	size_t covered = frame->length - WF_FCS_SIZE;

	if (frame->length < WF_FCS_SIZE)
		return 0xffff;
	return check_sequence(frame->bytes, covered) ^ wf_get16(frame->bytes + covered);
}

unsigned int wf_frame_type(const struct wf_frame *frame)
{
	uint8_t control = frame->bytes[0];

	return control & TYPE_BITS ? control & TYPE_BITS : control & WF_RP_FIN;
}

int wf_frame_type_index(const struct wf_frame *frame)
{
	unsigned int type = wf_frame_type(frame);

	for (int i = 0; i < WF_TYPES; i++)
		if (wf_type_names[i].type == type)
			return i;
	return -1;
}

bool wf_frame_is_identifier(const struct wf_frame *frame)
{
	unsigned int type = wf_frame_type(frame);

	return wf_field_length(frame) == 2 &&
	       (type == WF_ID_DAT || type == WF_ID_MSG || type == WF_ID_RQ1 || type == WF_ID_RQ2);
}

bool wf_frame_is_data(const struct wf_frame *frame)
{
	unsigned int type = wf_frame_type(frame) & ~WF_WANTS_MESSAGE;

	return type == WF_RP_DAT || type == (WF_RP_DAT | WF_WANTS_NORMAL) ||
	       type == (WF_RP_DAT | WF_WANTS_URGENT);
}

size_t wf_pdu_build(uint8_t *pdu, const uint8_t *data, size_t length, uint8_t status)
{
	pdu[0] = WF_PDU_VARIABLE;
	pdu[1] = length + 1;
	memcpy(pdu + WF_PDU_HEADER, data, length);
	pdu[WF_PDU_HEADER + length] = status;
	return WF_PDU_HEADER + length + 1;
}

void wf_stamp(uint8_t *data, size_t length, uint16_t identifier, uint32_t update)
{
	uint8_t head[6], sum = 0;

	wf_put16(head, identifier);
	wf_put16(head + 2, update >> 16);
	wf_put16(head + 4, update);
	for (size_t i = 0; i < sizeof(head); i++)
		sum += head[i];
	for (size_t i = 0; i < length; i++)
		data[i] = i < sizeof(head) ? head[i] : sum;
}

bool wf_frame_has_variable(const struct wf_frame *frame, size_t length)
{
	const uint8_t *pdu = wf_field(frame);

	return wf_frame_is_data(frame) && wf_field_length(frame) == WF_PDU_HEADER + length + 1 &&
	       pdu[0] == WF_PDU_VARIABLE && pdu[1] == length + 1;
}

bool wf_frame_is_fresh(const struct wf_frame *frame)
{
	return (wf_field(frame)[wf_field_length(frame) - 1] & WF_MPS_GOOD) == WF_MPS_GOOD;
}

bool wf_speed_of_rate(uint32_t bits_per_second, enum wf_speed *speed)
{
	for (enum wf_speed candidate = WF_31K25; candidate < WF_SPEEDS; candidate++) {
		if (rates[candidate] == bits_per_second) {
			*speed = candidate;
			return true;
		}
	}
	return false;
}

bool wf_speed_parse(const char *text, enum wf_speed *speed)
{
	uint32_t rate;

	return !fip_parse_rate(text, &rate) && wf_speed_of_rate(rate, speed);
}

uint64_t wf_bit_time(enum wf_speed speed)
{
	return SEC / rates[speed];
}

uint64_t wf_frame_time(struct wf_signal signal, size_t length)
{
	unsigned int framing = signal.framing == WF_NFC ? NFC_FRAMING_BITS : IEC_FRAMING_BITS;

	return (framing + 8 * length) * wf_bit_time(signal.speed);
}

uint64_t wf_identifier_time(struct wf_signal signal)
{
	return wf_frame_time(signal, WF_FRAME_OVERHEAD + 2);
}
