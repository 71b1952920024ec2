/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * WorldFIP stations: /dev/fip/fipN. The rules of <linux/fip.h> apply.
 *
 * A station answers when the bus arbiter names one of its identifiers, and
 * never speaks by itself. A call that needs the board gives EIO in FIP_STATE_FAILED.
 * FIP_IOC_RESET resets the board and, unless the station was stopped, starts it as
 * FIP_IOC_STATION_START does. Both give EBUSY during a suspend or a PCI reset.
 */
#ifndef _UAPI_LINUX_FIP_WORLDFIP_H
#define _UAPI_LINUX_FIP_WORLDFIP_H

#include <linux/fip.h>

#define FIP_STATION_MAX_VARS	8
#define FIP_STATION_MAX_LABELS	16
#define FIP_STATION_FORMAT_SIZE	256
#define FIP_IDENTIFICATION_SIZE	8
#define FIP_NUM_MEDIA		2

/* These limit the variables that a station scans, and all of its variables together. */
#define FIP_SCAN_MAX_VARS	255
#define FIP_SETUP_MAX_VARS	(FIP_STATION_MAX_VARS - 1 + FIP_SCAN_MAX_VARS)
/* A scanned variable may have any promptness from 1 ms to one hour. */
#define FIP_SCAN_MIN_LIFETIME_NS	1000000ULL
#define FIP_SCAN_MAX_LIFETIME_NS	3600000000000ULL

/* Room in the structures. &struct fip_station_info has the board's own limits. */
#define FIP_VAR_DATA_SIZE	128
#define FIP_MSG_DATA_SIZE	256

enum fip_var_direction {
	FIP_VAR_PRODUCED = 1,
	FIP_VAR_CONSUMED = 2,
};

/* The arbiter should give the station's messages a turn in each period of this variable. */
#define FIP_VAR_PERIODIC_MESSAGES	0x1

/**
 * struct fip_var_config - a variable of the station
 * @id: its identifier
 * @length: bytes of data, without the status byte
 * @direction: an &enum fip_var_direction
 * @flags: FIP_VAR_PERIODIC_MESSAGES
 * @lifetime_ns: how long a value stays valid: the promptness of a consumed
 *               variable, the refreshment of a produced one. 0 is for ever
 * @period_ns: how often the arbiter should ask for it, or 0
 * @name: may be empty
 * @format: of its values; may be empty
 * @reserved: zero
 *
 * The kernel keeps the flag, the period, the name and the format for programs,
 * so that they change together with the variable. It uses only the period of a
 * scanned variable, as its first guess.
 */
struct fip_var_config {
	__u16 id;
	__u16 length;
	__u16 direction;
	__u16 flags;
	__aligned_u64 lifetime_ns;
	__aligned_u64 period_ns;
	char name[FIP_NAME_SIZE];
	char format[FIP_STATION_FORMAT_SIZE];
	__u32 reserved[4];
};

#define FIP_LSAP_MAX		0x0fff
#define FIP_LSAP_BROADCAST	0xffff
#define FIP_SEGMENT_MAX		0x7f

/**
 * struct fip_msg_address - one end of a message
 * @lsap: an access point, 0 to 15, in the high byte and the station's address
 *        in the low byte; or FIP_LSAP_BROADCAST. The far end may be any identifier
 * @segment: 0 is the local segment
 * @reserved: zero
 */
struct fip_msg_address {
	__u16 lsap;
	__u8 segment;
	__u8 reserved;
};

/* Flags of messages and labels */
#define FIP_MSG_ACKNOWLEDGED	0x1

enum fip_msg_direction {
	FIP_MSG_OUTGOING = 1,
	FIP_MSG_INCOMING = 2,
};

/**
 * struct fip_msg_label - a name for a kind of message, kept for programs
 * @destination: of such messages
 * @source: of such messages
 * @direction: an &enum fip_msg_direction
 * @length: the most data that they hold
 * @flags: FIP_MSG_ACKNOWLEDGED
 * @period_ns: how often the arbiter should give them a turn, or 0
 * @name: may be empty
 * @format: of their data; may be empty
 * @reserved: zero
 */
struct fip_msg_label {
	struct fip_msg_address destination;
	struct fip_msg_address source;
	__u16 direction;
	__u16 length;
	__u32 flags;
	__aligned_u64 period_ns;
	char name[FIP_NAME_SIZE];
	char format[FIP_STATION_FORMAT_SIZE];
	__u32 reserved[4];
};

enum fip_framing {
	FIP_FRAMING_IEC = 0,
	FIP_FRAMING_NFC = 1,
};

