/* SPDX-License-Identifier: GPL-2.0-only WITH Linux-syscall-note */
/*
 * Binary I/O cards, /dev/fip/binioN. The rules of <linux/fip.h> apply.
 *
 * A card has groups of four channels. Channels count from 0 here, so the one
 * that people call 2.1 is number 4, and bit 4 of a channel mask. An output's
 * value is 1 for a closed switch.
 *
 * The driver talks to the card in MEN's DSFI2 protocol, as one of several possible
 * "masters". It "links" each group to own it, and "relinks" it to change its settings.
 * A "layout" describes that protocol's bytes; see &struct fip_binio_layout.
 *
 * Besides the errors named with each call:
 *   EINVAL     a channel that the card lacks
 *   ENOLINK    the card does not answer, was reset and is being set up again, or
 *              does not speak the layout in force
 *   EACCES     the group belongs to another DSFI2 master, so it can only be read
 *   EREMOTEIO  the card refused a request
 *   EINTR      a signal without SA_RESTART came while the call waited for its turn
 *              or for the flash; it has changed nothing
 *
 * FIP_IOC_RESET opens all outputs, clears the faults whose cause is gone and
 * sets the card up again with its present settings. It gives EBUSY while
 * someone else owns a channel. It tests the layout again if that has failed.
 */
#ifndef _UAPI_LINUX_FIP_BINIO_H
#define _UAPI_LINUX_FIP_BINIO_H

#include <linux/fip.h>

#define FIP_BINIO_GROUP_SIZE	4
#define FIP_BINIO_MAX_GROUPS	4
#define FIP_BINIO_MAX_CHANNELS	16

/* In fip_info.features. */
#define FIP_BINIO_FEATURE_CALL	0x1	/* FIP_BINIO_IOC_CALL */
#define FIP_BINIO_FEATURE_FLASH	0x2	/* FIP_BINIO_IOC_FLASH_* */
#define FIP_BINIO_FEATURE_LAYOUT 0x4	/* FIP_BINIO_IOC_*_LAYOUT and _EXCHANGE */

/* A channel's faults. Each holds its output open. */
#define FIP_BINIO_FAULT_OVERLOAD		0x00000001
#define FIP_BINIO_FAULT_COMPARE			0x00000002
#define FIP_BINIO_FAULT_WATCHDOG		0x00000004
#define FIP_BINIO_CHANNEL_FAULTS		0x00000007
/* A group's faults. MONITOR and UNDERVOLTAGE hold all of its outputs open. */
#define FIP_BINIO_FAULT_OVERVOLTAGE		0x00000100
#define FIP_BINIO_FAULT_MONITOR			0x00000200
#define FIP_BINIO_FAULT_UNDERVOLTAGE		0x00000400
#define FIP_BINIO_FAULT_LOGIC_OVERVOLTAGE	0x00000800
#define FIP_BINIO_GROUP_FAULTS			0x00000f00
/* The card's own faults, which are only reported. */
#define FIP_BINIO_FAULT_TEMPERATURE		0x00010000
#define FIP_BINIO_FAULT_BOARD_VOLTAGE		0x00020000
#define FIP_BINIO_FAULT_BOARD_POWER		0x00040000
#define FIP_BINIO_FAULT_INTERNAL_WATCHDOG	0x00080000
#define FIP_BINIO_CARD_FAULTS			0x000f0000
#define FIP_BINIO_ALL_FAULTS			0x000f0f07

/**
 * enum fip_binio_image - the firmware that the card runs
 * @FIP_BINIO_IMAGE_FACTORY: the factory image
 * @FIP_BINIO_IMAGE_USER: the user image
 * @FIP_BINIO_IMAGE_FALLBACK: the factory image, since the user image did not load
 * @FIP_BINIO_IMAGE_UNKNOWN: the card does not say
 */
enum fip_binio_image {
	FIP_BINIO_IMAGE_FACTORY = 0,
	FIP_BINIO_IMAGE_USER = 1,
	FIP_BINIO_IMAGE_FALLBACK = 2,
	FIP_BINIO_IMAGE_UNKNOWN = 3,
};

