/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A card with MICROFIP chips, which together make one WorldFIP station. card.c
 * describes the station's states, and jobs.c the locks and the card's thread.
 *
 * A bus arbiter polls identifiers, and the station that produces each one answers with its
 * value. A value is valid for a time, which WorldFIP calls promptness at a consumer and
 * refreshment at the producer. A station that scans consumes more identifiers than the
 * chip has variables, by giving one of them each identifier in turn: see scan.c.
 */
#ifndef MICROFIP_CARD_H
#define MICROFIP_CARD_H

#include <linux/fip_worldfip.h>
#include <linux/hashtable.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/kthread.h>
#include <linux/list.h>
#include <linux/math64.h>
#include <linux/rtmutex.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>

#include "fip_timer.h"
#include "fip_wait.h"
#include "registers.h"
#include "timetable.h"

#define MICROFIP_QUEUE_DEPTH	128
#define MICROFIP_NUM_OUTCOMES	1024
#define MICROFIP_LOOK_PERIOD_NS	(10 * NSEC_PER_MSEC)

/* Variables go by numbers: first the chip's eight, and then those that are scanned. */
#define MICROFIP_MAX_NUMBERS	(MICROFIP_NUM_VARS + FIP_SCAN_MAX_VARS)

/* The station's longest transaction, a message with its retry, takes fewer bit times than this. */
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
	MICROFIP_VARS_MISSING,
	MICROFIP_NUM_COUNTERS
};

/* The work that no caller asks for, in the order of its urgency. */
enum microfip_job {
	MICROFIP_JOB_SCAN,		/* move Var7 on to another identifier */
	MICROFIP_JOB_TICK,		/* act on the deadlines that have come */
	MICROFIP_JOB_SYNC,		/* post FIP_EVENT_SYNC */
	MICROFIP_JOB_VAR_SENT,		/* post FIP_EVENT_VAR_SENT */
	MICROFIP_JOB_SCANNED,		/* publish the value that MICROFIP_JOB_SCAN has copied */
	MICROFIP_JOB_FETCH_VAR1,	/* copy a new value out of its chip */
	MICROFIP_JOB_FETCH_VAR3,
	MICROFIP_JOB_FETCH_VAR5,
	MICROFIP_JOB_FETCH_VAR7,
	MICROFIP_JOB_STATUS,		/* find out what has happened to the messages */
	MICROFIP_JOB_RECEIVE,		/* copy a message out of the chip */
	MICROFIP_JOB_LOAD,		/* copy the next message into the chip */
	MICROFIP_JOB_REPORT,		/* post the outcome of one message */
	MICROFIP_JOB_CHECK,		/* make sure that the chips still work */
	MICROFIP_NUM_JOBS
};

#define MICROFIP_ALL_JOBS	GENMASK(MICROFIP_NUM_JOBS - 1, 0)
#define MICROFIP_FETCH_JOBS	GENMASK(MICROFIP_JOB_FETCH_VAR7, MICROFIP_JOB_FETCH_VAR1)

/**
 * struct microfip_place - how a variable is set up
 * @node: links it into &microfip_setup.by_id
 * @id: is its identifier on the bus
 * @length: is its length in bytes, or 0 if it is not in use
 * @chip: is the index of the chip that holds it
 * @first_block: is where it begins in that chip's memory
 * @lifetime_ns: is its promptness or refreshment, or 0 if its values never expire
 * @period_ns: is how often a scanned one is said to be polled, or 0
 *
 * While a station scans, the place of Var7 is no variable of its own. It has the memory
 * that the scanned ones share, and the identifier with which the chip is started.
 */
struct microfip_place {
	struct hlist_node node;
	u16 id;
	u8 length;
	u8 chip;
	u8 first_block;
	u64 lifetime_ns;
	u64 period_ns;
};

/**
 * struct microfip_setup - a checked configuration, and the memory that it needs
 * @config: is the configuration that programs read back, with as many of @entries as fit
 * @entries: has all its variables, in the order in which they were given
 * @num_entries: is their number
 * @num_scanned: is how many of them are scanned
 * @places: has them by their numbers
 * @by_id: has those places by their identifiers
 * @vars: is the memory that becomes &microfip.vars
 * @timetable: is NULL unless variables are scanned
 * @first_sync_id: is the synchronisation identifier with which the chips are started
 * @address: is the station's address
 * @confa: is for the register of that name, like the next four
 * @confc: see @confa
 * @confd: see @confa
 * @mpspr: see @confa
 * @arcn: see @confa
 * @bit_ns: is the time of one bit
 */
