// SPDX-License-Identifier: GPL-2.0-or-later
/* -device fip-card,rig=ID,part=NAME[,line=N]: any card of a rig, in a PCI slot. */
#include "qemu/osdep.h"
#include "hw/irq.h"
#include "qapi/error.h"
#include "qemu/module.h"

#include "cpu-time.h"
#include "rig.h"

OBJECT_DECLARE_SIMPLE_TYPE(FipCard, FIP_CARD)

#define PM_CAPABILITY	0x40
#define PM_CONTROL	(PM_CAPABILITY + PCI_PM_CTRL)
#define PM_VERSION_1_2	3

struct fip_window {
	MemoryRegion region;
	FipCard *card;
	unsigned int bar;
};

/* QEMU destroys a card that the guest ejects. This is what it takes to make it again. */
struct fip_slot {
	struct fiplab_slot ops;
	FipCard *card;
	FipRig *rig;
	PCIBus *bus;
	int devfn;
	char *part;
	uint8_t line;
};

struct FipCard {
	PCIDevice parent;
	FipRig *rig;
	char *part;
	uint8_t line;		/* an input of the I/O APIC, or 0 for the slot's INTA */
	qemu_irq own_line;
	bool interrupting;
	struct fiplab_card *model;
	struct fip_window windows[FIPLAB_BARS];
};

static bool fip_card_sleeps(FipCard *card)
{
	return pci_get_word(card->parent.config + PM_CONTROL) & PCI_PM_CTRL_STATE_MASK;
}

static uint64_t fip_window_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct fip_window *window = opaque;
	FipCard *card = window->card;
	uint32_t value;

	if (fip_card_sleeps(card))
		return UINT64_MAX;
	fip_cpu_stall(card->model);
	fip_rig_enter(card->rig);
	value = fiplab_card_read(card->model, window->bar, offset, size);
	fip_rig_leave(card->rig);
	return value;
}

