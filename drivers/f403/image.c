// SPDX-License-Identifier: GPL-2.0-only
#include <linux/string.h>

#include "compat_unaligned.h"
#include "image.h"
#include "text.h"

#define HEADER_MAGIC		0x00
#define HEADER_NAME		0x04
#define HEADER_FPGA		0x20
#define HEADER_PAYLOAD_SIZE	0x30
#define HEADER_CHECKSUM		0x34
#define HEADER_BOARD		0x40
#define HEADER_OFFSET		0x50

#define IMAGE_MAGIC		0x8e26d452
#define IMAGE_OLD_MAGIC		0x8e26d451

enum f403_image_verdict f403_image_check_header(const u8 header[F403_IMAGE_HEADER_SIZE],
						struct f403_image *image)
{
	u32 magic = get_unaligned_be32(header + HEADER_MAGIC);

	if (magic != IMAGE_MAGIC)
		return magic == IMAGE_OLD_MAGIC ? F403_IMAGE_OLD_HEADER : F403_IMAGE_NO_HEADER;

	f403_field_to_text(image->name, header + HEADER_NAME, sizeof(image->name) - 1);
	f403_field_to_text(image->fpga, header + HEADER_FPGA, sizeof(image->fpga) - 1);
	f403_field_to_text(image->board, header + HEADER_BOARD, sizeof(image->board) - 1);
	image->payload_size = get_unaligned_be32(header + HEADER_PAYLOAD_SIZE);
	image->checksum = get_unaligned_be32(header + HEADER_CHECKSUM);
	image->offset = get_unaligned_be32(header + HEADER_OFFSET);

	/* The exact name is not published. One that fills its field is not terminated. */
	if (!strstr(image->board, "F403") || strlen(image->board) == sizeof(image->board) - 1)
		return F403_IMAGE_WRONG_BOARD;
	if (image->offset != F403_USER_OFFSET)
		return F403_IMAGE_WRONG_OFFSET;
	if (!image->payload_size || image->payload_size % sizeof(u32) ||
	    image->payload_size > F403_IMAGE_MAX_SIZE - F403_IMAGE_HEADER_SIZE)
		return F403_IMAGE_IMPOSSIBLE_SIZE;
	return F403_IMAGE_GOOD;
}

enum f403_image_verdict f403_image_check(const u8 *file, size_t length, struct f403_image *image)
{
	enum f403_image_verdict verdict;
	u32 checksum = 0;

	if (length < F403_IMAGE_HEADER_SIZE)
		return F403_IMAGE_NO_HEADER;
	verdict = f403_image_check_header(file, image);
	if (verdict != F403_IMAGE_GOOD)
		return verdict;
	if (length - F403_IMAGE_HEADER_SIZE != image->payload_size)
		return F403_IMAGE_WRONG_LENGTH;

	for (size_t at = F403_IMAGE_HEADER_SIZE; at < length; at += sizeof(u32))
		checksum ^= get_unaligned_be32(file + at);
	return checksum == image->checksum ? F403_IMAGE_GOOD : F403_IMAGE_WRONG_CHECKSUM;
}
