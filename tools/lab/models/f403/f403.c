// SPDX-License-Identifier: GPL-2.0-or-later
/* The PCI card: it joins the layers, decodes the BARs, and resets. */
#include "bytes.h"
#include "f403.h"

#define MEN_IDENTITY(device_id) \
	.vendor = 0x1a88, .device = (device_id), .subsystem_vendor = 0x00bc, \
	.subsystem_device = 0x5a14, .class_code = 0x0680, .revision = 2

static const struct fiplab_identity identities[] = {
	[FORM_CHAMELEON] = {
		MEN_IDENTITY(0x4d45),
		.bars = { { CHAMELEON_BAR0_SIZE, false }, { UART_REGISTERS, true } },
	},
	[FORM_IO] = {
		MEN_IDENTITY(0x4432),
		.bars = { { UART_REGISTERS, true } },
	},
};

static bool is_running(const struct f403 *f403)
{
	return f403->handler.board_status != RUNS_NOTHING;
}

/* Makes @offset relative to the core. Reports an access that no core can take. */
static enum core decode(struct f403 *f403, unsigned int bar, uint32_t *offset, unsigned int size)
{
	static const struct window io_form_window = { CORE_UART, 0, 0, UART_REGISTERS };
	const struct window *window = &io_form_window;

	if (!is_running(f403))
		return CORE_NONE;
	if (f403->form == FORM_CHAMELEON)
		window = f403_chameleon_decode(&f403->table, bar, *offset);
	if (!window) {
		part_violation(&f403->part, "unmapped", "no unit at 0x%x in BAR%u", *offset, bar);
		return CORE_NONE;
	}
	if (*offset % size || (window->core == CORE_UART && size != 1)) {
		part_violation(&f403->part, "access-width", "%u-byte access at 0x%x in BAR%u", size,
			       *offset, bar);
		return CORE_NONE;
	}
	*offset -= window->offset;
	return window->core;
}

static uint32_t read_bar(struct part *part, unsigned int bar, uint32_t offset, unsigned int size)
{
	uint32_t all_ones = UINT32_MAX >> (32 - 8 * size);
	struct f403 *f403 = f403_of(part);

	switch (decode(f403, bar, &offset, size)) {
	case CORE_TABLE:
		return get_le(f403->table.rom + offset, size);
	case CORE_FLASH:
		return f403_flash_read(&f403->flash, offset, size) & all_ones;
	case CORE_UART:
		return offset < UART_REGISTERS ? f403_uart_read(&f403->uart, offset) : 0;
	default:
		return all_ones;
	}
}

static void write_bar(struct part *part, unsigned int bar, uint32_t offset, unsigned int size,
		      uint32_t value)
{
	struct f403 *f403 = f403_of(part);

	switch (decode(f403, bar, &offset, size)) {
	case CORE_TABLE:
		part_violation(part, "read-only", "write at 0x%x in the Chameleon table", offset);
		break;
	case CORE_FLASH:
		f403_flash_write(&f403->flash, offset, size, value);
		break;
	case CORE_UART:
		if (offset < UART_REGISTERS)
			f403_uart_write(&f403->uart, offset, value);
		else
			part_violation(part, "unmapped", "write to UART register 0x%x", offset);
		break;
	default:
		break;
	}
}

static enum board_status load_fpga(const struct f403 *f403)
{
	size_t size;

	if (!f403->powered || !f403_image_is_factory(f403->chip.memory))
		return RUNS_NOTHING;
	if (f403->options.boots_factory)
		return RUNS_FACTORY;
	if (f403_m25p32_user_image(&f403->chip, &size) != IMAGE_VALID)
		return RUNS_FALLBACK;
	return RUNS_USER;
}

