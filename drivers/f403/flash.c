// SPDX-License-Identifier: GPL-2.0-only
/*
 * An M25P32 behind MEN's 16Z126 core. An update erases the header first and
 * writes it last, after the payload has been verified. So whenever the power
 * fails there is either a whole user image or none, and the FPGA falls back to
 * the factory image, which nothing here can reach.
 */
#include <linux/delay.h>
#include <linux/io.h>
#include <linux/iopoll.h>
#include <linux/sched.h>
#include <linux/sizes.h>
#include <linux/slab.h>

#include "compat_unaligned.h"
#include "flash.h"

#define REG_CONTROL		0
#define REG_DATA		4

#define CONTROL_IDENTIFY	BIT(25)
#define CONTROL_WRITE_STATUS	BIT(26)
#define CONTROL_READ_STATUS	BIT(27)
#define CONTROL_ERASE_SECTOR	BIT(28)
#define CONTROL_PROGRAM		BIT(30)
/* As it reads back */
#define CONTROL_REFUSED		GENMASK(29, 28)
#define CONTROL_BUSY		BIT(30)

#define CHIP_ID			0x15
#define CHIP_PROTECTION		GENMASK(4, 2)
#define CHIP_PAGE		256
#define CHIP_SECTOR		SZ_64K

/* Reading CONTROL cancels a command that has not started yet. */
#define START_US		100
#define STATUS_TIMEOUT_US	20000
#define PROGRAM_TIMEOUT_US	1000000
#define ERASE_TIMEOUT_US	3000000

#define STEP_SIZE		SZ_4K

static_assert(F403_IMAGE_HEADER_SIZE == CHIP_PAGE);
static_assert(F403_USER_OFFSET % CHIP_SECTOR == 0);

static __printf(3, 4) int fail(struct f403_reason *reason, int error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(reason->text, sizeof(reason->text), format, args);
	va_end(args);
	return error;
}

/* Returns CONTROL's REFUSED bits. */
static int wait_until_idle(struct f403_flash *flash, unsigned int timeout_us,
			   struct f403_reason *reason)
{
	u32 control;

	if (read_poll_timeout(ioread32, control, control == U32_MAX || !(control & CONTROL_BUSY),
			      500, timeout_us, false, flash->regs + REG_CONTROL))
		return fail(reason, -EIO, "the flash stays busy");
	if (control == U32_MAX)
		return fail(reason, -ENODEV, "the card is gone or has no power");
	return control & CONTROL_REFUSED;
}

static int finish_command(struct f403_flash *flash, unsigned int timeout_us,
			  struct f403_reason *reason)
{
	int ret;

	usleep_range(START_US, 2 * START_US);
	ret = wait_until_idle(flash, timeout_us, reason);
	return ret > 0 ? fail(reason, -EIO, "the flash is write-protected") : ret;
}

static int check_ready(struct f403_flash *flash, struct f403_reason *reason)
{
	int ret;

	if (flash->stopped)
		return -ENODEV;
	if (!flash->regs)
		return fail(reason, -EOPNOTSUPP, "this form of the card has no flash controller");
	ret = wait_until_idle(flash, ERASE_TIMEOUT_US, reason);
	return min(ret, 0);
}

static u8 read_chip_byte(struct f403_flash *flash, u32 command)
{
	iowrite32(command, flash->regs + REG_CONTROL);
	return ioread8(flash->regs + REG_DATA);
}

static int protect(struct f403_flash *flash, u8 protection, struct f403_reason *reason)
{
	iowrite32(CONTROL_WRITE_STATUS, flash->regs + REG_CONTROL);
	iowrite8(protection, flash->regs + REG_DATA);
	return finish_command(flash, STATUS_TIMEOUT_US, reason);
}

static int read_bytes(struct f403_flash *flash, u32 address, u8 *bytes, u32 length,
		      struct f403_reason *reason)
{
	u8 word[sizeof(u32)] = {};

	for (u32 i = 0; i < length; i++, address++) {
		if (!i || address % sizeof(word) == 0) {
			iowrite32(round_down(address, sizeof(word)), flash->regs + REG_CONTROL);
			put_unaligned_le32(ioread32(flash->regs + REG_DATA), word);
			cond_resched();
		}
		bytes[i] = word[address % sizeof(word)];
	}
	/* A card that went meanwhile has read as erased. */
	return check_ready(flash, reason);
}

/* These three count from the start of the user image. */

static int erase_sector(struct f403_flash *flash, u32 at, struct f403_reason *reason)
{
	iowrite32(CONTROL_ERASE_SECTOR | (F403_USER_OFFSET + at), flash->regs + REG_CONTROL);
	iowrite32(0, flash->regs + REG_DATA);
	return finish_command(flash, ERASE_TIMEOUT_US, reason);
}

