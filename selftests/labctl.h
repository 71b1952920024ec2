/* SPDX-License-Identifier: GPL-2.0-or-later */
/* labctl's commands without starting a process, for any thread. */
#ifndef SELFTEST_LABCTL_H
#define SELFTEST_LABCTL_H

#include "selftest.h"

/*
 * The words are split at spaces. Returns what the command prints, without the
 * last newline, until this thread's next call; or NULL if it fails.
 */
const char *labctl(const char *format, ...) __printf(1, 2);

#endif
