/* SPDX-License-Identifier: GPL-2.0-only */
/* What fip_core keeps for a board's PCI card. ../internal.h gives the order of the locks. */
#ifndef FIP_PCI_CARD_H
#define FIP_PCI_CARD_H

#include "fip_pci.h"
#include "internal.h"

/**
 * struct fip_irq - a card's share of its interrupt line
 * @handler: is the driver's, or NULL while no interrupt is requested
 * @thread: is the driver's too, and may be NULL
 * @data: is passed to both
 * @gate: has to be open for the card's interrupts to pass
 * @poll: calls @handler at each tick while interrupts are stuck or lost
 * @reported: the kernel's log has been told of the present trouble
 * @is_urgent: the interrupt's thread has raised its priority; only it uses this
 * @screened: counts the interrupts in a row that the card has disowned; only the
 *            primary handler of PREEMPT_RT uses this
 * @lock: is held while @handler runs, and protects what follows
 * @paused: the card is quiesced, so @handler must not be called
 * @masked: the card held the line, and its Interrupt Disable bit has been set
 * @heard: @handler has claimed an interrupt since the last periodic check
 * @finds: counts the polls that have found work since the last claimed interrupt
 * @unclaimed: counts the interrupts in a row that @handler has not claimed
 * @claimed: counts the interrupts that it has claimed since @counting_since
 * @counting_since: is when @claimed was last zero
 */
struct fip_irq {
	irq_handler_t handler;
	irq_handler_t thread;
	void *data;
	struct fip_gate gate;
	struct fip_timer poll;
	bool reported;
	bool is_urgent;
	unsigned int screened;

	/* The driver's handler runs under this, also when it is polled. */
	spinlock_t lock;
	bool paused;
	bool masked;
	bool heard;
	unsigned int finds;
	unsigned int unclaimed;
	unsigned int claimed;
	ktime_t counting_since;
};

/**
 * struct fip_pci_card - the bus data of the devices on a PCI card
 * @fdev: is the first of them, with which this structure is freed
 * @channels: has all of them, up to a NULL. The others hold a reference to the first
 * @pdev: is the card's PCI function, to which this holds a reference
 * @irq: is its interrupt
 * @is_quiesced: a suspend, a reset or an error has stopped the board; under the
 *               lock of @pdev
 * @unregistered: counts the devices that are not registered yet, or no longer; under
 *                the same lock. The card is watched only while this is 0
 * @watch: makes the periodic checks
 * @look: looks for the card at once, when its driver has reason to doubt it
 * @missed_before: the last periodic check did not find the card either
 * @removal: unbinds the driver from a card that has left, or that has changed
 * @has_changed: the card is still there, and is to be probed again after that
 */
struct fip_pci_card {
	struct fip_device *fdev;
	struct fip_device *channels[FIP_MAX_CHANNELS + 1];
	struct pci_dev *pdev;
	struct fip_irq irq;
	bool is_quiesced;
	unsigned int unregistered;
	struct fip_timer watch;
	struct fip_timer look;
	bool missed_before;
	struct work_struct removal;
	bool has_changed;
};

#define fip_for_each_channel(channel, card) \
	for (struct fip_device **(channel) = (card)->channels; *(channel); (channel)++)

static inline struct fip_pci_card *fip_pci_card_of(const struct fip_device *fdev)
{
	return fdev->bus_data;
}

/* irq.c */
void fip_irq_check(struct fip_pci_card *card);
void fip_irq_pause(struct fip_pci_card *card);
void fip_irq_resume(struct fip_pci_card *card);

/* presence.c */
void fip_presence_init(struct fip_pci_card *card);
void fip_presence_start(struct fip_pci_card *card);
void fip_presence_stop(struct fip_pci_card *card);
void fip_presence_give_up(struct fip_pci_card *card);

#endif