enum fip_line_driver {
	FIP_LINE_FIELDRIVE = 0,
	FIP_LINE_CREOL = 1,
};

/**
 * enum fip_medium_restart - what brings a medium back after a fault
 * @FIP_RESTART_TIMER: a request for the presence variable, or one second
 * @FIP_RESTART_PRESENCE: that request alone
 * @FIP_RESTART_NEVER: only FIP_IOC_MEDIA_RESET
 */
enum fip_medium_restart {
	FIP_RESTART_TIMER = 0,
	FIP_RESTART_PRESENCE = 1,
	FIP_RESTART_NEVER = 2,
};

/* Flags of &struct fip_station_config */
#define FIP_STATION_ADDRESS	0x1	/* @address replaces the one on the board's pins */
#define FIP_STATION_SYNC	0x2	/* @sync_id is in use */
#define FIP_STATION_MESSAGES	0x4	/* messages are sent and received */
#define FIP_STATION_BROADCASTS	0x8	/* broadcast messages are received too */
#define FIP_STATION_ACKNOWLEDGE	0x10	/* kept for programs: their default when sending */
#define FIP_STATION_SCAN	0x20	/* see &struct fip_station_setup */

/**
 * struct fip_station_config - all that a station needs to start
 * @flags: FIP_STATION_*
 * @bit_rate: 31250, 1000000 or 2500000
 * @turnaround_ns: the gap that the station leaves before it answers
 * @silence_ns: how long it waits for another's answer
 * @port_filter_ns: how long a port's input must be steady
 * @sync_id: the identifier that raises FIP_EVENT_SYNC
 * @address: the station's; 0 without FIP_STATION_ADDRESS
 * @segment: its messages' segment, beside 0
 * @framing: an &enum fip_framing
 * @line_driver: an &enum fip_line_driver
 * @medium_restart: an &enum fip_medium_restart
 * @retries: of an acknowledged message that gets no answer
 * @num_vars: entries in use; the others are zero
 * @num_labels: likewise
 * @identification: profile, class, constructor (2), model (2), version, user
 * @num_more_vars: the variables for which @vars has no room. FIP_IOC_STATION_CONFIGURE
 *                 refuses any but 0, so that no program drops them unawares
 * @reserved: zero
 * @vars: the variables
 * @labels: named messages
 *
 * Nothing is rounded: a time that the board does not offer gives EINVAL, and
 * variables that do not fit its memory ENOSPC, each with a reason.
 */
struct fip_station_config {
	__u32 flags;
	__u32 bit_rate;
	__u32 turnaround_ns;
	__u32 silence_ns;
	__u32 port_filter_ns;
	__u16 sync_id;
	__u8 address;
	__u8 segment;
	__u8 framing;
	__u8 line_driver;
	__u8 medium_restart;
	__u8 retries;
	__u16 num_vars;
	__u16 num_labels;
	__u8 identification[FIP_IDENTIFICATION_SIZE];
	__u32 num_more_vars;
	__u32 reserved[13];
	struct fip_var_config vars[FIP_STATION_MAX_VARS];
	struct fip_msg_label labels[FIP_STATION_MAX_LABELS];
};

/**
 * struct fip_station_setup - a configuration with any number of variables
 * @config: all but the variables. Its @vars, @num_vars and @num_more_vars are
 *          ignored when it is set, and describe the first eight when it is read
 * @vars: up to FIP_SETUP_MAX_VARS of &struct fip_var_config. For reading, the count is
 *        the room. It comes back as their number, or EMSGSIZE if they do not fit
 *
 * With FIP_STATION_SCAN, the station with the hexadecimal address xy scans each consumed
 * variable other than 01xy, 03xy and 05xy: it listens to one after the other, as the
 * arbiter polls them. They must all have the same length.
 *
 * The kernel learns their order and their periods from the bus, and is quickest if
 * @vars has them in that order.
 */
struct fip_station_setup {
	struct fip_station_config config;
	struct fip_array vars;
};

/**
 * enum fip_scan_method - how a station moves from one scanned identifier to the next
 * @FIP_SCAN_OFF: it scans nothing, or is not running
 * @FIP_SCAN_PROBING: it has yet to hear one of them polled, which shows what the chip needs
 * @FIP_SCAN_LIVE: the chip follows a new identifier at once
 * @FIP_SCAN_RESTARTING: the chip has to be stopped and started for each
 */
enum fip_scan_method {
	FIP_SCAN_OFF = 0,
	FIP_SCAN_PROBING = 1,
	FIP_SCAN_LIVE = 2,
	FIP_SCAN_RESTARTING = 3,
};

