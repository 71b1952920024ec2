// SPDX-License-Identifier: GPL-2.0-only
/*
 * Watches each card. Most CompactPCI slots tell nobody when their card is
 * pulled, and a program would wait for its events for ever.
 */
#include <linux/export.h>

#include "internal.h"

#define FIP_WATCH_PERIOD_MS	250

/* An empty slot reads as all ones, and a card that was swapped in has no address yet. */
static bool fip_card_is_in_place(struct pci_dev *pdev)
{
	int bar = ffs(pci_select_bars(pdev, IORESOURCE_MEM | IORESOURCE_IO)) - 1;
	struct pci_bus_region region;
	u32 address;

	if (bar < 0 || bar >= PCI_STD_NUM_BARS)
		return pci_device_is_present(pdev);

	pci_read_config_dword(pdev, PCI_BASE_ADDRESS_0 + bar * (int)sizeof(address), &address);
	address &= pci_resource_flags(pdev, bar) & IORESOURCE_IO ? (u32)PCI_BASE_ADDRESS_IO_MASK :
								   (u32)PCI_BASE_ADDRESS_MEM_MASK;
	pcibios_resource_to_bus(pdev->bus, &region, &pdev->resource[bar]);
	return address == lower_32_bits(region.start);
}

/* While the PCI core remembers the old card, no rescan finds a new one. */
static void fip_slot_forget_card(struct pci_dev *pdev)
{
	struct pci_bus *bus = pdev->bus;
	bool replaced;

	pci_lock_rescan_remove();
	/* A hotplug controller may have been quicker. */
	if (device_is_registered(&pdev->dev)) {
		replaced = pci_device_is_present(pdev);
		pci_stop_and_remove_bus_device(pdev);
		if (replaced)
			pci_rescan_bus(bus);
	}
	pci_unlock_rescan_remove();
}

static void fip_slot_inspect(struct work_struct *work)
{
	struct fip_device *fdev = container_of(work, struct fip_device, inspection);
	struct pci_dev *pdev = fdev->pdev;
	bool pulled;

	/* The lock keeps out a PCI reset, during which the card has no address either. */
	device_lock(&pdev->dev);
	pulled = fdev->watched && !fip_card_is_in_place(pdev);
	device_unlock(&pdev->dev);

	if (pulled) {
		dev_warn(&pdev->dev, "%s: the card was pulled or lost power\n", fdev->name);
		/* Not under PCI's global lock, since gpiolib can wait long for a reader. */
		device_release_driver(&pdev->dev);
		fip_slot_forget_card(pdev);
	}
	put_device(&fdev->dev);
}

static void fip_slot_inspect_soon(struct fip_device *fdev)
{
	get_device(&fdev->dev);
	if (!queue_work(fip_workqueue, &fdev->inspection))
		put_device(&fdev->dev);
}

int fip_slot_check(struct fip_device *fdev)
{
	/* Also if a card is there, since it may be another. */
	fip_slot_inspect_soon(fdev);
	return pci_device_is_present(fdev->pdev) ? 0 : -ENODEV;
}
EXPORT_SYMBOL_GPL(fip_slot_check);

static void fip_slot_watch_later(struct fip_device *fdev)
{
	unsigned long period = msecs_to_jiffies(FIP_WATCH_PERIOD_MS);

	/* All cards in the same tick, so that an idle host wakes once. */
	queue_delayed_work(fip_workqueue, &fdev->watch, period - jiffies % period);
}

static void fip_slot_watch(struct work_struct *work)
{
	struct fip_device *fdev = container_of(work, struct fip_device, watch.work);

	if (fip_card_is_in_place(fdev->pdev)) {
		fip_irq_check(fdev);
		if (fdev->board->check)
			fdev->board->check(fdev);
	} else {
		fip_slot_inspect_soon(fdev);
	}
	fip_slot_watch_later(fdev);
}

void fip_slot_init(struct fip_device *fdev)
{
	INIT_DELAYED_WORK(&fdev->watch, fip_slot_watch);
	INIT_WORK(&fdev->inspection, fip_slot_inspect);
}

void fip_slot_start_watching(struct fip_device *fdev)
{
	fdev->watched = true;
	fip_slot_watch_later(fdev);
}

/* An inspection may be what called us, so it keeps the device and is not waited for. */
void fip_slot_stop_watching(struct fip_device *fdev)
{
	fdev->watched = false;
	cancel_delayed_work_sync(&fdev->watch);
}
