// SPDX-License-Identifier: LGPL-2.1-or-later
/* What sysfs says about a PCI card. */
#include <fcntl.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "slot/slot.h"

static int __printf(2, 0) open_attribute(int mode, const char *format, va_list args)
{
	char path[PATH_MAX];

	vsnprintf(path, sizeof(path), format, args);
	return open(path, mode | O_CLOEXEC);
}

void fip_sysfs_read(char *text, size_t size, const char *format, ...)
{
	va_list args;
	int fd;

	va_start(args, format);
	fd = open_attribute(O_RDONLY, format, args);
	va_end(args);
	memset(text, 0, size);
	if (fd < 0)
		return;
	if (read(fd, text, size - 1) > 0)
		text[strcspn(text, "\n")] = '\0';
	close(fd);
}

int fip_sysfs_write(const char *text, const char *format, ...)
{
	va_list args;
	int fd, err;

	va_start(args, format);
	fd = open_attribute(O_WRONLY, format, args);
	va_end(args);
	if (fd < 0)
		return -errno;
	/* The line end makes a write of an empty text too. */
	err = dprintf(fd, "%s\n", text) < 0 ? -errno : 0;
	close(fd);
	return err;
}

static bool resolve(const char *address, const char *link, char target[PATH_MAX])
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), FIP_PCI_DEVICES "/%s/%s", address, link);
	return realpath(path, target);
}

/* Firmware numbers the buses anew when a bridge is added, so only the root's number counts. */
static void place_of(char *device_path, char place[FIP_PLACE_SIZE])
{
	size_t length = 0;
	const char *step;

	while ((step = strsep(&device_path, "/")) && length < FIP_PLACE_SIZE)
		if (!fnmatch("[[:xdigit:]]???*:??:??.?", step, 0))
			length += snprintf(place + length, FIP_PLACE_SIZE - length, "%s-%s",
					   length ? "" : "pci",
					   length ? strrchr(step, ':') + 1 : step);
}

static void identify(struct fip_pci_card *card)
{
	char alias[128], vendor[16], device[16];
	const struct fip_card_model *model;

	fip_sysfs_read(vendor, sizeof(vendor), FIP_PCI_DEVICES "/%s/vendor", card->address);
	fip_sysfs_read(device, sizeof(device), FIP_PCI_DEVICES "/%s/device", card->address);
	snprintf(card->id, sizeof(card->id), "%.4s:%.4s", vendor + strlen("0x"),
		 device + strlen("0x"));

	fip_sysfs_read(alias, sizeof(alias), FIP_PCI_DEVICES "/%s/modalias", card->address);
	fip_for_each_kind(kind) {
		for (const char *const *pattern = kind->pci_aliases; *pattern; pattern++)
			if (!fnmatch(*pattern, alias, 0))
				card->own_module = kind->module;
		if (card->own_module) {
			card->known_module = kind->module;
			return;
		}
		for (model = kind->models; model && model->name; model++)
			if (!fnmatch(model->pci_alias, alias, 0)) {
				card->known_module = kind->module;
				card->model = model->name;
			}
	}
}

bool fip_pci_card_read(const char *address, struct fip_pci_card *card)
{
	char target[PATH_MAX];

	memset(card, 0, sizeof(*card));
	if (*address == '.' || !resolve(address, "", target))
		return false;
	snprintf(card->address, sizeof(card->address), "%s", address);
	place_of(target, card->place);
	identify(card);

	if (resolve(address, "driver", target))
		snprintf(card->driver, sizeof(card->driver), "%s", basename(target));
	snprintf(card->module, sizeof(card->module), "%s",
		 resolve(address, "driver/module", target) ? basename(target) : card->driver);
	fip_sysfs_read(card->override, sizeof(card->override),
		       FIP_PCI_DEVICES "/%s/driver_override", address);
	if (!strcmp(card->override, "(null)"))
		*card->override = '\0';
	return true;
}

const char *fip_channel_name(const char *card, unsigned int channel,
			     char name[FIP_CHANNEL_NAME_SIZE])
{
	if (!channel)
		return card;
	snprintf(name, FIP_CHANNEL_NAME_SIZE, "%s.ch%u", card, channel);
	return name;
}

/* lspci leaves out domain 0000. */
bool fip_pci_address_is(const char *address, const char *name)
{
	return !strcasecmp(address, name) ||
	       (!strncmp(address, "0000:", 5) && !strcasecmp(address + 5, name));
}

bool fip_slot_leads_to(const char *name, const struct fip_info *info)
{
	char path[PATH_MAX], target[PATH_MAX], own[FIP_CHANNEL_NAME_SIZE];
	struct fip_pci_card card;

	if (fip_pci_address_is(fip_channel_name(info->parent, info->channel, own), name))
		return true;
	/* A place needs no udev. */
	if (!strncasecmp(name, "pci-", 4))
		return fip_pci_card_read(info->parent, &card) &&
		       !strcasecmp(fip_channel_name(card.place, info->channel, own), name);
	snprintf(path, sizeof(path), "%s%s", strchr(name, '/') ? "" : FIP_SLOT_LINKS "/", name);
	return realpath(path, target) && !fnmatch("/dev/fip/*", target, FNM_PATHNAME) &&
	       !strcmp(basename(target), info->name);
}
