/* SPDX-License-Identifier: GPL-2.0-only */
/* The DSFI2 functions that every instance has (F403 User Manual, 4.5). */
#ifndef F403_DSFI2_H
#define F403_DSFI2_H

#include "link.h"

struct dsfi2_identity {
	u16 device;
	bool linked;
	bool operational;
};

const char *f403_dsfi2_error_text(u8 error);

/* These turn an error in the answer into -ENOLINK, -EACCES or -EREMOTEIO, and doubt the link. */
int f403_dsfi2_call(struct f403_link *link, struct dsfi2_request *request);
int f403_dsfi2_read(struct f403_link *link, u8 instance, u8 function, void *reply, size_t length);
int f403_dsfi2_read32(struct f403_link *link, u8 instance, u8 function, u32 *value);
int f403_dsfi2_write(struct f403_link *link, u8 instance, u8 function, const void *payload,
		     size_t length);

/* These take the payload's length from the link's layout. */
int f403_dsfi2_read_payload(struct f403_link *link, u8 instance, u8 function,
			    enum fip_binio_number length, u8 reply[FIP_BINIO_PAYLOAD_MAX]);
int f403_dsfi2_read_values(struct f403_link *link, u8 instance, u8 *values);
int f403_dsfi2_write_values(struct f403_link *link, u8 instance, u8 values);

void f403_dsfi2_parse_identity(const struct fip_binio_layout *layout,
			       const u8 reply[DSFI2_IDENTITY_SIZE],
			       struct dsfi2_identity *identity);
/* An instance that is absent, or that will not tell while it is unlinked, has no device. */
int f403_dsfi2_identify(struct f403_link *link, u8 instance, struct dsfi2_identity *identity);
/* Links the instance if it is free. Returns the ID of the master that holds it now. */
int f403_dsfi2_link_instance(struct f403_link *link, u8 instance);
int f403_dsfi2_unlink_instance(struct f403_link *link, u8 instance);
/* Takes the instance, from whoever holds it, and makes it operational with this block. */
int f403_dsfi2_set_up_instance(struct f403_link *link, u8 instance,
			       const u8 block[DSFI2_CONFIG_SIZE]);
/* These are the two halves of f403_dsfi2_set_up_instance(). */
int f403_dsfi2_take_instance(struct f403_link *link, u8 instance);
int f403_dsfi2_start_instance(struct f403_link *link, u8 instance,
			      const u8 block[DSFI2_CONFIG_SIZE]);
/* Some layouts clear all bits. After -ETIMEDOUT they may or may not be cleared. */
int f403_dsfi2_clear_interrupts(struct f403_link *link, u8 instance, u32 bits);
/* Makes a write that changes nothing, and that only the operating master may. Returns ERR. */
int f403_dsfi2_test_mastery(struct f403_link *link, u8 instance);

#endif
