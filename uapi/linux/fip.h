/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * What every device under /dev/fip offers, whatever its board.
 *
 * A file that was opened read-only observes: calls that would change the device
 * give EBADF. Opening such a file and closing it change nothing. The header of
 * each kind says what a writable file starts when it is opened, and gives back
 * when it is closed. Once the device is removed, every call but close() gives
 * ENODEV, and poll() gives EPOLLHUP | EPOLLERR.
 *
 * Reserved fields read as zero. A request that sets one, or an unknown flag, gives
 * EINVAL, and an ioctl that the device does not have gives ENOTTY. The structures
 * have the same layout for 32-bit and 64-bit programs.
 *
 * Times are nanoseconds of the caller's CLOCK_MONOTONIC, also in a time namespace.
 * A deadline is such a time, or FIP_NO_DEADLINE. A call whose deadline is in the
 * past, as 0 is, does not wait. A signal with a handler ends the wait for a
 * deadline with EINTR, as it ends poll().
 */
#ifndef _UAPI_LINUX_FIP_H
#define _UAPI_LINUX_FIP_H

#include <linux/ioctl.h>
#include <linux/types.h>

/* These sizes of strings include the terminating NUL. */
#define FIP_NAME_SIZE		40
#define FIP_REASON_SIZE		256

#define FIP_NO_DEADLINE		(~0ULL)

enum fip_kind {
	FIP_KIND_WORLDFIP = 1,
	FIP_KIND_BINIO = 2,
	FIP_KIND_ARCNET = 3,
};

/**
 * enum fip_state - how far a device takes part in its bus
 * @FIP_STATE_STOPPED: the device has no configuration yet, or nobody wants it to run
 * @FIP_STATE_STARTING: the driver is waiting for the board or for the bus
 * @FIP_STATE_RUNNING: the device is at work
 * @FIP_STATE_FAILED: the board does not answer, or refuses to work
 */
enum fip_state {
	FIP_STATE_STOPPED = 0,
	FIP_STATE_STARTING = 1,
	FIP_STATE_RUNNING = 2,
	FIP_STATE_FAILED = 3,
};

/**
 * struct fip_info - what a device is
 * @name: is the device's name in /dev/fip
 * @driver: is the name of the board's driver
 * @parent: is the board's PCI address
 * @kind: is an &enum fip_kind, which tells which header has the device's other calls
 * @state: is an &enum fip_state
 * @id: names the device in netlink messages. A board that comes back gets a new one
 * @ifindex: is the index of the board's network interface, or 0 if it has none in the
 *           caller's network namespace
 * @event_types: has FIP_EVENT_BIT() of each type that the device can send
 * @features: has bits that the header of the device's kind defines
 * @channel: is 0, or 1 for the second device of a card that has two
 * @reserved: is zero
 */
struct fip_info {
	char name[FIP_NAME_SIZE];
	char driver[FIP_NAME_SIZE];
	char parent[FIP_NAME_SIZE];
	__u32 kind;
	__u32 state;
	__u32 id;
	__u32 ifindex;
	__aligned_u64 event_types;
	__aligned_u64 features;
	__u32 channel;
	__u32 reserved[7];
};

/*
 * Event types below FIP_EVENT_FIRST_OF_KIND mean the same on every device. The
 * others, up to 63, are defined by the header of the device's kind.
 */
#define FIP_EVENT_STATE		0	/* The payload is a struct fip_state_event. */
#define FIP_EVENT_ADDED		1	/* It has that payload too, and only netlink sends it. */
#define FIP_EVENT_REMOVED	2	/* It has that payload too, and only netlink sends it. */
#define FIP_EVENT_FIRST_OF_KIND	16

#define FIP_EVENT_BIT(type)	(1ULL << (type))
#define FIP_EVENT_MAX_PAYLOAD	1024

/**
 * struct fip_event_header - the start of each record that read() returns
 * @seqno: counts this file's events from 1
 * @timestamp_ns: tells when the event happened
 * @lost: counts the events that were dropped between the previous record and this one
 * @type: tells what happened
 * @length: is the size of the payload after this header. A later release may add to its end
 * @reserved: is zero
 *
 * Each read() returns one whole record, or EMSGSIZE if the buffer is too small
 * for it; the record then stays. A file has a queue of its own, and a full
 * queue drops its oldest events, so a slow reader still ends on the latest.
 */
