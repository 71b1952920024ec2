/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef MICROFIP_CARD_H
#define MICROFIP_CARD_H

#include <linux/fip_worldfip.h>
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/list.h>
#include <linux/mutex.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "fip_wait.h"
#include "registers.h"

#define MICROFIP_QUEUE_DEPTH	128
#define MICROFIP_NUM_OUTCOMES	1024

/* In bit times. The station's longest transaction, a message with its retry, is shorter. */
#define MICROFIP_TRANSACTION	4000

enum microfip_counter {
	MICROFIP_VARS_RECEIVED,
	MICROFIP_VARS_WRITTEN,
	MICROFIP_VARS_EXPIRED,
	MICROFIP_MSGS_SENT,
	MICROFIP_MSGS_REFUSED,
	MICROFIP_MSGS_UNANSWERED,
	MICROFIP_MSGS_TIMED_OUT,
	MICROFIP_MSGS_CANCELLED,
	MICROFIP_MSGS_RECEIVED,
	MICROFIP_MSGS_MALFORMED,
	MICROFIP_MSG_OVERRUNS,
	MICROFIP_LINE_ERRORS,
	MICROFIP_MEDIUM1_FAULTS,
	MICROFIP_MEDIUM2_FAULTS,
	MICROFIP_FAILURES,
	MICROFIP_NUM_COUNTERS
};

/* Work that takes long, in the order of its urgency. Jobs 0 to 7 fetch that variable. */
#define MICROFIP_JOBS_FETCH	GENMASK(7, 0)
#define MICROFIP_JOB_RECEIVE	8
#define MICROFIP_JOB_SEND	9
#define MICROFIP_JOB_REPORT	10

/* Where a variable lives. @length is 0 if it is not in use. */
struct microfip_place {
	u16 id;
	u8 length;
	u8 chip;
	u8 first_block;
	u64 lifetime_ns;
};

/* A checked configuration, and what it comes to in the registers. */
struct microfip_setup {
	struct fip_station_config config;
	struct microfip_place places[MICROFIP_NUM_VARS];
	u8 address;
	u8 confa;
	u8 confc;
	u8 confd;
	u8 mpspr;
	u16 arcn;
	u32 bit_ns;
};

struct microfip_chip {
	void __iomem *base;
	unsigned int stride;
	/* For tracing: the device's, and the chip's place on its card */
	const char *name;
	u8 index;
	/* As last written */
	u8 confb;
	u8 confe;
};

struct microfip_var {
	struct fip_var_value value;
	/* The chip's latest value came between these two. */
	ktime_t earliest_arrival;
	ktime_t arrival;
	struct fip_file *owner;
	pid_t owner_pid;
};

struct microfip_sender {
	struct list_head queue;
	unsigned int queued;
	/* Those whose outcome has yet to be posted */
	struct list_head finished;
	/* The head of the queue, while it is in the chip */
	struct microfip_outgoing *loaded;
	/* Nothing is loaded before this time, unless it is 0. */
	ktime_t resume;
	/* CONFA_SEL_ACK or 0, which every write to CONFA has to repeat */
	u8 sel_ack;
	u64 latest;
	u8 outcomes[MICROFIP_NUM_OUTCOMES];
};

struct microfip_receiver {
	struct fip_msg queue[MICROFIP_QUEUE_DEPTH];
	unsigned int first;
	unsigned int queued;
	u64 latest;
	/* Of the message that waits in the chip */
	ktime_t arrival;
	/* The chip holds nothing new: it is off, or is kept full for lack of room. */
	bool is_held;
	bool overrun_reported;
};

