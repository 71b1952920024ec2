/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * fip_core's own structures.
 *
 * Locks, outermost first:
 *   fip_registry_lock      the registered devices
 *   fip_device.calls       read: an operation of the board is running; write: removal
 *   fip_queue.read_lock    one reader at a time; never held with the one above
 *   fip_irq.lock           the board's interrupt handler is running
 *   fip_device.lock        files, their queues, the state and the notifications
 * A driver's mutexes lie above fip_irq.lock, and its spinlocks below it.
 */
#ifndef FIP_INTERNAL_H
#define FIP_INTERNAL_H

#include <linux/cdev.h>
#include <linux/device.h>
#include <linux/kfifo.h>
#include <linux/mutex.h>
#include <linux/rwsem.h>
#include <linux/skbuff.h>
#include <linux/spinlock.h>
#include <linux/workqueue.h>
#include <linux/xarray.h>

#include "fip_pci.h"
#include "fip_wait.h"

#define FIP_MAX_DEVICES		256
/* With FIP_QUEUE_SIZE_MAX this bounds the memory that users of a device can pin. */
#define FIP_MAX_FILES		128
/* An observer that leaks files must not lock out the program that opens the outputs. */
#define FIP_FILES_FOR_WRITERS	16

enum fip_group { FIP_GROUP_STATE, FIP_GROUP_DATA, FIP_GROUPS };

/* They follow the board's counters. */
enum fip_core_counter {
	FIP_EVENTS_LOST,
	FIP_NOTIFICATIONS_LOST,
	FIP_INTERRUPTS,
	FIP_INTERRUPTS_MISSED,
	FIP_INTERRUPT_STORMS,
	FIP_CORE_COUNTERS
};

struct fip_record {
	struct fip_event_header header;
	u8 payload[FIP_EVENT_MAX_PAYLOAD];
};

struct fip_notifier {
	u64 seqno;
	u64 lost;		/* since the last notification that was queued */
};

struct fip_irq {
	irq_handler_t handler;		/* NULL unless requested */
	irq_handler_t thread;
	void *data;
	struct fip_gate gate;
	struct delayed_work poll;
	bool reported;			/* the log knows of the present trouble */
	unsigned int screened;		/* in a row; only the primary handler has it */

	spinlock_t lock;		/* for all that follows */
	bool paused;
	bool masked;
	bool heard;			/* an interrupt was claimed since the last check */
	unsigned int finds;		/* polls that found work since the last one */
	unsigned int unclaimed;		/* in a row */
	unsigned int claimed;
	ktime_t counting_since;
};

/* Freed with @dev, which each open file holds. @board and @priv end with removal. */
struct fip_device {
	struct device dev;
	struct cdev cdev;
	const struct fip_board *board;
	void *priv;
	struct list_head allocated;
	unsigned int number;
	u32 id;
	int ifindex;
	char name[FIP_NAME_SIZE];

	struct pci_dev *pdev;
	struct fip_irq irq;
	struct delayed_work watch;
	struct work_struct inspection;
	bool watched;		/* under the PCI device's lock */

	struct rw_semaphore calls;
	wait_queue_head_t sleepers;
	bool gone;
	bool files_released;	/* under @calls */

	spinlock_t lock;	/* see above */
	struct list_head files;
	unsigned int num_files;
	u64 subscribed_types;
	enum fip_state state;
	bool announced;
	struct fip_notifier notifiers[FIP_GROUPS];
	struct fip_record posting;

	unsigned int num_board_counters;
	atomic64_t counters[];
};

struct fip_queue {
	struct kfifo_rec_ptr_2 fifo;
	void *memory;
	u64 event_types;
	u64 last_posted;		/* sequence numbers */
	u64 oldest;
	u64 last_read;			/* under @read_lock */
	wait_queue_head_t readers;
	struct mutex read_lock;		/* see above */
	struct fip_record reading;	/* under @read_lock */
};

struct fip_file {
	struct fip_device *fdev;
	struct file *filp;
	struct list_head link;
	struct fip_queue queue;
	struct fip_reason reason;	/* under fip_device.lock */
	unsigned int reasons_given;
	u8 priv[] __aligned(8);
};

/* main.c */
extern struct class fip_class;
extern dev_t fip_first_devt;
extern struct workqueue_struct *fip_workqueue;

/* device.c. The array maps the ID of each registered device to it. */
extern struct mutex fip_registry_lock;
extern struct xarray fip_registry;
extern unsigned int fip_registry_generation;

int fip_device_enter(struct fip_device *fdev);
void fip_device_leave(struct fip_device *fdev);
void fip_device_get_info(struct fip_device *fdev, struct fip_info *info);

static inline atomic64_t *fip_core_counter(struct fip_device *fdev, enum fip_core_counter counter)
{
	return &fdev->counters[fdev->num_board_counters + counter];
}

static inline u64 fip_board_event_types(const struct fip_board *board)
{
	return FIP_EVENT_BIT(FIP_EVENT_STATE) | board->state_events | board->data_events |
	       board->file_events;
}

/* An event on its way to files and to netlink. */
struct fip_posting {
	unsigned int type;
	ktime_t timestamp;
	const void *payload;
	size_t length;
};

/* event.c */
void fip_device_announce(struct fip_device *fdev, bool present);

/* file.c */
extern const struct file_operations fip_file_operations;

void fip_files_wake(struct fip_device *fdev);
void fip_files_release(struct fip_device *fdev);

/* ioctl.c */
long fip_file_ioctl(struct file *filp, unsigned int cmd, unsigned long arg);

/* irq.c */
void fip_irq_check(struct fip_device *fdev);
void fip_irq_pause(struct fip_device *fdev);
void fip_irq_resume(struct fip_device *fdev);

/* slot.c */
void fip_slot_init(struct fip_device *fdev);
void fip_slot_start_watching(struct fip_device *fdev);
void fip_slot_stop_watching(struct fip_device *fdev);

/* queue.c */
void fip_queue_init(struct fip_queue *queue);
void fip_queue_destroy(struct fip_queue *queue);
int fip_queue_subscribe(struct fip_file *file, const struct fip_subscription *subscription);
void fip_queue_update_audience(struct fip_device *fdev);
void fip_queue_add(struct fip_file *file, const struct fip_posting *event);
bool fip_queue_is_empty(struct fip_file *file);
ssize_t fip_queue_take(struct fip_file *file, void __user *buffer, size_t size);

/* netlink.c */
extern struct genl_family fip_family;

int fip_netlink_put_name(struct sk_buff *skb, struct fip_device *fdev);
int fip_netlink_put_device(struct sk_buff *skb, struct fip_device *fdev);

/* notify.c */
void fip_notify_init(void);
void fip_notify(struct fip_device *fdev, enum fip_group group, const struct fip_posting *event);
bool fip_notify_is_heard(enum fip_group group);

#endif
