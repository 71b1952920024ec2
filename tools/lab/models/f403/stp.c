// SPDX-License-Identifier: GPL-2.0-or-later
#include "device/macros.h"
#include "stp.h"

#define STP_ESC		0xdb
#define FIRST_ESCAPE	0xdc
#define CRC_POLYNOMIAL	0x39b7
#define CRC_MIRRORED	0xed9c
#define CRC_START	0xffff

/* In the order of their escape codes. */
static const uint8_t specials[] = { STP_END, STP_ESC, STP_RST, STP_BEG };

const struct stp_crc f403_stp_crc_cores[] = {
	[CRC_USUAL] = { "usual", FEED_AT_TOP, .polynomial = CRC_POLYNOMIAL },
	{ "shift-augmented", FEED_AT_BOTTOM, .polynomial = CRC_POLYNOMIAL, .zeros_appended = 2 },
	{ "shift", FEED_AT_BOTTOM, .polynomial = CRC_POLYNOMIAL },
	{ "fsoe", FEED_AS_FSOE, .polynomial = CRC_POLYNOMIAL },
	{ "usual-augmented", FEED_AT_TOP, .polynomial = CRC_POLYNOMIAL, .zeros_appended = 3 },
	{ "usual-ed9c", FEED_AT_TOP, .polynomial = CRC_MIRRORED },
};

static uint8_t *stuff(uint8_t *wire, uint8_t byte)
{
	for (size_t i = 0; i < ARRAY_SIZE(specials); i++) {
		if (byte == specials[i]) {
			*wire++ = STP_ESC;
			byte = FIRST_ESCAPE + i;
			break;
		}
	}
	*wire++ = byte;
	return wire;
}

static uint16_t mirror(uint16_t value, unsigned int width)
{
	uint16_t mirrored = 0;

	for (unsigned int i = 0; i < width; i++)
		mirrored = mirrored << 1 | (value >> i & 1);
	return mirrored;
}

static uint16_t shift(uint16_t remainder, uint16_t polynomial, unsigned int bits)
{
	while (bits--)
		remainder = remainder << 1 ^ (remainder >> 15) * polynomial;
	return remainder;
}

static uint16_t feed(const struct stp_crc *crc, uint16_t remainder, uint8_t byte)
{
	uint16_t polynomial = crc->polynomial;

	if (crc->mirrors_input)
		byte = mirror(byte, 8);
	switch (crc->feed) {
	case FEED_AT_TOP:
		return shift(remainder ^ byte << 8, polynomial, 8);
	case FEED_AT_BOTTOM:
		return shift(remainder, polynomial, 8) ^ byte;
	default:
		return shift(remainder, polynomial, 8) ^ shift(byte << 8, polynomial, 32);
	}
}

uint16_t f403_stp_crc(const struct stp_crc *crc, const uint8_t *message, size_t length)
{
	uint16_t remainder = CRC_START;

	if (crc->covers_beg)
		remainder = feed(crc, remainder, STP_BEG);
	for (size_t i = 0; i < length; i++) {
		uint8_t covered[2] = { message[i] };
		bool escaped = crc->covers_escapes && stuff(covered, message[i]) == covered + 2;

		remainder = feed(crc, remainder, covered[0]);
		if (escaped)
			remainder = feed(crc, remainder, covered[1]);
	}
	remainder = shift(remainder, crc->polynomial, 8 * crc->zeros_appended);
	if (crc->mirrors_output)
		remainder = mirror(remainder, 16);
	if (crc->inverted)
		remainder = ~remainder;
	return crc->low_byte_first ? __builtin_bswap16(remainder) : remainder;
}

size_t f403_stp_encode(const uint8_t *message, size_t length, uint16_t crc, uint8_t *wire)
{
	uint8_t *next = wire;

	*next++ = STP_BEG;
	for (size_t i = 0; i < length; i++)
		next = stuff(next, message[i]);
	next = stuff(next, crc >> 8);
	next = stuff(next, crc & 0xff);
	*next++ = STP_END;
	return next - wire;
}

bool f403_stp_decode(const struct stp_crc *crc, const uint8_t *wire, size_t length,
		     struct stp_message *message)
{
	size_t count = 0;

	for (size_t i = 1; i + 1 < length; i++) {
		uint8_t byte = wire[i];

		if (byte == STP_ESC) {
			uint8_t code = wire[++i] - FIRST_ESCAPE;

			if (code >= ARRAY_SIZE(specials))
				return false;
			byte = specials[code];
		}
		if (count == sizeof(message->bytes))
			return false;
		message->bytes[count++] = byte;
	}
	if (count < STP_CRC_SIZE)
		return false;
	message->length = count - STP_CRC_SIZE;
	return f403_stp_crc(crc, message->bytes, message->length) ==
	       (message->bytes[count - 2] << 8 | message->bytes[count - 1]);
}
