// SPDX-License-Identifier: GPL-2.0-only
/* Suspend, PCI reset and shutdown. Each comes with the PCI device's lock held. */
#include <linux/export.h>

#include "internal.h"

static void fip_pci_quiesce(struct pci_dev *pdev)
{
	struct fip_device *fdev = pci_get_drvdata(pdev);

	fip_slot_stop_watching(fdev);
	fdev->board->quiesce(fdev);
	fip_irq_pause(fdev);
}

static void fip_pci_recover(struct pci_dev *pdev)
{
	struct fip_device *fdev = pci_get_drvdata(pdev);

	fip_irq_resume(fdev);
	fdev->board->recover(fdev);
	fip_slot_start_watching(fdev);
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

const struct pci_error_handlers fip_pci_error_handlers = {
	.reset_prepare = fip_pci_quiesce,
	.reset_done = fip_pci_recover,
};
EXPORT_SYMBOL_GPL(fip_pci_error_handlers);
