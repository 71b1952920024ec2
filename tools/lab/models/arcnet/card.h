/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The part "[com20019 NAME]": a PCI card and its first channel, or the second channel of one. */
#ifndef LAB_ARCNET_CARD_H
#define LAB_ARCNET_CARD_H

#include "models/arcnet/board.h"

enum arc_led { ARC_GREEN, ARC_RED, ARC_LEDS };

/* The rig keys that labctl can change, all of one type for a table of settings. */
struct arc_channel_keys {
	uint64_t node;
	uint64_t revision;
	uint64_t cancel;
	uint64_t signature;
	uint64_t join;
	uint64_t nak_count;
	uint64_t search;
};

struct arc_channel {
	struct com20019 chip;
	struct arc_channel_keys keys;
	unsigned int strap;	/* an enum arc_line_code */
	bool lit[ARC_LEDS];
	uint64_t flashes[ARC_LEDS];
};

/* The part of a second channel uses only @part, whose card leads to the rest. */
struct arc_card {
	struct part part;
	struct fiplab_card pci;
	const struct arc_board *board;
	unsigned int rotary;
	struct arc_channel channels[ARC_MAX_CHANNELS];
	struct arc_segment spare_cable;	/* for a second channel that has no section */
};

extern const struct card_ops arc_card_ops;

static inline struct arc_card *arc_card_of(struct part *part)
{
	return container_of(part->card, struct arc_card, pci);
}

static inline struct arc_channel *arc_channel_of(struct part *part)
{
	return &arc_card_of(part)->channels[!part_takes_slot(part)];
}

void arc_card_update_interrupt(struct part *part);

#endif
