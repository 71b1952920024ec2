// SPDX-License-Identifier: GPL-2.0-or-later
/* -object fip-rig,id=ID,file=RIG: the models, running on QEMU's virtual clock. */
#include "qemu/osdep.h"
#include "qapi/error.h"
#include "qemu/module.h"
#include "qom/object_interfaces.h"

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

static void fip_rig_complete(UserCreatable *object, Error **errp)
{
	FipRig *rig = FIP_RIG(object);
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
	rig->timer = timer_new_ns(QEMU_CLOCK_VIRTUAL, fip_rig_tick, rig);
	rig->deadline = FIPLAB_NEVER;
	fip_rig_leave(rig);
}

static void fip_rig_set_file(Object *object, const char *value, Error **errp)
{
	FipRig *rig = FIP_RIG(object);

	g_free(rig->file);
	rig->file = g_strdup(value);
}

static void fip_rig_finalize(Object *object)
{
	FipRig *rig = FIP_RIG(object);

	timer_free(rig->timer);
	fiplab_rig_free(rig->models);
	g_free(rig->file);
}

static void fip_rig_class_init(ObjectClass *class, void *data)
{
	USER_CREATABLE_CLASS(class)->complete = fip_rig_complete;
	object_class_property_add_str(class, "file", NULL, fip_rig_set_file);
}

static const TypeInfo fip_rig_type = {
	.name = TYPE_FIP_RIG,
	.parent = TYPE_OBJECT,
	.instance_size = sizeof(FipRig),
	.instance_finalize = fip_rig_finalize,
	.class_init = fip_rig_class_init,
	.interfaces = (InterfaceInfo[]){ { TYPE_USER_CREATABLE }, {} },
};

static void fip_rig_register(void)
{
	type_register_static(&fip_rig_type);
}

type_init(fip_rig_register)
