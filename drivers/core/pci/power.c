// SPDX-License-Identifier: GPL-2.0-only
/*
 * Turns suspend, PCI reset, bus errors and shutdown into the board's quiesce()
 * and recover(). The PCI core holds the device's lock during each of these calls.
 */
#include <linux/export.h>

#include "card.h"

static void fip_pci_quiesce(struct pci_dev *pdev)
{
	struct fip_device *fdev = pci_get_drvdata(pdev);
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	if (card->is_quiesced)
		return;
	card->is_quiesced = true;
	fip_presence_stop(card);
	fip_for_each_channel(channel, card)
		fdev->board->quiesce(*channel);
	fip_irq_pause(card);
}

static void fip_pci_recover(struct pci_dev *pdev)
{
	struct fip_device *fdev = pci_get_drvdata(pdev);
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	/* A device that is gone only waits for its driver to be unbound. */
	if (!card->is_quiesced || fip_device_is_gone(fdev))
		return;
	/* Restoring has used up the saved state, which the next bus error will need. */
	pci_save_state(pdev);
	card->is_quiesced = false;
	fip_irq_resume(card);
	fip_for_each_channel(channel, card)
		fdev->board->recover(*channel);
	fip_presence_start(card);
}

/* A running chip would outlast the kernel, and go on with its last values. */
void fip_pci_shutdown(struct pci_dev *pdev)
{
	fip_pci_quiesce(pdev);
}
EXPORT_SYMBOL_GPL(fip_pci_shutdown);

static int fip_pci_suspend(struct device *dev)
{
	fip_pci_quiesce(to_pci_dev(dev));
	return 0;
}

static int fip_pci_resume(struct device *dev)
{
	fip_pci_recover(to_pci_dev(dev));
	return 0;
}

const struct dev_pm_ops fip_pci_pm_ops = {
	SYSTEM_SLEEP_PM_OPS(fip_pci_suspend, fip_pci_resume)
};
EXPORT_SYMBOL_GPL(fip_pci_pm_ops);

static pci_ers_result_t fip_pci_error_detected(struct pci_dev *pdev, pci_channel_state_t state)
{
	/* The bus still works, and the drivers check what their cards tell them anyway. */
	if (state == pci_channel_io_normal)
		return PCI_ERS_RESULT_CAN_RECOVER;

	fip_pci_quiesce(pdev);
	if (state == pci_channel_io_frozen)
		return PCI_ERS_RESULT_NEED_RESET;
	fip_presence_give_up(fip_pci_card_of(pci_get_drvdata(pdev)));
	return PCI_ERS_RESULT_DISCONNECT;
}

/* Another card on the bus may have asked for this reset. */
static pci_ers_result_t fip_pci_slot_reset(struct pci_dev *pdev)
{
	pci_restore_state(pdev);
	fip_pci_quiesce(pdev);
	if (pci_device_is_present(pdev))
		return PCI_ERS_RESULT_RECOVERED;
	fip_presence_give_up(fip_pci_card_of(pci_get_drvdata(pdev)));
	return PCI_ERS_RESULT_DISCONNECT;
}

const struct pci_error_handlers fip_pci_error_handlers = {
	.error_detected = fip_pci_error_detected,
	.slot_reset = fip_pci_slot_reset,
	.resume = fip_pci_recover,
	.reset_prepare = fip_pci_quiesce,
	.reset_done = fip_pci_recover,
};
EXPORT_SYMBOL_GPL(fip_pci_error_handlers);
