// SPDX-License-Identifier: GPL-2.0-only
/* ARCNET on the COM20019i: where PCI cards have the chip. */
#include <linux/module.h>
#include <linux/pci.h>

#include "card.h"
#include "regs.h"

#define COM_NONE	(-1)

/**
 * struct com_carrier - how a card is built
 * @bar: the region with the chip, in I/O or memory space
 * @offset: of the chip's first register there
 * @stride: bytes from one register to the next
 * @switch_offset: of the node ID switch in the same region, or COM_NONE
 * @clock_hz: the crystal
 * @push_pull: the line driver needs a push-pull output rather than an open drain
 * @gate_bar: the region with a bridge's 32-bit interrupt control register, or COM_NONE
 * @gate_offset: of that register
 * @gate_bits: its bits that let the chip's interrupt through
 */
struct com_carrier {
	int bar;
	unsigned int offset;
	unsigned int stride;
	int switch_offset;
	unsigned int clock_hz;
	bool push_pull;
	int gate_bar;
	unsigned int gate_offset;
	unsigned int gate_bits;
};

enum {
	COM_PCI20,
};

#define COM_PCI20_LAYOUT {		\
	.bar = 2,			\
	.stride = 1,			\
	.switch_offset = 8,		\
	.clock_hz = 20000000,		\
	.push_pull = true,		\
	.gate_bar = COM_NONE,		\
}

static const struct com_carrier com_carriers[] = {
	[COM_PCI20] = COM_PCI20_LAYOUT,
};

/* With the subsystem, since real PCI20 cards have another chip and belong to com20020-pci. */
static const struct pci_device_id com_pci_ids[] = {
	{ PCI_DEVICE_SUB(0x1571, 0xa00a, PCI_SUBVENDOR_ID_REDHAT_QUMRANET, PCI_SUBDEVICE_ID_QEMU),
	  .driver_data = COM_PCI20 },
	{}
};
MODULE_DEVICE_TABLE(pci, com_pci_ids);

/* For cards that come through new_id, or through driver_override without a row. */
static struct com_carrier com_other_carrier = COM_PCI20_LAYOUT;

module_param_named(bar, com_other_carrier.bar, int, 0644);
MODULE_PARM_DESC(bar, "Unlisted cards: the BAR with the chip (default 2)");
module_param_named(offset, com_other_carrier.offset, uint, 0644);
MODULE_PARM_DESC(offset, "Unlisted cards: offset of the first register (default 0)");
module_param_named(stride, com_other_carrier.stride, uint, 0644);
MODULE_PARM_DESC(stride, "Unlisted cards: bytes from one register to the next (default 1)");
module_param_named(switch_offset, com_other_carrier.switch_offset, int, 0644);
MODULE_PARM_DESC(switch_offset, "Unlisted cards: offset of the node ID switch, or -1 (default 8)");
module_param_named(clock_hz, com_other_carrier.clock_hz, uint, 0644);
MODULE_PARM_DESC(clock_hz, "Unlisted cards: the crystal, 20000000 (default) or 10000000");
module_param_named(push_pull, com_other_carrier.push_pull, bool, 0644);
MODULE_PARM_DESC(push_pull, "Unlisted cards: push-pull output (default) rather than open drain");
module_param_named(gate_bar, com_other_carrier.gate_bar, int, 0644);
MODULE_PARM_DESC(gate_bar, "Unlisted cards: the BAR with an interrupt gate, or -1 (default)");
module_param_named(gate_offset, com_other_carrier.gate_offset, uint, 0644);
MODULE_PARM_DESC(gate_offset, "Unlisted cards: offset of the gate's 32-bit register");
module_param_named(gate_bits, com_other_carrier.gate_bits, uint, 0644);
MODULE_PARM_DESC(gate_bits, "Unlisted cards: the bits to set in that register");

static struct com_carrier com_carrier_of(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct com_carrier carrier;

	if (id == pci_match_id(com_pci_ids, pdev))
		return com_carriers[id->driver_data];
	kernel_param_lock(THIS_MODULE);
	carrier = com_other_carrier;
	kernel_param_unlock(THIS_MODULE);
	return carrier;
}

