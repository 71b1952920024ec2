/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * One ARCNET card, or one channel of a card with two. All of its state is under
 * com_card.lock, and nothing sleeps with that lock held. So whoever has work for the card
 * does it there and then, and never waits for a task that the scheduler has put aside.
 * irq.c lists those contexts.
 *
 * The lock keeps softirqs out but leaves interrupts on, because copying a long frame
 * takes half a millisecond of port I/O. The interrupt handler takes only
 * com_chip.lock, which nests inside it. The RTNL may be held outside of both.
 *
 * Calls mostly go down: from chardev.c, netdev.c and irq.c, through settings.c and ring.c,
 * to tx.c, map.c and hunt.c, and from all of those to the chip.
 *
 * The card is on the line while its transmitter is enabled, and has a turn whenever it
 * gets the token. A burst is the signal with which a node destroys the token, so that the
 * ring forms anew. A twin is another node with our ID, and company is any other node.
 */
#ifndef COM20019_CARD_H
#define COM20019_CARD_H

#include <linux/bitmap.h>
#include <linux/hrtimer.h>
#include <linux/if_arcnet.h>
#include <linux/interrupt.h>
#include <linux/leds.h>
#include <linux/netdevice.h>
#include <linux/workqueue.h>

#include "chip.h"
#include "fip_pci.h"
#include "fip_wait.h"
#include "rfc1201.h"

#define COM_NUM_IDS	(FIP_ARCNET_MAX_NODE + 1)
#define COM_NUM_RATES	7

/* Tokens and line activity raise no interrupt, so the chip is polled at one of these intervals. */
#define COM_POLL_NEVER		KTIME_MAX
#define COM_POLL_STEADY		(200 * NSEC_PER_MSEC)
#define COM_POLL_FORMING	(10 * NSEC_PER_MSEC)
#define COM_POLL_SILENCE	(2500 * NSEC_PER_USEC)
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
	COM_RX_OVERRUNS,
	COM_NUM_COUNTERS
};

/* What a card concludes from listening to the line before it joins. */
enum com_verdict {
	COM_UNDECIDED,
	COM_LINE_IS_SILENT,
	COM_LINE_HAS_TOKENS,
	COM_LINE_HAS_NO_TOKENS,
};

/**
 * struct com_listen - what a card has heard while it listens
 * @since: is when it began to listen
 * @noise_since: is when the present run of activity without a token began
 * @noise_until: is the latest time at which that run was heard
 * @tokenless_since: is the first activity after the latest token, or 0
 * @tokens: counts the polls that saw a token since the latest reconfiguration
 * @frames: counts the frames of each source since then
 * @went_round: says that the token has been to every node
 * @has_seen_twin: says that a token for our ID seemed to be answered once before
 */
struct com_listen {
	ktime_t since;
	ktime_t noise_since;
	ktime_t noise_until;
	ktime_t tokenless_since;
	unsigned int tokens;
	u8 frames[COM_NUM_IDS];
	bool went_round;
	bool has_seen_twin;
};

/**
 * struct com_hunt - the search for a ring's bit rate and line code
 * @running: says that the chip is tuned to @line rather than to the card's settings
 * @may_multiply: says that the hunt may set the clock multiplier
 * @tries_both_codes: says that it is not bound to one line code
 * @began: is when it began
 * @lowest: is the lowest rate that it still tries
 * @line: has the setting that is being tried, and the range of rates that the hunt covers
 * @dwell_until: is when that try ends
 * @heard_here: says that there was activity during it
 * @tokens: counts its polls that saw a token
 * @strikes: counts, for each setting, the tries that had activity but no token
 * @ended: tells waiting callers how many hunts have ended, and how the latest did
 */
struct com_hunt {
	bool running;
	bool may_multiply;
	bool tries_both_codes;
	ktime_t began;
	u32 lowest;
	struct fip_arcnet_line line;
	ktime_t dwell_until;
	bool heard_here;
	unsigned int tokens;
	u8 strikes[COM_NUM_RATES][2];
	struct {
		unsigned int count;
		int error;
		struct fip_arcnet_line line;
	} ended;
};

