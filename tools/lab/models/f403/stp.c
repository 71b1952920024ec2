// SPDX-License-Identifier: GPL-2.0-or-later
#include "device/macros.h"
#include "stp.h"

#define STP_ESC		0xdb
#define FIRST_ESCAPE	0xdc
#define CRC_POLYNOMIAL	0x139b7
#define CRC_START	0xffff

/* In the order of their escape codes. */
static const uint8_t specials[] = { STP_END, STP_ESC, STP_RST, STP_BEG };

uint16_t f403_stp_crc(const uint8_t *bytes, size_t length)
{
	uint32_t remainder = CRC_START;

	for (size_t i = 0; i < length; i++) {
		remainder ^= bytes[i] << 8;
		for (int bit = 0; bit < 8; bit++) {
			remainder <<= 1;
			if (remainder & BIT(16))
				remainder ^= CRC_POLYNOMIAL;
		}
	}
	return remainder;
}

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

bool f403_stp_decode(const uint8_t *wire, size_t length, struct stp_message *message)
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
	if (count < STP_CRC_SIZE || f403_stp_crc(message->bytes, count))
		return false;
	message->length = count - STP_CRC_SIZE;
	return true;
}
