// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is a firmware file for the F403. */
#include "compat_unaligned.h"
#include "fuzz.h"
#include "image.h"

#define CHECKSUM_AT	0x34

static void check_header(const struct f403_image *image, enum f403_image_verdict verdict)
{
	if (verdict == F403_IMAGE_NO_HEADER || verdict == F403_IMAGE_OLD_HEADER)
		return;
	require(is_printable(image->name, sizeof(image->name)));
	require(is_printable(image->fpga, sizeof(image->fpga)));
	require(is_printable(image->board, sizeof(image->board)));
}

/* What is accepted spares the factory image, fits the chip, and fails after any change. */
static void check_accepted(u8 *file, size_t size, struct f403_image *image)
{
	size_t victim = F403_IMAGE_HEADER_SIZE + file[size - 1] % image->payload_size;

	require(image->offset == F403_USER_OFFSET && size <= F403_FLASH_SIZE - image->offset);
	require(size == F403_IMAGE_HEADER_SIZE + (size_t)image->payload_size);
	require(strstr(image->board, "F403"));

	require(f403_image_check(file, size - 1, image) == F403_IMAGE_WRONG_LENGTH);
	file[victim] ^= 1 << file[size - 1] % 8;
	require(f403_image_check(file, size, image) == F403_IMAGE_WRONG_CHECKSUM);
}

static void mend_checksum(u8 *file, size_t size)
{
	memset(file + CHECKSUM_AT, 0, sizeof(u32));
	for (size_t i = F403_IMAGE_HEADER_SIZE; i < size; i++)
		file[CHECKSUM_AT + i % sizeof(u32)] ^= file[i];
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	u8 *file = take_bytes(&input, size);
	enum f403_image_verdict verdict;
	struct f403_image image;

	memset(&image, 0xff, sizeof(image));
	verdict = f403_image_check(file, size, &image);
	check_header(&image, verdict);
	if (verdict == F403_IMAGE_WRONG_LENGTH)
		require(image.payload_size <= F403_IMAGE_MAX_SIZE - F403_IMAGE_HEADER_SIZE);
	if (verdict == F403_IMAGE_WRONG_CHECKSUM) {
		mend_checksum(file, size);
		verdict = f403_image_check(file, size, &image);
		require(verdict == F403_IMAGE_GOOD);
	}
	if (verdict == F403_IMAGE_GOOD)
		check_accepted(file, size, &image);
	free(file);
	return 0;
}
