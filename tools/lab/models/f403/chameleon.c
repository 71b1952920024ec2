// SPDX-License-Identifier: GPL-2.0-or-later
#include <stdio.h>
#include <string.h>

#include <fip.h>

#include "bytes.h"
#include "chameleon.h"
#include "device/error.h"

#define HEADER_REVISION		0
#define HEADER_MAGIC		4
#define HEADER_NAME		8
#define HEADER_SIZE		20
#define TABLE_REVISION		2
#define TABLE_MAGIC		0xabce

#define UNIT_SIZE		16
#define NO_IRQ			63
#define MAX_DEVICE		1023
#define MAX_BAR			7
#define TYPE_SHIFT		28

struct unit {
	const char *name;
	unsigned int device;
	unsigned int variant;
	unsigned int revision;
	unsigned int irq;
	struct window window;
};

enum { UNIT_ROM, UNIT_FLASH, UNIT_UART_MEM, UNIT_UART_IO, UNIT_UNKNOWN };

static const struct unit units[] = {
	[UNIT_ROM] = { "rom", 24, 1, 13, NO_IRQ, { CORE_TABLE, 0, 0, CHAMELEON_SIZE } },
	[UNIT_FLASH] = { "flash", 126, 0, 8, NO_IRQ, { CORE_FLASH, 0, 0x200, 8 } },
	[UNIT_UART_MEM] = { "uart-mem", 99, 0, 1, NO_IRQ, { CORE_UART, 0, 0x280, 0x80 } },
	[UNIT_UART_IO] = { "uart-io", 99, 0, 1, 4, { CORE_UART, 1, 0, 8 } },
	[UNIT_UNKNOWN] = { "unknown", 34, 0, 1, 2, { CORE_NONE, 0, 0x800, 0x100 } },
};

/* Read as a unit, this word names device 99: a walk with a wrong stride finds a false UART. */
#define DECOY	0x018c007f

static const struct {
	const char *name;
	size_t num_words;
	uint32_t words[5];
} other_descriptors[] = {
	{ "bridge", 5, { 1U << TYPE_SHIFT, 0, 0xc00, 0x100, DECOY } },
	{ "cpu", 3, { 2U << TYPE_SHIFT, 0, DECOY } },
	{ "bars", 5, { 3U << TYPE_SHIFT | 2, 0, CHAMELEON_BAR0_SIZE, 0, 8 } },
};

static void begin(struct chameleon *table)
{
	memset(table, 0, sizeof(*table));
	memset(table->rom + HEADER_SIZE, 0xff, CHAMELEON_SIZE - HEADER_SIZE);
	table->rom[HEADER_REVISION] = TABLE_REVISION;
	put_le(table->rom + HEADER_MAGIC, 2, TABLE_MAGIC);
	memcpy(table->rom + HEADER_NAME, f403_fpga_name, sizeof(f403_fpga_name));
	table->length = HEADER_SIZE;
	table->windows[table->num_windows++] = units[UNIT_ROM].window;
}

static int add_words(struct chameleon *table, const uint32_t *words, size_t count)
{
	if (table->length + 4 * count > CHAMELEON_SIZE)
		return fip_fail(-ENOSPC, "the descriptors do not fit the table's %d bytes",
				CHAMELEON_SIZE);
	for (size_t i = 0; i < count; i++, table->length += 4)
		put_le(table->rom + table->length, 4, words[i]);
	return 0;
}

static int add_unit(struct chameleon *table, const struct unit *unit)
{
	const uint32_t words[] = {
		unit->device << 18 | unit->variant << 12 | unit->revision << 6 | unit->irq,
		unit->window.bar, unit->window.offset, unit->window.size,
	};
	int error = add_words(table, words, ARRAY_SIZE(words));

	if (!error && unit->window.core != CORE_NONE)
		table->windows[table->num_windows++] = unit->window;
	return error;
}

