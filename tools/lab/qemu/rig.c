// SPDX-License-Identifier: GPL-2.0-or-later
/* -device fip-rig,id=ID,file=RIG: the models, running on QEMU's virtual clock. */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/module.h"

#include "cpu-time.h"
#include "rig.h"

void fip_rig_enter(FipRig *rig)
{
	fiplab_rig_advance(rig->models, qemu_clock_get_ns(QEMU_CLOCK_VIRTUAL));
}

void fip_rig_leave(FipRig *rig)
{
	uint64_t deadline = fiplab_rig_deadline(rig->models);

	if (deadline == rig->deadline)
		return;
	rig->deadline = deadline;
	if (deadline > INT64_MAX)
		timer_del(rig->timer);
	else
		timer_mod(rig->timer, (int64_t)deadline);
}

static void fip_rig_tick(void *opaque)
{
	FipRig *rig = opaque;

	rig->deadline = FIPLAB_NEVER;
	fip_rig_enter(rig);
	fip_rig_leave(rig);
}

/* tools/lab/run looks for this prefix. */
static void fip_rig_report(void *context, const char *message)
{
	fprintf(stderr, "lab: violation: %s\n", message);
}

static void fip_rig_run_last_commands(FipRig *rig)
{
	fip_rig_enter(rig);
	fiplab_rig_power_off(rig->models);
	fip_rig_leave(rig);
}

static void fip_rig_power_off(Notifier *notifier, void *cause)
{
	fip_rig_run_last_commands(container_of(notifier, FipRig, power_off));
}

static void fip_rig_suspend(Notifier *notifier, void *unused)
{
	fip_rig_run_last_commands(container_of(notifier, FipRig, suspend));
}

static void fip_rig_realize(DeviceState *device, Error **errp)
{
	FipRig *rig = FIP_RIG(device);
	char *error;

	if (!rig->file) {
		error_setg(errp, TYPE_FIP_RIG " needs file=RIG");
		return;
	}
	rig->models = fiplab_rig_load(rig->file, &error);
	if (!rig->models) {
		error_setg(errp, "%s", error ? g_strchomp(error) : "out of memory");
		free(error);
		return;
	}
	fiplab_rig_on_violation(rig->models, fip_rig_report, NULL);
	fiplab_rig_count_instructions(rig->models, fip_cpu_instructions);
	rig->power_off.notify = fip_rig_power_off;
	qemu_register_shutdown_notifier(&rig->power_off);
	rig->suspend.notify = fip_rig_suspend;
	qemu_register_suspend_notifier(&rig->suspend);
	rig->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, fip_rig_tick, rig);
	rig->deadline = FIPLAB_NEVER;
	fip_rig_leave(rig);
}

static FIP_PROPERTIES(fip_rig_properties,
	DEFINE_PROP_STRING("file", FipRig, file)
);

/* It sits on no bus, and lasts as long as the machine. */
static void fip_rig_class_init(ObjectClass *class, void *data)
{
	DeviceClass *device = DEVICE_CLASS(class);

	device->realize = fip_rig_realize;
	device->desc = "The buses, cards and field devices of a fipstack rig file";
	device->hotpluggable = false;
	device_class_set_props(device, fip_rig_properties);
	set_bit(DEVICE_CATEGORY_MISC, device->categories);
}

static const TypeInfo fip_rig_type = {
	.name = TYPE_FIP_RIG,
	.parent = TYPE_DEVICE,
	.instance_size = sizeof(FipRig),
	.class_init = fip_rig_class_init,
};

static void fip_rig_register(void)
{
	type_register_static(&fip_rig_type);
}

type_init(fip_rig_register)