struct microfip_setup {
	struct fip_station_config config;
	struct fip_var_config *entries;
	unsigned int num_entries;
	unsigned int num_scanned;
	struct microfip_place places[MICROFIP_MAX_NUMBERS];
	DECLARE_HASHTABLE(by_id, 8);
	struct microfip_var *vars;
	struct microfip_timetable *timetable;
	u16 first_sync_id;
	u8 address;
	u8 confa;
	u8 confc;
	u8 confd;
	u8 mpspr;
	u16 arcn;
	u32 bit_ns;
};

/**
 * struct microfip_chip - one chip of a card
 * @base: is the address of its first register
 * @stride: is the distance in bytes from one register to the next
 * @name: is the name of its device, for tracing
 * @index: is its place in the cascade, for tracing
 * @confb: has the variables that are turned on, as in CONFB
 * @confe: has the enabled interrupts, as in CONFE; changes under both of the card's locks
 * @is_started: the interrupt handler may touch the chip; changes under both locks
 */
struct microfip_chip {
	void __iomem *base;
	unsigned int stride;
	const char *name;
	u8 index;
	u8 confb;
	u8 confe;
	bool is_started;
};

/**
 * struct microfip_var - what is known of a variable
 * @value: is the latest value that was received or written
 * @lost_flag: the chip has cleared the valid bit of a good @value, because we read it
 * @first_due: is when a consumed variable counts as missing, unless a value has
 *             come since the start. It is KTIME_MAX once either has happened
 * @owner: is the file that may write a produced variable, or NULL
 * @owner_pid: is the process that claimed it, for the message that others get
 */
struct microfip_var {
	struct fip_var_value value;
	bool lost_flag;
	ktime_t first_due;
	struct fip_file *owner;
	struct pid *owner_pid;
};

/**
 * struct microfip_outgoing - room for a message to send
 * @node: links it into one of the three lists of &struct microfip_sender
 * @file: has queued it
 * @cutoff: is the time from which it must not be in the chip
 * @deadline: is when it times out, shortly after @cutoff
 * @msg: is the message
 */
struct microfip_outgoing {
	struct list_head node;
	const struct fip_file *file;
	ktime_t cutoff;
	ktime_t deadline;
	struct fip_msg msg;
};

/**
 * struct microfip_sender - the outgoing messages
 * @queue: lists those that wait for their outcome, the oldest first
 * @queued: is their number
 * @finished: lists those whose outcome has yet to be posted
 * @unused: lists the rest of @entries
 * @loaded: is the head of @queue while it is in the chip, or else NULL
 * @resume: is a time before which nothing may be loaded, or 0
 * @sel_ack: is CONFA_SEL_ACK or 0, which every write to CONFA has to repeat
 * @latest: is the number of the newest message
 * @reports: counts the posted outcomes, so that a sleeper needs no lock to see one
 * @outcomes: has the outcomes of the newest messages, by their numbers
 * @entries: holds all the messages, so that sending allocates nothing
 */
struct microfip_sender {
	struct list_head queue;
	unsigned int queued;
	struct list_head finished;
	struct list_head unused;
	struct microfip_outgoing *loaded;
	ktime_t resume;
	u8 sel_ack;
	u64 latest;
	unsigned int reports;
	u8 outcomes[MICROFIP_NUM_OUTCOMES];
	struct microfip_outgoing entries[MICROFIP_QUEUE_DEPTH];
};

/**
 * struct microfip_receiver - the incoming messages
 * @queue: is a ring of those that no program has taken yet
 * @first: is the index of the oldest
 * @queued: is their number
 * @latest: is the number of the newest message
 * @is_held: the chip has nothing new, because its receiver is off or is being left full
 * @overrun_reported: the chip's present overrun flag has had its event
 */
struct microfip_receiver {
	struct fip_msg queue[MICROFIP_QUEUE_DEPTH];
	unsigned int first;
	unsigned int queued;
	u64 latest;
	bool is_held;
	bool overrun_reported;
};

/**
 * struct microfip_media - the two redundant lines
 * @known: has their states and counts, as programs get them
 * @holds_trips: the chip is told not to restart a line driver, whatever is configured
 * @restart_due: is when a tripped line driver should have been restarted by the timer
 * @next_look: is when their flags are to be read again
 * @next_error_event: is the earliest time for another FIP_EVENT_LINE_ERRORS
 */