/**
 * struct fip_binio_info - what the card is
 * @firmware: the name of the running firmware
 * @major: its revision
 * @minor: likewise
 * @image: an &enum fip_binio_image
 * @num_channels: 8 or 16
 * @slot: its geographical address, 0 to 31
 * @master_id: the driver's DSFI2 master ID
 * @reserved: zero
 */
struct fip_binio_info {
	char firmware[FIP_NAME_SIZE];
	__u32 major;
	__u32 minor;
	__u32 image;
	__u32 num_channels;
	__u32 slot;
	__u32 master_id;
	__u32 reserved[10];
};

/**
 * enum fip_binio_current - what an input draws, to keep contacts clean
 * @FIP_BINIO_CURRENT_LOW: 1 to 2 mA
 * @FIP_BINIO_CURRENT_HIGH: 10 mA
 * @FIP_BINIO_CURRENT_PULSED: low, with pulses of 10 mA
 * @FIP_BINIO_CURRENT_ONCE: low, with one pulse when the group is set up
 */
enum fip_binio_current {
	FIP_BINIO_CURRENT_LOW = 0,
	FIP_BINIO_CURRENT_HIGH = 1,
	FIP_BINIO_CURRENT_PULSED = 2,
	FIP_BINIO_CURRENT_ONCE = 3,
};

#define FIP_BINIO_OUTPUT		0x1
/* The value that an output takes when it becomes one, and when this flag changes. */
#define FIP_BINIO_INITIALLY_CLOSED	0x2
/* A level that differs from the output's value is a fault. */
#define FIP_BINIO_COMPARE		0x4
/* The output keeps its value when it is released as a GPIO line. */
#define FIP_BINIO_GPIO_HOLDS		0x8

#define FIP_BINIO_WATCHDOG_STEP_US	8000
#define FIP_BINIO_WATCHDOG_MAX_US	120000
#define FIP_BINIO_DEBOUNCE_MAX_US	10000000
#define FIP_BINIO_PULSE_DEFAULT_HZ	100

/**
 * struct fip_binio_channel_config - a channel's settings; all zeros is a plain input
 * @name: empty, or a letter and then letters, digits, '_' and '-'. Unique on
 *        the card in any letter case, and never "all"
 * @flags: FIP_BINIO_OUTPUT and the flags after it
 * @current_mode: an &enum fip_binio_current
 * @pulse_hz: of the pulsed current: 1, 10, 20 and so on to 100, or 0 for the default
 * @watchdog_us: an output opens with a fault when it was not written for so
 *               long, counted from its first write. Whole steps, or 0 for never
 * @debounce_us: a level must last so long to make an event
 * @reserved: zero
 */
struct fip_binio_channel_config {
	char name[FIP_NAME_SIZE];
	__u32 flags;
	__u32 current_mode;
	__u32 pulse_hz;
	__u32 watchdog_us;
	__u32 debounce_us;
	__u32 reserved[3];
};

/*
 * Relink a group even under another owner's closed output, take it from another
 * master, or change a setting whose place in the layout is only assumed.
 */
#define FIP_BINIO_CONFIG_FORCE		0x1
/* Set the card's own settings: the poll periods, and whether the slot is checked. */
#define FIP_BINIO_CONFIG_CARD		0x2
#define FIP_BINIO_CONFIG_CHECK_SLOT	0x4

#define FIP_BINIO_POLL_MIN_US		100
#define FIP_BINIO_POLL_MAX_US		10000000
#define FIP_BINIO_POLL_DEFAULT_US	1000
#define FIP_BINIO_IDLE_POLL_DEFAULT_US	100000

/**
 * struct fip_binio_config - settings, applied whole or not at all
 * @flags: FIP_BINIO_CONFIG_*
 * @channels: the mask of the entries of @channel that count
 * @slot: with CHECK_SLOT, the slot that the card must be in (ENXIO)
 * @poll_us: with CARD, the poll period while anyone watches, or 0 for the default
 * @idle_poll_us: likewise, while nobody does
 * @reserved: zero
 * @channel: by number
 *
 * A new direction, current, comparison or watchdog makes the card relink the
 * whole group. Its other outputs keep their values, but their watchdogs restart
 * and they may open for a moment. So that gives EBUSY while another owner has
 * a closed output in the group, unless it is forced. Changing anything but the
 * name of another owner's channel always gives EBUSY. Under a layout other than
 * the built-in one, a setting whose place is only assumed gives EOPNOTSUPP.
 */