/**
 * struct microfip - a card
 * @fdev: its device in the core
 * @pdev: its PCI device
 * @clock_hz: of the chips
 * @num_chips: chip 0 does presence, identification, messages, media and ports
 * @chips: in cascade
 * @media_on_port_a: PIA0 and PIA1 reset the line drivers, while they are low
 * @setup_lock: held to configure, start, stop and reset, to write variables and
 *              to use the ports; never while waiting for the card or the bus
 * @should_run: whether a reset starts the station again; under @setup_lock
 * @is_quiesced: the card must be left alone; under @setup_lock
 * @lock: all that follows, and the registers. It is taken for one of the
 *        manual's sequences at a time, to keep interrupts off only briefly
 * @setup: NULL until configured; changes under both locks
 * @is_ours: the chips may be written to; changes under both locks
 * @pin_address: the station's address after a reset; changes under both locks
 * @is_programmed: the chips should hold @setup, whether running or stopped
 * @state: stopped, running or failed
 * @failure: why it has failed
 * @failure_is_news: that has yet to be logged
 * @is_pulled: it has failed because the card has left its slot
 * @last_look: when the interrupt handler last ran
 * @jobs: BIT() of each job to do
 * @vars: by their number in the chip
 * @sender: outgoing messages
 * @receiver: incoming messages
 * @media: what is known of them
 * @port_a: as last set
 * @timer: queues @tick
 * @tick: expires values and messages
 * @next_tick: when @timer fires, or KTIME_MAX
 */
struct microfip {
	struct fip_device *fdev;
	struct pci_dev *pdev;
	u32 clock_hz;
	unsigned int num_chips;
	struct microfip_chip chips[MICROFIP_MAX_CHIPS];
	bool media_on_port_a;

	struct mutex setup_lock; /* see above */
	bool should_run;
	bool is_quiesced;
	spinlock_t lock; /* see above */
	struct microfip_setup *setup;
	bool is_ours;
	u8 pin_address;
	bool is_programmed;
	enum fip_state state;
	const char *failure;
	bool failure_is_news;
	bool is_pulled;
	ktime_t last_look;
	unsigned long jobs;
	struct microfip_var vars[MICROFIP_NUM_VARS];
	struct microfip_sender sender;
	struct microfip_receiver receiver;
	struct fip_media media;
	u8 port_a;

	struct hrtimer timer;
	struct work_struct tick;
	ktime_t next_tick;
};

static inline struct microfip *microfip_of(const struct fip_file *file)
{
	return fip_device_priv(fip_file_device(file));
}

static inline bool microfip_is_running(const struct microfip *mf)
{
	return READ_ONCE(mf->state) == FIP_STATE_RUNNING;
}

static inline bool microfip_has_failed(const struct microfip *mf)
{
	return READ_ONCE(mf->state) == FIP_STATE_FAILED;
}

static inline ktime_t microfip_bits(const struct microfip *mf, u32 bits)
{
	return ns_to_ktime((u64)bits * mf->setup->bit_ns);
}

static inline bool microfip_is_produced(unsigned int number)
{
	return number % 2 == 0;
}

/* chip.c: the manual's sequences */
u8 microfip_read(const struct microfip_chip *chip, unsigned int reg);
void microfip_write(const struct microfip_chip *chip, unsigned int reg, u8 value);
void microfip_read_bytes(const struct microfip_chip *chip, unsigned int reg, u8 *bytes,
			 size_t length);
void microfip_write_bytes(const struct microfip_chip *chip, unsigned int reg, const u8 *bytes,
			  size_t length);
bool microfip_chip_is_present(const struct microfip_chip *chip);
void microfip_chips_reset(struct microfip *mf);
bool microfip_chips_are_active(struct microfip *mf);
bool microfip_chips_test(struct microfip *mf);
bool microfip_chips_prepare(struct microfip *mf);
void microfip_chips_start(struct microfip *mf);
void microfip_chips_stop(struct microfip *mf);
void microfip_chips_select_interrupts(struct microfip *mf);
bool microfip_chip_flags(struct microfip *mf, unsigned int number);
void microfip_chip_fetch(struct microfip *mf, unsigned int number, u8 *data);
void microfip_chip_publish(struct microfip *mf, unsigned int number, const u8 *data);

