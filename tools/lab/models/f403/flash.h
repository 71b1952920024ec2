/* SPDX-License-Identifier: GPL-2.0-or-later */
/* MEN's serial flash core 16Z126: two registers in front of the chip. */
#ifndef F403_FLASH_H
#define F403_FLASH_H

#include "m25p32.h"

struct flash_state {
	uint32_t address;
	uint32_t command;	/* waits for a data access */
	uint32_t errors;
	bool shown_busy;	/* the latest look at the busy bit met the fault */
	uint8_t page[M25P32_PAGE_SIZE];
	uint32_t page_length;
};

struct flash_core {
	struct part *part;
	struct m25p32 *chip;
	void (*reload)(struct part *part);
	struct flash_state state;
};

void f403_flash_reset(struct flash_core *core);
uint32_t f403_flash_read(struct flash_core *core, uint32_t offset, unsigned int size);
void f403_flash_write(struct flash_core *core, uint32_t offset, unsigned int size, uint32_t value);

#endif
