/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * What fip_core offers a board driver. The core owns the character device and
 * every open file; the driver supplies operations and posts events.
 *
 * Probe gets a device from its bus with fip_pci_device_alloc(), sets the board up,
 * and calls fip_device_register() last. Remove calls fip_device_unregister() first,
 * silences the board, stops its interrupt and its work, and calls fip_device_put().
 * A driver that switches loads may silence its board before it unregisters.
 *
 * No operation runs once fip_device_unregister() has returned, so the driver's
 * own memory need not outlive remove. Events and counters may be posted at any
 * time between the allocation and fip_device_put().
 */
#ifndef FIP_CORE_H
#define FIP_CORE_H

#include <linux/fip.h>
#include <linux/ktime.h>
#include <linux/string.h>

struct fip_device;
struct fip_file;
struct net;

/* A trace event's field of this size holds the name of any device. */
#define FIP_TRACE_NAME_SIZE	12

#define FIP_IOCTL_MAX_ARRAYS	2

/**
 * struct fip_ioctl_array - a &struct fip_array in a request, whose elements the core copies in
 * @offset: is its place in the argument
 * @element_size: is a multiple of 8, or 0 if the request has no such array
 * @max_count: is the most elements that it may have
 * @is_answer: they are copied out too, as many as the handler leaves in its count
 */
struct fip_ioctl_array {
	u16 offset;
	u16 element_size;
	u16 max_count;
	bool is_answer;
};

/* Gives a handler the elements of one of its request's arrays, in kernel memory. */
static inline void *fip_array_elements(const struct fip_array *array)
{
	return (void *)(uintptr_t)array->address;
}

/**
 * struct fip_ioctl - one request of a board
 * @cmd: is its number, whose size and direction tell the core what to copy
 * @changes: the request changes the board, so a read-only file gets EBADF
 * @handle: gets the argument in kernel memory, zeroed unless it is copied in, and
 *          returns 0 or a negative errno. The argument is copied out only after 0.
 *          Requests of one file with more than 576 bytes take turns, so such a
 *          request must not wait for long
 * @arrays: is optional, and has FIP_IOCTL_MAX_ARRAYS entries. Requests of one file
 *          whose arrays fit into fip_board.array_room take turns too
 */
struct fip_ioctl {
	unsigned int cmd;
	bool changes;
	int (*handle)(struct fip_file *file, void *arg);
	const struct fip_ioctl_array *arrays;
};

/**
 * struct fip_board - a board driver, as the core sees it
 * @kind: is the kind of its devices
 * @prefix: begins the names of its devices, and the core adds a number
 * @features: is passed on in &struct fip_info
 * @state_events: has FIP_EVENT_BIT() of the types that go to netlink's "state" group.
 *                Anyone can listen there, so they must hold no process data
 * @data_events: has those of the types that go to the "data" group
 * @file_events: has those of the types that go to files alone
 * @event_stamps: gives, for each type, the offset of a 64-bit time stamp in its
 *                payload, or 0. The core converts it to each reader's clock
 * @counters: has names in lower case with underscores, indexed as in fip_count()
 * @num_counters: is their number
 * @ioctls: has the board's requests
 * @num_ioctls: is their number
 * @file_size: is the size of the zeroed memory that fip_file_priv() gives for each file
 * @array_room: is what each file keeps for the arrays of a request, in bytes. Larger
 *              arrays have memory allocated for them
 * @irq_only_answers: the card interrupts only once for each request of its driver, so
 *                    many interrupts in a short time do not mean that it is stuck
 * @open: is optional, and can refuse a new file
 * @release: is optional, and gives back what the file claimed. It is called once for
 *           each successful open, at close or from fip_device_unregister()
 * @reset: is optional, and serves FIP_IOC_RESET
 * @wants_event: is optional, and applies a file's own filter to the board's events.
 *               It is called under a spinlock, from wherever the event is posted
 * @audience_changed: is optional, and is called when the files' subscriptions have
 *                    changed. Netlink does not tell when its listeners change, so a
 *                    driver that idles has to ask fip_device_is_heard() now and then
 * @check: is optional, and is called four times a second while the card is in its
 *         slot. It runs in the urgent thread (see fip_timer.h), and must not sleep
 * @quiesce: is called before a suspend, a PCI reset or a shutdown, and after a bus
 *           error. It opens the outputs, leaves the bus, and keeps every path off
 *           the registers until @recover. Remove may follow instead of @recover
 * @recover: is called afterwards, when the card may have lost power. It sets the card
 *           up again or reports that it has failed, and restores no output or value
 *
 * Operations run concurrently, also on one file, and may sleep unless it says
 * otherwise above. Removal waits for them, so one that waits for the outside world
 * must do so in fip_wait_event(). The core touches user memory only outside of
 * operations. One that does so itself holds removal up for as long as a page fault lasts.
 */
struct fip_board {
	enum fip_kind kind;
	const char *prefix;
	u64 features;
	u64 state_events;
	u64 data_events;
	u64 file_events;
	u16 event_stamps[BITS_PER_TYPE(u64)];
	const char *const *counters;
	unsigned int num_counters;
	const struct fip_ioctl *ioctls;
	unsigned int num_ioctls;
	size_t file_size;
	size_t array_room;
	bool irq_only_answers;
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

int fip_device_register(struct fip_device *fdev);
void fip_device_unregister(struct fip_device *fdev);
void fip_device_put(struct fip_device *fdev);

void *fip_device_priv(const struct fip_device *fdev);
const char *fip_device_name(const struct fip_device *fdev);
void fip_device_set_interface(struct fip_device *fdev, const struct net *net, int ifindex);

/* The functions from here to fip_file_post() can be called anywhere but under a raw spinlock. */

/* Posts FIP_EVENT_STATE if @state is new. */
void fip_device_set_state(struct fip_device *fdev, enum fip_state state);
void fip_count_add(struct fip_device *fdev, unsigned int counter, u64 amount);
u64 fip_count_read(const struct fip_device *fdev, unsigned int counter);

static inline void fip_count(struct fip_device *fdev, unsigned int counter)
{
	fip_count_add(fdev, counter, 1);
}

/* Tells whether a file or netlink's "data" group listens to any of @event_types. */
bool fip_device_is_heard(const struct fip_device *fdev, u64 event_types);

/* Sends an event to each subscribed file and to netlink. @payload must have no stale padding. */
void fip_device_post(struct fip_device *fdev, unsigned int type, ktime_t timestamp,
		     const void *payload, size_t length);

/* Sends an event to one file, if it is subscribed. @file is valid until its release() returns. */
void fip_file_post(struct fip_file *file, unsigned int type, ktime_t timestamp,
		   const void *payload, size_t length);

struct fip_device *fip_file_device(const struct fip_file *file);
void *fip_file_priv(struct fip_file *file);
bool fip_file_is_writable(const struct fip_file *file);

/* Keeps the reason for the calling thread, and returns @error, which is a negative errno. */
int fip_file_fail(struct fip_file *file, int error, const char *format, ...) __printf(3, 4);
/* Does so for a request with an unknown flag, or with a reserved field that is not zero. */
int fip_file_fail_reserved(struct fip_file *file);
/* Gives 0 or -EBADF, for a request that changes something only with some arguments. */
int fip_file_check_writable(struct fip_file *file);

/* Tells whether a reserved array or field of a request is all zeros. */
#define fip_is_zero(field)	(!memchr_inv(&(field), 0, sizeof(field)))

#endif
