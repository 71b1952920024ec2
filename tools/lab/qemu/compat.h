/* SPDX-License-Identifier: GPL-2.0-or-later */
/* All that differs between the QEMUs of Debian's releases, which are 7.2 and 10.0. */
#ifndef HW_FIP_COMPAT_H
#define HW_FIP_COMPAT_H

#include "hw/qdev-properties.h"

#if __has_include("system/runstate.h")
#include "system/cpu-timers.h"
#include "system/runstate.h"
#include "system/system.h"
#else
#include "sysemu/cpu-timers.h"
#include "sysemu/runstate.h"
#include "sysemu/sysemu.h"
#endif

/* Neither place of the virtual clock's state includes what it needs. */
#include "qemu/seqlock.h"
#if __has_include("system/cpu-timers-internal.h")
#include "system/cpu-timers-internal.h"
#else
#include "softmmu/timers-state.h"
#endif

#if __has_include("accel/tcg/cpu-ops.h")
#include "accel/tcg/cpu-ops.h"
#include "exec/translation-block.h"
#else
#include "hw/core/tcg-cpu-ops.h"
#endif

#if __has_include("hw/intc/ioapic.h")
#include "hw/intc/ioapic.h"
#else
#include "hw/i386/ioapic.h"
#endif

#if __has_include("hw/pci/pci_device.h")
#include "hw/pci/pci_device.h"
#else
#include "hw/pci/pci.h"
#endif

/* A list of properties once ended with a mark, which is now forbidden. */
#ifdef DEFINE_PROP_END_OF_LIST
#define FIP_PROPERTIES(name, ...)	Property name[] = { __VA_ARGS__, DEFINE_PROP_END_OF_LIST() }
#else
#define FIP_PROPERTIES(name, ...)	const Property name[] = { __VA_ARGS__ }
#endif

#if QEMU_VERSION_MAJOR < 10
static inline void device_class_set_legacy_reset(DeviceClass *class, DeviceReset reset)
{
	class->reset = reset;
}
#endif

#endif
