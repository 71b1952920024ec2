// SPDX-License-Identifier: GPL-2.0-only
/* The network interface, with the conventions of Linux's own ARCNET drivers. */
#include <linux/ethtool.h>
#include <linux/if_arp.h>
#include <linux/rtnetlink.h>
#include <linux/units.h>

#include "card.h"
#include "compat_net.h"

#define COM_DEFAULT_MTU		1500
#define COM_QUEUE_LENGTH	100

/*
 * "ip link" holds the RTNL while it waits for a join, and every change to any interface
 * waits behind it. At the default settings a refusal is known within this time. A
 * longer join goes on in the background. No signal ends the wait, because netlink
 * would then never answer a program that was merely stopped.
 */
#define COM_RTNL_PATIENCE_MS	1300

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

	spin_lock_bh(&card->lock);
	card->net.up = false;
	card->net.promiscuous = false;
	netif_stop_queue(netdev);
	netif_carrier_off(netdev);
	com_tx_forget_datagrams(card);
	__skb_queue_purge(&card->net.received);
	com_rfc1201_flush(&card->net.receiver);
	bitmap_zero(card->net.rfc1051_peers, COM_NUM_IDS);

	card->ring.linger_until = 0;
	com_ring_release(card);
	com_ring_set_options(card);
	spin_unlock_bh(&card->lock);
	return 0;
}

/* Returns 0 if the card has joined, the reason if it has refused to, or else -EINPROGRESS. */
static int com_net_join_result(struct com_card *card)
{
	int result;

	spin_lock_bh(&card->lock);
	if (fip_device_is_gone(card->fdev))
		result = -ENODEV;
	else if (com_has_joined(card) || com_ring_refusal(card))
		result = com_ring_join_error(card);
	else
		result = -EINPROGRESS;
	spin_unlock_bh(&card->lock);
	return result;
}

static int com_net_open(struct net_device *netdev)
{
	struct com_card *card = netdev_priv(netdev);
	int result;

	spin_lock_bh(&card->lock);
	card->net.up = true;
	card->net.last_split_sequence = -1;
	netif_start_queue(netdev);
	com_ring_want(card);
	com_net_update_carrier(card);
	spin_unlock_bh(&card->lock);

	wait_event_timeout(card->ring.join_wait,
			   (result = com_net_join_result(card)) != -EINPROGRESS,
			   msecs_to_jiffies(COM_RTNL_PATIENCE_MS));
	if (!result || result == -EINPROGRESS)
		return 0;
	com_net_stop(netdev);
	return result;
}

static bool com_net_try_node_id(struct com_card *card, u8 node_id, int *result)
{
	struct fip_arcnet_settings settings;
	bool has_begun;

	spin_lock_bh(&card->lock);
	settings = card->settings;
	settings.node_id = node_id;
	has_begun = com_trial_begin(card, &settings, result);
	spin_unlock_bh(&card->lock);
	return has_begun;
}

/* If the trial outlasts our wait and then fails, the address goes back with the node ID. */
static int com_net_set_address(struct net_device *netdev, void *data)
{
	long patience = (long)msecs_to_jiffies(COM_RTNL_PATIENCE_MS);
	struct com_card *card = netdev_priv(netdev);
	const struct sockaddr *address = data;
	u8 node_id = address->sa_data[0];
	int result;

	if (node_id == FIP_ARCNET_BROADCAST)
		return -EADDRNOTAVAIL;
	patience = wait_event_timeout(card->ring.join_wait, !READ_ONCE(card->trial.result),
				      patience);
	if (!com_net_try_node_id(card, node_id, &result))
		return -EBUSY;
	wait_event_timeout(card->ring.join_wait, READ_ONCE(result) != -EINPROGRESS, patience);

	spin_lock_bh(&card->lock);
	if (result == -EINPROGRESS) {
		WRITE_ONCE(card->trial.result, NULL);
		result = 0;
	}
	spin_unlock_bh(&card->lock);
	com_ring_wake(card);

	if (!result)
		dev_addr_set(netdev, &node_id);
	return result;
}

static u8 com_net_due_address(struct com_card *card)
{
	u8 address;

	spin_lock_bh(&card->lock);
	address = com_lasting_node_id(card);
	spin_unlock_bh(&card->lock);
	return address;
}

