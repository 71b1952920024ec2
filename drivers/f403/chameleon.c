// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel's mcb bus reads these tables too, but distributions leave it out,
 * it claims every MEN card, and it splits a unit's first word unlike MEN does.
 */
#include <linux/bitfield.h>
#include <linux/bits.h>

#include "chameleon.h"
#include "compat_unaligned.h"
#include "text.h"

#define HEADER_REVISION		0
#define HEADER_MODEL		1
#define HEADER_MINOR_REVISION	2
#define HEADER_MAGIC		4
#define HEADER_NAME		8
#define HEADER_SIZE		20

#define CHAMELEON_MAGIC		0xabce

#define WORD0_TYPE		GENMASK(31, 28)
#define WORD0_DEVICE		GENMASK(27, 18)
#define WORD0_VARIANT		GENMASK(17, 12)
#define WORD0_REVISION		GENMASK(11, 6)
#define WORD0_IRQ		GENMASK(5, 0)
#define WORD0_NUM_BARS		GENMASK(2, 0)
#define WORD1_GROUP		GENMASK(14, 9)
#define WORD1_INSTANCE		GENMASK(8, 3)
#define WORD1_BAR		GENMASK(2, 0)

enum descriptor_type {
	TYPE_UNIT,
	TYPE_BRIDGE,
	TYPE_CPU,
	TYPE_BARS,
};

bool f403_chameleon_open(struct chameleon_table *table, const u8 bytes[CHAMELEON_SIZE])
{
	if (get_unaligned_le16(bytes + HEADER_MAGIC) != CHAMELEON_MAGIC)
		return false;

	table->revision = bytes[HEADER_REVISION];
	table->minor_revision = bytes[HEADER_MINOR_REVISION];
	table->model = bytes[HEADER_MODEL];
	f403_field_to_text(table->name, bytes + HEADER_NAME, CHAMELEON_NAME_SIZE);
	table->bytes = bytes;
	table->next = HEADER_SIZE;
	return true;
}

/* 0 for the end marker, and for a type that cannot be stepped over since its size is unknown. */
static size_t f403_chameleon_descriptor_size(u32 word0)
{
	switch (FIELD_GET(WORD0_TYPE, word0)) {
	case TYPE_UNIT:
		return 16;
	case TYPE_BRIDGE:
		return 20;
	case TYPE_CPU:
		return 12;
	case TYPE_BARS:
		return 4 + 8 * FIELD_GET(WORD0_NUM_BARS, word0);
	default:
		return 0;
	}
}

static void f403_chameleon_decode_unit(const u8 *descriptor, struct chameleon_unit *unit)
{
	u32 word0 = get_unaligned_le32(descriptor);
	u32 word1 = get_unaligned_le32(descriptor + 4);

	unit->device = FIELD_GET(WORD0_DEVICE, word0);
	unit->variant = FIELD_GET(WORD0_VARIANT, word0);
	unit->revision = FIELD_GET(WORD0_REVISION, word0);
	unit->irq = FIELD_GET(WORD0_IRQ, word0);
	unit->bar = FIELD_GET(WORD1_BAR, word1);
	unit->instance = FIELD_GET(WORD1_INSTANCE, word1);
	unit->group = FIELD_GET(WORD1_GROUP, word1);
	unit->offset = get_unaligned_le32(descriptor + 8);
	unit->size = get_unaligned_le32(descriptor + 12);
}

bool f403_chameleon_next_unit(struct chameleon_table *table, struct chameleon_unit *unit)
{
	while (table->next + sizeof(u32) <= CHAMELEON_SIZE) {
		const u8 *descriptor = table->bytes + table->next;
		u32 word0 = get_unaligned_le32(descriptor);
		size_t size = f403_chameleon_descriptor_size(word0);

		if (!size || table->next + size > CHAMELEON_SIZE)
			break;
		table->next += size;
		if (FIELD_GET(WORD0_TYPE, word0) == TYPE_UNIT) {
			f403_chameleon_decode_unit(descriptor, unit);
			return true;
		}
	}
	return false;
}