/* config.c */
int microfip_plan(struct fip_file *file, struct microfip_setup *setup);

/* chardev.c */
extern const struct fip_board microfip_board;
void microfip_init(struct microfip *mf);

/* card.c */
void microfip_fail(struct microfip *mf, const char *why);
bool microfip_check_chip(struct microfip *mf, unsigned int index);
int microfip_refuse_state(struct fip_file *file);
void microfip_stop(struct microfip *mf);
void microfip_restart(struct microfip *mf);
void microfip_take_over(struct microfip *mf);
void microfip_observe(struct microfip *mf);
int microfip_lock_card(struct fip_file *file);
void microfip_check(struct fip_device *fdev);
void microfip_quiesce(struct fip_device *fdev);
void microfip_recover(struct fip_device *fdev);

/* irq.c */
irqreturn_t microfip_interrupt(int irq, void *data);
irqreturn_t microfip_interrupt_thread(int irq, void *data);
void microfip_lock_caught_up(struct microfip *mf) __acquires(&mf->lock);
void microfip_unlock(struct microfip *mf) __releases(&mf->lock);
u8 microfip_read_status(struct microfip *mf, ktime_t now);
bool microfip_flags_are_clear(struct microfip *mf, u8 flags);
void microfip_tick_init(struct microfip *mf);
void microfip_tick_cancel(struct microfip *mf);
void microfip_tick_by(struct microfip *mf, ktime_t when);

/* variable.c */
void microfip_var_note_arrival(struct microfip *mf, unsigned int number, ktime_t now);
void microfip_var_fetch(struct microfip *mf, unsigned int number);
void microfip_vars_tick(struct microfip *mf, ktime_t now);
void microfip_vars_stop(struct microfip *mf, ktime_t now);
void microfip_vars_create(struct microfip *mf);
void microfip_vars_start(struct microfip *mf);
int microfip_vars_check_unowned(struct fip_file *file);
void microfip_vars_disown(struct microfip *mf, const struct fip_file *file);
int microfip_ioctl_exchange(struct fip_file *file, void *arg);
int microfip_ioctl_claim(struct fip_file *file, void *arg);
int microfip_ioctl_release(struct fip_file *file, void *arg);

/* send.c */
void microfip_sender_note_status(struct microfip *mf, u8 status, ktime_t now);
void microfip_sender_load(struct microfip *mf);
void microfip_sender_report(struct microfip *mf);
void microfip_sender_tick(struct microfip *mf, ktime_t now);
void microfip_sender_forget_file(struct microfip *mf, const struct fip_file *file);
void microfip_sender_stop(struct microfip *mf, ktime_t now);
int microfip_ioctl_send(struct fip_file *file, void *arg);
int microfip_ioctl_wait(struct fip_file *file, void *arg);

/* receive.c */
void microfip_receiver_note_status(struct microfip *mf, u8 status, ktime_t now);
void microfip_receiver_collect(struct microfip *mf);
void microfip_receiver_start(struct microfip *mf);
int microfip_ioctl_receive(struct fip_file *file, void *arg);

/* media.c */
void microfip_media_note_status(struct microfip *mf, u8 status, ktime_t now);
void microfip_media_note_state(struct microfip *mf);
int microfip_ioctl_get_media(struct fip_file *file, void *arg);
int microfip_ioctl_clear_media(struct fip_file *file, void *arg);
int microfip_ioctl_reset_media(struct fip_file *file, void *arg);
int microfip_ioctl_get_port(struct fip_file *file, void *arg);
int microfip_ioctl_set_port(struct fip_file *file, void *arg);

/* Gives CONFA's commands to the chip that does the messages. */
static inline void microfip_command(struct microfip *mf, u8 commands)
{
	microfip_write(&mf->chips[0], CONFA, mf->setup->confa | mf->sender.sel_ack | commands);
}

#endif
