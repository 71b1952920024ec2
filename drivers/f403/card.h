/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The F403's channels, as the character device, GPIO and hwmon share them.
 *
 * The host talks to the card in MEN's DSFI2 protocol, over a UART (the "link"). Requests go
 * to an "instance": the handler, which stands for the card itself, or a group of four
 * channels. A master "links" an instance to own it, sends it a configuration block and then
 * starts it. To "relink" is to unlink it and do all that again, which is how its settings
 * change. An instance's "flags" are the bits of its interrupt status. A closed output conducts.
 *
 * Three locks serve the channels, and each passes on the priority of a task that waits
 * for it. From the outermost, within card->start_lock:
 *
 *   card->lock   is held for a job of several requests: a poll, a recovery, a claim,
 *                a change of settings, or the status of one group.
 *   group->lock  is held while that group's outputs are written or relinked. Several
 *                are taken in rising order.
 *   the link     is owned for one request (see link.h).
 *
 * Writing outputs and reading levels do without card->lock, so they never wait for a
 * job to end. What a write looks at, which is a group's mode, setup and faults and its
 * channels' settings and owners, changes only under card->lock and group->lock together.
 *
 * A "mask" has a bit for each channel of the card, and "bits" one for each channel of
 * a group. A @file of NULL stands for the GPIO chip.
 */
#ifndef F403_CARD_H
#define F403_CARD_H

#include <linux/device.h>
#include <linux/mutex.h>
#include <linux/rtmutex.h>
#include <linux/sched.h>

#include "dsfi2.h"
#include "flash.h"
#include "poller.h"
#include "proof.h"

#define F403_FAULTS_THAT_OPEN_GROUP	(FIP_BINIO_FAULT_MONITOR | FIP_BINIO_FAULT_UNDERVOLTAGE)

/* The handler's inputs and interrupt status have these bits for temperature, voltage and power. */
#define HANDLER_ALARMS		GENMASK(2, 0)

struct devlink;
struct f403_gpio;
struct f403_irqs;

/**
 * struct f403_instance - the handler, or a group, as a DSFI2 slave
 * @number: is its address
 * @master: is the ID of the master that holds it
 * @mode: says what we can do with it
 * @set_up: it has our configuration block
 * @raw: a program looks after its link and its interrupt status, with raw calls
 */
struct f403_instance {
	u8 number;
	u8 master;
	enum fip_binio_mode mode;
	bool set_up;
	bool raw;
};

/**
 * struct f403_owner - who has claimed a channel
 * @pid: is the process, or NULL if the channel is free
 * @file: is its open file, or NULL for a GPIO line
 * @name: is the name of the process
 * @holds: the output keeps its value when it is released
 */
struct f403_owner {
	struct pid *pid;
	struct fip_file *file;
	char name[TASK_COMM_LEN];
	bool holds;
};

/**
 * struct f403_channel - one input or output
 * @config: has its settings
 * @owner: has claimed it
 * @faults: has its own latched faults
 * @gpio_debounce_us: replaces the debounce time of @config, unless it is 0
 * @changed_at: is when its pin was last seen to change
 */
struct f403_channel {
	struct fip_binio_channel_config config;
	struct f403_owner owner;
	u32 faults;
	u32 gpio_debounce_us;
	ktime_t changed_at;
};

/**
 * struct f403_group - four channels with one supply
 * @card: is the card that it is on
 * @instance: says how it is reached
 * @first: is the number of its first channel
 * @channel: points to its part of the card's array
 * @lock: protects the members from here down to @faults
 * @setup: is the configuration that the card has been given
 * @values: has the outputs that are meant to be closed. The card may have more
 *          closed, but only while the link is not trusted
 * @unarmed: has the outputs that were not written since their watchdog was set.
 *           An expiry of such a watchdog is not a fault
 * @expired: has those of @unarmed whose watchdog has expired, and holds them open
 * @faults: has the latched faults of the group's supply
 * @present: has those of @faults whose cause lasts
 * @over_35v: the group's supply is above 35 V
 * @levels: has the pins' levels as last read
 * @reported: has the levels that the latest events gave
 * @explained: has the channels whose change flag may belong to an edge already seen
 */
struct f403_group {
	struct f403_card *card;
	struct f403_instance instance;
	unsigned int first;
	struct f403_channel *channel;

	struct rt_mutex lock;
	struct binio_setup setup;
	u8 values;
	u8 unarmed;
	u8 expired;
	u32 faults;

	u32 present;
	bool over_35v;
	u8 levels;
	u8 reported;
	u8 explained;
};