struct microfip_media {
	struct fip_media known;
	bool holds_trips;
	ktime_t restart_due;
	ktime_t next_look;
	ktime_t next_error_event;
};

enum microfip_scan_phase {
	MICROFIP_SCAN_CONCLUDED,	/* there is no visit, or its outcome is known */
	MICROFIP_SCAN_BLIND,		/* the chip may still report an earlier identifier */
	MICROFIP_SCAN_LISTENING,	/* the identifier has not been polled yet */
	MICROFIP_SCAN_POLLED,		/* its answer is awaited */
};

/**
 * struct microfip_scan - where scanning stands
 * @phase: is under the card's irq_lock. The fields up to @answered belong to the holder
 *         of the card's lock while it is MICROFIP_SCAN_CONCLUDED, and else to irq_lock
 * @method: is how the chip is given an identifier
 * @visit: is what the chip listens to
 * @value_id: is in VIDGL and VIDGH
 * @sync_id: is in SIDGL and SIDGH
 * @blind_until: is when MICROFIP_SCAN_BLIND can end
 * @trusted_from: is when any answer to an earlier identifier must have ended
 * @is_trusted: IRQSA has been read since @trusted_from
 * @showed_value: Var7's valid bit was set when the identifier was polled
 * @deadline: is when the visit ends, unless something is heard
 * @outcome: is how it has ended
 * @polled: is when the identifier was heard
 * @answered: is when its value was heard
 * @tries_restarting: this visit tries FIP_SCAN_RESTARTING, while the method is unknown
 * @timer: schedules MICROFIP_JOB_SCAN
 * @copy_number: is the variable whose value waits in @copy, or 0
 * @copy_time: is when the latest value came
 * @copy: holds that value
 */
struct microfip_scan {
	enum microfip_scan_phase phase;
	enum fip_scan_method method;
	struct microfip_visit visit;
	u16 value_id;
	u16 sync_id;
	ktime_t blind_until;
	ktime_t trusted_from;
	bool is_trusted;
	bool showed_value;
	ktime_t deadline;
	enum microfip_outcome outcome;
	ktime_t polled;
	ktime_t answered;
	bool tries_restarting;
	struct fip_timer timer;
	unsigned int copy_number;
	ktime_t copy_time;
	u8 copy[MICROFIP_MAX_VAR_LENGTH];
};

/**
 * struct microfip_wiring - how a card connects its line drivers
 * @num_media: is their number, 1 or 2
 * @media_on_port_a: a low level on PIA0 or PIA1 resets one, instead of RST1N or RST2N
 * @port_a_inverted: INVA is high, so a 1 in the register gives that low level
 * @port_a_reserved: the rest of port A serves the media too, so programs must not set it
 */
struct microfip_wiring {
	unsigned int num_media;
	bool media_on_port_a;
	bool port_a_inverted;
	bool port_a_reserved;
};

/**
 * struct microfip - a card
 * @fdev: is its device in the core
 * @pdev: is its PCI device
 * @clock_hz: is the clock of its chips
 * @num_chips: is their number
 * @chips: are in cascade. Chip 0 does presence, identification, messages, media and ports
 * @wiring: describes its line drivers
 * @thread: is the card's thread
 * @work: does the jobs in that thread
 * @timer: schedules MICROFIP_JOB_TICK
 * @log_failure: writes @failure to the kernel's log
 * @irq_lock: guards the three fields after it, and IRQSA, CONFE and RESET. During a visit
 *            it also guards most of @scan, and SIDGL and SIDGH of the chip that scans
 * @jobs: has BIT() of each waiting job
 * @causes: has the time at which the driver learnt of each job, for its time stamp
 * @is_locked: someone holds @lock, so the interrupt handler must leave every job to the thread
 * @lock: guards the fields after it, and all other registers. Use microfip_lock()
 * @setup: is NULL until the station is configured
 * @state: is stopped, running or failed
 * @should_run: a reset is to start the station again
 * @is_quiesced: the card must be left alone, for a suspend or a PCI reset
 * @is_ours: the chips may be written to. An unlisted card is only read until it is first used
 * @is_programmed: the chips should hold @setup, whether they are running or stopped
 * @is_pulled: the station has failed because the card has left its slot
 * @failure: says why the station has failed
 * @failure_is_news: @failure has yet to be logged
 * @pin_address: is the address on the card's pins, which the chips have after a reset
 * @port_a: has the lines of port A as a program last set them, beside those of the media
 * @num_files: is the number of open files
 * @next_tick: is when @timer expires, or KTIME_MAX
 * @vars: has the variables of @setup, by their numbers
 * @num_vars: is the size of that array, or 0
 * @scan: is where scanning stands
 * @media: is what is known of the media
 * @sender: has the outgoing messages
 * @receiver: has the incoming messages
 */
