/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The COM20019i and its siblings, with command chaining in both directions.
 *
 * The interrupt handler only acknowledges the chip, and notes what happened as "news".
 * It never touches the RAM pointer, so frames are copied with interrupts on. The
 * card's lock serializes all other functions, none of which sleeps.
 */
#ifndef COM20019_CHIP_H
#define COM20019_CHIP_H

#include <linux/fip_arcnet.h>
#include <linux/ktime.h>
#include <linux/spinlock.h>

/* Each direction has so many pages, which is also the depth of the chip's command queues. */
#define COM_CHAIN	2

/* The clock multiplier works with this crystal alone. */
#define COM_MULTIPLIED_CRYSTAL	20000000U

/**
 * struct com_sightings - when the chip's diagnostic flags were last seen
 * @polled: is when the flags were last read
 * @activity: is the latest such time at which the chip had heard anything
 * @token: is the latest at which it had heard another node send a token
 * @own_id: is the latest at which a token for our ID had been answered
 */
struct com_sightings {
	ktime_t polled;
	ktime_t activity;
	ktime_t token;
	ktime_t own_id;
};

enum com_trouble {
	COM_NO_TROUBLE,
	COM_WAS_RESET,
	COM_CONFUSED,
	COM_ABSENT,
};

/**
 * struct com_news - what has happened since com_chip_take_news() was last called
 * @trouble: is why the chip needs a reset, if it does
 * @received: is the number of pages that hold a new frame
 * @received_at: has the time at which each was noticed
 * @overrun: says that both pages were full, so a broadcast may have been missed
 * @sent: is the number of frames that the transmitter has finished with
 * @sent_at: has the time at which each was noticed
 * @acknowledged: says for each whether it was acknowledged
 * @excessive_naks: says that the oldest frame beyond those has reached its NAK limit
 * @withdrawn: says that a withdrawal is over, and the transmitter has no more to report
 * @reconfigurations: is the number of times that the token was lost
 * @own_reconfiguration: says that our own burst caused one of them
 * @activity: says that something was heard on the line
 * @token: says that another node sent a token
 * @own_id: says that a token for our ID was answered: on the line by us, and off the
 *          line by a twin, which is another node with our ID
 * @tentative_id: says that the ID being probed answered a token
 * @new_next_id: says that the chip has found a new node to pass the token to
 * @missed_interrupt: says that a poll found what should have raised an interrupt
 * @seen: has when the flags were last seen. Unlike the rest, it is not cleared by that call
 */
struct com_news {
	enum com_trouble trouble;
	unsigned int received;
	ktime_t received_at[COM_CHAIN];
	bool overrun;
	unsigned int sent;
	ktime_t sent_at[COM_CHAIN];
	bool acknowledged[COM_CHAIN];
	bool excessive_naks;
	bool withdrawn;
	unsigned int reconfigurations;
	bool own_reconfiguration;
	bool activity;
	bool token;
	bool own_id;
	bool tentative_id;
	bool new_next_id;
	bool missed_interrupt;
	struct com_sightings seen;
};

/**
 * struct com_timing - the protocol's times under some settings, in nanoseconds
 * @response: is the silence after which a node counts as absent
 * @burst: is the length of the burst with which a node destroys the token
 * @silence: is how long the line must be silent to count as empty
 * @slowest_silence: is the longest time from the start of a burst to the first token,
 *                   at the lowest bit rate
 * @reconfiguration: is the longest time that an idle ring takes to form
 * @grace: is @reconfiguration with a margin
 * @token_timeout: is the time without the token after which the chip sends a burst
 */
struct com_timing {
	u64 response;
	u64 burst;
	u64 silence;
	u64 slowest_silence;
	u64 reconfiguration;
	u64 grace;
	u64 token_timeout;
};

/**
 * struct com_run - what the chip has been told since its reset; its status must fit this
 * @awake: says that it is set up, and has shown no trouble since
 * @interrupts_on: says that its interrupts are unmasked
 * @withdrawing: says that its frames were cancelled, and its transmitter is not idle yet
 * @caused_reconfiguration: says that it has sent a burst which RECON has yet to report
 * @receives: is the number of receive commands that it has not reported on
 * @transmits: is the number of transmit commands that it has not reported on
 * @heard_activity: says that it has heard anything on the line
 * @is_in_doubt: says that its bit rate and line code are only a guess
 * @nak_rounds: counts the oldest frame's EXCNAKs. Each is four NAKs; the first may be fewer
 * @deaf_since: is when it began to deny that it has a page to receive into, or 0
 */
struct com_run {
	bool awake;
	bool interrupts_on;
	bool withdrawing;
	bool caused_reconfiguration;
	unsigned int receives;
	unsigned int transmits;
	bool heard_activity;
	bool is_in_doubt;
	unsigned int nak_rounds;
	ktime_t deaf_since;
};

