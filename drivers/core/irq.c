// SPDX-License-Identifier: GPL-2.0-only
/*
 * A card's share of an interrupt line. Left alone, a card that holds the line
 * gets it disabled for all its neighbours, and one whose interrupts are lost
 * just stops. Both are polled instead, until they behave again.
 */
#include <linux/export.h>

#include "internal.h"

/* Unclaimed interrupts in a row until we ask the card, and as many again until we mask it. */
#define FIP_UNCLAIMED_LIMIT	32
/* 40,000 a second is more than three times what any of the buses can cause. */
#define FIP_FLOOD_INTERRUPTS	1000
#define FIP_FLOOD_MS		25
/* A single find may only have overtaken its interrupt. */
#define FIP_FINDS_UNTIL_LOST	2
/* Interrupts in a row that a card may disown before its driver looks. */
#define FIP_SCREENED_LIMIT	32

static bool fip_irq_needs_polling(const struct fip_irq *irq)
{
	return !irq->paused && (irq->masked || irq->finds == FIP_FINDS_UNTIL_LOST);
}

static bool fip_irq_is_asserted(struct pci_dev *pdev)
{
	u16 status;

	pci_read_config_word(pdev, PCI_STATUS, &status);
	return !PCI_POSSIBLE_ERROR(status) && (status & PCI_STATUS_INTERRUPT);
}

static void fip_irq_mask(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;

	/* A card older than PCI 2.3 cannot be masked; the kernel then disables the line. */
	pci_check_and_mask_intx(fdev->pdev);
	irq->masked = true;
	irq->unclaimed = 0;
	atomic64_inc(fip_core_counter(fdev, FIP_INTERRUPT_STORMS));
	if (!irq->paused)
		queue_delayed_work(fip_workqueue, &irq->poll, 0);
}

static void fip_irq_note_unclaimed(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;

	if (++irq->unclaimed < FIP_UNCLAIMED_LIMIT)
		return;
	if (!fip_irq_is_asserted(fdev->pdev))
		irq->unclaimed = 0;
	else if (irq->unclaimed == 2 * FIP_UNCLAIMED_LIMIT)
		fip_irq_mask(fdev);
}

static void fip_irq_note_claimed(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;
	ktime_t now;

	atomic64_inc(fip_core_counter(fdev, FIP_INTERRUPTS));
	irq->unclaimed = 0;
	irq->finds = 0;
	irq->heard = true;
	if (++irq->claimed < FIP_FLOOD_INTERRUPTS)
		return;

	now = ktime_get();
	if (ktime_before(now, ktime_add_ms(irq->counting_since, FIP_FLOOD_MS)))
		fip_irq_mask(fdev);
	irq->claimed = 0;
	irq->counting_since = now;
}

static irqreturn_t fip_irq_handle(int number, void *data)
{
	struct fip_device *fdev = data;
	struct fip_irq *irq = &fdev->irq;
	irqreturn_t result = IRQ_NONE;

	spin_lock(&irq->lock);
	if (irq->masked) {
		/* A card can be masked only at a moment when it holds the line. */
		pci_check_and_mask_intx(fdev->pdev);
	} else {
		if (!irq->paused)
			result = irq->handler(number, irq->data);
		if (result == IRQ_NONE)
			fip_irq_note_unclaimed(fdev);
		else
			fip_irq_note_claimed(fdev);
	}
	spin_unlock(&irq->lock);
	return result;
}

static irqreturn_t fip_irq_thread(int number, void *data)
{
	struct fip_device *fdev = data;

	return fdev->irq.thread(number, fdev->irq.data);
}

/*
 * PREEMPT_RT would wake the thread of every card on the line, for each interrupt.
 * This asks the card first. Now and then it does not, in case the answer is wrong.
 */
static irqreturn_t fip_irq_screen(int number, void *data)
{
	struct fip_device *fdev = data;

	if (pci_intx_mask_supported(fdev->pdev) && ++fdev->irq.screened < FIP_SCREENED_LIMIT &&
	    !fip_irq_is_asserted(fdev->pdev))
		return IRQ_NONE;
	fdev->irq.screened = 0;
	return IRQ_WAKE_THREAD;
}

static irqreturn_t fip_irq_handle_screened(int number, void *data)
{
	irqreturn_t result = fip_irq_handle(number, data);

	return result == IRQ_WAKE_THREAD ? fip_irq_thread(number, data) : result;
}

static void fip_irq_note_find(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;

	if (irq->finds < FIP_FINDS_UNTIL_LOST)
		irq->finds++;
	if (irq->finds == FIP_FINDS_UNTIL_LOST)
		atomic64_inc(fip_core_counter(fdev, FIP_INTERRUPTS_MISSED));
}

void fip_irq_report_missed(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;

	spin_lock_irq(&irq->lock);
	if (!irq->masked)
		fip_irq_note_find(fdev);
	if (fip_irq_needs_polling(irq))
		queue_delayed_work(fip_workqueue, &irq->poll, 1);
	spin_unlock_irq(&irq->lock);
}
EXPORT_SYMBOL_GPL(fip_irq_report_missed);

static void fip_irq_poll(struct fip_device *fdev)
{
	int number = (int)fdev->pdev->irq;
	struct fip_irq *irq = &fdev->irq;
	irqreturn_t result = IRQ_NONE;

	spin_lock_irq(&irq->lock);
	if (!irq->paused)
		result = irq->handler(number, irq->data);
	if (result != IRQ_NONE && !irq->masked)
		fip_irq_note_find(fdev);
	if (fip_irq_needs_polling(irq))
		queue_delayed_work(fip_workqueue, &irq->poll, 1);
	spin_unlock_irq(&irq->lock);

	if (result == IRQ_WAKE_THREAD)
		irq->thread(number, irq->data);
}