void f403_store_defaults(struct f403 *f403)
{
	unsigned int outputs = f403->options.defaults == DEFAULTS_INPUTS ? 0 : GROUP_MASK;
	unsigned int closed = f403->options.defaults == DEFAULTS_CLOSED ? GROUP_MASK : 0;

	for (int i = 0; i < DSFI2_INSTANCES; i++) {
		if (f403->dsfi2.instances[i])
			f403_dsfi2_blank_config(f403->dsfi2.instances[i]->defaults);
	}
	for (unsigned int i = 0; i < f403->num_groups; i++)
		f403_binio_put_outputs(&f403->dsfi2.layout, f403->groups[i].instance.defaults,
				       outputs, closed);
}

void f403_reset(struct part *part)
{
	struct f403 *f403 = f403_of(part);

	f403->resets++;
	f403_m25p32_finish(&f403->chip);
	f403_flash_reset(&f403->flash);
	f403_uart_reset(&f403->uart);
	f403_link_reset(&f403->link);
	f403_handler_reset(&f403->handler, load_fpga(f403));
	f403_dsfi2_reset(&f403->dsfi2, is_running(f403));
	for (unsigned int i = 0; i < f403->num_groups; i++)
		f403_binio_reset(&f403->groups[i]);
}

void f403_set_power(struct f403 *f403, bool powered)
{
	if (powered == f403->powered)
		return;
	f403->powered = powered;
	if (!powered)
		f403_m25p32_lose_power(&f403->chip);
	f403_reset(&f403->part);
	if (powered)
		f403_uart_fill(&f403->uart, &f403->card.faults.junk);
}

static void set_power(struct part *part, bool on)
{
	f403_set_power(f403_of(part), on);
}

static void cut_power(struct part *part)
{
	f403_set_power(f403_of(part), false);
}

static void transmit(struct part *part, uint8_t byte)
{
	f403_link_receive(&f403_of(part)->link, byte);
}

static void set_irq(struct part *part, bool level)
{
	struct f403 *f403 = f403_of(part);

	card_set_irq(&f403->card, level && f403->options.interrupt);
}

static void update_groups(void *context)
{
	struct f403 *f403 = context;

	for (unsigned int i = 0; i < f403->num_groups; i++)
		f403_binio_update(&f403->groups[i]);
}

static const char *const rules[] = {
	"access-width", "unmapped", "read-only", "transmitter-overrun", "reserved-bits",
	"flash-busy", "flash-command", "factory-image", NULL
};

static const struct card_ops card_ops = {
	.read = read_bar,
	.write = write_bar,
	.reset = f403_reset,
	.set_power = set_power,
	.rules = rules,
};

void f403_init(struct f403 *f403, enum f403_form form, enum f403_variant variant)
{
	struct part *part = &f403->part;

	f403->form = form;
	f403->num_groups = variant == VARIANT_8IO ? MAX_GROUPS / 2 : MAX_GROUPS;
	f403->powered = true;
	card_init(&f403->card, part, &card_ops, &identities[form]);
	f403_chameleon_standard(&f403->table);

	f403->trace.clock = part->clock;
	f403_pins_init(&f403->pins, part->clock, &f403->trace, update_groups, f403);
	f403->pins.options = &f403->options;
	f403->pins.fitted = variant == VARIANT_16IN ? 0 : f403_all_channels(f403);

	f403_dsfi2_init(&f403->dsfi2, part, &f403->options);
	f403_handler_init(&f403->handler, &f403->dsfi2);
	for (unsigned int i = 0; i < f403->num_groups; i++)
		f403_binio_init(&f403->groups[i], i, &f403->dsfi2, &f403->pins);
	f403_update_init(&f403->update, &f403->dsfi2, &f403->chip);

	f403->uart.part = part;
	f403->uart.transmit = transmit;
	f403->uart.set_irq = set_irq;
	f403_link_init(&f403->link, &f403->uart, &f403->dsfi2);

	f403_m25p32_init(&f403->chip, part, cut_power);
	f403->flash.part = part;
	f403->flash.chip = &f403->chip;
	f403->flash.reload = f403_reset;
}
