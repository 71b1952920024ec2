// SPDX-License-Identifier: GPL-2.0-only
/*
 * From packets of the network interface to frames of the wire. A packet is the hard
 * header and a data field of any length, whose protocol ID says how to divide it.
 * Frames are built beside the packet, whose bytes others may share.
 */
#include <linux/errqueue.h>
#include <linux/icmp.h>
#include <net/icmp.h>
#include <net/ip.h>
#include <net/ipv6.h>
#include <net/sch_generic.h>
#include <net/sock.h>

#include "card.h"
#include "compat_net.h"

#define COM_RFC1051_MTU		(FIP_ARCNET_MAX_DATA - RFC1051_HDR_SIZE)
#define COM_RAW_PADDING		(FIP_ARCNET_MIN_LONG - FIP_ARCNET_MAX_SHORT - 1)
/* The largest IP datagram has so many fragments at an MTU of one frame. */
#define COM_MAX_IP_FRAGMENTS	137

/* Linux's ARCNET programs know these values of ee_info in a message on the error queue. */
#define COM_TXSTATUS_NEITHER		0
#define COM_TXSTATUS_TOO_MANY_NAKS	1
#define COM_TXSTATUS_ACKNOWLEDGED	2

enum com_division {
	COM_WHOLE,
	COM_RFC1201_FRAGMENTS,
	COM_IP_FRAGMENTS,
};

/**
 * struct com_skb_cb - how far a packet has been sent
 * @division: is how it is divided into frames
 * @outcome: is that of its first frame that failed, or else of its latest
 * @frames: is the number of its frames
 * @built: counts those that have been built
 * @in_chip: counts those among them that have no outcome yet
 * @sequence: is the RFC 1201 sequence number that they all carry
 */
struct com_skb_cb {
	enum com_division division;
	enum fip_arcnet_outcome outcome;
	unsigned int frames;
	unsigned int built;
	unsigned int in_chip;
	u16 sequence;
};

static_assert(sizeof(struct com_skb_cb) <= sizeof_field(struct sk_buff, cb));

static struct com_skb_cb *com_cb(const struct sk_buff *skb)
{
	return (struct com_skb_cb *)skb->cb;
}

static bool com_speaks_rfc1051(const struct com_card *card, u8 peer)
{
	/* A packet that meets a change of the setting may take either framing. */
	enum fip_arcnet_framing framing = data_race(card->settings.framing);

	if (framing == FIP_ARCNET_FRAMING_AUTO)
		return test_bit(peer, card->net.rfc1051_peers);
	return framing == FIP_ARCNET_FRAMING_RFC1051;
}

static int com_protocol_id(unsigned short type, bool rfc1051)
{
	switch (type) {
	case ETH_P_IP:
		return rfc1051 ? ARC_P_IP_RFC1051 : ARC_P_IP;
	case ETH_P_ARP:
		return rfc1051 ? ARC_P_ARP_RFC1051 : ARC_P_ARP;
	case ETH_P_RARP:
		return ARC_P_RARP;
	case ETH_P_IPV6:
		return ARC_P_IPV6;
	case ETH_P_IPX:
	case ETH_P_802_3:
		return ARC_P_IPX;
	default:
		return -EPROTONOSUPPORT;
	}
}

static int com_push_soft_header(struct sk_buff *skb, struct com_card *card, unsigned short type,
				u8 destination)
{
	int protocol = com_protocol_id(type, com_speaks_rfc1051(card, destination));
	struct arc_rfc1201 header = { .proto = protocol };
	size_t size = RFC1051_HDR_SIZE;

	if (protocol < 0)
		return protocol;
	if (com_net_rfc1201_type(protocol)) {
		header.sequence = htons(atomic_inc_return(&card->net.sequence));
		size = RFC1201_HDR_SIZE;
	}
	memcpy(skb_push(skb, size), &header, size);
	return size;
}

