// SPDX-License-Identifier: GPL-2.0-only
/* A card's life, from probe to removal. The channels of one PCI card go through it together. */
#include "card.h"

static struct com_card *com_card_alloc(struct pci_dev *pdev, struct com_card *first)
{
	struct net_device *netdev;
	struct fip_device *fdev;
	struct com_card *card;

	netdev = alloc_netdev(sizeof(*card), "arc%d", NET_NAME_ENUM, com_net_setup);
	if (!netdev)
		return ERR_PTR(-ENOMEM);
	SET_NETDEV_DEV(netdev, &pdev->dev);
	card = netdev_priv(netdev);

	fdev = first ? fip_pci_channel_alloc(first->fdev, card) :
		       fip_pci_device_alloc(&com_board, pdev, card);
	if (IS_ERR(fdev)) {
		free_netdev(netdev);
		return ERR_CAST(fdev);
	}

	card->dev = &pdev->dev;
	card->fdev = fdev;
	card->netdev = netdev;
	card->chip.name = fip_device_name(fdev);
	raw_spin_lock_init(&card->chip.lock);
	spin_lock_init(&card->lock);
	init_waitqueue_head(&card->ring.join_wait);
	INIT_LIST_HEAD(&card->tx.requests);
	__skb_queue_head_init(&card->net.queue);
	com_net_init_receiver(card);
	return card;
}

struct com_card *com_cards_alloc(struct pci_dev *pdev, bool has_second_channel)
{
	struct com_card *first = com_card_alloc(pdev, NULL), *second;

	if (IS_ERR(first) || !has_second_channel)
		return first;
	second = com_card_alloc(pdev, first);
	if (IS_ERR(second)) {
		com_cards_destroy(first);
		return second;
	}
	first->next = second;
	return first;
}

static int com_find_chip(struct com_card *card)
{
	struct com_chip *chip = &card->chip;
	int error = com_chip_identify(chip);

	if (error == -ERANGE)
		return dev_err_probe(card->dev, error,
				     "another driver has left a reserved clock multiplier in the chip; switch the card off and on\n");
	if (!error) {
		card->line_code = chip->default_line_code;
		card->settings = (struct fip_arcnet_settings){
			.bit_rate = com_default_rate(chip),
			.node_id = card->switch_id,
			.timeout_factor = 1,
			.max_nodes = FIP_ARCNET_MAX_NODE,
			.nak_limit = 128,
		};
		com_chip_timing(&card->settings, &card->timing);
		error = com_chip_reset(chip, &card->settings, card->settings.bit_rate,
				       card->line_code);
	}
	return error ? dev_err_probe(card->dev, error, "no %s answers\n", com_chip_name(chip)) : 0;
}

static int com_card_publish(struct com_card *card)
{
	int error;

	if (card->first_led)
		com_leds_register(card, card->first_led);
	error = com_net_register(card) ?: fip_device_register(card->fdev);
	card->is_registered = !error;
	return error;
}

/* The caller has filled in where each chip is, and what the switches read. */
int com_cards_start(struct com_card *first, const struct fip_gate *gate)
{
	struct com_card *card;
	int error;

	com_for_each_channel(card, first) {
		error = com_find_chip(card) ?: com_serving_start(card);
		if (error)
			return error;
	}
	error = com_irq_request(first, gate);
	com_for_each_channel(card, first)
		error = error ?: com_card_publish(card);
	return error;
}

/* This undoes as much as was done. A chip that was not recognised has no thread, and is left be. */
void com_cards_destroy(struct com_card *first)
{
	struct com_card *card, *next;

	com_for_each_channel(card, first)
		if (card->is_registered)
			fip_device_unregister(card->fdev);
	com_for_each_channel(card, first) {
		if (card->thread)
			com_ring_halt(card);
		if (card->netdev->reg_state == NETREG_REGISTERED)
			com_net_unregister(card);
	}
	fip_irq_free(first->fdev);

	for (card = first; card; card = next) {
		next = card->next;
		if (card->thread)
			com_serving_stop(card);
		com_leds_unregister(card);
		fip_device_put(card->fdev);
		free_netdev(card->netdev);
	}
}
