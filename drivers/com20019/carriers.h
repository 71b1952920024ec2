/* SPDX-License-Identifier: GPL-2.0-only */
/* How the cards are built. */
#ifndef COM20019_CARRIERS_H
#define COM20019_CARRIERS_H

#include <linux/fip_arcnet.h>

#include "fip_pci.h"

#define COM_NONE	(-1)

/**
 * struct com_carrier - how a card is built
 * @layout: says where the chip is, and what its crystal is
 * @switch_offset: is where the node ID switch lies in the chip's region, or COM_NONE
 * @push_pull: says that the line driver needs a push-pull output rather than an open drain
 * @chip: is what the card is sold with. A COM20020 may be of any revision
 * @line_code: is what its line driver most likely needs
 * @has_dipulse: says that it can use that line code too
 * @has_second_channel: says that a second chip follows the first
 * @has_board_register: says that it has EAE's register, with switches and LEDs
 */
struct com_carrier {
	struct fip_carrier layout;
	int switch_offset;
	bool push_pull;
	enum fip_arcnet_chip chip;
	enum fip_arcnet_line_code line_code;
	bool has_dipulse;
	bool has_second_channel;
	bool has_board_register;
};

/* These are the cards that the driver takes unasked. */
extern const struct pci_device_id com_pci_ids[];

int com_choose_carrier(struct pci_dev *pdev, const struct pci_device_id *id,
		       struct com_carrier *carrier);

#endif
