/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What fip_core does for a board's PCI card: it finds the chip on a carrier,
 * guards the shared interrupt, notices a pulled card, and turns suspend, PCI
 * reset and shutdown into the board's quiesce() and recover().
 *
 * From fip_pci_device_alloc() on, pci_get_drvdata() gives the card's first fip_device.
 */
#ifndef FIP_PCI_H
#define FIP_PCI_H

#include <linux/interrupt.h>
#include <linux/moduleparam.h>
#include <linux/pci.h>

#include "fip_core.h"

#define FIP_MAX_CHANNELS	2

/**
 * struct fip_carrier - where a card has a chip with byte-wide registers
 * @bar: is the region with the chip, in memory or I/O space
 * @offset: is where the chip's first register lies in that region
 * @stride: is the distance in bytes from one register to the next
 * @clock_hz: is the chip's clock, which only the driver can judge
 * @gate_bar: is the region with the gate, which is a register of the card's PCI
 *            bridge that lets the chip's interrupt through
 * @gate_offset: is where the gate lies in that region
 * @gate_size: is the width of the gate in bytes, 1 or 4
 * @gate_mask: has the bits that open the gate, or is 0 if the card has none
 */
struct fip_carrier {
	unsigned int bar;
	unsigned int offset;
	unsigned int stride;
	unsigned int clock_hz;
	unsigned int gate_bar;
	unsigned int gate_offset;
	unsigned int gate_size;
	unsigned int gate_mask;
};

#define FIP_CARRIER_PARAMETER(carrier, name, text)		\
	module_param_named(name, (carrier).name, uint, 0644);	\
	MODULE_PARM_DESC(name, "Unlisted cards: " text)

/* Module parameters for a card that comes through new_id or driver_override. */
#define FIP_CARRIER_PARAMETERS(carrier)								\
	FIP_CARRIER_PARAMETER(carrier, bar, "the BAR with the chip");				\
	FIP_CARRIER_PARAMETER(carrier, offset, "the offset of its first register");		\
	FIP_CARRIER_PARAMETER(carrier, stride, "bytes from one register to the next, 1 to 8");	\
	FIP_CARRIER_PARAMETER(carrier, clock_hz, "the chip's clock");				\
	FIP_CARRIER_PARAMETER(carrier, gate_bar, "the BAR with the interrupt's gate");		\
	FIP_CARRIER_PARAMETER(carrier, gate_offset, "the offset of the gate's register");	\
	FIP_CARRIER_PARAMETER(carrier, gate_size, "the bytes of that register, 1 or 4");	\
	FIP_CARRIER_PARAMETER(carrier, gate_mask, "the bits that open the gate; 0 for no gate")

/*
 * A probe calls this for a card that its table does not list. @shared is the structure
 * of @size bytes that holds the module's parameters. @carrier gets a copy of it, with
 * the changes that were written to bind_carrier for this card. Logs what is wrong.
 *
 * @known is NULL, or what the driver knows of a card with this ID. It takes the place of
 * @shared, unless bind_carrier was given a key that is not one of the gate's. The user is
 * then describing some other card with the same ID.
 */
int fip_carrier_describe(struct pci_dev *pdev, void *carrier, const void *known, const void *shared,
			 size_t size);

/* As the @groups of a struct pci_driver, this gives the driver its file bind_carrier. */
extern const struct attribute_group *fip_carrier_groups[];

struct fip_gate {
	void __iomem *reg;
	unsigned int size;
	u32 mask;
};

/**
 * struct fip_mapping - a carrier's registers, until the driver is unbound
 * @region: is the start of the BAR with the chip
 * @gate: is to be passed to fip_irq_request()
 */
struct fip_mapping {
	void __iomem *region;
	struct fip_gate gate;
};

/*
 * Creates the device of a card that is being probed, or returns an ERR_PTR(). The
 * device has its name from here on, and starts out stopped.
 */
struct fip_device *fip_pci_device_alloc(const struct fip_board *board, struct pci_dev *pdev,
					void *priv);

/*
 * Creates the second device of a card with two channels. The two share the interrupt,
 * which is requested once, for either. The driver creates both devices before it requests
 * the interrupt or registers either. It puts them only after it has unregistered both and
 * freed the interrupt.
 */
struct fip_device *fip_pci_channel_alloc(struct fip_device *first, void *priv);

/* Works as pcim_enable_device(), but a card that is holding its interrupt line stays masked. */
int fip_pci_enable(struct pci_dev *pdev);

/* The platform chooses the interrupt when the card is enabled, so ask only afterwards. */
static inline bool fip_pci_has_irq(const struct pci_dev *pdev)
{
	return pdev->irq && pdev->irq != IRQ_NOTCONNECTED;
}

/* Checks the description and logs what is wrong, then enables and maps. Touches no register. */
int fip_carrier_map(struct pci_dev *pdev, const struct fip_carrier *carrier,
		    unsigned int num_registers, struct fip_mapping *mapping);

/* Tells whether the chip's BAR has room for so many registers. */
bool fip_carrier_holds(struct pci_dev *pdev, const struct fip_carrier *carrier,
		       unsigned int num_registers);

/*
 * Works as request_threaded_irq() with IRQF_SHARED; @gate and @thread may be NULL.
 * The interrupt's thread gets the priority of the core's urgent thread.
 *
 * The core counts the interrupts and masks a card that holds the line. It also
 * calls @handler without an interrupt: when the card has been silent for a while,
 * and at each tick while its interrupts are stuck or lost. So @handler must claim
 * only work that it really found. It never runs twice at once, nor between
 * quiesce() and recover(). @thread has neither guarantee, and can be called with nothing
 * to do. A poll runs it in the urgent thread, so it must not wait for the card.
 */
int fip_irq_request(struct fip_device *fdev, const struct fip_gate *gate, irq_handler_t handler,
		    irq_handler_t thread, void *data);

/*
 * A driver that polls calls this when it finds work for which an interrupt should
 * have come. It must not hold a spinlock.
 */
void fip_irq_report_missed(struct fip_device *fdev);

/* Call this after fip_device_unregister(). It does nothing if there was no request. */
void fip_irq_free(struct fip_device *fdev);

/*
 * A driver whose card has failed calls this, from any context. It gives -ENODEV
 * if the slot is empty, and the core then unbinds the driver shortly.
 */
int fip_pci_check_presence(struct fip_device *fdev);

/* A driver calls this if its card is no longer as it was probed. It is bound anew shortly. */
void fip_pci_probe_again(struct fip_device *fdev);

void fip_pci_shutdown(struct pci_dev *pdev);
extern const struct dev_pm_ops fip_pci_pm_ops;
extern const struct pci_error_handlers fip_pci_error_handlers;

/* Put this into the board's struct pci_driver. The board needs quiesce() and recover(). */
#define FIP_PCI_POWER_OPS				\
	.shutdown = fip_pci_shutdown,			\
	.driver.pm = pm_sleep_ptr(&fip_pci_pm_ops),	\
	.err_handler = &fip_pci_error_handlers

#endif
