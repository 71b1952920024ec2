// SPDX-License-Identifier: GPL-2.0-only
/* The network interface, with the conventions of Linux's own ARCNET drivers. */
#include <linux/ethtool.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>

#include "card.h"

#define COM_DEFAULT_MTU		1500
#define COM_QUEUE_LENGTH	100

void com_net_update_carrier(struct com_card *card)
{
	if (!card->net.up)
		return;
	if (com_has_ring(card))
		netif_carrier_on(card->netdev);
	else
		netif_carrier_off(card->netdev);
}

static int com_net_stop(struct net_device *netdev)
{
	struct com_card *card = netdev_priv(netdev);

	mutex_lock(&card->lock);
	card->net.up = false;
	WRITE_ONCE(card->net.promiscuous, false);
	netif_stop_queue(netdev);
	netif_carrier_off(netdev);
	com_tx_forget_datagrams(card);
	com_rfc1201_flush(&card->net.receiver);
	bitmap_zero(card->net.rfc1051_peers, COM_NUM_IDS);

	card->ring.linger_until = 0;
	com_ring_release(card);
	com_ring_set_options(card);
	mutex_unlock(&card->lock);
	return 0;
}

static int com_net_open(struct net_device *netdev)
{
	struct com_card *card = netdev_priv(netdev);
	int error;

	if (mutex_lock_interruptible(&card->join_lock))
		return -EINTR;
	mutex_lock(&card->lock);
	card->net.up = true;
	card->net.last_split_sequence = -1;
	netif_start_queue(netdev);
	com_ring_want(card);
	com_net_update_carrier(card);
	mutex_unlock(&card->lock);

	error = com_ring_wait_joined(card);
	if (error)
		com_net_stop(netdev);
	mutex_unlock(&card->join_lock);
	return error;
}

static int com_net_set_address(struct net_device *netdev, void *data)
{
	struct com_card *card = netdev_priv(netdev);
	const struct sockaddr *address = data;
	struct fip_arcnet_settings settings;
	int error;

	if (address->sa_data[0] == FIP_ARCNET_BROADCAST)
		return -EADDRNOTAVAIL;
	if (mutex_lock_interruptible(&card->join_lock))
		return -EINTR;
	settings = card->settings;
	settings.node_id = address->sa_data[0];
	error = com_ring_configure(card, &settings);
	if (!error)
		dev_addr_set(netdev, &settings.node_id);
	mutex_unlock(&card->join_lock);
	return error;
}

static bool com_net_address_is_current(const struct com_card *card)
{
	return READ_ONCE(card->netdev->dev_addr[0]) == READ_ONCE(card->net.address);
}

static void com_net_address_work(struct work_struct *work)
{
	struct com_card *card = container_of(work, struct com_card, net.address_work);
	u8 address;

	rtnl_lock();
	address = READ_ONCE(card->net.address);
	if (address != card->netdev->dev_addr[0]) {
		dev_addr_set(card->netdev, &address);
		call_netdevice_notifiers(NETDEV_CHANGEADDR, card->netdev);
	}
	rtnl_unlock();
	fip_device_wake(card->fdev);
}

/* No signal ends a wait for the RTNL, so a worker does that. The address follows regardless. */
void com_net_publish_address(struct com_card *card)
{
	schedule_work(&card->net.address_work);
	fip_wait_event(card->fdev, com_net_address_is_current(card), KTIME_MAX);
}

static void com_net_set_rx_mode(struct net_device *netdev)
{
	struct com_card *card = netdev_priv(netdev);

	WRITE_ONCE(card->net.promiscuous, !!(netdev->flags & IFF_PROMISC));
	com_card_kick(card);
}

/* There is no transmit watchdog: no time suits every ring, so tx.c counts tokens. */
static const struct net_device_ops com_netdev_ops = {
	.ndo_open = com_net_open,
	.ndo_stop = com_net_stop,
	.ndo_start_xmit = com_net_start_xmit,
	.ndo_set_mac_address = com_net_set_address,
	.ndo_set_rx_mode = com_net_set_rx_mode,
};

