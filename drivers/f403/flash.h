/* SPDX-License-Identifier: GPL-2.0-only */
/* The serial flash that the FPGA boots from. These functions do their own locking. */
#ifndef F403_FLASH_H
#define F403_FLASH_H

#include <linux/fip_binio.h>
#include <linux/ktime.h>
#include <linux/rtmutex.h>

#include "image.h"

#define F403_FLASH_REGS_SIZE	8

#define F403_RESETTING_TEXT	"the card is being reset or suspended"

/**
 * struct f403_flash - the 16Z126 core, and an update in progress
 * @regs: NULL if the card has none
 * @refusal: 0, or the errno of every call. It also ends the waits of those in progress
 * @lock: for all that follows, and the registers
 * @busy_until: by when the latest command has to be over
 * @updater: whoever began the update, or NULL
 * @interrupted: whoever began the latest one, if f403_flash_stop() ended it
 * @image: a copy of its file
 * @size: the size of @image
 * @progress: what it has reached
 * @protection: the chip's block protection, to put back afterwards
 */
struct f403_flash {
	void __iomem *regs;
	int refusal;
	struct rt_mutex lock;	/* held for one step of an update */
	ktime_t busy_until;
	const void *updater;
	const void *interrupted;
	u8 *image;
	u32 size;
	struct fip_binio_flash_progress progress;
	u8 protection;
};

/* Why a call failed; left alone if the errno says it all. */
struct f403_reason {
	char text[128];
};

void f403_flash_init(struct f403_flash *flash, void __iomem *regs);
/* Ends an update. Later calls touch nothing and give @refusal, until the flash is resumed. */
void f403_flash_stop(struct f403_flash *flash, int refusal);
void f403_flash_resume(struct f403_flash *flash);

/* A signal gives -ERESTARTSYS or shortens a step. It never ends an update. */
int f403_flash_get_info(struct f403_flash *flash, struct fip_binio_flash_info *info,
			struct f403_reason *reason);
int f403_flash_read(struct f403_flash *flash, u32 offset, u8 *bytes, u32 length,
		    struct f403_reason *reason);

/* An update goes in steps, so that its caller can show progress, and give up between any two. */
int f403_flash_begin(struct f403_flash *flash, const void *updater, const u8 *file, size_t size,
		     struct f403_reason *reason);
int f403_flash_step(struct f403_flash *flash, const void *updater,
		    struct fip_binio_flash_progress *progress, struct f403_reason *reason);
void f403_flash_cancel(struct f403_flash *flash, const void *updater);

#endif
