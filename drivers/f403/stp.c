// SPDX-License-Identifier: GPL-2.0-only
#include "stp.h"

#define STP_FIRST_CODE	0xdc

/* Each travels as ESC and a code; the codes follow one another. */
static const u8 stp_special[] = { STP_END, STP_ESC, STP_RST, STP_BEG };

static u8 *f403_stp_stuff(u8 *out, const u8 *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++) {
		const u8 *special = memchr(stp_special, bytes[i], sizeof(stp_special));

		if (special) {
			*out++ = STP_ESC;
			*out++ = STP_FIRST_CODE + (special - stp_special);
		} else {
			*out++ = bytes[i];
		}
	}
	return out;
}

size_t f403_stp_encode(const u8 *message, size_t length, u8 frame[STP_MAX_FRAME])
{
	u8 crc[STP_CRC_SIZE];
	u8 *out = frame;

	f403_layout_crc(message, length, crc);
	*out++ = STP_BEG;
	out = f403_stp_stuff(out, message, length);
	out = f403_stp_stuff(out, crc, sizeof(crc));
	*out++ = STP_END;
	return out - frame;
}

static enum stp_state f403_stp_keep(struct stp_decoder *decoder, u8 byte)
{
	if (decoder->length == sizeof(decoder->message))
		return STP_SPOILED;
	decoder->message[decoder->length++] = byte;
	return STP_INSIDE;
}

static enum stp_result f403_stp_finish(struct stp_decoder *decoder)
{
	enum stp_state state = decoder->state;
	u8 crc[STP_CRC_SIZE];

	decoder->state = STP_OUTSIDE;
	if (state == STP_OUTSIDE)
		return STP_MORE;
	if (state != STP_INSIDE || decoder->length < sizeof(crc))
		return STP_DAMAGED;

	decoder->length -= sizeof(crc);
	f403_layout_crc(decoder->message, decoder->length, crc);
	return memcmp(crc, decoder->message + decoder->length, sizeof(crc)) ? STP_DAMAGED :
									      STP_MESSAGE;
}

enum stp_result f403_stp_decode(struct stp_decoder *decoder, u8 byte)
{
	u8 code = byte - STP_FIRST_CODE;

	if (byte == STP_END)
		return f403_stp_finish(decoder);

	if (byte == STP_BEG) {
		decoder->state = STP_INSIDE;
		decoder->length = 0;
	} else if (byte == STP_RST) {
		decoder->state = STP_OUTSIDE;
	} else if (decoder->state == STP_INSIDE) {
		decoder->state = byte == STP_ESC ? STP_ESCAPED : f403_stp_keep(decoder, byte);
	} else if (decoder->state == STP_ESCAPED) {
		decoder->state = code < sizeof(stp_special) ?
					 f403_stp_keep(decoder, stp_special[code]) :
					 STP_SPOILED;
	}
	return STP_MORE;
}
