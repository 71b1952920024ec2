/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The serial flash chip, and the mishaps that can be planned for it. */
#ifndef F403_M25P32_H
#define F403_M25P32_H

#include "image.h"
#include "sim/part.h"

#define M25P32_SIZE		(4 << 20)
#define M25P32_SECTOR_SIZE	(64 << 10)
#define M25P32_PAGE_SIZE	256
#define M25P32_SIGNATURE	0x15
#define M25P32_BUSY		BIT(0)	/* in the status */
#define M25P32_MAX_PROTECTION	7

enum chip_operation { CHIP_IDLE, CHIP_ERASE, CHIP_PROGRAM, CHIP_WRITE_STATUS };
enum mishap_kind { MISHAP_CUT_BEFORE, MISHAP_CUT_DURING, MISHAP_CUT_AFTER, MISHAP_HANG };

struct mishap {
	enum mishap_kind kind;
	unsigned int operations;	/* a bit for each that counts */
	uint64_t countdown;		/* 0 if none is planned */
};

struct m25p32 {
	struct part *part;
	void (*cut_power)(struct part *part);
	enum image_state first_image;
	unsigned int protection;
	uint32_t worn_byte;
	struct mishap mishap;

	enum chip_operation operation;
	uint32_t address;
	uint32_t length;
	uint8_t page[M25P32_PAGE_SIZE];
	struct sim_timer done_timer;
	struct sim_timer cut_timer;

	uint64_t erases;
	uint64_t programs;
	uint8_t memory[M25P32_SIZE];
};

void f403_m25p32_init(struct m25p32 *chip, struct part *part,
		      void (*cut_power)(struct part *part));
void f403_m25p32_restore(struct m25p32 *chip);

/* Both end the operation under way: the first completes it, the second leaves it half done. */
void f403_m25p32_finish(struct m25p32 *chip);
void f403_m25p32_lose_power(struct m25p32 *chip);

uint8_t f403_m25p32_read_status(const struct m25p32 *chip);

/* For an idle chip. False if the protection refuses the operation. */
void f403_m25p32_write_status(struct m25p32 *chip, uint8_t status);
bool f403_m25p32_erase(struct m25p32 *chip, uint32_t address, uint32_t length);
bool f403_m25p32_program(struct m25p32 *chip, uint32_t address, const uint8_t *bytes,
			 uint32_t length);

enum image_state f403_m25p32_user_image(const struct m25p32 *chip, size_t *size);

#endif
