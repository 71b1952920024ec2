// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is first noise on the F403's UART, and then a message to send after that noise. */
#include "fuzz.h"
#include "stp.h"

static struct stp_crc crc;

/* A message has one frame only, so the decoder may accept no other spelling of it. */
static void decode_noise(struct stp_decoder *decoder, const u8 *wire, size_t size)
{
	u8 frame[STP_MAX_FRAME];

	for (size_t i = 0; i < size; i++) {
		size_t length;

		if (f403_stp_decode(&crc, decoder, wire[i]) != STP_MESSAGE) {
			require(decoder->length <= sizeof(decoder->message));
			continue;
		}
		require(decoder->length <= STP_MAX_MESSAGE);
		length = f403_stp_encode(&crc, decoder->message, decoder->length, frame);
		require(length <= i + 1 && !memcmp(frame, wire + i + 1 - length, length));
	}
}

static void send_message(struct stp_decoder *decoder, const u8 *message, size_t size)
{
	u8 frame[STP_MAX_FRAME];
	size_t length = f403_stp_encode(&crc, message, size, frame);

	require(length <= sizeof(frame));
	for (size_t i = 0; i + 1 < length; i++)
		require(f403_stp_decode(&crc, decoder, frame[i]) == STP_MORE);
	require(f403_stp_decode(&crc, decoder, frame[length - 1]) == STP_MESSAGE);
	require(decoder->length == size && !memcmp(decoder->message, message, size));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct fip_binio_layout layout = f403_built_in_layout;
	struct stp_decoder decoder = {};

	layout.number[FIP_BINIO_CRC_OPTIONS] = size / 8 % (2 * FIP_BINIO_CRC_COVER_STUFFING);
	f403_stp_prepare(&crc, &layout);
	decode_noise(&decoder, data, size);
	send_message(&decoder, data, min(size, STP_MAX_MESSAGE));
	return 0;
}