/**
 * struct com_chip - one controller
 * @name: is the device's name, for traces
 * @base: is the address of the first register
 * @stride: is the distance in bytes from one register to the next
 * @type: is which chip it is
 * @clock_hz: is the frequency of the crystal
 * @push_pull: says that the line driver needs a push-pull output
 * @has_dipulse: says that chip and card have that line code too
 * @default_line_code: is the one that the card most likely needs
 * @multiplier: is the clock multiplier, as of the latest reset
 * @revision: is 'B' or 'C', or 0 if it is unknown
 * @next_rx_page: is the receive page that fills, and is emptied, next
 * @lock: protects all that follows, and all registers but the RAM's pointer and data
 * @config: is a copy of the configuration register
 * @setup1: is a copy of the Setup 1 register
 * @command_pause_ns: is the pause that it needs before a command, or 0
 * @nak_rounds: is how often EXCNAK comes before a frame is given up
 * @run: is what the chip has been told
 * @news: is what it has reported, and nobody has acted on yet
 */
struct com_chip {
	const char *name;
	void __iomem *base;
	unsigned int stride;
	enum fip_arcnet_chip type;
	u32 clock_hz;
	bool push_pull;
	bool has_dipulse;
	enum fip_arcnet_line_code default_line_code;
	unsigned int multiplier;
	u8 revision;
	unsigned int next_rx_page;

	/* If a withdrawal were preempted, the token could start the frame meanwhile. */
	raw_spinlock_t lock;
	u8 config;
	u8 setup1;
	unsigned int command_pause_ns;
	unsigned int nak_rounds;
	struct com_run run;
	struct com_news news;
};

static inline bool com_length_fits_wire(unsigned int length)
{
	return (length && length <= FIP_ARCNET_MAX_SHORT) ||
	       (length >= FIP_ARCNET_MIN_LONG && length <= FIP_ARCNET_MAX_DATA);
}

/*
 * An old chip has neither the sub-address register nor Setup 2, and has the flaws that appendix
 * A of the COM20019i's data sheet lists. Comments cite that as A.1, A.2.1 and so on.
 */
static inline bool com_chip_is_old(const struct com_chip *chip)
{
	return chip->type == FIP_ARCNET_COM20020_OLD || chip->type == FIP_ARCNET_COM20020_5;
}

static inline u64 com_bit_ns(u32 bit_rate)
{
	return (u32)NSEC_PER_SEC / bit_rate;
}

/* rates.c */
u32 com_default_rate(const struct com_chip *chip);
u32 com_top_rate(const struct com_chip *chip);
u32 com_highest_rate(const struct com_chip *chip);
u32 com_lowest_rate(const struct com_chip *chip, unsigned int multiplier);
bool com_has_rate(const struct com_chip *chip, u32 bit_rate);
unsigned int com_multiplier_for(const struct com_chip *chip, u32 bit_rate);
unsigned int com_prescaler_for(const struct com_chip *chip, u32 bit_rate);
const char *com_rate_name(u32 bit_rate);
void com_chip_timing(const struct fip_arcnet_settings *settings, struct com_timing *timing);

/* chip_setup.c */
int com_chip_identify(struct com_chip *chip);
const char *com_chip_name(const struct com_chip *chip);
const char *com_chip_check_settings(const struct com_chip *chip,
				    const struct fip_arcnet_settings *settings);

int com_chip_reset(struct com_chip *chip, const struct fip_arcnet_settings *settings, u32 bit_rate,
		   enum fip_arcnet_line_code line_code);
void com_chip_silence(struct com_chip *chip);
void com_chip_set_on_line(struct com_chip *chip, bool on_line);
void com_chip_set_options(struct com_chip *chip, bool receive_all, unsigned int nak_limit);
void com_chip_doubt_setting(struct com_chip *chip);

/* chip.c */
bool com_chip_interrupt(struct com_chip *chip);
void com_chip_poll(struct com_chip *chip, struct com_sightings *seen);
void com_chip_take_news(struct com_chip *chip, ktime_t poll_interval, struct com_news *news);
bool com_chip_has_urgent_news(struct com_chip *chip);
bool com_chip_has_heard_activity(struct com_chip *chip);

void com_chip_start_receiver(struct com_chip *chip);
bool com_chip_receive(struct com_chip *chip, struct fip_arcnet_packet *packet);
void com_chip_load(struct com_chip *chip, unsigned int page,
		   const struct fip_arcnet_packet *packet);
void com_chip_transmit(struct com_chip *chip, unsigned int page);
bool com_chip_withdraw(struct com_chip *chip);

u8 com_chip_next_id(struct com_chip *chip);
void com_chip_probe_id(struct com_chip *chip, u8 node_id);

#endif