/**
 * struct f403_card - one F403
 * @dev: is its PCI device
 * @fdev: is its character device
 * @link: carries the requests to its instances
 * @flash: is its flash core
 * @poller: polls it for edges and faults
 * @hwmon: is its hwmon device, or NULL
 * @devlink: is its devlink instance, or NULL
 * @start_lock: is held while the card is started or stopped, or a program uses its UART
 * @explorer: is the file of that program, or NULL. It changes under @start_lock
 * @lock: protects what follows
 * @proof: says what is known of the link's layout
 * @gpio: is its GPIO chip, or NULL
 * @irqs: has that chip's interrupts, or is NULL
 * @info: is what the card says of itself
 * @handler: is instance 0
 * @num_groups: is 0 until a layout has been proven, and never changes afterwards
 * @group: has the groups, so group 1 is at index 0
 * @channel: has the channels by their numbers
 * @faults: has the latched faults of the card as a whole
 * @present: has those of @faults whose cause lasts
 * @may_have_fallen_back: the handler's inputs have shown a fallback to the factory image
 *                        ever since it was set up; see faults.c
 * @checks_slot: the settings name the slot that the card must be in
 * @announced: is the latest link event
 * @wanted: is scratch space for the channels' next settings
 * @block: is scratch space for a configuration block
 */
struct f403_card {
	struct device *dev;
	struct fip_device *fdev;
	struct f403_link link;
	struct f403_flash flash;
	struct f403_poller poller;
	struct device *hwmon;
	struct devlink *devlink;
	struct mutex start_lock;	/* comes before all other locks */
	struct fip_file *explorer;

	struct rt_mutex lock;
	struct f403_proof proof;
	struct f403_gpio *gpio;
	struct f403_irqs *irqs;
	struct fip_binio_info info;
	struct f403_instance handler;
	unsigned int num_groups;
	struct f403_group group[FIP_BINIO_MAX_GROUPS];
	struct f403_channel channel[FIP_BINIO_MAX_CHANNELS];
	u32 faults;
	u32 present;
	bool may_have_fallen_back;
	bool checks_slot;
	struct fip_binio_link_event announced;
	struct fip_binio_channel_config wanted[FIP_BINIO_MAX_CHANNELS];
	u8 block[DSFI2_CONFIG_SIZE];
};

static inline u32 f403_all_channels(const struct f403_card *card)
{
	return BIT(card->num_groups * BINIO_CHANNELS) - 1;
}

static inline u8 f403_bits(const struct f403_group *group, u32 mask)
{
	return mask >> group->first & BINIO_ALL;
}

static inline u32 f403_mask(const struct f403_group *group, u8 bits)
{
	return (u32)bits << group->first;
}

/* Gives the first group from @group on that has a channel in @mask, or NULL. */
static inline struct f403_group *f403_next_group(struct f403_card *card, struct f403_group *group,
						 u32 mask)
{
	for (; group < card->group + card->num_groups; group++) {
		if (f403_bits(group, mask))
			return group;
	}
	return NULL;
}

#define f403_for_each_group(g, card, mask)				\
	for (g = f403_next_group(card, (card)->group, mask); g;		\
	     g = f403_next_group(card, (g) + 1, mask))

/* Tells whether the instance's interrupt status is ours to read and clear. */
static inline bool f403_has_flags(const struct f403_instance *instance)
{
	return instance->mode == FIP_BINIO_MODE_ACTIVE && !instance->raw;
}

static inline const struct fip_binio_layout *f403_layout_of(const struct f403_group *group)
{
	return &group->card->link.layout;
}

static inline int f403_group_read(struct f403_group *group, u8 function,
				  enum fip_binio_number length, u8 reply[FIP_BINIO_PAYLOAD_MAX])
{
	return f403_dsfi2_read_payload(&group->card->link, group->instance.number, function, length,
				       reply);
}

static inline int f403_group_read_config(struct f403_group *group, u8 block[DSFI2_CONFIG_SIZE])
{
	return f403_dsfi2_read(&group->card->link, group->instance.number, DSFI2_GET_CONFIG, block,
			       DSFI2_CONFIG_SIZE);
}

static inline bool f403_is_owner(const struct f403_channel *channel, const struct fip_file *file)
{
	return READ_ONCE(channel->owner.pid) && READ_ONCE(channel->owner.file) == file;
}

/*
 * The files follow from the lowest layer to the highest, and each calls only those
 * before it, except to add the interfaces and to tell the GPIO chip of changes. Unless its
 * comment says otherwise, a function needs card->lock, and its caller must hold no group's
 * lock. "Both locks" are card->lock and the group's.
 */

/* group.c */

/* Keeps the reason for @file and returns @error, under any lock or none. */
int f403_refuse(struct f403_card *card, struct fip_file *file, int error, const char *format, ...)
		__printf(4, 5);
/* Gives a channel's number as text such as "2.1", under any lock or none. */
const char *f403_label(unsigned int number);