/* The payload of ETH_P_ARCNET is a whole data field. */
static int com_create_header(struct sk_buff *skb, struct net_device *netdev, unsigned short type,
			     const void *daddr, const void *saddr, unsigned int len)
{
	u8 destination = daddr ? *(const u8 *)daddr : FIP_ARCNET_BROADCAST;
	struct com_card *card = netdev_priv(netdev);
	struct arc_hardware *header;
	int size = 0;

	/* Devices stacked on ours may have left room for hard_header_len alone. */
	if (skb_headroom(skb) < ARC_HDR_SIZE + RFC1201_HDR_SIZE)
		return -ENOBUFS;
	if (type != ETH_P_ARCNET)
		size = com_push_soft_header(skb, card, type, destination);
	if (size < 0)
		return size;

	header = skb_push(skb, ARC_HDR_SIZE);
	*header = (struct arc_hardware){
		.source = saddr ? *(const u8 *)saddr : netdev->dev_addr[0],
		.dest = destination,
	};
	size += ARC_HDR_SIZE;
	return daddr || netdev->flags & IFF_NOARP ? size : -size;
}

static int com_parse_header(FIP_HEADER_PARSE_PARAMS(skb, haddr))
{
	*haddr = skb_mac_header(skb)[offsetof(struct arc_hardware, source)];
	return ARCNET_ALEN;
}

const struct header_ops com_header_ops = {
	.create = com_create_header,
	.parse = com_parse_header,
};

/* Returns the bytes of payload in each IP fragment for an RFC 1051 peer. */
static unsigned int com_ip_fragment_size(unsigned int header_size)
{
	return round_down(COM_RFC1051_MTU - header_size, 8);
}

/*
 * RFC 1051 has no fragments, and the interface's MTU is not its limit. So do as IP
 * would on a link that small: divide the datagram, or tell the sender.
 */
static unsigned int com_count_ip_fragments(struct sk_buff *skb)
{
	const unsigned int offset = ARC_HDR_SIZE + RFC1051_HDR_SIZE;
	unsigned int header_size, length = skb->len - offset;
	struct iphdr ip;

	memcpy(&ip, skb->data + offset, sizeof(ip));
	header_size = ip.ihl * 4;
	if (ip.version != 4 || header_size < sizeof(ip) || ntohs(ip.tot_len) != length ||
	    (ntohs(ip.frag_off) & IP_OFFSET) * 8 + length > IP_MAX_MTU)
		return 0;

	if (ip.frag_off & htons(IP_DF) && !skb->ignore_df) {
		if (skb->protocol == htons(ETH_P_IP) && skb_network_offset(skb) == offset)
			icmp_ndo_send(skb, ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED,
				      htonl(COM_RFC1051_MTU));
		return 0;
	}
	return DIV_ROUND_UP(length - header_size, com_ip_fragment_size(header_size));
}

/* Returns the number of frames that the packet takes, or 0 if it cannot be sent. */
static unsigned int com_plan_frames(struct sk_buff *skb, enum com_division *division)
{
	const u8 *data = skb->data + ARC_HDR_SIZE;
	unsigned int length = skb->len - ARC_HDR_SIZE;

	if (skb->len <= ARC_HDR_SIZE || length > RFC1201_HDR_SIZE + RFC1201_MAX_DATAGRAM)
		return 0;

	if (com_net_rfc1201_type(data[0]) && length >= RFC1201_HDR_SIZE) {
		*division = COM_RFC1201_FRAGMENTS;
		/* What a program has split itself is not split again. */
		if (data[offsetof(struct arc_rfc1201, split_flag)] && length > FIP_ARCNET_MAX_DATA)
			return 0;
		return com_rfc1201_count_frames(length - RFC1201_HDR_SIZE);
	}
	if (data[0] == ARC_P_IP_RFC1051 && length > FIP_ARCNET_MAX_DATA) {
		*division = COM_IP_FRAGMENTS;
		return com_count_ip_fragments(skb);
	}
	*division = COM_WHOLE;
	return length <= FIP_ARCNET_MAX_DATA;
}