/**
 * struct fip_station_info - the board, and what waits in its queues
 * @clock_hz: of its chips
 * @chips: their number
 * @address: the address in use
 * @pin_address: the address on the board's pins
 * @is_configured: 0 or 1
 * @max_var_length: in bytes
 * @max_msg_length: in bytes
 * @queue_depth: messages that each of the two queues can hold
 * @send_queued: messages that wait for the arbiter
 * @receive_queued: messages that wait for FIP_IOC_MSG_RECEIVE
 * @scan_method: an &enum fip_scan_method
 * @reserved: zero
 */
struct fip_station_info {
	__u32 clock_hz;
	__u8 chips;
	__u8 address;
	__u8 pin_address;
	__u8 is_configured;
	__u16 max_var_length;
	__u16 max_msg_length;
	__u32 queue_depth;
	__u32 send_queued;
	__u32 receive_queued;
	__u32 scan_method;
	__u32 reserved[9];
};

/**
 * enum fip_validity - whether a value can be trusted
 * @FIP_VALUE_NEVER: none was received since the station was configured, or
 *                   written since it was started. The data is zero
 * @FIP_VALUE_VALID: younger than its lifetime, on a running station
 * @FIP_VALUE_EXPIRED: the last one known, and no longer valid
 */
enum fip_validity {
	FIP_VALUE_NEVER = 0,
	FIP_VALUE_VALID = 1,
	FIP_VALUE_EXPIRED = 2,
};

/**
 * struct fip_var_value - a variable's value, always from a single update
 * @id: the variable's identifier
 * @length: bytes of @data
 * @validity: an &enum fip_validity
 * @updates: values received or written since the station was configured
 * @timestamp_ns: when this one was
 * @age_ns: how long ago that is
 * @reserved: zero
 * @data: the value
 *
 * A write looks at @id, @length and @data, and a read at @id alone. The other
 * fields, @reserved apart, may hold what an earlier read left there.
 */
struct fip_var_value {
	__u16 id;
	__u16 length;
	__u32 validity;
	__aligned_u64 updates;
	__aligned_u64 timestamp_ns;
	__aligned_u64 age_ns;
	__u32 reserved[2];
	__u8 data[FIP_VAR_DATA_SIZE];
};

/* Enough to write four variables and to read all eight. */
#define FIP_EXCHANGE_MAX_VALUES	12

/**
 * struct fip_var_exchange - writes some variables, then reads some
 * @num_writes: how many of @values, from the first on, are written
 * @num_reads: how many after those are read, all at one instant
 * @reserved: zero
 * @values: any that follow those are ignored
 *
 * Any file reads any variable, also on a stopped station. A write claims its
 * variable for the file. While the board is busy with a previous value, for one
 * bus transaction at most, the call sleeps interruptibly and writes nothing.
 *
 * Nothing is written after these errors: ENOENT for an identifier that is not
 * configured, EINVAL for a consumed variable or one given twice, EMSGSIZE for a
 * length other than the variable's, EBUSY if another file owns it, EBADF on a
 * read-only file, and ENETDOWN on a stopped station.
 */
struct fip_var_exchange {
	__u32 num_writes;
	__u32 num_reads;
	__u32 reserved[4];
	struct fip_var_value values[FIP_EXCHANGE_MAX_VALUES];
};

/**
 * struct fip_var_batch - an exchange of any number of values
 * @writes: up to FIP_STATION_MAX_VARS of &struct fip_var_value
 * @reads: up to FIP_SETUP_MAX_VARS of them, of which only the identifiers are looked at
 * @reserved: zero
 *
 * All that &struct fip_var_exchange says applies.
 */
struct fip_var_batch {
	struct fip_array writes;
	struct fip_array reads;
	__u32 reserved[4];
};

/**
 * struct fip_var_ref - names a variable
 * @id: its identifier
 * @reserved: zero
 */
struct fip_var_ref {
	__u16 id;
	__u16 reserved[3];
};

/**
 * enum fip_msg_outcome - what became of a message
 * @FIP_MSG_PENDING: it waits for the arbiter
 * @FIP_MSG_SENT: it went out and, if that was asked for, was acknowledged
 * @FIP_MSG_REFUSED: the destination had no room for it
 * @FIP_MSG_UNANSWERED: no acknowledgment came. It may still have arrived
 * @FIP_MSG_TIMED_OUT: its deadline came first
 * @FIP_MSG_CANCELLED: the station stopped, or its file was closed, first
 *
 * A message can time out or be cancelled in the instant that it is on the wire.
 */
