/* SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef HW_FIP_RIG_H
#define HW_FIP_RIG_H

#include "hw/qdev-core.h"
#include "migration/vmstate.h"
#include "qemu/notify.h"
#include "qemu/timer.h"

#include "compat.h"
#include "fiplab.h"

#define TYPE_FIP_CARD	"fip-card"
#define TYPE_FIP_RIG	"fip-rig"
OBJECT_DECLARE_SIMPLE_TYPE(FipRig, FIP_RIG)

struct FipRig {
	DeviceState parent;
	char *file;
	struct fiplab_rig *models;
	QEMUTimer *timer;
	uint64_t deadline;
	Notifier power_off;
	Notifier suspend;
};

/* Every call into the models stands between these two, which keep their time. */
void fip_rig_enter(FipRig *rig);
void fip_rig_leave(FipRig *rig);

void fip_card_cycle_power(PCIDevice *pci);

extern const VMStateDescription fip_slot_state;

#endif
