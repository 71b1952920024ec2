// SPDX-License-Identifier: GPL-2.0-only
/* ARCNET on the COM20019i: where PCI cards have the chip. */
#include <linux/module.h>
#include <linux/pci.h>

#include "card.h"
#include "registers.h"

#define COM_NONE	(-1)

/**
 * struct com_carrier - how a card is built
 * @layout: says where the chip is; its crystal has 10 or 20 MHz
 * @switch_offset: is where the node ID switch lies in the chip's region, or COM_NONE
 * @push_pull: says that the line driver needs a push-pull output rather than an open drain
 */
struct com_carrier {
	struct fip_carrier layout;
	int switch_offset;
	bool push_pull;
};

enum {
	COM_PCI20,
};

#define COM_PCI20_LAYOUT {								\
	.layout = { .bar = 2, .stride = 1, .clock_hz = 20000000, .gate_size = 1 },	\
	.switch_offset = 8,								\
	.push_pull = true,								\
}

static const struct com_carrier com_carriers[] = {
	[COM_PCI20] = COM_PCI20_LAYOUT,
};

/* The subsystem must match, since a real PCI20 has another chip and belongs to com20020-pci. */
static const struct pci_device_id com_pci_ids[] = {
	{ PCI_DEVICE_SUB(0x1571, 0xa00a, PCI_SUBVENDOR_ID_REDHAT_QUMRANET, PCI_SUBDEVICE_ID_QEMU),
	  .driver_data = COM_PCI20 },
	{}
};
MODULE_DEVICE_TABLE(pci, com_pci_ids);

/* For cards that come through new_id, or through driver_override without a row. */
static struct com_carrier com_other_carrier = COM_PCI20_LAYOUT;

FIP_CARRIER_PARAMETERS(com_other_carrier.layout);
module_param_named(switch_offset, com_other_carrier.switch_offset, int, 0644);
MODULE_PARM_DESC(switch_offset, "Unlisted cards: the offset of the node ID switch, or -1");
module_param_named(push_pull, com_other_carrier.push_pull, bool, 0644);
MODULE_PARM_DESC(push_pull, "Unlisted cards: a push-pull output rather than an open drain");

static int com_choose_carrier(struct pci_dev *pdev, const struct pci_device_id *id,
			      struct com_carrier *carrier)
{
	if (id != pci_match_id(com_pci_ids, pdev))
		return fip_carrier_describe(pdev, carrier, &com_other_carrier, sizeof(*carrier));
	*carrier = com_carriers[id->driver_data];
	return 0;
}

static int com_map_card(struct pci_dev *pdev, const struct com_carrier *carrier,
			struct fip_mapping *mapping)
{
	const struct fip_carrier *layout = &carrier->layout;
	int error;

	if (layout->clock_hz != 20000000 && layout->clock_hz != 10000000)
		return dev_err_probe(&pdev->dev, -EINVAL,
				     "clock_hz must be 20000000 or 10000000\n");
	error = fip_carrier_map(pdev, layout, COM_NUM_REGS, mapping);
	if (error)
		return error;
	if (carrier->switch_offset != COM_NONE &&
	    (unsigned int)carrier->switch_offset >= pci_resource_len(pdev, layout->bar))
		return dev_err_probe(&pdev->dev, -EINVAL, "switch_offset is outside the card\n");
	return 0;
}

static int com_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct fip_mapping mapping = {};
	struct com_carrier carrier;
	struct com_card *card;
	int error;

	error = com_choose_carrier(pdev, id, &carrier) ?: com_map_card(pdev, &carrier, &mapping);
	if (error)
		return error;
	card = com_card_alloc(pdev);
	if (IS_ERR(card))
		return PTR_ERR(card);

	card->chip.base = mapping.region + carrier.layout.offset;
	card->chip.stride = carrier.layout.stride;
	card->chip.clock_hz = carrier.layout.clock_hz;
	card->chip.push_pull = carrier.push_pull;
	if (carrier.switch_offset != COM_NONE)
		card->switch_id = ioread8(mapping.region + carrier.switch_offset);

	error = com_card_start(card, &mapping.gate);
	if (error)
		com_card_free(card);
	return error;
}

static void com_remove(struct pci_dev *pdev)
{
	struct com_card *card = fip_device_priv(pci_get_drvdata(pdev));

	com_card_stop(card);
	com_card_free(card);
}

static struct pci_driver com_driver = {
	.name = KBUILD_MODNAME,
	.id_table = com_pci_ids,
	.probe = com_probe,
	.remove = com_remove,
	.groups = fip_carrier_groups,
	FIP_PCI_POWER_OPS,
};

static int __init com_init(void)
{
	int error = com_net_init();

	if (error)
		return error;
	error = pci_register_driver(&com_driver);
	if (error)
		com_net_exit();
	return error;
}
module_init(com_init);

static void __exit com_exit(void)
{
	pci_unregister_driver(&com_driver);
	com_net_exit();
}
module_exit(com_exit);

MODULE_DESCRIPTION("ARCNET on the COM20019i");
MODULE_LICENSE("GPL");
MODULE_VERSION(FIP_VERSION);
