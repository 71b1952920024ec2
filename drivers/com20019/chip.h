/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The COM20019i itself, with command chaining in both directions.
 *
 * The interrupt handler only acknowledges the chip and notes what happened. It
 * never touches the RAM pointer, so frames are copied with interrupts on. Callers
 * serialize all other functions.
 */
#ifndef COM20019_CHIP_H
#define COM20019_CHIP_H

#include <linux/fip_arcnet.h>
#include <linux/ktime.h>
#include <linux/spinlock.h>

/* Pages for each direction, which is also the depth of the chip's command queues. */
#define COM_CHAIN	2

/* When the chip was last asked, and when it last had each flag set. */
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

/* What happened since com_chip_take_news() was last called. */
struct com_news {
	enum com_trouble trouble;
	unsigned int received;
	ktime_t received_at[COM_CHAIN];
	unsigned int sent;
	ktime_t sent_at[COM_CHAIN];
	bool acknowledged[COM_CHAIN];
	bool excessive_naks;		/* for the oldest frame that @sent does not cover */
	bool withdrawn;			/* it is idle again, with no report left to give */
	unsigned int reconfigurations;
	bool own_reconfiguration;
	bool token;
	bool own_id;			/* on the line: we had the token. Off it: a twin had */
	bool tentative_id;
	bool new_next_id;
	bool missed_interrupt;		/* a poll found what should have raised one */
	struct com_sightings seen;
};

/* The protocol's times under some settings, in nanoseconds. */
struct com_timing {
	u64 response;		/* silence that means nobody is there */
	u64 silence;		/* the longest from the start of a burst to the first token */
	u64 reconfiguration;	/* the longest, on an idle ring */
	u64 grace;		/* that, and a margin */
	u64 token_timeout;
};

/* What the chip has been asked since its reset, to which its status has to fit. */
struct com_run {
	bool awake;
	bool interrupts_on;
	bool withdrawing;
	bool caused_reconfiguration;
	unsigned int receives;		/* commands that it has not reported on */
	unsigned int transmits;
	ktime_t deaf_since;
};

struct com_chip {
	const char *name;
	void __iomem *base;
	unsigned int stride;
	u32 clock_hz;
	bool push_pull;
	u8 revision;
	unsigned int next_rx_page;

	/*
	 * For what follows, and all registers but the pointer and data. It is raw because
	 * a withdrawal must not be preempted: the token would start the frame meanwhile.
	 */
	raw_spinlock_t lock;
	u8 config;
	u8 setup1;
	struct com_run run;
	struct com_news news;
};

static inline bool com_length_fits_wire(unsigned int length)
{
	return (length && length <= FIP_ARCNET_MAX_SHORT) ||
	       (length >= FIP_ARCNET_MIN_LONG && length <= FIP_ARCNET_MAX_DATA);
}

/* chip_setup.c */
int com_chip_identify(struct com_chip *chip);
const char *com_chip_check_settings(const struct com_chip *chip,
				    const struct fip_arcnet_settings *settings);
void com_chip_timing(const struct fip_arcnet_settings *settings, struct com_timing *timing);

int com_chip_reset(struct com_chip *chip, const struct fip_arcnet_settings *settings);
void com_chip_silence(struct com_chip *chip);
void com_chip_set_on_line(struct com_chip *chip, bool on_line);
void com_chip_set_options(struct com_chip *chip, bool receive_all, bool four_naks);

/* chip.c */
bool com_chip_interrupt(struct com_chip *chip);
void com_chip_poll(struct com_chip *chip, struct com_sightings *seen);
void com_chip_take_news(struct com_chip *chip, ktime_t poll_interval, struct com_news *news);
bool com_chip_has_urgent_news(struct com_chip *chip);

void com_chip_start_receiver(struct com_chip *chip);
bool com_chip_receive(struct com_chip *chip, struct fip_arcnet_packet *packet);
void com_chip_load(struct com_chip *chip, unsigned int page,
		   const struct fip_arcnet_packet *packet);
void com_chip_transmit(struct com_chip *chip, unsigned int page);
bool com_chip_withdraw(struct com_chip *chip);

u8 com_chip_next_id(struct com_chip *chip);
void com_chip_probe_id(struct com_chip *chip, u8 node_id);

#endif
