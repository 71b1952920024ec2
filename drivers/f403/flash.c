// SPDX-License-Identifier: GPL-2.0-only
/*
 * An M25P32 behind MEN's 16Z126 core. An update erases the header first and
 * writes it last, after the payload has been verified. So whenever the power
 * fails there is either a whole user image or none, and the FPGA falls back to
 * the factory image, which nothing here can reach.
 */
#include <linux/delay.h>
#include <linux/io.h>
#include <linux/sched/signal.h>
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
/* These bits have other meanings when CONTROL is read. */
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

/* Signals are ignored for this long, so on a sound chip they interrupt only an erase. */
#define PATIENCE_US		STATUS_TIMEOUT_US
#define LOOK_US			500

#define READ_TRIES		4
#define STEP_SIZE		SZ_4K

static_assert(F403_IMAGE_HEADER_SIZE == CHIP_PAGE);
static_assert(F403_USER_OFFSET % CHIP_SECTOR == 0);

static __printf(3, 4) int f403_fail(struct f403_reason *reason, int error, const char *format, ...)
{
	va_list args;

	va_start(args, format);
	vsnprintf(reason->text, sizeof(reason->text), format, args);
	va_end(args);
	return error;
}

static int f403_flash_check_refusal(struct f403_flash *flash, struct f403_reason *reason)
{
	int refusal = READ_ONCE(flash->refusal);

	return refusal == -ENOLINK ? f403_fail(reason, refusal, F403_RESETTING_TEXT) : refusal;
}

/* Returns CONTROL's REFUSED bits. */
static int f403_flash_wait_until_idle(struct f403_flash *flash, bool interruptible,
				      struct f403_reason *reason)
{
	ktime_t patient_until = ktime_add_us(ktime_get(), PATIENCE_US);

	for (;;) {
		ktime_t now = ktime_get();
		u32 control = ioread32(flash->regs + REG_CONTROL);

		if (control == U32_MAX)
			return f403_fail(reason, -ENODEV, "the card is gone or has no power");
		if (!(control & CONTROL_BUSY))
			return control & CONTROL_REFUSED;

		if (ktime_before(now, patient_until)) {
			usleep_range(LOOK_US / 4, LOOK_US);
			continue;
		}
		if (ktime_after(now, flash->busy_until))
			return f403_fail(reason, -EIO, "the flash stays busy");
		if (interruptible && READ_ONCE(flash->refusal))
			return f403_flash_check_refusal(flash, reason) ?: -ENOLINK;
		if (interruptible && signal_pending(current))
			return -ERESTARTSYS;

		if (interruptible)
			schedule_timeout_interruptible(1);
		else
			msleep(20);
	}
}

static int f403_flash_finish_command(struct f403_flash *flash, unsigned int timeout_us,
				     struct f403_reason *reason)
{
	int ret;

	flash->busy_until = ktime_add_us(ktime_get(), timeout_us);
	usleep_range(START_US, 2 * START_US);
	ret = f403_flash_wait_until_idle(flash, true, reason);
	return ret > 0 ? f403_fail(reason, -EIO, "the flash is write-protected") : ret;
}

static int f403_flash_check_ready(struct f403_flash *flash, struct f403_reason *reason)
{
	int ret;

	if (!flash->regs)
		return f403_fail(reason, -EOPNOTSUPP,
				 "this form of the card has no flash controller");
	ret = f403_flash_check_refusal(flash, reason) ?:
	      f403_flash_wait_until_idle(flash, true, reason);
	return min(ret, 0);
}

/* A reset between the two accesses gives the wrong data, so two readings have to agree. */
static int f403_flash_read_data(struct f403_flash *flash, u32 control, bool whole_word, u32 *data,
				struct f403_reason *reason)
{
	void __iomem *reg = flash->regs + REG_DATA;
	u32 before = 0;

	for (int tries = 0; tries < READ_TRIES; tries++) {
		iowrite32(control, flash->regs + REG_CONTROL);
		*data = whole_word ? ioread32(reg) : ioread8(reg);
		if (tries && *data == before)
			return 0;
		before = *data;
	}
	return f403_fail(reason, -EIO, "the flash reads differently each time");
}