static bool com_more_ip_fragments_follow(const struct sk_buff *skb)
{
	union {
		struct iphdr ip;
		struct {
			struct ipv6hdr ip;
			struct frag_hdr fragment;
		} v6;
	} header;

	if (skb_network_offset(skb) < 0 ||
	    skb_copy_bits(skb, skb_network_offset(skb), &header, sizeof(header)))
		return false;
	if (skb->protocol == htons(ETH_P_IP))
		return header.ip.frag_off & htons(IP_MF);
	return skb->protocol == htons(ETH_P_IPV6) && header.v6.ip.nexthdr == NEXTHDR_FRAGMENT &&
	       header.v6.fragment.frag_off & htons(IP6_MF);
}

/*
 * The usual default discipline, fq_codel, silently drops packets that have waited for
 * 5 ms, which is less than one long frame takes. So the interface has none by default,
 * and packets wait here in order, until tx_queue_len of them make the sender get
 * ENOBUFS. If the user does attach a discipline, the backlog belongs there instead.
 *
 * Either way all IP fragments of a datagram are let in, since a part is of no use.
 */
static bool com_net_enqueue(struct com_card *card, struct sk_buff *skb)
{
	struct netdev_queue *txq = netdev_get_tx_queue(card->netdev, 0);
	unsigned int limit = max(READ_ONCE(card->netdev->tx_queue_len), 1U);
	struct com_net *net = &card->net;

	if (net->amid_datagram)
		limit += COM_MAX_IP_FRAGMENTS;
	if (!net->up || skb_queue_len(&net->queue) >= limit)
		return false;

	net->amid_datagram = com_more_ip_fragments_follow(skb);
	skb_tx_timestamp(skb);
	__skb_queue_tail(&net->queue, skb);
	com_card_transmit(card);

	if (rcu_dereference_bh(txq->qdisc)->enqueue &&
	    skb_queue_len(&net->queue) > (net->amid_datagram ? COM_MAX_IP_FRAGMENTS : 0))
		netif_tx_stop_queue(txq);
	return true;
}

netdev_tx_t com_net_start_xmit(struct sk_buff *skb, struct net_device *netdev)
{
	struct com_card *card = netdev_priv(netdev);
	struct com_skb_cb plan = {};
	bool is_queued = false;

	plan.frames = com_plan_frames(skb, &plan.division);
	if (plan.frames) {
		skb_dst_drop(skb);
		*com_cb(skb) = plan;
		spin_lock(&card->lock);
		is_queued = com_net_enqueue(card, skb);
		spin_unlock(&card->lock);
	}
	if (is_queued)
		return NETDEV_TX_OK;

	dev_core_stats_tx_dropped_inc(netdev);
	kfree_skb(skb);
	return plan.frames ? (__force netdev_tx_t)NET_XMIT_DROP : NETDEV_TX_OK;
}

static size_t com_build_rfc1201(struct com_net *net, struct sk_buff *skb, u8 *frame)
{
	struct com_skb_cb *cb = com_cb(skb);
	struct rfc1201_datagram datagram;
	struct arc_rfc1201 header;

	memcpy(&header, skb->data + ARC_HDR_SIZE, sizeof(header));
	if (!cb->built)
		cb->sequence = ntohs(header.sequence);

	/* Segments of an offloaded packet share a header, but need numbers of their own. */
	if (!cb->built && cb->frames > 1) {
		if (cb->sequence == net->last_split_sequence)
			cb->sequence = atomic_inc_return(&net->sequence);
		net->last_split_sequence = ntohs(header.sequence);
	}

	datagram = (struct rfc1201_datagram){
		.protocol = header.proto,
		.split = header.split_flag,
		.sequence = cb->sequence,
		.payload = skb->data + ARC_HDR_SIZE + RFC1201_HDR_SIZE,
		.length = skb->len - ARC_HDR_SIZE - RFC1201_HDR_SIZE,
	};
	return com_rfc1201_build_frame(&datagram, cb->built, frame);
}