struct microfip {
	struct fip_device *fdev;
	struct pci_dev *pdev;
	u32 clock_hz;
	unsigned int num_chips;
	struct microfip_chip chips[MICROFIP_MAX_CHIPS];
	struct microfip_wiring wiring;
	struct kthread_worker *thread;
	struct kthread_work work;
	struct fip_timer timer;
	struct work_struct log_failure;

	spinlock_t irq_lock; /* see above */
	unsigned long jobs;
	ktime_t causes[MICROFIP_NUM_JOBS];
	bool is_locked;

	struct rt_mutex lock;
	struct microfip_setup *setup;
	enum fip_state state;
	bool should_run;
	bool is_quiesced;
	bool is_ours;
	bool is_programmed;
	bool is_pulled;
	const char *failure;
	bool failure_is_news;
	u8 pin_address;
	u8 port_a;
	unsigned int num_files;
	ktime_t next_tick;
	struct microfip_var *vars;
	unsigned int num_vars;
	struct microfip_scan scan;
	struct microfip_media media;
	struct microfip_sender sender;
	struct microfip_receiver receiver;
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
	return number < MICROFIP_NUM_VARS && number % 2 == 0;
}

/* Tells whether this chip is the one that scans. */
static inline bool microfip_scans_with(const struct microfip *mf, unsigned int index)
{
	return mf->setup->num_scanned && mf->setup->places[MICROFIP_VAR_GLOBAL].chip == index;
}

/*
 * Returns when next to poll the flags that raise no interrupt. All cards get the same moments,
 * so the CPU wakes once for them.
 */
static inline ktime_t microfip_next_look(ktime_t now)
{
	return (div_u64(now, MICROFIP_LOOK_PERIOD_NS) + 1) * MICROFIP_LOOK_PERIOD_NS;
}

static inline enum microfip_job microfip_job_to_fetch(unsigned int number)
{
	return MICROFIP_JOB_FETCH_VAR1 + number / 2;
}

static inline unsigned int microfip_fetched_by(enum microfip_job job)
{
	return (job - MICROFIP_JOB_FETCH_VAR1) * 2 + 1;
}

/* chip.c: the manual's sequences */
u8 microfip_read(const struct microfip_chip *chip, unsigned int reg);
void microfip_write(const struct microfip_chip *chip, unsigned int reg, u8 value);
void microfip_read_bytes(const struct microfip_chip *chip, unsigned int reg, u8 *bytes,
			 size_t length);
void microfip_write_bytes(const struct microfip_chip *chip, unsigned int reg, const u8 *bytes,
			  size_t length);
bool microfip_chip_is_present(const struct microfip_chip *chip);
bool microfip_chip_is_intact(const struct microfip *mf, unsigned int index);
void microfip_chips_reset(struct microfip *mf);
bool microfip_chips_are_active(struct microfip *mf);
bool microfip_chips_test(struct microfip *mf);
bool microfip_chips_prepare(struct microfip *mf);
void microfip_chips_start(struct microfip *mf);
void microfip_chips_stop(struct microfip *mf);
void microfip_chips_select_interrupts(struct microfip *mf);
bool microfip_chip_flags(struct microfip *mf, unsigned int number);
void microfip_chip_turn_off(struct microfip *mf, unsigned int number);
void microfip_chip_copy(struct microfip *mf, unsigned int number, u8 *data);
void microfip_chip_turn_on(struct microfip *mf, unsigned int number);
void microfip_chip_set_port_a(struct microfip *mf, u8 media_in_reset);
ktime_t microfip_chip_publish(struct microfip *mf, unsigned int number, const u8 *data);
void microfip_command(struct microfip *mf, u8 commands);

/* config.c */
int microfip_plan(struct fip_file *file, struct microfip_setup *setup, u8 pin_address);
struct microfip_setup *microfip_setup_create(const struct fip_station_config *config,
					     const struct fip_var_config *entries,
					     unsigned int num_entries);
void microfip_setup_free(struct microfip_setup *setup);
const struct microfip_place *microfip_find_place(const struct microfip_setup *setup, u16 id);

/* chardev.c */
extern const struct fip_board microfip_board;