static int f403_flash_protect(struct f403_flash *flash, u8 protection, struct f403_reason *reason)
{
	iowrite32(CONTROL_WRITE_STATUS, flash->regs + REG_CONTROL);
	iowrite8(protection, flash->regs + REG_DATA);
	return f403_flash_finish_command(flash, STATUS_TIMEOUT_US, reason);
}

static int f403_flash_read_bytes(struct f403_flash *flash, u32 address, u8 *bytes, u32 length,
				 struct f403_reason *reason)
{
	u32 word = 0;
	int ret;

	for (u32 i = 0; i < length; i++, address++) {
		if (!i || address % sizeof(word) == 0) {
			ret = f403_flash_read_data(flash, round_down(address, sizeof(word)), true,
						   &word, reason);
			if (ret)
				return ret;
			cond_resched();
		}
		bytes[i] = word >> address % sizeof(word) * BITS_PER_BYTE;
	}
	/* A card that was pulled meanwhile gave all ones, which look like erased flash. */
	return f403_flash_check_ready(flash, reason);
}

/* These three count from the start of the user image. */

static int f403_flash_erase_sector(struct f403_flash *flash, u32 at, struct f403_reason *reason)
{
	iowrite32(CONTROL_ERASE_SECTOR | (F403_USER_OFFSET + at), flash->regs + REG_CONTROL);
	iowrite32(0, flash->regs + REG_DATA);
	return f403_flash_finish_command(flash, ERASE_TIMEOUT_US, reason);
}

static int f403_flash_program_page(struct f403_flash *flash, u32 at, struct f403_reason *reason)
{
	u32 end = min(at + CHIP_PAGE, flash->size);

	iowrite32(F403_USER_OFFSET + at, flash->regs + REG_CONTROL);
	for (u32 i = at; i < end; i += sizeof(u32))
		iowrite32(get_unaligned_le32(flash->image + i), flash->regs + REG_DATA);
	iowrite32(CONTROL_PROGRAM | (F403_USER_OFFSET + at), flash->regs + REG_CONTROL);
	return f403_flash_finish_command(flash, PROGRAM_TIMEOUT_US, reason);
}

static int f403_flash_verify_page(struct f403_flash *flash, u32 at, struct f403_reason *reason)
{
	u32 length = min_t(u32, CHIP_PAGE, flash->size - at);
	u8 page[CHIP_PAGE];
	int ret;

	ret = f403_flash_read_bytes(flash, F403_USER_OFFSET + at, page, length, reason);
	for (u32 i = 0; !ret && i < length; i++) {
		if (page[i] != flash->image[at + i])
			ret = f403_fail(reason, -EIO,
					"verifying failed: %#x holds %02x instead of %02x",
					F403_USER_OFFSET + at + i, page[i], flash->image[at + i]);
	}
	return ret;
}

void f403_flash_init(struct f403_flash *flash, void __iomem *regs)
{
	flash->regs = regs;
	rt_mutex_init(&flash->lock);
	/* Whoever had the card before may have begun an erase. */
	flash->busy_until = ktime_add_us(ktime_get(), ERASE_TIMEOUT_US);
}

int f403_flash_read(struct f403_flash *flash, u32 offset, u8 *bytes, u32 length,
		    struct f403_reason *reason)
{
	int ret;

	if (offset > F403_FLASH_SIZE || length > F403_FLASH_SIZE - offset)
		return f403_fail(reason, -EINVAL, "the flash ends at %#x", F403_FLASH_SIZE);