struct fip_binio_config {
	__u32 flags;
	__u32 channels;
	__u32 slot;
	__u32 poll_us;
	__u32 idle_poll_us;
	__u32 reserved[11];
	struct fip_binio_channel_config channel[FIP_BINIO_MAX_CHANNELS];
};

/**
 * struct fip_binio_values - a bit for each of some channels
 * @channels: the mask of those channels
 * @values: their bits; the others are zero
 * @timestamp_ns: zero; set to when the card had answered
 * @reserved: zero
 *
 * GET reads the levels at the pins from the card, without debounce.
 *
 * SET opens outputs, and waits for their switches, before it closes any. It feeds
 * their watchdogs and no others.
 * Nothing is written if one is not this file's (EPERM), is not an output
 * (EINVAL), or is to close while a fault holds it open (EIO). If the card fails
 * on the way, then as soon as it answers again they all open, but for those that
 * were closed and were to stay so.
 *
 * WATCH limits this file's input events to @channels; a new file has all. It
 * gives the debounced levels from which the next events start.
 */
struct fip_binio_values {
	__u32 channels;
	__u32 values;
	__aligned_u64 timestamp_ns;
	__u32 reserved[4];
};

/* Outputs keep their values when they are released. Without it they open. */
#define FIP_BINIO_CLAIM_HOLD	0x1

/**
 * struct fip_binio_claim - channels that a file owns until it releases them or closes
 * @channels: their mask
 * @flags: FIP_BINIO_CLAIM_*; zero for RELEASE
 * @reserved: zero
 *
 * CLAIM takes all or none (EBUSY) and changes no output. Claiming a channel
 * again changes its flags. RELEASE gives EPERM for a channel that is not owned.
 */
struct fip_binio_claim {
	__u32 channels;
	__u32 flags;
	__u32 reserved[6];
};

/**
 * struct fip_binio_clear - faults to clear
 * @channels: the mask of the channels, which also names their groups
 * @faults: FIP_BINIO_FAULT_* to clear there and on the card
 * @remaining: zero; set to those of @faults whose cause lasts
 * @reserved: zero
 *
 * An output that a cleared fault held open gets the value 0 first, whoever
 * owns it, so it stays open until it is written again.
 */
struct fip_binio_clear {
	__u32 channels;
	__u32 faults;
	__u32 remaining;
	__u32 reserved[5];
};

#define FIP_BINIO_STATUS_VALID		0x01	/* just read; otherwise the last that was known */
#define FIP_BINIO_STATUS_LEVEL		0x02	/* the pin is high */
#define FIP_BINIO_STATUS_OUTPUT		0x04
#define FIP_BINIO_STATUS_VALUE		0x08	/* the output's value */
#define FIP_BINIO_STATUS_CLOSED		0x10	/* that is 1, and nothing holds it open */
#define FIP_BINIO_STATUS_HOLD		0x20	/* its owner leaves the value on release */

enum fip_binio_owner {
	FIP_BINIO_OWNER_NONE = 0,
	FIP_BINIO_OWNER_SELF = 1,	/* the file that asks */
	FIP_BINIO_OWNER_OTHER = 2,	/* another file */
	FIP_BINIO_OWNER_GPIO = 3,
};

/**
 * struct fip_binio_channel_status - a channel now
 * @flags: FIP_BINIO_STATUS_*
 * @faults: those not yet cleared
 * @owner: an &enum fip_binio_owner
 * @owner_pid: the process that claimed it, or 0 if the caller cannot see that one
 * @owner_name: its name
 * @reserved: zero
 */
struct fip_binio_channel_status {
	__u32 flags;
	__u32 faults;
	__u32 owner;
	__u32 owner_pid;
	char owner_name[16];
	__u32 reserved[4];
};

