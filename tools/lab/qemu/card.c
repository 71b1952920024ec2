// SPDX-License-Identifier: GPL-2.0-or-later
/* -device fip-card,rig=ID,part=NAME: any card of a rig, in a PCI slot. */
#include "qemu/osdep.h"
#include "hw/pci/pci.h"
#include "hw/qdev-properties.h"
#include "qapi/error.h"
#include "qemu/module.h"

#include "rig.h"

#define TYPE_FIP_CARD	"fip-card"
OBJECT_DECLARE_SIMPLE_TYPE(FipCard, FIP_CARD)

struct fip_window {
	MemoryRegion region;
	FipCard *card;
	unsigned int bar;
};

struct FipCard {
	PCIDevice parent;
	FipRig *rig;
	char *part;
	struct fiplab_card *model;
	struct fip_window windows[FIPLAB_BARS];
};

static uint64_t fip_window_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct fip_window *window = opaque;
	FipCard *card = window->card;
	uint32_t value;

	fip_rig_enter(card->rig);
	value = fiplab_card_read(card->model, window->bar, offset, size);
	fip_rig_leave(card->rig);
	return value;
}

static void fip_window_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct fip_window *window = opaque;
	FipCard *card = window->card;

	fip_rig_enter(card->rig);
	fiplab_card_write(card->model, window->bar, offset, size, value);
	fip_rig_leave(card->rig);
}

/* Accesses reach the model as the guest made them, so that it can judge them. */
static const MemoryRegionOps fip_window_ops = {
	.read = fip_window_read,
	.write = fip_window_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
	.valid = { .min_access_size = 1, .max_access_size = 8, .unaligned = true },
	.impl = { .min_access_size = 1, .max_access_size = 4, .unaligned = true },
};

static void fip_card_set_irq(void *context, bool level)
{
	pci_set_irq(context, level);
}

static void fip_card_present(FipCard *card, const struct fiplab_identity *identity)
{
	PCIDevice *pci = PCI_DEVICE(card);
	unsigned int bar;

	pci_config_set_vendor_id(pci->config, identity->vendor);
	pci_config_set_device_id(pci->config, identity->device);
	pci_config_set_class(pci->config, identity->class_code);
	pci_config_set_revision(pci->config, identity->revision);
	pci_config_set_interrupt_pin(pci->config, 1);
	pci_set_word(pci->config + PCI_SUBSYSTEM_VENDOR_ID, identity->subsystem_vendor);
	pci_set_word(pci->config + PCI_SUBSYSTEM_ID, identity->subsystem_device);

	for (bar = 0; bar < FIPLAB_BARS; bar++) {
		struct fip_window *window = &card->windows[bar];

		if (!identity->bars[bar].size)
			continue;
		window->card = card;
		window->bar = bar;
		memory_region_init_io(&window->region, OBJECT(card), &fip_window_ops, window,
				      card->part, identity->bars[bar].size);
		pci_register_bar(pci, (int)bar, identity->bars[bar].io ? PCI_BASE_ADDRESS_SPACE_IO :
				 PCI_BASE_ADDRESS_SPACE_MEMORY, &window->region);
	}
}

static void fip_card_realize(PCIDevice *pci, Error **errp)
{
	FipCard *card = FIP_CARD(pci);

	if (!card->rig || !card->part) {
		error_setg(errp, TYPE_FIP_CARD " needs rig=ID and part=NAME");
		return;
	}
	card->model = fiplab_rig_card(card->rig->models, card->part);
	if (!card->model) {
		error_setg(errp, "%s has no card called %s", card->rig->file, card->part);
		return;
	}
	fip_card_present(card, fiplab_card_identity(card->model));
	if (!fiplab_card_plug(card->model, fip_card_set_irq, pci))
		error_setg(errp, "%s is in another slot already", card->part);
}

static void fip_card_reset(DeviceState *device)
{
	FipCard *card = FIP_CARD(device);

	fip_rig_enter(card->rig);
	fiplab_card_reset(card->model);
	fip_rig_leave(card->rig);
}

static void fip_card_exit(PCIDevice *pci)
{
	FipCard *card = FIP_CARD(pci);

	fip_card_reset(DEVICE(pci));
	fiplab_card_plug(card->model, NULL, NULL);
}

/*
 * Saving a machine keeps what the firmware set up in the slot, but no model:
 * that serves only a machine whose cards no driver has touched yet.
 */
const VMStateDescription fip_slot_state = {
	.name = "fip-slot",
	.fields = (VMStateField[]) {
		{
			.name = "pci",
			.size = sizeof(PCIDevice),
			.vmsd = &vmstate_pci_device,
			.flags = VMS_STRUCT,
		},
		VMSTATE_END_OF_LIST()
	},
};

static Property fip_card_properties[] = {
	DEFINE_PROP_LINK("rig", FipCard, rig, TYPE_FIP_RIG, FipRig *),
	DEFINE_PROP_STRING("part", FipCard, part),
	DEFINE_PROP_END_OF_LIST(),
};

static void fip_card_class_init(ObjectClass *class, void *data)
{
	PCIDeviceClass *pci = PCI_DEVICE_CLASS(class);
	DeviceClass *device = DEVICE_CLASS(class);

	pci->realize = fip_card_realize;
	pci->exit = fip_card_exit;
	device->reset = fip_card_reset;
	device->vmsd = &fip_slot_state;
	device->desc = "A card of a fipstack rig";
	device_class_set_props(device, fip_card_properties);
	set_bit(DEVICE_CATEGORY_MISC, device->categories);
}

static const TypeInfo fip_card_type = {
	.name = TYPE_FIP_CARD,
	.parent = TYPE_PCI_DEVICE,
	.instance_size = sizeof(FipCard),
	.class_init = fip_card_class_init,
	.interfaces = (InterfaceInfo[]) { { INTERFACE_CONVENTIONAL_PCI_DEVICE }, {} },
};

static void fip_card_register(void)
{
	type_register_static(&fip_card_type);
}

type_init(fip_card_register)
