/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The structures that fip_core keeps to itself.
 *
 * Its locks are taken in this order:
 *
 *   fip_registry_lock       protects the names and the list of registered devices.
 *   fip_file.argument_lock  is held by the call that uses the file's buffer.
 *   fip_file.array_lock     is held by the call that uses the file's room for arrays.
 *   fip_device.calls        is held for reading while an operation of the board
 *                           runs, and for writing by removal.
 *   A driver's sleeping locks
 *   fip_irq.lock            is held while the board's interrupt handler runs.
 *   A driver's spinlocks
 *   fip_device.lock         protects the files, their queues, the state and the
 *                           notifications.
 *
 * fip_queue.read_lock is taken only before fip_device.lock, and nothing is taken
 * under fip_reasons.lock. Programs of any priority meet at the sleeping locks,
 * so those pass their waiters' priority on to their holders.
 */
#ifndef FIP_INTERNAL_H
#define FIP_INTERNAL_H

#include <linux/cdev.h>
#include <linux/device.h>
#include <linux/kfifo.h>
#include <linux/rtmutex.h>
#include <linux/rwsem.h>
#include <linux/skbuff.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>
#include <linux/xarray.h>

#include "fip_timer.h"
#include "fip_wait.h"

#define FIP_MAX_DEVICES		256
/* Together with FIP_QUEUE_SIZE_MAX, this bounds the memory that a device's users can pin. */
#define FIP_MAX_FILES		128
/* An observer that leaks files must not lock out the program that opens the outputs. */
#define FIP_FILES_FOR_WRITERS	16
/* This many threads of one file can each have a failure's reason waiting to be fetched. */
#define FIP_MAX_REASONS		8
/* An ioctl whose argument is no larger than this allocates nothing. */
#define FIP_FILE_ARGUMENT_SIZE	2048
/* Posting an event wakes this many readers of each class directly; wake.c defers the rest. */
#define FIP_DIRECT_WAKES	2

enum fip_group { FIP_GROUP_STATE, FIP_GROUP_DATA, FIP_GROUPS };

enum fip_reader_class { FIP_READER_ORDINARY, FIP_READER_URGENT, FIP_READER_CLASSES };

/* Every device has these counters after those of its board. */
enum fip_core_counter {
	FIP_EVENTS_LOST,
	FIP_NOTIFICATIONS_LOST,
	FIP_INTERRUPTS,
	FIP_INTERRUPTS_MISSED,
	FIP_INTERRUPT_STORMS,
	FIP_CORE_COUNTERS
};

/* While a record is queued, @header.reserved holds its entry of fip_board.event_stamps. */
struct fip_record {
	struct fip_event_header header;
	u8 payload[FIP_EVENT_MAX_PAYLOAD];
};

/**
 * struct fip_notifier - what one netlink group has heard of one device
 * @seqno: is the number of the latest notification
 * @lost: counts the notifications dropped since the last one that was queued
 */
struct fip_notifier {
	u64 seqno;
	u64 lost;
};

/**
 * struct fip_bus_ops - how the bus that carries a board follows its device's life
 * @registered: is called once users can see the device
 * @unregistered: is called once no operation of the board runs any more
 * @free: is called with the last reference, and frees the device's bus data
 */
struct fip_bus_ops {
	void (*registered)(struct fip_device *fdev);
	void (*unregistered)(struct fip_device *fdev);
	void (*free)(struct fip_device *fdev);
};

/**
 * struct fip_device - a board, as its users see it
 * @dev: frees this structure. Each open file holds a reference to it
 * @cdev: is the node under /dev/fip
 * @board: is valid only until the driver is unbound
 * @priv: is the driver's own data, and is valid just as long
 * @bus_ops: is NULL until the bus has attached itself
 * @bus_data: belongs to the bus
 * @id: names the device in netlink, and is never the same for a board that returns
 * @net: is the namespace of the board's network interface, and is only ever compared
 * @ifindex: is that of the board's network interface, or 0
 * @channel: tells apart the devices that have one parent
 * @name: is as in /dev/fip
 * @calls: see the top of this file
 * @sleepers: holds the callers that are in fip_wait_event()
 * @gone: the board has been removed, or is about to be. It is never cleared
 * @files_released: removal has released all files to the driver; under @calls
 * @lock: protects the members from here to @to_wake
 * @files: lists the open files
 * @num_files: is their number
 * @subscribed_types: has the event types to which any file subscribes
 * @state: is what the driver has last said
 * @announced: netlink has been told that the device exists
 * @notifiers: has one entry for each netlink group
 * @posting: is the record that is being added to the queues
 * @to_wake: lists the files whose readers have yet to be woken; see wake.c
 * @ordinary_waker: works off the list of FIP_READER_ORDINARY
 * @urgent_waker: works off the list of FIP_READER_URGENT
 * @num_board_counters: is the number of @counters that come before the core's
 * @counters: has the board's counters and then the core's
 */
