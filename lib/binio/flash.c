// SPDX-License-Identifier: LGPL-2.1-or-later
/* The card's firmware. */
#include "binio.h"

int fip_binio_flash_get_info(struct fip_device *device, struct fip_binio_flash_info *info)
{
	return binio_ioctl(device, FIP_BINIO_IOC_FLASH_INFO, info, "read the flash");
}

int fip_binio_flash_read(struct fip_device *device, uint32_t offset, void *data, size_t length)
{
	struct fip_binio_flash_data request = { .data = (uintptr_t)data, .offset = offset };
	int err = 0;

	for (; length && !err; length -= request.length) {
		request.length = FIP_BINIO_FLASH_READ_MAX;
		if (length < request.length)
			request.length = length;
		err = binio_ioctl(device, FIP_BINIO_IOC_FLASH_READ, &request, "read the flash");
		request.data += request.length;
		request.offset += request.length;
	}
	return err;
}

/* A signal alone is no reason to leave the card without a user image. */
static int take_step(struct fip_device *device, struct fip_binio_flash_progress *progress)
{
	int err;

	do
		err = binio_ioctl(device, FIP_BINIO_IOC_FLASH_STEP, progress, "finish the update");
	while (err == -EINTR);
	return err;
}

int fip_binio_flash_write(struct fip_device *device, const void *image, size_t size,
			  fip_binio_progress_fn *report, void *context)
{
	struct fip_binio_flash_data request = {
		.data = (uintptr_t)image,
		.length = size < UINT32_MAX ? size : UINT32_MAX,
	};
	struct fip_binio_flash_progress progress;
	bool go_on = true;
	int err;

	err = binio_ioctl(device, FIP_BINIO_IOC_FLASH_BEGIN, &request, "update the firmware");
	while (!err && go_on) {
		err = take_step(device, &progress);
		if (err)
			break;
		go_on = !report || report(&progress, context);
		if (progress.stage == FIP_BINIO_FLASH_DONE)
			return 0;
		/* Once the header is written there is nothing left to cancel. */
		go_on |= progress.stage == FIP_BINIO_FLASH_COMMIT;
	}
	if (err)
		return err;

	return binio_ioctl(device, FIP_BINIO_IOC_FLASH_CANCEL, NULL, "cancel the update") ?:
	       fip_fail(-ECANCELED, "%s: the update was cancelled, so there is no user image",
			fip_device_name(device));
}
