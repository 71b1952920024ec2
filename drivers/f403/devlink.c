// SPDX-License-Identifier: GPL-2.0-only
/* "devlink dev info" and "devlink dev flash". */
#include <linux/delay.h>
#include <linux/firmware.h>
#include <linux/sched/signal.h>
#include <net/devlink.h>

#include "card.h"
#include "compat_devlink.h"

static struct f403_card *f403_devlink_card(struct devlink *devlink)
{
	return *(struct f403_card **)devlink_priv(devlink);
}

/*
 * Netlink sends no answer for -EINTR, so a program that was only stopped would wait for
 * ever. A signal is no reason to leave the card without a user image either. So a step
 * that a signal has cut short is tried again, unless the signal is fatal.
 */
static bool f403_devlink_must_retry(int ret)
{
	if (ret != -ERESTARTSYS || fatal_signal_pending(current))
		return false;
	msleep(20);
	return true;
}

static int f403_devlink_put_running(struct devlink_info_req *req, const struct fip_binio_info *info)
{
	static const char *const images[] = {
		[FIP_BINIO_IMAGE_FACTORY] = "factory",
		[FIP_BINIO_IMAGE_USER] = "user",
		[FIP_BINIO_IMAGE_FALLBACK] = "fallback",
		[FIP_BINIO_IMAGE_UNKNOWN] = "unknown",
	};
	char revision[24];

	snprintf(revision, sizeof(revision), "%u.%u", info->major, info->minor);
	return devlink_info_version_running_put(req, DEVLINK_INFO_VERSION_GENERIC_FW, revision) ?:
	       devlink_info_version_running_put(req, "fw.name", info->firmware) ?:
	       devlink_info_version_running_put(req, "fw.image", images[info->image]);
}

static int f403_info_get(struct devlink *devlink, struct devlink_info_req *req,
			 struct netlink_ext_ack *extack)
{
	struct f403_card *card = f403_devlink_card(devlink);
	struct fip_binio_flash_info stored;
	struct fip_binio_info info;
	struct f403_reason reason;
	int ret;

	if (rt_mutex_lock_killable(&card->lock))
		return -EINTR;
	info = card->info;
	rt_mutex_unlock(&card->lock);

	ret = fip_devlink_put_driver_name(req, KBUILD_MODNAME) ?:
	      devlink_info_version_fixed_put(req, DEVLINK_INFO_VERSION_GENERIC_BOARD_ID, "F403") ?:
	      f403_devlink_put_running(req, &info);
	if (ret)
		return ret;

	/* The rest is worth having even if the flash cannot be read. */
	do
		ret = f403_flash_get_info(&card->flash, &stored, &reason);
	while (f403_devlink_must_retry(ret));
	if (ret || !stored.image_size)
		return ret == -ERESTARTSYS ? -EINTR : 0;
	return devlink_info_version_stored_put(req, "fw.file", stored.image_name);
}

static int f403_devlink_run_update(struct devlink *devlink, struct f403_reason *reason)
{
	static const char *const stages[] = {
		[FIP_BINIO_FLASH_ERASE] = "Erasing",
		[FIP_BINIO_FLASH_PROGRAM] = "Programming",
		[FIP_BINIO_FLASH_VERIFY] = "Verifying",
		[FIP_BINIO_FLASH_COMMIT] = "Writing the header",
		[FIP_BINIO_FLASH_DONE] = "Done; the image runs after the next power cycle",
	};
	struct f403_flash *flash = &f403_devlink_card(devlink)->flash;
	struct fip_binio_flash_progress progress = {};
	int ret;

	do {
		if (fatal_signal_pending(current)) {
			f403_flash_cancel(flash, devlink);
			return -EINTR;
		}
		ret = f403_flash_step(flash, devlink, &progress, reason);
		if (ret == -ERESTARTSYS) {
			f403_devlink_must_retry(ret);
			continue;
		}
		if (ret)
			return ret;
		devlink_flash_update_status_notify(devlink, stages[progress.stage], NULL,
						   progress.done, progress.total);
	} while (progress.stage != FIP_BINIO_FLASH_DONE);
	return 0;
}

static int f403_flash_update(struct devlink *devlink, struct devlink_flash_update_params *params,
			     struct netlink_ext_ack *extack)
{
	struct f403_reason reason = {};
	int ret;

	do
		ret = f403_flash_begin(&f403_devlink_card(devlink)->flash, devlink,
				       params->fw->data, params->fw->size, &reason);
	while (f403_devlink_must_retry(ret));
	ret = ret ?: f403_devlink_run_update(devlink, &reason);
	if (ret && reason.text[0]) {
		dev_warn_ratelimited(f403_devlink_card(devlink)->dev, "update failed: %s\n",
				     reason.text);
		fip_devlink_explain(extack, reason.text);
	}
	return ret == -ERESTARTSYS ? -EINTR : ret;
}

static const struct devlink_ops f403_devlink_ops = {
	.info_get = f403_info_get,
	.flash_update = f403_flash_update,
};

int f403_devlink_add(struct f403_card *card)
{
	card->devlink = devlink_alloc(&f403_devlink_ops, sizeof(struct f403_card *), card->dev);
	if (!card->devlink)
		return -ENOMEM;

	*(struct f403_card **)devlink_priv(card->devlink) = card;
	devlink_register(card->devlink);
	return 0;
}

void f403_devlink_remove(struct f403_card *card)
{
	if (!card->devlink)
		return;
	devlink_unregister(card->devlink);
	devlink_free(card->devlink);
}