	if (rt_mutex_lock_interruptible(&flash->lock))
		return -ERESTARTSYS;
	ret = f403_flash_check_ready(flash, reason) ?:
	      f403_flash_read_bytes(flash, offset, bytes, length, reason);
	rt_mutex_unlock(&flash->lock);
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

static int f403_flash_check_file(const u8 *file, size_t size, struct f403_reason *reason)
{
	struct f403_image image;

	switch (f403_image_check(file, size, &image)) {
	case F403_IMAGE_GOOD:
		return 0;
	case F403_IMAGE_OLD_HEADER:
		return f403_fail(reason, -ENOEXEC,
				 "the image has the old header, which names no board");
	case F403_IMAGE_WRONG_BOARD:
		return f403_fail(reason, -ENOEXEC, "the image is for board \"%s\", not for an F403",
				 image.board);
	case F403_IMAGE_WRONG_OFFSET:
		return f403_fail(reason, -ENOEXEC, "the image is for offset %#x, not for %#x",
				 image.offset, F403_USER_OFFSET);
	case F403_IMAGE_IMPOSSIBLE_SIZE:
		return f403_fail(reason, -ENOEXEC,
				 "the image's header gives an impossible size, %u",
				 image.payload_size);
	case F403_IMAGE_WRONG_LENGTH:
		return f403_fail(reason, -ENOEXEC, "the file has %zu bytes, but its header says %u",
				 size, F403_IMAGE_HEADER_SIZE + image.payload_size);
	case F403_IMAGE_WRONG_CHECKSUM:
		return f403_fail(reason, -ENOEXEC, "the image is damaged: its checksum is wrong");
	default:
		return f403_fail(reason, -ENOEXEC,
				 "the file has no MEN image header; use a .bin file");
	}
}

static void f403_flash_enter_stage(struct f403_flash *flash, enum fip_binio_flash_stage stage,
				   u32 total)
{
	flash->progress = (struct fip_binio_flash_progress){ .stage = stage, .total = total };
}

static int f403_flash_begin_update(struct f403_flash *flash, const void *updater, const u8 *file,
				   size_t size, struct f403_reason *reason)
{
	int ret;
	u32 id;

	if (flash->updater)
		return f403_fail(reason, -EBUSY, "another update is in progress");
	/* A card that went meanwhile is not to be taken for another chip. */
	ret = f403_flash_read_data(flash, CONTROL_IDENTIFY, false, &id, reason) ?:
	      f403_flash_check_ready(flash, reason);
	if (ret)
		return ret;
	if (id != CHIP_ID)
		return f403_fail(reason, -EOPNOTSUPP, "the flash is no M25P32: its ID is %#x", id);

	flash->image = kvmalloc(size, GFP_KERNEL);
	if (!flash->image)
		return -ENOMEM;
	memcpy(flash->image, file, size);
	flash->size = size;
	flash->updater = updater;
	flash->interrupted = NULL;
	flash->protection = 0;
	f403_flash_enter_stage(flash, FIP_BINIO_FLASH_ERASE, round_up(size, CHIP_SECTOR));
	return 0;
}

int f403_flash_begin(struct f403_flash *flash, const void *updater, const u8 *file, size_t size,
		     struct f403_reason *reason)
{
	int ret;

	if (rt_mutex_lock_interruptible(&flash->lock))
		return -ERESTARTSYS;
	ret = f403_flash_check_ready(flash, reason) ?: f403_flash_check_file(file, size, reason) ?:
	      f403_flash_begin_update(flash, updater, file, size, reason);
	rt_mutex_unlock(&flash->lock);
	return ret;
}

static void f403_flash_end_update(struct f403_flash *flash)
{
	struct f403_reason ignored;

	if (flash->protection && f403_flash_wait_until_idle(flash, false, &ignored) >= 0)
		f403_flash_protect(flash, flash->protection, &ignored);
	kvfree(flash->image);
	flash->image = NULL;
	flash->updater = NULL;
}

static int f403_flash_unprotect(struct f403_flash *flash, struct f403_reason *reason)
{
	u32 status;
	int ret;

	ret = f403_flash_read_data(flash, CONTROL_READ_STATUS, false, &status, reason);
	if (ret || !(status & CHIP_PROTECTION))
		return ret;
	flash->protection = status & CHIP_PROTECTION;
	return f403_flash_protect(flash, 0, reason);
}

static int f403_flash_erase_step(struct f403_flash *flash, struct f403_reason *reason)
{
	u32 at = flash->progress.done;
	int ret;

	ret = at ? 0 : f403_flash_unprotect(flash, reason);
	if (ret)
		return ret;
	/* The erase goes on after a signal, and the next step waits for it. */
	flash->progress.done += CHIP_SECTOR;
	return f403_flash_erase_sector(flash, at, reason);
}

/* After a signal the page is done again, which does no harm. */
static int f403_flash_payload_step(struct f403_flash *flash, struct f403_reason *reason,
				   int (*page)(struct f403_flash *flash, u32 at,
					       struct f403_reason *reason))
{
	struct fip_binio_flash_progress *progress = &flash->progress;
	u32 end = min_t(u32, progress->done + STEP_SIZE, progress->total);
	int ret;

