/* SPDX-License-Identifier: LGPL-2.1-or-later */
/*
 * libfip: WorldFIP, binary I/O and ARCNET boards. Include this header alone.
 *
 * A function that can fail returns a negative errno, and leaves a message for
 * people in fip_last_error(). The library never prints, exits or handles
 * signals, and its descriptors are close-on-exec. Functions that release an
 * object accept NULL. A timeout is in nanoseconds: 0 does not wait, and
 * FIP_FOREVER has no limit. A wait gives -ETIMEDOUT at its end and -EINTR on a
 * signal. Threads may share a device, but no other object without a lock.
 */
#ifndef FIP_H
#define FIP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <linux/fip.h>

#ifdef __cplusplus
extern "C" {
#endif

#include <fip/device.h>
#include <fip/inventory.h>
#include <fip/parse.h>
#include <fip/config.h>
#include <fip/slot.h>

/* Values and arbiter programs */
#include <fip/format.h>
#include <fip/ba.h>
#include <fip/plan.h>

/* WorldFIP */
#include <fip/worldfip.h>

/* Binary I/O */
#include <fip/binio.h>

/* ARCNET */
#include <fip/arcnet.h>

#ifdef __cplusplus
}
#endif

#endif