static int com_get_sset_count(struct net_device *netdev, int set)
{
	return set == ETH_SS_STATS ? COM_NUM_COUNTERS : -EOPNOTSUPP;
}

static void com_get_strings(struct net_device *netdev, u32 set, u8 *names)
{
	unsigned int i;

	for (i = 0; set == ETH_SS_STATS && i < COM_NUM_COUNTERS; i++)
		strscpy(names + i * ETH_GSTRING_LEN, com_board.counters[i], ETH_GSTRING_LEN);
}

static void com_get_ethtool_stats(struct net_device *netdev, struct ethtool_stats *stats,
				  u64 *values)
{
	struct com_card *card = netdev_priv(netdev);
	unsigned int i;

	for (i = 0; i < COM_NUM_COUNTERS; i++)
		values[i] = fip_count_read(card->fdev, i);
}

static const struct ethtool_ops com_ethtool_ops = {
	.get_link = ethtool_op_get_link,
	.get_ts_info = ethtool_op_get_ts_info,
	.get_sset_count = com_get_sset_count,
	.get_strings = com_get_strings,
	.get_ethtool_stats = com_get_ethtool_stats,
};

void com_net_setup(struct net_device *netdev)
{
	netdev->netdev_ops = &com_netdev_ops;
	netdev->ethtool_ops = &com_ethtool_ops;
	netdev->header_ops = &com_header_ops;
	netdev->type = ARPHRD_ARCNET;
	netdev->flags = IFF_BROADCAST;
	netdev->priv_flags |= IFF_LIVE_ADDR_CHANGE;
	netdev->addr_len = ARCNET_ALEN;
	netdev->hard_header_len = ARC_HDR_SIZE;
	netdev->min_header_len = ARC_HDR_SIZE;
	netdev->needed_headroom = RFC1201_HDR_SIZE;
	netdev->mtu = COM_DEFAULT_MTU;
	netdev->min_mtu = ETH_MIN_MTU;
	netdev->max_mtu = RFC1201_MAX_DATAGRAM;
	netdev->tx_queue_len = COM_QUEUE_LENGTH;
	/* So that each TCP segment gets a sequence number of its own. */
	netif_set_tso_max_segs(netdev, 1);
	/* ICMP needs the route, to say that a packet is too big for an RFC 1051 peer. */
	netif_keep_dst(netdev);
}

/* The interface is named as the device, unless another driver holds that name. */
int com_net_register(struct com_card *card)
{
	const char *name = fip_device_name(card->fdev);
	struct net_device *netdev = card->netdev;
	int error;

	INIT_WORK(&card->net.address_work, com_net_address_work);
	card->net.address = card->settings.node_id;
	dev_addr_set(netdev, &card->net.address);
	netif_carrier_off(netdev);

	rtnl_lock();
	if (!netdev_name_in_use(dev_net(netdev), name))
		strscpy(netdev->name, name, sizeof(netdev->name));
	error = register_netdevice(netdev);
	if (!error && strcmp(netdev->name, name))
		dev_notice(card->dev, "%s has the interface %s\n", name, netdev->name);
	rtnl_unlock();
	return error;
}

void com_net_unregister(struct com_card *card)
{
	cancel_work_sync(&card->net.address_work);
	unregister_netdev(card->netdev);
}

/* An interface may get another index when it moves to another namespace. */
static int com_netdev_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *netdev = netdev_notifier_info_to_dev(info);
	struct com_card *card = netdev_priv(netdev);

	if (event == NETDEV_REGISTER && netdev->netdev_ops == &com_netdev_ops)
		fip_device_set_ifindex(card->fdev, netdev->ifindex);
	return NOTIFY_DONE;
}

static struct notifier_block com_netdev_notifier = {
	.notifier_call = com_netdev_event,
};

int com_net_init(void)
{
	return register_netdevice_notifier(&com_netdev_notifier);
}

void com_net_exit(void)
{
	unregister_netdevice_notifier(&com_netdev_notifier);
}
