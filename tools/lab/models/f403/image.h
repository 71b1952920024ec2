/* SPDX-License-Identifier: GPL-2.0-or-later */
/* FPGA images in MEN's format, with payloads that follow from a seed. */
#ifndef F403_IMAGE_H
#define F403_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define IMAGE_HEADER_SIZE	256
#define IMAGE_BOARD_SIZE	16
#define IMAGE_BOARD		"F403-00"
#define USER_IMAGE_OFFSET	0x80000

enum image_state { IMAGE_VALID, IMAGE_DAMAGED, IMAGE_NONE };

extern const char *const f403_image_state_names[];

struct image_recipe {
	uint64_t size;		/* of the payload, a multiple of 4 */
	uint64_t seed;
	uint64_t offset;
	const char *board;
};

/* Writes the header and the payload. */
void f403_image_make(uint8_t *image, const struct image_recipe *recipe);

/* Judges the image in @room bytes. A valid one has *@size bytes with its header; others 0. */
enum image_state f403_image_check(const uint8_t *image, size_t room, size_t *size);

void f403_image_make_factory(uint8_t *memory);
bool f403_image_is_factory(const uint8_t *memory);

#endif