/*
 * Only the options with the "copied" flag belong in fragments after the first (RFC 791).
 * The others become no-operations, which keeps the header's length.
 */
static void com_blank_uncopied_options(u8 *options, unsigned int size)
{
	unsigned int at = 0, length;

	while (at < size && options[at] != IPOPT_END) {
		length = options[at] == IPOPT_NOOP || at + 1 == size ? 1 : options[at + 1];
		length = clamp(length, 1U, size - at);
		if (!IPOPT_COPIED(options[at]))
			memset(options + at, IPOPT_NOOP, length);
		at += length;
	}
}

static size_t com_build_ip_fragment(const struct sk_buff *skb, u8 *frame)
{
	const u8 *packet = skb->data + ARC_HDR_SIZE + RFC1051_HDR_SIZE;
	unsigned int header_size = (packet[0] & 0xf) * 4;
	unsigned int total = skb_tail_pointer(skb) - packet - header_size;
	unsigned int offset = com_cb(skb)->built * com_ip_fragment_size(header_size);
	unsigned int length = min(total - offset, com_ip_fragment_size(header_size));
	union {
		struct iphdr ip;
		u8 bytes[sizeof(struct iphdr) + MAX_IPOPTLEN];
	} header;

	memcpy(header.bytes, packet, header_size);
	if (offset)
		com_blank_uncopied_options(header.bytes + sizeof(header.ip),
					   header_size - sizeof(header.ip));
	header.ip.tot_len = htons(header_size + length);
	header.ip.frag_off = htons((ntohs(header.ip.frag_off) & ~IP_DF) + offset / 8);
	if (offset + length < total)
		header.ip.frag_off |= htons(IP_MF);
	ip_send_check(&header.ip);

	frame[0] = ARC_P_IP_RFC1051;
	memcpy(frame + RFC1051_HDR_SIZE, header.bytes, header_size);
	memcpy(frame + RFC1051_HDR_SIZE + header_size, packet + header_size + offset, length);
	return RFC1051_HDR_SIZE + header_size + length;
}

/*
 * The wire cannot carry 254 to 256 bytes. RFC 1051 pads such a frame to the shortest long one,
 * and Linux's own ARCNET drivers add three bytes to a raw one.
 */
static size_t com_pad(u8 *frame, size_t length)
{
	size_t padded = length + COM_RAW_PADDING;

	if (com_length_fits_wire(length))
		return length;
	if (frame[0] == ARC_P_IP_RFC1051 || frame[0] == ARC_P_ARP_RFC1051)
		padded = FIP_ARCNET_MIN_LONG;
	memset(frame + length, 0, padded - length);
	return padded;
}

static size_t com_build_frame(struct com_net *net, struct sk_buff *skb, u8 *frame)
{
	switch (com_cb(skb)->division) {
	case COM_RFC1201_FRAGMENTS:
		return com_build_rfc1201(net, skb, frame);
	case COM_IP_FRAGMENTS:
		return com_pad(frame, com_build_ip_fragment(skb, frame));
	default:
		memcpy(frame, skb->data + ARC_HDR_SIZE, skb->len - ARC_HDR_SIZE);
		return com_pad(frame, skb->len - ARC_HDR_SIZE);
	}
}

static struct sk_buff *com_dequeue(struct com_card *card)
{
	struct sk_buff *skb = __skb_dequeue(&card->net.queue);

	if (skb && card->net.up && skb_queue_empty(&card->net.queue) &&
	    netif_queue_stopped(card->netdev))
		netif_wake_queue(card->netdev);
	return skb;
}

/* Fills @packet, and returns the buffer to give to com_net_frame_done(), or NULL. */
struct sk_buff *com_net_next_frame(struct com_card *card, struct fip_arcnet_packet *packet)
{
	struct sk_buff *skb = card->net.sending ?: com_dequeue(card);
	struct com_skb_cb *cb;

