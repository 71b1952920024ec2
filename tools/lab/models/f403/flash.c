// SPDX-License-Identifier: GPL-2.0-or-later
#include <string.h>

#include "bytes.h"
#include "flash.h"
#include "sim/card.h"

#define REG_CONTROL		0
#define REG_DATA		4

#define CONTROL_ADDRESS		0x00ffffff
#define CONTROL_RESERVED	BIT(24)
#define COMMAND_IDENTIFY	BIT(25)
#define COMMAND_WRITE_STATUS	BIT(26)
#define COMMAND_READ_STATUS	BIT(27)
#define COMMAND_ERASE_SECTOR	BIT(28)
#define COMMAND_ERASE_CHIP	BIT(29)
#define COMMAND_PROGRAM		BIT(30)
#define COMMAND_RELOAD		BIT(31)

#define PROGRAM_REFUSED		BIT(28)
#define ERASE_REFUSED		BIT(29)
#define CHIP_BUSY		BIT(30)

void f403_flash_reset(struct flash_core *core)
{
	memset(&core->state, 0, sizeof(core->state));
}

static bool check_access(struct flash_core *core, uint32_t offset, unsigned int size)
{
	if (offset == REG_DATA || (offset == REG_CONTROL && size == 4))
		return true;
	part_violation(core->part, "access-width", "%u-byte access at offset %u of the flash core",
		       size, offset);
	return false;
}

static struct card_faults *faults_of(const struct flash_core *core)
{
	return &core->part->card->faults;
}

static bool show_busy(struct flash_core *core)
{
	core->state.shown_busy = faults_of(core)->busy;
	return core->state.shown_busy || core->chip->operation != CHIP_IDLE;
}

static bool check_idle(struct flash_core *core, const char *action)
{
	bool seems_busy = core->state.shown_busy && faults_of(core)->busy;

	if (core->chip->operation == CHIP_IDLE && !seems_busy)
		return true;
	part_violation(core->part, "flash-busy", "%s while the flash is busy", action);
	return false;
}

static void guard_factory_image(struct flash_core *core, const char *action, uint32_t address)
{
	if (address < USER_IMAGE_OFFSET)
		part_violation(core->part, "factory-image", "%s at 0x%x, below the user image",
			       action, address);
}

static uint32_t read_control(struct flash_core *core)
{
	struct flash_state *state = &core->state;
	uint32_t errors = state->errors;

	state->command = 0;
	if (noise_one_in(&faults_of(core)->garbage, 4))
		errors = PROGRAM_REFUSED | ERASE_REFUSED;
	return state->address | errors | (show_busy(core) ? CHIP_BUSY : 0);
}

static uint32_t read_data(struct flash_core *core, unsigned int size)
{
	const struct flash_state *state = &core->state;

	if (state->command == COMMAND_READ_STATUS)
		return f403_m25p32_read_status(core->chip) | (show_busy(core) ? M25P32_BUSY : 0);
	if (!check_idle(core, "data read"))
		return UINT32_MAX;
	if (state->command == COMMAND_IDENTIFY)
		return M25P32_SIGNATURE;
	if (state->command) {
		part_violation(core->part, "flash-command", "data read during command 0x%08x",
			       state->command);
		return UINT32_MAX;
	}
	if (state->address % size) {
		part_violation(core->part, "access-width", "%u-byte read at flash address 0x%x",
			       size, state->address);
		return UINT32_MAX;
	}
	return get_le(core->chip->memory + state->address, size);
}

uint32_t f403_flash_read(struct flash_core *core, uint32_t offset, unsigned int size)
{
	if (!check_access(core, offset, size))
		return UINT32_MAX;
	return offset == REG_CONTROL ? read_control(core) : read_data(core, size);
}

static void program(struct flash_core *core)
{
	struct flash_state *state = &core->state;
	uint32_t length = state->page_length;

	state->page_length = 0;
	if (!length || !check_idle(core, "programming"))
		return;
	guard_factory_image(core, "programming", state->address);
	if (state->address % M25P32_PAGE_SIZE + length > M25P32_PAGE_SIZE)
		part_state_violation(core->part, "flash-command",
				     "%u bytes at 0x%x overflow their page", length,
				     state->address);
	if (!f403_m25p32_program(core->chip, state->address, state->page, length))
		state->errors |= PROGRAM_REFUSED;
}

static void erase(struct flash_core *core, uint32_t length)
{
	uint32_t address = core->state.address - core->state.address % length;

	guard_factory_image(core, "erasing", address);
	if (!f403_m25p32_erase(core->chip, address, length))
		core->state.errors |= ERASE_REFUSED;
}

static void write_control(struct flash_core *core, uint32_t value)
{
	uint32_t command = value & ~(CONTROL_ADDRESS | CONTROL_RESERVED);
	struct flash_state *state = &core->state;

	if (value & CONTROL_RESERVED)
		part_violation(core->part, "reserved-bits", "flash control word 0x%08x", value);
	if ((value & CONTROL_ADDRESS) >= M25P32_SIZE)
		part_violation(core->part, "flash-command", "address 0x%x is beyond the chip",
			       value & CONTROL_ADDRESS);
	state->address = value % M25P32_SIZE;
	state->errors = 0;
	state->command = 0;

	if (command & (command - 1))
		part_violation(core->part, "flash-command", "several commands in 0x%08x", value);
	else if (command == COMMAND_PROGRAM)
		program(core);
	else if (command != COMMAND_RELOAD)
		state->command = command;
	else if (check_idle(core, "reload"))
		core->reload(core->part);

	/* Data that was meant for a forgotten command is in the page, until that is programmed. */
	if (!state->page_length)
		faults_of(core)->host_misled = false;
}

static void fill_page(struct flash_core *core, unsigned int size, uint32_t value)
{
	struct flash_state *state = &core->state;

	if (state->page_length + size > M25P32_PAGE_SIZE) {
		part_state_violation(core->part, "flash-command", "more than a page of data");
		return;
	}
	put_le(state->page + state->page_length, size, value);
	state->page_length += size;
}

static void write_data(struct flash_core *core, unsigned int size, uint32_t value)
{
	uint32_t command = core->state.command;

	if (!check_idle(core, "data written"))
		return;
	core->state.command = 0;

	switch (command) {
	case 0:
		fill_page(core, size, value);
		break;
	case COMMAND_WRITE_STATUS:
		f403_m25p32_write_status(core->chip, value);
		break;
	case COMMAND_ERASE_SECTOR:
		erase(core, M25P32_SECTOR_SIZE);
		break;
	case COMMAND_ERASE_CHIP:
		erase(core, M25P32_SIZE);
		break;
	default:
		part_violation(core->part, "flash-command", "data written during command 0x%08x",
			       command);
	}
}

void f403_flash_write(struct flash_core *core, uint32_t offset, unsigned int size, uint32_t value)
{
	if (!check_access(core, offset, size))
		return;
	if (offset == REG_CONTROL)
		write_control(core, value);
	else
		write_data(core, size, value);
}