static void fip_window_write(void *opaque, hwaddr offset, uint64_t value, unsigned int size)
{
	struct fip_window *window = opaque;
	FipCard *card = window->card;

	if (fip_card_sleeps(card))
		return;
	fip_cpu_stall(card->model);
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

static void fip_card_update_irq(FipCard *card)
{
	bool level = card->interrupting && !fip_card_sleeps(card);
	uint8_t *config = card->parent.config;

	if (!card->own_line) {
		pci_set_irq(&card->parent, level);
		return;
	}
	pci_word_test_and_clear_mask(config + PCI_STATUS, PCI_STATUS_INTERRUPT);
	if (level)
		pci_word_test_and_set_mask(config + PCI_STATUS, PCI_STATUS_INTERRUPT);
	qemu_set_irq(card->own_line,
		     level && !(pci_get_word(config + PCI_COMMAND) & PCI_COMMAND_INTX_DISABLE));
}

static void fip_card_set_irq(void *context, bool level)
{
	FipCard *card = context;

	card->interrupting = level;
	fip_card_update_irq(card);
}

/*
 * Every reset clears the register that names the card's interrupt, and Linux restores it only for
 * a card that it knows at the time. No firmware runs after the boot, so we do its part.
 */
static void fip_card_name_interrupt(PCIDevice *pci)
{
	PCIINTxRoute route = pci_device_route_intx_to_irq(pci, 0);

	if (route.mode == PCI_INTX_ENABLED)
		pci->config[PCI_INTERRUPT_LINE] = route.irq;
}

static uint32_t fip_card_read_config(PCIDevice *pci, uint32_t address, int size)
{
	if (!fiplab_card_is_present(FIP_CARD(pci)->model))
		return UINT32_MAX >> (32 - 8 * size);
	if (!pci->config[PCI_INTERRUPT_LINE])
		fip_card_name_interrupt(pci);
	return pci_default_read_config(pci, address, size);
}

static void fip_card_write_config(PCIDevice *pci, uint32_t address, uint32_t value, int size)
{
	FipCard *card = FIP_CARD(pci);
	bool slept = fip_card_sleeps(card);

	if (!fiplab_card_is_present(card->model))
		return;
	pci_default_write_config(pci, address, value, size);
	if (slept && !fip_card_sleeps(card))
		pci_device_reset(pci);
	fip_card_update_irq(card);
}

void fip_card_cycle_power(PCIDevice *pci)
{
	FipCard *card = FIP_CARD(pci);

	fip_rig_enter(card->rig);
	fiplab_card_cycle_power(card->model);
	fip_rig_leave(card->rig);
	pci_device_reset(pci);
}

static void fip_slot_insert(struct fiplab_slot *ops)
{
	struct fip_slot *slot = container_of(ops, struct fip_slot, ops);
	PCIDevice *pci = PCI_DEVICE(slot->card);

	if (!pci) {
		pci = pci_new(slot->devfn, TYPE_FIP_CARD);
		/* Otherwise ACPI would announce it, and the guest would scan when it pleases. */
		pci->qdev.hotplugged = false;
		object_property_set_link(OBJECT(pci), "rig", OBJECT(slot->rig), &error_abort);
		qdev_prop_set_string(&pci->qdev, "part", slot->part);
		qdev_prop_set_uint8(&pci->qdev, "line", slot->line);
		pci_realize_and_unref(pci, slot->bus, &error_fatal);
	}
	pci_device_reset(pci);
}

static unsigned int fip_slot_address(struct fiplab_slot *ops)
{
	struct fip_slot *slot = container_of(ops, struct fip_slot, ops);

	return PCI_BUILD_BDF(pci_bus_num(slot->bus), slot->devfn);
}

static struct fip_slot *fip_card_slot(FipCard *card)
{
	struct fiplab_slot *ops = fiplab_card_slot(card->model);

	return ops ? container_of(ops, struct fip_slot, ops) : NULL;
}

static void fip_card_take_slot(FipCard *card)
{
	struct fip_slot *slot = fip_card_slot(card) ?: g_new0(struct fip_slot, 1);

	g_free(slot->part);
	*slot = (struct fip_slot){
		.ops = { .insert = fip_slot_insert, .address = fip_slot_address },
		.card = card,
		.rig = card->rig,
		.bus = pci_get_bus(&card->parent),
		.devfn = card->parent.devfn,
		.part = g_strdup(card->part),
		.line = card->line,
	};
	fiplab_card_set_slot(card->model, &slot->ops);
}

/* The firmware copies this register into its table of interrupts, so it must not change it. */
static bool fip_card_wire_own_line(FipCard *card, Error **errp)
{
	Object *ioapic = object_resolve_path_type("", "ioapic", NULL);

	if (!ioapic || card->line >= IOAPIC_NUM_PINS) {
		error_setg(errp, "the machine has no interrupt line %u", card->line);
		return false;
	}
	card->own_line = qdev_get_gpio_in(DEVICE(ioapic), card->line);
	card->parent.config[PCI_INTERRUPT_LINE] = card->line;
	card->parent.wmask[PCI_INTERRUPT_LINE] = 0;
	return true;
}

/* Leaving D3hot resets the card, which gives the guest a way to reset it alone. */
static void fip_card_add_power_management(PCIDevice *pci)
{
	pci_add_capability(pci, PCI_CAP_ID_PM, PM_CAPABILITY, PCI_PM_SIZEOF, &error_abort);
	pci_set_word(pci->config + PM_CAPABILITY + PCI_PM_PMC, PM_VERSION_1_2);
	pci_set_word(pci->wmask + PM_CONTROL, PCI_PM_CTRL_STATE_MASK);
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
	fip_card_add_power_management(pci);
	if (card->line && !fip_card_wire_own_line(card, errp))
		return;
	if (fiplab_card_plug(card->model, fip_card_set_irq, card))
		fip_card_take_slot(card);
	else
		error_setg(errp, "%s is in another slot already", card->part);
}

static void fip_card_reset(DeviceState *device)
{
	FipCard *card = FIP_CARD(device);

	pci_set_word(card->parent.config + PM_CONTROL, 0);
	fip_rig_enter(card->rig);
	fiplab_card_reset(card->model);
	fip_rig_leave(card->rig);
}

static void fip_card_exit(PCIDevice *pci)
{
	FipCard *card = FIP_CARD(pci);

	fip_rig_enter(card->rig);
	fiplab_card_remove(card->model);
	fip_rig_leave(card->rig);
	fip_card_slot(card)->card = NULL;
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

static FIP_PROPERTIES(fip_card_properties,
	DEFINE_PROP_LINK("rig", FipCard, rig, TYPE_FIP_RIG, FipRig *),
	DEFINE_PROP_STRING("part", FipCard, part),
	DEFINE_PROP_UINT8("line", FipCard, line, 0)
);

static void fip_card_class_init(ObjectClass *class, void *data)
{
	PCIDeviceClass *pci = PCI_DEVICE_CLASS(class);
	DeviceClass *device = DEVICE_CLASS(class);

	pci->realize = fip_card_realize;
	pci->exit = fip_card_exit;
	pci->config_read = fip_card_read_config;
	pci->config_write = fip_card_write_config;
	device_class_set_legacy_reset(device, fip_card_reset);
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
