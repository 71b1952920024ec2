// SPDX-License-Identifier: GPL-2.0-or-later
#include "sim/card.h"

static void drive_line(struct fiplab_card *card, bool level)
{
	if (level == card->irq_raised)
		return;
	card->irq_raised = level;
	card->interrupts += level;
	if (card->irq)
		card->irq(card->irq_context, level);
}

static void raise_delayed(void *context)
{
	drive_line(context, true);
}

void card_init(struct fiplab_card *card, struct part *part, const struct card_ops *ops,
	       const struct fiplab_identity *identity)
{
	*card = (struct fiplab_card){ .part = part, .ops = ops, .identity = *identity };
	sim_timer_init(&card->irq_timer, part->clock, raise_delayed, card);
	part->card = card;
}

void card_set_irq(struct fiplab_card *card, bool level)
{
	if (level == card->irq_wanted)
		return;
	card->irq_wanted = level;
	sim_timer_stop(&card->irq_timer);
	if (level && card->irq_delay)
		sim_timer_after(&card->irq_timer, card->irq_delay);
	else
		drive_line(card, level);
}

const struct fiplab_identity *fiplab_card_identity(const struct fiplab_card *card)
{
	return &card->identity;
}

bool fiplab_card_plug(struct fiplab_card *card, fiplab_irq_fn *irq, void *context)
{
	if (irq && card->irq)
		return false;
	card->irq = irq;
	card->irq_context = context;
	return true;
}

void fiplab_card_reset(struct fiplab_card *card)
{
	card->ops->reset(card->part);
	/* A PCI reset makes the slot forget the line, which a model may still hold. */
	if (card->irq)
		card->irq(card->irq_context, card->irq_raised);
}

uint32_t fiplab_card_read(struct fiplab_card *card, unsigned int bar, uint32_t offset,
			  unsigned int size)
{
	card->reads++;
	return card->ops->read(card->part, bar, offset, size);
}

void fiplab_card_write(struct fiplab_card *card, unsigned int bar, uint32_t offset,
		       unsigned int size, uint32_t value)
{
	card->writes++;
	card->ops->write(card->part, bar, offset, size, value);
}

void card_print_stats(const struct fiplab_card *card, struct call *call)
{
	call_print_counter(call, "reads", card->reads);
	call_print_counter(call, "writes", card->writes);
	call_print_counter(call, "interrupts", card->interrupts);
}

static int delay_interrupts(struct part *part, struct call *call)
{
	if (!call_parse_duration(call, call->argv[0], &part->card->irq_delay))
		return CALL_BAD_USAGE;
	return CALL_DONE;
}

const struct part_command card_commands[] = {
	{ "irq-delay", "TIME", "Add latency to each interrupt; 0 ends it", 1, 1, delay_interrupts },
	{}
};