static int add_moved_unit(struct chameleon *table, struct unit unit, const char *place)
{
	uint64_t offset;

	if (fip_parse_uint(place, CHAMELEON_SIZE, CHAMELEON_BAR0_SIZE - unit.window.size, &offset))
		return fip_fail(-EINVAL, "%s@%s: %s", unit.name, place, fip_last_error());
	if (offset % 4)
		return fip_fail(-EINVAL, "%s@%s: not a multiple of 4", unit.name, place);
	unit.window.offset = offset;
	return add_unit(table, &unit);
}

static int add_any_unit(struct chameleon *table, const char *text)
{
	static const uint32_t limits[] = { MAX_DEVICE, MAX_BAR, UINT32_MAX, UINT32_MAX };
	char fields[ARRAY_SIZE(limits)][16];
	uint64_t values[ARRAY_SIZE(limits)];
	int end = 0;

	if (sscanf(text, "%15[^:]:%15[^:]:%15[^:]:%15s%n", fields[0], fields[1], fields[2],
		   fields[3], &end) != ARRAY_SIZE(fields) || text[end])
		return fip_fail(-EINVAL, "'%s' is neither a unit's name nor DEVICE:BAR:OFFSET:SIZE",
				text);
	for (size_t i = 0; i < ARRAY_SIZE(fields); i++) {
		if (fip_parse_uint(fields[i], 0, limits[i], &values[i]))
			return fip_fail(-EINVAL, "%s: %s", text, fip_last_error());
	}
	return add_unit(table, &(struct unit){
		.device = values[0],
		.irq = NO_IRQ,
		.window = { CORE_NONE, values[1], values[2], values[3] },
	});
}

/* The last descriptor runs over the table's end. */
static void fill_without_end(struct chameleon *table)
{
	while (table->length + UNIT_SIZE <= CHAMELEON_SIZE)
		add_unit(table, &units[UNIT_UNKNOWN]);
	memset(table->rom + table->length, 0, CHAMELEON_SIZE - table->length);
	table->length = CHAMELEON_SIZE;
}

static int add_descriptor(struct chameleon *table, const char *text)
{
	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		size_t length = strlen(units[i].name);

		if (strncasecmp(text, units[i].name, length))
			continue;
		if (!text[length])
			return add_unit(table, &units[i]);
		if (text[length] == '@' && (i == UNIT_FLASH || i == UNIT_UART_MEM))
			return add_moved_unit(table, units[i], text + length + 1);
	}
	for (size_t i = 0; i < ARRAY_SIZE(other_descriptors); i++) {
		if (!strcasecmp(text, other_descriptors[i].name))
			return add_words(table, other_descriptors[i].words,
					 other_descriptors[i].num_words);
	}
	if (!strcasecmp(text, "bad-magic"))
		put_le(table->rom + HEADER_MAGIC, 2, ~TABLE_MAGIC);
	else if (!strcasecmp(text, "no-end"))
		fill_without_end(table);
	else
		return add_any_unit(table, text);
	return 0;
}

void f403_chameleon_standard(struct chameleon *table)
{
	begin(table);
	for (int i = UNIT_ROM; i <= UNIT_UART_IO; i++)
		add_unit(table, &units[i]);
}

int f403_chameleon_build(struct chameleon *table, char *const *names, size_t count)
{
	struct chameleon built;

	begin(&built);
	for (size_t i = 0; i < count; i++) {
		int error = add_descriptor(&built, names[i]);

		if (error)
			return error;
	}
	*table = built;
	return 0;
}

int f403_chameleon_load(struct chameleon *table, const void *rom, size_t size)
{
	if (size > CHAMELEON_SIZE)
		return fip_fail(-EFBIG, "%zu bytes do not fit the table's %d", size,
				CHAMELEON_SIZE);
	f403_chameleon_standard(table);
	memset(table->rom, 0xff, CHAMELEON_SIZE);
	if (size)
		memcpy(table->rom, rom, size);
	return 0;
}

const struct window *f403_chameleon_decode(const struct chameleon *table, unsigned int bar,
					   uint32_t offset)
{
	for (unsigned int i = 0; i < table->num_windows; i++) {
		const struct window *window = &table->windows[i];

		if (window->bar == bar && offset - window->offset < window->size)
			return window;
	}
	return NULL;
}