enum fip_binio_mode {
	FIP_BINIO_MODE_DOWN = 0,	/* absent, or not working */
	FIP_BINIO_MODE_ACTIVE = 1,
	FIP_BINIO_MODE_PASSIVE = 2,	/* another master holds it */
};

#define FIP_BINIO_GROUP_OVER_35V	0x1

/**
 * struct fip_binio_group_status - a group now
 * @mode: an &enum fip_binio_mode
 * @master_id: of the master that holds it
 * @flags: FIP_BINIO_GROUP_OVER_35V
 * @faults: those not yet cleared
 * @present: those whose cause lasts
 * @reserved: zero
 */
struct fip_binio_group_status {
	__u32 mode;
	__u32 master_id;
	__u32 flags;
	__u32 faults;
	__u32 present;
	__u32 reserved[3];
};

/**
 * struct fip_binio_status - everything, read from the card if it answers
 * @timestamp_ns: when the card last answered
 * @link_up: 1 or 0
 * @num_channels: the entries of @channel that count
 * @faults: the card's own, not yet cleared
 * @present: those whose cause lasts
 * @reserved: zero
 * @group: from 0
 * @channel: by number
 */
struct fip_binio_status {
	__aligned_u64 timestamp_ns;
	__u32 link_up;
	__u32 num_channels;
	__u32 faults;
	__u32 present;
	__u32 reserved[10];
	struct fip_binio_group_status group[FIP_BINIO_MAX_GROUPS];
	struct fip_binio_channel_status channel[FIP_BINIO_MAX_CHANNELS];
};

#define FIP_BINIO_CALL_SIZE	256
/* Send master ID 0 instead of the driver's. Only for function 0, which then unlinks. */
#define FIP_BINIO_CALL_UNLINK	0x1

/**
 * struct fip_binio_call - one raw DSFI2 function
 * @instance: 0 for the handler, 1 to 4 for the groups; at most 31
 * @function: its number
 * @error: set to the acknowledge's ERR. The ioctl succeeds whatever that is
 * @interrupt: set to its INT
 * @flags: FIP_BINIO_CALL_UNLINK
 * @request_length: bytes of @request
 * @reply_length: set to the bytes of @reply
 * @reserved: zero
 * @request: the payload to send
 * @reply: set to the payload received
 *
 * Anyone may call the functions that are known only to read. Any other, and
 * that includes GetInterrupt, needs a writable file that owns the whole group,
 * or the whole card for an instance that is no group (EPERM); one that is not
 * the handler either, such as the flash, needs CAP_SYS_RAWIO too. It is sent only
 * once, so it can give ETIMEDOUT. The driver takes over the settings and values
 * that such calls give a group. After function 0, 1, 2, 6 or 9 it leaves the
 * instance's link and interrupt status alone until a channel of it is released.
 */
struct fip_binio_call {
	__u8 instance;
	__u8 function;
	__u8 error;
	__u8 interrupt;
	__u32 flags;
	__u16 request_length;
	__u16 reply_length;
	__u32 reserved[5];
	__u8 request[FIP_BINIO_CALL_SIZE];
	__u8 reply[FIP_BINIO_CALL_SIZE];
};

/**
 * struct fip_binio_flash_info - the flash chip, and the user image in it
 * @size: of the chip
 * @user_offset: where the user image starts; all below is the factory's
 * @image_size: of the user image with its header, or 0 if it has no good header
 * @reserved: zero
 * @image_name: from that header
 * @image_board: likewise
 * @image_fpga: likewise
 */
struct fip_binio_flash_info {
	__u32 size;
	__u32 user_offset;
	__u32 image_size;
	__u32 reserved[5];
	char image_name[FIP_NAME_SIZE];
	char image_board[FIP_NAME_SIZE];
	char image_fpga[FIP_NAME_SIZE];
};

#define FIP_BINIO_FLASH_READ_MAX	65536

/**
 * struct fip_binio_flash_data - bytes from or for the flash
 * @data: their address
 * @length: their number
 * @offset: for FLASH_READ, where in the chip; zero for FLASH_BEGIN
 * @reserved: zero
 *
 * FLASH_BEGIN takes a whole image file and checks it (ENOEXEC) without changing
 * the flash. It needs CAP_SYS_RAWIO, and gives EBUSY during another update.
 */