	if (!skb)
		return NULL;
	memset(packet, 0, offsetof(struct fip_arcnet_packet, data));
	packet->source = card->settings.node_id;
	packet->destination = skb->data[offsetof(struct arc_hardware, dest)];
	packet->length = com_build_frame(&card->net, skb, packet->data);

	cb = com_cb(skb);
	cb->in_chip++;
	card->net.sending = ++cb->built < cb->frames ? skb : NULL;
	return skb;
}

/* Only a socket that asked is told, since a message here makes select() call it readable. */
static void com_tell_socket(struct sk_buff *skb, enum fip_arcnet_outcome outcome)
{
	struct sock_extended_err *status;
	struct sock *sk = skb->sk;
	struct sk_buff *message;

	if (!sk || !sk_fullsock(sk) || !sock_flag(sk, SOCK_WIFI_STATUS))
		return;
	message = skb_clone(skb, GFP_ATOMIC);
	if (!message)
		return;

	memset(SKB_EXT_ERR(message), 0, sizeof(struct sock_exterr_skb));
	status = &SKB_EXT_ERR(message)->ee;
	status->ee_errno = ENOMSG;
	status->ee_origin = SO_EE_ORIGIN_TXSTATUS;
	if (outcome == FIP_ARCNET_ACKNOWLEDGED)
		status->ee_info = COM_TXSTATUS_ACKNOWLEDGED;
	else if (outcome == FIP_ARCNET_TOO_MANY_NAKS)
		status->ee_info = COM_TXSTATUS_TOO_MANY_NAKS;
	else
		status->ee_info = COM_TXSTATUS_NEITHER;
	if (sock_queue_err_skb(sk, message))
		kfree_skb(message);
}

static void com_complete(struct com_card *card, struct sk_buff *skb)
{
	enum fip_arcnet_outcome outcome = com_cb(skb)->outcome;
	struct net_device_stats *stats = &card->netdev->stats;

	com_tell_socket(skb, outcome);
	if (com_outcome_is_good(outcome)) {
		stats->tx_packets++;
		stats->tx_bytes += skb->len;
		consume_skb(skb);
		return;
	}

	stats->tx_errors++;
	if (outcome == FIP_ARCNET_TOO_MANY_NAKS)
		stats->tx_aborted_errors++;
	else if (outcome == FIP_ARCNET_NOT_ACKNOWLEDGED)
		stats->tx_heartbeat_errors++;
	else
		stats->tx_carrier_errors++;
	kfree_skb(skb);
}

bool com_net_has_failed(const struct sk_buff *skb)
{
	return com_cb(skb)->outcome && !com_outcome_is_good(com_cb(skb)->outcome);
}

/* The first failure stands, and the rest of the packet is not sent. */
static void com_conclude(struct com_card *card, struct sk_buff *skb,
			 enum fip_arcnet_outcome outcome)
{
	struct com_skb_cb *cb = com_cb(skb);

	if (!com_net_has_failed(skb))
		cb->outcome = outcome;
	if (com_net_has_failed(skb) && card->net.sending == skb)
		card->net.sending = NULL;
	if (!cb->in_chip && card->net.sending != skb)
		com_complete(card, skb);
}

void com_net_frame_done(struct com_card *card, struct sk_buff *skb,
			enum fip_arcnet_outcome outcome)
{
	com_cb(skb)->in_chip--;
	com_conclude(card, skb, outcome);
}

/* Fails the packets, and the parts of one, that are not yet in the chip. */
void com_net_purge(struct com_card *card, enum fip_arcnet_outcome outcome)
{
	struct sk_buff *skb;

	if (card->net.sending)
		com_conclude(card, card->net.sending, outcome);
	while ((skb = com_dequeue(card)))
		com_conclude(card, skb, outcome);
}