/**
 * struct com_ring - a card's part in the ring; ring.c describes the states
 * @state: is the present state
 * @next_id: is the node to which the card passes the token, or 0
 * @settled: says that the token has gone round since the latest change to the ring
 * @turns: counts the card's own tokens while the ring is not settled
 * @has_company: says that another node was heard since the line was last found silent
 * @on_probation: says that the card has joined other nodes and has no ring with them
 *                yet, so it may still have to leave again
 * @probation_until: is when the probation ends, even without a ring
 * @stranger_at: is when a searching card heard another node's reconfiguration, if no
 *               token has followed; otherwise it is 0
 * @own_reconfigurations: counts those that the card caused since the ring was last up
 * @futile_bursts: counts those among them that it caused while @has_company was set
 * @writers: counts the files that are open for writing
 * @linger_until: is how long the card stays on the line after its last writer has gone
 * @recoveries: counts the chip's failures since the ring was last up
 * @retry_at: is when a chip that was given up, or a hunt that failed, is tried again
 * @was_pulled: says that the chip was given up because the card has left its slot
 * @halted: says that the chip must not be touched, as during a suspend
 * @join_wait: wakes "ip link", whose wait no signal may end
 */
struct com_ring {
	enum fip_arcnet_ring_state state;
	u8 next_id;
	bool settled;
	unsigned int turns;
	bool has_company;
	bool on_probation;
	ktime_t probation_until;
	ktime_t stranger_at;
	unsigned int own_reconfigurations;
	unsigned int futile_bursts;
	unsigned int writers;
	ktime_t linger_until;
	unsigned int recoveries;
	ktime_t retry_at;
	bool was_pulled;
	bool halted;
	wait_queue_head_t join_wait;
};

/**
 * struct com_trial - new settings that have yet to bring the card onto the line
 * @running: says that the card's settings are on trial
 * @fallback: has the settings that come back if the join is refused
 * @result: is where a waiting caller wants the result, or NULL if nobody waits
 */
struct com_trial {
	bool running;
	struct fip_arcnet_settings fallback;
	int *result;
};

/**
 * struct com_map - the live nodes
 * @present: has the other nodes that are known to be there
 * @to_probe: has the IDs that this round has still to probe
 * @cursor: is the ID that was probed last
 * @probing: says that the probe of @cursor is still going on
 * @turns: counts the card's own tokens during that probe
 * @is_stale: says that an old chip may still be reporting on the ID before @cursor
 * @complete: says that every ID was probed since the latest reconfiguration
 * @finished_at: is when the latest round ended, or 0
 */
struct com_map {
	DECLARE_BITMAP(present, COM_NUM_IDS);
	DECLARE_BITMAP(to_probe, COM_NUM_IDS);
	u8 cursor;
	bool probing;
	unsigned int turns;
	bool is_stale;
	bool complete;
	ktime_t finished_at;
};

/**
 * struct com_file - an open file of the character device
 * @file: is the core's side of it
 * @filter: chooses the frames that its events show
 * @requests: has FIP_ARCNET_MAX_PENDING requests for a writer, so that no send allocates
 * @unused: lists those that are free
 * @parked: lists those whose sender was stopped while the frame was in the chip
 * @resumes_map: says that a wait for the map was stopped, and will be repeated
 */
struct com_file {
	struct fip_file *file;
	struct fip_arcnet_filter filter;
	struct com_request *requests;
	struct list_head unused;
	struct list_head parked;
	bool resumes_map;
};

/**
 * struct com_request - a frame from the character device
 * @link: puts it in com_tx.requests, com_file.unused or com_file.parked, or in no list
 * @owner: is the file that it belongs to
 * @deadline: is when it is given up
 * @tag: is the sender's number for it
 * @waiter: is the ID of the thread that collects its outcome, or 0 if an event tells it
 * @packet: is the frame, which gets the outcome too
 */
struct com_request {
	struct list_head link;
	struct com_file *owner;
	ktime_t deadline;
	u64 tag;
	pid_t waiter;
	struct fip_arcnet_packet packet;
};

