// SPDX-License-Identifier: GPL-2.0-only
/*
 * A card's share of an interrupt line. Left alone, a card that holds the line
 * gets it disabled for all its neighbours, and one whose interrupts are lost
 * just stops. So the core stands between the line and the driver's handler, and
 * a card is in one of three conditions:
 *
 *   Healthy  Interrupts call the handler. If none came for a while, the periodic
 *            check calls it once, to see whether one is overdue.
 *   Stuck    The card held the line without work for its driver, or flooded it.
 *            It is masked and polled, until a periodic check finds it has let go.
 *   Lost     Polls found work twice without an interrupt in between. The card is
 *            polled until its driver claims an interrupt again.
 */
#include <linux/export.h>

#include "card.h"

/* After this many unclaimed interrupts we read the card's status; at twice that we mask it. */
#define FIP_UNCLAIMED_LIMIT	32
/* 40,000 a second is more than twice what a WorldFIP bus can cause. */
#define FIP_FLOOD_INTERRUPTS	1000
#define FIP_FLOOD_MS		25
/* One poll that finds work proves nothing, since the interrupt may be on its way. */
#define FIP_FINDS_UNTIL_LOST	2
/* After the card's status has denied this many interrupts in a row, its driver looks anyway. */
#define FIP_SCREENED_LIMIT	32

/* The interrupt is the card's, so each of its devices shows the same counts. */
static void fip_irq_count(struct fip_pci_card *card, unsigned int counter)
{
	fip_for_each_channel(channel, card)
		atomic64_inc(fip_core_counter(*channel, counter));
}

static bool fip_irq_needs_polling(const struct fip_irq *irq)
{
	return !irq->paused && (irq->masked || irq->finds == FIP_FINDS_UNTIL_LOST);
}

static void fip_irq_poll_later(struct fip_irq *irq)
{
	lockdep_assert_held(&irq->lock);

	if (fip_irq_needs_polling(irq) && !hrtimer_is_queued(&irq->poll.hrtimer))
		fip_timer_start(&irq->poll, ktime_add_ns(ktime_get(), TICK_NSEC));
}

static bool fip_irq_is_asserted(struct pci_dev *pdev)
{
	u16 status;

	pci_read_config_word(pdev, PCI_STATUS, &status);
	return !PCI_POSSIBLE_ERROR(status) && (status & PCI_STATUS_INTERRUPT);
}

static void fip_irq_mask(struct fip_pci_card *card)
{
	struct fip_irq *irq = &card->irq;

	/* A card older than PCI 2.3 cannot be masked; the kernel then disables the line. */
	pci_check_and_mask_intx(card->pdev);
	irq->masked = true;
	irq->unclaimed = 0;
	fip_irq_count(card, FIP_INTERRUPT_STORMS);
	if (!irq->paused)
		fip_timer_start(&irq->poll, 0);
}

static void fip_irq_note_unclaimed(struct fip_pci_card *card)
{
	struct fip_irq *irq = &card->irq;

	if (++irq->unclaimed < FIP_UNCLAIMED_LIMIT)
		return;
	if (!fip_irq_is_asserted(card->pdev))
		irq->unclaimed = 0;
	else if (irq->unclaimed == 2 * FIP_UNCLAIMED_LIMIT)
		fip_irq_mask(card);
}

static void fip_irq_note_claimed(struct fip_pci_card *card)
{
	struct fip_irq *irq = &card->irq;
	ktime_t now;

	fip_irq_count(card, FIP_INTERRUPTS);
	irq->unclaimed = 0;
	irq->finds = 0;
	irq->heard = true;
	if (card->fdev->board->irq_only_answers || ++irq->claimed < FIP_FLOOD_INTERRUPTS)
		return;

	now = ktime_get();
	if (ktime_before(now, ktime_add_ms(irq->counting_since, FIP_FLOOD_MS)))
		fip_irq_mask(card);
	irq->claimed = 0;
	irq->counting_since = now;
}