static int program_page(struct f403_flash *flash, u32 at, struct f403_reason *reason)
{
	u32 end = min(at + CHIP_PAGE, flash->size);

	iowrite32(F403_USER_OFFSET + at, flash->regs + REG_CONTROL);
	for (u32 i = at; i < end; i += sizeof(u32))
		iowrite32(get_unaligned_le32(flash->image + i), flash->regs + REG_DATA);
	iowrite32(CONTROL_PROGRAM | (F403_USER_OFFSET + at), flash->regs + REG_CONTROL);
	return finish_command(flash, PROGRAM_TIMEOUT_US, reason);
}

static int verify_page(struct f403_flash *flash, u32 at, struct f403_reason *reason)
{
	u32 length = min_t(u32, CHIP_PAGE, flash->size - at);
	u8 page[CHIP_PAGE];
	int ret;

	ret = read_bytes(flash, F403_USER_OFFSET + at, page, length, reason);
	for (u32 i = 0; !ret && i < length; i++) {
		if (page[i] != flash->image[at + i])
			ret = fail(reason, -EIO, "verifying failed: %#x holds %02x instead of %02x",
				   F403_USER_OFFSET + at + i, page[i], flash->image[at + i]);
	}
	return ret;
}

void f403_flash_init(struct f403_flash *flash, void __iomem *regs)
{
	flash->regs = regs;
	mutex_init(&flash->lock);
}

int f403_flash_read(struct f403_flash *flash, u32 offset, u8 *bytes, u32 length,
		    struct f403_reason *reason)
{
	int ret;

	if (offset > F403_FLASH_SIZE || length > F403_FLASH_SIZE - offset)
		return fail(reason, -EINVAL, "the flash ends at %#x", F403_FLASH_SIZE);

	mutex_lock(&flash->lock);
	ret = check_ready(flash, reason) ?: read_bytes(flash, offset, bytes, length, reason);
	mutex_unlock(&flash->lock);
	return ret;
}

int f403_flash_get_info(struct f403_flash *flash, struct fip_binio_flash_info *info,
			struct f403_reason *reason)
{
	u8 header[F403_IMAGE_HEADER_SIZE];
	struct f403_image image;
	int ret;

	ret = f403_flash_read(flash, F403_USER_OFFSET, header, sizeof(header), reason);
	if (ret)
		return ret;

	*info = (struct fip_binio_flash_info){
		.size = F403_FLASH_SIZE,
		.user_offset = F403_USER_OFFSET,
	};
	if (f403_image_check_header(header, &image) == F403_IMAGE_GOOD) {
		info->image_size = sizeof(header) + image.payload_size;
		strscpy(info->image_name, image.name, sizeof(info->image_name));
		strscpy(info->image_board, image.board, sizeof(info->image_board));
		strscpy(info->image_fpga, image.fpga, sizeof(info->image_fpga));
	}
	return 0;
}

static int check_file(const u8 *file, size_t size, struct f403_reason *reason)
{
	struct f403_image image;

	switch (f403_image_check(file, size, &image)) {
	case F403_IMAGE_GOOD:
		return 0;
	case F403_IMAGE_OLD_HEADER:
		return fail(reason, -ENOEXEC, "the image has the old header, which names no board");
	case F403_IMAGE_WRONG_BOARD:
		return fail(reason, -ENOEXEC, "the image is for board \"%s\", not for an F403",
			    image.board);
	case F403_IMAGE_WRONG_OFFSET:
		return fail(reason, -ENOEXEC, "the image is for offset %#x, not for %#x",
			    image.offset, F403_USER_OFFSET);
	case F403_IMAGE_IMPOSSIBLE_SIZE:
		return fail(reason, -ENOEXEC, "the image's header gives an impossible size, %u",
			    image.payload_size);
	case F403_IMAGE_WRONG_LENGTH:
		return fail(reason, -ENOEXEC, "the file has %zu bytes, but its header says %u",
			    size, F403_IMAGE_HEADER_SIZE + image.payload_size);
	case F403_IMAGE_WRONG_CHECKSUM:
		return fail(reason, -ENOEXEC, "the image is damaged: its checksum is wrong");
	default:
		return fail(reason, -ENOEXEC, "the file has no MEN image header; use a .bin file");
	}
}

static void enter_stage(struct f403_flash *flash, enum fip_binio_flash_stage stage, u32 total)
{
	flash->progress = (struct fip_binio_flash_progress){ .stage = stage, .total = total };
}

static int begin_update(struct f403_flash *flash, const void *updater, const u8 *file, size_t size,
			struct f403_reason *reason)
{
	u8 id;

