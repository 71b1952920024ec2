// SPDX-License-Identifier: LGPL-2.1-or-later
/* Moving a PCI card to a driver. */
#include <fcntl.h>
#include <glob.h>
#include <limits.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

#include "slot/slot.h"

#define PCI_DRIVERS	"/sys/bus/pci/drivers"
#define PARAMETER	"/sys/module/%s/parameters/%s"
#define OVERRIDE	FIP_PCI_DEVICES "/%s/driver_override"
#define BIND_CARRIER	PCI_DRIVERS "/%s/bind_carrier"
/* Moving a card takes several writes, and udev may ask for the same card twice at once. */
#define LOCK_FILE	"/run/fipstack-slots.lock"
/* This has room for a blank, a key, an equals sign and a value. */
#define SETTING_SIZE	64

/* A driver may be named unlike its module, as com20020_pci's is, or be built in. */
static bool find_driver(const char *module, char driver[FIP_MODULE_NAME_SIZE])
{
	char pattern[PATH_MAX], *underscore;
	const char *name = NULL;
	glob_t found;

	snprintf(pattern, sizeof(pattern), "/sys/module/%s/drivers/pci:*", module);
	if (!glob(pattern, 0, NULL, &found)) {
		name = strchr(found.gl_pathv[0], ':') + 1;
	} else {
		snprintf(pattern, sizeof(pattern), PCI_DRIVERS "/%s", module);
		while ((underscore = strchr(pattern, '_')))
			*underscore = '?';
		if (!glob(pattern, 0, NULL, &found))
			name = basename(found.gl_pathv[0]);
	}
	if (!name)
		return false;
	snprintf(driver, FIP_MODULE_NAME_SIZE, "%s", name);
	globfree(&found);
	return true;
}

static int load_driver(const char *module, char driver[FIP_MODULE_NAME_SIZE])
{
	const char *const argv[] = { "modprobe", "--quiet", "--use-blacklist", module, NULL };
	pid_t child;
	int err;

	if (find_driver(module, driver))
		return 0;
	err = posix_spawn(&child, "/sbin/modprobe", NULL, NULL, (char *const *)argv, environ);
	if (err)
		return fip_fail(-err, "cannot run /sbin/modprobe: %s", strerror(err));
	while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
		;
	if (find_driver(module, driver))
		return 0;
	return fip_fail(-ENOENT,
			"the module %s is missing, blacklisted, refused by the kernel or no PCI driver; try 'modprobe %s'",
			module, module);
}

/* Leaves in @rule what was there before, so a second call undoes the first. */
static int swap_parameters(struct fip_slot_rule *rule)
{
	size_t i;

	for (i = 0; i < rule->carrier_size; i++) {
		struct fip_carrier_setting *setting = &rule->carrier[i], old = *setting;
		int err;

		fip_sysfs_read(old.value, sizeof(old.value), PARAMETER, rule->driver, old.key);
		err = fip_sysfs_write(setting->value, PARAMETER, rule->driver, setting->key);
		if (err) {
			rule->carrier_size = i;
			return err;
		}
		*setting = old;
	}
	return 0;
}

/* The modules of the first release can be told of a carrier only through their parameters. */
static int bind_through_parameters(const char *address, const char *driver,
				   const struct fip_slot_rule *rule)
{
	struct fip_slot_rule parameters = *rule;
	int err;

	err = swap_parameters(&parameters) ?:
	      fip_sysfs_write(address, PCI_DRIVERS "/%s/bind", driver);
	swap_parameters(&parameters);
	return err;
}

static int bind_card(const char *address, const char *driver, const struct fip_slot_rule *rule)
{
	char line[FIP_PCI_ADDRESS_SIZE + FIP_MAX_CARRIER_KEYS * SETTING_SIZE];
	size_t length;
	int err;

	if (!rule || !rule->carrier_size)
		return fip_sysfs_write(address, PCI_DRIVERS "/%s/bind", driver);

	length = snprintf(line, FIP_PCI_ADDRESS_SIZE, "%s", address);
	for (size_t i = 0; i < rule->carrier_size; i++)
		length += snprintf(line + length, SETTING_SIZE, " %.32s=%.16s",
				   rule->carrier[i].key, rule->carrier[i].value);
	err = fip_sysfs_write(line, BIND_CARRIER, driver);
	return err == -ENOENT ? bind_through_parameters(address, driver, rule) : err;
}

static bool is_with(const char *address, const char *driver)
{
	struct fip_pci_card card;

	return fip_pci_card_read(address, &card) &&
	       !strcmp(*card.driver ? card.driver : FIP_NO_DRIVER, driver);
}

/* The override comes first, so that no driver which loads meanwhile takes the card. */
static int hand_over(const char *address, const char *driver, const struct fip_slot_rule *rule)
{
	int err = fip_sysfs_write(driver, OVERRIDE, address);

	if (err || is_with(address, driver))
		return err;
	fip_sysfs_write(address, FIP_PCI_DEVICES "/%s/driver/unbind", address);
	err = bind_card(address, driver, rule);
	return is_with(address, driver) ? 0 : err ?: -ENODEV;
}

static int move_card(const struct fip_pci_card *card, const char *module, const char *driver,
		     const struct fip_slot_rule *rule)
{
	int err = hand_over(card->address, driver, rule);

	if (err) {
		fip_sysfs_write(card->override, OVERRIDE, card->address);
		if (*card->driver)
			fip_sysfs_write(card->address, PCI_DRIVERS "/%s/bind", card->driver);
		return fip_fail(err, "%s refuses the card at %s: %s; the kernel's log may say why",
				module, card->address, strerror(-err));
	}
	/* With an override, a module that is loaded again would probe without the description. */
	if (fip_module_is_ours(module))
		fip_sysfs_write("", OVERRIDE, card->address);
	return 0;
}

static int bind_locked(const char *address, const char *module, const struct fip_slot_rule *rule)
{
	char driver[FIP_MODULE_NAME_SIZE] = FIP_NO_DRIVER;
	struct fip_pci_card card;
	int err = 0;

	if (strcmp(module, FIP_NO_DRIVER) != 0)
		err = load_driver(module, driver);
	if (err)
		return err;
	if (!fip_pci_card_read(address, &card))
		return fip_fail(-ENODEV, "the card at %s is gone", address);
	return move_card(&card, module, driver, rule);
}

int fip_pci_card_bind(const char *address, const char *module, const struct fip_slot_rule *rule)
{
	int lock, err;

	lock = open(LOCK_FILE, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	if (lock < 0)
		return fip_fail(-errno, "binding a card needs root: " LOCK_FILE ": %m");
	if (flock(lock, LOCK_EX))
		err = fip_fail(-errno, "cannot lock " LOCK_FILE ": %m");
	else
		err = bind_locked(address, module, rule);
	close(lock);
	return err;
}
