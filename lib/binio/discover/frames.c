// SPDX-License-Identifier: LGPL-2.1-or-later
/* STP's frames, with each CRC that the manual's polynomial and start value may stand for. */
#include <string.h>

#include "wire.h"

#define CRC_START	0xffff
#define FIRST_CODE	0xdc

static const uint8_t special[] = { STP_END, STP_ESC, STP_RST, STP_BEG };

void fip_wire_list_crcs(struct crc crcs[NUM_CRCS])
{
	static const struct crc cores[] = {
		{ 0x39b7, 16, 0, 0 },	/* the usual form */
		{ 0x39b7, 40, 0, 0 },	/* as in Safety over EtherCAT, which has this polynomial */
		{ 0x39b7, 0, 2, 0 },	/* a plain shift register, flushed */
		{ 0x39b7, 0, 0, 0 },
		{ 0x39b7, 16, 3, 0 },
		{ 0xed9c, 16, 0, 0 },	/* the polynomial mirrored */
	};

	/* Each core is tried with the low byte first, before any other option. */
	for (unsigned int i = 0; i < NUM_CRCS; i++) {
		unsigned int others = i / (2 * ARRAY_SIZE(cores));

		crcs[i] = cores[i / 2 % ARRAY_SIZE(cores)];
		crcs[i].options = (i % 2 ? FIP_BINIO_CRC_LOW_FIRST : 0) | (others & 7) |
				  (others & ~7U) << 1;
	}
}

static unsigned int mirror(unsigned int value, unsigned int width)
{
	unsigned int result = 0;

	for (; width--; value >>= 1)
		result = result << 1 | (value & 1);
	return result;
}

static uint16_t times_x(const struct crc *crc, uint16_t value, unsigned int power)
{
	while (power--)
		value = value << 1 ^ (value & BIT(15) ? crc->polynomial : 0);
	return value;
}

static uint16_t add_byte(const struct crc *crc, uint16_t sum, uint8_t byte)
{
	if (crc->options & FIP_BINIO_CRC_MIRROR_INPUT)
		byte = mirror(byte, 8);
	return times_x(crc, sum, 8) ^ (byte ? times_x(crc, byte, crc->shift) : 0);
}

static uint8_t *stuff(uint8_t *out, uint8_t byte)
{
	const uint8_t *found = memchr(special, byte, sizeof(special));

	if (found)
		*out++ = STP_ESC;
	*out++ = found ? FIRST_CODE + (found - special) : byte;
	return out;
}

uint16_t fip_wire_crc(const struct crc *crc, const struct message *message)
{
	uint16_t sum = CRC_START;

	if (crc->options & FIP_BINIO_CRC_COVER_BEG)
		sum = add_byte(crc, sum, STP_BEG);
	for (size_t i = 0; i < message->length; i++) {
		uint8_t sent[2] = { message->bytes[i] }, *end = sent + 1;

		if (crc->options & FIP_BINIO_CRC_COVER_STUFFING)
			end = stuff(sent, message->bytes[i]);
		for (const uint8_t *byte = sent; byte < end; byte++)
			sum = add_byte(crc, sum, *byte);
	}
	sum = times_x(crc, sum, 8 * crc->padding);

	if (crc->options & FIP_BINIO_CRC_MIRROR_OUTPUT)
		sum = mirror(sum, 16);
	if (crc->options & FIP_BINIO_CRC_INVERT)
		sum = ~sum;
	return crc->options & FIP_BINIO_CRC_LOW_FIRST ? __builtin_bswap16(sum) : sum;
}

void fip_wire_learn_crc(struct fip_binio_layout *layout, const struct crc *crcs, size_t count)
{
	learn(layout, FIP_BINIO_CRC_POLYNOMIAL, crcs->polynomial);
	learn(layout, FIP_BINIO_CRC_START, CRC_START);
	learn(layout, FIP_BINIO_CRC_SHIFT, crcs->shift);
	learn(layout, FIP_BINIO_CRC_PADDING, crcs->padding);
	(count == 1 ? learn : assume)(layout, FIP_BINIO_CRC_OPTIONS, crcs->options);
}

size_t fip_wire_frame(const struct message *message, uint8_t frame[FIP_BINIO_FRAME_SIZE])
{
	uint8_t *out = frame;

	*out++ = STP_BEG;
	for (size_t i = 0; i < message->length; i++)
		out = stuff(out, message->bytes[i]);
	out = stuff(stuff(out, message->crc >> 8), message->crc);
	*out++ = STP_END;
	return out - frame;
}

bool fip_wire_unframe(const uint8_t *bytes, size_t length, struct message *message)
{
	const uint8_t *next = memrchr(bytes, STP_BEG, length), *end;

	if (!next || bytes[length - 1] != STP_END)
		return false;

	end = bytes + length - 1;
	for (message->length = 0; ++next < end; message->length++) {
		bool is_escaped = *next == STP_ESC;
		uint8_t code = is_escaped ? *++next - FIRST_CODE : 0;

		if (code >= sizeof(special) || message->length == sizeof(message->bytes))
			return false;
		message->bytes[message->length] = is_escaped ? special[code] : *next;
	}
	if (message->length < CRC_SIZE)
		return false;
	message->length -= CRC_SIZE;
	message->crc = message->bytes[message->length] << 8 | message->bytes[message->length + 1];
	return true;
}
