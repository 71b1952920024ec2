// SPDX-License-Identifier: GPL-2.0-only
/* PCI cards that carry one to four MICROFIP chips. */

#include <linux/module.h>
#include <linux/pci.h>
#include <linux/slab.h>
#include <linux/units.h>

#include "fip_pci.h"
#include "card.h"

/**
 * struct microfip_carrier - how a card presents its chips
 * @layout: describes the first chip, which the others follow. Their clock is 20 or 40 MHz
 * @max_chips: is how many chips to look for, as far as the BAR has room for them
 * @wiring: describes the line drivers
 */
struct microfip_carrier {
	struct fip_carrier layout;
	unsigned int max_chips;
	struct microfip_wiring wiring;
};

#define PLAIN_CARRIER(mhz, chips) {						\
	.layout = { .stride = 1, .clock_hz = (mhz) * HZ_PER_MHZ, .gate_size = 1 },	\
	.max_chips = (chips),							\
	.wiring.num_media = FIP_NUM_MEDIA,					\
}

enum {
	CARRIER_40MHZ,
	CARRIER_20MHZ,
};

static const struct microfip_carrier carriers[] = {
	[CARRIER_40MHZ] = PLAIN_CARRIER(40, MICROFIP_MAX_CHIPS),
	[CARRIER_20MHZ] = PLAIN_CARRIER(20, MICROFIP_MAX_CHIPS),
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

/* This describes any card that is bound through driver_override or new_id. */
static struct microfip_carrier other_carrier = PLAIN_CARRIER(40, 1);

FIP_CARRIER_PARAMETERS(other_carrier.layout);
module_param_named(chips, other_carrier.max_chips, uint, 0644);
MODULE_PARM_DESC(chips, "Unlisted cards: cascaded chips to look for, 1 to 4");
module_param_named(media_on_port_a, other_carrier.wiring.media_on_port_a, bool, 0644);
MODULE_PARM_DESC(media_on_port_a, "Unlisted cards: PIA0 and PIA1 reset the line drivers");
module_param_named(port_a_inverted, other_carrier.wiring.port_a_inverted, bool, 0644);
MODULE_PARM_DESC(port_a_inverted, "Unlisted cards with media_on_port_a: INVA is high");
module_param_named(port_a_reserved, other_carrier.wiring.port_a_reserved, bool, 0644);
MODULE_PARM_DESC(port_a_reserved, "Unlisted cards: programs must not set port A");
module_param_named(media, other_carrier.wiring.num_media, uint, 0644);
MODULE_PARM_DESC(media, "Unlisted cards: line drivers that are fitted, 1 or 2");

struct microfip_card {
	struct microfip station;
	struct microfip_carrier carrier;
	bool is_listed;
	struct fip_mapping mapping;
};

static int microfip_choose_carrier(struct pci_dev *pdev, const struct pci_device_id *id,
				   struct microfip_card *card)
{
	card->is_listed = id == pci_match_id(microfip_ids, pdev);
	if (!card->is_listed)
		return fip_carrier_describe(pdev, &card->carrier, NULL, &other_carrier,
					    sizeof(other_carrier));
	card->carrier = carriers[id->driver_data];
	return 0;
}

static int microfip_check_carrier(struct pci_dev *pdev, const struct microfip_carrier *carrier)
{
	unsigned int clock_hz = carrier->layout.clock_hz;

	if (clock_hz != 20 * HZ_PER_MHZ && clock_hz != 40 * HZ_PER_MHZ)
		return dev_err_probe(&pdev->dev, -EINVAL,
				     "clock_hz must be 20000000 or 40000000\n");
	if (carrier->max_chips < 1 || carrier->max_chips > MICROFIP_MAX_CHIPS)
		return dev_err_probe(&pdev->dev, -EINVAL, "chips must be 1 to 4\n");
	if (carrier->wiring.num_media < 1 || carrier->wiring.num_media > FIP_NUM_MEDIA)
		return dev_err_probe(&pdev->dev, -EINVAL, "media must be 1 or 2\n");
	return 0;
}

static void microfip_find_chips(struct microfip_card *card)
{
	const struct fip_carrier *layout = &card->carrier.layout;
	struct microfip *mf = &card->station;

	while (mf->num_chips < card->carrier.max_chips &&
	       fip_carrier_holds(mf->pdev, layout, (mf->num_chips + 1) * MICROFIP_CHIP_SIZE)) {
		struct microfip_chip *chip = &mf->chips[mf->num_chips];

		chip->base = card->mapping.region + layout->offset +
			     (size_t)mf->num_chips * MICROFIP_CHIP_SIZE * layout->stride;
		chip->stride = layout->stride;
		chip->name = fip_device_name(mf->fdev);
		chip->index = mf->num_chips;
		if (!microfip_chip_is_present(chip))
			break;
		mf->num_chips++;
	}
}

static int microfip_examine_card(struct microfip_card *card)
{
	struct microfip *mf = &card->station;

	microfip_find_chips(card);
	microfip_lock(mf);
	/* An unlisted card's description may be wrong, and a write could then hit anything. */
	if (mf->num_chips && card->is_listed)
		microfip_take_over(mf);
	else if (mf->num_chips)
		microfip_observe(mf);
	microfip_unlock(mf);

	if (!mf->num_chips || (card->is_listed && microfip_has_failed(mf)))
		return dev_err_probe(&mf->pdev->dev, -ENODEV, "no MICROFIP answers\n");
	return 0;
}

/* No file can reach the card any more. */
static void microfip_retire_card(struct microfip_card *card)
{
	struct microfip *mf = &card->station;

	microfip_quiesce(mf->fdev);
	fip_irq_free(mf->fdev);
	microfip_jobs_stop(mf);
	fip_device_put(mf->fdev);
	microfip_setup_free(mf->setup);
	kvfree(card);
}

static int microfip_probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct microfip_card *card;
	struct microfip *mf;
	int error;

	card = kvzalloc(sizeof(*card), GFP_KERNEL);
	if (!card)
		return -ENOMEM;
	error = microfip_choose_carrier(pdev, id, card);
	if (error) {
		kvfree(card);
		return error;
	}
	mf = &card->station;
	mf->pdev = pdev;
	mf->clock_hz = card->carrier.layout.clock_hz;
	mf->wiring = card->carrier.wiring;

	mf->fdev = fip_pci_device_alloc(&microfip_board, pdev, mf);
	if (IS_ERR(mf->fdev)) {
		error = PTR_ERR(mf->fdev);
		goto err_free;
	}
	error = microfip_init(mf);
	if (error)
		goto err_put;

	error = microfip_check_carrier(pdev, &card->carrier) ?:
		fip_carrier_map(pdev, &card->carrier.layout, MICROFIP_CHIP_SIZE, &card->mapping) ?:
		microfip_examine_card(card) ?:
		fip_irq_request(mf->fdev, &card->mapping.gate, microfip_interrupt, NULL, mf) ?:
		fip_device_register(mf->fdev);
	if (error) {
		microfip_retire_card(card);
		return error;
	}

	dev_info(&pdev->dev, "%s: %u MICROFIP at %lu MHz, address 0x%02x on the pins\n",
		 fip_device_name(mf->fdev), mf->num_chips, mf->clock_hz / HZ_PER_MHZ,
		 mf->pin_address);
	return 0;

err_put:
	fip_device_put(mf->fdev);
err_free:
	kvfree(card);
	return error;
}

static void microfip_remove(struct pci_dev *pdev)
{
	struct fip_device *fdev = pci_get_drvdata(pdev);

	fip_device_unregister(fdev);
	microfip_retire_card(container_of(fip_device_priv(fdev), struct microfip_card, station));
}

static struct pci_driver microfip_driver = {
	.name = KBUILD_MODNAME,
	.id_table = microfip_ids,
	.probe = microfip_probe,
	.remove = microfip_remove,
	.groups = fip_carrier_groups,
	FIP_PCI_POWER_OPS,
};
module_pci_driver(microfip_driver);

MODULE_DESCRIPTION("WorldFIP station on MICROFIP chips");
MODULE_LICENSE("GPL");
MODULE_VERSION(FIP_VERSION);
