// SPDX-License-Identifier: GPL-2.0-or-later
#include "models/arcnet/board.h"

#include <fnmatch.h>
#include <stdlib.h>

#include "sim/identity.h"

#define CONTEMPORARY_CONTROLS	0x1571
#define INTERNIX		0x14ba
#define PLX			0x10b5

#define CLASS_OTHER_NETWORK	0x0280
#define BRIDGE_REGISTERS	128

#define ONE_CHIP(kind)		.chip = CHIP_##kind, .channels = 1

static const struct arc_board lab_card = { ONE_CHIP(COM20019), .bar = 2, .has_switch = true };
static const struct arc_board pci20 = { ONE_CHIP(COM20020_OLD), .bar = 2, .has_switch = true };
static const struct arc_board pci20_5 = { ONE_CHIP(COM20020_5), .bar = 2, .has_switch = true };
static const struct arc_board pci22 = { ONE_CHIP(COM20022), .bar = 2, .has_switch = true };
static const struct arc_board bare_com20022 = { ONE_CHIP(COM20022), .bar = 2 };
static const struct arc_board sohard = { ONE_CHIP(COM20022), .bar = 4 };
static const struct arc_board eae = { ONE_CHIP(COM20022), .bar = 2, .rotary_positions = 16 };

static const struct arc_board pci20_485d = {
	ONE_CHIP(COM20020_OLD), .bar = 2, .has_switch = true, .converts_to_backplane = true,
};

const struct arc_board arc_board_ma1 = {
	.chip = CHIP_COM20022, .channels = 2, .bar = 2, .rotary_positions = 4,
};

/* The first match counts. A subsystem of 0 stands for any, and the others are under PLX's name. */
static const struct known_card {
	uint16_t vendor, first_device, last_device, subsystem;
	const struct arc_board *board;
} known_cards[] = {
	{ CONTEMPORARY_CONTROLS, 0xa002, 0xa002, 0, &pci20_485d },
	{ CONTEMPORARY_CONTROLS, 0xa001, 0xa008, 0, &pci20 },
	{ CONTEMPORARY_CONTROLS, 0xa009, 0xa00e, 0, &pci20_5 },
	{ CONTEMPORARY_CONTROLS, 0xa201, 0xa206, 0, &pci22 },
	{ INTERNIX, 0x6000, 0x6000, 0, &bare_com20022 },
	{ PLX, 0x2200, 0x2200, 0, &bare_com20022 },
	{ PLX, 0x9030, 0x9030, 0x2978, &sohard },
	{ PLX, 0x9050, 0x9050, 0x2273, &sohard },
	{ PLX, 0x9050, 0x9050, 0x3263, &eae },
	{ PLX, 0x9050, 0x9050, 0x3292, &arc_board_ma1 },
	{ PLX, 0x9050, 0x9050, 0x3294, &eae },
};

#define KNOWN_CARDS	"1571:a001 to a00e, 1571:a201 to a206, 14ba:6000, 10b5:2200, " \
			"10b5:9030:10b5:2978, or 10b5:9050:10b5: and 2273, 3263, 3292 or 3294"

static const struct arc_board *find_board(const struct fiplab_identity *id)
{
	for (size_t i = 0; i < ARRAY_SIZE(known_cards); i++) {
		const struct known_card *card = &known_cards[i];

		if (id->vendor != card->vendor || id->device < card->first_device ||
		    id->device > card->last_device)
			continue;
		if (!card->subsystem ||
		    (id->subsystem_vendor == PLX && id->subsystem_device == card->subsystem))
			return card->board;
	}
	return NULL;
}

/* A card whose subsystem is left out repeats its own IDs there. */
static bool parse_ids(const char *text, struct fiplab_identity *id)
{
	char *rest;

	if (fnmatch(ID_PAIR, text, 0) && fnmatch(ID_PAIR ":" ID_PAIR, text, 0))
		return false;
	id->vendor = strtoul(text, &rest, 16);
	id->device = strtoul(rest + 1, &rest, 16);
	id->subsystem_vendor = *rest ? strtoul(rest + 1, &rest, 16) : id->vendor;
	id->subsystem_device = *rest ? strtoul(rest + 1, &rest, 16) : id->device;
	return true;
}

static const struct arc_board *read_real_card(struct fip_ini_section *section, const char *text,
					      struct fiplab_identity *identity)
{
	const struct arc_board *board;

	if (!parse_ids(text, identity)) {
		fip_ini_error(section, "card",
			      "card: '%.64s' is not an ID such as 1571:a004 or 10b5:9050:10b5:3292",
			      text);
		return &arc_board_ma1;
	}
	board = find_board(identity);
	if (!board) {
		fip_ini_error(section, "card", "card: %s is no ARCNET card; the lab has %s", text,
			      KNOWN_CARDS);
		return &arc_board_ma1;
	}
	identity->bars[0] = (struct fiplab_bar){ .size = BRIDGE_REGISTERS };
	identity->bars[1] = (struct fiplab_bar){ .size = BRIDGE_REGISTERS, .io = true };
	return board;
}

const struct arc_board *arc_board_read(struct fip_ini_section *section,
				       struct fiplab_identity *identity)
{
	const char *text = fip_ini_string(section, "card");
	const struct arc_board *board;

	/* No card with a COM20019i is documented, so ours is one that com20020-pci binds. */
	*identity = (struct fiplab_identity){
		.vendor = CONTEMPORARY_CONTROLS,
		.device = 0xa00a,
		.subsystem_vendor = 0x1af4,
		.subsystem_device = 0x1100,
		.class_code = CLASS_OTHER_NETWORK,
	};
	board = text ? read_real_card(section, text, identity) : &lab_card;
	identity->bars[board->bar] = (struct fiplab_bar){
		.size = board->rotary_positions ? 32 : 16,
		.io = true,
	};
	return board;
}