struct fip_binio_flash_data {
	__aligned_u64 data;
	__u32 length;
	__u32 offset;
	__u32 reserved[4];
};

enum fip_binio_flash_stage {
	FIP_BINIO_FLASH_ERASE = 0,
	FIP_BINIO_FLASH_PROGRAM = 1,
	FIP_BINIO_FLASH_VERIFY = 2,
	FIP_BINIO_FLASH_COMMIT = 3,
	FIP_BINIO_FLASH_DONE = 4,
};

/**
 * struct fip_binio_flash_progress - what FLASH_STEP has reached
 * @stage: an &enum fip_binio_flash_stage
 * @done: bytes of this stage
 * @total: likewise
 * @reserved: zero
 *
 * Each FLASH_STEP does a little of the update that this file began (EPERM).
 * DONE, an error other than EINTR, FLASH_CANCEL or closing the file ends the update,
 * and so does a suspend or a PCI reset (ENOLINK). If it ends early, the card starts
 * from its factory image.
 */
struct fip_binio_flash_progress {
	__u32 stage;
	__u32 done;
	__u32 total;
	__u32 reserved[5];
};

#define FIP_BINIO_EVENT_INPUT	16	/* struct fip_binio_input_event; netlink group "data" */
#define FIP_BINIO_EVENT_FAULT	17	/* struct fip_binio_fault_event; group "state" */
#define FIP_BINIO_EVENT_LINK	18	/* struct fip_binio_link_event; group "state" */
#define FIP_BINIO_EVENT_FRAME	19	/* struct fip_binio_frame_event; files only */

/* One of the two edges of a pulse that was over when the card was polled. */
#define FIP_BINIO_INPUT_PULSE	0x1

/**
 * struct fip_binio_input_event - a pin has a new level, be it an input or an output
 * @channel: its number
 * @level: 1 or 0, in turn
 * @flags: FIP_BINIO_INPUT_PULSE
 * @reserved: zero
 *
 * The time is that of the poll. Several pulses within one period merge.
 */
struct fip_binio_input_event {
	__u32 channel;
	__u32 level;
	__u32 flags;
	__u32 reserved;
};

enum fip_binio_scope {
	FIP_BINIO_SCOPE_CHANNEL = 0,
	FIP_BINIO_SCOPE_GROUP = 1,
	FIP_BINIO_SCOPE_CARD = 2,
};

/**
 * struct fip_binio_fault_event - faults came or were cleared, or their cause went
 * @scope: an &enum fip_binio_scope
 * @index: the channel or group, from 0
 * @faults: all that it has now
 * @raised: the new ones
 * @cleared: those that it no longer has
 * @present: for a group or the card, those whose cause lasts
 */
struct fip_binio_fault_event {
	__u32 scope;
	__u32 index;
	__u32 faults;
	__u32 raised;
	__u32 cleared;
	__u32 present;
};

enum fip_binio_link_cause {
	FIP_BINIO_LINK_SILENCE = 0,	/* the card stopped answering, or answers again */
	FIP_BINIO_LINK_RESET = 1,	/* it or a group lost its settings and opened */
	FIP_BINIO_LINK_GROUPS = 2,	/* a group has a new mode */
};

/**
 * struct fip_binio_link_event - the link went down or came up, or changed
 * @up: 1 or 0
 * @cause: an &enum fip_binio_link_cause
 * @active: the mask of the channels in active groups
 * @passive: likewise in passive groups
 * @image: an &enum fip_binio_image
 * @reserved: zero
 */
struct fip_binio_link_event {
	__u32 up;
	__u32 cause;
	__u32 active;
	__u32 passive;
	__u32 image;
	__u32 reserved;
};

#define FIP_BINIO_FRAME_RECEIVED	0x1	/* from the card; otherwise to it */
#define FIP_BINIO_FRAME_DAMAGED		0x2
#define FIP_BINIO_FRAME_SIZE		528

