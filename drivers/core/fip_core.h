/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What fip_core offers a board driver. The core owns the character device and
 * every open file; the driver supplies operations and posts events.
 *
 * probe:  fip_device_alloc(), set the board up, and fip_device_register() last.
 * remove: fip_device_unregister() first, silence the board, stop its interrupt
 *         and work, then fip_device_put().
 *
 * No operation runs once fip_device_unregister() has returned, so the driver's
 * own memory need not outlive remove. Events and counters may be posted at any
 * time between fip_device_alloc() and fip_device_put().
 */
#ifndef FIP_CORE_H
#define FIP_CORE_H

#include <linux/fip.h>
#include <linux/ktime.h>
#include <linux/string.h>

struct fip_device;
struct fip_file;
struct pci_dev;

/* Holds the name of any device, in a trace event. */
#define FIP_TRACE_NAME_SIZE	12

/**
 * struct fip_ioctl - one request of a board
 * @cmd: its number, whose size and direction tell the core what to copy
 * @changes: refused with EBADF on a read-only file
 * @handle: gets the argument in kernel memory, zeroed unless it is copied in.
 *          It is copied out if the result, 0 or a negative errno, is 0
 */
struct fip_ioctl {
	unsigned int cmd;
	bool changes;
	int (*handle)(struct fip_file *file, void *arg);
};

/**
 * struct fip_board - a board driver, as the core sees it
 * @kind: an &enum fip_kind
 * @prefix: of its devices' names, to which the core adds the lowest free number
 * @features: for &struct fip_info
 * @state_events: FIP_EVENT_BIT() of the types that go to netlink's "state" group.
 *                Anyone can listen there, so they hold no process data
 * @data_events: likewise for the "data" group
 * @file_events: likewise for the types that go to files alone
 * @counters: names in lower case with underscores, indexed as in fip_count()
 * @num_counters: their number
 * @ioctls: the board's requests
 * @num_ioctls: their number
 * @file_size: of the zeroed memory that fip_file_priv() gives for each file
 * @open: optional
 * @release: optional; gives back what the file claimed. Called once for each
 *           successful open: at close, or from fip_device_unregister()
 * @reset: optional; FIP_IOC_RESET
 * @wants_event: optional; a file's own filter on the board's event types.
 *               Called under a spinlock, from wherever the event is posted
 * @audience_changed: optional; a file has changed its subscription or closed.
 *                    Netlink does not tell when its listeners change, so a
 *                    driver that idles asks fip_device_is_heard() now and then
 * @check: optional; called four times a second while the card is in its slot
 * @quiesce: before suspend, PCI reset or shutdown. Opens the outputs, leaves the
 *           bus, and keeps every path off the registers until @recover
 * @recover: afterwards, when the card may have lost power. Sets it up again or
 *           says through the state that it cannot; restores no output or value
 *
 * Operations run concurrently, also on one file, and may sleep unless it says
 * otherwise. Removal waits for them, so one that waits for the outside world
 * does so in fip_wait_event(), and one that touches user memory can hold
 * removal up for as long as a page fault lasts.
 */
struct fip_board {
	enum fip_kind kind;
	const char *prefix;
	u64 features;
	u64 state_events;
	u64 data_events;
	u64 file_events;
	const char *const *counters;
	unsigned int num_counters;
	const struct fip_ioctl *ioctls;
	unsigned int num_ioctls;
	size_t file_size;
	int (*open)(struct fip_file *file);
	void (*release)(struct fip_file *file);
	int (*reset)(struct fip_file *file);
	bool (*wants_event)(struct fip_file *file, unsigned int type, const void *payload,
			    size_t length);
	void (*audience_changed)(struct fip_device *fdev);
	void (*check)(struct fip_device *fdev);
	void (*quiesce)(struct fip_device *fdev);
	void (*recover)(struct fip_device *fdev);
};

/* The device has its name from here on, and starts out stopped. Returns an ERR_PTR(). */
struct fip_device *fip_device_alloc(const struct fip_board *board, struct pci_dev *pdev,
				    void *priv);
int fip_device_register(struct fip_device *fdev);
void fip_device_unregister(struct fip_device *fdev);
void fip_device_put(struct fip_device *fdev);

void *fip_device_priv(const struct fip_device *fdev);
const char *fip_device_name(const struct fip_device *fdev);
void fip_device_set_ifindex(struct fip_device *fdev, int ifindex);

/* These, down to fip_file_post(), can be called from any context but a raw spinlock. */

/* Posts FIP_EVENT_STATE if @state is new. */
void fip_device_set_state(struct fip_device *fdev, enum fip_state state);
void fip_count_add(struct fip_device *fdev, unsigned int counter, u64 amount);
u64 fip_count_read(const struct fip_device *fdev, unsigned int counter);

static inline void fip_count(struct fip_device *fdev, unsigned int counter)
{
	fip_count_add(fdev, counter, 1);
}

/* Whether a file or netlink's "data" group listens to any of @event_types. */
bool fip_device_is_heard(const struct fip_device *fdev, u64 event_types);

/* To each subscribed file and to netlink. @payload must hold no stale padding. */
void fip_device_post(struct fip_device *fdev, unsigned int type, ktime_t timestamp,
		     const void *payload, size_t length);

/* To one file, if it is subscribed. @file is valid until its release() returns. */
void fip_file_post(struct fip_file *file, unsigned int type, ktime_t timestamp,
		   const void *payload, size_t length);

struct fip_device *fip_file_device(const struct fip_file *file);
void *fip_file_priv(struct fip_file *file);
bool fip_file_is_writable(const struct fip_file *file);

/* Keeps the reason for FIP_IOC_GET_REASON, and returns @error, a negative errno. */
int fip_file_fail(struct fip_file *file, int error, const char *format, ...) __printf(3, 4);
/* The same for a request with an unknown flag, or with a reserved field that is not zero. */
int fip_file_fail_reserved(struct fip_file *file);
/* For a request that changes something only with some arguments. Gives 0 or -EBADF. */
int fip_file_check_writable(struct fip_file *file);

/* Whether a reserved array or field of a request is all zeros. */
#define fip_is_zero(field)	(!memchr_inv(&(field), 0, sizeof(field)))

#endif