struct fip_event_header {
	__aligned_u64 seqno;
	__aligned_u64 timestamp_ns;
	__aligned_u64 lost;
	__u16 type;
	__u16 length;
	__u32 reserved;
};

/**
 * struct fip_event_buffer - where FIP_IOC_TAKE_EVENT puts a record
 * @address: points to the buffer
 * @size: is the buffer's size in bytes
 * @reserved: is zero
 *
 * The ioctl is a read() that gives EAGAIN instead of waiting, whatever the
 * file's O_NONBLOCK says, so that threads can share a file and still time out.
 */
struct fip_event_buffer {
	__aligned_u64 address;
	__u32 size;
	__u32 reserved;
};

/**
 * struct fip_event_buffers - where FIP_IOC_TAKE_EVENTS puts several records
 * @address: points to the first of @count buffers, which follow each other
 * @size: is the size of each buffer in bytes
 * @count: is their number, from 1 to FIP_TAKE_MAX_EVENTS
 * @reserved: is zero
 *
 * The ioctl puts one record into each buffer for as long as records wait, and returns
 * how many it has taken. It fails only if it has taken none, as FIP_IOC_TAKE_EVENT does.
 */
struct fip_event_buffers {
	__aligned_u64 address;
	__u32 size;
	__u32 count;
	__u32 reserved[2];
};

#define FIP_TAKE_MAX_EVENTS	1024

/**
 * struct fip_array - a part of a request that is too large for an ioctl's own argument
 * @address: points to the first element, and is ignored if there is none
 * @count: is the number of elements
 * @reserved: is zero
 */
struct fip_array {
	__aligned_u64 address;
	__u32 count;
	__u32 reserved;
};

/**
 * struct fip_state_event - a device has a new state
 * @state: is an &enum fip_state
 * @reserved: is zero
 */
struct fip_state_event {
	__u32 state;
	__u32 reserved;
};

#define FIP_QUEUE_SIZE_MIN	4096
#define FIP_QUEUE_SIZE_DEFAULT	65536
#define FIP_QUEUE_SIZE_MAX	1048576

/**
 * struct fip_subscription - the events that a file wants; a new file gets none
 * @event_types: has FIP_EVENT_BIT() of each type. One that the device lacks gives EINVAL
 * @queue_size: is a number of bytes, which must be a power of two between the limits
 *              above, or 0 for the default. The first subscription fixes the size. A
 *              later one must pass 0 or the same size, or it gives EBUSY
 * @reserved: is zero
 */
struct fip_subscription {
	__aligned_u64 event_types;
	__u32 queue_size;
	__u32 reserved[5];
};

/**
 * struct fip_reason - why the calling thread's latest failed ioctl on this file failed
 * @error: is its errno, or 0 if none has failed
 * @reserved: is zero
 * @text: is a phrase for people, or empty if the errno says it all
 *
 * A thread that has had no failure on the file gets the latest of any thread. The
 * file keeps the reasons of eight threads until they ask. Beyond that the oldest
 * is dropped, and a thread without a reason of its own gets an empty @text.
 */
struct fip_reason {
	__u32 error;
	__u32 reserved;
	char text[FIP_REASON_SIZE];
};

/* Numbers 0x20 to 0x4f are WorldFIP's, 0x50 to 0x7f binary I/O's, 0x80 to 0xaf ARCNET's. */
#define FIP_IOC_MAGIC		0xf1

#define FIP_IOC_GET_INFO	_IOR(FIP_IOC_MAGIC, 0x00, struct fip_info)
#define FIP_IOC_SUBSCRIBE	_IOW(FIP_IOC_MAGIC, 0x01, struct fip_subscription)
#define FIP_IOC_GET_REASON	_IOR(FIP_IOC_MAGIC, 0x02, struct fip_reason)
/* Resets the board; the header of each kind says what survives. */
#define FIP_IOC_RESET		_IO(FIP_IOC_MAGIC, 0x03)
#define FIP_IOC_TAKE_EVENT	_IOW(FIP_IOC_MAGIC, 0x04, struct fip_event_buffer)
#define FIP_IOC_TAKE_EVENTS	_IOW(FIP_IOC_MAGIC, 0x05, struct fip_event_buffers)

#endif