static irqreturn_t fip_irq_handle(int number, void *data)
{
	struct fip_pci_card *card = data;
	struct fip_irq *irq = &card->irq;
	irqreturn_t result = IRQ_NONE;

	spin_lock(&irq->lock);
	if (irq->masked) {
		/* A card can be masked only at a moment when it holds the line. */
		pci_check_and_mask_intx(card->pdev);
	} else {
		if (!irq->paused)
			result = irq->handler(number, irq->data);
		if (result == IRQ_NONE)
			fip_irq_note_unclaimed(card);
		else
			fip_irq_note_claimed(card);
	}
	spin_unlock(&irq->lock);
	return result;
}

/* Only the interrupt's thread knows its own task, so fip_irq_request() runs it once for this. */
static void fip_irq_make_urgent(struct fip_irq *irq)
{
	if (likely(irq->is_urgent))
		return;
	irq->is_urgent = true;
	fip_make_urgent(current);
}

static irqreturn_t fip_irq_thread(int number, void *data)
{
	struct fip_pci_card *card = data;

	fip_irq_make_urgent(&card->irq);
	return card->irq.thread(number, card->irq.data);
}

/*
 * PREEMPT_RT would wake the thread of every card on the line, for each interrupt.
 * This asks the card first. Now and then it does not, in case the answer is wrong.
 */
static irqreturn_t fip_irq_screen(int number, void *data)
{
	struct fip_pci_card *card = data;

	if (pci_intx_mask_supported(card->pdev) && ++card->irq.screened < FIP_SCREENED_LIMIT &&
	    !fip_irq_is_asserted(card->pdev))
		return IRQ_NONE;
	card->irq.screened = 0;
	return IRQ_WAKE_THREAD;
}

static irqreturn_t fip_irq_handle_screened(int number, void *data)
{
	struct fip_pci_card *card = data;
	irqreturn_t result;

	fip_irq_make_urgent(&card->irq);
	result = fip_irq_handle(number, data);
	return result == IRQ_WAKE_THREAD ? fip_irq_thread(number, data) : result;
}

static void fip_irq_note_find(struct fip_pci_card *card)
{
	struct fip_irq *irq = &card->irq;

	if (irq->finds < FIP_FINDS_UNTIL_LOST)
		irq->finds++;
	if (irq->finds == FIP_FINDS_UNTIL_LOST)
		fip_irq_count(card, FIP_INTERRUPTS_MISSED);
}

void fip_irq_report_missed(struct fip_device *fdev)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);
	struct fip_irq *irq = &card->irq;

	spin_lock_irq(&irq->lock);
	if (!irq->masked)
		fip_irq_note_find(card);
	fip_irq_poll_later(irq);
	spin_unlock_irq(&irq->lock);
}
EXPORT_SYMBOL_GPL(fip_irq_report_missed);

static void fip_irq_poll(struct fip_pci_card *card)
{
	int number = (int)card->pdev->irq;
	struct fip_irq *irq = &card->irq;
	irqreturn_t result = IRQ_NONE;

	spin_lock_irq(&irq->lock);
	if (!irq->paused)
		result = irq->handler(number, irq->data);
	if (result != IRQ_NONE && !irq->masked)
		fip_irq_note_find(card);
	fip_irq_poll_later(irq);
	spin_unlock_irq(&irq->lock);

	if (result == IRQ_WAKE_THREAD)
		irq->thread(number, irq->data);
}

static void fip_irq_poll_timer(struct fip_timer *timer)
{
	fip_irq_poll(container_of(timer, struct fip_pci_card, irq.poll));
}