struct fip_device {
	struct device dev;
	struct cdev cdev;
	const struct fip_board *board;
	void *priv;
	const struct fip_bus_ops *bus_ops;
	void *bus_data;
	u32 id;
	const struct net *net;
	int ifindex;
	unsigned int channel;
	char name[FIP_NAME_SIZE];

	struct rw_semaphore calls;
	wait_queue_head_t sleepers;
	bool gone;
	bool files_released;

	/* Interrupt handlers take this to post events. */
	spinlock_t lock;
	struct list_head files;
	unsigned int num_files;
	u64 subscribed_types;
	enum fip_state state;
	bool announced;
	struct fip_notifier notifiers[FIP_GROUPS];
	struct fip_record posting;
	struct list_head to_wake[FIP_READER_CLASSES];
	struct work_struct ordinary_waker;
	struct fip_timer urgent_waker;

	unsigned int num_board_counters;
	atomic64_t counters[];
};

/**
 * struct fip_queue - the events that wait for one file
 * @fifo: holds whole records; under fip_device.lock, like the next four
 * @memory: is what @fifo uses, or NULL until the first subscription
 * @event_types: has the types to which the file subscribes
 * @last_posted: is the sequence number of the newest record
 * @oldest: is the sequence number of the oldest record in @fifo
 * @readers: holds the tasks that are in read() or poll()
 * @read_lock: lets one reader in at a time, and protects what follows
 * @last_read: is the sequence number of the last record that a reader got
 * @reading: is the record that is being copied to a reader
 */
struct fip_queue {
	struct kfifo_rec_ptr_2 fifo;
	void *memory;
	u64 event_types;
	u64 last_posted;
	u64 oldest;
	wait_queue_head_t readers;
	struct rt_mutex read_lock;
	u64 last_read;
	struct fip_record reading;
};

/**
 * struct fip_thread_reason - why one thread's latest failed ioctl failed
 * @thread: is its global process ID
 * @is_awaited: the thread has not fetched the reason yet
 * @serial: is fip_reasons.serial as this reason left it, or 0 if the entry is free
 * @reason: is what the thread gets
 */
struct fip_thread_reason {
	pid_t thread;
	bool is_awaited;
	unsigned long serial;
	struct fip_reason reason;
};

/**
 * struct fip_reasons - the reasons of one file
 * @lock: protects all members
 * @serial: counts the reasons that were given
 * @overflowed: a reason has been dropped before its thread fetched it
 * @latest: is the newest entry, or NULL
 * @of: has the entries, in no order
 */
struct fip_reasons {
	/* Threads that share the file take this. */
	spinlock_t lock;
	unsigned long serial;
	bool overflowed;
	struct fip_thread_reason *latest;
	struct fip_thread_reason of[FIP_MAX_REASONS];
};

/**
 * struct fip_file - an open file, which may outlive its board
 * @fdev: is its device
 * @filp: is the kernel's file
 * @link: is its place in fip_device.files
 * @to_wake: is its place in fip_device.to_wake, or empty
 * @reader_class: tells who wakes its readers when a posting does not
 * @queue: has its events
 * @reasons: tells why its ioctls failed
 * @argument_lock: protects @argument
 * @argument: holds the argument of an ioctl that is too large for the stack
 * @array_lock: protects the memory at @arrays
 * @arrays: holds the arrays of an ioctl, and lies behind @priv
 * @array_room: is its size
 * @priv: belongs to the driver
 */
struct fip_file {
	struct fip_device *fdev;
	struct file *filp;
	struct list_head link;
	struct list_head to_wake;
	enum fip_reader_class reader_class;
	struct fip_queue queue;
	struct fip_reasons reasons;
	struct rt_mutex argument_lock;
	u8 argument[FIP_FILE_ARGUMENT_SIZE] __aligned(8);
	struct rt_mutex array_lock;
	u8 *arrays;
	size_t array_room;
	u8 priv[] __aligned(8);
};

