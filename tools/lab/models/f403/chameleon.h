/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The Chameleon table, and with it the places where the card's units answer. */
#ifndef F403_CHAMELEON_H
#define F403_CHAMELEON_H

#include <stddef.h>
#include <stdint.h>

#define F403_FPGA_NAME_SIZE	12

#define CHAMELEON_SIZE		0x200
#define CHAMELEON_BAR0_SIZE	0x1000
#define CHAMELEON_MAX_WINDOWS	(CHAMELEON_SIZE / 16)

enum core { CORE_NONE, CORE_TABLE, CORE_FLASH, CORE_UART };

struct window {
	enum core core;
	unsigned int bar;
	uint32_t offset;
	uint32_t size;
};

struct chameleon {
	uint8_t rom[CHAMELEON_SIZE];
	size_t length;
	struct window windows[CHAMELEON_MAX_WINDOWS];
	unsigned int num_windows;
};

/* Without a NUL. */
static const char f403_fpga_name[F403_FPGA_NAME_SIZE] = "F403-00IC001";

void f403_chameleon_standard(struct chameleon *table);

/* On failure both set fip_last_error(), return a negative errno and change nothing. */
int f403_chameleon_build(struct chameleon *table, char *const *names, size_t count);
int f403_chameleon_load(struct chameleon *table, const void *rom, size_t size);

/* NULL where nothing answers. */
const struct window *f403_chameleon_decode(const struct chameleon *table, unsigned int bar,
					   uint32_t offset);

#endif
