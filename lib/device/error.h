/* SPDX-License-Identifier: LGPL-2.1-or-later */
#ifndef FIP_DEVICE_ERROR_H
#define FIP_DEVICE_ERROR_H

#include <errno.h>
#include <string.h>

#include "device/macros.h"

/* The arguments may include fip_last_error(). */
void fip_set_error(const char *format, ...) __printf(1, 2);

/* Sets fip_last_error() and gives @error, a negative errno. */
#define fip_fail(error, ...) \
	({ int fip_error_ = (error); fip_set_error(__VA_ARGS__); fip_error_; })

/* strerror() and %m may allocate in order to translate, which the calls of a cycle must not. */
#define fip_errno_text(error)	(strerrordesc_np(error) ?: "Unknown error")

#define fip_fail_no_memory()	fip_fail(-ENOMEM, "out of memory")

#endif
