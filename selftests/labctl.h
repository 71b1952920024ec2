/* SPDX-License-Identifier: GPL-2.0-or-later */
/* labctl's commands without starting a process, for any thread. */
#ifndef SELFTEST_LABCTL_H
#define SELFTEST_LABCTL_H

#include <fip/labctl.h>

#include "selftest.h"

#endif