/**
 * struct fip_binio_frame_event - an STP frame, or a reset character, as on the wire
 * @flags: FIP_BINIO_FRAME_*
 * @length: bytes of @data, after which the payload ends
 * @reserved: zero
 * @data: with delimiters, stuffing and CRC
 */
struct fip_binio_frame_event {
	__u16 flags;
	__u16 length;
	__u32 reserved;
	__u8 data[FIP_BINIO_FRAME_SIZE];
};

enum fip_binio_order {
	FIP_BINIO_BIG_ENDIAN = 0,
	FIP_BINIO_LITTLE_ENDIAN = 1,
};

enum fip_binio_name_order {
	FIP_BINIO_NAME_FORWARD = 0,
	FIP_BINIO_NAME_BACKWARD = 1,
	FIP_BINIO_NAME_SWAPPED = 2,	/* backward within each four bytes */
};

/* How SetOutputValue names its channel. */
enum fip_binio_selector {
	FIP_BINIO_SELECT_FROM_0 = 0,
	FIP_BINIO_SELECT_FROM_1 = 1,
	FIP_BINIO_SELECT_MASK = 2,	/* The value is then a mask too. */
};

#define FIP_BINIO_CRC_MIRROR_INPUT	0x01
#define FIP_BINIO_CRC_MIRROR_OUTPUT	0x02
#define FIP_BINIO_CRC_INVERT		0x04
#define FIP_BINIO_CRC_LOW_FIRST		0x08
#define FIP_BINIO_CRC_COVER_BEG		0x10
#define FIP_BINIO_CRC_COVER_STUFFING	0x20

#define FIP_BINIO_PAYLOAD_MAX		16

/*
 * The numbers of a layout. A header is one word, and each of its fields is a mask of
 * adjacent bits. A position is eight times a byte's offset, plus the number of a bit.
 */
enum fip_binio_number {
	/* Each byte makes the CRC (CRC * x^8 + byte * x^SHIFT) modulo the polynomial. */
	FIP_BINIO_CRC_POLYNOMIAL = 0,		/* without x^16 */
	FIP_BINIO_CRC_START = 1,
	FIP_BINIO_CRC_SHIFT = 2,		/* 0 to 64; 16 in the usual form */
	FIP_BINIO_CRC_PADDING = 3,		/* 0 to 4 zero bytes after the message */
	FIP_BINIO_CRC_OPTIONS = 4,		/* FIP_BINIO_CRC_MIRROR_INPUT and so on */
	FIP_BINIO_REQUEST_ORDER = 5,		/* an enum fip_binio_order, of 3 bytes */
	FIP_BINIO_REQUEST_TYPE = 6,
	FIP_BINIO_REQUEST_INSTANCE = 7,		/* 5 or 6 bits */
	FIP_BINIO_REQUEST_FUNCTION = 8,
	FIP_BINIO_REQUEST_MASTER = 9,
	FIP_BINIO_REQUEST_MSGID = 10,		/* the 2 bits or the 1 that are left */
	FIP_BINIO_ACK_LENGTH = 11,		/* 2 or 3 */
	FIP_BINIO_ACK_ORDER = 12,
	FIP_BINIO_ACK_TYPE = 13,
	FIP_BINIO_ACK_ERROR = 14,
	FIP_BINIO_ACK_INTERRUPT = 15,		/* any bits, of which one set is enough */
	FIP_BINIO_ACK_MASTER = 16,
	FIP_BINIO_ACK_MSGID = 17,
	FIP_BINIO_WORD_ORDER = 18,		/* of the words in payloads */
	FIP_BINIO_NAME_ORDER = 19,		/* an enum fip_binio_name_order */
	FIP_BINIO_DEVICE_OFFSET = 20,		/* of its 16 bits in GetDeviceId's answer */
	FIP_BINIO_SLOT_OFFSET = 21,		/* of its byte in the handler's status */
	/* The payloads of a group's functions, which have 1 to FIP_BINIO_PAYLOAD_MAX bytes */
	FIP_BINIO_CLEAR_INTERRUPT_LENGTH = 22,	/* function 9; 0 to 4, and none clears all */
	FIP_BINIO_SET_VALUES_LENGTH = 23,	/* 32 */
	FIP_BINIO_GET_VALUES_LENGTH = 24,	/* 33 */
	FIP_BINIO_LEVELS_LENGTH = 25,		/* 34 */
	FIP_BINIO_ERRORS_LENGTH = 26,		/* 35 */
	FIP_BINIO_CLEAR_LENGTH = 27,		/* 36 */
	FIP_BINIO_SET_ONE_LENGTH = 28,		/* 37 */
	FIP_BINIO_COUNT_LENGTH = 29,		/* 39 */
	FIP_BINIO_FAULTS_LENGTH = 30,		/* 128 */
	FIP_BINIO_SUPPLY_LENGTH = 31,		/* 130 */
	FIP_BINIO_SET_ONE_SELECTOR = 32,	/* an enum fip_binio_selector */
	FIP_BINIO_SET_ONE_CHANNEL = 33,		/* the position of its 4 bits */
	FIP_BINIO_SET_ONE_VALUE = 34,		/* likewise */
	FIP_BINIO_SUPPLY_OVER_35V = 35,		/* a position */
	FIP_BINIO_FAULT_FLAGS = 36,		/* a mask of a group's interrupt status */
	FIP_BINIO_NUM_NUMBERS = 37,
};

