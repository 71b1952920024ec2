// SPDX-License-Identifier: GPL-2.0-only
/*
 * Watches each card. Most CompactPCI slots tell nobody when their card is
 * pulled, and a program would then wait for its events for ever.
 *
 * The urgent thread looks for the card. If it has left, the device is marked as
 * gone at once, which ends every call. Unbinding the driver takes long and waits
 * for other locks, so that is left to a work item.
 */
#include <linux/acpi.h>
#include <linux/export.h>
#include <linux/math64.h>

#include "card.h"

#define FIP_WATCH_PERIOD_NS	(250 * NSEC_PER_MSEC)
/*
 * A few cards are checked together, so that an idle host wakes less often. The
 * groups follow each other at a distance, so that none delays a program for long.
 */
#define FIP_CARDS_IN_GROUP	4
#define FIP_GROUP_DISTANCE_NS	NSEC_PER_MSEC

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

/* The platform has cut the bus off after an error, and is going to recover it. */
static bool fip_bus_is_frozen(struct pci_dev *pdev)
{
	return READ_ONCE(pdev->error_state) == pci_channel_io_frozen;
}

/* With DPC or EEH, a bus reads as all ones for a moment before it is reported as frozen. */
static bool fip_bus_can_freeze(struct pci_dev *pdev)
{
	while ((pdev = pci_upstream_bridge(pdev)))
		if (pci_is_pcie(pdev) && pci_find_ext_capability(pdev, PCI_EXT_CAP_ID_DPC))
			return true;
	return IS_ENABLED(CONFIG_EEH);
}

/* A hotplug controller senses its slots itself. ACPI hears only of an orderly ejection. */
static bool fip_platform_removes_card(struct pci_dev *pdev)
{
	return READ_ONCE(pdev->error_state) == pci_channel_io_perm_failure ||
	       (pdev->slot && pdev->slot->hotplug && !has_acpi_companion(&pdev->dev));
}

/* As long as the PCI core remembers the old card, no rescan finds a new one. */
static void fip_presence_forget_card(struct pci_dev *pdev)
{
	struct pci_bus *bus = pdev->bus;
	bool replaced;

	pci_lock_rescan_remove();
	/* Someone else may have removed the device meanwhile. */
	if (device_is_registered(&pdev->dev) && !fip_platform_removes_card(pdev)) {
		replaced = pci_device_is_present(pdev);
		pci_stop_and_remove_bus_device(pdev);
		if (replaced)
			pci_rescan_bus(bus);
	}
	pci_unlock_rescan_remove();
}

static void fip_presence_remove(struct work_struct *work)
{
	struct fip_pci_card *card = container_of(work, struct fip_pci_card, removal);
	struct pci_dev *pdev = card->pdev;
	bool is_registered;

	device_lock(&pdev->dev);
	is_registered = !card->unregistered;
	device_unlock(&pdev->dev);

	if (is_registered && READ_ONCE(card->has_changed)) {
		if (device_reprobe(&pdev->dev))
			dev_warn(&pdev->dev, "cannot probe the card again\n");
	} else if (is_registered) {
		dev_warn(&pdev->dev, "%s: the card was pulled or lost power\n", card->fdev->name);
		/* gpiolib can wait long for a reader, so PCI's global lock is not held yet. */
		device_release_driver(&pdev->dev);
		fip_presence_forget_card(pdev);
	}
	put_device(&card->fdev->dev);
}

/*
 * The work item unbinds the driver, so remove cannot wait for it to end. It holds a reference to
 * the device instead.
 */
void fip_presence_give_up(struct fip_pci_card *card)
{
	fip_for_each_channel(channel, card)
		fip_device_mark_gone(*channel);
	get_device(&card->fdev->dev);
	if (!queue_work(fip_workqueue, &card->removal))
		put_device(&card->fdev->dev);
}

void fip_pci_probe_again(struct fip_device *fdev)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	WRITE_ONCE(card->has_changed, true);
	fip_presence_give_up(card);
}
EXPORT_SYMBOL_GPL(fip_pci_probe_again);

static void fip_presence_look(struct fip_timer *timer)
{
	struct fip_pci_card *card = container_of(timer, struct fip_pci_card, look);

	if (!fip_device_is_gone(card->fdev) && !fip_card_is_in_place(card->pdev) &&
	    !fip_bus_is_frozen(card->pdev) && !fip_bus_can_freeze(card->pdev))
		fip_presence_give_up(card);
}

int fip_pci_check_presence(struct fip_device *fdev)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	/* A card that answers may still be another one, so the look is always taken. */
	fip_timer_start(&card->look, 0);
	return pci_device_is_present(card->pdev) || fip_bus_is_frozen(card->pdev) ? 0 : -ENODEV;
}
EXPORT_SYMBOL_GPL(fip_pci_check_presence);

static void fip_presence_watch_later(struct fip_pci_card *card)
{
	u32 phase = MINOR(card->fdev->dev.devt) / FIP_CARDS_IN_GROUP * FIP_GROUP_DISTANCE_NS;
	u64 now = ktime_get_ns();
	u32 elapsed;

	div_u64_rem(now + FIP_WATCH_PERIOD_NS - phase, FIP_WATCH_PERIOD_NS, &elapsed);
	fip_timer_start(&card->watch, ns_to_ktime(now - elapsed + FIP_WATCH_PERIOD_NS));
}

static void fip_presence_watch(struct fip_timer *timer)
{
	struct fip_pci_card *card = container_of(timer, struct fip_pci_card, watch);
	struct fip_device *fdev = card->fdev;

	if (fip_device_is_gone(fdev))
		return;
	fip_presence_watch_later(card);
	if (fip_card_is_in_place(card->pdev)) {
		card->missed_before = false;
		fip_irq_check(card);
		fip_for_each_channel(channel, card)
			if (fdev->board->check)
				fdev->board->check(*channel);
	} else if (!fip_bus_is_frozen(card->pdev)) {
		if (card->missed_before || !fip_bus_can_freeze(card->pdev))
			fip_presence_give_up(card);
		card->missed_before = true;
	}
}

void fip_presence_init(struct fip_pci_card *card)
{
	fip_timer_init(&card->watch, fip_presence_watch);
	fip_timer_init(&card->look, fip_presence_look);
	INIT_WORK(&card->removal, fip_presence_remove);
	fip_presence_stop(card);
}

void fip_presence_start(struct fip_pci_card *card)
{
	card->missed_before = false;
	fip_timer_enable(&card->watch);
	fip_timer_enable(&card->look);
	fip_presence_watch_later(card);
}

/* A reset must not look like a removal, although the card has no address during one. */
void fip_presence_stop(struct fip_pci_card *card)
{
	fip_timer_disable(&card->watch);
	fip_timer_disable(&card->look);
}
