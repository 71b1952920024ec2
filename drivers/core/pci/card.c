// SPDX-License-Identifier: GPL-2.0-only
/* Ties a device to its PCI card, and enables the card. */
#include <linux/export.h>
#include <linux/slab.h>

#include "card.h"
#include "compat_hrtimer.h"

/* While a card that holds its interrupt line is being enabled, it is masked at this period. */
#define FIP_HUSH_PERIOD_US	100

static void fip_pci_registered(struct fip_device *fdev)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	if (--card->unregistered)
		return;
	/* The platform's reset after a bus error wipes the configuration space. */
	pci_save_state(card->pdev);
	fip_presence_start(card);
}

static void fip_pci_unregistered(struct fip_device *fdev)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	if (!card->unregistered++ && !card->is_quiesced)
		fip_presence_stop(card);
}

static void fip_pci_free(struct fip_device *fdev)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	if (fdev != card->fdev) {
		put_device(&card->fdev->dev);
		return;
	}
	pci_dev_put(card->pdev);
	kfree(card);
}

static const struct fip_bus_ops fip_pci_bus_ops = {
	.registered = fip_pci_registered,
	.unregistered = fip_pci_unregistered,
	.free = fip_pci_free,
};

static u64 fip_pci_address(struct pci_dev *pdev)
{
	return (u64)pci_domain_nr(pdev->bus) << 16 | pci_dev_id(pdev);
}

/*
 * A driver that loads meets its cards in the order in which the kernel found them,
 * and a card that was plugged in again comes last. This counts the cards that
 * have a lower address and are yet to be probed, so that the names are as at boot.
 */
static unsigned int fip_pci_count_overtaken(struct pci_dev *pdev)
{
	const struct pci_device_id *ids = pdev->driver->id_table;
	struct pci_dev *later = pci_dev_get(pdev);
	unsigned int count = 0;

	for_each_pci_dev(later)
		if (fip_pci_address(later) < fip_pci_address(pdev) && pci_match_id(ids, later) &&
		    !READ_ONCE(later->dev.driver))
			count++;
	return count;
}

static void fip_pci_add_channel(struct fip_pci_card *card, struct fip_device *fdev)
{
	card->channels[fdev->channel] = fdev;
	card->unregistered++;
	fdev->bus_ops = &fip_pci_bus_ops;
	fdev->bus_data = card;
}

struct fip_device *fip_pci_device_alloc(const struct fip_board *board, struct pci_dev *pdev,
					void *priv)
{
	struct fip_pci_card *card = kzalloc(sizeof(*card), GFP_KERNEL);
	struct fip_device *fdev;

	if (!card)
		return ERR_PTR(-ENOMEM);
	fdev = fip_device_alloc(board, &pdev->dev, 0, fip_pci_count_overtaken(pdev), priv);
	if (IS_ERR(fdev)) {
		kfree(card);
		return fdev;
	}
	card->fdev = fdev;
	card->pdev = pci_dev_get(pdev);
	fip_presence_init(card);
	fip_pci_add_channel(card, fdev);
	pci_set_drvdata(pdev, fdev);
	return fdev;
}
EXPORT_SYMBOL_GPL(fip_pci_device_alloc);

struct fip_device *fip_pci_channel_alloc(struct fip_device *first, void *priv)
{
	struct fip_pci_card *card = fip_pci_card_of(first);
	struct fip_device *fdev;

	fdev = fip_device_alloc(first->board, first->dev.parent, 1,
				fip_pci_count_overtaken(card->pdev), priv);
	if (IS_ERR(fdev))
		return fdev;
	get_device(&first->dev);
	fip_pci_add_channel(card, fdev);
	return fdev;
}
EXPORT_SYMBOL_GPL(fip_pci_channel_alloc);

struct fip_hush {
	struct hrtimer timer;
	struct pci_dev *pdev;
};

static enum hrtimer_restart fip_pci_hush(struct hrtimer *timer)
{
	pci_check_and_mask_intx(container_of(timer, struct fip_hush, timer)->pdev);
	hrtimer_forward_now(timer, ns_to_ktime(FIP_HUSH_PERIOD_US * NSEC_PER_USEC));
	return HRTIMER_RESTART;
}

/*
 * Enabling unmasks the card, and the interrupts of one that holds its line then
 * keep this CPU from masking it again. No handler can help, because the platform
 * chooses the line only during the same call. A timer's interrupt gets through.
 */
static int fip_pci_enable_hushed(struct pci_dev *pdev)
{
	struct fip_hush *hush = kzalloc(sizeof(*hush), GFP_KERNEL);
	int err;

	if (!hush)
		return -ENOMEM;
	hush->pdev = pdev;
	hrtimer_setup(&hush->timer, fip_pci_hush, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	hrtimer_start(&hush->timer, 0, HRTIMER_MODE_REL_HARD);
	err = pcim_enable_device(pdev);
	pci_check_and_mask_intx(pdev);
	hrtimer_cancel(&hush->timer);
	kfree(hush);
	return err;
}

int fip_pci_enable(struct pci_dev *pdev)
{
	u16 status;

	pci_read_config_word(pdev, PCI_STATUS, &status);
	if (PCI_POSSIBLE_ERROR(status))
		return dev_err_probe(&pdev->dev, -ENODEV, "the card has left its slot\n");
	if (status & PCI_STATUS_INTERRUPT)
		return fip_pci_enable_hushed(pdev);
	return pcim_enable_device(pdev);
}
EXPORT_SYMBOL_GPL(fip_pci_enable);
