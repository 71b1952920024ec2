/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The bytes on the link, as far as the F403 User Manual's text leaves them open. They
 * follow from a struct fip_binio_layout, which must have passed f403_layout_check().
 * Nothing here touches hardware.
 *
 * A layout gives the CRC, the fields of the headers, and the lengths and bit positions
 * ("places") of the payloads. It is "proven" once the card has passed the tests in proof.c.
 *
 * "Bits" have bit n for channel n + 1 of a group.
 */
#ifndef F403_LAYOUT_H
#define F403_LAYOUT_H

#include <linux/bitfield.h>
#include <linux/bitops.h>
#include <linux/bits.h>
#include <linux/fip_binio.h>
#include <linux/string.h>
#include <linux/types.h>

#include "protocol.h"

#define BINIO_CHANNELS		4
#define BINIO_ALL		GENMASK(3, 0)

struct dsfi2_req_header {
	u8 instance;
	u8 function;
	u8 master;
	u8 msgid;
};

struct dsfi2_ack_header {
	u8 error;
	bool interrupt;
	u8 master;
	u8 msgid;
};

/* A group's configuration: two sets of bits, and each channel's codes (manual, table 12). */
struct binio_setup {
	u8 outputs;
	u8 compare;
	u8 current_mode[BINIO_CHANNELS];
	u8 pulse[BINIO_CHANNELS];
	u8 watchdog[BINIO_CHANNELS];
};

/* Latched faults. Each has a bit for each channel, but @supply is as FIP_BINIO_GROUP_FAULTS. */
struct binio_latches {
	u8 overload;
	u8 compare;
	u8 watchdog;
	u8 supply;
};

/* Our reading of the manual, which was never checked on a card. */
extern const struct fip_binio_layout f403_built_in_layout;

/* Returns what is wrong, or NULL. */
const char *f403_layout_check(const struct fip_binio_layout *layout);
bool f403_layout_is_built_in(const struct fip_binio_layout *layout);

/* A card that speaks the built-in layout as far as we can test is trusted with the rest. */
static inline u32 f403_layout_guesses(const struct fip_binio_layout *layout)
{
	return f403_layout_is_built_in(layout) ? 0 : layout->assumed_places;
}

static inline u8 f403_field_max(const struct fip_binio_layout *layout, enum fip_binio_number field)
{
	return layout->number[field] >> __ffs(layout->number[field]);
}

static inline u8 f403_get_code(const u8 *bytes, unsigned int position, unsigned int width)
{
	return bytes[position / 8] >> position % 8 & (BIT(width) - 1);
}

void f403_layout_put_req(const struct fip_binio_layout *layout, u8 bytes[DSFI2_REQ_SIZE],
			 const struct dsfi2_req_header *req);
/* Returns false if the message is no acknowledge. */
bool f403_layout_get_ack(const struct fip_binio_layout *layout, const u8 *message, size_t length,
			 struct dsfi2_ack_header *ack);

u32 f403_layout_get_word(const struct fip_binio_layout *layout, const u8 *bytes, size_t size);
void f403_layout_put_word(const struct fip_binio_layout *layout, u8 *bytes, size_t size, u32 word);
u8 f403_layout_get_bits(const struct fip_binio_layout *layout, enum fip_binio_place place,
			const u8 *bytes);

/* Sets the firmware's name and revision from the handler's @status. */
void f403_layout_get_firmware(const struct fip_binio_layout *layout, const u8 *status,
			      struct fip_binio_info *info);

/* The bits of a group's interrupt status that we use, and the inputs that some of them name. */
u32 f403_layout_flags(const struct fip_binio_layout *layout);
u8 f403_layout_flagged_inputs(const struct fip_binio_layout *layout, u32 flags);

void f403_layout_put_setup(const struct fip_binio_layout *layout, u8 block[DSFI2_CONFIG_SIZE],
			   const struct binio_setup *setup, u8 values);
void f403_layout_get_setup(const struct fip_binio_layout *layout, const u8 block[DSFI2_CONFIG_SIZE],
			   struct binio_setup *setup);

/* These make the payloads of functions 32, 37 and 36, and return their lengths. */
size_t f403_layout_put_values(const struct fip_binio_layout *layout,
			      u8 payload[FIP_BINIO_PAYLOAD_MAX], u8 values);
size_t f403_layout_put_one(const struct fip_binio_layout *layout, u8 payload[FIP_BINIO_PAYLOAD_MAX],
			   unsigned int channel, bool value);
size_t f403_layout_put_clear(const struct fip_binio_layout *layout,
			     u8 payload[FIP_BINIO_PAYLOAD_MAX],
			     const struct binio_latches *latches);
/* Gives the bits of the channels that a payload of function 37 writes. */
u8 f403_layout_get_selected(const struct fip_binio_layout *layout, const u8 *payload);

#endif