/**
 * struct com_tx_page - a frame in one of the chip's transmit pages
 * @request: is the request that it came from, if its file still wants the outcome
 * @skb: is the packet that it came from, if the interface still wants the outcome
 * @deadline: is when it is given up
 * @acknowledged: says that it arrived although it was being withdrawn
 * @packet: is a copy of the frame, for FIP_ARCNET_EVENT_SENT
 */
struct com_tx_page {
	struct com_request *request;
	struct sk_buff *skb;
	ktime_t deadline;
	bool acknowledged;
	struct fip_arcnet_packet packet;
};

/**
 * struct com_tx - the transmitter
 * @requests: lists the character device's frames that wait for a page
 * @interface_goes_first: says that the next free page is the interface's, if it has a frame
 * @pages: has the frames in the chip
 * @oldest: is the index of the one that goes out first
 * @count: is their number
 * @turns: counts the card's own tokens since the transmitter last made progress
 * @withdrawing: is why the frames are being withdrawn, or FIP_ARCNET_NO_OUTCOME
 * @reports: counts the frames that the chip has reported on during the withdrawal
 */
struct com_tx {
	struct list_head requests;
	bool interface_goes_first;
	struct com_tx_page pages[COM_CHAIN];
	unsigned int oldest;
	unsigned int count;
	unsigned int turns;
	enum fip_arcnet_outcome withdrawing;
	unsigned int reports;
};

/**
 * struct com_net - the network interface
 * @up: says that the interface is up
 * @promiscuous: says that it wants the frames for other nodes too
 * @queue: has the packets that wait for the transmitter
 * @amid_datagram: says that the latest of them was an IP fragment with more to follow
 * @sending: is the packet of which only some frames have gone into the chip
 * @last_split_sequence: is the sequence number of the latest split packet, or -1
 * @receiver: reassembles RFC 1201's fragments
 * @arriving: is the frame that @receiver is working on
 * @received: has the packets that wait to go up the network stack
 * @delivering: says that some CPU is passing them up, so that no other may overtake it
 * @address_work: makes the interface's address follow the node ID
 * @sequence: gives RFC 1201's sequence numbers
 * @rfc1051_peers: has the nodes that last used RFC 1051
 *
 * Headers are built without the card's lock, so @sequence and @rfc1051_peers are atomic.
 */
struct com_net {
	bool up;
	bool promiscuous;
	struct sk_buff_head queue;
	bool amid_datagram;
	struct sk_buff *sending;
	int last_split_sequence;
	struct rfc1201_receiver receiver;
	const struct fip_arcnet_packet *arriving;
	struct sk_buff_head received;
	bool delivering;
	struct work_struct address_work;
	atomic_t sequence;
	DECLARE_BITMAP(rfc1051_peers, COM_NUM_IDS);
};

/* These are in the order of their registers. */
enum com_led_kind {
	COM_LED_TX,
	COM_LED_RECONFIGURATION,
	COM_NUM_LEDS
};

/**
 * struct com_led - an LED on the card's front
 * @reg: is its register, or NULL if the card has no such LED
 * @cdev: is its device in the LED class
 * @name: is the name of that
 * @trigger: is its default trigger, or NULL
 * @trigger_name: is the name of that
 */
struct com_led {
	void __iomem *reg;
	struct led_classdev cdev;
	char name[32];
	struct led_trigger *trigger;
	char trigger_name[32];
};

