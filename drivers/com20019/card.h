/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One ARCNET card. Copying a frame takes up to half a millisecond of port I/O, so
 * a thread for each card does all the work, preemptibly and under one mutex. The
 * interrupt handler and the network stack only leave it a note and wake it.
 *
 * Lock order: RTNL, com_card.join_lock, com_card.lock, com_chip.lock. Functions
 * declared here need com_card.lock unless they say otherwise.
 */
#ifndef COM20019_CARD_H
#define COM20019_CARD_H

#include <linux/bitmap.h>
#include <linux/if_arcnet.h>
#include <linux/mutex.h>
#include <linux/netdevice.h>
#include <linux/workqueue.h>

#include "chip.h"
#include "fip_pci.h"
#include "fip_wait.h"
#include "rfc1201.h"

#define COM_NUM_IDS	(FIP_ARCNET_MAX_NODE + 1)

/* How often the chip is asked about what raises no interrupt. */
#define COM_POLL_NEVER		KTIME_MAX
#define COM_POLL_STEADY		(200 * NSEC_PER_MSEC)
#define COM_POLL_FORMING	(10 * NSEC_PER_MSEC)
#define COM_POLL_ROTATION	NSEC_PER_MSEC
#define COM_POLL_TOKEN		(400 * NSEC_PER_USEC)

enum com_counter {
	COM_RX_FRAMES,
	COM_RX_BYTES,
	COM_RX_BAD_FRAMES,
	COM_RX_REPEATED_FRAGMENTS,
	COM_REASSEMBLY_FAILURES,
	COM_REASSEMBLY_TIMEOUTS,
	COM_TX_FRAMES,
	COM_TX_BYTES,
	COM_TX_NOT_ACKNOWLEDGED,
	COM_TX_TOO_MANY_NAKS,
	COM_TX_TIMED_OUT,
	COM_TX_ABORTED,
	COM_RECONFIGURATIONS,
	COM_OWN_RECONFIGURATIONS,
	COM_RING_LOSSES,
	COM_DUPLICATE_IDS,
	COM_CHIP_RESETS,
	COM_NUM_COUNTERS
};

/* The watch for a duplicate ID, before joining. */
struct com_listen {
	ktime_t since;
	unsigned int tokens;
	u8 frames[COM_NUM_IDS];
	bool went_round;
};

struct com_ring {
	enum fip_arcnet_ring_state state;
	u8 next_id;
	bool settled;			/* the token has gone round since the latest change */
	unsigned int turns;		/* own tokens seen while not settled */
	bool on_probation;		/* it heard a node, and has no ring with it yet */
	ktime_t probation_until;
	unsigned int own_reconfigurations;
	unsigned int writers;
	ktime_t linger_until;
	unsigned int recoveries;	/* since the ring was last up */
	ktime_t retry_at;
	bool was_pulled;
	bool halted;
};

struct com_map {
	DECLARE_BITMAP(present, COM_NUM_IDS);
	DECLARE_BITMAP(to_probe, COM_NUM_IDS);
	u8 cursor;
	bool probing;			/* the ID at @cursor */
	unsigned int turns;
	bool complete;
	ktime_t finished_at;
};

struct com_file {
	struct fip_file *file;
	struct fip_arcnet_filter filter;
	unsigned int pending;
};

/* A frame from the character device. Its waiter frees it, if it has one. */
struct com_request {
	struct list_head link;
	struct com_file *owner;
	ktime_t deadline;
	u64 tag;
	bool has_waiter;
	struct fip_arcnet_packet packet;
};

/* A frame in the chip, and whom to tell about it, if anyone still cares. */
struct com_tx_page {
	struct com_request *request;
	struct sk_buff *skb;
	ktime_t deadline;
	bool acknowledged;
	struct fip_arcnet_packet packet;
};

struct com_tx {
	struct list_head requests;
	bool interface_goes_first;
	struct com_tx_page pages[COM_CHAIN];
	unsigned int oldest;
	unsigned int count;
	unsigned int turns;			/* own tokens seen without progress */
	enum fip_arcnet_outcome withdrawing;	/* why, or FIP_ARCNET_NO_OUTCOME */
	unsigned int reports;			/* since the withdrawal began */
};

struct com_net {
	bool up;
	struct sk_buff *sending;
	int last_split_sequence;
	struct rfc1201_receiver receiver;
	const struct fip_arcnet_packet *arriving;

	/* These are shared with the network stack, without the card's lock. */
	struct sk_buff_head queue;
	atomic_t sequence;
	u8 address;			/* the node ID of the latest settings that held */
	struct work_struct address_work;
	bool promiscuous;
	enum fip_arcnet_framing framing;
	DECLARE_BITMAP(rfc1051_peers, COM_NUM_IDS);
};

struct com_card {
	struct device *dev;
	struct fip_device *fdev;
	struct net_device *netdev;
	struct com_chip chip;
	u8 switch_id;

	struct task_struct *thread;
	wait_queue_head_t thread_wait;
	atomic_t kicked;

	struct mutex join_lock;		/* keeps @settings still for whoever awaits a join */