enum fip_msg_outcome {
	FIP_MSG_PENDING = 0,
	FIP_MSG_SENT = 1,
	FIP_MSG_REFUSED = 2,
	FIP_MSG_UNANSWERED = 3,
	FIP_MSG_TIMED_OUT = 4,
	FIP_MSG_CANCELLED = 5,
};

/**
 * struct fip_msg - a message
 * @number: counts the device's messages from 1, each direction by itself
 * @timestamp_ns: when it was received, or got its outcome
 * @destination: where it goes
 * @source: where it comes from. A sender gives only the access point; the
 *          kernel fills in the station's address and segment
 * @flags: FIP_MSG_ACKNOWLEDGED, for one that is sent
 * @outcome: an &enum fip_msg_outcome, for one that is sent
 * @length: bytes of @data
 * @reserved: zero
 * @data: the message
 *
 * A sender's @number, @timestamp_ns and @outcome are ignored.
 */
struct fip_msg {
	__aligned_u64 number;
	__aligned_u64 timestamp_ns;
	struct fip_msg_address destination;
	struct fip_msg_address source;
	__u32 flags;
	__u16 outcome;
	__u16 length;
	__u32 reserved[2];
	__u8 data[FIP_MSG_DATA_SIZE];
};

/**
 * struct fip_msg_transfer - a message to queue, or room for one to take
 * @deadline_ns: when to give up sending or waiting, or FIP_NO_DEADLINE
 * @reserved: zero
 * @msg: the message
 *
 * FIP_IOC_MSG_SEND never waits, and returns the message as queued. It gives
 * EAGAIN if the queue is full, EMSGSIZE for too much data, ENETDOWN on a
 * stopped station and EOPNOTSUPP on one without FIP_STATION_MESSAGES.
 *
 * FIP_IOC_MSG_RECEIVE takes the oldest message from the device's one queue, or
 * gives ETIMEDOUT. The queue outlasts files, resets and configurations. While
 * it is full, the station refuses messages. To wait in poll(), subscribe to
 * FIP_EVENT_MSG_RECEIVED.
 */
struct fip_msg_transfer {
	__aligned_u64 deadline_ns;
	__u32 reserved[2];
	struct fip_msg msg;
};

/**
 * struct fip_msg_wait - waits for the outcome of a queued message
 * @number: the message's. ENOENT unless it is pending or among the latest 1024
 * @deadline_ns: when to return with FIP_MSG_PENDING, or FIP_NO_DEADLINE
 * @outcome: returns an &enum fip_msg_outcome
 * @reserved: zero
 */
struct fip_msg_wait {
	__aligned_u64 number;
	__aligned_u64 deadline_ns;
	__u32 outcome;
	__u32 reserved[3];
};

/**
 * enum fip_medium_state - one of the two redundant lines
 * @FIP_MEDIUM_UNKNOWN: the station is not running, or its line driver has no watchdog
 * @FIP_MEDIUM_OK: the watchdog is quiet. That does not show that the cable is whole
 * @FIP_MEDIUM_FAULT: the watchdog has cut the transmitter off
 */
enum fip_medium_state {
	FIP_MEDIUM_UNKNOWN = 0,
	FIP_MEDIUM_OK = 1,
	FIP_MEDIUM_FAULT = 2,
};

/**
 * struct fip_media - both media. The counts run from FIP_IOC_MEDIA_CLEAR
 * @state: an &enum fip_medium_state each
 * @watchdog_faults: for each
 * @line_errors: damaged frames on either. A lower bound, since the board has only a flag
 * @reserved: zero
 */
struct fip_media {
	__u32 state[FIP_NUM_MEDIA];
	__aligned_u64 watchdog_faults[FIP_NUM_MEDIA];
	__aligned_u64 line_errors;
	__u32 reserved[8];
};

#define FIP_MEDIUM_1		0x1
#define FIP_MEDIUM_2		0x2

/**
 * struct fip_media_reset - resets line drivers
 * @media: FIP_MEDIUM_1, FIP_MEDIUM_2 or both
 * @reserved: zero
 */
struct fip_media_reset {
	__u32 media;
	__u32 reserved;
};

enum fip_port_name {
	FIP_PORT_A = 0,
	FIP_PORT_B = 1,
};

/**
 * struct fip_port - one of the board's parallel ports
 * @port: an &enum fip_port_name
 * @value: its eight lines
 * @reserved: zero
 *
 * The board's wiring makes a port an input or an output, and the kernel cannot
 * see which. Setting an input does nothing.
 */
struct fip_port {
	__u8 port;
	__u8 value;
	__u16 reserved[3];
};

/**
 * struct fip_msg_overrun - the board could not take at least one message
 * @too_long: 1 if it was too long, 0 if there was no room
 * @reserved: zero
 */
