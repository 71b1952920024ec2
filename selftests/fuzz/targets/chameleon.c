// SPDX-License-Identifier: GPL-2.0-or-later
/* The input is the start of the F403's first BAR. */
#include "chameleon.h"
#include "compat_unaligned.h"
#include "fuzz.h"

#define UNIT_SIZE	16

/* Packed again, a unit's fields must give the bytes that the walk has just passed. */
static void check_unit(const struct chameleon_unit *unit, const u8 *bytes)
{
	u32 identity = (u32)unit->device << 18 | unit->variant << 12 | unit->revision << 6;

	require(get_unaligned_le32(bytes) == (identity | unit->irq));
	require((get_unaligned_le16(bytes + 4) & 0x7fff) ==
		(unit->group << 9 | unit->instance << 3 | unit->bar));
	require(get_unaligned_le32(bytes + 8) == unit->offset);
	require(get_unaligned_le32(bytes + 12) == unit->size);
}

static void walk(struct chameleon_table *table, const u8 *bytes)
{
	struct chameleon_unit unit;
	size_t end = table->next;

	while (f403_chameleon_next_unit(table, &unit)) {
		require(table->next >= end + UNIT_SIZE && table->next <= CHAMELEON_SIZE);
		end = table->next;
		check_unit(&unit, bytes + end - UNIT_SIZE);
	}
	require(!f403_chameleon_next_unit(table, &unit));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct input input = { data, size };
	u8 *bytes = take_bytes(&input, CHAMELEON_SIZE);
	struct chameleon_table table;

	memset(&table, 0xff, sizeof(table));
	if (f403_chameleon_open(&table, bytes)) {
		require(bytes[4] == 0xce && bytes[5] == 0xab);
		require(is_printable(table.name, sizeof(table.name)));
		walk(&table, bytes);
	}
	free(bytes);
	return 0;
}
