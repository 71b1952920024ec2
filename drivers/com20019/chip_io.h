/* SPDX-License-Identifier: GPL-2.0-only */
/* Every access to the chip goes through these, so a trace shows them all. */
#ifndef COM20019_CHIP_IO_H
#define COM20019_CHIP_IO_H

#include <linux/io.h>

#include "chip.h"
#include "registers.h"
#include "trace.h"

static inline void __iomem *com_reg(const struct com_chip *chip, unsigned int reg)
{
	return chip->base + reg * chip->stride;
}

static inline u8 com_read(const struct com_chip *chip, unsigned int reg)
{
	u8 value = ioread8(com_reg(chip, reg));

	trace_com20019_read(chip->name, reg, value);
	return value;
}

static inline void com_write(const struct com_chip *chip, unsigned int reg, u8 value)
{
	trace_com20019_write(chip->name, reg, value);
	iowrite8(value, com_reg(chip, reg));
}

static inline u8 com_read_window(const struct com_chip *chip, u8 subaddress)
{
	com_write(chip, COM_REG_SUBADDRESS, subaddress);
	return com_read(chip, COM_REG_WINDOW);
}

static inline void com_write_window(const struct com_chip *chip, u8 subaddress, u8 value)
{
	com_write(chip, COM_REG_SUBADDRESS, subaddress);
	com_write(chip, COM_REG_WINDOW, value);
}

static inline void com_point_at(const struct com_chip *chip, unsigned int address, u8 direction)
{
	com_write(chip, COM_REG_POINTER_HIGH, direction | COM_POINTER_INCREMENT | address >> 8);
	com_write(chip, COM_REG_POINTER_LOW, address & 0xff);
}

static inline void com_read_ram(const struct com_chip *chip, unsigned int address, u8 *data,
				unsigned int length)
{
	com_point_at(chip, address, COM_POINTER_READ);
	trace_com20019_copy(chip->name, false, length);
	ioread8_rep(com_reg(chip, COM_REG_DATA), data, length);
}

static inline void com_write_ram(const struct com_chip *chip, unsigned int address, const u8 *data,
				 unsigned int length)
{
	com_point_at(chip, address, 0);
	trace_com20019_copy(chip->name, true, length);
	iowrite8_rep(com_reg(chip, COM_REG_DATA), data, length);
}

#endif