/**
 * struct com_card - one card, or one channel
 * @next: is the second channel of the same PCI card, or NULL
 * @dev: is its PCI device
 * @fdev: is its device in the core
 * @netdev: is its network interface, whose private memory this structure is
 * @is_registered: says that @fdev is registered
 * @chip: is its controller
 * @switch_id: is what its node ID switch read when the driver was bound, or 0
 * @has_rotary: says that it has a rotary switch
 * @rotary: is what the rotary switch read when the driver was bound
 * @first_led: is the register of its first LED, or NULL
 * @leds: has those LEDs
 * @tasklet: serves the card straight after an interrupt
 * @thread: serves it at all other times
 * @kicked: tells the thread that there is work
 * @timer: kicks the thread when a poll or a deadline is due
 * @lock: protects all that follows, and the chip's RAM
 * @timer_due: is when @timer expires, or KTIME_MAX
 * @settings: are the settings in force
 * @line_code: is the line code in force, where @settings may leave it open
 * @timing: has the protocol's times under @settings
 * @trial: holds the earlier settings while new ones are tried
 * @listen: has what was heard before joining
 * @hunt: has the search for the ring's rate
 * @ring: has the card's part in the ring
 * @map: has the live nodes
 * @tx: has the frames to send
 * @net: has the network interface's state
 * @rx_packet: holds the frame that was last read from the chip
 */
struct com_card {
	struct com_card *next;
	struct device *dev;
	struct fip_device *fdev;
	struct net_device *netdev;
	bool is_registered;
	struct com_chip chip;
	u8 switch_id;
	bool has_rotary;
	u8 rotary;
	void __iomem *first_led;
	struct com_led leds[COM_NUM_LEDS];

	struct tasklet_struct tasklet;
	struct task_struct *thread;
	atomic_t kicked;
	struct hrtimer timer;

	spinlock_t lock; /* See the top of this file. */
	ktime_t timer_due;
	struct fip_arcnet_settings settings;
	enum fip_arcnet_line_code line_code;
	struct com_timing timing;
	struct com_trial trial;
	struct com_listen listen;
	struct com_hunt hunt;
	struct com_ring ring;
	struct com_map map;
	struct com_tx tx;
	struct com_net net;
	struct fip_arcnet_packet rx_packet;
};

#define com_for_each_channel(card, first) \
	for ((card) = (first); (card); (card) = (card)->next)

static inline bool com_finds_rate(const struct fip_arcnet_settings *settings)
{
	return settings->flags & FIP_ARCNET_FIND_RATE;
}

/* Sleepers use these three without the lock, to learn when to look again. */
static inline bool com_has_ring(const struct com_card *card)
{
	enum fip_arcnet_ring_state state = READ_ONCE(card->ring.state);

	return state == FIP_ARCNET_RING_UP || state == FIP_ARCNET_RING_RECONFIGURING;
}

static inline bool com_is_on_line(const struct com_card *card)
{
	return com_has_ring(card) || READ_ONCE(card->ring.state) == FIP_ARCNET_RING_SEARCHING;
}

/* The card is on the line, and as sure as it can be that it may stay there. */
static inline bool com_has_joined(const struct com_card *card)
{
	return com_is_on_line(card) && !READ_ONCE(card->ring.on_probation);
}

static inline bool com_outcome_is_good(enum fip_arcnet_outcome outcome)
{
	return outcome == FIP_ARCNET_ACKNOWLEDGED || outcome == FIP_ARCNET_BROADCAST_SENT;
}

/* Below, a function is called with the card's lock held unless its group says otherwise. */

/* card.c, without the lock */
struct com_card *com_cards_alloc(struct pci_dev *pdev, bool has_second_channel);
int com_cards_start(struct com_card *first, const struct fip_gate *gate);
void com_cards_destroy(struct com_card *first);

/* leds.c */
void com_led_flash(struct com_card *card, enum com_led_kind kind);

/* leds.c, without the lock */
void com_leds_register(struct com_card *card, void __iomem *first_reg);
void com_leds_unregister(struct com_card *card);

/* chardev.c */
extern const struct fip_board com_board;

/* irq.c */
void com_card_transmit(struct com_card *card);
void com_card_drain(struct com_card *card);
void com_card_post_packet(struct com_card *card, unsigned int type, ktime_t timestamp,
			  const struct fip_arcnet_packet *packet);

/* irq.c, from any context */
void com_card_kick(struct com_card *card);

/* irq.c, without the lock */
int com_serving_start(struct com_card *card);
void com_serving_stop(struct com_card *card);
int com_irq_request(struct com_card *first, const struct fip_gate *gate);

