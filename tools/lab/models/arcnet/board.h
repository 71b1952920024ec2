/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The PCI cards that the model can pose as. */
#ifndef LAB_ARCNET_BOARD_H
#define LAB_ARCNET_BOARD_H

#include "models/arcnet/com20019.h"

#define ARC_MAX_CHANNELS	2

/**
 * struct arc_board - one layout
 * @chip: the kind that it carries, unless the rig says otherwise
 * @bar: the I/O BAR with the chips, one after the other
 * @channels: how many chips
 * @has_switch: for the node ID, in the port after the chip
 * @converts_to_backplane: it makes that line code in hardware
 * @rotary_positions: 0 without EAE's board register
 */
struct arc_board {
	enum com20019_kind chip;
	unsigned int bar;
	unsigned int channels;
	bool has_switch;
	bool converts_to_backplane;
	unsigned int rotary_positions;
};

/* Reads the key "card", and fills in @identity. After an error it gives a stand-in. */
const struct arc_board *arc_board_read(struct fip_ini_section *section,
				       struct fiplab_identity *identity);

/* For checking the rest of a section whose card is unknown: it takes every key and needs none. */
extern const struct arc_board arc_board_ma1;

#endif