/* These take and give back the locks of the groups in @mask, with or without card->lock. */
void f403_lock_groups(struct f403_card *card, u32 mask);
int f403_lock_groups_interruptible(struct f403_card *card, u32 mask);
void f403_unlock_groups(struct f403_card *card, u32 mask);

/* These only look, so either card->lock or the group's lock is enough. */
int f403_check_active(const struct f403_group *group);
u8 f403_watchdog_bits(const struct binio_setup *setup);
/* Gives the channels that one of @faults holds open. */
u8 f403_faulted_bits(const struct f403_group *group, u32 faults);
u8 f403_closed_bits(const struct f403_group *group);

/* Lets watchdogs count from the next write, unless they have tripped. It needs both locks. */
void f403_disarm(struct f403_group *group, u8 bits);
/* Tests the layout's payloads on this group, unless one has passed. It needs both locks. */
int f403_check_payloads(struct f403_group *group);
/* Gives the group a configuration, by unlinking and starting it. It needs both locks. */
int f403_relink(struct f403_group *group, const struct binio_setup *setup, u8 values);
/* Gives the group its last configuration again, with all outputs open. It needs both locks. */
int f403_restore_group(struct f403_group *group);
/* Checks that the instance is still in the mode that we believe, and doubts the link if not. */
int f403_audit_link(struct f403_card *card, const struct f403_instance *instance);

/* faults.c */

int f403_read_faults(struct f403_group *group);
int f403_read_card_faults(struct f403_card *card);
/* Does the same, but forgets the card's faults that are over and are not in @kept. */
int f403_refresh_card_faults(struct f403_card *card, u32 kept);
int f403_clear_internal_watchdog(struct f403_card *card);
/* Reads the card's faults, and which image it has started from. */
int f403_read_image(struct f403_card *card);
/* Reads the card's faults, and also those that it has flagged and that are over. */
int f403_scan_handler(struct f403_card *card);
/* This may close outputs. It needs only the group's lock. */
int f403_clear_latches(struct f403_group *group, struct binio_latches latches);

/* outputs.c */

/* This needs no lock. A signal can keep a file from starting, but never a GPIO consumer. */
int f403_write(struct f403_card *card, struct fip_file *file, u32 mask, u32 values);
/* Opens what @file owns of @mask, and goes on after an error. It needs no lock. */
void f403_open_all_we_can(struct f403_card *card, const struct fip_file *file, u32 mask);
/* This checks nothing, and needs only the group's lock. */
int f403_write_bits(struct f403_group *group, u8 bits, u8 values);
/* Makes the watchdogs of outputs that were just written count. It needs only the group's lock. */
int f403_arm(struct f403_group *group, u8 bits);
/* Opens the outputs that the card has closed and should not. It needs only the group's lock. */
int f403_open_unwanted(struct f403_group *group);

/* inputs.c */

/* Reads the flags and levels, and sends their events. With @everything, it reads the faults too. */
int f403_scan_group(struct f403_group *group, bool everything);
/* Checks the group's mode with f403_audit_link(), and then scans everything. */
int f403_audit_group(struct f403_group *group);
/* Sends the events of the levels that have changed, and leaves the flags to a scan. */
void f403_report_levels(struct f403_group *group);
/* Ends the debouncing of the levels that were still unchanged at @time. */
void f403_settle_inputs(struct f403_group *group, ktime_t time);
/* Reads the levels at the pins. */
int f403_read_levels(struct f403_card *card, u32 mask, u32 *levels);
/* Does the same without card->lock. If it returns false, use f403_read_levels() instead. */
bool f403_peek_levels(struct f403_card *card, u32 mask, u32 *levels);
/* Scans the groups, and gives the debounced levels. */
int f403_catch_up(struct f403_card *card, u32 mask, u32 *levels);

/* clear.c */

int f403_clear_faults(struct f403_card *card, u32 mask, u32 faults, u32 *remaining);

/* recovery.c */

u32 f403_channels_in_mode(struct f403_card *card, enum fip_binio_mode mode);
/* Brings every instance to a known state, and returns the last error. */
int f403_recover_all(struct f403_card *card);
/* Does so if the link is doubted, and announces what has changed. */
void f403_recover(struct f403_card *card);
/* Sends a link event if a mode has changed. */
void f403_announce(struct f403_card *card);
/* Announces that the card has lost its settings. Returns false if that was already announced. */
bool f403_announce_reset(struct f403_card *card);
/* Makes the next recovery set every instance up again, with its outputs open. */
void f403_forget_instances(struct f403_card *card);

/* Evaluates @call, and once more after a recovery if the card was not as expected. */
#define f403_with_recovery(card, call)					\
({									\
	int __ret = 0;							\
									\
	for (int __tries = 0; __tries < 2; __tries++) {			\
		f403_recover(card);					\
		__ret = (call);						\
		if (__ret != -ENOLINK && __ret != -EACCES)		\
			break;						\
	}								\
	__ret;								\
})