/* settings.c */
int com_check_settings(struct fip_file *file, const struct fip_arcnet_settings *settings);
bool com_trial_begin(struct com_card *card, const struct fip_arcnet_settings *settings,
		     int *result);
void com_trial_step(struct com_card *card);
void com_trial_end(struct com_card *card, int error);
u8 com_lasting_node_id(const struct com_card *card);

/* listen.c */
void com_listen_start(struct com_listen *listen);
void com_listen_hear_frame(struct com_listen *listen, u8 source);
enum com_verdict com_listen_judge(struct com_listen *listen, const struct com_timing *timing,
				  const struct com_news *news, bool has_company);

/* hunt.c */
int com_hunt_start(struct com_card *card, u32 line_code, bool may_multiply);
int com_hunt_step(struct com_card *card, const struct com_news *news);
void com_hunt_end(struct com_card *card, int error);

/* ring.c */
bool com_ring_is_wanted(const struct com_card *card);
int com_ring_restart(struct com_card *card);
void com_ring_leave_line(struct com_card *card, enum fip_arcnet_outcome outcome);
void com_ring_want(struct com_card *card);
void com_ring_release(struct com_card *card);
void com_ring_recover(struct com_card *card, enum com_trouble trouble);
void com_ring_step(struct com_card *card, const struct com_news *news);
int com_ring_survey(struct com_card *card, bool may_multiply);
void com_ring_rescan(struct com_card *card);
void com_ring_set_options(struct com_card *card);
ktime_t com_ring_poll_interval(const struct com_card *card);

/* ring.c, with or without the lock */
int com_ring_refusal(const struct com_card *card);
int com_ring_join_error(const struct com_card *card);
void com_ring_wake(struct com_card *card);

/* ring.c, without the lock */
void com_ring_halt(struct com_card *card);
void com_ring_resume(struct com_card *card);

/* map.c */
void com_map_clear(struct com_card *card);
void com_map_probe_all(struct com_card *card);
void com_map_learn_next_id(struct com_card *card);
void com_map_step(struct com_card *card, const struct com_news *news);

/* tx.c */
void com_tx_submit(struct com_card *card, struct com_request *request);
bool com_tx_is_in_chip(const struct com_card *card, const struct com_request *request);
void com_tx_release(struct com_card *card, struct com_request *request);
void com_tx_forget_file(struct com_card *card, struct com_file *owner);
void com_tx_forget_datagrams(struct com_card *card);
void com_tx_refuse_requests(struct com_card *card);
void com_tx_abort(struct com_card *card, enum fip_arcnet_outcome outcome);
bool com_tx_is_stalled(const struct com_card *card);
int com_tx_take_reports(struct com_card *card, const struct com_news *news);
ktime_t com_tx_step(struct com_card *card, const struct com_news *news);

/* netdev.c */
void com_net_update_carrier(struct com_card *card);
void com_net_follow_node_id(struct com_card *card);

/* netdev.c, without the lock */
void com_net_setup(struct net_device *netdev);
int com_net_register(struct com_card *card);
void com_net_unregister(struct com_card *card);
void com_net_await_address(struct com_card *card);
int com_net_init(void);
void com_net_exit(void);

/* net_tx.c */
struct sk_buff *com_net_next_frame(struct com_card *card, struct fip_arcnet_packet *packet);
bool com_net_has_failed(const struct sk_buff *skb);
void com_net_frame_done(struct com_card *card, struct sk_buff *skb,
			enum fip_arcnet_outcome outcome);
void com_net_purge(struct com_card *card, enum fip_arcnet_outcome outcome);

/* net_tx.c, for the network stack, without the lock */
extern const struct header_ops com_header_ops;
netdev_tx_t com_net_start_xmit(struct sk_buff *skb, struct net_device *netdev);

/* net_rx.c */
void com_net_receive(struct com_card *card, const struct fip_arcnet_packet *packet, ktime_t now);
void com_net_deliver(struct com_card *card);
void com_net_expire(struct com_card *card, ktime_t now);

/* net_rx.c, without the lock */
__be16 com_net_rfc1201_type(u8 protocol);
void com_net_init_receiver(struct com_card *card);

#endif
