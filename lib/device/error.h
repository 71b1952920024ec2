/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_DEVICE_ERROR_H
#define FIP_DEVICE_ERROR_H

#include <errno.h>

#include "device/macros.h"

/* The arguments may include fip_last_error(). */
void fip_set_error(const char *format, ...) __printf(1, 2);

/* Sets fip_last_error() and gives @error, a negative errno. */
#define fip_fail(error, ...) \
	({ int fip_error_ = (error); fip_set_error(__VA_ARGS__); fip_error_; })

#define fip_fail_no_memory()	fip_fail(-ENOMEM, "out of memory")

#endif