/*
 * The places of a layout. Each has the position of the lowest bit for each channel
 * or, for a supply, for each of FIP_BINIO_GROUP_FAULTS. No entry crosses a byte.
 */
enum fip_binio_place {
	FIP_BINIO_CONFIG_VALUE = 0,		/* in the configuration, below 0xf0 */
	FIP_BINIO_CONFIG_DIRECTION = 1,
	FIP_BINIO_CONFIG_COMPARE = 2,
	FIP_BINIO_CONFIG_CURRENT = 3,		/* 2 bits each */
	FIP_BINIO_CONFIG_PULSE_RATE = 4,	/* 4 bits each */
	FIP_BINIO_CONFIG_WATCHDOG = 5,		/* likewise */
	FIP_BINIO_SET_VALUES_BITS = 6,
	FIP_BINIO_GET_VALUES_BITS = 7,
	FIP_BINIO_LEVELS_BITS = 8,
	FIP_BINIO_ERRORS_SUPPLY = 9,
	FIP_BINIO_CLEAR_OVERLOAD = 10,
	FIP_BINIO_CLEAR_COMPARE = 11,
	FIP_BINIO_CLEAR_WATCHDOG = 12,
	FIP_BINIO_CLEAR_SUPPLY = 13,
	FIP_BINIO_FAULTS_OVERLOAD = 14,
	FIP_BINIO_FAULTS_COMPARE = 15,
	FIP_BINIO_FAULTS_WATCHDOG = 16,
	FIP_BINIO_SUPPLY_BITS = 17,
	FIP_BINIO_INPUT_FLAGS = 18,		/* in the interrupt status, lowest byte first */
	FIP_BINIO_NUM_PLACES = 19,
};

/**
 * struct fip_binio_layout - the bytes on the card's link, where its manual leaves them open
 * @assumed_numbers: has a bit for each entry of @number that is only a guess
 * @assumed_places: likewise for @place. Only such places may overlap others
 * @reserved: zero
 * @number: by &enum fip_binio_number; the rest is zero
 * @place: by &enum fip_binio_place; the rest is zero
 *
 * SET_LAYOUT changes nothing if the card runs with just this layout. Otherwise it
 * needs CAP_SYS_RAWIO and a card that is not in use (EBUSY): nobody else owns a
 * channel, and no output is closed but the caller's. It tests the layout with requests
 * that close no switch. If that fails (EPROTO), the previous layout is back in force.
 */
struct fip_binio_layout {
	__aligned_u64 assumed_numbers;
	__u32 assumed_places;
	__u32 reserved;
	__u32 number[48];
	__u16 place[24][FIP_BINIO_GROUP_SIZE];
};

#define FIP_BINIO_LAYOUT_BUILT_IN	0x1	/* its numbers and places are the driver's own */
#define FIP_BINIO_LAYOUT_PROVEN		0x2

