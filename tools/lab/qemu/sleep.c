// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * -device fip-sleep: a suspend to RAM that ends by itself, and that the lab's guest survives.
 * The CPUs and the cards lose power. The rest keeps it, since the guest's root is on 9p.
 */
#include "qemu/osdep.h"
#include "cpu.h"
#include "hw/boards.h"
#include "hw/virtio/virtio-pci.h"
#include "hw/virtio/virtio-serial.h"
#include "qemu/main-loop.h"
#include "qemu/module.h"
#include "qemu/timer.h"
#include "standard-headers/linux/virtio_pci.h"

#include "rig.h"

#define TYPE_FIP_SLEEP	"fip-sleep"
OBJECT_DECLARE_SIMPLE_TYPE(FipSleep, FIP_SLEEP)

#define REOPEN_RETRY_NS	(100 * SCALE_US)

struct FipSleep {
	DeviceState parent;
	Notifier machine_done;
	Notifier suspended;
	QEMUTimer reopen;
};

/*
 * On resume Linux resets each virtio device, and its 9p driver does not set the
 * queue up again. This stands before the status register, and only feigns that reset.
 */
struct fip_shield {
	MemoryRegion region;
	VirtIOPCIProxy *proxy;
	bool feigning;
	uint8_t status;
};

static uint64_t fip_shield_read(void *opaque, hwaddr offset, unsigned int size)
{
	struct fip_shield *shield = opaque;
	VirtIODevice *device = virtio_bus_get_device(&shield->proxy->bus);

	return shield->feigning ? shield->status : device->status;
}

static void fip_shield_write(void *opaque, hwaddr offset, uint64_t status, unsigned int size)
{
	struct fip_shield *shield = opaque;
	VirtIODevice *device = virtio_bus_get_device(&shield->proxy->bus);

	shield->status = status;
	if (!status)
		shield->feigning = virtio_queue_get_desc_addr(device, 0);
	else if (status & VIRTIO_CONFIG_S_DRIVER_OK)
		shield->feigning = false;
	if (!shield->feigning)
		memory_region_dispatch_write(&shield->proxy->common.mr, VIRTIO_PCI_COMMON_STATUS,
					     status, MO_8, MEMTXATTRS_UNSPECIFIED);
}

static const MemoryRegionOps fip_shield_ops = {
	.read = fip_shield_read,
	.write = fip_shield_write,
	.endianness = DEVICE_LITTLE_ENDIAN,
};

static int fip_shield_add(Object *object, void *owner)
{
	struct fip_shield *shield;

	if (!object_dynamic_cast(object, "virtio-9p-pci"))
		return 0;
	shield = g_new0(struct fip_shield, 1);
	shield->proxy = VIRTIO_PCI(object);
	memory_region_init_io(&shield->region, owner, &fip_shield_ops, shield, "fip-shield", 1);
	memory_region_add_subregion_overlap(&shield->proxy->modern_bar,
					    shield->proxy->common.offset + VIRTIO_PCI_COMMON_STATUS,
					    &shield->region, 1);
	return 0;
}

static void fip_sleep_machine_done(Notifier *notifier, void *unused)
{
	object_child_foreach_recursive(qdev_get_machine(), fip_shield_add,
				       container_of(notifier, FipSleep, machine_done));
}

static int fip_sleep_cut_power(Object *object, void *unused)
{
	if (object_dynamic_cast(object, TYPE_FIP_CARD))
		fip_card_cycle_power(PCI_DEVICE(object));
	return 0;
}

static void fip_sleep_wake_machine(MachineState *machine)
{
	CPUState *cpu;

	object_child_foreach_recursive(OBJECT(machine), fip_sleep_cut_power, NULL);
	CPU_FOREACH(cpu) {
		cpu_reset(cpu);
		x86_cpu_after_reset(X86_CPU(cpu));
	}
}

/* Returns nonzero, which ends the walk, if the guest cannot take the message yet. */
static int fip_sleep_reopen_port(Object *object, void *unused)
{
	VirtIOSerialPort *port = (void *)object_dynamic_cast(object, TYPE_VIRTIO_SERIAL_PORT);

	if (!port || !port->host_connected)
		return 0;
	/* Until Linux has set the port up again, the message would make it use a freed queue. */
	if ((!port->guest_connected && virtio_queue_empty(port->ivq)) ||
	    virtio_queue_empty(port->vser->c_ivq))
		return -EAGAIN;
	port->host_connected = false;
	return virtio_serial_open(port);
}

/*
 * On resume Linux 7.3 asks which serial ports are open before it has room for the answer, which
 * QEMU then drops. Without a second answer the guest would never write to the launcher again.
 */
static void fip_sleep_reopen_ports(void *opaque)
{
	FipSleep *sleep = opaque;

	if (object_child_foreach_recursive(qdev_get_machine(), fip_sleep_reopen_port, NULL))
		timer_mod(&sleep->reopen, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL) + REOPEN_RETRY_NS);
}

static void fip_sleep_ring(void *unused)
{
	qemu_system_wakeup_request(QEMU_WAKEUP_REASON_OTHER, NULL);
}

/* Virtual time stands still meanwhile, so there is nothing to wait for. */
static void fip_sleep_suspended(Notifier *notifier, void *unused)
{
	fip_sleep_reopen_ports(container_of(notifier, FipSleep, suspended));
	aio_bh_schedule_oneshot(qemu_get_aio_context(), fip_sleep_ring, NULL);
}

static void fip_sleep_realize(DeviceState *device, Error **errp)
{
	FipSleep *sleep = FIP_SLEEP(device);

	MACHINE_GET_CLASS(qdev_get_machine())->wakeup = fip_sleep_wake_machine;
	timer_init_ns(&sleep->reopen, QEMU_CLOCK_VIRTUAL, fip_sleep_reopen_ports, sleep);
	sleep->machine_done.notify = fip_sleep_machine_done;
	qemu_add_machine_init_done_notifier(&sleep->machine_done);
	sleep->suspended.notify = fip_sleep_suspended;
	qemu_register_suspend_notifier(&sleep->suspended);
}

static void fip_sleep_class_init(ObjectClass *class, void *data)
{
	DeviceClass *device = DEVICE_CLASS(class);

	device->realize = fip_sleep_realize;
	device->desc = "Ends a suspend to RAM at once, with fipstack's cards freshly powered";
	device->hotpluggable = false;
	set_bit(DEVICE_CATEGORY_MISC, device->categories);
}

static const TypeInfo fip_sleep_type = {
	.name = TYPE_FIP_SLEEP,
	.parent = TYPE_DEVICE,
	.instance_size = sizeof(FipSleep),
	.class_init = fip_sleep_class_init,
};

static void fip_sleep_register(void)
{
	type_register_static(&fip_sleep_type);
}

type_init(fip_sleep_register)
