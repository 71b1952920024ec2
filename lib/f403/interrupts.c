// SPDX-License-Identifier: LGPL-2.1-or-later
/* The driver clears the card's interrupt status itself, so ours is gathered from its events. */
#include <string.h>

#include "card.h"

static uint32_t group_fault_bits(unsigned int index, uint32_t faults)
{
	return (faults >> SUPPLY_FAULT_SHIFT & GROUP_MASK) << FIP_BINIO_GROUP_SIZE * index;
}

static void note_fault(struct card *card, const struct fip_binio_fault_event *fault)
{
	switch (fault->scope) {
	case FIP_BINIO_SCOPE_CHANNEL:
		if (fault->raised)
			card->pending.channel_faults |= 1U << fault->index;
		break;
	case FIP_BINIO_SCOPE_GROUP:
		card->pending.group_faults |= group_fault_bits(fault->index, fault->raised);
		break;
	case FIP_BINIO_SCOPE_CARD:
		card->pending.card_faults |= fault->raised | fault->present;
		card->lasting_card_faults = fault->present;
		break;
	default:
		break;
	}
}

/* Any input may have changed, and any fault that is latched may be new. */
static void note_loss(struct card *card)
{
	struct fip_binio_status status;

	card->pending.inputs = card->all_channels;
	if (retried(fip_binio_get_status(card->device, &status)))
		return;
	for (unsigned int i = 0; i < status.num_channels; i++) {
		if (status.channel[i].faults & FIP_BINIO_CHANNEL_FAULTS)
			card->pending.channel_faults |= 1U << i;
	}
	for (unsigned int i = 0; i < card->num_groups; i++)
		card->pending.group_faults |= group_fault_bits(i, status.group[i].faults);
	card->pending.card_faults |= status.faults;
	card->lasting_card_faults = status.present;
}

static void note_event(struct card *card, const struct fip_event *event)
{
	struct fip_binio_input_event input;
	struct fip_binio_fault_event fault;

	if (event->header.lost)
		note_loss(card);
	if (event->header.type == FIP_BINIO_EVENT_INPUT) {
		memcpy(&input, event->payload, sizeof(input));
		card->pending.inputs |= 1U << input.channel;
	} else if (event->header.type == FIP_BINIO_EVENT_FAULT) {
		memcpy(&fault, event->payload, sizeof(fault));
		note_fault(card, &fault);
	}
}

bool f403_collect_interrupts(struct card *card)
{
	struct interrupts *pending = &card->pending;
	struct fip_event event;

	while (!fip_read_event(card->device, &event, 0))
		note_event(card, &event);

	pending->inputs &= card->enabled.inputs;
	pending->channel_faults &= card->enabled.channel_faults;
	pending->group_faults &= card->enabled.group_faults;
	pending->card_faults |= card->lasting_card_faults;
	pending->card_faults &= card->enabled.card_faults;
	return pending->inputs || pending->channel_faults || pending->group_faults ||
	       pending->card_faults;
}

int f403_enable_interrupts(struct card *card, const struct interrupts *enabled)
{
	struct fip_binio_status status;
	int result;

	f403_collect_interrupts(card);
	result = retried(fip_binio_watch(card->device, enabled->inputs, NULL));
	if (!result)
		result = retried(fip_binio_get_status(card->device, &status));
	if (result)
		return f403_check(result);

	card->enabled = *enabled;
	card->pending = (struct interrupts){ 0 };
	card->lasting_card_faults = status.present;
	return F403_SUCCESS;
}
