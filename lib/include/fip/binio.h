/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * Binary I/O cards. <linux/fip_binio.h> describes the structures, the rules and
 * the errors. Calls on a device block while the card answers, which takes a
 * fraction of a millisecond, and allocate nothing. Part of <fip.h>.
 */
#ifndef FIP_BINIO_H
#define FIP_BINIO_H

#include <linux/fip_binio.h>

/* From the numbers on the front panel, which count from 1, to a channel's number and to masks. */
#define FIP_BINIO_CHANNEL(group, channel) \
	(((group) - 1) * FIP_BINIO_GROUP_SIZE + (channel) - 1)
#define FIP_BINIO_BIT(group, channel)		(1U << FIP_BINIO_CHANNEL(group, channel))
#define FIP_BINIO_GROUP_BITS(group)		(0xfU << FIP_BINIO_CHANNEL(group, 1))

/* "1.1" to "4.4"; "overload" and so on for one FIP_BINIO_FAULT_*; or "unknown". */
const char *fip_binio_channel_text(unsigned int channel);
const char *fip_binio_fault_name(uint32_t fault);
const char *fip_binio_current_name(unsigned int current_mode);
const char *fip_binio_image_name(unsigned int image);
const char *fip_binio_mode_name(unsigned int mode);

/* These work on any handle. */

int fip_binio_get_info(struct fip_device *device, struct fip_binio_info *info);
int fip_binio_get_status(struct fip_device *device, struct fip_binio_status *status);
int fip_binio_get_config(struct fip_device *device, struct fip_binio_config *config);

/* Returns the number of the card's channel that @text, "2.1" or a name, stands for. */
int fip_binio_find_channel(struct fip_device *device, const char *text);

/* Reads the levels of a mask of channels from the card. */
int fip_binio_get(struct fip_device *device, uint32_t channels, uint32_t *levels);

/*
 * Subscribes to faults, the link, and the input events of @channels. Those
 * start from @levels, which may be NULL. fip_subscribe() can change the types.
 */
int fip_binio_watch(struct fip_device *device, uint32_t channels, uint32_t *levels);

/* A raw DSFI2 function. Returns 0 once the card has answered: see @call->error. */
int fip_binio_call(struct fip_device *device, struct fip_binio_call *call);

int fip_binio_flash_get_info(struct fip_device *device, struct fip_binio_flash_info *info);
int fip_binio_flash_read(struct fip_device *device, uint32_t offset, void *data, size_t length);

int fip_binio_get_layout(struct fip_device *device, struct fip_binio_layout_status *status);

/* These need FIP_OPEN_WRITE. */

int fip_binio_set_layout(struct fip_device *device, const struct fip_binio_layout *layout);

int fip_binio_set_config(struct fip_device *device, const struct fip_binio_config *config);

/* @flags is 0 for outputs that open on release, fip_close() and a crash, or _CLAIM_HOLD. */
int fip_binio_claim(struct fip_device *device, uint32_t channels, unsigned int flags);
int fip_binio_release(struct fip_device *device, uint32_t channels);

/* Writes claimed outputs. Bits of @values outside @channels are ignored. */
int fip_binio_set(struct fip_device *device, uint32_t channels, uint32_t values);

/* @remaining, which may be NULL, gets those of @faults whose cause lasts. */
int fip_binio_clear(struct fip_device *device, uint32_t channels, uint32_t faults,
		    uint32_t *remaining);

/* Returns false to cancel the update, which then gives -ECANCELED. */
typedef bool fip_binio_progress_fn(const struct fip_binio_flash_progress *progress, void *context);

/*
 * Checks an image file, writes it as the user image and verifies it. Once that has
 * begun, a signal only brings the next call of @report forward. @report may be NULL.
 */
int fip_binio_flash_write(struct fip_device *device, const void *image, size_t size,
			  fip_binio_progress_fn *report, void *context);

/*
 * These change one setting in memory, given as in a configuration file: a key
 * of a [channel] section, such as "watchdog" with "80ms", or one of [binio].
 */
int fip_binio_parse_channel_setting(struct fip_binio_channel_config *channel, const char *key,
				    const char *value);
int fip_binio_parse_card_setting(struct fip_binio_config *config, const char *key,
				 const char *value);

/* The section [layout] of a configuration, which it belongs to; or NULL. */
const struct fip_binio_layout *fip_config_binio_layout(const struct fip_config *config);
/* That section, with comments. free() @text. */
int fip_binio_layout_text(const struct fip_binio_layout *layout, char **text);

/* One of its keys. */
struct fip_binio_layout_item {
	const char *key;
	char value[96];
	bool is_assumed;
};

/* Returns false past the last. */
bool fip_binio_layout_item(const struct fip_binio_layout *layout, size_t index,
			   struct fip_binio_layout_item *item);

enum fip_binio_note {
	FIP_BINIO_NOTE_STEP,		/* what is done next, in words */
	FIP_BINIO_NOTE_SENT,		/* bytes in hex */
	FIP_BINIO_NOTE_RECEIVED,	/* likewise, or "" after silence */
};

/* If no CRC that we know draws an answer, try every value, to have one for the notes. */
#define FIP_BINIO_DISCOVER_EVERY_CRC	0x1

/**
 * struct fip_binio_discovery - how to learn a layout
 * @flags: FIP_BINIO_DISCOVER_*
 * @loop_from: 0, or a group from 1 whose channels are wired to those of @loop_to.
 *             Both need a supply and must have no loads, since their switches will close
 * @loop_to: 0, or that other group
 * @note: is told of all that happens, and returns false to cancel. It may be NULL
 * @context: is passed to @note
 */
struct fip_binio_discovery {
	unsigned int flags;
	unsigned int loop_from, loop_to;
	bool (*note)(enum fip_binio_note kind, const char *text, void *context);
	void *context;
};

/*
 * Learns a card's layout, which takes seconds, and leaves all channels inputs. It needs
 * FIP_OPEN_WRITE and CAP_SYS_RAWIO, and the driver gets the card back when @device is
 * closed or reset. Gives -EBUSY for a card in use, -ENOMSG for one that never
 * answers, -EPROTO for an answer that no layout explains, and -ECANCELED.
 */
int fip_binio_discover(struct fip_device *device, const struct fip_binio_discovery *options,
		       struct fip_binio_layout *layout);

/*
 * Learns from strace's log of a program that has set a card up. @known may have the
 * settings that the program gave the channels, and a layout to add to; or it is NULL.
 */
int fip_binio_discover_from_log(const char *path, const struct fip_config *known,
				struct fip_binio_layout *layout);

#endif
