// SPDX-License-Identifier: GPL-2.0-only
/* PCI cards that carry one to four MICROFIP chips. */

#include <linux/module.h>
#include <linux/pci.h>
#include <linux/slab.h>
#include <linux/units.h>

#include "microfip.h"

/**
 * struct microfip_carrier - how a card presents its chips
 * @bar: holds the chips, one after another
 * @offset: of the first chip in it
 * @stride: bytes from one register to the next
 * @max_chips: to look for, as far as the BAR has room
 * @clock_mhz: 20 or 40
 * @media_on_port_a: PIA0 and PIA1 reset the line drivers, not RST1N and RST2N
 * @gate_bar: holds the bridge's register that lets interrupts through
 * @gate_offset: of that register's byte
 * @gate_mask: the bits to set there; 0 if the card has no such gate
 */
struct microfip_carrier {
	unsigned int bar;
	unsigned int offset;
	unsigned int stride;
	unsigned int max_chips;
	unsigned int clock_mhz;
	bool media_on_port_a;
	unsigned int gate_bar;
	unsigned int gate_offset;
	u8 gate_mask;
};

enum {
	CARRIER_40MHZ,
	CARRIER_20MHZ,
};

static const struct microfip_carrier carriers[] = {
	[CARRIER_40MHZ] = { .stride = 1, .max_chips = MICROFIP_MAX_CHIPS, .clock_mhz = 40 },
	[CARRIER_20MHZ] = { .stride = 1, .max_chips = MICROFIP_MAX_CHIPS, .clock_mhz = 20 },
};

#define FIPSTACK_CARD(subdevice) \
	PCI_DEVICE_SUB(PCI_VENDOR_ID_REDHAT_QUMRANET, 0x10f0, PCI_VENDOR_ID_REDHAT_QUMRANET, \
		       subdevice)

static const struct pci_device_id microfip_ids[] = {
	{ FIPSTACK_CARD(0x1100), .driver_data = CARRIER_40MHZ },
	{ FIPSTACK_CARD(0x1120), .driver_data = CARRIER_20MHZ },
	{ }
};
MODULE_DEVICE_TABLE(pci, microfip_ids);

/* For a card that is bound through new_id or driver_override. */
static struct microfip_carrier other_carrier = { .stride = 1, .max_chips = 1, .clock_mhz = 40 };

module_param_named(bar, other_carrier.bar, uint, 0644);
MODULE_PARM_DESC(bar, "Other cards: the BAR with the chips (default 0)");
module_param_named(offset, other_carrier.offset, uint, 0644);
MODULE_PARM_DESC(offset, "Other cards: the first chip's offset in that BAR (default 0)");
module_param_named(stride, other_carrier.stride, uint, 0644);
MODULE_PARM_DESC(stride, "Other cards: bytes from one register to the next, 1 to 8 (default 1)");
module_param_named(chips, other_carrier.max_chips, uint, 0644);
MODULE_PARM_DESC(chips, "Other cards: cascaded chips to look for, 1 to 4 (default 1)");
module_param_named(clock_mhz, other_carrier.clock_mhz, uint, 0644);
MODULE_PARM_DESC(clock_mhz, "Other cards: the chips' clock, 20 or 40 (default 40)");
module_param_named(media_on_port_a, other_carrier.media_on_port_a, bool, 0644);
MODULE_PARM_DESC(media_on_port_a, "Other cards: PIA0 and PIA1 reset the line drivers (default no)");
module_param_named(gate_bar, other_carrier.gate_bar, uint, 0644);
MODULE_PARM_DESC(gate_bar, "Other cards: the BAR with the interrupt gate (default 0)");
module_param_named(gate_offset, other_carrier.gate_offset, uint, 0644);
MODULE_PARM_DESC(gate_offset, "Other cards: the offset of the gate's byte (default 0)");
module_param_named(gate_mask, other_carrier.gate_mask, byte, 0644);
MODULE_PARM_DESC(gate_mask, "Other cards: the bits that open the gate (default 0, no gate)");

struct microfip_card {
	struct microfip station;
	struct microfip_carrier carrier;
	void __iomem *gate;
};

static void choose_carrier(struct pci_dev *pdev, const struct pci_device_id *id,
			   struct microfip_carrier *carrier)
{
	bool is_in_table = id == pci_match_id(microfip_ids, pdev);

	kernel_param_lock(THIS_MODULE);
	*carrier = is_in_table ? carriers[id->driver_data] : other_carrier;
	kernel_param_unlock(THIS_MODULE);
}

static bool bar_holds(struct pci_dev *pdev, unsigned int bar, u64 size)
{
	return bar < PCI_STD_NUM_BARS && size <= pci_resource_len(pdev, bar);
}

static u64 end_of_chips(const struct microfip_carrier *carrier, unsigned int chips)
{
	return carrier->offset + (u64)chips * MICROFIP_CHIP_SIZE * carrier->stride;
}