/* An event on its way to files and to netlink. */
struct fip_posting {
	unsigned int type;
	ktime_t timestamp;
	const void *payload;
	size_t length;
};

/* This counts the readers of each class that one posting has woken itself. */
struct fip_wake_round {
	unsigned int woken[FIP_READER_CLASSES];
};

static inline atomic64_t *fip_core_counter(struct fip_device *fdev, enum fip_core_counter counter)
{
	return &fdev->counters[fdev->num_board_counters + counter];
}

static inline u64 fip_board_event_types(const struct fip_board *board)
{
	return FIP_EVENT_BIT(FIP_EVENT_STATE) | board->state_events | board->data_events |
	       board->file_events;
}

/* main.c. Any real-time task can starve the work queue, so nothing there promises a time. */
extern struct class fip_class;
extern dev_t fip_first_devt;
extern struct workqueue_struct *fip_workqueue;

/* device.c. The registry maps the ID of each registered device to the device. */
extern struct rt_mutex fip_registry_lock;
extern struct xarray fip_registry;
extern unsigned int fip_registry_generation;

struct fip_device *fip_device_alloc(const struct fip_board *board, struct device *parent,
				    unsigned int channel, unsigned int numbers_to_leave,
				    void *priv);
void fip_device_mark_gone(struct fip_device *fdev);
int fip_device_enter(struct fip_device *fdev);
void fip_device_leave(struct fip_device *fdev);
void fip_device_get_info(struct fip_device *fdev, const struct net *net, struct fip_info *info);

/* array.c */

/**
 * struct fip_arrays - the arrays of a request that is being served
 * @layout: describes them
 * @given: has them as the caller gave them
 * @memory: holds their elements
 */
struct fip_arrays {
	struct fip_ioctl_array layout[FIP_IOCTL_MAX_ARRAYS];
	struct fip_array given[FIP_IOCTL_MAX_ARRAYS];
	u8 *memory;
};

bool fip_user_can_take(u8 __user *to, const u8 *present, size_t size);
int fip_arrays_fetch(struct fip_file *file, struct fip_arrays *arrays, void *arg);
int fip_arrays_return(struct fip_file *file, struct fip_arrays *arrays, void *arg, int err);

/* event.c */
void fip_device_announce(struct fip_device *fdev, bool present);

/* file.c */
extern const struct file_operations fip_file_operations;

void fip_files_wake(struct fip_device *fdev);
void fip_files_release(struct fip_device *fdev);

/* ioctl.c */
long fip_file_ioctl(struct file *filp, unsigned int cmd, unsigned long arg);

/* names.c */
int fip_name_claim(struct fip_device *fdev, unsigned int numbers_to_leave);
void fip_name_keep(struct fip_device *fdev);
void fip_name_release(struct fip_device *fdev);

/* netlink.c */
extern struct genl_family fip_family;

int fip_netlink_put_name(struct sk_buff *skb, struct fip_device *fdev);
int fip_netlink_put_device(struct sk_buff *skb, struct fip_device *fdev);

/* notify.c */
void fip_notify_init(void);
void fip_notify(struct fip_device *fdev, enum fip_group group, const struct fip_posting *event);
bool fip_notify_is_heard(enum fip_group group);

/* queue.c */
void fip_queue_init(struct fip_queue *queue);
void fip_queue_destroy(struct fip_queue *queue);
int fip_queue_subscribe(struct fip_file *file, const struct fip_subscription *subscription);
void fip_queue_update_audience(struct fip_device *fdev);
void fip_queue_prepare(struct fip_device *fdev, const struct fip_posting *event);
void fip_queue_add(struct fip_file *file);
bool fip_queue_is_empty(struct fip_file *file);
ssize_t fip_queue_take(struct fip_file *file, void __user *buffer, size_t size);
int fip_queue_take_many(struct fip_file *file, u8 __user *buffers, size_t size, unsigned int count);

/* reason.c */
void fip_reason_conclude(struct fip_file *file, int error, unsigned long serial_before);
int fip_ioctl_get_reason(struct fip_file *file, void *arg);

/* urgent.c */
int fip_urgent_start(void);
void fip_urgent_stop(void);

/* wake.c */
void fip_wake_init(struct fip_device *fdev);
void fip_wake_destroy(struct fip_device *fdev);
void fip_wake_note_reader(struct fip_file *file);
void fip_wake_readers(struct fip_file *file, struct fip_wake_round *round);
void fip_wake_forget_file(struct fip_file *file);

#endif
