// SPDX-License-Identifier: GPL-2.0-only
/* Finds a chip on its card, from a description that a user may have typed. */
#include <linux/export.h>

#include "fip_pci.h"

#define FIP_MAX_STRIDE	8

static bool fip_bar_holds(struct pci_dev *pdev, unsigned int bar, u64 size)
{
	return bar < PCI_STD_NUM_BARS && size <= pci_resource_len(pdev, bar);
}

bool fip_carrier_holds(struct pci_dev *pdev, const struct fip_carrier *carrier,
		       unsigned int num_registers)
{
	return fip_bar_holds(pdev, carrier->bar,
			     carrier->offset + (u64)carrier->stride * (num_registers - 1) + 1);
}
EXPORT_SYMBOL_GPL(fip_carrier_holds);

static const char *fip_gate_problem(struct pci_dev *pdev, const struct fip_carrier *carrier)
{
	if (carrier->gate_size != sizeof(u8) && carrier->gate_size != sizeof(u32))
		return "gate_size must be 1 or 4";
	if (carrier->gate_size == sizeof(u8) && carrier->gate_mask > U8_MAX)
		return "gate_mask needs gate_size=4";
	if (carrier->gate_offset % carrier->gate_size)
		return "gate_offset must be a multiple of gate_size";
	if (!fip_bar_holds(pdev, carrier->gate_bar, (u64)carrier->gate_offset + carrier->gate_size))
		return "gate_bar and gate_offset are outside the card";
	return NULL;
}

static const char *fip_carrier_problem(struct pci_dev *pdev, const struct fip_carrier *carrier,
				       unsigned int num_registers)
{
	if (carrier->stride < 1 || carrier->stride > FIP_MAX_STRIDE)
		return "stride must be 1 to 8";
	if (!fip_carrier_holds(pdev, carrier, num_registers))
		return "bar, offset and stride put the chip outside the card";
	return carrier->gate_mask ? fip_gate_problem(pdev, carrier) : NULL;
}

int fip_carrier_map(struct pci_dev *pdev, const struct fip_carrier *carrier,
		    unsigned int num_registers, struct fip_mapping *mapping)
{
	const char *problem = fip_carrier_problem(pdev, carrier, num_registers);
	void __iomem *const *regions;
	int bars, err;

	if (problem)
		return dev_err_probe(&pdev->dev, -EINVAL, "%s\n", problem);
	err = fip_pci_enable(pdev);
	if (err)
		return err;
	if (!fip_pci_has_irq(pdev))
		return dev_err_probe(&pdev->dev, -ENXIO, "the card has no interrupt\n");

	bars = BIT(carrier->bar) | (carrier->gate_mask ? BIT(carrier->gate_bar) : 0);
	err = pcim_iomap_regions(pdev, bars, dev_driver_string(&pdev->dev));
	if (err)
		return dev_err_probe(&pdev->dev, err, "cannot map the card\n");
	regions = pcim_iomap_table(pdev);
	if (!regions)
		return -ENOMEM;

	*mapping = (struct fip_mapping){ .region = regions[carrier->bar] };
	if (carrier->gate_mask)
		mapping->gate = (struct fip_gate){
			.reg = regions[carrier->gate_bar] + carrier->gate_offset,
			.size = carrier->gate_size,
			.mask = carrier->gate_mask,
		};
	return 0;
}
EXPORT_SYMBOL_GPL(fip_carrier_map);
