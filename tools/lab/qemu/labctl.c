// SPDX-License-Identifier: GPL-2.0-or-later
/* -device fip-labctl,rig=ID: labctl's way from the guest to the rig. */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/module.h"
#include "qemu/units.h"

#include "mailbox.h"
#include "rig.h"

#define TYPE_FIP_LABCTL	"fip-labctl"
OBJECT_DECLARE_SIMPLE_TYPE(FipLabctl, FIP_LABCTL)

struct FipLabctl {
	PCIDevice parent;
	FipRig *rig;
	MemoryRegion doorbell;
	MemoryRegion mailbox;
	MemoryRegion nobody;
};

static uint64_t fip_doorbell_read(void *opaque, hwaddr offset, unsigned int size)
{
	return 0;
}

static void fip_doorbell_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	FipLabctl *labctl = opaque;

	fip_rig_enter(labctl->rig);
	fiplab_rig_serve(labctl->rig->models, memory_region_get_ram_ptr(&labctl->mailbox),
			 MAILBOX_SIZE);
	fip_rig_leave(labctl->rig);
}

static const MemoryRegionOps fip_doorbell_ops = {
	.read = fip_doorbell_read,
	.write = fip_doorbell_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
};

static uint64_t fip_nobody_read(void *opaque, hwaddr offset, unsigned int size)
{
	return UINT64_MAX;
}

static void fip_nobody_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
}

/* On PCI an address that no card claims reads as all ones, where QEMU would give zeros. */
static const MemoryRegionOps fip_nobody_ops = {
	.read = fip_nobody_read,
	.write = fip_nobody_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
};

static void fip_labctl_realize(PCIDevice *pci, Error **errp)
{
	FipLabctl *labctl = FIP_LABCTL(pci);

	if (!labctl->rig) {
		error_setg(errp, TYPE_FIP_LABCTL " needs rig=ID");
		return;
	}
	memory_region_init_io(&labctl->doorbell, OBJECT(pci), &fip_doorbell_ops, labctl,
			      "fip-doorbell", MAILBOX_DOORBELL_SIZE);
	memory_region_init_ram(&labctl->mailbox, OBJECT(pci), "fip-mailbox", MAILBOX_SIZE,
			       &error_fatal);
	pci_register_bar(pci, 0, PCI_BASE_ADDRESS_SPACE_MEMORY, &labctl->doorbell);
	pci_register_bar(pci, 1, PCI_BASE_ADDRESS_MEM_PREFETCH, &labctl->mailbox);

	memory_region_init_io(&labctl->nobody, OBJECT(pci), &fip_nobody_ops, NULL, "fip-nobody",
			      2 * GiB);
	memory_region_add_subregion_overlap(pci_address_space(pci), 2 * GiB, &labctl->nobody, -1);
}

static FIP_PROPERTIES(fip_labctl_properties,
	DEFINE_PROP_LINK("rig", FipLabctl, rig, TYPE_FIP_RIG, FipRig *)
);

static void fip_labctl_class_init(ObjectClass *class, void *data)
{
	PCIDeviceClass *pci = PCI_DEVICE_CLASS(class);
	DeviceClass *device = DEVICE_CLASS(class);

	pci->realize = fip_labctl_realize;
	pci->vendor_id = MAILBOX_PCI_VENDOR;
	pci->device_id = MAILBOX_PCI_DEVICE;
	pci->class_id = PCI_CLASS_SYSTEM_OTHER;
	device->vmsd = &fip_slot_state;
	device->desc = "The control port of a fipstack rig";
	device->hotpluggable = false;
	device_class_set_props(device, fip_labctl_properties);
	set_bit(DEVICE_CATEGORY_MISC, device->categories);
}

static const TypeInfo fip_labctl_type = {
	.name = TYPE_FIP_LABCTL,
	.parent = TYPE_PCI_DEVICE,
	.instance_size = sizeof(FipLabctl),
	.class_init = fip_labctl_class_init,
	.interfaces = (InterfaceInfo[]) { { INTERFACE_CONVENTIONAL_PCI_DEVICE }, {} },
};

static void fip_labctl_register(void)
{
	type_register_static(&fip_labctl_type);
}

type_init(fip_labctl_register)