/* poller.c and scheduler.c are declared in poller.h. */

/* owners.c */

int f403_claim(struct f403_card *card, struct fip_file *file, u32 mask, bool holds);
/* Releases what @file owns of @mask. It takes card->lock itself, after opening the outputs. */
void f403_release(struct f403_card *card, const struct fip_file *file, u32 mask);
/* Only the file's own calls change this result, so it needs no lock. */
u32 f403_owned_by(const struct f403_card *card, const struct fip_file *file);
/* Tells whether someone else owns the channel. It tells GPIO lines apart by their process. */
bool f403_is_anothers(const struct f403_channel *channel, const struct fip_file *file);
int f403_refuse_busy(struct f403_card *card, struct fip_file *file, unsigned int number,
		     const char *remedy);

/* settings.c */

void f403_get_config(struct f403_card *card, struct fip_binio_config *config);
int f403_set_config(struct f403_card *card, struct fip_file *file,
		    const struct fip_binio_config *config);
/* Refuses a layout that would put a setting in force at a place that it only guesses. */
int f403_check_settings_fit(struct f403_card *card, struct fip_file *file,
			    const struct fip_binio_layout *layout);
/* This serves the GPIO chip. A new output is open, whatever its initial value. */
int f403_set_direction(struct f403_card *card, unsigned int number, bool output);
/* Makes the settings say what the group has been given. It needs both locks. */
void f403_adopt_setup(struct f403_group *group, const struct binio_setup *setup);

/* status.c and raw.c, whose functions take card->lock themselves */

int f403_get_status(struct f403_card *card, struct fip_file *file,
		    struct fip_binio_status *status);
int f403_raw_call(struct f403_card *card, struct fip_file *file, struct fip_binio_call *call);

/* stop.c, whose functions open all outputs and unlink our instances */

void f403_leave_card(struct f403_card *card);
/* This and the next take card->lock themselves. Later calls give -ENODEV. */
void f403_card_stop(struct f403_card *card);
/* Calls give -ENOLINK, and nothing touches the card, until f403_card_resume(). */
void f403_card_suspend(struct f403_card *card);

/* card.c */

void f403_card_init(struct f403_card *card);
/* Gives up the card's instances, makes @layout the unproven layout, and fails the device. */
void f403_card_withdraw(struct f403_card *card, const struct fip_binio_layout *layout);
/*
 * Proves the layout of an unproven link and sets the card up, or gives -EPROTO and leaves
 * the reason in card->proof. It needs card->start_lock, and takes card->lock itself.
 */
int f403_card_start(struct f403_card *card, bool is_powering_up);
/* This takes card->lock itself. */
void f403_card_resume(struct f403_card *card);
int f403_reset(struct f403_card *card, struct fip_file *file);
/* Turns -ENOLINK into -ENODEV if the card is gone for good, under any lock or none. */
int f403_errno(struct f403_card *card, int ret);

/* relearn.c, whose functions take their locks themselves */

int f403_get_layout(struct f403_card *card, struct fip_binio_layout_status *status);
int f403_set_layout(struct f403_card *card, struct fip_file *file,
		    const struct fip_binio_layout *layout);
int f403_explore(struct f403_card *card, struct fip_file *file,
		 struct fip_binio_exchange *exchange);
void f403_end_exploring(struct f403_card *card, const struct fip_file *file);
/* Tries the layout once more, after it has failed or @file has explored. */
int f403_prove_again(struct f403_card *card, struct fip_file *file);

/* The interfaces and pci.c, whose functions are called without a lock */

extern const struct fip_board f403_board;
extern const struct fip_board f403_board_without_flash;

void f403_quiesce(struct fip_device *fdev);
void f403_resume(struct fip_device *fdev);

#if IS_ENABLED(CONFIG_GPIOLIB)
int f403_gpio_add(struct f403_card *card);
void f403_gpio_remove(struct f403_card *card);
#else
static inline int f403_gpio_add(struct f403_card *card) { return 0; }
static inline void f403_gpio_remove(struct f403_card *card) { }
#endif

#if IS_ENABLED(CONFIG_HWMON)
int f403_hwmon_add(struct f403_card *card);
void f403_hwmon_remove(struct f403_card *card);
#else
static inline int f403_hwmon_add(struct f403_card *card) { return 0; }
static inline void f403_hwmon_remove(struct f403_card *card) { }
#endif

#if IS_ENABLED(CONFIG_NET_DEVLINK)
int f403_devlink_add(struct f403_card *card);
void f403_devlink_remove(struct f403_card *card);
#else
static inline int f403_devlink_add(struct f403_card *card) { return 0; }
static inline void f403_devlink_remove(struct f403_card *card) { }
#endif

#endif