static bool com_bar_holds(struct pci_dev *pdev, int bar, u64 last_byte)
{
	return bar >= 0 && bar < PCI_STD_NUM_BARS && last_byte < pci_resource_len(pdev, bar);
}

/* Returns what is wrong, or NULL. */
static const char *com_check_carrier(struct pci_dev *pdev, const struct com_carrier *carrier)
{
	if (!carrier->stride ||
	    !com_bar_holds(pdev, carrier->bar,
			   carrier->offset + (u64)carrier->stride * (COM_NUM_REGS - 1)))
		return "bar, offset and stride do not fit the card";
	if (carrier->switch_offset != COM_NONE &&
	    !com_bar_holds(pdev, carrier->bar, carrier->switch_offset))
		return "switch_offset does not fit the card";
	if (carrier->gate_bar != COM_NONE &&
	    (carrier->gate_offset % sizeof(u32) ||
	     !com_bar_holds(pdev, carrier->gate_bar, (u64)carrier->gate_offset + sizeof(u32) - 1)))
		return "gate_bar and gate_offset do not fit the card";
	if (carrier->clock_hz != 20000000 && carrier->clock_hz != 10000000)
		return "clock_hz must be 20000000 or 10000000";
	return NULL;
}

static int com_map_card(struct pci_dev *pdev, const struct com_carrier *carrier)
{
	const char *fault = com_check_carrier(pdev, carrier);
	int bars, error;

	if (fault)
		return dev_err_probe(&pdev->dev, -EINVAL, "%s\n", fault);
	error = pcim_enable_device(pdev);
	if (error)
		return error;
	if (!pdev->irq)
		return dev_err_probe(&pdev->dev, -ENXIO, "the card has no interrupt\n");

	bars = BIT(carrier->bar) | (carrier->gate_bar == COM_NONE ? 0 : BIT(carrier->gate_bar));
	return pcim_iomap_regions(pdev, bars, KBUILD_MODNAME);
}

/* The gate can stay open for good, since the chip masks its own interrupt. */
static void com_open_gate(struct pci_dev *pdev, const struct com_carrier *carrier)
{
	void __iomem *gate;

	if (carrier->gate_bar == COM_NONE)
		return;
	gate = pcim_iomap_table(pdev)[carrier->gate_bar] + carrier->gate_offset;
	iowrite32(ioread32(gate) | carrier->gate_bits, gate);
}

static int com_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct com_carrier carrier = com_carrier_of(pdev, id);
	struct com_card *card;
	void __iomem *region;
	int error;

	error = com_map_card(pdev, &carrier);
	if (error)
		return error;
	card = com_card_alloc(&pdev->dev);
	if (IS_ERR(card))
		return PTR_ERR(card);

	region = pcim_iomap_table(pdev)[carrier.bar];
	card->chip.base = region + carrier.offset;
	card->chip.stride = carrier.stride;
	card->chip.clock_hz = carrier.clock_hz;
	card->chip.push_pull = carrier.push_pull;
	if (carrier.switch_offset != COM_NONE)
		card->switch_id = ioread8(region + carrier.switch_offset);

	error = com_card_start(card, pdev->irq);
	if (error) {
		com_card_free(card);
		return error;
	}
	com_open_gate(pdev, &carrier);
	pci_set_drvdata(pdev, card);
	return 0;
}

static void com_remove(struct pci_dev *pdev)
{
	struct com_card *card = pci_get_drvdata(pdev);

	com_card_stop(card, pdev->irq);
	com_card_free(card);
}

static void com_shutdown(struct pci_dev *pdev)
{
	com_ring_halt(pci_get_drvdata(pdev));
}

static struct pci_driver com_driver = {
	.name = KBUILD_MODNAME,
	.id_table = com_pci_ids,
	.probe = com_probe,
	.remove = com_remove,
	.shutdown = com_shutdown,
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
