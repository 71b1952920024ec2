/* SPDX-License-Identifier: GPL-2.0-only */
/* MEN's firmware files, and where they go in the F403's flash. Touches no hardware. */
#ifndef F403_IMAGE_H
#define F403_IMAGE_H

#include <linux/types.h>

#define F403_FLASH_SIZE		0x400000
#define F403_USER_OFFSET	0x80000
#define F403_IMAGE_MAX_SIZE	(F403_FLASH_SIZE - F403_USER_OFFSET)
#define F403_IMAGE_HEADER_SIZE	256

struct f403_image {
	char name[28 + 1];
	char fpga[16 + 1];
	char board[16 + 1];
	u32 payload_size;
	u32 checksum;
	u32 offset;
};

enum f403_image_verdict {
	F403_IMAGE_GOOD,
	F403_IMAGE_NO_HEADER,
	F403_IMAGE_OLD_HEADER,
	F403_IMAGE_WRONG_BOARD,
	F403_IMAGE_WRONG_OFFSET,
	F403_IMAGE_IMPOSSIBLE_SIZE,
	F403_IMAGE_WRONG_LENGTH,
	F403_IMAGE_WRONG_CHECKSUM,
};

/* Both fill in @image unless the header is missing or old. */
enum f403_image_verdict f403_image_check_header(const u8 header[F403_IMAGE_HEADER_SIZE],
						struct f403_image *image);
enum f403_image_verdict f403_image_check(const u8 *file, size_t length, struct f403_image *image);

#endif
