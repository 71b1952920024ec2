// SPDX-License-Identifier: LGPL-2.1-or-later
/* The cards that fip_com20019 drives when asked. A test has it bind each of them. */
#include "arcnet/kind.h"

#define CARD(vendor, device)	"pci:v0000" vendor "d0000" device "sv*"
#define PLX(bridge, card)	"pci:v000010B5d0000" bridge "sv000010B5sd0000" card "bc*"
#define CONTEMPORARY(device, name)	{ CARD("1571", device), "Contemporary Controls " name }

const struct fip_card_model fip_arcnet_models[] = {
	CONTEMPORARY("A001", "PCI20-485"),
	CONTEMPORARY("A002", "PCI20-485D"),
	CONTEMPORARY("A003", "PCI20-485X"),
	CONTEMPORARY("A004", "PCI20-CXB"),
	CONTEMPORARY("A005", "PCI20-CXS"),
	CONTEMPORARY("A006", "PCI20-FOG-SMA"),
	CONTEMPORARY("A007", "PCI20-FOG-ST"),
	CONTEMPORARY("A008", "PCI20-TB5"),
	CONTEMPORARY("A009", "PCI20-5-485"),
	CONTEMPORARY("A00A", "PCI20-5-485D"),
	CONTEMPORARY("A00B", "PCI20-5-485X"),
	CONTEMPORARY("A00C", "PCI20-5-FOG-ST"),
	CONTEMPORARY("A00D", "PCI20-5-FOG-SMA"),
	CONTEMPORARY("A00E", "PCI20-5"),
	CONTEMPORARY("A201", "PCI22-485"),
	CONTEMPORARY("A202", "PCI22-485D"),
	CONTEMPORARY("A203", "PCI22-485X"),
	CONTEMPORARY("A204", "PCI22-CHB"),
	CONTEMPORARY("A205", "PCI22-FOG-ST"),
	CONTEMPORARY("A206", "PCI22-THB"),
	{ PLX("9050", "2273"), "SOHARD SH ARC-PCI" },
	{ PLX("9030", "2978"), "SOHARD SH ARC-PCIu, PCI104 or PCIe" },
	{ PLX("9050", "3263"), "EAE ARC1" },
	{ PLX("9050", "3292"), "EAE MA1" },
	{ PLX("9050", "3294"), "EAE FB2" },
	{ CARD("14BA", "6000"), "Internix ARCNET card" },
	{ CARD("10B5", "2200"), "COM20022 card of an unknown maker" },
	{}
};
