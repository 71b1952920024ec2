// SPDX-License-Identifier: GPL-2.0-only
/* The cards that the driver knows. Documentation/arcnet.md gives their names. */
#include <linux/module.h>

#include "carriers.h"

#define COM_VENDOR_CONTEMPORARY	0x1571
#define COM_VENDOR_INTERNIX	0x14ba

enum {
	COM_PLAIN_19I,
	COM_PCI20,
	COM_PCI20_BACKPLANE,
	COM_PCI20_5,
	COM_PCI20_5_BACKPLANE,
	COM_PCI22,
	COM_PCI22_BACKPLANE,
	COM_SOHARD,
	COM_EAE_ARC1,
	COM_EAE_MA1,
	COM_EAE_FB2,
	COM_PLAIN_22,
};

#define COM_CARD(name, region, mhz, node_switch, code)						\
	.layout = { .bar = (region), .stride = 1, .clock_hz = (mhz) * 1000000, .gate_size = 1 },\
	.switch_offset = (node_switch), .push_pull = true, .chip = FIP_ARCNET_##name,		\
	.line_code = FIP_ARCNET_##code
#define COM_CONTEMPORARY(name, mhz, code)	COM_CARD(name, 2, mhz, 8, code), .has_dipulse = true
#define COM_22_AT(region) \
	COM_CARD(COM20022, region, 20, COM_NONE, DIPULSE), .has_dipulse = true
#define COM_19I			COM_CARD(COM20019I, 2, 20, 8, BACKPLANE)

static const struct com_carrier com_carriers[] = {
	[COM_PLAIN_19I] = { COM_19I },
	[COM_PCI20] = { COM_CONTEMPORARY(COM20020, 20, DIPULSE) },
	[COM_PCI20_BACKPLANE] = { COM_CONTEMPORARY(COM20020, 20, BACKPLANE) },
	[COM_PCI20_5] = { COM_CONTEMPORARY(COM20020_5, 40, DIPULSE) },
	[COM_PCI20_5_BACKPLANE] = { COM_CONTEMPORARY(COM20020_5, 40, BACKPLANE) },
	[COM_PCI22] = { COM_CONTEMPORARY(COM20022, 20, DIPULSE) },
	[COM_PCI22_BACKPLANE] = { COM_CONTEMPORARY(COM20022, 20, BACKPLANE) },
	[COM_SOHARD] = { COM_22_AT(4) },
	[COM_EAE_ARC1] = { COM_22_AT(2), .has_board_register = true },
	[COM_EAE_MA1] = { COM_22_AT(2), .has_board_register = true, .has_second_channel = true },
	[COM_EAE_FB2] = { COM_CARD(COM20022, 2, 20, COM_NONE, BACKPLANE),
			  .has_board_register = true },
	[COM_PLAIN_22] = { COM_22_AT(2) },
};

/* This is the emulated card. Its subsystem must match, since real ones belong to com20020-pci. */
const struct pci_device_id com_pci_ids[] = {
	{ PCI_DEVICE_SUB(COM_VENDOR_CONTEMPORARY, 0xa00a, PCI_SUBVENDOR_ID_REDHAT_QUMRANET,
			 PCI_SUBDEVICE_ID_QEMU),
	  .driver_data = COM_PLAIN_19I },
	{}
};
MODULE_DEVICE_TABLE(pci, com_pci_ids);

#define COM_ID(vendor, device, row)	{ PCI_DEVICE(vendor, device), .driver_data = (row) }
#define COM_CONTEMPORARY_ID(device, row)	COM_ID(COM_VENDOR_CONTEMPORARY, device, row)
/* Cards of every kind have the ID of such a bridge, so only the subsystem tells. */
#define COM_PLX_ID(bridge, card, row) \
	{ PCI_DEVICE_SUB(PCI_VENDOR_ID_PLX, bridge, PCI_VENDOR_ID_PLX, card), .driver_data = (row) }

/*
 * com20020-pci drives these too, so the PCI core is not told of them, and they come
 * only through driver_override. The plain RS-485 and the fibre cards need backplane code.
 */
static const struct pci_device_id com_asked_ids[] = {
	COM_CONTEMPORARY_ID(0xa001, COM_PCI20_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa002, COM_PCI20),
	COM_CONTEMPORARY_ID(0xa003, COM_PCI20),
	COM_CONTEMPORARY_ID(0xa004, COM_PCI20),
	COM_CONTEMPORARY_ID(0xa005, COM_PCI20),
	COM_CONTEMPORARY_ID(0xa006, COM_PCI20_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa007, COM_PCI20_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa008, COM_PCI20),
	COM_CONTEMPORARY_ID(0xa009, COM_PCI20_5_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa00a, COM_PCI20_5),
	COM_CONTEMPORARY_ID(0xa00b, COM_PCI20_5),
	COM_CONTEMPORARY_ID(0xa00c, COM_PCI20_5_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa00d, COM_PCI20_5_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa00e, COM_PCI20_5),
	COM_CONTEMPORARY_ID(0xa201, COM_PCI22_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa202, COM_PCI22),
	COM_CONTEMPORARY_ID(0xa203, COM_PCI22),
	COM_CONTEMPORARY_ID(0xa204, COM_PCI22),
	COM_CONTEMPORARY_ID(0xa205, COM_PCI22_BACKPLANE),
	COM_CONTEMPORARY_ID(0xa206, COM_PCI22),
	COM_PLX_ID(0x9050, 0x2273, COM_SOHARD),
	COM_PLX_ID(0x9030, 0x2978, COM_SOHARD),
	COM_PLX_ID(0x9050, 0x3263, COM_EAE_ARC1),
	COM_PLX_ID(0x9050, 0x3292, COM_EAE_MA1),
	COM_PLX_ID(0x9050, 0x3294, COM_EAE_FB2),
	COM_ID(COM_VENDOR_INTERNIX, 0x6000, COM_PLAIN_22),
	COM_ID(PCI_VENDOR_ID_PLX, 0x2200, COM_PLAIN_22),
	{}
};

/* This is for cards that come through new_id, or through driver_override without a row. */
static struct com_carrier com_other_carrier = { COM_19I };

FIP_CARRIER_PARAMETERS(com_other_carrier.layout);
module_param_named(switch_offset, com_other_carrier.switch_offset, int, 0644);
MODULE_PARM_DESC(switch_offset, "Unlisted cards: the offset of the node ID switch, or -1");
module_param_named(push_pull, com_other_carrier.push_pull, bool, 0644);
MODULE_PARM_DESC(push_pull, "Unlisted cards: a push-pull output rather than an open drain");

int com_choose_carrier(struct pci_dev *pdev, const struct pci_device_id *id,
		       struct com_carrier *carrier)
{
	const struct pci_device_id *own = pci_match_id(com_pci_ids, pdev);
	const struct pci_device_id *asked = own ? NULL : pci_match_id(com_asked_ids, pdev);

	if (!own || id != own)
		return fip_carrier_describe(pdev, carrier,
					    asked ? &com_carriers[asked->driver_data] : NULL,
					    &com_other_carrier, sizeof(*carrier));
	*carrier = com_carriers[own->driver_data];
	return 0;
}
