// SPDX-License-Identifier: LGPL-2.1-or-later
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include <fip.h>

#include "device/error.h"

#define MESSAGE_SIZE	1024

static __thread char last_error[MESSAGE_SIZE];

void fip_set_error(const char *format, ...)
{
	char message[MESSAGE_SIZE];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	memcpy(last_error, message, strlen(message) + 1);
}

const char *fip_last_error(void)
{
	return last_error;
}