	if (flash->updater)
		return fail(reason, -EBUSY, "another update is in progress");
	id = read_chip_byte(flash, CONTROL_IDENTIFY);
	if (id != CHIP_ID)
		return fail(reason, -EOPNOTSUPP, "the flash is no M25P32: its ID is %#x", id);

	flash->image = kvmalloc(size, GFP_KERNEL);
	if (!flash->image)
		return -ENOMEM;
	memcpy(flash->image, file, size);
	flash->size = size;
	flash->updater = updater;
	flash->protection = 0;
	enter_stage(flash, FIP_BINIO_FLASH_ERASE, round_up(size, CHIP_SECTOR));
	return 0;
}

int f403_flash_begin(struct f403_flash *flash, const void *updater, const u8 *file, size_t size,
		     struct f403_reason *reason)
{
	int ret;

	mutex_lock(&flash->lock);
	ret = check_ready(flash, reason) ?: check_file(file, size, reason) ?:
	      begin_update(flash, updater, file, size, reason);
	mutex_unlock(&flash->lock);
	return ret;
}

static void end_update(struct f403_flash *flash)
{
	struct f403_reason ignored;

	if (flash->protection && wait_until_idle(flash, STATUS_TIMEOUT_US, &ignored) >= 0)
		protect(flash, flash->protection, &ignored);
	kvfree(flash->image);
	flash->image = NULL;
	flash->updater = NULL;
}

static int erase_step(struct f403_flash *flash, struct f403_reason *reason)
{
	u32 at = flash->progress.done;
	int ret = 0;

	if (!at) {
		flash->protection = read_chip_byte(flash, CONTROL_READ_STATUS) & CHIP_PROTECTION;
		if (flash->protection)
			ret = protect(flash, 0, reason);
	}
	flash->progress.done += CHIP_SECTOR;
	return ret ?: erase_sector(flash, at, reason);
}

static int payload_step(struct f403_flash *flash, struct f403_reason *reason,
			int (*page)(struct f403_flash *flash, u32 at, struct f403_reason *reason))
{
	struct fip_binio_flash_progress *progress = &flash->progress;
	u32 end = min_t(u32, progress->done + STEP_SIZE, progress->total);
	int ret = 0;

	for (u32 at = progress->done; !ret && at < end; at += CHIP_PAGE)
		ret = page(flash, F403_IMAGE_HEADER_SIZE + at, reason);
	progress->done = end;
	return ret;
}

static int take_step(struct f403_flash *flash, struct f403_reason *reason)
{
	struct fip_binio_flash_progress *progress = &flash->progress;
	u32 next = progress->stage + 1;

	/* Only now, so that the caller has seen each stage complete. */
	if (progress->done == progress->total)
		enter_stage(flash, next, next < FIP_BINIO_FLASH_COMMIT ?
			    flash->size - F403_IMAGE_HEADER_SIZE : F403_IMAGE_HEADER_SIZE);

	switch (progress->stage) {
	case FIP_BINIO_FLASH_ERASE:
		return erase_step(flash, reason);
	case FIP_BINIO_FLASH_PROGRAM:
		return payload_step(flash, reason, program_page);
	case FIP_BINIO_FLASH_VERIFY:
		return payload_step(flash, reason, verify_page);
	case FIP_BINIO_FLASH_COMMIT:
		progress->done = progress->total;
		return program_page(flash, 0, reason) ?: verify_page(flash, 0, reason);
	default:
		progress->done = flash->size;
		progress->total = flash->size;
		return 0;
	}
}

int f403_flash_step(struct f403_flash *flash, const void *updater,
		    struct fip_binio_flash_progress *progress, struct f403_reason *reason)
{
	int ret;

	mutex_lock(&flash->lock);
	if (flash->updater == updater) {
		ret = check_ready(flash, reason) ?: take_step(flash, reason);
		*progress = flash->progress;
		if (ret || progress->stage == FIP_BINIO_FLASH_DONE)
			end_update(flash);
	} else {
		ret = flash->stopped ? -ENODEV : fail(reason, -EPERM, "no update was begun");
	}
	mutex_unlock(&flash->lock);
	return ret;
}

void f403_flash_cancel(struct f403_flash *flash, const void *updater)
{
	mutex_lock(&flash->lock);
	if (flash->updater == updater)
		end_update(flash);
	mutex_unlock(&flash->lock);
}

void f403_flash_stop(struct f403_flash *flash)
{
	mutex_lock(&flash->lock);
	if (flash->updater)
		end_update(flash);
	flash->stopped = true;
	mutex_unlock(&flash->lock);
}