	struct mutex lock;		/* what follows, and the chip's RAM */
	struct fip_arcnet_settings settings;
	struct com_timing timing;
	struct com_listen listen;
	struct com_ring ring;
	struct com_map map;
	struct com_tx tx;
	struct com_net net;
	struct fip_arcnet_packet rx_packet;
};

static inline bool com_has_ring(const struct com_card *card)
{
	enum fip_arcnet_ring_state state = READ_ONCE(card->ring.state);

	return state == FIP_ARCNET_RING_UP || state == FIP_ARCNET_RING_RECONFIGURING;
}

static inline bool com_is_on_line(const struct com_card *card)
{
	return com_has_ring(card) || READ_ONCE(card->ring.state) == FIP_ARCNET_RING_SEARCHING;
}

/* On the line, and as sure as it can be that its ID is its own. */
static inline bool com_has_joined(const struct com_card *card)
{
	return com_is_on_line(card) && !READ_ONCE(card->ring.on_probation);
}

static inline bool com_outcome_is_good(enum fip_arcnet_outcome outcome)
{
	return outcome == FIP_ARCNET_ACKNOWLEDGED || outcome == FIP_ARCNET_BROADCAST_SENT;
}

/* card.c. These are called without the lock. */
struct com_card *com_card_alloc(struct pci_dev *pdev);
int com_card_start(struct com_card *card, const struct fip_gate *gate);
void com_card_stop(struct com_card *card);
void com_card_free(struct com_card *card);

/* irq.c. The first three are called without the lock. */
irqreturn_t com_interrupt(int irq, void *data);
int com_thread(void *data);
void com_card_kick(struct com_card *card);
void com_card_drain(struct com_card *card);
void com_card_post_packet(struct com_card *card, unsigned int type, ktime_t timestamp,
			  const struct fip_arcnet_packet *packet);

/* chardev.c */
extern const struct fip_board com_board;

/* listen.c */
void com_listen_start(struct com_listen *listen);
void com_listen_hear_frame(struct com_listen *listen, u8 source);
bool com_listen_is_done(struct com_listen *listen, const struct com_timing *timing,
			const struct com_news *news);

/* ring.c */
int com_ring_restart(struct com_card *card);
void com_ring_want(struct com_card *card);
void com_ring_release(struct com_card *card);
void com_ring_recover(struct com_card *card, enum com_trouble trouble);
void com_ring_step(struct com_card *card, const struct com_news *news);
void com_ring_rescan(struct com_card *card);
void com_ring_set_options(struct com_card *card);
ktime_t com_ring_poll_interval(const struct com_card *card);
/* Without the lock. */
int com_ring_refusal(const struct com_card *card);
void com_ring_halt(struct com_card *card);
void com_ring_resume(struct com_card *card);
/* With the join lock alone. */
int com_ring_wait_joined(struct com_card *card);
int com_ring_configure(struct com_card *card, const struct fip_arcnet_settings *settings);

/* map.c */
void com_map_clear(struct com_card *card);
void com_map_probe_all(struct com_card *card);
void com_map_learn_next_id(struct com_card *card);
void com_map_step(struct com_card *card, const struct com_news *news);

/* tx.c */
void com_tx_submit(struct com_card *card, struct com_request *request);
bool com_tx_retract(struct com_card *card, struct com_request *request);
void com_tx_forget_file(struct com_card *card, struct com_file *owner);
void com_tx_forget_datagrams(struct com_card *card);
void com_tx_refuse_requests(struct com_card *card);
void com_tx_abort(struct com_card *card, enum fip_arcnet_outcome outcome);
bool com_tx_is_stalled(const struct com_card *card);
int com_tx_take_reports(struct com_card *card, const struct com_news *news);
ktime_t com_tx_step(struct com_card *card, const struct com_news *news);

/* netdev.c. All but the last are called without the lock. */
void com_net_setup(struct net_device *netdev);
int com_net_register(struct com_card *card);
void com_net_unregister(struct com_card *card);
void com_net_publish_address(struct com_card *card);
int com_net_init(void);
void com_net_exit(void);
void com_net_update_carrier(struct com_card *card);

/* net_tx.c. The first two are the network stack's, and called without the lock. */
extern const struct header_ops com_header_ops;
netdev_tx_t com_net_start_xmit(struct sk_buff *skb, struct net_device *netdev);
struct sk_buff *com_net_next_frame(struct com_card *card, struct fip_arcnet_packet *packet);
bool com_net_has_failed(const struct sk_buff *skb);
void com_net_frame_done(struct com_card *card, struct sk_buff *skb,
			enum fip_arcnet_outcome outcome);
void com_net_purge(struct com_card *card, enum fip_arcnet_outcome outcome);

/* net_rx.c */
__be16 com_net_rfc1201_type(u8 protocol);
void com_net_init_receiver(struct com_card *card);
void com_net_receive(struct com_card *card, const struct fip_arcnet_packet *packet, ktime_t now);
void com_net_expire(struct com_card *card, ktime_t now);

#endif
