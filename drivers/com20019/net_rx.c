// SPDX-License-Identifier: GPL-2.0-only
/* From frames of the wire to packets of the network interface. */
#include <linux/if_arp.h>

#include "card.h"

/* One fragment comes with each rotation, and the longest rotation is 4.86 s at 312.5 kbit/s. */
#define COM_REASSEMBLY_BITS	2000000
/* On a fast ring it is the sender's host that may pause for longer. */
#define COM_LEAST_REASSEMBLY	NSEC_PER_SEC

/* Returns the packet type of a protocol ID that has RFC 1201's header, or 0. */
__be16 com_net_rfc1201_type(u8 protocol)
{
	switch (protocol) {
	case ARC_P_IP:
		return htons(ETH_P_IP);
	case ARC_P_ARP:
		return htons(ETH_P_ARP);
	case ARC_P_RARP:
		return htons(ETH_P_RARP);
	case ARC_P_IPV6:
		return htons(ETH_P_IPV6);
	case ARC_P_IPX:
	case ARC_P_NOVELL_EC:
		return htons(ETH_P_802_3);
	default:
		return 0;
	}
}

/* Captures show the count bytes as the chip's page has them. */
static struct sk_buff *com_start_packet(struct com_card *card,
					const struct fip_arcnet_packet *packet, size_t length)
{
	struct sk_buff *skb;
	struct arc_hardware *header;

	skb = __netdev_alloc_skb(card->netdev, ARC_HDR_SIZE + length + 3,
				 GFP_ATOMIC | __GFP_NOWARN);
	if (!skb) {
		card->netdev->stats.rx_dropped++;
		return NULL;
	}

	/* RFC 1051's header has one byte, and the IP header after it must be aligned. */
	if (packet->data[0] == ARC_P_IP_RFC1051 || packet->data[0] == ARC_P_ARP_RFC1051)
		skb_reserve(skb, 3);
	skb_reset_mac_header(skb);
	header = skb_put_zero(skb, ARC_HDR_SIZE);
	header->source = packet->source;
	header->dest = packet->destination;
	header->offset[packet->length > FIP_ARCNET_MAX_SHORT] = -packet->length & 0xff;

	if (packet->destination == FIP_ARCNET_BROADCAST)
		skb->pkt_type = PACKET_BROADCAST;
	else if (packet->destination != card->settings.node_id)
		skb->pkt_type = PACKET_OTHERHOST;
	return skb;
}

/* Some stacks leave the sender's hardware address of an ARP packet at zero. */
static void com_mend_arp(struct sk_buff *skb, u8 source)
{
	const struct arphdr *arp = (const struct arphdr *)skb->data;

	if (skb->len > sizeof(*arp) && arp->ar_hln == ARCNET_ALEN && !skb->data[sizeof(*arp)])
		skb->data[sizeof(*arp)] = source;
}

static void com_pass_up(struct com_card *card, struct sk_buff *skb, __be16 type,
			unsigned int soft_header_size)
{
	u8 source = skb->data[offsetof(struct arc_hardware, source)];

	card->netdev->stats.rx_packets++;
	card->netdev->stats.rx_bytes += skb->len;
	skb_pull(skb, ARC_HDR_SIZE + soft_header_size);
	skb->protocol = type;
	if (type == htons(ETH_P_ARP))
		com_mend_arp(skb, source);

	if ((type == htons(ETH_P_IP) || type == htons(ETH_P_ARP)) &&
	    skb->pkt_type != PACKET_OTHERHOST) {
		bool is_rfc1051 = soft_header_size == RFC1051_HDR_SIZE;

		assign_bit(source, card->net.rfc1051_peers, is_rfc1051);
		assign_bit(FIP_ARCNET_BROADCAST, card->net.rfc1051_peers, is_rfc1051);
	}
	__skb_queue_tail(&card->net.received, skb);
}

/*
 * Passes the received packets up the stack. That may send an answer, so the card's
 * lock is dropped meanwhile. netif_rx() would leave them to a softirq, and a program
 * could then wait for ksoftirqd.
 */
void com_net_deliver(struct com_card *card)
{
	struct sk_buff *skb;

	lockdep_assert_held(&card->lock);

	if (card->net.delivering)
		return;
	card->net.delivering = true;
	while ((skb = __skb_dequeue(&card->net.received))) {
		spin_unlock(&card->lock);
		netif_receive_skb(skb);
		spin_lock(&card->lock);
	}
	card->net.delivering = false;
}

static void com_deliver_datagram(struct rfc1201_receiver *receiver,
				 const struct rfc1201_datagram *datagram)
{
	struct com_card *card = container_of(receiver, struct com_card, net.receiver);
	__be16 type = com_net_rfc1201_type(datagram->protocol);
	struct arc_rfc1201 *header;
	struct sk_buff *skb;

	skb = com_start_packet(card, card->net.arriving, RFC1201_HDR_SIZE + datagram->length);
	if (!skb)
		return;
	header = skb_put_zero(skb, RFC1201_HDR_SIZE);
	header->proto = datagram->protocol;
	header->sequence = htons(datagram->sequence);
	skb_put_data(skb, datagram->payload, datagram->length);
	com_pass_up(card, skb, type, RFC1201_HDR_SIZE);
}

static void com_report_fault(struct rfc1201_receiver *receiver, enum rfc1201_fault fault)
{
	struct com_card *card = container_of(receiver, struct com_card, net.receiver);
	struct net_device_stats *stats = &card->netdev->stats;

	if (fault == RFC1201_REPEATED) {
		fip_count(card->fdev, COM_RX_REPEATED_FRAGMENTS);
		return;
	}

	stats->rx_errors++;
	if (fault == RFC1201_MALFORMED) {
		fip_count(card->fdev, COM_RX_BAD_FRAMES);
		stats->rx_length_errors++;
		return;
	}
	fip_count(card->fdev, COM_REASSEMBLY_FAILURES);
	stats->rx_frame_errors++;
	if (fault == RFC1201_EXPIRED)
		fip_count(card->fdev, COM_REASSEMBLY_TIMEOUTS);
}

void com_net_init_receiver(struct com_card *card)
{
	__skb_queue_head_init(&card->net.received);
	card->net.receiver.deliver = com_deliver_datagram;
	card->net.receiver.report = com_report_fault;
}

void com_net_receive(struct com_card *card, const struct fip_arcnet_packet *packet, ktime_t now)
{
	u8 protocol = packet->data[0];
	struct sk_buff *skb;

	if (!card->net.up)
		return;
	if (com_net_rfc1201_type(protocol)) {
		card->net.arriving = packet;
		com_rfc1201_receive(&card->net.receiver, packet->source, packet->destination,
				    packet->data, packet->length, ktime_to_ns(now));
		return;
	}

	skb = com_start_packet(card, packet, packet->length);
	if (!skb)
		return;
	skb_put_data(skb, packet->data, packet->length);
	if (protocol == ARC_P_IP_RFC1051)
		com_pass_up(card, skb, htons(ETH_P_IP), RFC1051_HDR_SIZE);
	else if (protocol == ARC_P_ARP_RFC1051)
		com_pass_up(card, skb, htons(ETH_P_ARP), RFC1051_HDR_SIZE);
	else
		com_pass_up(card, skb, htons(ETH_P_ARCNET), 0);
}

void com_net_expire(struct com_card *card, ktime_t now)
{
	u64 patience = com_bit_ns(card->settings.bit_rate) * COM_REASSEMBLY_BITS;

	com_rfc1201_expire(&card->net.receiver, ktime_to_ns(now),
			   max_t(u64, patience, COM_LEAST_REASSEMBLY));
}
