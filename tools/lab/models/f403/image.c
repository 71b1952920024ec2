// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "bytes.h"
#include "image.h"

#define IMAGE_MAGIC		0x8e26d452

#define HEADER_MAGIC		0x00
#define HEADER_FILE_NAME	0x04
#define HEADER_FPGA_TYPE	0x20
#define HEADER_PAYLOAD_SIZE	0x30
#define HEADER_CHECKSUM		0x34
#define HEADER_BOARD		0x40
#define HEADER_OFFSET		0x50

#define FILE_NAME		"F403-00IC001A1_02_00"
#define FPGA_TYPE		"LAB"

/* The size is that of the example in the F403 User Manual, 5.1.3. */
#define FACTORY_SIZE		0x2eba3
#define FACTORY_SEED		0xfac

const char *const f403_image_state_names[] = { "valid", "damaged", "none", NULL };

static uint8_t next_byte(uint32_t *state)
{
	*state = *state * 1664525 + 1013904223;
	return *state >> 24;
}

static void fill(uint8_t *bytes, size_t size, uint32_t seed)
{
	for (size_t i = 0; i < size; i++)
		bytes[i] = next_byte(&seed);
}

static uint32_t checksum(const uint8_t *payload, size_t size)
{
	uint32_t sum = 0;

	for (size_t i = 0; i < size; i += 4)
		sum ^= get_be32(payload + i);
	return sum;
}

void f403_image_make(uint8_t *image, const struct image_recipe *recipe)
{
	uint8_t *payload = image + IMAGE_HEADER_SIZE;

	fill(payload, recipe->size, recipe->seed);
	memset(image, 0, IMAGE_HEADER_SIZE);
	put_be32(image + HEADER_MAGIC, IMAGE_MAGIC);
	memcpy(image + HEADER_FILE_NAME, FILE_NAME, sizeof(FILE_NAME));
	memcpy(image + HEADER_FPGA_TYPE, FPGA_TYPE, sizeof(FPGA_TYPE));
	put_be32(image + HEADER_PAYLOAD_SIZE, recipe->size);
	put_be32(image + HEADER_CHECKSUM, checksum(payload, recipe->size));
	memcpy(image + HEADER_BOARD, recipe->board, strnlen(recipe->board, IMAGE_BOARD_SIZE));
	put_be32(image + HEADER_OFFSET, recipe->offset);
}

static bool is_erased(const uint8_t *bytes, size_t size)
{
	while (size && bytes[size - 1] == 0xff)
		size--;
	return !size;
}

enum image_state f403_image_check(const uint8_t *image, size_t room, size_t *size)
{
	uint32_t payload_size = get_be32(image + HEADER_PAYLOAD_SIZE);

	*size = 0;
	if (is_erased(image, IMAGE_HEADER_SIZE))
		return IMAGE_NONE;
	if (get_be32(image + HEADER_MAGIC) != IMAGE_MAGIC || !payload_size || payload_size % 4 ||
	    payload_size > room - IMAGE_HEADER_SIZE)
		return IMAGE_DAMAGED;
	if (checksum(image + IMAGE_HEADER_SIZE, payload_size) != get_be32(image + HEADER_CHECKSUM))
		return IMAGE_DAMAGED;
	*size = IMAGE_HEADER_SIZE + payload_size;
	return IMAGE_VALID;
}

void f403_image_make_factory(uint8_t *memory)
{
	fill(memory, FACTORY_SIZE, FACTORY_SEED);
}

bool f403_image_is_factory(const uint8_t *memory)
{
	uint32_t state = FACTORY_SEED;

	for (size_t i = 0; i < FACTORY_SIZE; i++) {
		if (memory[i] != next_byte(&state))
			return false;
	}
	return true;
}
