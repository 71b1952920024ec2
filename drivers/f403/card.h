/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The F403's channels, as the character device, GPIO and hwmon share them.
 *
 * Locks, outermost first:
 *   card->lock   everything but writing an output: polls, reads, claims, settings
 *   group->lock  writing that group's outputs; several are taken in rising order
 *   link->turn   one request
 * A write never takes card->lock, and all else does, so at most one request that
 * is no write stands before it. What a write looks at (a group's mode, setup and
 * faults, its channels' settings and owners) changes only under both locks.
 *
 * A "mask" has a bit for each channel of the card, "bits" one for each of a group.
 * A @file of NULL stands for the GPIO chip.
 */
#ifndef F403_CARD_H
#define F403_CARD_H

#include <linux/device.h>
#include <linux/mutex.h>
#include <linux/sched.h>
#include <linux/workqueue.h>

#include "dsfi2.h"
#include "flash.h"

#define F403_FAULTS_THAT_OPEN_GROUP	(FIP_BINIO_FAULT_MONITOR | FIP_BINIO_FAULT_UNDERVOLTAGE)

/* Bits of the handler's inputs and interrupt status: temperature, voltage and power. */
#define HANDLER_ALARMS		GENMASK(2, 0)

struct devlink;
struct f403_gpio;

/**
 * struct f403_instance - the handler, or a group, as a DSFI2 slave
 * @number: its address
 * @master: who holds it
 * @mode: what we can do with it
 * @set_up: it has our configuration block
 * @raw: its owner sees to its link and interrupt status, with raw calls
 */
struct f403_instance {
	u8 number;
	u8 master;
	enum fip_binio_mode mode;
	bool set_up;
	bool raw;
};

struct f403_owner {
	struct pid *pid;	/* NULL for nobody */
	struct fip_file *file;
	char name[TASK_COMM_LEN];
	bool holds;
};

struct f403_channel {
	struct fip_binio_channel_config config;
	struct f403_owner owner;
	u32 faults;
	u32 gpio_debounce_us;
	ktime_t changed_at;
};

/**
 * struct f403_group - four channels
 * @card: the card
 * @instance: how it is reached
 * @first: the number of its first channel
 * @channel: its part of the card's array
 * @lock: see the top of this file
 * @setup: what the card has been given
 * @values: of the outputs. The card's may have more bits set, but only while
 *          the link is in doubt
 * @unarmed: not written since their watchdog was set, so its latch is no fault
 * @expired: those of @unarmed that the latch holds open
 * @faults: of its supply
 * @present: those whose cause lasts
 * @over_35v: its supply is
 * @levels: as last read
 * @reported: as the events have it
 * @explained: a change flag that is set may belong to an edge already seen
 */
struct f403_group {
	struct f403_card *card;
	struct f403_instance instance;
	unsigned int first;
	struct f403_channel *channel;

	struct mutex lock;	/* down to @faults */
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
 * @dev: its PCI device
 * @fdev: its character device
 * @link: the way to its instances
 * @flash: its flash core
 * @gpio: its GPIO chip, or NULL
 * @hwmon: its hwmon device, or NULL
 * @devlink: its devlink instance, or NULL
 * @lock: see the top of this file
 * @info: what it says of itself
 * @handler: instance 0
 * @num_groups: 0 if its firmware has no UART
 * @group: from 0
 * @channel: by number
 * @faults: its own
 * @present: those whose cause lasts
 * @checks_slot: the settings ask for that
 * @announced: the latest link event
 * @wanted: scratch space for the channels' next settings
 * @block: scratch space for a configuration block
 * @poller: the thread
 * @wake: where it sleeps
 * @poll_us: its period while anyone watches
 * @idle_poll_us: and while nobody does
 * @gpio_watchers: the mask of the lines whose edges or debounced levels are wanted
 * @nudge: sets @attention
 * @attention: a write's answer said that something is pending
 * @retry_at: the earliest time for the poller to try a recovery again
 * @audit_at: when it next looks at what raises no flag
 * @audited: the instance that it looked at last
 */
struct f403_card {
	struct device *dev;
	struct fip_device *fdev;
	struct dsfi2_link link;
	struct f403_flash flash;
	struct f403_gpio *gpio;
	struct device *hwmon;
	struct devlink *devlink;

	struct mutex lock;	/* down to @block */
	struct fip_binio_info info;
	struct f403_instance handler;
	unsigned int num_groups;
	struct f403_group group[FIP_BINIO_MAX_GROUPS];
	struct f403_channel channel[FIP_BINIO_MAX_CHANNELS];
	u32 faults;
	u32 present;
	bool checks_slot;
	struct fip_binio_link_event announced;
	struct fip_binio_channel_config wanted[FIP_BINIO_MAX_CHANNELS];
	u8 block[DSFI2_CONFIG_SIZE];

	struct task_struct *poller;
	wait_queue_head_t wake;
	u32 poll_us;
	u32 idle_poll_us;
	unsigned long gpio_watchers;
	struct delayed_work nudge;
	bool attention;
	ktime_t retry_at;
	ktime_t audit_at;
	unsigned int audited;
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

/* The first group from @group on that has a channel in @mask, or NULL. */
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

/* Whether the instance's interrupt status is ours to read and clear. */
static inline bool f403_has_flags(const struct f403_instance *instance)
{
	return instance->mode == FIP_BINIO_MODE_ACTIVE && !instance->raw;
}

static inline int f403_group_read(struct f403_group *group, u8 function, void *reply, size_t size)
{
	return f403_dsfi2_read(&group->card->link, group->instance.number, function, reply, size);
}

/* Unless it says otherwise, a function below needs card->lock and no group's. */

/* pci.c; without the lock */

void f403_quiesce(struct fip_device *fdev);
void f403_resume(struct fip_device *fdev);
/* For a caller's result: -ENODEV instead of -ENOLINK if the card is gone for good. Any lock. */
int f403_errno(struct f403_card *card, int ret);

/* card.c */

void f403_card_init(struct f403_card *card);
/* These two take the lock. */
int f403_card_start(struct f403_card *card);
void f403_card_resume(struct f403_card *card);
/* If the link is in doubt, brings every instance to a known state, closing no output. */
void f403_recover(struct f403_card *card);
/* Sends a link event if a mode has changed. */
void f403_announce(struct f403_card *card);
/* Tells that settings were lost. Returns false if that is no news. */
bool f403_announce_reset(struct f403_card *card);
/* The next recovery sets every instance up again, with its outputs open. */
void f403_forget_instances(struct f403_card *card);
int f403_reset(struct f403_card *card, struct fip_file *file);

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

/* stop.c; these take the lock, and open all outputs */

/* Later calls give -ENODEV. */
void f403_card_stop(struct f403_card *card);
/* Calls give -ENOLINK, and nothing touches the card, until f403_card_resume(). */
void f403_card_suspend(struct f403_card *card);

/* poller.c; without the lock */

void f403_poller_init(struct f403_card *card);
int f403_poller_start(struct f403_card *card);
void f403_poller_stop(struct f403_card *card);
/* Asks for a poll soon, however long the period. Any lock or none. */
void f403_poller_nudge(struct f403_card *card);

/* group.c */

/* Any lock or none. Keeps the reason for @file, and returns @error. */
int f403_refuse(struct f403_card *card, struct fip_file *file, int error, const char *format, ...)
		__printf(4, 5);
/* These need no lock. */
const char *f403_label(unsigned int number);
void f403_lock_groups(struct f403_card *card, u32 mask);
int f403_lock_groups_interruptible(struct f403_card *card, u32 mask);
void f403_unlock_groups(struct f403_card *card, u32 mask);
/* These need either lock, but the last three need both. */
int f403_check_active(const struct f403_group *group);
u8 f403_watchdog_bits(const struct binio_setup *setup);
u8 f403_faulted_bits(const struct f403_group *group, u32 faults);
u8 f403_closed_bits(const struct f403_group *group);
void f403_disarm(struct f403_group *group, u8 bits);
int f403_relink(struct f403_group *group, const struct binio_setup *setup, u8 values);
int f403_restore_group(struct f403_group *group);
/* Check that the instance is still in its mode; the first also reads its levels and faults. */
int f403_audit_group(struct f403_group *group);
int f403_audit_link(struct f403_card *card, const struct f403_instance *instance);

/* inputs.c */

/* Reads the levels and sends their events. With @everything, also the faults. */
int f403_scan_group(struct f403_group *group, bool everything);
/* Sends the events of the levels that have changed, and leaves the flags to a scan. */
void f403_glance(struct f403_group *group);
/* Ends the debouncing of the levels that were still unchanged at @time. */
void f403_settle_inputs(struct f403_group *group, ktime_t time);
/* The levels at the pins; the debounced ones. */
int f403_read_levels(struct f403_card *card, u32 mask, u32 *levels);
int f403_catch_up(struct f403_card *card, u32 mask, u32 *levels);

/* outputs.c */

int f403_claim(struct f403_card *card, struct fip_file *file, u32 mask, bool holds);
void f403_release(struct f403_card *card, u32 mask);
u32 f403_owned_by(const struct f403_card *card, const struct fip_file *file);
/* Like owned_by, but it tells GPIO lines apart by their process. */
bool f403_is_anothers(const struct f403_channel *channel, const struct fip_file *file);
int f403_refuse_busy(struct f403_card *card, struct fip_file *file, unsigned int number,
		     const char *remedy);
/* Needs no lock. A signal can keep a file from starting, but never a GPIO consumer. */
int f403_write(struct f403_card *card, struct fip_file *file, u32 mask, u32 values);
/* These need the group's lock. */
int f403_write_bits(struct f403_group *group, u8 bits, u8 values);
int f403_arm(struct f403_group *group, u8 bits);
int f403_open_strays(struct f403_group *group);

/* faults.c */

int f403_read_faults(struct f403_group *group);
int f403_read_card_faults(struct f403_card *card);
int f403_scan_handler(struct f403_card *card);
int f403_clear_faults(struct f403_card *card, u32 mask, u32 faults, u32 *remaining);
/* Needs the group's lock. May close outputs. */
int f403_clear_latches(struct f403_group *group, struct binio_latches latches);

/* settings.c */

void f403_get_config(struct f403_card *card, struct fip_binio_config *config);
int f403_set_config(struct f403_card *card, struct fip_file *file,
		    const struct fip_binio_config *config);
/* For the GPIO chip. A new output is open, whatever its initial value. */
int f403_set_direction(struct f403_card *card, unsigned int number, bool output);
/* Needs both locks. Makes the settings say what the group has been given. */
void f403_adopt_setup(struct f403_group *group, const struct binio_setup *setup);

/* status.c and raw.c; these take the lock */

int f403_get_status(struct f403_card *card, struct fip_file *file,
		    struct fip_binio_status *status);
int f403_raw_call(struct f403_card *card, struct fip_file *file, struct fip_binio_call *call);

/* chardev.c */

extern const struct fip_board f403_board;
extern const struct fip_board f403_board_without_flash;

/* gpio.c, hwmon.c and devlink.c; adding and removing need no lock */

#if IS_ENABLED(CONFIG_GPIOLIB)
int f403_gpio_add(struct f403_card *card);
void f403_gpio_remove(struct f403_card *card);
void f403_gpio_edge(struct f403_card *card, unsigned int number, bool level);
void f403_gpio_update_directions(struct f403_card *card);
void f403_gpio_exit(void);
#else
static inline int f403_gpio_add(struct f403_card *card) { return 0; }
static inline void f403_gpio_remove(struct f403_card *card) { }
static inline void f403_gpio_edge(struct f403_card *card, unsigned int number, bool level) { }
static inline void f403_gpio_update_directions(struct f403_card *card) { }
static inline void f403_gpio_exit(void) { }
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