struct fip_msg_overrun {
	__u32 too_long;
	__u32 reserved;
};

/* Events without process data, which netlink sends to its "state" group */
#define FIP_EVENT_STATION_CONFIGURED	16	/* no payload */
#define FIP_EVENT_VAR_EXPIRED		17	/* struct fip_var_ref */
#define FIP_EVENT_VAR_RECOVERED		18	/* likewise; before the new value's event */
#define FIP_EVENT_MSG_OVERRUN		19	/* struct fip_msg_overrun */
#define FIP_EVENT_MEDIA			20	/* struct fip_media, when a watchdog changes */
#define FIP_EVENT_LINE_ERRORS		21	/* struct fip_media; at most once a second */
#define FIP_EVENT_VAR_MISSING		22	/* struct fip_var_ref; no first value in time */

/* Events of the "data" group */
#define FIP_EVENT_VAR_RECEIVED		32	/* struct fip_var_value */
#define FIP_EVENT_VAR_WRITTEN		33	/* likewise */
#define FIP_EVENT_VAR_SENT		34	/* struct fip_var_ref; on MICROFIP, 06xy only */
#define FIP_EVENT_SYNC			35	/* likewise */
#define FIP_EVENT_MSG_RECEIVED		36	/* struct fip_msg; a copy of what is queued */
#define FIP_EVENT_MSG_DONE		37	/* struct fip_msg, with its outcome */

#define FIP_IOC_STATION_GET_INFO	_IOR(FIP_IOC_MAGIC, 0x20, struct fip_station_info)
/* ENODATA before the first configuration. */
#define FIP_IOC_STATION_GET_CONFIG	_IOR(FIP_IOC_MAGIC, 0x21, struct fip_station_config)
/*
 * Checks it all, then stops the station, forgets its values and starts it anew.
 * EBUSY while another file owns a variable; this file's own claims end.
 */
#define FIP_IOC_STATION_CONFIGURE	_IOW(FIP_IOC_MAGIC, 0x22, struct fip_station_config)
/* Values expire, and pending messages are cancelled. The configuration and claims stay. */
#define FIP_IOC_STATION_STOP		_IO(FIP_IOC_MAGIC, 0x23)
/* Produced variables stay silent until they are written again. ENODATA as above. */
#define FIP_IOC_STATION_START		_IO(FIP_IOC_MAGIC, 0x24)
/* These are FIP_IOC_STATION_GET_CONFIG and _CONFIGURE for any number of variables. */
#define FIP_IOC_STATION_GET_SETUP	_IOWR(FIP_IOC_MAGIC, 0x25, struct fip_station_setup)
#define FIP_IOC_STATION_SET_SETUP	_IOW(FIP_IOC_MAGIC, 0x26, struct fip_station_setup)

#define FIP_IOC_VAR_EXCHANGE		_IOWR(FIP_IOC_MAGIC, 0x28, struct fip_var_exchange)
/* Owns a produced variable until the file releases it or is closed. EBUSY if another does. */
#define FIP_IOC_VAR_CLAIM		_IOW(FIP_IOC_MAGIC, 0x29, struct fip_var_ref)
/* The last value stays on the bus. EPERM unless this file is the owner. */
#define FIP_IOC_VAR_RELEASE		_IOW(FIP_IOC_MAGIC, 0x2a, struct fip_var_ref)
#define FIP_IOC_VAR_BATCH		_IOW(FIP_IOC_MAGIC, 0x2b, struct fip_var_batch)

#define FIP_IOC_MSG_SEND		_IOWR(FIP_IOC_MAGIC, 0x30, struct fip_msg_transfer)
#define FIP_IOC_MSG_WAIT		_IOWR(FIP_IOC_MAGIC, 0x31, struct fip_msg_wait)
#define FIP_IOC_MSG_RECEIVE		_IOWR(FIP_IOC_MAGIC, 0x32, struct fip_msg_transfer)

#define FIP_IOC_MEDIA_GET		_IOR(FIP_IOC_MAGIC, 0x38, struct fip_media)
#define FIP_IOC_MEDIA_CLEAR		_IO(FIP_IOC_MAGIC, 0x39)
#define FIP_IOC_MEDIA_RESET		_IOW(FIP_IOC_MAGIC, 0x3a, struct fip_media_reset)

#define FIP_IOC_PORT_GET		_IOWR(FIP_IOC_MAGIC, 0x3c, struct fip_port)
#define FIP_IOC_PORT_SET		_IOW(FIP_IOC_MAGIC, 0x3d, struct fip_port)

#endif
