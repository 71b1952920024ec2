/* SPDX-License-Identifier: GPL-2.0-only */
/* Every access to the chip goes through these, so a trace shows them all. */
#ifndef COM20019_CHIP_IO_H
#define COM20019_CHIP_IO_H

#include <linux/delay.h>
#include <linux/io.h>

#include "chip.h"
#include "registers.h"
#include "trace.h"

/* With its slowest crystal a chip needs more time between accesses than PCI is sure to take. */
#define COM_SLOW_CRYSTAL	10000000
#define COM_SLOW_ACCESS_NS	500

static inline bool com_is_slow(const struct com_chip *chip)
{
	return unlikely(chip->clock_hz == COM_SLOW_CRYSTAL);
}

static inline void com_pace(const struct com_chip *chip)
{
	if (com_is_slow(chip))
		ndelay(COM_SLOW_ACCESS_NS);
}

static inline void __iomem *com_reg(const struct com_chip *chip, unsigned int reg)
{
	return chip->base + reg * chip->stride;
}

static inline u8 com_read(const struct com_chip *chip, unsigned int reg)
{
	u8 value = ioread8(com_reg(chip, reg));

	trace_com20019_read(chip->name, reg, value);
	com_pace(chip);
	return value;
}

static inline void com_write(const struct com_chip *chip, unsigned int reg, u8 value)
{
	trace_com20019_write(chip->name, reg, value);
	iowrite8(value, com_reg(chip, reg));
	com_pace(chip);
}

static inline void com_command(const struct com_chip *chip, u8 command)
{
	if (chip->command_pause_ns)
		ndelay(chip->command_pause_ns);
	com_write(chip, COM_REG_COMMAND, command);
}

static inline void com_select(const struct com_chip *chip, u8 subaddress)
{
	if (com_chip_is_old(chip))
		com_write(chip, COM_REG_CONFIG, chip->config | subaddress);
	else
		com_write(chip, COM_REG_SUBADDRESS, subaddress);
}

static inline u8 com_read_window(const struct com_chip *chip, u8 subaddress)
{
	com_select(chip, subaddress);
	return com_read(chip, COM_REG_WINDOW);
}

static inline void com_write_window(const struct com_chip *chip, u8 subaddress, u8 value)
{
	com_select(chip, subaddress);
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
	for (; com_is_slow(chip) && length; length--) {
		*data++ = ioread8(com_reg(chip, COM_REG_DATA));
		com_pace(chip);
	}
	ioread8_rep(com_reg(chip, COM_REG_DATA), data, length);
}

static inline void com_write_ram(const struct com_chip *chip, unsigned int address, const u8 *data,
				 unsigned int length)
{
	com_point_at(chip, address, 0);
	trace_com20019_copy(chip->name, true, length);
	for (; com_is_slow(chip) && length; length--) {
		iowrite8(*data++, com_reg(chip, COM_REG_DATA));
		com_pace(chip);
	}
	iowrite8_rep(com_reg(chip, COM_REG_DATA), data, length);
}

#endif
