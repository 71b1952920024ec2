// SPDX-License-Identifier: LGPL-2.1-or-later
/* Reading, owning, writing and watching channels. */
#include <strings.h>

#include "binio.h"

int fip_binio_get_info(struct fip_device *device, struct fip_binio_info *info)
{
	return binio_ioctl(device, FIP_BINIO_IOC_GET_INFO, info, "identify the card");
}

int fip_binio_get_status(struct fip_device *device, struct fip_binio_status *status)
{
	return binio_ioctl(device, FIP_BINIO_IOC_GET_STATUS, status, "read the status");
}

int fip_binio_get_config(struct fip_device *device, struct fip_binio_config *config)
{
	return binio_ioctl(device, FIP_BINIO_IOC_GET_CONFIG, config, "read the settings");
}

int fip_binio_set_config(struct fip_device *device, const struct fip_binio_config *config)
{
	return binio_ioctl(device, FIP_BINIO_IOC_SET_CONFIG, (void *)config, "configure");
}

int fip_binio_find_channel(struct fip_device *device, const char *text)
{
	int number = fip_binio_channel_number(text);
	struct fip_binio_layout_status layout;
	struct fip_binio_config config;
	int err, count;

	err = fip_binio_get_config(device, &config);
	if (err)
		return err;

	count = __builtin_popcount(config.channels);
	for (int i = 0; i < count; i++)
		if (i == number || (*text && !strcasecmp(text, config.channel[i].name)))
			return i;
	if (!count && !fip_binio_get_layout(device, &layout) && *layout.problem)
		return fip_fail(-ENOLINK,
				"%s has no channels, since its wire format is not proven: %s",
				fip_device_name(device), layout.problem);
	if (!count)
		return fip_fail(-ENOLINK, "%s has no channels, since its firmware has no I/O",
				fip_device_name(device));
	return fip_fail(-ENOENT, "%s has no channel '%.64s'; give 1.1 to %s, or a channel's name",
			fip_device_name(device), text, fip_binio_channel_text(count - 1));
}

int fip_binio_get(struct fip_device *device, uint32_t channels, uint32_t *levels)
{
	struct fip_binio_values request = { .channels = channels };
	int err;

	err = binio_ioctl(device, FIP_BINIO_IOC_GET, &request, "read");
	if (!err)
		*levels = request.values;
	return err;
}

int fip_binio_watch(struct fip_device *device, uint32_t channels, uint32_t *levels)
{
	uint64_t types = FIP_EVENT_BIT(FIP_BINIO_EVENT_INPUT) |
			 FIP_EVENT_BIT(FIP_BINIO_EVENT_FAULT) | FIP_EVENT_BIT(FIP_BINIO_EVENT_LINK);
	struct fip_binio_values none = {}, request = { .channels = channels };
	int err;

	/* Deaf until the driver has caught up, so that no edge is older than the levels. */
	err = binio_ioctl(device, FIP_BINIO_IOC_WATCH, &none, "watch") ?:
	      fip_subscribe(device, types, 0) ?:
	      binio_ioctl(device, FIP_BINIO_IOC_WATCH, &request, "watch");
	if (!err && levels)
		*levels = request.values;
	return err;
}

int fip_binio_claim(struct fip_device *device, uint32_t channels, unsigned int flags)
{
	struct fip_binio_claim request = { .channels = channels, .flags = flags };

	return binio_ioctl(device, FIP_BINIO_IOC_CLAIM, &request, "claim");
}

int fip_binio_release(struct fip_device *device, uint32_t channels)
{
	struct fip_binio_claim request = { .channels = channels };

	return binio_ioctl(device, FIP_BINIO_IOC_RELEASE, &request, "release");
}

int fip_binio_set(struct fip_device *device, uint32_t channels, uint32_t values)
{
	struct fip_binio_values request = { .channels = channels, .values = values & channels };

	return binio_ioctl(device, FIP_BINIO_IOC_SET, &request, "write");
}

int fip_binio_clear(struct fip_device *device, uint32_t channels, uint32_t faults,
		    uint32_t *remaining)
{
	struct fip_binio_clear request = { .channels = channels, .faults = faults };
	int err;

	err = binio_ioctl(device, FIP_BINIO_IOC_CLEAR, &request, "clear faults");
	if (!err && remaining)
		*remaining = request.remaining;
	return err;
}

int fip_binio_call(struct fip_device *device, struct fip_binio_call *call)
{
	return binio_ioctl(device, FIP_BINIO_IOC_CALL, call, "call a DSFI2 function");
}
