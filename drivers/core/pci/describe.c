// SPDX-License-Identifier: GPL-2.0-only
/*
 * Binds one card with a description of its own, through the driver's file bind_carrier:
 *
 *	echo 0000:01:02.0 bar=2 stride=4 >/sys/bus/pci/drivers/fip_microfip/bind_carrier
 *
 * The keys are those of the module's parameters, which give the values of the keys that are
 * left out. The parameters themselves stay as they are, since all unlisted cards share them.
 * A description lasts only as long as that write, so no later card can inherit it.
 */
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/slab.h>

#include "fip_pci.h"

#define FIP_BLANKS	" \t\n"

/**
 * struct fip_description - the settings for a card that is being bound
 * @driver: is the driver that they are meant for
 * @settings: has words of the form KEY=VALUE
 */
struct fip_description {
	const struct device_driver *driver;
	const char *settings;
};

/* Writers to bind_carrier take turns. A writer holds this lock across the probe. */
static DEFINE_MUTEX(fip_binding_lock);

/* This one guards the two variables below, since any other card may be probed meanwhile. */
static DEFINE_MUTEX(fip_description_lock);
static const struct device *fip_described_card;
static struct fip_description fip_description;

static void fip_set_description(const struct device *card, struct fip_description description)
{
	mutex_lock(&fip_description_lock);
	fip_described_card = card;
	fip_description = description;
	mutex_unlock(&fip_description_lock);
}

static int fip_bind_described(struct device_driver *driver, struct device *card,
			      const char *settings)
{
	struct pci_driver *pci_driver = container_of(driver, struct pci_driver, driver);
	int err;

	if (pci_match_id(pci_driver->id_table, to_pci_dev(card))) {
		dev_err(card, "%s knows this card, and takes no description of it\n", driver->name);
		return -EINVAL;
	}
	if (!driver->bus->match(card, driver))
		return -ENODEV;

	mutex_lock(&fip_binding_lock);
	fip_set_description(card, (struct fip_description){ driver, settings });
	err = device_driver_attach(driver, card);
	fip_set_description(NULL, (struct fip_description){});
	mutex_unlock(&fip_binding_lock);
	return err;
}

static ssize_t bind_carrier_store(struct device_driver *driver, const char *text, size_t count)
{
	size_t length = strcspn(text, FIP_BLANKS);
	char *address = kstrndup(text, length, GFP_KERNEL);
	struct device *card;
	int err;

	if (!address)
		return -ENOMEM;
	card = bus_find_device_by_name(&pci_bus_type, NULL, address);
	kfree(address);
	if (!card)
		return -ENODEV;
	err = fip_bind_described(driver, card, text + length);
	put_device(card);
	return err ?: count;
}
static DRIVER_ATTR_WO(bind_carrier);

static struct attribute *fip_carrier_attrs[] = {
	&driver_attr_bind_carrier.attr,
	NULL
};

static const struct attribute_group fip_carrier_group = { .attrs = fip_carrier_attrs };

const struct attribute_group *fip_carrier_groups[] = { &fip_carrier_group, NULL };
EXPORT_SYMBOL_GPL(fip_carrier_groups);

/* Lets the parameter of that name parse the value, but into @carrier instead of @shared. */
static int fip_apply_setting(struct device *card, char *value, void *carrier, const void *shared,
			     size_t size)
{
	const struct module *module = card->driver->owner;
	const char *key = strsep(&value, "=");
	unsigned int i;

	for (i = 0; i < module->num_kp; i++) {
		struct kernel_param own = module->kp[i];
		size_t offset = (uintptr_t)own.arg - (uintptr_t)shared;

		if (offset >= size || strcmp(own.name, key))
			continue;
		own.arg = carrier + offset;
		if (!value || own.ops->set(value, &own))
			return dev_err_probe(card, -EINVAL, "%s cannot be '%s'\n", key,
					     value ?: "");
		return 0;
	}
	return dev_err_probe(card, -EINVAL, "a carrier has no key '%s'\n", key);
}

/* Returns a copy of what was written for this card, which is empty if nothing was; or NULL. */
static char *fip_copy_description(const struct device *card)
{
	bool is_described;
	char *settings;

	mutex_lock(&fip_description_lock);
	is_described = fip_described_card == card && fip_description.driver == card->driver;
	settings = kstrdup(is_described ? fip_description.settings : "", GFP_KERNEL);
	mutex_unlock(&fip_description_lock);
	return settings;
}

static bool fip_describes_only_gate(const char *settings)
{
	for (settings = skip_spaces(settings); strstarts(settings, "gate_");)
		settings = skip_spaces(settings + strcspn(settings, FIP_BLANKS));
	return !*settings;
}

int fip_carrier_describe(struct pci_dev *pdev, void *carrier, const void *known, const void *shared,
			 size_t size)
{
	struct device *card = &pdev->dev;
	char *settings = fip_copy_description(card), *rest, *word;
	int err = 0;

	if (!settings)
		return -ENOMEM;
	kernel_param_lock(card->driver->owner);
	memcpy(carrier, known && fip_describes_only_gate(settings) ? known : shared, size);
	kernel_param_unlock(card->driver->owner);

	for (rest = settings; !err && (word = strsep(&rest, FIP_BLANKS));)
		if (*word)
			err = fip_apply_setting(card, word, carrier, shared, size);
	kfree(settings);
	return err;
}
EXPORT_SYMBOL_GPL(fip_carrier_describe);