/**
 * struct fip_binio_layout_status - the layout in force
 * @layout: is that layout
 * @flags: FIP_BINIO_LAYOUT_*
 * @reserved: zero
 * @problem: says why the layout is not proven, unless the firmware has no UART
 */
struct fip_binio_layout_status {
	struct fip_binio_layout layout;
	__u32 flags;
	__u32 reserved[3];
	char problem[128];
};

/**
 * struct fip_binio_exchange - bytes for the card's UART, and those that come back
 * @timeout_us: is the wait for an END character: at most 1 s, or 0 for the driver's own
 * @length: is the number of bytes in @data to send, and is set to those received
 * @reserved: zero
 * @data: with delimiters, stuffing and CRC
 *
 * This is for finding a card's layout. It needs CAP_SYS_RAWIO and a card that is not
 * in use, by another master either (EBUSY). The first call makes the driver unlink
 * its instances and leave the link to this file. When the file closes or calls
 * FIP_IOC_RESET, the driver tests its layout and sets the card up again. A reset
 * character follows silence.
 */
struct fip_binio_exchange {
	__u32 timeout_us;
	__u32 length;
	__u32 reserved[4];
	__u8 data[FIP_BINIO_FRAME_SIZE];
};

/* These work on a read-only file. */
#define FIP_BINIO_IOC_GET_INFO		_IOR(FIP_IOC_MAGIC, 0x50, struct fip_binio_info)
#define FIP_BINIO_IOC_GET_STATUS	_IOR(FIP_IOC_MAGIC, 0x51, struct fip_binio_status)
#define FIP_BINIO_IOC_GET_CONFIG	_IOR(FIP_IOC_MAGIC, 0x52, struct fip_binio_config)
#define FIP_BINIO_IOC_GET		_IOWR(FIP_IOC_MAGIC, 0x53, struct fip_binio_values)
#define FIP_BINIO_IOC_WATCH		_IOWR(FIP_IOC_MAGIC, 0x54, struct fip_binio_values)
#define FIP_BINIO_IOC_CALL		_IOWR(FIP_IOC_MAGIC, 0x55, struct fip_binio_call)
#define FIP_BINIO_IOC_FLASH_INFO	_IOR(FIP_IOC_MAGIC, 0x56, struct fip_binio_flash_info)
#define FIP_BINIO_IOC_FLASH_READ	_IOW(FIP_IOC_MAGIC, 0x57, struct fip_binio_flash_data)
#define FIP_BINIO_IOC_GET_LAYOUT	_IOR(FIP_IOC_MAGIC, 0x58, struct fip_binio_layout_status)

#define FIP_BINIO_IOC_SET_CONFIG	_IOW(FIP_IOC_MAGIC, 0x60, struct fip_binio_config)
#define FIP_BINIO_IOC_CLAIM		_IOW(FIP_IOC_MAGIC, 0x61, struct fip_binio_claim)
#define FIP_BINIO_IOC_RELEASE		_IOW(FIP_IOC_MAGIC, 0x62, struct fip_binio_claim)
#define FIP_BINIO_IOC_SET		_IOWR(FIP_IOC_MAGIC, 0x63, struct fip_binio_values)
#define FIP_BINIO_IOC_CLEAR		_IOWR(FIP_IOC_MAGIC, 0x64, struct fip_binio_clear)
#define FIP_BINIO_IOC_FLASH_BEGIN	_IOW(FIP_IOC_MAGIC, 0x65, struct fip_binio_flash_data)
#define FIP_BINIO_IOC_FLASH_STEP	_IOR(FIP_IOC_MAGIC, 0x66, struct fip_binio_flash_progress)
#define FIP_BINIO_IOC_FLASH_CANCEL	_IO(FIP_IOC_MAGIC, 0x67)
#define FIP_BINIO_IOC_SET_LAYOUT	_IOW(FIP_IOC_MAGIC, 0x68, struct fip_binio_layout)
#define FIP_BINIO_IOC_EXCHANGE		_IOWR(FIP_IOC_MAGIC, 0x69, struct fip_binio_exchange)

#endif
