// SPDX-License-Identifier: GPL-2.0-only
#include <linux/bitrev.h>

#include "compat_unaligned.h"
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

static u16 f403_stp_shift(u16 value, unsigned int bits, u16 polynomial)
{
	while (bits--)
		value = value << 1 ^ (value & BIT(15) ? polynomial : 0);
	return value;
}

void f403_stp_prepare(struct stp_crc *crc, const struct fip_binio_layout *layout)
{
	u16 polynomial = layout->number[FIP_BINIO_CRC_POLYNOMIAL];

	crc->start = layout->number[FIP_BINIO_CRC_START];
	crc->padding = layout->number[FIP_BINIO_CRC_PADDING];
	crc->options = layout->number[FIP_BINIO_CRC_OPTIONS];
	for (unsigned int i = 0; i < 256; i++) {
		u8 byte = crc->options & FIP_BINIO_CRC_MIRROR_INPUT ? bitrev8(i) : i;

		crc->of_register[i] = f403_stp_shift(i, 16, polynomial);
		crc->of_byte[i] = f403_stp_shift(byte, layout->number[FIP_BINIO_CRC_SHIFT],
						 polynomial);
	}
}

static u16 f403_stp_add(const struct stp_crc *crc, u16 sum, u8 byte)
{
	return sum << 8 ^ crc->of_register[sum >> 8] ^ crc->of_byte[byte];
}

static void f403_stp_sum(const struct stp_crc *crc, const u8 *message, size_t length,
			 u8 bytes[STP_CRC_SIZE])
{
	u16 sum = crc->start;

	if (crc->options & FIP_BINIO_CRC_COVER_BEG)
		sum = f403_stp_add(crc, sum, STP_BEG);
	for (size_t i = 0; i < length; i++) {
		u8 sent[2] = { message[i] };

		if (crc->options & FIP_BINIO_CRC_COVER_STUFFING &&
		    f403_stp_stuff(sent, message + i, 1) == sent + 2)
			sum = f403_stp_add(crc, f403_stp_add(crc, sum, sent[0]), sent[1]);
		else
			sum = f403_stp_add(crc, sum, sent[0]);
	}
	for (unsigned int i = 0; i < crc->padding; i++)
		sum = f403_stp_add(crc, sum, 0);

	if (crc->options & FIP_BINIO_CRC_MIRROR_OUTPUT)
		sum = bitrev16(sum);
	if (crc->options & FIP_BINIO_CRC_INVERT)
		sum = ~sum;
	if (crc->options & FIP_BINIO_CRC_LOW_FIRST)
		put_unaligned_le16(sum, bytes);
	else
		put_unaligned_be16(sum, bytes);
}

size_t f403_stp_encode(const struct stp_crc *crc, const u8 *message, size_t length,
		       u8 frame[STP_MAX_FRAME])
{
	u8 sum[STP_CRC_SIZE];
	u8 *out = frame;

	f403_stp_sum(crc, message, length, sum);
	*out++ = STP_BEG;
	out = f403_stp_stuff(out, message, length);
	out = f403_stp_stuff(out, sum, sizeof(sum));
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

static enum stp_result f403_stp_finish(const struct stp_crc *crc, struct stp_decoder *decoder)
{
	enum stp_state state = decoder->state;
	u8 sum[STP_CRC_SIZE];

	decoder->state = STP_OUTSIDE;
	if (state == STP_OUTSIDE)
		return STP_MORE;
	if (state != STP_INSIDE || decoder->length < sizeof(sum))
		return STP_DAMAGED;

	decoder->length -= sizeof(sum);
	f403_stp_sum(crc, decoder->message, decoder->length, sum);
	return memcmp(sum, decoder->message + decoder->length, sizeof(sum)) ? STP_DAMAGED :
									      STP_MESSAGE;
}

enum stp_result f403_stp_decode(const struct stp_crc *crc, struct stp_decoder *decoder, u8 byte)
{
	u8 code = byte - STP_FIRST_CODE;

	if (byte == STP_END)
		return f403_stp_finish(crc, decoder);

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
