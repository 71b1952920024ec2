// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "m25p32.h"

#define PAGE_TIME		MSEC
#define STATUS_TIME		(5 * MSEC)
#define SECTOR_TIME		(20 * MSEC)
#define CHIP_TIME		SEC

#define STATUS_PROTECTION_SHIFT	2

#define HALF_ERASED		0x55
#define NO_WORN_BYTE		UINT32_MAX

#define FIRST_IMAGE_SIZE	0x2eba4
#define FIRST_IMAGE_SEED	0xf403

/* Programming only clears bits, and wraps round within the page. */
static void program_bytes(struct m25p32 *chip, uint32_t count)
{
	uint32_t page = chip->address - chip->address % M25P32_PAGE_SIZE;

	for (uint32_t i = 0; i < count; i++) {
		uint32_t address = page + (chip->address + i) % M25P32_PAGE_SIZE;

		if (address != chip->worn_byte)
			chip->memory[address] &= chip->page[i];
	}
}

static void become_idle(struct m25p32 *chip)
{
	chip->operation = CHIP_IDLE;
	sim_timer_stop(&chip->done_timer);
}

void f403_m25p32_finish(struct m25p32 *chip)
{
	if (chip->operation == CHIP_ERASE)
		memset(chip->memory + chip->address, 0xff, chip->length);
	else if (chip->operation == CHIP_PROGRAM)
		program_bytes(chip, chip->length);
	become_idle(chip);
}

void f403_m25p32_lose_power(struct m25p32 *chip)
{
	if (chip->operation == CHIP_ERASE) {
		for (uint32_t i = 0; i < chip->length; i++)
			chip->memory[chip->address + i] |= HALF_ERASED;
	} else if (chip->operation == CHIP_PROGRAM) {
		program_bytes(chip, chip->length / 2);
	}
	become_idle(chip);
	sim_timer_stop(&chip->cut_timer);
}

static bool mishap_is_due(struct mishap *mishap, enum chip_operation operation)
{
	return mishap->countdown && (mishap->operations & BIT(operation)) && !--mishap->countdown;
}

static void begin(struct m25p32 *chip, enum chip_operation operation, uint64_t duration)
{
	chip->operation = operation;
	sim_timer_after(&chip->done_timer, duration);
	if (!mishap_is_due(&chip->mishap, operation))
		return;

	switch (chip->mishap.kind) {
	case MISHAP_CUT_BEFORE:
		become_idle(chip);
		chip->cut_power(chip->part);
		break;
	case MISHAP_CUT_DURING:
		sim_timer_after(&chip->cut_timer, duration / 2);
		break;
	case MISHAP_CUT_AFTER:
		sim_timer_after(&chip->cut_timer, duration);
		break;
	case MISHAP_HANG:
		sim_timer_stop(&chip->done_timer);
		break;
	}
}

static bool is_protected(const struct m25p32 *chip, uint32_t last_address)
{
	return chip->protection &&
	       M25P32_SIZE - last_address <= (uint32_t)M25P32_SECTOR_SIZE << (chip->protection - 1);
}

bool f403_m25p32_erase(struct m25p32 *chip, uint32_t address, uint32_t length)
{
	if (is_protected(chip, address + length - 1))
		return false;
	chip->address = address;
	chip->length = length;
	chip->erases++;
	begin(chip, CHIP_ERASE, length == M25P32_SIZE ? CHIP_TIME : SECTOR_TIME);
	return true;
}

bool f403_m25p32_program(struct m25p32 *chip, uint32_t address, const uint8_t *bytes,
			 uint32_t length)
{
	if (is_protected(chip, address))
		return false;
	chip->address = address;
	chip->length = length;
	memcpy(chip->page, bytes, length);
	chip->programs++;
	begin(chip, CHIP_PROGRAM, PAGE_TIME);
	return true;
}

uint8_t f403_m25p32_read_status(const struct m25p32 *chip)
{
	return chip->protection << STATUS_PROTECTION_SHIFT |
	       (chip->operation != CHIP_IDLE ? M25P32_BUSY : 0);
}

void f403_m25p32_write_status(struct m25p32 *chip, uint8_t status)
{
	chip->protection = status >> STATUS_PROTECTION_SHIFT & M25P32_MAX_PROTECTION;
	begin(chip, CHIP_WRITE_STATUS, STATUS_TIME);
}

enum image_state f403_m25p32_user_image(const struct m25p32 *chip, size_t *size)
{
	return f403_image_check(chip->memory + USER_IMAGE_OFFSET, M25P32_SIZE - USER_IMAGE_OFFSET,
				size);
}

void f403_m25p32_restore(struct m25p32 *chip)
{
	static const struct image_recipe recipe = {
		FIRST_IMAGE_SIZE, FIRST_IMAGE_SEED, USER_IMAGE_OFFSET, IMAGE_BOARD
	};
	uint8_t *user_image = chip->memory + USER_IMAGE_OFFSET;

	become_idle(chip);
	sim_timer_stop(&chip->cut_timer);
	chip->protection = 0;
	chip->worn_byte = NO_WORN_BYTE;
	chip->mishap.countdown = 0;

	memset(chip->memory, 0xff, M25P32_SIZE);
	f403_image_make_factory(chip->memory);
	if (chip->first_image != IMAGE_NONE)
		f403_image_make(user_image, &recipe);
	if (chip->first_image == IMAGE_DAMAGED)
		user_image[IMAGE_HEADER_SIZE] ^= 1;
}

static void done_timer_expired(void *context)
{
	f403_m25p32_finish(context);
}

static void cut_timer_expired(void *context)
{
	struct m25p32 *chip = context;

	chip->cut_power(chip->part);
}

void f403_m25p32_init(struct m25p32 *chip, struct part *part,
		      void (*cut_power)(struct part *part))
{
	chip->part = part;
	chip->cut_power = cut_power;
	sim_timer_init(&chip->done_timer, part->clock, done_timer_expired, chip);
	sim_timer_init(&chip->cut_timer, part->clock, cut_timer_expired, chip);
}
