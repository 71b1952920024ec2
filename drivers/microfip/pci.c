// SPDX-License-Identifier: GPL-2.0-only
/* PCI cards that carry one to four MICROFIP chips. */

#include <linux/module.h>
#include <linux/pci.h>
#include <linux/slab.h>
#include <linux/units.h>

#include "fip_pci.h"
#include "microfip.h"

/**
 * struct microfip_carrier - how a card presents its chips
 * @layout: the first chip, which the others follow; their clock is 20 or 40 MHz
 * @max_chips: to look for, as far as the BAR has room
 * @media_on_port_a: PIA0 and PIA1 reset the line drivers, not RST1N and RST2N
 */
struct microfip_carrier {
	struct fip_carrier layout;
	unsigned int max_chips;
	bool media_on_port_a;
};

#define PLAIN_LAYOUT(mhz)	{ .stride = 1, .clock_hz = (mhz) * HZ_PER_MHZ, .gate_size = 1 }

enum {
	CARRIER_40MHZ,
	CARRIER_20MHZ,
};

static const struct microfip_carrier carriers[] = {
	[CARRIER_40MHZ] = { .layout = PLAIN_LAYOUT(40), .max_chips = MICROFIP_MAX_CHIPS },
	[CARRIER_20MHZ] = { .layout = PLAIN_LAYOUT(20), .max_chips = MICROFIP_MAX_CHIPS },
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
static struct microfip_carrier other_carrier = { .layout = PLAIN_LAYOUT(40), .max_chips = 1 };

FIP_CARRIER_PARAMETERS(other_carrier.layout);
module_param_named(chips, other_carrier.max_chips, uint, 0644);
MODULE_PARM_DESC(chips, "Unlisted cards: cascaded chips to look for, 1 to 4");
module_param_named(media_on_port_a, other_carrier.media_on_port_a, bool, 0644);
MODULE_PARM_DESC(media_on_port_a, "Unlisted cards: PIA0 and PIA1 reset the line drivers");

struct microfip_card {
	struct microfip station;
	struct microfip_carrier carrier;
	struct fip_mapping mapping;
};

static void choose_carrier(struct pci_dev *pdev, const struct pci_device_id *id,
			   struct microfip_carrier *carrier)
{
	bool is_in_table = id == pci_match_id(microfip_ids, pdev);

	kernel_param_lock(THIS_MODULE);
	*carrier = is_in_table ? carriers[id->driver_data] : other_carrier;
	kernel_param_unlock(THIS_MODULE);
}

static int check_carrier(struct pci_dev *pdev, const struct microfip_carrier *carrier)
{
	unsigned int clock_hz = carrier->layout.clock_hz;

	if (clock_hz != 20 * HZ_PER_MHZ && clock_hz != 40 * HZ_PER_MHZ)
		return dev_err_probe(&pdev->dev, -EINVAL,
				     "clock_hz must be 20000000 or 40000000\n");
	if (carrier->max_chips < 1 || carrier->max_chips > MICROFIP_MAX_CHIPS)
		return dev_err_probe(&pdev->dev, -EINVAL, "chips must be 1 to 4\n");
	return 0;
}

static int map_card(struct pci_dev *pdev, struct microfip_card *card)
{
	const struct fip_carrier *layout = &card->carrier.layout;
	struct microfip *mf = &card->station;
	int error;

	error = fip_carrier_map(pdev, layout, MICROFIP_CHIP_SIZE, &card->mapping);
	if (error)
		return error;

	while (mf->num_chips < card->carrier.max_chips &&
	       fip_carrier_holds(pdev, layout, (mf->num_chips + 1) * MICROFIP_CHIP_SIZE)) {
		struct microfip_chip *chip = &mf->chips[mf->num_chips];

		chip->base = card->mapping.region + layout->offset +
			     (size_t)mf->num_chips * MICROFIP_CHIP_SIZE * layout->stride;
		chip->stride = layout->stride;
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

/* For a card that no file can reach any more. */
static void retire_card(struct microfip_card *card)
{
	struct microfip *mf = &card->station;

	microfip_silence(mf);
	fip_irq_free(mf->fdev);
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

	error = fip_irq_request(mf->fdev, &card->mapping.gate, microfip_interrupt,
				microfip_interrupt_thread, mf);
	if (error) {
		fip_device_put(mf->fdev);
		return error;
	}

	error = fip_device_register(mf->fdev);
	if (error)
		retire_card(card);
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
	mf->clock_hz = card->carrier.layout.clock_hz;
	mf->media_on_port_a = card->carrier.media_on_port_a;
	microfip_init(mf);

	error = check_carrier(pdev, &card->carrier) ?: map_card(pdev, card) ?: publish_card(pdev, card);
	if (error) {
		kvfree(card);
		return error;
	}

	dev_info(&pdev->dev, "%s: %u MICROFIP at %lu MHz, address 0x%02x on the pins\n",
		 fip_device_name(mf->fdev), mf->num_chips, mf->clock_hz / HZ_PER_MHZ,
		 mf->pin_address);
	return 0;
}

static struct microfip_card *card_of(struct pci_dev *pdev)
{
	return container_of(fip_device_priv(pci_get_drvdata(pdev)), struct microfip_card, station);
}

static void microfip_remove(struct pci_dev *pdev)
{
	struct microfip_card *card = card_of(pdev);

	fip_device_unregister(card->station.fdev);
	retire_card(card);
	kvfree(card);
}

/* A running chip would outlast the kernel, and go on sending its last values. */
static void microfip_shutdown(struct pci_dev *pdev)
{
	microfip_silence(&card_of(pdev)->station);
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
MODULE_VERSION(FIP_VERSION);