static int check_carrier(struct pci_dev *pdev, const struct microfip_carrier *carrier)
{
	const char *problem = NULL;

	if (carrier->clock_mhz != 20 && carrier->clock_mhz != 40)
		problem = "clock_mhz must be 20 or 40";
	else if (carrier->stride < 1 || carrier->stride > 8)
		problem = "stride must be 1 to 8";
	else if (carrier->max_chips < 1 || carrier->max_chips > MICROFIP_MAX_CHIPS)
		problem = "chips must be 1 to 4";
	else if (!bar_holds(pdev, carrier->bar, end_of_chips(carrier, 1)))
		problem = "bar, offset and stride put the chip outside the card";
	else if (carrier->gate_mask &&
		 !bar_holds(pdev, carrier->gate_bar, carrier->gate_offset + 1ULL))
		problem = "gate_bar and gate_offset are outside the card";
	else if (!pdev->irq)
		problem = "the card has no interrupt";

	return problem ? dev_err_probe(&pdev->dev, -EINVAL, "%s\n", problem) : 0;
}

static int map_card(struct pci_dev *pdev, struct microfip_card *card)
{
	const struct microfip_carrier *carrier = &card->carrier;
	int bars = BIT(carrier->bar) | (carrier->gate_mask ? BIT(carrier->gate_bar) : 0);
	struct microfip *mf = &card->station;
	void __iomem *const *table;
	int error;

	error = pcim_iomap_regions(pdev, bars, KBUILD_MODNAME);
	if (error)
		return dev_err_probe(&pdev->dev, error, "cannot map the card\n");
	table = pcim_iomap_table(pdev);
	if (carrier->gate_mask)
		card->gate = table[carrier->gate_bar] + carrier->gate_offset;

	while (mf->num_chips < carrier->max_chips &&
	       bar_holds(pdev, carrier->bar, end_of_chips(carrier, mf->num_chips + 1))) {
		struct microfip_chip *chip = &mf->chips[mf->num_chips];

		chip->base = table[carrier->bar] + end_of_chips(carrier, mf->num_chips);
		chip->stride = carrier->stride;
		if (!microfip_chip_is_present(chip))
			break;
		mf->num_chips++;
	}

	microfip_chips_reset(mf);
	if (!mf->num_chips || !microfip_chips_test(mf))
		return dev_err_probe(&pdev->dev, -ENODEV, "no MICROFIP answers\n");
	mf->pin_address = microfip_read(&mf->chips[0], STADR);
	return 0;
}

static void set_gate(const struct microfip_card *card, bool open)
{
	u8 mask = card->carrier.gate_mask;

	if (mask)
		iowrite8((ioread8(card->gate) & ~mask) | (open ? mask : 0), card->gate);
}

/* For a card that no file can reach any more. */
static void retire_card(struct pci_dev *pdev, struct microfip_card *card)
{
	struct microfip *mf = &card->station;

	microfip_silence(mf);
	set_gate(card, false);
	free_irq(pdev->irq, mf);
	fip_device_put(mf->fdev);
	kfree(mf->setup);
}

static int publish_card(struct pci_dev *pdev, struct microfip_card *card)
{
	struct microfip *mf = &card->station;
	int error;

	mf->fdev = fip_device_alloc(&microfip_board, &pdev->dev, mf);
	if (IS_ERR(mf->fdev))
		return PTR_ERR(mf->fdev);

	error = request_threaded_irq(pdev->irq, microfip_interrupt, microfip_interrupt_thread,
				     IRQF_SHARED, fip_device_name(mf->fdev), mf);
	if (error) {
		fip_device_put(mf->fdev);
		return error;
	}
	set_gate(card, true);

	error = fip_device_register(mf->fdev);
	if (error)
		retire_card(pdev, card);
	return error;
}

static int microfip_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct microfip_card *card;
	struct microfip *mf;
	int error;

	card = kvzalloc(sizeof(*card), GFP_KERNEL);
	if (!card)
		return -ENOMEM;
	choose_carrier(pdev, id, &card->carrier);
	mf = &card->station;
	mf->pdev = pdev;
	mf->clock_hz = card->carrier.clock_mhz * HZ_PER_MHZ;
	mf->media_on_port_a = card->carrier.media_on_port_a;
	microfip_init(mf);
	pci_set_drvdata(pdev, card);

	error = pcim_enable_device(pdev) ?: check_carrier(pdev, &card->carrier) ?:
		map_card(pdev, card) ?: publish_card(pdev, card);
	if (error) {
		kvfree(card);
		return error;
	}

	dev_info(&pdev->dev, "%s: %u MICROFIP at %u MHz, address 0x%02x on the pins\n",
		 fip_device_name(mf->fdev), mf->num_chips, card->carrier.clock_mhz,
		 mf->pin_address);
	return 0;
}

static void microfip_remove(struct pci_dev *pdev)
{
	struct microfip_card *card = pci_get_drvdata(pdev);

	fip_device_unregister(card->station.fdev);
	retire_card(pdev, card);
	kvfree(card);
}

/* A running chip would outlast the kernel, and go on sending its last values. */
static void microfip_shutdown(struct pci_dev *pdev)
{
	struct microfip_card *card = pci_get_drvdata(pdev);

	microfip_silence(&card->station);
	set_gate(card, false);
}

static struct pci_driver microfip_driver = {
	.name = KBUILD_MODNAME,
	.id_table = microfip_ids,
	.probe = microfip_probe,
	.remove = microfip_remove,
	.shutdown = microfip_shutdown,
};
module_pci_driver(microfip_driver);

MODULE_DESCRIPTION("WorldFIP station on MICROFIP chips");
MODULE_LICENSE("GPL");