/* This is part of the periodic check, which runs in the urgent thread. */
void fip_irq_check(struct fip_pci_card *card)
{
	struct fip_irq *irq = &card->irq;
	bool heard, was_masked, troubled;

	if (!irq->handler)
		return;

	spin_lock_irq(&irq->lock);
	heard = irq->heard;
	irq->heard = false;
	was_masked = irq->masked;
	troubled = fip_irq_needs_polling(irq);
	if (irq->masked && pci_check_and_unmask_intx(card->pdev))
		irq->masked = false;
	spin_unlock_irq(&irq->lock);

	if (troubled && !irq->reported)
		dev_warn_ratelimited(&card->pdev->dev,
				     "%s: its interrupt is %s, so the card is polled\n",
				     card->fdev->name, was_masked ? "stuck" : "lost");
	irq->reported = troubled;
	if (!heard)
		fip_irq_poll(card);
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

/*
 * fip_pci_enable() may have had to mask the card, and a restored configuration may
 * date from a time when it was masked. It can have let go of the line since.
 */
static void fip_irq_try_unmask(struct fip_pci_card *card)
{
	u16 command;

	lockdep_assert_held(&card->irq.lock);

	pci_read_config_word(card->pdev, PCI_COMMAND, &command);
	if (!card->irq.masked && (command & PCI_COMMAND_INTX_DISABLE) &&
	    !pci_check_and_unmask_intx(card->pdev))
		fip_irq_mask(card);
}

void fip_irq_pause(struct fip_pci_card *card)
{
	struct fip_irq *irq = &card->irq;

	if (!irq->handler)
		return;
	fip_gate_set(&irq->gate, false);
	spin_lock_irq(&irq->lock);
	irq->paused = true;
	spin_unlock_irq(&irq->lock);
	fip_timer_cancel(&irq->poll);
	synchronize_irq(card->pdev->irq);
}

void fip_irq_resume(struct fip_pci_card *card)
{
	struct fip_irq *irq = &card->irq;

	if (!irq->handler)
		return;
	spin_lock_irq(&irq->lock);
	irq->paused = false;
	fip_irq_try_unmask(card);
	if (fip_irq_needs_polling(irq))
		fip_timer_start(&irq->poll, 0);
	spin_unlock_irq(&irq->lock);
	fip_gate_set(&irq->gate, true);
}

static int fip_irq_attach(struct fip_pci_card *card)
{
	const char *name = card->fdev->name;
	unsigned int line = card->pdev->irq;

	/* Sharers must agree on IRQF_ONESHOT, which PREEMPT_RT forces on the others. */
	if (IS_ENABLED(CONFIG_PREEMPT_RT))
		return request_threaded_irq(line, fip_irq_screen, fip_irq_handle_screened,
					    IRQF_SHARED | IRQF_ONESHOT, name, card);
	return request_threaded_irq(line, fip_irq_handle, card->irq.thread ? fip_irq_thread : NULL,
				    IRQF_SHARED, name, card);
}

int fip_irq_request(struct fip_device *fdev, const struct fip_gate *gate, irq_handler_t handler,
		    irq_handler_t thread, void *data)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);
	struct fip_irq *irq = &card->irq;
	int err;

	*irq = (struct fip_irq){ .handler = handler, .thread = thread, .data = data };
	if (gate)
		irq->gate = *gate;
	spin_lock_init(&irq->lock);
	fip_timer_init(&irq->poll, fip_irq_poll_timer);

	err = fip_irq_attach(card);
	if (err) {
		irq->handler = NULL;
		return err;
	}
	irq_wake_thread(card->pdev->irq, card);
	fip_irq_resume(card);
	return 0;
}
EXPORT_SYMBOL_GPL(fip_irq_request);

/* A masked card stays masked, until a driver enables it again. */
void fip_irq_free(struct fip_device *fdev)
{
	struct fip_pci_card *card = fip_pci_card_of(fdev);

	if (!card->irq.handler)
		return;
	fip_irq_pause(card);
	free_irq(card->pdev->irq, card);
	card->irq.handler = NULL;
}
EXPORT_SYMBOL_GPL(fip_irq_free);
