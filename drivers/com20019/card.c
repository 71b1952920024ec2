// SPDX-License-Identifier: GPL-2.0-only
/* A card's life, from probe to removal. */
#include "card.h"

struct com_card *com_card_alloc(struct pci_dev *pdev)
{
	struct net_device *netdev;
	struct fip_device *fdev;
	struct com_card *card;

	netdev = alloc_netdev(sizeof(*card), "arc%d", NET_NAME_ENUM, com_net_setup);
	if (!netdev)
		return ERR_PTR(-ENOMEM);
	SET_NETDEV_DEV(netdev, &pdev->dev);
	card = netdev_priv(netdev);

	fdev = fip_pci_device_alloc(&com_board, pdev, card);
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

void com_card_free(struct com_card *card)
{
	fip_device_put(card->fdev);
	free_netdev(card->netdev);
}

static int com_find_chip(struct com_card *card)
{
	int error;

	card->settings = (struct fip_arcnet_settings){
		.bit_rate = card->chip.clock_hz / 64,
		.node_id = card->switch_id,
		.timeout_factor = 1,
		.max_nodes = FIP_ARCNET_MAX_NODE,
		.nak_limit = 128,
	};
	com_chip_timing(&card->settings, &card->timing);

	error = com_chip_identify(&card->chip) ?: com_chip_reset(&card->chip, &card->settings);
	return error ? dev_err_probe(card->dev, error, "no COM20019i answers\n") : 0;
}

static void com_card_shut_down(struct com_card *card)
{
	com_ring_halt(card);
	com_net_unregister(card);
	com_irq_stop(card);
}

/* The caller has filled in where the chip is, and what the switch reads. */
int com_card_start(struct com_card *card, const struct fip_gate *gate)
{
	int error;

	error = com_find_chip(card) ?: com_irq_start(card, gate);
	if (error)
		return error;

	error = com_net_register(card);
	if (error) {
		com_ring_halt(card);
		com_irq_stop(card);
		return error;
	}
	error = fip_device_register(card->fdev);
	if (error)
		com_card_shut_down(card);
	return error;
}

void com_card_stop(struct com_card *card)
{
	fip_device_unregister(card->fdev);
	com_card_shut_down(card);
}