	while (progress->done < end) {
		ret = page(flash, F403_IMAGE_HEADER_SIZE + progress->done, reason);
		if (ret)
			return ret;
		progress->done = min(progress->done + CHIP_PAGE, end);
	}
	return 0;
}

static int f403_flash_commit_step(struct f403_flash *flash, struct f403_reason *reason)
{
	int ret = f403_flash_program_page(flash, 0, reason) ?:
		  f403_flash_verify_page(flash, 0, reason);

	if (!ret)
		flash->progress.done = flash->progress.total;
	return ret;
}

static int f403_flash_take_step(struct f403_flash *flash, struct f403_reason *reason)
{
	struct fip_binio_flash_progress *progress = &flash->progress;
	u32 next = progress->stage + 1;

	/* A stage ends only at the next step, so that the caller sees each one complete. */
	if (progress->done == progress->total)
		f403_flash_enter_stage(flash, next,
				       next < FIP_BINIO_FLASH_COMMIT ?
					       flash->size - F403_IMAGE_HEADER_SIZE :
					       F403_IMAGE_HEADER_SIZE);

	switch (progress->stage) {
	case FIP_BINIO_FLASH_ERASE:
		return f403_flash_erase_step(flash, reason);
	case FIP_BINIO_FLASH_PROGRAM:
		return f403_flash_payload_step(flash, reason, f403_flash_program_page);
	case FIP_BINIO_FLASH_VERIFY:
		return f403_flash_payload_step(flash, reason, f403_flash_verify_page);
	case FIP_BINIO_FLASH_COMMIT:
		return f403_flash_commit_step(flash, reason);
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

	if (rt_mutex_lock_interruptible(&flash->lock))
		return -ERESTARTSYS;
	if (flash->updater == updater) {
		ret = f403_flash_check_ready(flash, reason) ?: f403_flash_take_step(flash, reason);
		/* A signal only shortens the step, and the caller decides whether to go on. */
		if (ret == -ERESTARTSYS)
			ret = 0;
		*progress = flash->progress;
		if (ret || progress->stage == FIP_BINIO_FLASH_DONE)
			f403_flash_end_update(flash);
	} else if (flash->interrupted == updater) {
		ret = f403_flash_check_refusal(flash, reason) ?:
		      f403_fail(reason, -ENOLINK, "a reset or a suspend has ended it; begin again");
	} else {
		ret = f403_flash_check_refusal(flash, reason) ?:
		      f403_fail(reason, -EPERM, "no update was begun");
	}
	rt_mutex_unlock(&flash->lock);
	return ret;
}

void f403_flash_cancel(struct f403_flash *flash, const void *updater)
{
	/* A file that only closes does not wait for another's erase. */
	if (READ_ONCE(flash->updater) != updater && READ_ONCE(flash->interrupted) != updater)
		return;

	rt_mutex_lock(&flash->lock);
	if (flash->updater == updater)
		f403_flash_end_update(flash);
	if (flash->interrupted == updater)
		flash->interrupted = NULL;
	rt_mutex_unlock(&flash->lock);
}

void f403_flash_stop(struct f403_flash *flash, int refusal)
{
	WRITE_ONCE(flash->refusal, refusal);
	rt_mutex_lock(&flash->lock);
	if (flash->updater) {
		flash->interrupted = flash->updater;
		f403_flash_end_update(flash);
	}
	rt_mutex_unlock(&flash->lock);
}

void f403_flash_resume(struct f403_flash *flash)
{
	WRITE_ONCE(flash->refusal, 0);
}
