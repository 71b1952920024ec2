// SPDX-License-Identifier: GPL-2.0-only
/* ARCNET on the COM20019i and its siblings: binding a PCI card, with each of its channels. */
#include <linux/module.h>
#include <linux/pci.h>

#include "card.h"
#include "carriers.h"
#include "registers.h"

/* EAE's board register lies behind the room for two chips, and has two LEDs for each. */
#define COM_BOARD_OFFSET		0x10
#define COM_BOARD_SIZE			4
#define COM_BOARD_BACKPLANE(channel)	BIT(2 + (channel))
#define COM_BOARD_ROTARY_SHIFT		4
/* A card with two channels has a switch with four positions. */
#define COM_BOARD_SHORT_ROTARY		GENMASK(1, 0)

static int com_map_card(struct pci_dev *pdev, const struct com_carrier *carrier,
			struct fip_mapping *mapping)
{
	const struct fip_carrier *layout = &carrier->layout;
	int error;

	if (layout->clock_hz != 20000000 && layout->clock_hz != 10000000 &&
	    (layout->clock_hz != 40000000 || carrier->chip != FIP_ARCNET_COM20020_5))
		return dev_err_probe(&pdev->dev, -EINVAL,
				     "clock_hz must be 20000000 or 10000000\n");
	error = fip_carrier_map(pdev, layout, COM_NUM_REGS << carrier->has_second_channel, mapping);
	if (error)
		return error;
	if (carrier->switch_offset != COM_NONE &&
	    (unsigned int)carrier->switch_offset >= pci_resource_len(pdev, layout->bar))
		return dev_err_probe(&pdev->dev, -EINVAL, "switch_offset is outside the card\n");
	if (carrier->has_board_register &&
	    pci_resource_len(pdev, layout->bar) < COM_BOARD_OFFSET + COM_BOARD_SIZE)
		return dev_err_probe(&pdev->dev, -EINVAL, "the card lacks its board register\n");
	return 0;
}

static void com_read_board(struct com_card *card, const struct com_carrier *carrier,
			   void __iomem *board, unsigned int channel)
{
	u8 value = ioread8(board);

	if (value & COM_BOARD_BACKPLANE(channel))
		card->chip.default_line_code = FIP_ARCNET_BACKPLANE;
	card->has_rotary = true;
	card->rotary = value >> COM_BOARD_ROTARY_SHIFT;
	if (carrier->has_second_channel)
		card->rotary &= COM_BOARD_SHORT_ROTARY;
	card->first_led = board + channel * COM_NUM_LEDS;
}

static void com_describe_channel(struct com_card *card, const struct com_carrier *carrier,
				 void __iomem *region, unsigned int channel)
{
	const struct fip_carrier *layout = &carrier->layout;
	struct com_chip *chip = &card->chip;

	chip->base = region + layout->offset + channel * COM_NUM_REGS * layout->stride;
	chip->stride = layout->stride;
	chip->type = carrier->chip;
	chip->clock_hz = layout->clock_hz;
	chip->push_pull = carrier->push_pull;
	chip->has_dipulse = carrier->has_dipulse;
	chip->default_line_code = carrier->line_code;
	if (carrier->switch_offset != COM_NONE)
		card->switch_id = ioread8(region + carrier->switch_offset);
	if (carrier->has_board_register)
		com_read_board(card, carrier, region + COM_BOARD_OFFSET, channel);
}

static int com_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct fip_mapping mapping = {};
	struct com_carrier carrier;
	struct com_card *first;
	int error;

	error = com_choose_carrier(pdev, id, &carrier) ?: com_map_card(pdev, &carrier, &mapping);
	if (error)
		return error;
	first = com_cards_alloc(pdev, carrier.has_second_channel);
	if (IS_ERR(first))
		return PTR_ERR(first);

	com_describe_channel(first, &carrier, mapping.region, 0);
	if (first->next)
		com_describe_channel(first->next, &carrier, mapping.region, 1);
	error = com_cards_start(first, &mapping.gate);
	if (error)
		com_cards_destroy(first);
	return error;
}

static void com_remove(struct pci_dev *pdev)
{
	com_cards_destroy(fip_device_priv(pci_get_drvdata(pdev)));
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

MODULE_DESCRIPTION("ARCNET on the COM20019i, COM20020 and COM20022");
MODULE_LICENSE("GPL");
MODULE_VERSION(FIP_VERSION);