static void fip_irq_poll_work(struct work_struct *work)
{
	fip_irq_poll(container_of(work, struct fip_device, irq.poll.work));
}

/* Called a few times a second. */
void fip_irq_check(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;
	bool heard, was_masked, troubled;

	if (!irq->handler)
		return;

	spin_lock_irq(&irq->lock);
	heard = irq->heard;
	irq->heard = false;
	was_masked = irq->masked;
	troubled = fip_irq_needs_polling(irq);
	if (irq->masked && pci_check_and_unmask_intx(fdev->pdev))
		irq->masked = false;
	spin_unlock_irq(&irq->lock);

	if (troubled && !irq->reported)
		dev_warn_ratelimited(&fdev->pdev->dev,
				     "%s: its interrupt is %s, so the card is polled\n",
				     fdev->name, was_masked ? "stuck" : "lost");
	irq->reported = troubled;
	if (!heard)
		fip_irq_poll(fdev);
}

static void fip_gate_set(const struct fip_gate *gate, bool open)
{
	u32 bits = open ? gate->mask : 0;

	if (!gate->mask)
		return;
	if (gate->size == sizeof(u32))
		iowrite32((ioread32(gate->reg) & ~gate->mask) | bits, gate->reg);
	else
		iowrite8((ioread8(gate->reg) & ~gate->mask) | bits, gate->reg);
}

void fip_irq_pause(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;

	if (!irq->handler)
		return;
	fip_gate_set(&irq->gate, false);
	spin_lock_irq(&irq->lock);
	irq->paused = true;
	spin_unlock_irq(&irq->lock);
	cancel_delayed_work_sync(&irq->poll);
	synchronize_irq(fdev->pdev->irq);
}

void fip_irq_resume(struct fip_device *fdev)
{
	struct fip_irq *irq = &fdev->irq;

	if (!irq->handler)
		return;
	spin_lock_irq(&irq->lock);
	irq->paused = false;
	if (fip_irq_needs_polling(irq))
		queue_delayed_work(fip_workqueue, &irq->poll, 0);
	spin_unlock_irq(&irq->lock);
	fip_gate_set(&irq->gate, true);
}

static irqreturn_t fip_irq_hush(int number, void *pdev)
{
	return IRQ_RETVAL(pci_check_and_mask_intx(pdev));
}

/* Enabling unmasks the card, long before its driver can answer an interrupt. */
int fip_pci_enable(struct pci_dev *pdev)
{
	unsigned int line = pdev->irq;
	bool guarded;
	u16 status;
	int err;

	pci_read_config_word(pdev, PCI_STATUS, &status);
	if (PCI_POSSIBLE_ERROR(status))
		return dev_err_probe(&pdev->dev, -ENODEV, "the card has left its slot\n");
	guarded = line && (status & PCI_STATUS_INTERRUPT) &&
		  !request_irq(line, fip_irq_hush, IRQF_SHARED, pci_name(pdev), pdev);
	err = pcim_enable_device(pdev);
	pci_check_and_mask_intx(pdev);
	if (guarded)
		free_irq(line, pdev);
	return err;
}
EXPORT_SYMBOL_GPL(fip_pci_enable);

/* A card that fip_pci_enable() had to mask may have let go since its reset. */
static void fip_irq_unmask_at_start(struct fip_device *fdev)
{
	u16 command;

	spin_lock_irq(&fdev->irq.lock);
	pci_read_config_word(fdev->pdev, PCI_COMMAND, &command);
	if ((command & PCI_COMMAND_INTX_DISABLE) && !pci_check_and_unmask_intx(fdev->pdev))
		fip_irq_mask(fdev);
	spin_unlock_irq(&fdev->irq.lock);
}

static int fip_irq_attach(struct fip_device *fdev)
{
	unsigned int line = fdev->pdev->irq;

	/* That kernel gives every other handler on the line IRQF_ONESHOT too. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return request_threaded_irq(line, fip_irq_screen, fip_irq_handle_screened,
					    IRQF_SHARED | IRQF_ONESHOT, fdev->name, fdev);
	return request_threaded_irq(line, fip_irq_handle, fdev->irq.thread ? fip_irq_thread : NULL,
				    IRQF_SHARED, fdev->name, fdev);
}

int fip_irq_request(struct fip_device *fdev, const struct fip_gate *gate, irq_handler_t handler,
		    irq_handler_t thread, void *data)
{
	struct fip_irq *irq = &fdev->irq;
	int err;

	*irq = (struct fip_irq){ .handler = handler, .thread = thread, .data = data };
	if (gate)
		irq->gate = *gate;
	spin_lock_init(&irq->lock);
	INIT_DELAYED_WORK(&irq->poll, fip_irq_poll_work);

	err = fip_irq_attach(fdev);
	if (err) {
		irq->handler = NULL;
		return err;
	}
	fip_irq_unmask_at_start(fdev);
	fip_gate_set(&irq->gate, true);
	return 0;
}
EXPORT_SYMBOL_GPL(fip_irq_request);

/* A masked card stays masked, until a driver enables it again. */
void fip_irq_free(struct fip_device *fdev)
{
	if (!fdev->irq.handler)
		return;
	fip_irq_pause(fdev);
	free_irq(fdev->pdev->irq, fdev);
	fdev->irq.handler = NULL;
}
EXPORT_SYMBOL_GPL(fip_irq_free);