/* card.c */
int microfip_init(struct microfip *mf);
void microfip_fail(struct microfip *mf, const char *why);
bool microfip_check_chip(struct microfip *mf, unsigned int index);
bool microfip_check_chips(struct microfip *mf);
void microfip_check_card(struct microfip *mf);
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
void microfip_note_job(struct microfip *mf, enum microfip_job job, ktime_t now);
bool microfip_look(struct microfip *mf, unsigned int index);
u8 microfip_read_status(struct microfip *mf, ktime_t now);
bool microfip_flags_are_clear(struct microfip *mf, u8 flags);
void microfip_post_identifier(struct microfip *mf, enum microfip_job job, ktime_t when);

/* jobs.c */
int microfip_jobs_start(struct microfip *mf);
void microfip_jobs_stop(struct microfip *mf);
void microfip_lock(struct microfip *mf);
void microfip_unlock(struct microfip *mf);
void microfip_schedule(struct microfip *mf, enum microfip_job job, ktime_t now);
unsigned long microfip_do_job(struct microfip *mf, unsigned long mask);
void microfip_let_scan_in(struct microfip *mf, unsigned int step);
void microfip_drop_jobs(struct microfip *mf, unsigned long kept);
void microfip_tick_by(struct microfip *mf, ktime_t when);

/* variable.c */
bool microfip_var_is_quick(const struct microfip *mf, unsigned int number, ktime_t now);
bool microfip_var_fetch(struct microfip *mf, unsigned int number, ktime_t arrival);
void microfip_var_update(struct microfip *mf, unsigned int number, const u8 *data, ktime_t when);
void microfip_var_invalidate(struct microfip *mf, unsigned int number, ktime_t now);
void microfip_var_expire_if_due(struct microfip *mf, unsigned int number, ktime_t now);
void microfip_vars_note_cleared(struct microfip *mf, unsigned int index, u8 flags);
ktime_t microfip_vars_refresh(struct microfip *mf);
void microfip_vars_tick(struct microfip *mf);
void microfip_vars_stop(struct microfip *mf, ktime_t now);
void microfip_vars_create(struct microfip *mf);
void microfip_vars_start(struct microfip *mf);

/* exchange.c */
int microfip_vars_check_owners(struct fip_file *file, unsigned long numbers);
void microfip_vars_disown(struct microfip *mf, const struct fip_file *file);
int microfip_ioctl_exchange(struct fip_file *file, void *arg);
int microfip_ioctl_batch(struct fip_file *file, void *arg);
int microfip_ioctl_claim(struct fip_file *file, void *arg);
int microfip_ioctl_release(struct fip_file *file, void *arg);

/* scan.c */
void microfip_scan_init(struct microfip_scan *scan);
int microfip_scan_plan(struct microfip_setup *setup);
void microfip_scan_start(struct microfip *mf);
void microfip_scan_stop(struct microfip *mf);
void microfip_scan_note_causes(struct microfip *mf, u8 causes, ktime_t now);
void microfip_scan_advance(struct microfip *mf);
void microfip_scan_deliver(struct microfip *mf);

/* send.c */
void microfip_sender_init(struct microfip_sender *sender);
void microfip_sender_note_status(struct microfip *mf, u8 status, ktime_t now);
void microfip_sender_load(struct microfip *mf);
void microfip_sender_report(struct microfip *mf);
void microfip_sender_tick(struct microfip *mf);
void microfip_sender_forget_file(struct microfip *mf, const struct fip_file *file);
void microfip_sender_stop(struct microfip *mf, ktime_t now);
int microfip_ioctl_send(struct fip_file *file, void *arg);
int microfip_ioctl_wait(struct fip_file *file, void *arg);

/* receive.c */
void microfip_receiver_note_status(struct microfip *mf, u8 status, ktime_t now);
void microfip_receiver_collect(struct microfip *mf, ktime_t arrival);
void microfip_receiver_start(struct microfip *mf);
int microfip_ioctl_receive(struct fip_file *file, void *arg);

/* media.c */
void microfip_media_note_status(struct microfip *mf, u8 status, ktime_t now);
void microfip_media_note_state(struct microfip *mf);
void microfip_media_refresh(struct microfip *mf);
void microfip_media_tick(struct microfip *mf);
int microfip_ioctl_get_media(struct fip_file *file, void *arg);
int microfip_ioctl_clear_media(struct fip_file *file, void *arg);
int microfip_ioctl_reset_media(struct fip_file *file, void *arg);
int microfip_ioctl_get_port(struct fip_file *file, void *arg);
int microfip_ioctl_set_port(struct fip_file *file, void *arg);

#endif