static void com_net_update_address(struct com_card *card)
{
	u8 address = com_net_due_address(card);

	ASSERT_RTNL();
	if (address != card->netdev->dev_addr[0] && card->netdev->reg_state == NETREG_REGISTERED) {
		dev_addr_set(card->netdev, &address);
		call_netdevice_notifiers(NETDEV_CHANGEADDR, card->netdev);
	}
	com_ring_wake(card);
}

static void com_net_address_work(struct work_struct *work)
{
	rtnl_lock();
	com_net_update_address(container_of(work, struct com_card, net.address_work));
	rtnl_unlock();
}

/* The interface's address needs the RTNL, so a worker sets it when a trial has ended. */
void com_net_follow_node_id(struct com_card *card)
{
	schedule_work(&card->net.address_work);
}

static bool com_net_address_is_current(struct com_card *card)
{
	return READ_ONCE(card->netdev->dev_addr[0]) == com_net_due_address(card);
}

/*
 * A real-time task can starve the worker, so the caller does its job if the RTNL is
 * free. It does not queue for the RTNL itself, since no signal would end that wait.
 */
void com_net_await_address(struct com_card *card)
{
	if (!com_net_address_is_current(card) && rtnl_trylock()) {
		com_net_update_address(card);
		rtnl_unlock();
	}
	fip_wait_event(card->fdev, com_net_address_is_current(card), KTIME_MAX);
}

static void com_net_set_rx_mode(struct net_device *netdev)
{
	struct com_card *card = netdev_priv(netdev);

	spin_lock_bh(&card->lock);
	card->net.promiscuous = netdev->flags & IFF_PROMISC;
	com_ring_set_options(card);
	spin_unlock_bh(&card->lock);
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

/* ethtool counts in whole Mbit/s, so it can show only the two highest rates. */
static int com_get_link_ksettings(struct net_device *netdev, struct ethtool_link_ksettings *link)
{
	struct com_card *card = netdev_priv(netdev);
	u32 bit_rate;

	spin_lock_bh(&card->lock);
	bit_rate = card->settings.bit_rate;
	link->base.autoneg = com_finds_rate(&card->settings) ? AUTONEG_ENABLE : AUTONEG_DISABLE;
	spin_unlock_bh(&card->lock);

	link->base.speed = bit_rate % MEGA ? SPEED_UNKNOWN : bit_rate / MEGA;
	link->base.duplex = DUPLEX_HALF;
	link->base.port = PORT_OTHER;
	return 0;
}

static const struct ethtool_ops com_ethtool_ops = {
	.get_link_ksettings = com_get_link_ksettings,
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
	/* The card's lock cannot be taken with interrupts off, as netpoll would need. */
	netdev->priv_flags |= IFF_LIVE_ADDR_CHANGE | IFF_DISABLE_NETPOLL;
	/* See com_net_enqueue() for why the system's default queueing discipline will not do. */
	netdev->priv_flags |= IFF_NO_QUEUE;
	fip_netdev_set_lockless_tx(netdev);
	netdev->addr_len = ARCNET_ALEN;
	netdev->hard_header_len = ARC_HDR_SIZE;
	netdev->min_header_len = ARC_HDR_SIZE;
	netdev->needed_headroom = RFC1201_HDR_SIZE;
	netdev->mtu = COM_DEFAULT_MTU;
	netdev->min_mtu = ETH_MIN_MTU;
	netdev->max_mtu = RFC1201_MAX_DATAGRAM;
	netdev->tx_queue_len = COM_QUEUE_LENGTH;
	/* Each TCP segment needs an RFC 1201 sequence number of its own. */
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
	dev_addr_set(netdev, &card->settings.node_id);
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

/* The card has been halted. Ending a trial that is left keeps it from starting the worker later. */
void com_net_unregister(struct com_card *card)
{
	unregister_netdev(card->netdev);

	spin_lock_bh(&card->lock);
	if (card->trial.running)
		com_trial_end(card, -ENODEV);
	spin_unlock_bh(&card->lock);
	cancel_work_sync(&card->net.address_work);
}

/* An interface is registered anew, maybe with another index, when it changes its namespace. */
static int com_netdev_event(struct notifier_block *block, unsigned long event, void *info)
{
	struct net_device *netdev = netdev_notifier_info_to_dev(info);
	struct com_card *card = netdev_priv(netdev);

	if (event == NETDEV_REGISTER && netdev->netdev_ops == &com_netdev_ops)
		fip_device_set_interface(card->fdev, dev_net(netdev), netdev->ifindex);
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
